//! `groundshock new`, `schema` and `completions`: what gets a user and their tools started.

use std::path::PathBuf;

use clap::{Args, CommandFactory};

use super::{Arguments, Exit, Outcome};
use crate::input::folder_of;
use crate::results::{create_folder, write_text};
use crate::{Error, Materials};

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

/// Print the model file's JSON Schema, with which editors complete and check a model
#[derive(Args)]
#[command(
    after_help = "Example:\n  groundshock schema > groundshock.schema.json\nThen start a model with the line: #:schema groundshock.schema.json"
)]
pub(super) struct Schema;

impl Schema {
    pub fn execute(self, materials: &Materials) -> Outcome {
        say!("{:#}", crate::model::schema(materials));
        Ok(Exit::Done)
    }
}

/// Print the completions for a shell
#[derive(Args)]
#[command(
    after_help = "Example:\n  groundshock completions bash > ~/.local/share/bash-completion/completions/groundshock"
)]
pub(super) struct Completions {
    /// Your shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn execute(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "groundshock", &mut script);
        say!("{}", String::from_utf8_lossy(&script));
        Ok(Exit::Done)
    }
}
