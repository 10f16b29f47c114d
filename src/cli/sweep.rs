//! `groundshock sweep`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;

use super::{Exit, Outcome, output_folder, progress, report, signals};
use crate::Materials;
use crate::study::Sweep;

/// Run one model with many sets of values; running it again finishes what is left
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock sweep models/wall-sweep.toml")]
pub(super) struct RunSweep {
    /// The sweep, a TOML file
    file: PathBuf,
    /// The folder for the results [default: output/<the file's name>]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The most cases to run at once, and the most cores to use [default: every core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Run only every Nth case, starting from the Ith; shards may share the folder at the same time
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
    shard: [usize; 2],
    /// Change one value of the model in every case
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Print only errors
    #[arg(long, short)]
    quiet: bool,
}

fn parse_shard(text: &str) -> Result<[usize; 2], &'static str> {
    let numbers =
        text.split_once('/').and_then(|(part, parts)| Some([part.trim().parse().ok()?, parts.trim().parse().ok()?]));
    numbers.filter(|[part, parts]| (1..=*parts).contains(part)).ok_or("write it like 2/5, with I from 1 to N")
}

impl RunSweep {
    pub fn execute(self, materials: Materials) -> Outcome {
        let folder = output_folder(self.output.as_deref(), &self.file);
        let cores = self.jobs.map(usize::from);
        let sweep = Sweep::check(&self.file, folder.clone(), &self.set, materials, cores)?;
        sweep.warnings().iter().filter(|_| !self.quiet).for_each(report);
        sweep.prepare()?;
        let (cases, tally) = sweep.pending(self.shard);
        let bar = progress::bar(sweep.steps(&cases) + cases.len(), &format!("{} cases, step", cases.len()), self.quiet);
        signals::catch_interruptions();
        let outcome = sweep.run(&cases, cores, tally, &|| {
            bar.inc(1);
            if signals::is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        bar.finish_and_clear();
        let overview = sweep.write_overview();
        let (tally, overview) = (outcome?, overview?);
        overview.new_warnings.iter().filter(|_| !self.quiet).for_each(report);
        tally.failures.iter().for_each(report);
        if !self.quiet {
            let busy = if tally.busy > 0 {
                format!(", {} skipped as busy in another process", tally.busy)
            } else {
                String::new()
            };
            say!(
                "{} completed, {} skipped as already done, {} failed{busy}; {} of the sweep yet to finish",
                tally.completed,
                tally.skipped,
                tally.failures.len(),
                overview.left
            );
            if overview.warned > 0 {
                say!("{} of the finished cases have warnings", overview.warned);
            }
            say!("Results: {} (sweep.csv; open report.html)", folder.display());
        }
        Ok(match (tally.interrupted, tally.failures.len()) {
            (0, 0) => Exit::Done,
            (0, _) => Exit::AnalysisFailed,
            _ => Exit::Interrupted,
        })
    }
}
