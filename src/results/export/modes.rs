//! `modes.csv`, and the shapes as a series whose time is the mode's number.

use std::f64::consts::TAU;
use std::path::Path;

use super::grid_file::GridFile;
use super::vtk::write_index;
use crate::analysis::Mode;
use crate::error::Result;
use crate::model::Model;
use crate::results::store::csv_file::CsvFile;
use crate::results::store::files::create_folder;
use crate::results::store::folder::{Folder, frame_name};

const SHAPES: &str = "modes/";

pub(crate) fn write_modes(path: &Path, model: &Model, modes: &[Mode]) -> Result<()> {
    let folder = Folder::claim(path, &["modes.csv", "modes.pvd", SHAPES])?;
    create_folder(&folder.file(SHAPES))?;
    let mut table = CsvFile::create(folder.file("modes.csv"), ["mode", "frequency", "period"])?;
    let grid = model.as_built(model.stage_of_modes(), |built| {
        let mut grid = GridFile::new(&built.mesh);
        grid.add_cell_array("material", built.cell_materials.iter().map(|&index| index as i64).collect::<Vec<_>>());
        grid
    });
    for (number, mode) in (1..).zip(modes) {
        let period = if mode.frequency > 0.0 { TAU / mode.frequency } else { f64::INFINITY };
        table.write_row([number as f64, mode.frequency / TAU, period])?;
        let mut shape = grid.clone();
        shape.add_point_vectors("displacement", &mode.shape);
        shape.write_xml(&folder.file(&frame_name(SHAPES, number)))?;
    }
    table.flush()?;
    write_index(&folder.file("modes.pvd"), (1..=modes.len()).map(|number| (number as f64, frame_name(SHAPES, number))))
}
