//! The commands that read a file of their own kind, and fill a folder.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use groundshock::binding::{Remarks, Request};
use pyo3::prelude::*;

use crate::errors::text_of;
use crate::interruption::interruptible;

/// The message and the advice of each warning, and what failed without stopping the rest.
type Told = (Vec<(String, String)>, Vec<String>);

#[pyclass(frozen, module = "groundshock._native")]
pub struct Study(Request);

fn told(py: Python, work: impl FnOnce(&AtomicBool) -> groundshock::Result<Remarks> + Send) -> PyResult<Told> {
    let remarks = interruptible(py, work)?;
    Ok((remarks.warnings, remarks.failures.iter().map(text_of).collect()))
}

#[pymethods]
impl Study {
    #[new]
    fn new(file: PathBuf, assignments: Vec<String>, folder: PathBuf, jobs: Option<usize>) -> Study {
        Study(Request { file, assignments, folder, jobs })
    }

    fn soil_test(&self, py: Python) -> PyResult<Told> {
        told(py, |_| self.0.soil_test())
    }

    fn fit(&self, py: Python) -> PyResult<Told> {
        told(py, |_| self.0.fit())
    }

    fn sweep(&self, py: Python) -> PyResult<Told> {
        told(py, |must_stop| self.0.sweep(must_stop))
    }

    fn calibrate(&self, py: Python) -> PyResult<Told> {
        told(py, |must_stop| self.0.calibrate(must_stop))
    }

    fn converge(&self, py: Python, tolerance: &str, time: &str, memory: Option<&str>) -> PyResult<Told> {
        told(py, |must_stop| self.0.converge(tolerance, time, memory, must_stop))
    }
}
