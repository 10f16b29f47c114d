//! The linear solver: which factorisation takes which matrix.

use std::sync::Arc;

use super::pivoted::{Ldlt, Lu};
use super::{Cholesky, Factor, Factorization, Matrix, Pattern, Precision, Singular};

/// What is known of a matrix.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MatrixKind {
    /// Symmetric and positive definite unless the model is a mechanism, as the elastic matrix and the mass are.
    Definite,
    /// Anything, as a tangent is.
    General,
}

/// Solves with the matrix that it factorised last.
///
/// A definite matrix always goes to Cholesky's factor, which is the fastest, and whose failure is what shows a
/// mechanism.
pub(crate) struct LinearSolver {
    cholesky: Cholesky,
    /// For general matrices, unless Cholesky's takes those too.
    pivoted: Option<Box<dyn Factor>>,
    last: MatrixKind,
}

impl LinearSolver {
    pub fn new(pattern: &Arc<Pattern>, factorization: Factorization) -> LinearSolver {
        let pivoted: Option<Box<dyn Factor>> = match factorization {
            Factorization::Cholesky => None,
            Factorization::Ldlt => Some(Box::new(Ldlt::default())),
            Factorization::Lu => Some(Box::new(Lu::default())),
        };
        LinearSolver { cholesky: Cholesky::new(pattern), pivoted, last: MatrixKind::Definite }
    }

    pub fn factorize(&mut self, matrix: &Matrix, kind: MatrixKind, precision: Precision) -> Result<(), Singular> {
        self.last = kind;
        self.factor().factorize(matrix, precision)
    }

    pub fn solve(&mut self, vector: &mut [f64]) {
        self.factor().solve(vector);
    }

    /// The bytes that Cholesky's factor takes.
    pub fn bytes(&self) -> usize {
        self.cholesky.bytes()
    }

    /// The one that was formed last.
    pub fn factor(&mut self) -> &mut dyn Factor {
        match &mut self.pivoted {
            Some(pivoted) if self.last == MatrixKind::General => pivoted.as_mut(),
            _ => &mut self.cholesky,
        }
    }
}
