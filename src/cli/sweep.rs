//! `groundshock sweep`.

use std::path::PathBuf;

use clap::Args;

use super::progress::StudyOptions;
use super::{Exit, Outcome, output_folder, print_tables, report, signals};
use crate::Materials;
use crate::study::{Runner, Sweep};

/// Run one model with many sets of values; running it again finishes what is left
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock sweep models/wall-sweep.toml")]
pub(super) struct RunSweep {
    /// The sweep, a TOML file
    file: PathBuf,
    #[command(flatten)]
    options: StudyOptions,
    /// Run only every Nth case, starting from the Ith; shards may share the folder at the same time
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
    shard: [usize; 2],
    /// Change one value of the model in every case
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

fn parse_shard(text: &str) -> Result<[usize; 2], &'static str> {
    let numbers =
        text.split_once('/').and_then(|(part, parts)| Some([part.trim().parse().ok()?, parts.trim().parse().ok()?]));
    numbers.filter(|[part, parts]| (1..=*parts).contains(part)).ok_or("write it like 2/5, with I from 1 to N")
}

impl RunSweep {
    pub fn execute(self, materials: Materials) -> Outcome {
        let (folder, quiet) = (output_folder(self.options.output.as_deref(), &self.file), self.options.quiet);
        let bar = self.options.bar();
        let runner = Runner::new(self.options.cores(), &bar);
        let sweep = Sweep::check(&self.file, folder.clone(), &self.set, materials, &runner)?;
        sweep.warnings().iter().filter(|_| !quiet).for_each(report);
        sweep.prepare()?;
        signals::catch_interruptions();
        let outcome = sweep.run(self.shard, &runner);
        bar.clear();
        let overview = sweep.write_overview();
        let (tally, overview) = (outcome?, overview?);
        overview.new_warnings.iter().filter(|_| !quiet).for_each(report);
        tally.failures.iter().for_each(report);
        if !quiet {
            print_tables(&overview.tables);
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
        Ok(match (runner.is_interrupted(), tally.failures.len()) {
            (false, 0) => Exit::Done,
            (false, _) => Exit::AnalysisFailed,
            (true, _) => Exit::Interrupted,
        })
    }
}
