//! What the Python module needs beyond the public API. It is no part of that API, and may change in any release.

use std::ffi::OsString;

use crate::Materials;

/// The `groundshock` command, for a process whose own arguments are an interpreter's. Gives the exit code.
pub fn command(words: Vec<OsString>) -> u8 {
    super::obey(words, Materials::default()) as u8
}
