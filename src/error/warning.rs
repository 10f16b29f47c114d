//! Warnings and notes.

use std::fmt;

use serde::Serialize;

/// Something that does not stop a run, but that its reader should know.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Warning {
    /// True when it only says how the input was understood.
    #[serde(skip)]
    is_note: bool,
    pub(super) message: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(super) advice: String,
}

impl Warning {
    pub(crate) fn new(message: impl Into<String>, advice: impl Into<String>) -> Warning {
        Warning { is_note: false, message: message.into(), advice: advice.into() }
    }

    pub(crate) fn advise(self, advice: &str) -> Warning {
        Warning { advice: advice.to_owned(), ..self }
    }

    pub(crate) fn is_note(&self) -> bool {
        self.is_note
    }

    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn advice(&self) -> &str {
        &self.advice
    }

    pub(crate) fn note(message: impl Into<String>) -> Warning {
        Warning { is_note: true, message: message.into(), advice: String::new() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", if self.is_note { "note" } else { "warning" }, self.message)?;
        if self.advice.is_empty() { Ok(()) } else { write!(f, "\n  = {}", self.advice) }
    }
}
