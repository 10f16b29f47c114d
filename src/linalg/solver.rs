//! The linear solver: what a factorisation must do, and which one takes which matrix.

use std::sync::Arc;

use super::pivoted::{Ldlt, Lu};
use super::vector::add_scaled;
use super::{Cholesky, Matrix, Pattern, Precision};

/// A matrix has no factor of the kind that was asked for. For Cholesky's, it is not positive definite.
#[derive(Debug)]
pub(crate) struct Singular;

/// A factorisation that is kept from one solve to the next. Every matrix that it is given has the same pattern.
pub(crate) trait Factor: Send + Sync {
    /// `precision` is the least that will do. After a failure there is nothing to solve with.
    fn factorize(&mut self, matrix: &Matrix, precision: Precision) -> Result<(), Singular>;

    /// Turns a right-hand side into the solution.
    fn solve(&mut self, vector: &mut [f64]);

    /// The same, but to save time it may leave a residual whose norm is up to about an `allowance`.
    fn solve_within(&mut self, vector: &mut [f64], _allowance: f64) {
        self.solve(vector);
    }

    /// The same for loads on the pattern's watched nodes alone. The solution need be right only at those.
    fn solve_watched(&mut self, vector: &mut [f64]) {
        self.solve(vector);
    }

    /// Goes as far with a solve as makes it right at the watched nodes.
    fn begin_solve(&mut self, vector: &mut [f64], allowance: f64) {
        self.solve_within(vector, allowance);
    }

    /// Turns `more` loads, on the watched nodes alone, into the whole solution for those and the ones that were
    /// `begun` with, given what that left.
    fn finish_solve(&mut self, more: &mut [f64], begun: &[f64]) {
        self.solve(more);
        add_scaled(more, 1.0, begun);
    }
}

/// How a matrix that may be indefinite or unsymmetric is factorised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Factorization {
    /// Its symmetric part, if that is positive definite.
    Cholesky,
    /// Its symmetric part.
    Ldlt,
    /// The whole of it.
    Lu,
}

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
