//! The page of `groundshock buckling`.

use std::path::Path;

use super::page::Page;
use super::picture::contours;
use crate::analysis::{Buckling, BucklingMode};
use crate::element::{Element, Point, bounds, distance};
use crate::error::Result;
use crate::mesh::{Location, Mesh};
use crate::model::Model;
use crate::units::{Dimension, show_number};

/// A picture leaves out the cells that move less than this share of the most, and are not near others.
const LEAST_SHOWN: f64 = 0.5;

/// The largest displacement is drawn as this share of the extent of those that move more.
const DRAWN_SIZE: f64 = 0.04;

/// The cells round those that a mode moves, and the mesh as it moves them, with every other node drawn in to those.
fn close_up(model: &Model, stage: usize, mode: &BucklingMode) -> (Mesh, Vec<usize>) {
    let (mesh, moved): (_, &[Point]) = (&model.mesh, mode.shape.as_chunks().0);
    let moving = mesh.nodes.iter().zip(moved).filter(|(_, [x, y])| x.hypot(*y) > LEAST_SHOWN);
    let [low, high] = bounds(moving.map(|(&node, _)| node));
    let extent = distance(low, high).max(0.05 * mesh.size());
    let is_near = |cell: &usize| {
        let [from, to] = mesh.element(*cell).bounds();
        (0..2).all(|axis| to[axis] > low[axis] - 0.3 * extent && from[axis] < high[axis] + 0.3 * extent)
    };
    let cells: Vec<usize> = model.cells_in(stage).filter(is_near).collect();
    let mut nodes = vec![low; mesh.nodes.len()];
    for node in mesh.cell_nodes(&cells) {
        nodes[node] = [0, 1].map(|axis| mesh.nodes[node][axis] + DRAWN_SIZE * extent * moved[node][axis]);
    }
    (Mesh { nodes, cells: mesh.cells.clone(), ..Mesh::default() }, cells)
}

pub(crate) fn write_report(path: &Path, model: &Model, buckling: &Buckling) -> Result<()> {
    let mut page = Page::new(if model.title.is_empty() { "Buckling" } else { &model.title });
    let stage = &model.stages[buckling.stage].name;
    page.paragraph(&match buckling.modes.first() {
        Some(first) => format!("It buckles at {} times the loads of stage \"{stage}\".", show_number(first.factor)),
        None => format!("It does not buckle under the loads of stage \"{stage}\"."),
    });
    page.warnings(&[model.warnings(), &buckling.warnings].concat());
    page.figures((1..).zip(&buckling.modes).map(|(number, mode): (usize, _)| {
        let (mesh, cells) = close_up(model, buckling.stage, mode);
        let size = |Location { cell, natural }| {
            let nodes = &mesh.cells[cell];
            let nodal = nodes.iter().map(|&node| [mode.shape[2 * node], mode.shape[2 * node + 1]]);
            let [x, y] = Element::new(nodes.shape, nodal).position(natural);
            Some(x.hypot(y))
        };
        contours(
            &mesh,
            &cells,
            format!("Mode {number}, at a factor of {}", show_number(mode.factor)),
            Dimension::NONE,
            size,
        )
    }));
    page.write(path)
}
