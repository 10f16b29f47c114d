//! `groundshock run`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::ProgressBar;

use super::{Exit, ModelFile, Outcome, output_folder, print_table, progress, report, signals};
use crate::results::export::paraview::VIEW;
use crate::results::readings::findings::Findings;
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
    /// Go on from the folder's checkpoint, if it has one; the duration may have been lengthened
    #[arg(long)]
    resume: bool,
    /// Print only errors; the warnings are still in summary.json
    #[arg(long, short)]
    quiet: bool,
}

struct Console {
    bar: ProgressBar,
    quiet: bool,
    has_started: bool,
}

impl Observer for Console {
    fn step(&mut self, step: &Step) -> ControlFlow<()> {
        self.bar.set_position(step.index() as u64);
        if !std::mem::replace(&mut self.has_started, true) {
            self.bar.reset_eta();
        }
        if signals::is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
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
        let mut console =
            Console { bar: progress::bar(model.steps(), "step", self.quiet), quiet: self.quiet, has_started: false };
        model.warnings().iter().for_each(|warning| console.warning(warning));
        signals::catch_interruptions();
        let options =
            RunOptions { output: Some(folder.clone()), threads: self.threads.map(usize::from), resume: self.resume };
        let outcome = model.run(&options, &mut console);
        console.bar.finish_and_clear();
        let summary = outcome.map_err(|error| match error.kind() {
            ErrorKind::Analysis if console.has_started => {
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
    let title = if model.title.is_empty() { String::new() } else { format!("{}\n", model.title) };
    say!("{title}{} in {:.2} s", summary.headline(), summary.timings.total);
    let Findings { rows, left_out, .. } = &summary.findings;
    let cells = rows.iter().map(|row| [row.name.clone(), format!("peak {}", row.value), row.remark.clone()]);
    print_table("  ", &cells.collect::<Vec<_>>());
    if *left_out > 0 {
        say!("  summary.json has the peaks of all {} readings", summary.peaks.len());
    }
    say!("{}", summary.energy_line());
    say!("Results: {} (open report.html)", folder.display());
    if model.frames > 0 {
        let view = folder.join(VIEW).display().to_string();
        let quote = if view.contains(' ') { "\"" } else { "" };
        say!("To play results.pvd: paraview --state={quote}{view}{quote}");
    }
    if summary.status() == Status::Interrupted {
        say!("Run it again with --resume to go on.");
    }
}
