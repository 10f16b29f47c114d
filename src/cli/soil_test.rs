//! `groundshock soil-test`.

use clap::Args;

use super::{Exit, InputFile, Outcome, print_table, report};
use crate::Materials;
use crate::lab::Session;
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
        let (session, folder) = (Session::run(&self.input.file, &self.input.set, materials)?, self.input.folder());
        session.warnings.iter().for_each(report);
        session.write(&folder)?;
        print_table("", &session.overview());
        if let Some(ratio) = session.strength_ratio() {
            say!("Matsuoka's strength ratio, at which dilation starts: {}", show_number(ratio));
        }
        say!("Results: {} (open report.html)", folder.display());
        Ok(if session.failures().inspect(report).count() > 0 { Exit::AnalysisFailed } else { Exit::Done })
    }
}
