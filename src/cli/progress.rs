//! The progress bar, and the signals that stop the work behind it.

use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressStyle};

use super::Exit;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C and SIGTERM ask the work to stop in good order. A second one ends the process at once.
pub(super) fn catch_signals() {
    // If the embedding program has its own handler, that one stays.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::Interrupted as i32);
        }
    });
}

pub(super) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// A bar on standard error, which is drawn only on a terminal.
pub(super) fn bar(length: usize, unit: &str, quiet: bool) -> ProgressBar {
    let template = format!("{{bar:40}} {unit} {{pos}}/{{len}}, {{eta}} left");
    let style = ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    if quiet { ProgressBar::hidden() } else { ProgressBar::new(length as u64).with_style(style) }
}
