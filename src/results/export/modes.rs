//! `modes.csv`, and the shapes as a series whose time is the mode's number.

use std::f64::consts::TAU;
use std::path::Path;

use super::vtk::{Grid, PointArray, write_index};
use crate::analysis::Mode;
use crate::error::Result;
use crate::model::Model;
use crate::results::store::csv_file::CsvFile;
use crate::results::store::files::create_folder;
use crate::results::store::folder::{Folder, frame_name};

const SHAPES: &str = "modes/";

pub(crate) fn write_modes(path: &Path, model: &Model, modes: &[Mode]) -> Result<()> {
    let (folder, mesh) = (Folder::claim(path, &["modes.csv", "modes.pvd", SHAPES])?, &model.mesh);
    create_folder(&folder.file(SHAPES))?;
    let mut table = CsvFile::create(folder.file("modes.csv"), ["mode", "frequency", "period"])?;
    let grid = Grid::new(
        &mesh.nodes,
        &mesh.cells,
        &[("material", model.cell_materials.iter().map(|&index| index as i64).collect())],
    );
    let mut shape = [PointArray::zeros("displacement", 3, mesh.nodes.len())];
    for (number, mode) in (1..).zip(modes) {
        let period = if mode.frequency > 0.0 { TAU / mode.frequency } else { f64::INFINITY };
        table.write_row([number as f64, mode.frequency / TAU, period])?;
        shape[0].set_vectors(0..mesh.nodes.len(), &mode.shape);
        grid.write(&folder.file(&frame_name(SHAPES, number)), &shape)?;
    }
    table.flush()?;
    write_index(&folder.file("modes.pvd"), (1..=modes.len()).map(|number| (number as f64, frame_name(SHAPES, number))))
}
