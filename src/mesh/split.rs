//! Cutting a mesh open, so that the faces of an interface can move apart.

use std::collections::{BTreeMap, BTreeSet};

use super::topology::Partition;
use super::{Mesh, Side};
use crate::element::MAX_NODES;

impl Mesh {
    /// Gives the two faces of each of `cuts` nodes of their own.
    ///
    /// The cells round a node stay together wherever an uncut side joins them. So a cut that ends inside the mesh
    /// stays closed at its tip, and one that meets another opens three ways.
    pub fn split(&mut self, cuts: &[[Side; 2]]) {
        let place =
            |side: Side, position: usize| MAX_NODES * side.cell + self.cells[side.cell].shape.side(side.side)[position];
        let cut_sides: BTreeSet<Side> = cuts.iter().flatten().copied().collect();
        let mut joined = Partition::new(MAX_NODES * self.cells.len());
        for [near, far] in self.inner_sides().into_iter().filter(|pair| !cut_sides.contains(&pair[0])) {
            for (own, facing) in [(0, 1), (1, 0), (2, 2)] {
                joined.join(place(near, own), place(far, facing));
            }
        }
        // For each node on a cut: the groups of cells round it, and the node that each group gets.
        let mut copies: BTreeMap<usize, Vec<(usize, usize)>> =
            cut_sides.iter().flat_map(|&side| self.side_nodes(side)).map(|node| (node, Vec::new())).collect();
        let cells = self.cells.iter_mut().enumerate();
        for (index, node) in cells.flat_map(|(cell, nodes)| (MAX_NODES * cell..).zip(nodes.iter_mut())) {
            let Some(groups) = copies.get_mut(node) else { continue };
            let group = joined.find(index);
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
