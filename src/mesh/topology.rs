//! Which cells touch which.

use super::{Mesh, Side};
use crate::numeric::sorted_set;

/// Disjoint sets of indices, each known by its lowest member.
pub(crate) struct Partition(Vec<usize>);

impl Partition {
    pub fn new(count: usize) -> Partition {
        Partition((0..count).collect())
    }

    pub fn find(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    pub fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.find(first), self.find(second));
        self.0[first.max(second)] = first.min(second);
    }
}

/// Every side of a mesh, ordered by its two corner nodes, so that sides on the same line stand together.
pub(super) struct SideIndex(Vec<([usize; 2], Side)>);

impl SideIndex {
    pub fn new(mesh: &Mesh) -> SideIndex {
        let keyed = mesh.sides().map(|side| {
            let [start, end, _] = mesh.side_nodes(side);
            ([start.min(end), start.max(end)], side)
        });
        SideIndex(sorted_set(keyed))
    }

    /// The sides that join two corners.
    pub fn joining(&self, start: usize, end: usize) -> impl Iterator<Item = Side> {
        let key = [start.min(end), start.max(end)];
        let first = self.0.partition_point(|entry| entry.0 < key);
        self.0[first..].iter().take_while(move |entry| entry.0 == key).map(|entry| entry.1)
    }

    /// Every two sides that lie on the same line.
    pub fn pairs(&self) -> impl Iterator<Item = [Side; 2]> {
        self.0.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1, pair[1].1])
    }

    /// The sides that no other cell shares.
    pub fn unshared(&self) -> impl Iterator<Item = Side> {
        self.0.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() == 1).map(|run| run[0].1)
    }
}

impl Mesh {
    /// Every line inside the mesh, as the two sides that meet on it.
    pub fn inner_sides(&self) -> Vec<[Side; 2]> {
        SideIndex::new(self).pairs().collect()
    }

    /// The sides on the mesh's surface, holes included, in increasing order.
    pub fn outer_sides(&self) -> Vec<Side> {
        sorted_set(SideIndex::new(self).unshared())
    }

    /// The nodes, grouped into the bodies that some cells hold together.
    pub fn bodies(&self, cells: impl Iterator<Item = usize>) -> Partition {
        let mut bodies = Partition::new(self.nodes.len());
        for cell in cells.map(|cell| &self.cells[cell]) {
            cell[1..].iter().for_each(|&node| bodies.join(cell[0], node));
        }
        bodies
    }
}
