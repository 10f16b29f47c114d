//! Which materials are walls that could buckle, whether or not a gauge names them.

use crate::mesh::Side;
use crate::model::Model;

/// Its perimeter squared over its area is 16 for a square, and this for a strip ten times as long as it is thick.
const LEAST_SLENDERNESS: f64 = 48.0;

/// A wall is this many times as stiff in shear as something that it touches, if it touches anything.
const LEAST_CONTRAST: f64 = 10.0;

pub(super) struct Wall {
    pub cells: Vec<usize>,
    /// Its sides that touch another material, each with the cell there.
    pub covered: Vec<(Side, usize)>,
    /// Whether they cover one whole face of it.
    pub is_embedded: bool,
}

#[derive(Clone, Default)]
struct Outline {
    length: f64,
    covered: Vec<(Side, usize)>,
}

impl Wall {
    pub fn find_all(model: &Model) -> Vec<Wall> {
        let (mesh, materials) = (&model.mesh, &model.cell_materials);
        // By the node in the middle of a side, the sum of the cells that have it or face it, and their count.
        let mut around = vec![(0, 0); mesh.nodes.len()];
        let faces = model.interfaces.iter().flat_map(|interface| &interface.faces);
        let facing = faces.flat_map(|&[near, far]| [(near, far.cell), (far, near.cell)]);
        for (side, cell) in mesh.sides().map(|side| (side, side.cell)).chain(facing) {
            let (sum, count) = &mut around[mesh.side_nodes(side)[2]];
            (*sum, *count) = (*sum + cell, *count + 1);
        }
        let mut outlines = vec![Outline::default(); model.materials.len()];
        for side in mesh.sides() {
            let outline = &mut outlines[materials[side.cell]];
            match around[mesh.side_nodes(side)[2]] {
                (sum, 2) if materials[sum - side.cell] == materials[side.cell] => continue,
                (sum, 2) => outline.covered.push((side, sum - side.cell)),
                _ => {}
            }
            outline.length += mesh.edge(side).chord();
        }
        let shear_modulus = |cell: usize| model.material_of(cell).law.elasticity().shear();
        let wall = |(material, outline): (usize, Outline)| {
            let Outline { length, covered } = outline;
            let cells: Vec<usize> = (0..mesh.own_cells()).filter(|&cell| materials[cell] == material).collect();
            let own = shear_modulus(*cells.first()?);
            if !covered.is_empty() && covered.iter().all(|&(_, cell)| LEAST_CONTRAST * shear_modulus(cell) > own) {
                return None;
            }
            let area: f64 = cells.iter().map(|&cell| mesh.element(cell).area()).sum();
            let is_embedded = covered.iter().map(|&(side, _)| mesh.edge(side).chord()).sum::<f64>() > 0.45 * length;
            (length * length > LEAST_SLENDERNESS * area).then_some(Wall { cells, covered, is_embedded })
        };
        outlines.into_iter().enumerate().filter_map(wall).collect()
    }
}
