//! `groundshock materials`.

use clap::Args;

use super::{Exit, Outcome, print_table};
use crate::Materials;
use crate::input::find_preset;
use crate::material::PRESETS;

/// List the material presets, or print one as TOML with its sources
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock materials shirakawa-clay")]
pub(super) struct List {
    /// The preset to print
    name: Option<String>,
}

impl List {
    pub fn execute(self, materials: &Materials) -> Outcome {
        let Some(name) = self.name else {
            let row = |(name, text): &(&str, &str)| {
                [name, text.lines().next().unwrap_or("").trim_start_matches("# ")].map(str::to_owned)
            };
            say!("Presets, for preset = \"…\":");
            print_table("  ", &PRESETS.iter().map(row).collect::<Vec<_>>());
            say!("Models, for model = \"…\": {}", materials.names().collect::<Vec<_>>().join(", "));
            return Ok(Exit::Done);
        };
        say!("{}", find_preset(PRESETS, &name)?.trim_end());
        Ok(Exit::Done)
    }
}
