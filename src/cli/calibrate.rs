//! `groundshock calibrate`.

use std::path::PathBuf;

use clap::Args;

use super::progress::StudyOptions;
use super::{Exit, Outcome, output_folder, print_tables, report, signals};
use crate::Materials;
use crate::study::{Calibration, Runner};

/// Fit keys of a model to its measured records; running it again goes on where it stopped
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock calibrate models/calibration/three-constants.toml")]
pub(super) struct Calibrate {
    /// The calibration, a TOML file
    file: PathBuf,
    /// Change one value of the model in every shot
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    options: StudyOptions,
}

impl Calibrate {
    pub fn execute(self, materials: Materials) -> Outcome {
        let (folder, quiet) = (output_folder(self.options.output.as_deref(), &self.file), self.options.quiet);
        let calibration = Calibration::check(&self.file, &self.set, materials)?;
        calibration.warnings.iter().filter(|_| !quiet).for_each(report);
        let bar = self.options.bar();
        signals::catch_interruptions();
        let outcome = calibration.run(&folder, &Runner::new(self.options.cores(), &bar));
        bar.clear();
        let Some(findings) = outcome? else {
            report(&"Interrupted. The same command goes on from here.");
            return Ok(Exit::Interrupted);
        };
        if !quiet {
            findings.warnings.iter().for_each(report);
            print_tables(&findings.tables);
            say!("Results: {} (calibrated.toml; open report.html)", folder.display());
        }
        Ok(Exit::Done)
    }
}
