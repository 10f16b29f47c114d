//! Nodes, cells and named groups; the generators and the readers.

mod abaqus;
mod cell;
mod draft;
pub(crate) mod generate;
mod gmsh;
mod implied;
mod overlap;
mod quality;
mod refine;
mod split;
mod thickness;
mod topology;
mod vtk;

use std::path::{Path, PathBuf};

use crate::element::{Edge, Element, Point, bounds, distance};
use crate::error::{Result, Warning};
use crate::numeric::sorted_set;
pub(crate) use cell::Cell;
pub(crate) use thickness::{Calipers, Span};
pub(crate) use topology::Partition;
pub(crate) use vtk::{LABEL_ARRAY, REGION_ARRAY};

/// The most elements that a mesh may have.
pub(crate) const MAX_CELLS: usize = 5_000_000;

/// Refuses a mesh that no run could hold, before it is built. The least that a run takes for an element is
/// mostly its share of the factor, which grows with the logarithm of their number.
fn check_memory(cells: f64) -> Result<()> {
    crate::machine::check_memory(cells * (1500.0 + 300.0 * cells.max(1.0).log2()))
}

/// One side of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    pub cell: usize,
    pub side: usize,
}

/// A named set of cells. Regions may overlap.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub name: String,
    /// In increasing order.
    pub cells: Vec<usize>,
    /// Every mesh has it, without being given it.
    pub is_implied: bool,
}

impl Region {
    fn new(name: impl Into<String>, cells: impl IntoIterator<Item = usize>) -> Region {
        Region { name: name.into(), cells: sorted_set(cells), is_implied: false }
    }
}

/// A named set of sides and single nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Boundary {
    pub name: String,
    pub sides: Vec<Side>,
    /// Where a line runs through the inside of the mesh, the sides that face those in `sides`.
    pub far_sides: Vec<Side>,
    pub points: Vec<usize>,
    /// Every mesh has it, without being given it.
    pub is_implied: bool,
    /// It is implied, and leaves out some of its side of the mesh, which slopes or has a step.
    pub is_partial: bool,
    /// It is a set of nodes on both faces of a strip one element thick, which cannot tell whether the ends are meant.
    pub is_in_doubt: bool,
}

/// A mesh of valid, anticlockwise, quadratic cells, in metres. Every node belongs to a cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub nodes: Vec<Point>,
    pub cells: Vec<Cell>,
    /// Each cell's number in the file that it came from.
    pub labels: Vec<u64>,
    pub regions: Vec<Region>,
    pub boundaries: Vec<Boundary>,
    /// The file that it was read from.
    pub file: Option<PathBuf>,
    /// Its format's names have no letter case.
    pub ignores_case: bool,
    /// For each of the last cells, the earlier one in whose place it lies. They come and go in turn, and the last
    /// ones have no part in the mesh's sides.
    pub stand_ins: Vec<usize>,
}

/// A point of the mesh, as a cell and natural coordinates in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Location {
    pub cell: usize,
    pub natural: Point,
}

impl Mesh {
    /// Reads a mesh file whose unit of length is `unit` metres.
    pub fn read(path: &Path, unit: f64, warnings: &mut Vec<Warning>) -> Result<Mesh> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let is_abaqus = extension == "inp";
        let draft = match extension.as_str() {
            "inp" => abaqus::read(path, warnings)?,
            "vtu" | "vtp" | "vtk" => vtk::read(path)?,
            _ => gmsh::read(path)?,
        };
        Ok(Mesh { file: Some(path.to_owned()), ..draft.finish(unit, is_abaqus, warnings)? })
    }

    pub fn element(&self, cell: usize) -> Element {
        let cell = &self.cells[cell];
        Element::new(cell.shape, cell.iter().map(|&node| self.nodes[node]))
    }

    pub fn side_nodes(&self, side: Side) -> [usize; 3] {
        let cell = &self.cells[side.cell];
        cell.shape.side(side.side).map(|place| cell[place])
    }

    pub fn edge(&self, side: Side) -> Edge {
        Edge(self.side_nodes(side).map(|node| self.nodes[node]))
    }

    pub fn sides_of(&self, cell: usize) -> impl Iterator<Item = Side> + use<> {
        (0..self.cells[cell].shape.corners()).map(move |side| Side { cell, side })
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> {
        (0..self.own_cells()).flat_map(|cell| self.sides_of(cell))
    }

    /// How many cells are not stand-ins.
    pub fn own_cells(&self) -> usize {
        self.cells.len() - self.stand_ins.len()
    }

    /// The cell that a stand-in stands for, or else the cell itself.
    pub fn original(&self, cell: usize) -> usize {
        cell.checked_sub(self.own_cells()).map_or(cell, |index| self.stand_ins[index])
    }

    pub fn add_stand_in(&mut self, original: usize, cell: Cell) {
        self.cells.push(cell);
        self.labels.push(self.labels[original]);
        self.stand_ins.push(original);
    }

    pub fn bounds(&self) -> [Point; 2] {
        bounds(self.nodes.iter().copied())
    }

    /// The diagonal of the box round the mesh.
    pub fn size(&self) -> f64 {
        let [low, high] = self.bounds();
        distance(low, high)
    }

    /// The nodes of a boundary, in increasing order.
    pub fn boundary_nodes(&self, boundary: &Boundary) -> Vec<usize> {
        let on_sides = boundary.sides.iter().chain(&boundary.far_sides).flat_map(|&side| self.side_nodes(side));
        sorted_set(on_sides.chain(boundary.points.iter().copied()))
    }

    /// The nodes of some cells, in increasing order.
    pub fn cell_nodes(&self, cells: &[usize]) -> Vec<usize> {
        sorted_set(cells.iter().flat_map(|&cell| self.cells[cell].iter().copied()))
    }

    /// Those of `cells` that hold `target`: one, or several on a border.
    ///
    /// A quadratic side only approximates an arc, so a point may lie a little outside the nearest cell.
    pub fn locate(&self, target: Point, cells: impl IntoIterator<Item = usize>) -> Vec<Location> {
        const REACH: f64 = 2e-3;
        const TIE: f64 = 1e-7;
        let near = cells.into_iter().filter_map(|cell| {
            let element = self.element(cell);
            let (natural, miss) = element.locate(target)?;
            let size = element.side_range()[1];
            (miss <= REACH * size).then_some((Location { cell, natural }, miss, size))
        });
        let near: Vec<_> = near.collect();
        let least = near.iter().map(|found| found.1).fold(f64::INFINITY, f64::min);
        near.into_iter().filter(|(_, miss, size)| *miss <= least + TIE * size).map(|found| found.0).collect()
    }

    pub fn is_same_name(&self, first: &str, second: &str) -> bool {
        first == second || (self.ignores_case && first.eq_ignore_ascii_case(second))
    }

    /// The name of the smallest region that holds a cell.
    pub fn region_of(&self, cell: usize) -> &str {
        let holding = self.regions.iter().filter(|region| region.cells.binary_search(&self.original(cell)).is_ok());
        holding.min_by_key(|region| region.cells.len()).map_or("", |region| &region.name)
    }

    /// "element 12 at (0.1, -0.2) m", for messages.
    pub fn describe_cell(&self, cell: usize) -> String {
        format!("element {} at {}", self.labels[cell], crate::units::show_position(self.element(cell).centre()))
    }
}
