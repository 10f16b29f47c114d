//! `groundshock new`.

use std::path::PathBuf;

use clap::Args;

use super::{Exit, Outcome};
use crate::Error;
use crate::input::folder_of;
use crate::results::{create_folder, write_text};

/// Write a commented starter model that runs as it is
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock new first.toml")]
pub(super) struct New {
    /// The file to write; it must not exist yet
    file: PathBuf,
}

impl New {
    pub fn execute(self) -> Outcome {
        if self.file.symlink_metadata().is_ok() {
            return Err(Error::input(format!("{} exists already", self.file.display())).note("choose another name"));
        }
        create_folder(folder_of(&self.file))?;
        write_text(&self.file, include_str!("starter.toml"))?;
        say!("Wrote {0}. Run it with: groundshock run {0}", self.file.display());
        Ok(Exit::Done)
    }
}
