//! A small dense system of changing size, solved by LU in room that is set aside once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef, Par};

pub(crate) struct DenseLu {
    size: usize,
    /// By columns.
    factors: Vec<f64>,
    /// The matrix's row for each row of the factors, and the inverse of that.
    permutations: [Vec<usize>; 2],
    solution: Vec<f64>,
    scratch: MemBuffer,
}

impl DenseLu {
    /// For up to `capacity` unknowns.
    pub fn new(capacity: usize) -> DenseLu {
        DenseLu {
            size: 0,
            factors: vec![0.0; capacity * capacity],
            permutations: [vec![0; capacity], vec![0; capacity]],
            solution: vec![0.0; capacity],
            scratch: MemBuffer::new(lu_in_place_scratch::<usize, f64>(
                capacity,
                capacity,
                Par::Seq,
                Default::default(),
            )),
        }
    }

    /// `fill` is given the index of each column, and its entries to set.
    pub fn factorize(&mut self, size: usize, mut fill: impl FnMut(usize, &mut [f64])) {
        self.size = size;
        if size == 0 {
            return;
        }
        let entries = &mut self.factors[..size * size];
        entries.chunks_exact_mut(size).enumerate().for_each(|(index, column)| fill(index, column));
        let [rows, inverse] = self.permutations.each_mut().map(|permutation| &mut permutation[..size]);
        let matrix = MatMut::from_column_major_slice_mut(entries, size, size);
        lu_in_place(matrix, rows, inverse, Par::Seq, MemStack::new(&mut self.scratch), Default::default());
    }

    /// The solution for the right-hand side that has these entries. It is not finite if the matrix is singular.
    pub fn solve(&mut self, right_side: impl Fn(usize) -> f64) -> &[f64] {
        let size = self.size;
        let solution = &mut self.solution[..size];
        solution.iter_mut().zip(&self.permutations[0]).for_each(|(entry, &row)| *entry = right_side(row));
        let factors = MatRef::from_column_major_slice(&self.factors[..size * size], size, size);
        let mut column = MatMut::from_column_major_slice_mut(solution, size, 1);
        solve_unit_lower_triangular_in_place(factors, column.rb_mut(), Par::Seq);
        solve_upper_triangular_in_place(factors, column, Par::Seq);
        solution
    }
}
