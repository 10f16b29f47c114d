//! The iteration that brings one step into equilibrium: modified Newton–Raphson on a factor that is kept.

use std::time::Instant;

use super::Statistics;
use super::inverse::Inverse;
use super::newmark::TrialStep;
use super::renewal::{Renewal, has_outlived_its_shape, is_far_from_its_shape};
use crate::archive::Numbers;
use crate::archive::sections::Iteration;
use crate::assembly::{CellFailure, RESIDUAL_STIFFNESS, Response, Stiffness, System, Weights};
use crate::linalg::vector::{add_scaled, dot, norm, update};
use crate::model::{Solver, TangentPolicy};

/// A move has overshot if the work of the residual along it has reversed by more than this fraction.
const OVERSHOOT: f64 = 0.8;

/// A move has turned something too far for its matrix if the stretching from that does this share of the move's work.
/// Drawing it back would leave a thin wall to creep round. Newton's method on the new shape takes the stretching out.
const OVERTURN: f64 = 0.3;

/// In one step. After that many, the line search is given its turn.
const MOST_OVERTURNS: usize = 12;

/// In a dynamic stage the reference force is at most this many times the forces that are still acting.
const LARGEST_REFERENCE_RATIO: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    Point(CellFailure),
    /// The matrix is not positive definite.
    Singular,
    /// It found an equilibrium, but the shape changed too much in the step for that to be the right one.
    TooLong,
    Unconverged {
        /// The one with the largest residual.
        unknown: usize,
        /// The residual's norm over the reference force.
        ratio: f64,
        /// The last increment's norm over that of the first iteration.
        growth: f64,
    },
}

/// How one attempt at a step iterates.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub tangent: TangentPolicy,
    pub iterations: usize,
    /// The share of its elastic stiffness that a point's tangent keeps.
    residual_stiffness: f64,
}

impl Effort {
    pub fn of(solver: &Solver) -> Effort {
        Effort { tangent: solver.tangent, iterations: solver.max_iterations, residual_stiffness: RESIDUAL_STIFFNESS }
    }

    /// With tangents as soft as those of sand that flows at its free surface.
    pub fn by_newton(self) -> Effort {
        Effort { tangent: TangentPolicy::EachIteration, residual_stiffness: 1e-10, ..self }
    }

    pub fn on_elastic_matrix(self, iterations: usize) -> Effort {
        Effort { tangent: TangentPolicy::Never, iterations, ..self }
    }
}

pub(super) struct Equilibrium {
    /// Its tangent and its iterations are those of the last [`Effort`].
    solver: Solver,
    inverse: Inverse,
    /// Where the elastic factor waits while a dynamic step uses tangents. Only a model with interfaces has one, since
    /// their compliance costs several times as much to form again as the factor does.
    spare: Option<Inverse>,
    has_set_aside: bool,
    internal: Vec<f64>,
    /// At the last trial, and at the one before.
    residuals: [Vec<f64>; 2],
    direction: Vec<f64>,
    /// The largest norm of the loads or the reactions so far. Measured against it, a load that has returned to zero
    /// still converges. It is lowered when it has come to dwarf all that acts, as after a jolt.
    reference_force: f64,
    /// The size of the mesh.
    size: f64,
    pub statistics: Statistics,
}

/// The norms of a trial's residual and of its reactions.
#[derive(Clone, Copy)]
struct Norms {
    residual: f64,
    reactions: f64,
}

/// What one iteration did.
struct Move {
    norms: Norms,
    /// Of the direction.
    scale: f64,
    has_overturned: bool,
}

impl Equilibrium {
    pub fn new(system: &System, solver: Solver) -> Equilibrium {
        let zeros = || vec![0.0; system.pattern.unknowns()];
        let inverse = || Inverse::new(&system.pattern, system.contact.len(), solver.linear_solver);
        Equilibrium {
            solver,
            inverse: inverse(),
            spare: (!system.contact.springs().is_empty()).then(inverse),
            has_set_aside: false,
            internal: zeros(),
            residuals: [zeros(), zeros()],
            direction: zeros(),
            reference_force: 0.0,
            size: system.size(),
            statistics: Statistics::default(),
        }
    }

