//! What a factorisation must do.

use super::Matrix;
use super::vector::add_scaled;

/// How a factor is stored. It is always computed in double precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    Double,
    /// Mostly single, which at least halves what a solve must read. A solve is then right to about 1e-6.
    Mixed,
}

impl Precision {
    /// The share of a right-hand side that is lost in the rounding of a solve.
    pub(super) fn rounding(self) -> f64 {
        if self == Precision::Mixed { f32::EPSILON.into() } else { f64::EPSILON }
    }
}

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
