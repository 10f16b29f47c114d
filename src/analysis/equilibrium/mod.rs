//! What brings one step into equilibrium: modified Newton–Raphson on a factor that is kept.

mod forming;
mod iteration;

use std::time::Instant;

use super::Statistics;
use super::inverse::Inverse;
use super::newmark::TrialStep;
use crate::archive::Numbers;
use crate::archive::sections::Iteration;
use crate::assembly::{CellFailure, Changes, RESIDUAL_STIFFNESS, Response, Stiffness, System, Trial, Weights};
use crate::linalg::vector::{add_scaled, norm, update};
use crate::linalg::{Matrix, Precision, Singular};
use crate::model::{Solver, TangentPolicy};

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

impl From<Singular> for Failure {
    fn from(_: Singular) -> Failure {
        Failure::Singular
    }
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
    /// Those of the last step. It is a guess that saves time, and changes no result.
    usual_iterations: usize,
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

impl Equilibrium {
    pub fn new(system: &System, solver: Solver) -> Equilibrium {
        let zeros = || vec![0.0; system.pattern.unknowns()];
        let inverse = || Inverse::new(system, solver.linear_solver);
        Equilibrium {
            solver,
            inverse: inverse(),
            spare: (!system.contact.springs().is_empty()).then(inverse),
            has_set_aside: false,
            internal: zeros(),
            residuals: [zeros(), zeros()],
            direction: zeros(),
            reference_force: 0.0,
            usual_iterations: 0,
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
        Ok(self.inverse.form(system, (weights, stiffness), &mut self.statistics)?)
    }

    /// Forms the matrix of the natural modes. It counts among no statistics.
    pub fn form_bonded(&mut self, system: &System, weights: Weights, precision: Precision) -> Result<(), Failure> {
        Ok(self.inverse.form_bonded(system, weights, precision)?)
    }

    /// The one that was formed last.
    pub fn matrix(&self) -> &Matrix {
        self.inverse.matrix()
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
        self.form_forces(system, (step.trial(), Changes::Any), response)
    }

    fn form_forces(
        &mut self,
        system: &mut System,
        (trial, changes): (Trial, Changes),
        response: Response,
    ) -> Result<(), Failure> {
        let clock = Instant::now();
        let outcome = system.internal_forces(trial, response, changes, &mut self.internal);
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
        let norms = self.form_residual(system, (step.trial(), Changes::Any), loads, Response::Elastic)?;
        if norms.residual <= 1e-13 * norm(loads) {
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
        (trial, changes): (Trial, Changes),
        loads: &[f64],
        response: Response,
    ) -> Result<Norms, Failure> {
        self.form_forces(system, (trial, changes), response)?;
        let residual = &mut self.residuals[0];
        update(residual, [loads, &self.internal], |_, [load, internal]| load - internal);
        if response == Response::Actual {
            system.add_following(trial.increment, residual);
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
        let outcome = self.narrow_if_laborious().and_then(|()| self.iterate(system, step, loads, first_response));
        system.solid.residual_stiffness = RESIDUAL_STIFFNESS;
        system.solid.trials_are_fleeting = false;
        self.close_matrix(step.weights, outcome.is_err());
        outcome
    }
}
