//! `groundshock soil-test`.

use clap::Args;

use super::{Exit, InputFile, Outcome, print_table, report};
use crate::Materials;
use crate::lab::TestSet;
use crate::units::show_number;

/// Test a material at one point, as a laboratory would
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock soil-test models/lab/clay-triaxial.toml")]
pub(super) struct SoilTest {
    #[command(flatten)]
    input: InputFile,
}

impl SoilTest {
    pub fn execute(self, materials: &Materials) -> Outcome {
        let (set, folder) = (TestSet::run(&self.input.file, &self.input.set, materials)?, self.input.folder());
        set.warnings.iter().for_each(report);
        set.write(&folder)?;
        print_table("", &set.overview());
        if let Some(ratio) = set.strength_ratio() {
            say!("Matsuoka's strength ratio, at which dilation starts: {}", show_number(ratio));
        }
        say!("Results: {} (open report.html)", folder.display());
        Ok(if set.failures().inspect(report).count() > 0 { Exit::AnalysisFailed } else { Exit::Done })
    }
}
