//! `groundshock schema` and `completions`: what gets a user's tools started.

use clap::{Args, CommandFactory, ValueEnum};

use super::{Arguments, Exit, Outcome};
use crate::Materials;
use crate::estimate::LINING_FILE;
use crate::lab::SOIL_TEST_FILE;
use crate::lab::fit::FIT_FILE;
use crate::model::MODEL_FILE;
use crate::study::{CALIBRATION_FILE, SWEEP_FILE};

/// Print the JSON Schema of a kind of file, with which editors complete and check it
#[derive(Args)]
#[command(
    after_help = "Example:\n  groundshock schema > groundshock.schema.json\n  groundshock schema sweep > sweep.schema.json\nThen start a model with the line: #:schema groundshock.schema.json"
)]
pub(super) struct Schema {
    /// The kind of file
    #[arg(value_enum, default_value_t = InputKind::Model)]
    kind: InputKind,
}

#[derive(Clone, Copy, ValueEnum)]
enum InputKind {
    Model,
    SoilTest,
    Fit,
    Lining,
    Sweep,
    #[value(alias = "calibrate")]
    Calibration,
}

impl Schema {
    pub fn execute(self, materials: &Materials) -> Outcome {
        let file = match self.kind {
            InputKind::Model => MODEL_FILE,
            InputKind::SoilTest => SOIL_TEST_FILE,
            InputKind::Fit => FIT_FILE,
            InputKind::Lining => LINING_FILE,
            InputKind::Sweep => SWEEP_FILE,
            InputKind::Calibration => CALIBRATION_FILE,
        };
        say!("{:#}", file.schema(&materials.variants()));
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
