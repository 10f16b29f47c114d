//! Cutting a mesh open, so that the faces of an interface can move apart.

use std::collections::{BTreeMap, BTreeSet};

use super::topology::Partition;
use super::{Boundary, Mesh, Side};
use crate::element::MAX_NODES;

/// For each node on a cut: the groups of cells round it, and the node that each group gets.
type Copies = BTreeMap<usize, Vec<(usize, usize)>>;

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
        let mut copies: Copies =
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
        let mut boundaries = std::mem::take(&mut self.boundaries);
        for boundary in &mut boundaries {
            self.keep_own_faces(boundary, &copies, &cut_sides);
        }
        self.boundaries = boundaries;
    }

    /// Gives a boundary the copies of its points that belong to it. A point on one of its lines goes with that line,
    /// so a face that ends on a cut takes no hold of the body across it. A lone point takes every copy.
    fn keep_own_faces(&self, boundary: &mut Boundary, copies: &Copies, cut_sides: &BTreeSet<Side>) {
        let copies_of = |node: &usize| match copies.get(node) {
            Some(groups) => groups.iter().map(|group| group.1).collect(),
            None => vec![*node],
        };
        // A set of all the nodes of a body has its border too, but only from the inside.
        let marked: BTreeSet<usize> = boundary.points.iter().flat_map(copies_of).collect();
        let is_covered = |side: &Side| {
            let cell = &self.cells[side.cell];
            cell[..cell.shape.corners()].iter().all(|node| marked.contains(node))
        };
        let on_cut = || boundary.sides.iter().chain(&boundary.far_sides).filter(|side| cut_sides.contains(side));
        if on_cut().any(is_covered) {
            let is_own = |side: &Side| !cut_sides.contains(side) || is_covered(side);
            boundary.sides.retain(is_own);
            boundary.far_sides.retain(is_own);
        }
        let sides = boundary.sides.iter().chain(&boundary.far_sides);
        let on_sides: BTreeSet<usize> = sides.flat_map(|&side| self.side_nodes(side)).collect();
        let own_copies = |node: &usize| {
            let mut all: Vec<usize> = copies_of(node);
            if all.iter().any(|copy| on_sides.contains(copy)) {
                all.retain(|copy| on_sides.contains(copy));
            }
            all
        };
        boundary.points = boundary.points.iter().flat_map(own_copies).collect();
    }
}
