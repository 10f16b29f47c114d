//! `groundshock fit`.

use clap::Args;

use super::{Exit, InputFile, Outcome, print_tables, report};
use crate::Materials;
use crate::lab::fit::Findings;

/// Fit a material's constants to laboratory data
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock fit models/lab/fit-clay.toml")]
pub(super) struct Fit {
    #[command(flatten)]
    input: InputFile,
}

impl Fit {
    pub fn execute(self, materials: &Materials) -> Outcome {
        let (mut findings, folder) = (Findings::of(&self.input.file, &self.input.set, materials)?, self.input.folder());
        findings.warnings.iter().for_each(report);
        findings.write(&folder)?;
        print_tables(&findings.tables);
        if let Some(block) = &findings.block {
            say!("# Paste this under [materials.NAME], beside its regions. The numbers are in SI.\n{block}");
        }
        say!("Results: {} (open report.html)", folder.display());
        Ok(Exit::Done)
    }
}
