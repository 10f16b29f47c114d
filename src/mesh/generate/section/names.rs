//! The elements of a drawing as a mesh, with its regions and its boundaries.

use std::collections::HashMap;

use super::borders::Borders;
use super::filling::{Filling, unordered};
use super::plan::{Piece, Plan};
use super::{Drawing, Zone};
use crate::element::{QUADRILATERAL, TRIANGLE, combine};
use crate::mesh::{Boundary, Cell, Mesh, Region, Side};

pub(super) fn name(drawing: &Drawing, plan: &Plan, borders: &Borders, mut filling: Filling) -> Mesh {
    let mut elements = std::mem::take(&mut filling.elements);
    // In rows, so that neighbours stay near each other in memory.
    elements.sort_by_cached_key(|(zone, corners)| {
        let positions: Vec<_> = corners.iter().map(|&corner| filling.nodes[corner]).collect();
        let [x, y] = combine(&[1.0 / corners.len() as f64; 4], &positions);
        (*zone, (y * drawing.refinement / drawing.size).floor() as i64, (x / plan.tolerance) as i64)
    });
    let mut mesh = Mesh::default();
    // A corner goes by itself twice, and a middle by its two ends.
    let mut numbers: HashMap<[usize; 2], usize> = HashMap::with_capacity(4 * elements.len());
    let mut sides: HashMap<[usize; 2], Side> = HashMap::new();
    for (cell, (zone, corners)) in elements.iter().enumerate() {
        let count = corners.len();
        let ends = |side: usize| [corners[side], corners[(side + 1) % count]];
        let node_at = |place: usize| {
            let key = if place < count { [corners[place]; 2] } else { unordered(ends(place - count)) };
            *numbers.entry(key).or_insert_with(|| {
                mesh.nodes.push(filling.middle(key));
                mesh.nodes.len() - 1
            })
        };
        mesh.cells.push(Cell::new(if count == 4 { QUADRILATERAL } else { TRIANGLE }, node_at));
        mesh.labels.push(cell as u64 + 1);
        let on_borders = (0..count).filter(|&side| ends(side).iter().all(|&node| node < borders.nodes.len()));
        sides.extend(on_borders.map(|side| (ends(side), Side { cell, side })));
        add_to_region(&mut mesh, drawing.region_of(*zone).unwrap_or_default(), cell);
    }
    let outline = Outlines { plan, borders, sides };
    mesh.boundaries = outline.ground_boundaries().chain(outline.shape_boundaries(drawing)).collect();
    mesh.boundaries.retain(|boundary| !boundary.sides.is_empty());
    mesh.add_implied_names();
    mesh
}

fn add_to_region(mesh: &mut Mesh, name: &str, cell: usize) {
    match mesh.regions.iter_mut().rfind(|region| region.name == name) {
        Some(region) => region.cells.push(cell),
        None => mesh.regions.push(Region::new(name, [cell])),
    }
}

struct Outlines<'a> {
    plan: &'a Plan,
    borders: &'a Borders,
    /// The side of the element that lies on the left, by the two nodes of a border.
    sides: HashMap<[usize; 2], Side>,
}

impl Outlines<'_> {
    /// `near_side` says of each piece that belongs to it whether its own side is the left (0) or the right (1).
    fn boundary(&self, name: String, near_side: impl Fn(&Piece) -> Option<usize>) -> Boundary {
        let mut boundary = Boundary { name, ..Boundary::default() };
        for (piece, chain) in self.plan.pieces.iter().zip(&self.borders.chains) {
            let Some(near) = near_side(piece) else { continue };
            for ends in chain.nodes.windows(2) {
                let both = [[ends[near], ends[1 - near]], [ends[1 - near], ends[near]]];
                let mut sides = both.iter().filter_map(|ends| self.sides.get(ends).copied());
                boundary.sides.extend(sides.next());
                boundary.far_sides.extend(sides.next());
            }
        }
        boundary.sides.sort_unstable();
        boundary
    }

    fn ground_boundaries(&self) -> impl Iterator<Item = Boundary> {
        let inward = [("left", [1.0, 0.0]), ("right", [-1.0, 0.0]), ("bottom", [0.0, 1.0]), ("top", [0.0, -1.0])];
        inward.into_iter().map(|(name, inward)| {
            self.boundary(name.into(), |piece| {
                let near = 1 - piece.zones.iter().position(|&zone| zone == Zone::Outside)?;
                let sign = if near == 0 { 1.0 } else { -1.0 };
                (sign * crate::element::dot(piece.curve.normal(0.5), inward) > 0.5).then_some(near)
            })
        })
    }

    fn shape_boundaries(&self, drawing: &Drawing) -> impl Iterator<Item = Boundary> {
        drawing.shapes.iter().enumerate().flat_map(|(index, shape)| {
            let side_of = |piece: &Piece, zone: Zone| piece.zones.iter().position(|&own| own == zone);
            let inside =
                self.boundary(format!("{}-inside", shape.name), |piece| Some(1 - side_of(piece, Zone::Hollow(index))?));
            let outside = self.boundary(format!("{}-outside", shape.name), |piece| {
                side_of(piece, Zone::Body(index)).filter(|_| !piece.zones.contains(&Zone::Hollow(index)))
            });
            [inside, outside]
        })
    }
}
