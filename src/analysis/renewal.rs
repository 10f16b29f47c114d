//! When the iteration forms its matrix again. It counts, and never times, so that a run repeats to the bit.

use crate::archive::sections::Age;
use crate::model::{Solver, TangentPolicy};

/// Forming and factorising a matrix costs about this many iterations, at any size. The adaptive policy does it
/// when it expects to save more than that.
const FACTORIZATION_COST: f64 = 30.0;

/// The iterations on one factor from which its rate of convergence is judged.
const JUDGED_AFTER: usize = 6;

/// The same for the factor that a dynamic step starts on. Its secants settle most of which points yield, and more
/// cheaply than tangents would.
const DYNAMIC_JUDGED_AFTER: usize = 12;

/// A dynamic step should end within this many iterations. The secants slow down as they go in soil that has lost its
/// stress, so their rate promises too much.
const DYNAMIC_ALLOWANCE: f64 = 32.0;

/// A tangent saves nothing if no more iterations than this remain.
const FEWEST_SAVED: f64 = 5.0;

/// The points of a slow dynamic step change between yielding and unloading, so a tangent serves only once. Newton's
/// method usually ends such a step in a few iterations. After this many, the secants are given their turn again.
const MOST_NEWTON_ITERATIONS: usize = 16;

/// What one step's iteration has shown of the factor that it uses.
pub(super) struct Renewal {
    policy: TangentPolicy,
    max_iterations: usize,
    is_dynamic: bool,
    /// How many have been formed in this step.
    tangents: usize,
    /// The iterations on the present factor, and the residual after the first of them.
    age: usize,
    opening_residual: f64,
}

impl Renewal {
    pub fn new(solver: &Solver, is_dynamic: bool) -> Renewal {
        let Solver { tangent: policy, max_iterations, .. } = *solver;
        Renewal { policy, max_iterations, is_dynamic, tangents: 0, age: 0, opening_residual: 0.0 }
    }

    /// Whether to form the tangent after an `iteration` that left `residual`. It is not `comparable` if it started
    /// from an elastic trial.
    pub fn is_due(&mut self, iteration: usize, residual: f64, target: f64, comparable: bool) -> bool {
        self.age += 1;
        if self.age == 1 {
            self.opening_residual = residual;
        }
        let is_due = match self.policy {
            TangentPolicy::EachIteration => true,
            TangentPolicy::EachStep => !comparable,
            TangentPolicy::Never => false,
            TangentPolicy::Adaptive => self.is_too_slow(iteration, residual, target),
        };
        if is_due {
            self.age = 0;
            self.tangents += 1;
        }
        is_due
    }

    /// The matrix has been formed again for another reason.
    pub fn start_again(&mut self) {
        self.age = 0;
    }

    fn is_too_slow(&self, iteration: usize, residual: f64, target: f64) -> bool {
        let mut allowed = FACTORIZATION_COST.min(0.5 * (self.max_iterations - iteration) as f64);
        let mut judged_after = JUDGED_AFTER;
        if self.is_dynamic && self.tangents == 0 {
            allowed = allowed.min((DYNAMIC_ALLOWANCE - iteration as f64).max(FEWEST_SAVED));
            judged_after = DYNAMIC_JUDGED_AFTER.min(JUDGED_AFTER.max(self.max_iterations / 4));
        } else if self.is_dynamic && self.tangents < MOST_NEWTON_ITERATIONS {
            return true;
        }
        let rate = (self.opening_residual / residual).ln() / (self.age - 1).max(1) as f64;
        self.age >= judged_after && (residual / target).ln() > allowed * rate
    }
}

/// Counts a step that took some `iterations` and changed the shape by some `drift`. Says whether the matrix has now
/// outlived its shape: whether the step was dearer than the mean of those that it has served, with its own cost.
/// The compliance of each of the interfaces' `springs` costs about an iteration too.
pub(super) fn has_outlived_its_shape(age: &mut Age, iterations: usize, drift: f64, springs: usize) -> bool {
    /// With less than this, the shape is not what has slowed the iteration.
    const LEAST_DRIFT: f64 = 2e-3;
    *age = Age { steps: age.steps + 1, iterations: age.iterations + iterations, drift: age.drift + drift };
    let cost = FACTORIZATION_COST + (age.iterations + springs) as f64;
    age.drift > LEAST_DRIFT && (iterations * age.steps) as f64 > cost
}

/// Whether a matrix is too far from a shape to start a step on, when that has changed by `drift` since the last one.
/// Inertia keeps a dynamic step's nearer, since it does not turn.
pub(super) fn is_far_from_its_shape(age: &Age, drift: f64, is_dynamic: bool) -> bool {
    age.drift + drift > if is_dynamic { 0.3 } else { 0.02 }
}
