//! `groundshock matrices`.

use std::path::PathBuf;

use clap::Args;

use super::{Exit, ModelFile, Outcome, output_folder, report};
use crate::model::Purpose;
use crate::results::write_matrices;
use crate::{Materials, Warning};

/// Write a model's stiffness, mass and damping matrices as Matrix Market files
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock matrices models/shock-tube-flexible-pipe.toml --output tank")]
pub(super) struct WriteMatrices {
    #[command(flatten)]
    file: ModelFile,
    /// The folder for the matrices and unknowns.csv [default: output/<the model's name>]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl WriteMatrices {
    pub fn execute(self, materials: Materials) -> Outcome {
        let model = self.file.loader(materials).load_for(&self.file.model, Purpose::Modes)?;
        model.warnings().iter().for_each(report);
        let matrices = model.matrices()?;
        let absorbing = matrices.unknowns.iter().filter(|unknown| unknown.is_absorbing).count();
        if absorbing > 0 {
            report(&Warning::note(format!(
                "{absorbing} unknowns are on absorbing boundaries, which `groundshock modes` holds; \
                 unknowns.csv marks them"
            )));
        }
        let folder = output_folder(self.output.as_deref(), &self.file.model);
        write_matrices(&folder, &matrices)?;
        say!("Wrote the stiffness, mass and damping of {} unknowns", matrices.unknowns.len());
        say!("Results: {}", folder.display());
        Ok(Exit::Done)
    }
}
