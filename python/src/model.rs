//! A checked model: its whole run, and its matrices.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use groundshock::nalgebra_sparse::CscMatrix;
use groundshock::{Loader, RunOptions, Step, binding};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::InputError;
use crate::interruption::interruptible;

fn from_json(json: &str) -> PyResult<toml::Value> {
    serde_json::from_str(json).map_err(|cause| InputError::new_err(format!("TOML cannot hold this: {cause}")))
}

/// A whole file, from JSON.
#[pyfunction]
pub fn toml_text(json: &str) -> PyResult<String> {
    toml::to_string(&from_json(json)?).map_err(|cause| InputError::new_err(cause.to_string()))
}

/// One value, on one line.
#[pyfunction]
pub fn toml_value(json: &str) -> PyResult<String> {
    Ok(from_json(json)?.to_string())
}

#[pyclass(frozen, module = "groundshock._native")]
pub struct Model(pub Arc<groundshock::Model>);

fn loader(assignments: Vec<String>) -> Loader {
    assignments.into_iter().fold(Loader::default(), Loader::set)
}

fn indices(py: Python<'_>, values: impl IntoIterator<Item = usize>) -> Bound<'_, PyArray1<isize>> {
    PyArray1::from_iter(py, values.into_iter().map(|index| index as isize))
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, assignments: Vec<String>) -> PyResult<Model> {
        interruptible(py, |_| loader(assignments).load(path)).map(|model| Model(Arc::new(model)))
    }

    #[staticmethod]
    fn load_at_rest(py: Python, path: PathBuf, assignments: Vec<String>) -> PyResult<Model> {
        interruptible(py, |_| binding::load_at_rest(&loader(assignments), &path)).map(|model| Model(Arc::new(model)))
    }

    #[staticmethod]
    fn parse(py: Python, text: &str, assignments: Vec<String>) -> PyResult<Model> {
        interruptible(py, |_| loader(assignments).parse(text)).map(|model| Model(Arc::new(model)))
    }

    #[staticmethod]
    fn parse_at_rest(py: Python, text: &str, assignments: Vec<String>) -> PyResult<Model> {
        interruptible(py, |_| binding::parse_at_rest(&loader(assignments), text)).map(|model| Model(Arc::new(model)))
    }

    fn warnings(&self) -> Vec<(String, String)> {
        binding::texts_of(self.0.warnings())
    }

    fn run(&self, py: Python, output: PathBuf, threads: Option<usize>, resume: bool) -> PyResult<()> {
        let mut options = RunOptions::default();
        options.output = Some(output);
        options.threads = threads;
        options.resume = resume;
        interruptible(py, |must_stop| {
            let mut observer = |_: &Step| {
                if must_stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            self.0.run(&options, &mut observer).map(drop)
        })
    }

    /// Each matrix as its values, their rows and the starts of its columns; and the columns of `unknowns.csv`.
    fn matrices<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let matrices = interruptible(py, |_| self.0.matrices())?;
        let parts = |matrix: &CscMatrix<f64>| {
            let (starts, rows, values) = matrix.csc_data();
            (PyArray1::from_slice(py, values), indices(py, rows.iter().copied()), indices(py, starts.iter().copied()))
        };
        let unknowns = || matrices.unknowns.iter();
        let found = PyDict::new(py);
        found.set_item("stiffness", parts(&matrices.stiffness))?;
        found.set_item("mass", parts(&matrices.mass))?;
        found.set_item("damping", parts(&matrices.damping))?;
        found.set_item("nodes", indices(py, unknowns().map(|unknown| unknown.node)))?;
        found.set_item("axes", indices(py, unknowns().map(|unknown| unknown.axis)))?;
        found.set_item("positions", PyArray1::from_iter(py, unknowns().flat_map(|unknown| unknown.position)))?;
        found.set_item("absorbing", PyArray1::from_iter(py, unknowns().map(|unknown| unknown.is_absorbing)))?;
        Ok(found)
    }
}
