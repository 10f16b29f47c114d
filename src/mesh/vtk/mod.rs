//! VTK's mesh files, in XML or in the legacy format, read with vtkio.
//!
//! vtkio reads only part of what VTK itself writes, believes every size that a file states, and passes over a
//! damaged array in silence. So `xml` and `legacy` first check a file and restate it in the form that vtkio knows.

mod cells;
mod groups;
mod legacy;
mod payload;
#[cfg(test)]
mod tests;
mod xml;

use std::panic::catch_unwind;
use std::path::Path;

use percent_encoding::percent_decode_str;
use vtkio::model::{Attribute, Attributes, CellType, DataSet, IOBuffer, Piece, Vtk};

use super::draft::Draft;
use crate::error::{Error, Result};
use crate::input::{LARGEST_MESH_FILE, read_bytes};
use cells::GridCell;
pub(crate) use groups::{LABEL_ARRAY, REGION_ARRAY};

/// Why a file cannot be read, before its name is added.
enum Fault {
    /// What is wrong with it.
    Damaged(String),
    /// What it has, and the cure.
    Unsupported(String, &'static str),
}

type Checked<T> = std::result::Result<T, Fault>;

fn damaged(what: impl ToString) -> Fault {
    Fault::Damaged(what.to_string())
}

fn unsupported_data_set(kind: &str) -> Fault {
    let cure = "save it as one unstructured grid; in ParaView, apply Append Datasets and save a .vtu file";
    Fault::Unsupported(format!("a data set of the kind {kind}"), cure)
}

/// One number for each point, or for each cell.
struct Array {
    name: String,
    values: Vec<f64>,
}

/// What a mesh needs of a file.
struct Grid {
    points: Vec<[f64; 3]>,
    cells: Vec<GridCell>,
    point_arrays: Vec<Array>,
    cell_arrays: Vec<Array>,
}

pub(super) fn read(path: &Path) -> Result<Draft> {
    let bytes = read_bytes(path, LARGEST_MESH_FILE)?;
    // The checks leave vtkio no known way to panic. This is for the unknown ones.
    let outcome = catch_unwind(|| parse(&bytes)).unwrap_or_else(|_| Err(damaged("its parts do not fit together")));
    outcome.map_err(|fault| match fault {
        Fault::Damaged(what) => Error::input(format!("{} is damaged or cut short: {what}", path.display()))
            .note("write it again from the program that made it"),
        Fault::Unsupported(what, cure) => {
            Error::input(format!("{} has {what}, which Groundshock cannot use", path.display())).note(cure)
        }
    })
}

fn parse(bytes: &[u8]) -> Checked<Draft> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    let grid = match bytes.first() {
        Some(b'<') => Grid::new(xml::parse(bytes)?)?,
        Some(b'#') => Grid::new(legacy::parse(bytes)?)?.with_decoded_names(),
        _ => return Err(damaged("it does not start as a VTK file does")),
    };
    groups::draft(&grid)
}

fn only_piece<P>(pieces: Vec<Piece<P>>) -> Checked<P> {
    let count = pieces.len();
    match <[_; 1]>::try_from(pieces) {
        Ok([Piece::Inline(piece)]) => Ok(*piece),
        _ => Err(Fault::Unsupported(format!("{count} pieces"), "join them; in ParaView, apply Clean to Grid")),
    }
}

impl Grid {
    fn new(file: Vtk) -> Checked<Grid> {
        match file.data {
            DataSet::UnstructuredGrid { pieces, .. } => {
                let piece = only_piece(pieces)?;
                let lists = cells::point_lists(piece.cells.cell_verts)?;
                if lists.len() != piece.cells.types.len() {
                    return Err(damaged("it has not one type for each cell"));
                }
                Grid::from_parts(&piece.points, piece.cells.types.into_iter().zip(lists).collect(), piece.data)
            }
            DataSet::PolyData { pieces, .. } => {
                let piece = only_piece(pieces)?;
                let mut cells = Vec::new();
                // In the order in which VTK numbers them.
                for (kind, lists) in [
                    (CellType::PolyVertex, piece.verts),
                    (CellType::PolyLine, piece.lines),
                    (CellType::Polygon, piece.polys),
                    (CellType::TriangleStrip, piece.strips),
                ] {
                    let lists = lists.map_or(Ok(Vec::new()), cells::point_lists)?;
                    cells.extend(lists.into_iter().map(|points| (kind, points)));
                }
                Grid::from_parts(&piece.points, cells, piece.data)
            }
            _ => Err(unsupported_data_set("structured grid")),
        }
    }

    /// The legacy format writes a space in a name as `%20`.
    fn with_decoded_names(mut self) -> Grid {
        for array in self.point_arrays.iter_mut().chain(&mut self.cell_arrays) {
            array.name = percent_decode_str(&array.name).decode_utf8_lossy().into_owned();
        }
        self
    }

    fn from_parts(coordinates: &IOBuffer, cells: Vec<(CellType, Vec<u64>)>, arrays: Attributes) -> Checked<Grid> {
        let coordinates = coordinates.cast_into::<f64>().unwrap_or_default();
        let points = coordinates.as_chunks::<3>().0.to_vec();
        if let Some(index) = points.iter().position(|point| !point.iter().all(|value| value.is_finite())) {
            return Err(damaged(format!("point {index} has a coordinate that is not a finite number")));
        }
        let cells = cells.into_iter().enumerate().map(|(index, (kind, list))| {
            match list.iter().find(|&&point| point >= points.len() as u64) {
                Some(point) => Err(damaged(format!("cell {index} uses point {point}, of {}", points.len()))),
                None => GridCell::new(index, kind, list),
            }
        });
        let cells = cells.collect::<Checked<Vec<GridCell>>>()?;
        Ok(Grid {
            point_arrays: scalar_arrays(arrays.point, points.len())?,
            cell_arrays: scalar_arrays(arrays.cell, cells.len())?,
            points,
            cells,
        })
    }
}

/// The arrays of one component, each of which must have `length` values.
fn scalar_arrays(attributes: Vec<Attribute>, length: usize) -> Checked<Vec<Array>> {
    let mut arrays = Vec::new();
    for attribute in attributes {
        let Attribute::DataArray(array) = attribute else { continue };
        if array.num_comp() == 1 {
            let values = array.data.cast_into::<f64>().unwrap_or_default();
            if values.len() != length {
                return Err(damaged(format!("its array \"{}\" has {} values, not {length}", array.name, values.len())));
            }
            arrays.push(Array { name: array.name, values });
        }
    }
    Ok(arrays)
}