    pub fn hold(&mut self, is_held: Vec<bool>) {
        if let Some(spare) = &mut self.spare {
            spare.hold(is_held.clone());
        }
        self.inverse.hold(is_held);
    }

    pub fn forget_matrix(&mut self) {
        self.inverse.formed = None;
    }

    pub fn held(&self) -> &[usize] {
        self.inverse.held()
    }

    /// The internal, damping and inertia forces of the last trial.
    pub fn last_forces(&self) -> &[f64] {
        &self.internal
    }

    /// What the last trial left out of balance, with zeros where an unknown is held.
    pub fn residual(&self) -> &[f64] {
        &self.residuals[0]
    }

    pub fn form(&mut self, system: &System, weights: Weights, stiffness: Stiffness) -> Result<(), Failure> {
        self.inverse.form(system, (weights, stiffness), &mut self.statistics)
    }

    /// What the next step's iteration starts from.
    pub fn save(&self) -> Iteration {
        Iteration {
            internal_forces: Numbers::of(&self.internal),
            reference_force: self.reference_force,
            matrix: self.inverse.save(),
        }
    }

    pub fn restore(&mut self, system: &System, stored: &Iteration) -> crate::error::Result<()> {
        stored.internal_forces.copy_to(&mut self.internal)?;
        self.reference_force = stored.reference_force;
        self.inverse.restore(system, stored.matrix.as_ref())?;
        self.statistics.factor_bytes = self.inverse.factor_bytes();
        Ok(())
    }

    /// Lowers the reference force to the forces of the last trial, so that new loads are not judged by old ones.
    pub fn forget_past_forces(&mut self, system: &System) {
        self.reference_force = self.reference_force.min(system.solid.force_norm());
    }

    /// Forms the tangent matrix, or the elastic one if the linear solver cannot factorise that.
    fn form_tangent(&mut self, system: &System, weights: Weights) -> Result<(), Failure> {
        self.form(system, weights, Stiffness::Tangent).or_else(|_| self.form(system, weights, Stiffness::Elastic))
    }

    /// Forms the matrix again because the shape has changed.
    fn form_on_new_shape(&mut self, system: &System, weights: Weights) -> Result<(), Failure> {
        let wants_tangent = match self.solver.tangent {
            TangentPolicy::Never => false,
            TangentPolicy::Adaptive => !weights.is_dynamic_step() || self.has_set_aside,
            TangentPolicy::EachStep | TangentPolicy::EachIteration => true,
        };
        if wants_tangent { self.form_tangent(system, weights) } else { self.form(system, weights, Stiffness::Elastic) }
    }

    /// Counts a step that has been accepted after some `iterations` against a matrix of a past shape.
    pub fn age_matrix(&mut self, system: &System, iterations: usize) {
        let Some(age) = &mut self.inverse.age else { return };
        if has_outlived_its_shape(age, iterations, system.solid.shape_change().drift(), system.contact.len()) {
            self.forget_matrix();
        }
    }

    /// Solves with the matrix that was formed last.
    pub fn apply_inverse(&mut self, vector: &mut [f64]) {
        self.inverse.solve(vector);
    }

    pub fn internal_forces(
        &mut self,
        system: &mut System,
        step: &TrialStep,
        response: Response,
    ) -> Result<(), Failure> {
        let clock = Instant::now();
        let outcome = system.internal_forces(step.trial(), response, &mut self.internal);
        self.statistics.seconds.element_forces += clock.elapsed().as_secs_f64();
        outcome.map_err(Failure::Point)
    }

