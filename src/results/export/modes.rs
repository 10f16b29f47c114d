//! `modes.csv` and `buckling.csv`, and the shapes as a series whose time is the mode's number.

use std::f64::consts::TAU;
use std::path::Path;

use super::grid_file::GridFile;
use super::vtk::write_index;
use crate::analysis::{Buckling, Mode};
use crate::error::Result;
use crate::model::Model;
use crate::results::report::buckling::write_report;
use crate::results::store::csv_file::CsvFile;
use crate::results::store::files::create_folder;
use crate::results::store::folder::{Folder, frame_name};

/// Writes `NAME.pvd`, and its files in the folder `NAME/`, for the cells of a stage.
fn write_shapes<'a>(
    folder: &Folder,
    name: &str,
    model: &Model,
    stage: usize,
    shapes: impl Iterator<Item = &'a Vec<f64>>,
) -> Result<()> {
    let subfolder = format!("{name}/");
    create_folder(&folder.file(&subfolder))?;
    let grid = model.as_built(stage, |built| {
        let mut grid = GridFile::new(&built.mesh);
        grid.add_cell_array("material", built.cell_materials.iter().map(|&index| index as i64).collect::<Vec<_>>());
        grid
    });
    let mut listed = Vec::new();
    for (number, shape) in (1..).zip(shapes) {
        let (mut grid, file) = (grid.clone(), frame_name(&subfolder, number));
        grid.add_point_vectors("displacement", shape);
        grid.write_xml(&folder.file(&file))?;
        listed.push((number as f64, file));
    }
    write_index(&folder.file(&format!("{name}.pvd")), listed)
}

pub(crate) fn write_modes(path: &Path, model: &Model, modes: &[Mode]) -> Result<()> {
    let folder = Folder::claim(path, &["modes.csv", "modes.pvd", "modes/"])?;
    let mut table = CsvFile::create(folder.file("modes.csv"), ["mode", "frequency", "period"])?;
    for (number, mode) in (1u32..).zip(modes) {
        let period = if mode.frequency > 0.0 { TAU / mode.frequency } else { f64::INFINITY };
        table.write_row([number.into(), mode.frequency / TAU, period])?;
    }
    table.flush()?;
    write_shapes(&folder, "modes", model, model.stage_of_modes(), modes.iter().map(|mode| &mode.shape))
}

/// Its report is not `report.html`, so that it can share a folder with a run of the same model.
pub(crate) fn write_buckling(path: &Path, model: &Model, buckling: &Buckling) -> Result<()> {
    let folder = Folder::claim(path, &["buckling.csv", "buckling.html", "buckling.pvd", "buckling/"])?;
    let mut table = CsvFile::create(folder.file("buckling.csv"), ["mode", "factor"])?;
    (1u32..).zip(&buckling.modes).try_for_each(|(number, mode)| table.write_row([number.into(), mode.factor]))?;
    table.flush()?;
    write_shapes(&folder, "buckling", model, buckling.stage, buckling.modes.iter().map(|mode| &mode.shape))?;
    write_report(&folder.file("buckling.html"), model, buckling)
}
