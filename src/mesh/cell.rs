//! One element as the mesh holds it.

use std::ops::{Deref, DerefMut};

use crate::element::{MAX_NODES, Shape};

/// A shape, and the indices of its nodes. It derefs to those.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub shape: &'static dyn Shape,
    nodes: [usize; MAX_NODES],
    count: u8,
}

impl Cell {
    /// Each node's index is given by its place in the shape.
    pub fn new(shape: &'static dyn Shape, mut node_at: impl FnMut(usize) -> usize) -> Cell {
        let count = shape.node_count();
        let nodes = std::array::from_fn(|place| if place < count { node_at(place) } else { 0 });
        Cell { shape, nodes, count: count as u8 }
    }

    /// The same cell, with its nodes running the other way round.
    pub(super) fn reversed(&self) -> Cell {
        let corners = self.shape.corners();
        let mirrored =
            |place: usize| if place < corners { (corners - place) % corners } else { 3 * corners - 1 - place };
        Cell::new(self.shape, |place| self[mirrored(place)])
    }
}

impl Deref for Cell {
    type Target = [usize];

    #[inline]
    fn deref(&self) -> &[usize] {
        &self.nodes[..usize::from(self.count)]
    }
}

impl DerefMut for Cell {
    fn deref_mut(&mut self) -> &mut [usize] {
        &mut self.nodes[..usize::from(self.count)]
    }
}
