//! What is stored of the search for a threshold: each of its runs, and its answer.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Ending {
    Completed,
    /// It was stopped far past the limit.
    Stopped,
    Failed(String),
}

/// One run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Trial {
    pub value: f64,
    /// As far as the run went.
    pub peak: f64,
    pub ending: Ending,
}

/// What a case's record keeps of its search.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Answer {
    /// `None` if the limit is not met.
    pub value: Option<f64>,
    pub status: String,
    /// The peak and the impulse of the load at that value.
    pub pulse: Option<[f64; 2]>,
}
