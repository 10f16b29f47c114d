//! `groundshock run`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::ProgressBar;

use super::{Exit, ModelFile, Outcome, output_folder, print_table, progress, report};
use crate::units::{Dimension, show};
use crate::{ErrorKind, Materials, Model, Observer, RunOptions, Status, Step, Summary, Warning};

/// Run a model and write its results
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock run models/shock-tube-flexible-pipe.toml --set mesh.wall=\"2 mm\"")]
pub(super) struct Run {
    #[command(flatten)]
    file: ModelFile,
    /// The folder for the results [default: output/<the model's name>]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The number of threads; it changes no result [default: every core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print only errors; the warnings are still in summary.json
    #[arg(long, short)]
    quiet: bool,
}

struct Console {
    bar: ProgressBar,
    quiet: bool,
}

impl Observer for Console {
    fn step(&mut self, step: &Step) -> ControlFlow<()> {
        if step.index() == 0 {
            self.bar.reset_eta();
        }
        self.bar.set_position(step.index() as u64);
        if progress::is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn warning(&mut self, warning: &Warning) {
        if !self.quiet {
            self.bar.suspend(|| report(warning));
        }
    }
}

impl Run {
    pub fn execute(self, materials: Materials) -> Outcome {
        let model = self.file.loader(materials).load(&self.file.model)?;
        let folder = output_folder(self.output.as_deref(), &self.file.model);
        let steps = model.stages.iter().map(|stage| stage.steps).sum();
        let mut console = Console { bar: progress::bar(steps, "step", self.quiet), quiet: self.quiet };
        model.warnings().iter().for_each(|warning| console.warning(warning));
        progress::catch_signals();
        let options = RunOptions { output: Some(folder.clone()), threads: self.threads.map(usize::from) };
        let outcome = model.run(&options, &mut console);
        console.bar.finish_and_clear();
        let summary = outcome.map_err(|error| match error.kind() {
            ErrorKind::Analysis if console.bar.position() > 0 => {
                error.note(format!("the results up to then are in {}", folder.display()))
            }
            _ => error,
        })?;
        if !self.quiet {
            print_summary(&model, &summary, &folder);
        }
        Ok(if summary.status() == Status::Interrupted { Exit::Interrupted } else { Exit::Done })
    }
}

fn print_summary(model: &Model, summary: &Summary, folder: &Path) {
    const MOST_PEAKS: usize = 12;
    let ending = if summary.status() == Status::Completed { "Completed" } else { "Interrupted after" };
    let cuts = if summary.cuts > 0 { format!(", {} halved", summary.cuts) } else { String::new() };
    let title = if model.title.is_empty() { String::new() } else { format!("{}\n", model.title) };
    let (steps, time, seconds) = (summary.steps, show(summary.time, Dimension::TIME), summary.timings.total);
    say!("{title}{ending} {steps} steps to {time} in {seconds:.2} s ({} iterations{cuts})", summary.iterations);
    let rows = summary.peaks.iter().take(MOST_PEAKS).map(|peak| {
        let (value, time) =
            if -peak.min > peak.max { (peak.min, peak.time_of_min) } else { (peak.max, peak.time_of_max) };
        [
            peak.name.clone(),
            format!("peak {}", show(value, peak.dimension)),
            format!("at {}", show(time, Dimension::TIME)),
        ]
    });
    print_table("  ", &rows.collect::<Vec<_>>());
    if summary.peaks.len() > MOST_PEAKS {
        say!("  and {} more in summary.json", summary.peaks.len() - MOST_PEAKS);
    }
    say!(
        "Energy error: {}%",
        if summary.energy_error() < 1e-5 {
            "under 0.001".to_owned()
        } else {
            format!("{:.3}", 100.0 * summary.energy_error())
        }
    );
    say!("Results: {}{}", folder.display(), if model.frames > 0 { " (open results.pvd in ParaView)" } else { "" });
}
