//! What a run shows of its answer: filters, spectra, frames, peaks, the report and the closing lines.

#[path = "../common/mod.rs"]
mod common;
#[allow(unused, reason = "it serves the tests of the command line too")]
#[path = "../cli/shell.rs"]
mod shell;

mod answer;
mod peaks;
mod render;
mod signals;
