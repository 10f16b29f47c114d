//! The model as it stands in one stage, for whatever judges it by its shape.

use super::{Interface, Model};
use crate::mesh::{Boundary, Mesh, Side};

impl Model {
    pub(crate) fn is_present(&self, cell: usize, stage: usize) -> bool {
        self.construction.is_present(cell, stage)
    }

    /// In increasing order.
    pub(crate) fn cells_in(&self, stage: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.mesh.cells.len()).filter(move |&cell| self.is_present(cell, stage))
    }

    /// For each node, whether one of `cells` has it.
    pub(crate) fn nodes_among(&self, cells: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut is_used = vec![false; self.mesh.nodes.len()];
        cells.flat_map(|cell| self.mesh.cells[cell].iter()).for_each(|&node| is_used[node] = true);
        is_used
    }

    pub(crate) fn last_stage(&self) -> usize {
        self.stages.len().saturating_sub(1)
    }

    /// The pairs of sides of all interfaces that have both of their cells in a stage.
    pub(crate) fn faces_in(&self, stage: usize) -> impl Iterator<Item = [Side; 2]> {
        let faces = self.interfaces.iter().flat_map(|interface| interface.faces.iter().copied());
        faces.filter(move |face| face.iter().all(|side| self.is_present(side.cell, stage)))
    }

    /// Lets `judge` see a model that has only the [`cells_in`](Model::cells_in) a stage, in that order, with their
    /// materials, interfaces and supports. It has every node, and no stage.
    pub(crate) fn as_built<T>(&self, stage: usize, judge: impl FnOnce(&Model) -> T) -> T {
        if !self.construction.is_staged() {
            return judge(self);
        }
        let cells: Vec<usize> = self.cells_in(stage).collect();
        let own_side = |side: &Side| Some(Side { cell: cells.binary_search(&side.cell).ok()?, ..*side });
        let boundary = |boundary: &Boundary| Boundary {
            name: boundary.name.clone(),
            sides: boundary.sides.iter().filter_map(own_side).collect(),
            ..Boundary::default()
        };
        let mesh = Mesh {
            nodes: self.mesh.nodes.clone(),
            cells: cells.iter().map(|&cell| self.mesh.cells[cell]).collect(),
            labels: cells.iter().map(|&cell| self.mesh.labels[cell]).collect(),
            boundaries: self.mesh.boundaries.iter().map(boundary).collect(),
            ..Mesh::default()
        };
        let interface = |interface: &Interface| Interface {
            faces: interface.faces.iter().filter_map(|[near, far]| Some([own_side(near)?, own_side(far)?])).collect(),
            ..*interface
        };
        judge(&Model {
            interfaces: self.interfaces.iter().map(interface).collect(),
            supports: self.supports.clone(),
            ..self.with_cells(mesh, &cells)
        })
    }

    /// A model of the same materials and settings and nothing else, on a `mesh` whose cells stand for these.
    pub(super) fn with_cells(&self, mesh: Mesh, cells: &[usize]) -> Model {
        Model {
            mesh,
            materials: self.materials.clone(),
            cell_materials: cells.iter().map(|&cell| self.cell_materials[cell]).collect(),
            solver: self.solver,
            construction: Default::default(),
            supports: Vec::new(),
            tank_walls: None,
            stages: Vec::new(),
            title: String::new(),
            interfaces: Vec::new(),
            free_fields: Vec::new(),
            probes: Vec::new(),
            pipes: Vec::new(),
            walls: Vec::new(),
            frames: 0,
            damping_stress: true,
            checkpoint_steps: None,
            measured: Vec::new(),
            warnings: Vec::new(),
            resolved: Default::default(),
            defaults: Default::default(),
            ordering: Default::default(),
        }
    }
}
