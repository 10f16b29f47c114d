//! The iterations of one step: each move, its line search, and when to stop.

use super::{Equilibrium, Failure, Norms};
use crate::analysis::newmark::TrialStep;
use crate::analysis::renewal::Renewal;
use crate::analysis::unconverged::largest;
use crate::assembly::{Changes, Response, System};
use crate::linalg::vector::{dot, norm, update};
use crate::model::TangentPolicy;

/// A move has overshot if the work of the residual along it has reversed by more than this fraction.
const OVERSHOOT: f64 = 0.8;

/// A move has turned something too far for its matrix if the stretching from that does this share of the move's work.
/// Drawing it back would leave a thin wall to creep round. Newton's method on the new shape takes the stretching out.
const OVERTURN: f64 = 0.3;

/// In one step. After that many, the line search is given its turn.
const MOST_OVERTURNS: usize = 12;

/// In a dynamic stage the reference force is at most this many times the forces that are still acting.
const LARGEST_REFERENCE_RATIO: f64 = 100.0;

/// After a step's first iteration, a solve may pass over what has converged, up to these shares of the residual that is
/// sought and of the one that there is. What it leaves stays in the residual, and is judged with the rest.
const ALLOWED_OF_TARGET: f64 = 0.25;
const ALLOWED_OF_RESIDUAL: f64 = 0.1;

/// Whether the secant of a step's first move, which took the residual from `before` to `after`, is worth keeping.
///
/// A move that removed nearly all of it met little but what the matrix knows. If many more are to come, it saves none of
/// them, and spreads each over all that it reached itself.
fn is_first_move_telling([before, after]: [f64; 2], target: f64, system: &System) -> bool {
    const LEAST_SHARE_LEFT: f64 = 0.05;
    const NEAR_TARGET: f64 = 300.0;
    after > LEAST_SHARE_LEFT * before || after < NEAR_TARGET * target || !system.contact.springs().is_empty()
}

/// How one iteration goes about it.
#[derive(Clone, Copy)]
struct Manner {
    /// Whether it starts from a trial that the materials answered by their own laws, as a line search needs.
    is_comparable: bool,
    may_overturn: bool,
    /// The norm of the residual that its solve may leave.
    allowance: f64,
}

/// What one iteration did.
struct Move {
    norms: Norms,
    /// Of the direction.
    scale: f64,
    has_overturned: bool,
}

impl Equilibrium {
    pub(super) fn iterate(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        first_response: Response,
    ) -> Result<(), Failure> {
        let may_be_fleeting = matches!(self.solver.tangent, TangentPolicy::Adaptive | TangentPolicy::Never);
        system.solid.trials_are_fleeting = may_be_fleeting;
        let mut norms = self.form_residual(system, step.opening_trial(), loads, first_response)?;
        let is_stale = self.open_matrix(system, step.weights, first_response)?;
        self.inverse.begin_step();
        let load_norm = norm(loads);
        let (known_force, first_residual) = (self.reference_force.max(load_norm), norms.residual);
        let mut renewal = Renewal::new(&self.solver, step.weights.is_dynamic_step());
        let (mut first_size, mut overturns, mut is_stretched) = (0.0, 0, is_stale);
        let mut allowance = 0.0;
        for iteration in 0..self.solver.max_iterations {
            let is_comparable = iteration > 0 || first_response == Response::Actual;
            let before = norms.residual;
            let is_far_from_the_end = iteration + 1 < self.usual_iterations;
            system.solid.trials_are_fleeting = may_be_fleeting && is_far_from_the_end;
            let manner = Manner { is_comparable, may_overturn: overturns < MOST_OVERTURNS, allowance };
            let moved = self.correct(system, step, loads, manner)?;
            let scale = moved.scale;
            norms = moved.norms;
            let reference = known_force.max(norms.reactions);
            // A body that is moved rigidly feels no force at all, and rounding limits what can be asked of any.
            let target = (self.solver.tolerance * reference).max(1e-11 * first_residual);
            let is_stalled = norms.residual > 0.5 * before;
            if norms.residual <= target || self.is_rounding(step, scale, norms.residual, reference, is_stalled) {
                self.usual_iterations = iteration + 1;
                self.remember_reference(system, step, reference, load_norm.max(norms.reactions));
                return Ok(());
            }
            allowance = (ALLOWED_OF_TARGET * target).min(ALLOWED_OF_RESIDUAL * norms.residual);
            if iteration == 0 {
                first_size = norm(&step.increment);
            }
            // A tangent that was formed on the stretching has the stiffness of that, and serves only to take it out.
            let was_stretched = std::mem::replace(&mut is_stretched, moved.has_overturned);
            if moved.has_overturned || (was_stretched && self.has_tangent()) {
                overturns += usize::from(moved.has_overturned);
                self.form_on_new_shape(system, step.weights)?;
                renewal.start_again();
            } else if renewal.is_due(iteration, norms.residual, target, is_comparable) {
                self.set_elastic_aside(step.weights);
                system.solid.recall(step.trial()).map_err(Failure::Point)?;
                self.form_tangent(system, step.weights)?;
            } else if is_comparable
                && (iteration > 0 || is_first_move_telling([before, norms.residual], target, system))
            {
                let [after, before] = &self.residuals;
                self.inverse.secants.learn(scale, &self.direction, [before, after], system.contact.springs());
            }
        }
        Err(self.unconverged(norms.residual / known_force.max(norms.reactions), norm(&step.increment) / first_size))
    }

