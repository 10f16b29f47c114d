//! `groundshock mesh`.

use std::path::PathBuf;

use clap::Args;

use super::{Exit, ModelFile, Outcome, report};
use crate::results::write_mesh;
use crate::{Error, Materials};

/// Write a model's mesh, in metres, as .msh for Gmsh or as .vtu or .vtk for ParaView
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock mesh models/shock-tube-flexible-pipe.toml --output tank.vtu")]
pub(super) struct Mesh {
    #[command(flatten)]
    file: ModelFile,
    /// The file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

impl Mesh {
    pub fn execute(self, materials: Materials) -> Outcome {
        let (mesh, warnings) = self.file.loader(materials).load_mesh(&self.file.model)?;
        warnings.iter().for_each(report);
        if mesh.file.as_ref().is_some_and(|source| source.canonicalize().ok() == self.output.canonicalize().ok()) {
            return Err(Error::input(format!("{} is the file that the model reads", self.output.display()))
                .note("write to another"));
        }
        write_mesh(&self.output, &mesh)?;
        say!("Wrote {} elements and {} nodes to {}", mesh.cells.len(), mesh.nodes.len(), self.output.display());
        Ok(Exit::Done)
    }
}
