//! Whether all that was printed has arrived.

use std::io::{self, Write};
use std::sync::OnceLock;

use crate::error::{Error, Result};

static FIRST_FAILURE: OnceLock<io::Error> = OnceLock::new();

/// A reader that has gone away, as `head` does, is no failure.
pub(super) fn note_outcome(outcome: io::Result<()>) {
    if let Some(cause) = outcome.err().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe) {
        FIRST_FAILURE.get_or_init(|| cause);
    }
}

pub(super) fn finish() -> Result<()> {
    note_outcome(io::stdout().flush());
    match FIRST_FAILURE.get() {
        Some(cause) => Err(Error::output(format!("cannot write to standard output: {cause}"))
            .note("check the free space where it is sent, and the limit of `ulimit -f`")),
        None => Ok(()),
    }
}
