//! The sides of a deck's elements, and which of them a set of nodes means.

use std::collections::{BTreeSet, HashMap};

use crate::mesh::draft::DraftCell;

/// One cell's side. A side inside the mesh is listed for both of its cells.
#[derive(Clone, Copy)]
pub(super) struct Side {
    /// The lower number first.
    pub ends: [u64; 2],
    pub cell: usize,
    middle: Option<u64>,
}

pub(super) fn ends(cell: &DraftCell, side: usize) -> [u64; 2] {
    let [start, end, _] = cell.shape().side(side);
    let (start, end) = (cell.nodes[start], cell.nodes[end]);
    [start.min(end), start.max(end)]
}

/// By the lower end of each.
pub(super) struct Sides(HashMap<u64, Vec<Side>>);

impl Sides {
    pub fn of(cells: &[DraftCell]) -> Sides {
        let mut sides: HashMap<u64, Vec<Side>> = HashMap::new();
        for (index, cell) in cells.iter().enumerate() {
            for side in 0..cell.shape().corners() {
                let (ends, middle) = (ends(cell, side), cell.nodes.get(cell.shape().side(side)[2]).copied());
                sides.entry(ends[0]).or_default().push(Side { ends, cell: index, middle });
            }
        }
        Sides(sides)
    }

    fn from(&self, node: u64) -> impl Iterator<Item = &Side> {
        self.0.get(&node).into_iter().flatten()
    }

    pub fn is_free(&self, ends: [u64; 2]) -> bool {
        self.from(ends[0]).filter(|side| side.ends == ends).count() == 1
    }

    /// Those whose nodes are all in a set.
    pub fn among(&self, nodes: &BTreeSet<u64>) -> Vec<Side> {
        let is_inside = |side: &&Side| side.middle.iter().chain(&side.ends).all(|node| nodes.contains(node));
        nodes.iter().flat_map(|&node| self.from(node)).filter(is_inside).copied().collect()
    }

    /// With no middle node to tell, a side may only bridge the gap between two stretches of outline that are meant:
    /// across a corner, or through a strip. Drops those, and says whether an end of a strip went with them.
    pub fn drop_bridges(&self, meant: &mut Vec<Side>) -> bool {
        let outline: BTreeSet<u64> =
            meant.iter().filter(|side| self.is_free(side.ends)).flat_map(|side| side.ends).collect();
        let is_bridge = |side: &Side| {
            side.middle.is_none() && !self.is_free(side.ends) && side.ends.iter().all(|node| outline.contains(node))
        };
        let (bridges, kept): (Vec<Side>, Vec<Side>) = meant.iter().copied().partition(is_bridge);
        let mut by_cell: HashMap<usize, Vec<[u64; 2]>> = HashMap::new();
        bridges.iter().for_each(|side| by_cell.entry(side.cell).or_default().push(side.ends));
        let is_end_of_strip = |side: &Side| match by_cell.get(&side.cell).map(Vec::as_slice) {
            Some([bridge]) => self.is_free(side.ends) && !bridge.iter().any(|node| side.ends.contains(node)),
            _ => false,
        };
        *meant = kept.iter().copied().filter(|side| !is_end_of_strip(side)).collect();
        meant.len() < kept.len()
    }
}
