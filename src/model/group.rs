//! The elements, in groups that are computed alike.

use super::Model;
use crate::element::{Rule, SHAPES};

/// The cells that have one material, one shape and one rule of integration, and that come and go together.
pub(crate) struct Group {
    pub material: usize,
    /// It knows its shape.
    pub rule: &'static Rule,
    /// In increasing order.
    pub cells: Vec<usize>,
}

impl Model {
    /// Where a cell's stresses are found.
    pub(crate) fn rule(&self, cell: usize) -> &'static Rule {
        self.mesh.cells[cell].shape.rule(self.material_of(cell).quadrature)
    }

    /// Every cell is in one, and none is empty. They are in the order of their materials.
    pub(crate) fn groups(&self) -> Vec<Group> {
        let kind = |cell: usize| {
            let name = self.mesh.cells[cell].shape.name();
            (
                self.cell_materials[cell],
                SHAPES.iter().position(|shape| shape.name() == name),
                self.construction.tenure_index(cell),
            )
        };
        let mut order: Vec<usize> = (0..self.mesh.cells.len()).collect();
        order.sort_by_cached_key(|&cell| kind(cell));
        let group = |cells: &[usize]| Group {
            material: self.cell_materials[cells[0]],
            rule: self.rule(cells[0]),
            cells: cells.to_vec(),
        };
        order.chunk_by(|&a, &b| kind(a) == kind(b)).map(group).collect()
    }
}
