//! The names that every mesh has, so that one with no groups can be used.

use super::{Boundary, Mesh, Region, Side};
use crate::numeric::sorted_set;

/// Each name, the axis across it, and whether it is at the high end of that.
const EXTREMES: [(&str, usize, bool); 4] =
    [("left", 0, false), ("right", 0, true), ("bottom", 1, false), ("top", 1, true)];

/// A node within this share of the mesh's size of an extreme is on it. That forgives single precision.
const REACH: f64 = 1e-6;

impl Mesh {
    /// Adds the region `all` and the four outer boundaries, but for those whose names the mesh has already.
    pub(super) fn add_implied_names(&mut self) {
        let is_region = |name: &str| self.regions.iter().any(|region| self.is_same_name(&region.name, name));
        let is_boundary = |name: &str| self.boundaries.iter().any(|known| self.is_same_name(&known.name, name));
        let has_all = is_region("all");
        // A support may name a region, so a layer called "top" must stay what that name means.
        let missing: Vec<_> =
            EXTREMES.into_iter().filter(|(name, ..)| !is_region(name) && !is_boundary(name)).collect();
        if !missing.is_empty() {
            let outer_sides = self.outer_sides();
            for extreme in missing {
                self.boundaries.push(self.extreme_boundary(extreme, &outer_sides));
            }
        }
        if !has_all {
            self.regions.push(Region { name: "all".into(), cells: (0..self.cells.len()).collect(), is_implied: true });
        }
    }

    /// The sides that lie along an extreme; or, where the outline only touches it, the nodes there.
    fn extreme_boundary(&self, (name, axis, is_high): (&str, usize, bool), outer_sides: &[Side]) -> Boundary {
        let level = self.bounds()[usize::from(is_high)][axis];
        let reach = REACH * self.size();
        let is_on = |node: &usize| (self.nodes[*node][axis] - level).abs() <= reach;
        let sides: Vec<Side> =
            outer_sides.iter().copied().filter(|&side| self.side_nodes(side).iter().all(is_on)).collect();
        let points = if sides.is_empty() { sorted_set((0..self.nodes.len()).filter(is_on)) } else { Vec::new() };
        let mut boundary = Boundary { name: name.into(), sides, points, is_implied: true, ..Boundary::default() };
        boundary.is_partial =
            if axis == 1 { !self.spans_the_width(&boundary) } else { self.leans_away(&boundary, is_high, outer_sides) };
        boundary
    }

    fn spans_the_width(&self, boundary: &Boundary) -> bool {
        let [low, high] = self.bounds();
        let length: f64 = boundary.sides.iter().map(|&side| self.edge(side).chord()).sum();
        length > 0.999 * (high[0] - low[0])
    }

    /// Whether the outline goes on from a left or a right boundary, still facing mostly that way. Such a boundary need
    /// not span the height, since the surface or the base may slope.
    fn leans_away(&self, boundary: &Boundary, is_right: bool, outer_sides: &[Side]) -> bool {
        let nodes = self.boundary_nodes(boundary);
        let inward = if is_right { -1.0 } else { 1.0 };
        outer_sides.iter().filter(|side| boundary.sides.binary_search(side).is_err()).any(|&side| {
            let adjoins = self.side_nodes(side).iter().any(|node| nodes.binary_search(node).is_ok());
            adjoins && inward * self.edge(side).node_normals()[2][0] > 0.75
        })
    }
}
