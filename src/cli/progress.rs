//! The progress bar, and the options of every command that makes many runs.

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::signals;
use crate::study::Progress;

/// A bar on standard error, which is drawn only on a terminal.
pub(super) fn bar(length: usize, unit: &str, quiet: bool) -> ProgressBar {
    let template = format!("{{bar:40}} {unit} {{pos}}/{{len}}, {{eta}} left");
    let style = ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    if quiet { ProgressBar::hidden() } else { ProgressBar::new(length as u64).with_style(style) }
}

#[derive(Args)]
pub(super) struct StudyOptions {
    /// The folder for the results [default: output/<the file's name>]
    #[arg(long, short, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// The most runs at once, and the most cores to use [default: every core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Print only errors
    #[arg(long, short)]
    pub quiet: bool,
}

impl StudyOptions {
    pub fn cores(&self) -> Option<usize> {
        self.jobs.map(usize::from)
    }

    pub fn bar(&self) -> StudyBar {
        StudyBar(bar(0, "step", self.quiet))
    }
}

/// One bar for all the runs of a study.
pub(super) struct StudyBar(ProgressBar);

impl StudyBar {
    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}

impl Progress for StudyBar {
    fn expect(&self, steps: usize) {
        self.0.set_length(self.0.position() + steps as u64);
    }

    fn step(&self) -> ControlFlow<()> {
        self.0.inc(1);
        // A search cannot know how many runs it will take.
        let done = self.0.position();
        if self.0.length().is_some_and(|length| done > length) {
            self.0.set_length(done + done / 8);
        }
        if signals::is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
