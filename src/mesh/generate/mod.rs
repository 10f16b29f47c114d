//! Meshes made from a few dimensions. The surface is y = 0, and the middle is x = 0.

mod buried_pipe;
mod section;

use std::collections::HashMap;

use super::{Boundary, Cell, MAX_CELLS, Mesh, Region};
use crate::element::{Point, QUADRILATERAL};
use crate::error::{Error, Result};
pub(crate) use buried_pipe::BuriedPipe;
pub(crate) use section::{Drawing, DrawnShape, Layer, Outline, Wall};

/// A rectangle of soil in equal elements.
pub(crate) fn rectangle(width: f64, depth: f64, across: usize, down: usize) -> Result<Mesh> {
    check_count(across as f64 * down as f64)?;
    let mut builder = Builder::default();
    builder.grid(&divide(-0.5 * width, 0.5 * width, across), &divide(-depth, 0.0, down), |_, _| true);
    let cells = 0..builder.mesh.cells.len();
    builder.finish(vec![Region::new("soil", cells)])
}

pub(super) fn check_count(cells: f64) -> Result<()> {
    if cells <= MAX_CELLS as f64 {
        return super::check_memory(cells);
    }
    Err(Error::input(format!("this mesh would have about {cells:.0} elements; the limit is {MAX_CELLS}"))
        .note("check the units of its dimensions, or ask for fewer elements"))
}

/// The ends of `count` equal parts, symmetric to the bit, with the outer two exactly `start` and `end`.
fn divide(start: f64, end: f64, count: usize) -> Vec<f64> {
    let share = |index: usize| index as f64 / count as f64;
    (0..=count).map(|index| start * share(count - index) + end * share(index)).collect()
}

/// Collects cells, joining nodes whose coordinates are the same to the bit.
#[derive(Default)]
struct Builder {
    mesh: Mesh,
    known: HashMap<[u64; 2], usize>,
}

impl Builder {
    fn cell(&mut self, positions: [Point; 8]) {
        let nodes = positions.map(|position| {
            // Adding zero turns −0 into 0.
            let position = position.map(|coordinate| coordinate + 0.0);
            *self.known.entry(position.map(f64::to_bits)).or_insert_with(|| {
                self.mesh.nodes.push(position);
                self.mesh.nodes.len() - 1
            })
        });
        self.mesh.cells.push(Cell::new(QUADRILATERAL, |place| nodes[place]));
        self.mesh.labels.push(self.mesh.cells.len() as u64);
    }

    /// The rectangles between increasing `xs` and `ys` whose column and row are `wanted`.
    fn grid(&mut self, xs: &[f64], ys: &[f64], wanted: impl Fn(usize, usize) -> bool) {
        for (row, y) in ys.windows(2).enumerate() {
            for (_, x) in xs.windows(2).enumerate().filter(|(column, _)| wanted(*column, row)) {
                let [a, b, c, d] = [[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]];
                self.cell([a, b, c, d, middle(a, b), middle(b, c), middle(c, d), middle(d, a)]);
            }
        }
    }

    /// Names the four straight borders, and any other as the bore.
    fn finish(self, regions: Vec<Region>) -> Result<Mesh> {
        let mut mesh = Mesh { regions, ..self.mesh };
        mesh.check_shapes(&mut Vec::new())?;
        let [low, high] = mesh.bounds();
        let borders = [(0, low[0]), (0, high[0]), (1, low[1]), (1, high[1])];
        let names = ["left", "right", "bottom", "top", "bore"];
        let mut boundaries = names.map(|name| Boundary { name: name.into(), ..Boundary::default() });
        for side in mesh.outer_sides() {
            let nodes = mesh.edge(side).0;
            let border = borders.iter().position(|&(axis, level)| nodes.iter().all(|node| node[axis] == level));
            boundaries[border.unwrap_or(4)].sides.push(side);
        }
        mesh.boundaries = boundaries.into_iter().filter(|boundary| !boundary.sides.is_empty()).collect();
        mesh.add_implied_names();
        Ok(mesh)
    }
}

/// The same to the bit from either end, and in a mirror.
fn middle(a: Point, b: Point) -> Point {
    [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]
}
