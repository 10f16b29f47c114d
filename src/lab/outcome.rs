//! What a test gave.

use super::reading::COLUMNS;
use crate::error::Warning;

#[derive(Default)]
pub(crate) struct Outcome {
    /// The names of the columns after [`COLUMNS`].
    pub(super) variables: Vec<&'static str>,
    /// The state after consolidation, from which strains are counted, and then a row for each step.
    pub rows: Vec<Vec<f64>>,
    /// Why it ended early, if it did.
    pub stopped: Option<String>,
    pub(super) warnings: Vec<Warning>,
}

impl Outcome {
    pub(super) fn columns(&self) -> impl Iterator<Item = &str> {
        COLUMNS.into_iter().chain(self.variables.iter().copied())
    }
}
