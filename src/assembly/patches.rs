//! Which cells share a batch.

use crate::element::{Point, between, bounds};
use crate::mesh::Mesh;
use crate::simd::LANES;

/// Orders cells so that those of each batch lie together, and near those of the next. They then yield and rest
/// together, and share their nodes, however the mesh was numbered.
pub(super) fn order_in_patches(mesh: &Mesh, cells: &mut [usize]) {
    let centre = |cell: usize| between(mesh.nodes[mesh.cells[cell][0]], mesh.nodes[mesh.cells[cell][2]], 0.5);
    let mut centres: Vec<(Point, usize)> = cells.iter().map(|&cell| (centre(cell), cell)).collect();
    halve(&mut centres);
    cells.iter_mut().zip(centres).for_each(|(cell, centre)| *cell = centre.1);
}

fn halve(centres: &mut [(Point, usize)]) {
    if centres.len() <= LANES {
        return centres.sort_unstable_by_key(|centre| centre.1);
    }
    let [low, high] = bounds(centres.iter().map(|centre| centre.0));
    let (axis, half) = (usize::from(high[1] - low[1] > high[0] - low[0]), (centres.len() / 2).next_multiple_of(LANES));
    centres.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1)));
    let (first, second) = centres.split_at_mut(half);
    halve(first);
    halve(second);
}
