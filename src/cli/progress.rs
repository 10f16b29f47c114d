//! The progress bar.

use indicatif::{ProgressBar, ProgressStyle};

/// A bar on standard error, which is drawn only on a terminal.
pub(super) fn bar(length: usize, unit: &str, quiet: bool) -> ProgressBar {
    let template = format!("{{bar:40}} {unit} {{pos}}/{{len}}, {{eta}} left");
    let style = ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    if quiet { ProgressBar::hidden() } else { ProgressBar::new(length as u64).with_style(style) }
}
