//! Cutting a mesh open, so that the faces of an interface can move apart.

use std::collections::{BTreeMap, BTreeSet};

use super::topology::Partition;
use super::{Mesh, Side};
use crate::element::SIDES;

impl Mesh {
    /// Gives the two faces of each of `cuts` nodes of their own.
    ///
    /// The cells round a node stay together wherever an uncut side joins them. So a cut that ends inside the mesh
    /// stays closed at its tip, and one that meets another opens three ways.
    pub fn split(&mut self, cuts: &[[Side; 2]]) {
        let slot = |side: Side, position: usize| 8 * side.cell + SIDES[side.side][position];
        let cut_sides: BTreeSet<Side> = cuts.iter().flatten().copied().collect();
        let mut slots = Partition::new(8 * self.cells.len());
        for [near, far] in self.inner_sides().into_iter().filter(|pair| !cut_sides.contains(&pair[0])) {
            for (own, facing) in [(0, 1), (1, 0), (2, 2)] {
                slots.join(slot(near, own), slot(far, facing));
            }
        }
        // For each node on a cut: the groups of cells round it, and the node that each group gets.
        let mut copies: BTreeMap<usize, Vec<(usize, usize)>> =
            cut_sides.iter().flat_map(|&side| self.side_nodes(side)).map(|node| (node, Vec::new())).collect();
        for (index, node) in self.cells.as_flattened_mut().iter_mut().enumerate() {
            let Some(groups) = copies.get_mut(node) else { continue };
            let group = slots.find(index);
            if let Some(&(_, copy)) = groups.iter().find(|known| known.0 == group) {
                *node = copy;
                continue;
            }
            if !groups.is_empty() {
                self.nodes.push(self.nodes[*node]);
                *node = self.nodes.len() - 1;
            }
            groups.push((group, *node));
        }
        for boundary in &mut self.boundaries {
            let twins = boundary.points.iter().filter_map(|node| copies.get(node)).flat_map(|groups| &groups[1..]);
            boundary.points.extend(twins.map(|twin| twin.1).collect::<Vec<_>>());
        }
    }
}
