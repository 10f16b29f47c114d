//! `groundshock mesh`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{Exit, ModelFile, Outcome, report};
use crate::input::folder_of;
use crate::model::Purpose;
use crate::results::{Layout, create_folder, write_mesh, write_text};
use crate::{Error, Materials, Result, Warning};

/// Write a model's mesh, in metres, as .msh for Gmsh or as .vtu or .vtk for ParaView; or draw it as .svg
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
        let loader = self.file.loader(materials);
        let (mesh, warnings) = loader.load_mesh(&self.file.model)?;
        warnings.iter().for_each(report);
        if is_picture(&self.output) {
            let model = loader.load_for(&self.file.model, Purpose::Modes);
            if let Err(error) = &model {
                report(&Warning::note(format!(
                    "only the mesh is drawn, since the model is not whole: {}",
                    error.message()
                )));
            }
            write_picture(&self.output, model.as_ref().map_or_else(|_| Layout::of_mesh(&mesh), Layout::of))?;
            return Ok(Exit::Done);
        }
        if mesh.file.as_ref().is_some_and(|source| source.canonicalize().ok() == self.output.canonicalize().ok()) {
            return Err(Error::input(format!("{} is the file that the model reads", self.output.display()))
                .note("write to another"));
        }
        write_mesh(&self.output, &mesh)?;
        say!("Wrote {} elements and {} nodes to {}", mesh.cells.len(), mesh.nodes.len(), self.output.display());
        Ok(Exit::Done)
    }
}

fn is_picture(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"))
}

pub(super) fn write_picture(path: &Path, layout: Layout) -> Result<()> {
    if !is_picture(path) {
        return Err(Error::input(format!("{} cannot be a picture", path.display())).note("end its name in .svg"));
    }
    create_folder(folder_of(path))?;
    write_text(path, &layout.into_file())?;
    say!("Drew the section in {}; open it in a browser", path.display());
    Ok(())
}