    /// Whether the `residual` is only what rounding leaves. In a slender part the forces within an element dwarf the
    /// loads, and so does their rounding; then it is the last correction, of some `scale`, that must be small.
    fn is_rounding(&self, step: &TrialStep, scale: f64, residual: f64, reference: f64, is_stalled: bool) -> bool {
        /// A body that runs away also has a large rounding error, so more than this is never put down to it.
        const LARGEST_RATIO: f64 = 1e-2;
        if !is_stalled || residual > LARGEST_RATIO * reference {
            return false;
        }
        let change = scale * norm(&self.direction) / norm(&step.increment);
        if change < 1e-12 && residual <= 1e-6 * reference {
            return true;
        }
        let has_run_away = largest(&step.increment).0 > self.size;
        !has_run_away
            && change <= self.solver.tolerance
            && residual <= self.inverse.matrix().rounding_in_product(&step.increment)
    }

    /// Keeps the `reference` force of a step that has converged with `external` loads or reactions.
    fn remember_reference(&mut self, system: &System, step: &TrialStep, reference: f64, external: f64) {
        self.reference_force = reference;
        if step.weights.is_dynamic_step() && reference > LARGEST_REFERENCE_RATIO * external {
            let acting = external.max(system.solid.force_norm());
            self.reference_force = reference.min(LARGEST_REFERENCE_RATIO * acting);
        }
    }

    /// One iteration: a solve, and a move along its direction. A move that overshoots is drawn back by a line search.
    fn correct(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        Manner { is_comparable, may_overturn, allowance }: Manner,
    ) -> Result<Move, Failure> {
        const MOST_SEARCHES: usize = 8;
        self.statistics.iterations += 1;
        self.residuals.swap(0, 1);
        update(&mut self.direction, [&self.residuals[1]], |_, [residual]| residual);
        let springs = if is_comparable { system.contact.springs() } else { &[] };
        self.inverse.apply(springs, &mut self.direction, allowance, &mut self.statistics);
        let (trial, changes) = step.correct(1.0, &self.direction);
        let changes = if is_comparable { changes } else { Changes::Any };
        let mut norms = self.form_residual(system, (trial, changes), loads, Response::Actual)?;
        let mut scale = 1.0;

        let (opening, closing) = (dot(&self.direction, &self.residuals[1]), dot(&self.direction, &self.residuals[0]));
        let has_overturned = may_overturn && system.solid.shape_change().stretching_work > OVERTURN * opening.abs();
        if !has_overturned && is_comparable && opening > 0.0 && closing < -OVERSHOOT * opening {
            // Regula falsi. Each end of the bracket is a scale, and the work of the residual there.
            let (mut short, mut long) = ((0.0, opening), (1.0, closing));
            for _ in 0..MOST_SEARCHES {
                let next = short.0 + (long.0 - short.0) * (short.1 / (short.1 - long.1)).clamp(0.1, 0.9);
                let drawn_back = step.correct(next - scale, &self.direction);
                scale = next;
                norms = self.form_residual(system, drawn_back, loads, Response::Actual)?;
                let work = dot(&self.direction, &self.residuals[0]);
                if work.abs() <= 0.5 * opening {
                    break;
                }
                *(if work > 0.0 { &mut short } else { &mut long }) = (scale, work);
            }
        }
        Ok(Move { norms, scale, has_overturned })
    }
}
