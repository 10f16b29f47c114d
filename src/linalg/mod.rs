//! Sparse matrices with two unknowns to a node: their ordering, factorisation, solves and modes.
//!
//! This is the only code that names faer, which does the dense work and the factorisations that pivot. Unknown `2 n`
//! is node `n`'s x, and `2 n + 1` is its y.

mod cholesky;
mod dense;
mod dissection;
mod eigen;
mod factor;
mod frontal;
mod matrix;
mod pack;
mod panels;
mod pattern;
mod pencil;
mod pivoted;
mod solver;
#[cfg(test)]
mod tests;
mod tiles;
pub(crate) mod vector;

pub(crate) use cholesky::Cholesky;
pub(crate) use dense::DenseLu;
pub(crate) use eigen::{Eigenpair, largest_eigenpairs};
pub(crate) use factor::{Factor, Precision, Singular};
pub(crate) use matrix::{Block, Columns, Factorization, Matrix};
pub(crate) use pattern::Pattern;
pub(crate) use pencil::Pencil;
pub(crate) use solver::{LinearSolver, MatrixKind};