    /// Changes the acceleration of a step of no length so that its forces balance `loads`.
    pub fn balance_acceleration(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
    ) -> Result<(), Failure> {
        if self.form_residual(system, step, loads, Response::Elastic)?.residual <= 1e-13 * norm(loads) {
            return Ok(());
        }
        self.form(system, Weights::MASS, Stiffness::Elastic)?;
        self.inverse.solve(&mut self.residuals[0]);
        add_scaled(&mut step.acceleration, 1.0, &self.residuals[0]);
        self.internal_forces(system, step, Response::Elastic)
    }

    /// Leaves the out-of-balance force of a trial in `residuals[0]`, with zeros where an unknown is held.
    fn form_residual(
        &mut self,
        system: &mut System,
        step: &TrialStep,
        loads: &[f64],
        response: Response,
    ) -> Result<Norms, Failure> {
        self.internal_forces(system, step, response)?;
        let residual = &mut self.residuals[0];
        update(residual, [loads, &self.internal], |_, [load, internal]| load - internal);
        if response == Response::Actual {
            system.add_following(&step.increment, residual);
        }
        let reactions: f64 =
            self.inverse.held().iter().map(|&unknown| std::mem::take(&mut residual[unknown]).powi(2)).sum();
        let norms = Norms { residual: norm(residual), reactions: reactions.sqrt() };
        if (norms.residual + norms.reactions).is_finite() {
            Ok(norms)
        } else {
            Err(self.unconverged(f64::INFINITY, f64::INFINITY))
        }
    }

    fn unconverged(&self, ratio: f64, growth: f64) -> Failure {
        let size = |unknown: &usize| self.residuals[0][*unknown].abs();
        Failure::Unconverged {
            unknown: (0..self.direction.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0),
            ratio,
            growth,
        }
    }

    /// Corrects `step` until its forces balance `loads`. The materials answer its first guess by `first_response`.
    pub fn solve(
        &mut self,
        effort: Effort,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        first_response: Response,
    ) -> Result<(), Failure> {
        (self.solver.tangent, self.solver.max_iterations) = (effort.tangent, effort.iterations);
        system.solid.residual_stiffness = effort.residual_stiffness;
        let outcome = self.iterate(system, step, loads, first_response);
        system.solid.residual_stiffness = RESIDUAL_STIFFNESS;
        let is_tangent = self.inverse.formed.is_some_and(|formed| formed.1 == Stiffness::Tangent);
        if let Some(elastic) = self.spare.as_mut().filter(|_| self.has_set_aside) {
            std::mem::swap(&mut self.inverse, elastic);
            self.has_set_aside = false;
        } else if is_tangent && (outcome.is_err() || self.returns_to_elastic(step.weights)) {
            self.inverse.formed = None;
        }
        outcome
    }

    /// A dynamic step that needs a tangent has points that yield and unload by turns. The next has others, and a matrix
    /// that is too soft for them is worse than the elastic one.
    fn returns_to_elastic(&self, weights: Weights) -> bool {
        self.solver.tangent == TangentPolicy::Adaptive && weights.is_dynamic_step()
    }

    fn set_elastic_aside(&mut self, weights: Weights) {
        let is_wanted = self.returns_to_elastic(weights) && !self.has_set_aside;
        if let Some(spare) = self.spare.as_mut().filter(|_| is_wanted) {
            spare.needs_double = self.inverse.needs_double;
            std::mem::swap(&mut self.inverse, spare);
            self.has_set_aside = true;
        }
    }

