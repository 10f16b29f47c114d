//! `groundshock._native`. The package beside it gives it a face that suits Python, and `_native.pyi` its types.

mod errors;
mod interruption;
mod model;
mod simulation;
mod studies;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Gives the exit code.
#[pyfunction]
fn command(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| groundshock::binding::command(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::command;
    #[pymodule_export]
    use super::errors::{AnalysisError, Error, InputError, OutputError};
    #[pymodule_export]
    use super::model::{Model, toml_text, toml_value};
    #[pymodule_export]
    use super::simulation::Simulation;
    #[pymodule_export]
    use super::studies::Study;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
