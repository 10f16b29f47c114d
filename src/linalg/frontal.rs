//! The dense work on one front: gathering its entries, and eliminating its pivots.
//!
//! A front's matrix is square and column-major, and only its lower triangle means anything.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

use super::Matrix;
use super::factor::Singular;
use super::pattern::{Front, Task};

/// The room that a task needs for its fronts, with what their children have left below them.
pub(super) fn stack_size(task: &Task) -> usize {
    let (mut updates, mut most): (Vec<usize>, usize) = (Vec::new(), 0);
    for front in &task.fronts {
        let (pivots, border) = front.size();
        most = most.max(updates.iter().sum::<usize>() + (pivots + border).pow(2));
        updates.truncate(updates.len() - front.children);
        updates.push(border * border);
    }
    most
}

pub(super) fn scratch_for(task: &Task) -> MemBuffer {
    let most = task.fronts.iter().map(|front| front.size().0).max().unwrap_or(0);
    MemBuffer::new(cholesky_in_place_scratch::<f64>(most, Par::Seq, Default::default()))
}

/// Starts a front with the matrix's own entries in its pivots' columns.
pub(super) fn gather(front: &Front, matrix: &Matrix, dense: &mut [f64]) {
    let (pattern, dimension) = (&*matrix.pattern, front.dimension());
    (0..dimension).for_each(|column| dense[column * dimension + (column & !1)..(column + 1) * dimension].fill(0.0));
    for (rank, columns) in front.pivots.clone().zip(dense.chunks_exact_mut(2 * dimension.max(1))) {
        let entries = pattern.column(rank);
        for (&[top, bottom], &place) in matrix.blocks[entries.clone()].iter().zip(&pattern.places[entries]) {
            let row = 2 * place as usize;
            (columns[row], columns[row + 1], columns[dimension + row], columns[dimension + row + 1]) =
                (top[0], bottom[0], top[1], bottom[1]);
        }
    }
}

/// Adds what a child has left on its border, whose nodes are at `places` in a front of some `dimension`.
pub(super) fn add_update(update: &[f64], places: &[u32], dense: &mut [f64], dimension: usize) {
    for (column, source) in update.chunks_exact(2 * places.len().max(1)).enumerate() {
        let target =
            dense[(2 * places[column / 2] as usize + column % 2) * dimension..][..dimension].as_chunks_mut::<2>().0;
        for (&[x, y], &place) in source.as_chunks::<2>().0.iter().zip(places).skip(column / 2) {
            let sum = &mut target[place as usize];
            *sum = [sum[0] + x, sum[1] + y];
        }
    }
}

/// Leaves Cholesky's L in the pivots' columns, and the Schur complement in the rest.
pub(super) fn eliminate(front: &Front, dense: &mut [f64], scratch: &mut MemBuffer) -> Result<(), Singular> {
    let (pivots, border) = front.size();
    if pivots == 0 {
        return Ok(());
    }
    let (mut head, _, mut below, rest) =
        MatMut::from_column_major_slice_mut(dense, pivots + border, pivots + border).split_at_mut(pivots, pivots);
    cholesky_in_place(head.rb_mut(), Default::default(), Par::Seq, MemStack::new(scratch), Default::default())
        .map_err(|_| Singular)?;
    solve_lower_triangular_in_place(head.rb(), below.rb_mut().transpose_mut(), Par::Seq);
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    matmul(rest, lower, Accum::Add, below.rb(), whole, below.rb().transpose(), whole, -1.0, Par::Seq);
    Ok(())
}

/// Moves the Schur complement of the front at `start` of the stack down to `target`, where its parent will find it.
pub(super) fn keep_update(front: &Front, stack: &mut [f64], start: usize, target: usize) {
    let (pivots, border) = front.size();
    for column in 0..border {
        let (source, first) = (start + (pivots + column) * (pivots + border) + pivots, column & !1);
        stack.copy_within(source + first..source + border, target + column * border + first);
    }
}