    fn iterate(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        first_response: Response,
    ) -> Result<(), Failure> {
        let mut norms = self.form_residual(system, step, loads, first_response)?;
        let is_far =
            |age| is_far_from_its_shape(age, system.solid.shape_change().drift(), step.weights.is_dynamic_step());
        let is_stale = self.inverse.age.as_ref().is_some_and(is_far);
        if first_response == Response::Elastic {
            if is_stale || self.inverse.formed != Some((step.weights, Stiffness::Elastic)) {
                self.form(system, step.weights, Stiffness::Elastic)?;
            }
        } else if matches!(self.solver.tangent, TangentPolicy::EachStep | TangentPolicy::EachIteration) {
            self.form_tangent(system, step.weights)?;
        } else if is_stale {
            self.form_on_new_shape(system, step.weights)?;
        } else if self.inverse.formed.is_none_or(|formed| formed.0 != step.weights) {
            self.form(system, step.weights, Stiffness::Elastic)?;
        }
        self.inverse.begin_step();
        let load_norm = norm(loads);
        let (known_force, first_residual) = (self.reference_force.max(load_norm), norms.residual);
        let mut renewal = Renewal::new(&self.solver, step.weights.is_dynamic_step());
        let (mut first_size, mut overturns, mut is_stretched) = (0.0, 0, is_stale);
        for iteration in 0..self.solver.max_iterations {
            let is_comparable = iteration > 0 || first_response == Response::Actual;
            let before = norms.residual;
            let moved = self.correct(system, step, loads, is_comparable, overturns < MOST_OVERTURNS)?;
            let scale = moved.scale;
            norms = moved.norms;
            let reference = known_force.max(norms.reactions);
            // A body that is moved rigidly feels no force at all, and rounding limits what can be asked of any.
            let target = (self.solver.tolerance * reference).max(1e-11 * first_residual);
            let is_stalled = norms.residual > 0.5 * before;
            if norms.residual <= target || self.is_rounding(step, scale, norms.residual, reference, is_stalled) {
                self.remember_reference(system, step, reference, load_norm.max(norms.reactions));
                return Ok(());
            }
            if iteration == 0 {
                first_size = norm(&step.increment);
            }
            // A tangent that was formed on the stretching has the stiffness of that, and serves only to take it out.
            let is_tangent = self.inverse.formed.is_some_and(|formed| formed.1 == Stiffness::Tangent);
            let was_stretched = std::mem::replace(&mut is_stretched, moved.has_overturned);
            if moved.has_overturned || (was_stretched && is_tangent) {
                overturns += usize::from(moved.has_overturned);
                self.form_on_new_shape(system, step.weights)?;
                renewal.start_again();
            } else if renewal.is_due(iteration, norms.residual, target, is_comparable) {
                self.set_elastic_aside(step.weights);
                self.form_tangent(system, step.weights)?;
            } else if is_comparable {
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
        let has_run_away = super::unconverged::largest(&step.increment).0 > self.size;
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

    /// One iteration: a solve, and a move along its direction. A move that overshoots is drawn back by a line search,
    /// which needs a starting residual that is `comparable` with the later ones.
    fn correct(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        comparable: bool,
        may_overturn: bool,
    ) -> Result<Move, Failure> {
        const MOST_SEARCHES: usize = 8;
        self.statistics.iterations += 1;
        self.residuals.swap(0, 1);
        update(&mut self.direction, [&self.residuals[1]], |_, [residual]| residual);
        let springs = if comparable { system.contact.springs() } else { &[] };
        self.inverse.apply(springs, &mut self.direction, &mut self.statistics);
        step.correct(1.0, &self.direction);
        let mut norms = self.form_residual(system, step, loads, Response::Actual)?;
        let mut scale = 1.0;

        let (opening, closing) = (dot(&self.direction, &self.residuals[1]), dot(&self.direction, &self.residuals[0]));
        let has_overturned = may_overturn && system.solid.shape_change().stretching_work > OVERTURN * opening.abs();
        if !has_overturned && comparable && opening > 0.0 && closing < -OVERSHOOT * opening {
            // Regula falsi. Each end of the bracket is a scale, and the work of the residual there.
            let (mut short, mut long) = ((0.0, opening), (1.0, closing));
            for _ in 0..MOST_SEARCHES {
                let next = short.0 + (long.0 - short.0) * (short.1 / (short.1 - long.1)).clamp(0.1, 0.9);
                step.correct(next - scale, &self.direction);
                scale = next;
                norms = self.form_residual(system, step, loads, Response::Actual)?;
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
