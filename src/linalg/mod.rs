//! Sparse symmetric matrices with two unknowns to a node: their ordering, factorisation, solves and modes.
//!
//! This is the only code that names faer. Unknown `2 n` is node `n`'s x, and `2 n + 1` is its y.

mod cholesky;
mod eigen;
mod matrix;
pub(crate) mod vector;

pub(crate) use cholesky::Cholesky;
pub(crate) use eigen::{Eigenpair, largest_eigenpairs};
pub(crate) use matrix::{Block, Matrix, Pattern};
