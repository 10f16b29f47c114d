//! Which cells are ground, and which belong to a structure in it.

use crate::element::{Point, bounds};
use crate::mesh::Side;
use crate::model::Model;

/// A material this many times as stiff as all that it touches is a structure, unless it is a whole layer.
const STRUCTURE_CONTRAST: f64 = 10.0;

pub(super) fn material_borders(model: &Model) -> Vec<[Side; 2]> {
    let mut borders = model.mesh.inner_sides();
    borders.retain(|[near, far]| model.cell_materials[near.cell] != model.cell_materials[far.cell]);
    borders
}

/// For each cell, whether it is ground rather than structure.
pub(crate) fn ground_cells(model: &Model) -> Vec<bool> {
    find_ground(model, &material_borders(model))
}

pub(super) fn find_ground(model: &Model, borders: &[[Side; 2]]) -> Vec<bool> {
    let (mesh, stiffness) = (&model.mesh, |material: usize| model.materials[material].law.elasticity().shear());
    let mut stiffest_neighbour = vec![0.0f64; model.materials.len()];
    for pair in borders.iter().chain(model.interfaces.iter().flat_map(|interface| &interface.faces)) {
        let [near, far] = pair.map(|side| model.cell_materials[side.cell]);
        if near != far {
            stiffest_neighbour[near] = stiffest_neighbour[near].max(stiffness(far));
            stiffest_neighbour[far] = stiffest_neighbour[far].max(stiffness(near));
        }
    }
    let width = |[low, high]: [Point; 2]| high[0] - low[0];
    let is_structure = |material: usize| {
        let cells = (0..mesh.cells.len()).filter(|&cell| model.cell_materials[cell] == material);
        let is_layer = width(bounds(cells.flat_map(|cell| mesh.element(cell).bounds()))) > 0.999 * width(mesh.bounds());
        stiffest_neighbour[material] > 0.0
            && stiffness(material) >= STRUCTURE_CONTRAST * stiffest_neighbour[material]
            && !is_layer
    };
    let structures: Vec<bool> = (0..model.materials.len()).map(is_structure).collect();
    let mut is_ground: Vec<bool> = model.cell_materials.iter().map(|&material| !structures[material]).collect();
    model.pipes.iter().flat_map(|pipe| &pipe.cells).for_each(|&cell| is_ground[cell] = false);
    is_ground
}
