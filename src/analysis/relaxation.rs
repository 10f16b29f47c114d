//! A static step that the iteration cannot finish, though it has come near.
//!
//! Halving does not help then. Soil that dilates less than its friction angle is unstable in shear, and has no
//! equilibrium close by however short the step is. Cohesionless soil is as soft as it is weak towards a free surface,
//! on every scale. So the last trial is accepted as a state that the soil passes through, and it is left to come to
//! rest from there under the same loads. Yielding on the way is for good, so whatever moves too far unloads and stays.

use super::Analysis;
use super::equilibrium::{Effort, Failure};
use super::unconverged::{GIVING_WAY, largest};
use crate::assembly::{Instant, Response};
use crate::linalg::Factorization;
use crate::linalg::vector::{add_scaled, dot};
use crate::model::TangentPolicy;

/// A trial is near if its residual is at most this share of the reference force.
const NEAR: f64 = 0.02;

/// The same where halving cannot help: in the shortest step, and where a motion drives soil that is unstable in shear.
const NEAR_ENOUGH: f64 = 0.2;

/// Where flow is not associated, the iteration is given this many at a time, for as long as they halve the residual.
const SPELL: usize = 20;

/// A model under given loads has collapsed once it has relaxed by this many times as far as it had moved.
const RUNAWAY: f64 = 10.0;

/// For each of `max_iterations`, the rounds of a relaxation on the elastic matrix.
const ELASTIC_ROUNDS: usize = 200;

/// Those of one by Newton's method.
const NEWTON_ROUNDS: usize = 8;

fn ratio_of(outcome: &Result<(), Failure>) -> f64 {
    match outcome {
        Ok(()) => 0.0,
        Err(Failure::Unconverged { ratio, .. }) => *ratio,
        Err(_) => f64::INFINITY,
    }
}

impl Analysis<'_> {
    fn is_associated(&self) -> bool {
        self.model.materials.iter().all(|material| material.law.is_associated())
    }

    /// Where flow is not associated, the symmetric part of a tangent is no better than the elastic matrix.
    pub(super) fn shuns_tangents(&self) -> bool {
        let solver = &self.model.solver;
        solver.tangent == TangentPolicy::Adaptive && solver.linear_solver != Factorization::Lu && !self.is_associated()
    }

    /// Solves a static step that has been predicted, and accepts it. If it fails, nothing has changed.
    pub(super) fn take_static_step(
        &mut self,
        instant: Instant,
        length: f64,
        first_response: Response,
    ) -> Result<(), Failure> {
        let outcome = self.iterate_statically(first_response);
        let is_shortest =
            length * 2f64.powi(self.model.solver.max_cuts.max(1) as i32) < 1.5 * self.stage().step_length(0);
        let near = if is_shortest || (self.is_driven() && !self.is_associated()) { NEAR_ENOUGH } else { NEAR };
        match outcome {
            Ok(()) => self.accept_if_straight(instant, length)?,
            Err(failure) if self.may_relax(failure, near) => {
                self.relax_or_go_back(instant, length)?;
            }
            Err(failure) => return Err(failure),
        }
        Ok(())
    }

    fn may_relax(&self, failure: Failure, near: f64) -> bool {
        let can_yield = self.model.materials.iter().any(|material| !material.law.is_linear());
        let Failure::Unconverged { ratio, growth, .. } = failure else { return false };
        let is_held = self.is_driven() || growth < GIVING_WAY;
        can_yield && ratio < near && is_held && self.model.solver.max_iterations >= SPELL
    }

    fn iterate_statically(&mut self, first_response: Response) -> Result<(), Failure> {
        let usual = Effort::of(&self.model.solver);
        if self.is_associated() {
            return match self.solve_with(usual, first_response) {
                Err(failure) if usual.tangent != TangentPolicy::Never && self.may_relax(failure, NEAR) => {
                    self.solve_with(usual.by_newton(), Response::Actual)
                }
                outcome => outcome,
            };
        }
        if !self.shuns_tangents() {
            return self.solve_with(usual, first_response);
        }
        let spell = usual.on_elastic_matrix(SPELL.min(usual.iterations));
        let mut outcome = self.solve_with(spell, first_response);
        let mut before = f64::INFINITY;
        for _ in 1..usual.iterations / SPELL {
            if outcome.is_ok() || ratio_of(&outcome) >= 0.5 * before {
                break;
            }
            before = ratio_of(&outcome);
            outcome = self.solve_with(spell, Response::Actual);
        }
        outcome
    }

    fn relax_or_go_back(&mut self, instant: Instant, length: f64) -> Result<(), Failure> {
        let (kept, start) = (self.keep(), self.motion.displacement.clone());
        let first = largest(&self.step.increment).0;
        let outcome = self.relax(instant, length);
        let moved: Vec<f64> = self.motion.displacement.iter().zip(&start).map(|(end, start)| end - start).collect();
        if outcome.is_ok() {
            self.last_increment.0 = moved;
            return outcome;
        }
        self.go_back(kept);
        let growth = largest(&moved).0 / first;
        self.step.increment = moved;
        outcome.map_err(|failure| match failure {
            Failure::Unconverged { unknown, ratio, .. } => Failure::Unconverged { unknown, ratio, growth },
            other => other,
        })
    }

    /// On the elastic matrix this is dynamic relaxation, with Nesterov's momentum. That is dropped whenever the
    /// residual turns against it.
    fn relax(&mut self, instant: Instant, length: f64) -> Result<(), Failure> {
        let usual = Effort::of(&self.model.solver);
        let by_newton = self.is_associated() && usual.tangent != TangentPolicy::Never;
        let (effort, rounds) = match by_newton {
            true => (usual.by_newton(), NEWTON_ROUNDS),
            false => (usual.on_elastic_matrix(1), ELASTIC_ROUNDS * usual.iterations),
        };
        self.accept_unbalanced(instant, length);
        let reach = if self.is_driven() { f64::INFINITY } else { RUNAWAY * largest(&self.motion.displacement).0 };
        let (mut age, mut rounds_left) = (0.0, rounds);
        loop {
            self.system.begin_step(None);
            self.set_drainage(0.0);
            self.form_loads(instant);
            self.step.predict_static(&self.last_increment.0, age / (age + 3.0));
            let outcome = self.solve_with(effort, Response::Actual);
            rounds_left -= 1;
            if outcome.is_ok() {
                self.accept_step(instant, length, 0);
                return outcome;
            }
            if rounds_left == 0 || !ratio_of(&outcome).is_finite() || largest(&self.motion.displacement).0 > reach {
                return outcome;
            }
            let has_turned = [&self.step.increment, &self.last_increment.0]
                .iter()
                .all(|motion| dot(self.equilibrium.residual(), motion) < 0.0);
            age = if by_newton || has_turned { 0.0 } else { age + 1.0 };
            self.accept_unbalanced(instant, length);
        }
    }

    /// What is out of balance counts among the loads, so that the energies still add up.
    fn accept_unbalanced(&mut self, instant: Instant, length: f64) {
        add_scaled(&mut self.applied[1], -1.0, self.equilibrium.residual());
        self.accept_step(instant, length, 0);
    }
}
