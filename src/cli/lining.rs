//! `groundshock lining`.

use clap::Args;

use super::{Exit, InputFile, Outcome, print_table, report};
use crate::estimate::Lining;

/// Solve a ring, an arch or a sheet pile on soil springs, under static loads
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock lining models/lining/ring.toml")]
pub(super) struct SolveLining {
    #[command(flatten)]
    input: InputFile,
}

impl SolveLining {
    pub fn execute(self) -> Outcome {
        let (lining, folder) = (Lining::solve(&self.input.file, &self.input.set)?, self.input.folder());
        lining.warnings.iter().for_each(report);
        lining.write(&folder)?;
        print_table("", &lining.overview());
        say!("Results: {} (lining.csv; open report.html)", folder.display());
        Ok(Exit::Done)
    }
}
