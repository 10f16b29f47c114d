//! Groundshock's errors as exceptions, one for each exit code.

use groundshock::ErrorKind;
use pyo3::exceptions::PyException;
use pyo3::{PyErr, create_exception};

create_exception!(groundshock, Error, PyException, "Any error of Groundshock's, with its place and its cure.");
create_exception!(groundshock, InputError, Error, "Bad input. Nothing was run.");
create_exception!(groundshock, AnalysisError, Error, "The analysis failed. `result` has what came before.");
create_exception!(groundshock, OutputError, Error, "A result could not be written.");

/// A traceback already says that it is an error.
pub fn text_of(error: &groundshock::Error) -> String {
    let text = error.to_string();
    text.strip_prefix("error: ").unwrap_or(&text).trim_end().to_owned()
}

pub fn exception(error: groundshock::Error) -> PyErr {
    let text = text_of(&error);
    match error.kind() {
        ErrorKind::Input => InputError::new_err(text),
        ErrorKind::Analysis => AnalysisError::new_err(text),
        ErrorKind::Output => OutputError::new_err(text),
        _ => Error::new_err(text),
    }
}
