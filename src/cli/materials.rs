//! `groundshock materials`.

use clap::Args;

use super::{Exit, Outcome, print_table};
use crate::material::PRESETS;
use crate::{Error, Materials};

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
        let (_, text) = PRESETS.iter().find(|preset| preset.0 == name).ok_or_else(|| {
            Error::input(format!("no preset is named \"{name}\"")).suggest(
                &name,
                "the presets are",
                PRESETS.iter().map(|preset| preset.0),
            )
        })?;
        say!("{}", text.trim_end());
        Ok(Exit::Done)
    }
}
