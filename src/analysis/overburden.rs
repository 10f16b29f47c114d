//! The mass of ground above a point, as if every structure and the hollow in it were ground.

use super::structures::neighbours;
use crate::element::{Edge, Point, bounds};
use crate::mesh::{Partition, Side};
use crate::model::Model;

/// What a line going down enters.
#[derive(Clone, Copy)]
enum Below {
    /// Of this density.
    Ground(f64),
    /// An index into [`Overburden::structures`].
    Structure(usize),
}

/// The ground on the two sides of a structure, which tells what it has taken the place of.
struct Flanks {
    /// The x of each side.
    sides: [f64; 2],
    /// On each side that has any ground, the level and the density of each layer's top, from the lowest.
    columns: [Option<Vec<(f64, f64)>>; 2],
}

impl Flanks {
    /// The mass of ground between two levels, on each side. Where the mesh ends, as at a line of symmetry, the other
    /// side stands for both.
    fn masses(&self, from: f64, to: f64) -> [f64; 2] {
        let mass = |tops: &Vec<(f64, f64)>| {
            let (mut mass, mut below) = (0.0, from);
            for &(level, density) in tops.iter().filter(|top| top.0 > from) {
                mass += density * (level.min(to) - below);
                below = level.min(to);
            }
            mass
        };
        let [left, right] = self.columns.each_ref().map(|column| column.as_ref().map(mass));
        [left.or(right), right.or(left)].map(Option::unwrap_or_default)
    }

    /// The same at `x`, between the sides.
    fn mass_at(&self, x: f64, from: f64, to: f64) -> f64 {
        let [left, right] = self.masses(from, to);
        left + (right - left) * (x - self.sides[0]) / (self.sides[1] - self.sides[0])
    }
}

pub(super) struct Overburden {
    /// The sides at which a line going down enters a material, in strips of x.
    strips: Vec<Vec<(Edge, Below)>>,
    extent: [Point; 2],
    structures: Vec<Flanks>,
}

impl Overburden {
    pub fn new(model: &Model, is_ground: &[bool]) -> Overburden {
        let mesh = &model.mesh;
        let (structure_of, spans) = connected_structures(model, is_ground);
        let filling = |side: Side| (model.cell_materials[side.cell], is_ground[side.cell]);
        let borders = mesh.inner_sides().into_iter().filter(|&[near, far]| filling(near) != filling(far));
        let mut tops: Vec<Side> = mesh.outer_sides().into_iter().chain(borders.flatten()).collect();
        tops.retain(|&side| mesh.edge(side).node_normals().iter().any(|normal| normal[1] < -1e-9));
        let strips = vec![Vec::new(); tops.len().max(1)];
        let mut overburden = Overburden { strips, extent: mesh.bounds(), structures: Vec::new() };
        for side in tops {
            let below = match structure_of[side.cell] {
                Some(structure) => Below::Structure(structure),
                None => Below::Ground(model.material_of(side.cell).density),
            };
            let [low, high] = bounds(mesh.edge(side).0);
            let margin = 0.25 * (high[0] - low[0]);
            for strip in overburden.strip(low[0] - margin)..=overburden.strip(high[0] + margin) {
                overburden.strips[strip].push((mesh.edge(side), below));
            }
        }
        let clearance = 1e-4 * mesh.size();
        let flanks = |sides: [f64; 2]| Flanks {
            sides,
            columns: [sides[0] - clearance, sides[1] + clearance].map(|x| overburden.column(x)),
        };
        overburden.structures = spans.into_iter().map(flanks).collect();
        overburden
    }

    fn strip(&self, x: f64) -> usize {
        let [low, high] = self.extent;
        (((x - low[0]) / (high[0] - low[0]) * self.strips.len() as f64) as usize).min(self.strips.len() - 1)
    }

    /// The tops above a point, with their heights over it, from the lowest.
    fn tops_above(&self, point: Point) -> Vec<(f64, Below)> {
        let mut tops = Vec::new();
        for &(edge, below) in &self.strips[self.strip(point[0])] {
            let entries = edge.crossings(point, [0.0, 1.0]).filter(|&(xi, _)| edge.inward(xi)[1] < 0.0);
            tops.extend(entries.map(|(_, height)| (height, below)));
        }
        tops.sort_by(|a, b| a.0.total_cmp(&b.0));
        tops
    }

    fn column(&self, x: f64) -> Option<Vec<(f64, f64)>> {
        let base = self.extent[0][1];
        let layer = |(height, below): (f64, Below)| match below {
            Below::Ground(density) => Some((base + height, density)),
            Below::Structure(_) => None,
        };
        let layers: Vec<_> = self.tops_above([x, base]).into_iter().filter_map(layer).collect();
        (!layers.is_empty()).then_some(layers)
    }

    /// Per unit of area. A structure within one layer counts as that layer, and any other as the ground beside it. A
    /// hole with no lining counts as the ground above it.
    pub fn at(&self, point: Point) -> f64 {
        let [x, y] = point;
        let (mut mass, mut reached, mut last_density) = (0.0, 0.0, None);
        // The last structure since the last ground, and the height of its top.
        let mut crossed: Option<(&Flanks, f64)> = None;
        for (height, below) in self.tops_above(point) {
            let density = match below {
                Below::Ground(density) => density,
                Below::Structure(structure) => {
                    crossed = Some((&self.structures[structure], height));
                    continue;
                }
            };
            if let Some((flanks, top)) = crossed.take()
                && last_density.is_some_and(|last| last != density)
            {
                mass += flanks.mass_at(x, y + reached, y + top);
                reached = top;
            }
            mass += density * (height - reached);
            (reached, last_density) = (height, Some(density));
        }
        // Of a structure that is open to the air, what stands above the ground is a load and not overburden. A hollow
        // in it was ground up to the lower of its sides.
        if let Some((flanks, top)) = crossed {
            let [left, right] = flanks.masses(y + reached, f64::INFINITY);
            mass += flanks.mass_at(x, y + reached, y + top).max(left.min(right));
        }
        mass
    }
}

/// For each cell, the structure that it belongs to; and for each structure, its least and its greatest x.
fn connected_structures(model: &Model, is_ground: &[bool]) -> (Vec<Option<usize>>, Vec<[f64; 2]>) {
    let (mut structure_of, mut spans) = (vec![None; is_ground.len()], Vec::new());
    if !is_ground.contains(&false) {
        return (structure_of, spans);
    }
    let mut partition = Partition::new(is_ground.len());
    for [near, far] in neighbours(model).into_iter().filter(|pair| pair.iter().all(|&cell| !is_ground[cell])) {
        partition.join(near, far);
    }
    for cell in (0..is_ground.len()).filter(|&cell| !is_ground[cell]) {
        let structure = structure_of[partition.find(cell)].unwrap_or_else(|| {
            spans.push([f64::INFINITY, f64::NEG_INFINITY]);
            spans.len() - 1
        });
        let [low, high] = model.mesh.element(cell).bounds();
        spans[structure] = [spans[structure][0].min(low[0]), spans[structure][1].max(high[0])];
        structure_of[cell] = Some(structure);
    }
    (structure_of, spans)
}
