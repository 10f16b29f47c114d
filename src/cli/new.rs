//! `groundshock new`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{Exit, Outcome};
use crate::Error;
use crate::input::folder_of;
use crate::results::{create_folder, write_text};

/// Write a commented starter model that runs as it is
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock new first.toml\n  groundshock new culvert.toml --template culvert")]
pub(super) struct New {
    /// The file to write; it must not exist yet
    file: PathBuf,
    /// What it is a model of
    #[arg(long, short, value_enum, default_value_t = Template::Pipe)]
    template: Template,
}

#[derive(Clone, Copy, ValueEnum)]
enum Template {
    /// A thin steel pipe in a shock-tube tank of clay
    Pipe,
    /// A box culvert, built in a trench that is backfilled in lifts
    Culvert,
    /// A steel arch on footings, in two layers of ground
    Arch,
    /// A flexible pipe and a rigid one, side by side
    TwinPipes,
    /// A pipe under a blanket of crushable foam
    PipeUnderFoam,
}

impl Template {
    fn text(self) -> &'static str {
        match self {
            Template::Pipe => include_str!("../../models/templates/pipe.toml"),
            Template::Culvert => include_str!("../../models/templates/culvert.toml"),
            Template::Arch => include_str!("../../models/templates/arch.toml"),
            Template::TwinPipes => include_str!("../../models/templates/twin-pipes.toml"),
            Template::PipeUnderFoam => include_str!("../../models/templates/pipe-under-foam.toml"),
        }
    }
}

impl New {
    pub fn execute(self) -> Outcome {
        if self.file.symlink_metadata().is_ok() {
            return Err(Error::input(format!("{} exists already", self.file.display())).note("choose another name"));
        }
        create_folder(folder_of(&self.file))?;
        write_text(&self.file, self.template.text())?;
        say!("Wrote {0}. Run it with: groundshock run {0}", self.file.display());
        Ok(Exit::Done)
    }
}
