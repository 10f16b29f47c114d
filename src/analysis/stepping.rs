//! One step: the guess, the iteration, and what is kept once it has converged.

use super::Analysis;
use super::equilibrium::{Effort, Failure};
use super::newmark::TrialStep;
use crate::assembly::{Instant, Response};
use crate::error::Result;
use crate::linalg::vector;
use crate::model::StageKind;

impl Analysis<'_> {
    /// Takes the next step of the user's grid, in as many parts as it needs.
    pub fn advance(&mut self) -> Result<()> {
        self.begin_next_stage_if_due()?;
        let stage = self.stage();
        let span = [self.instant.progress, stage.progress(self.steps_done + 1)];
        self.neighbours.iter_mut().try_for_each(|neighbour| neighbour.advance(span))?;
        let outcome = self.substep(stage.progress(self.steps_done + 1), stage.step_length(self.steps_done), 0);
        outcome.map_err(|failure| self.explain(failure))?;
        // A dissipative scheme that is stable at any step may overshoot for a while, but it cannot run away.
        let is_dissipative = self.model.solver.gamma > 0.5 && self.critical_step.is_none();
        if self.ledger.is_running_away() && !is_dissipative {
            return Err(self.explain_energy_gain());
        }
        self.watch_strengths();
        self.steps_done += 1;
        self.equilibrium.statistics.steps += 1;
        self.stability.observe(&self.system.solid, self.instant);
        self.check_static_stability();
        if self.steps_done == stage.steps && matches!(stage.kind, StageKind::Geostatic { .. }) {
            self.motion.displacement.fill(0.0);
            self.datums.iter_mut().for_each(Vec::clear);
            self.system.solid.zero_strains();
        }
        self.check_shape()
    }

    /// Goes on by `length` to `end`, halving the way if it fails.
    fn substep(&mut self, end: f64, length: f64, cuts: usize) -> std::result::Result<(), Failure> {
        match self.try_step(end, length) {
            Err(_) if cuts < self.model.solver.max_cuts => {
                self.equilibrium.statistics.cuts += 1;
                if self.system.solid.follows_shape {
                    // It may be of a shape that the failed attempt strayed to.
                    self.equilibrium.forget_matrix();
                }
                self.substep(end - 0.5 * length, 0.5 * length, cuts + 1)?;
                self.substep(end, 0.5 * length, cuts + 1)
            }
            outcome => outcome,
        }
    }

    /// One step. If it fails, nothing has changed that a later attempt could feel.
    fn try_step(&mut self, end: f64, length: f64) -> std::result::Result<(), Failure> {
        let (instant, is_dynamic) = (Instant { progress: end, ..self.instant }, self.stage().is_dynamic());
        let clock = std::time::Instant::now();
        self.system.begin_step(is_dynamic.then_some(length));
        self.set_drainage(length);
        self.form_loads(instant);
        let first_response = self.predict(instant, length);
        self.equilibrium.statistics.seconds.stepping += clock.elapsed().as_secs_f64();
        if !is_dynamic {
            return self.take_static_step(instant, length, first_response);
        }
        let iterations_before = self.statistics().iterations;
        let usual = Effort::of(&self.model.solver);
        let effort = if self.shuns_tangents() { usual.on_elastic_matrix(usual.iterations) } else { usual };
        self.solve_with(effort, first_response)?;
        let clock = std::time::Instant::now();
        self.system.solid.settle(self.step.trial()).map_err(Failure::Point)?;
        self.equilibrium.statistics.seconds.stepping += clock.elapsed().as_secs_f64();
        self.accept_step(instant, length, self.statistics().iterations - iterations_before);
        Ok(())
    }

    /// Makes the last trial, which took some `iterations`, the state from which the next step starts.
    pub(super) fn accept_step(&mut self, instant: Instant, length: f64, iterations: usize) {
        let is_dynamic = self.stage().is_dynamic();
        let clock = std::time::Instant::now();
        if is_dynamic {
            let steps = self.statistics().steps;
            self.watch.observe(self.model, &self.system.solid, &self.damping, steps, length);
        }
        let committed = self.system.commit(self.step.trial(), &self.motion.velocity);
        self.system.add_following(&self.step.increment, &mut self.applied[1]);
        self.form_reactions();
        let work = 0.5 * self.applied.iter().map(|forces| vector::dot(forces, &self.step.increment)).sum::<f64>();
        self.applied.swap(0, 1);
        if matches!(self.stage().kind, StageKind::Geostatic { .. }) {
            self.ledger.rebase(committed.solid.elastic);
        } else {
            if self.system.solid.follows_shape {
                // What was stored at the start of the step counts anew, on this step's volumes.
                self.ledger.rebase(committed.solid.elastic - committed.solid.gained);
            }
            self.ledger.record(work, &committed, is_dynamic);
        }
        self.equilibrium.statistics.observe(&committed.solid, is_dynamic);
        if is_dynamic {
            self.equilibrium.statistics.extra_iterations += iterations.saturating_sub(2);
            self.drag.observe(&self.step.increment, length);
        }
        self.motion.accept(&mut self.step, iterations, &self.model.solver);
        std::mem::swap(&mut self.last_increment.0, &mut self.step.increment);
        (self.last_increment.1, self.instant) = (Some(length), instant);
        self.system.contact.observe_slip(&self.motion.displacement);
        self.equilibrium.age_matrix(&self.system, iterations);
        self.follow_shape();
        self.equilibrium.statistics.seconds.stepping += clock.elapsed().as_secs_f64();
    }

    /// Fills in the forces at the end of a step.
    pub(super) fn form_loads(&mut self, instant: Instant) {
        let share = if self.stage().is_dynamic() { 1.0 } else { 1.0 - instant.progress };
        vector::update(&mut self.applied[1], [&self.carried], |_, [carried]| share * carried);
        let mut forces = std::mem::take(&mut self.applied[1]);
        self.add_loads(instant, &mut forces);
        self.applied[1] = forces;
    }

    /// Adds the loads of an instant, on the shape at the start of the step.
    pub(super) fn add_loads(&mut self, instant: Instant, forces: &mut [f64]) {
        self.loading.add_forces(instant, forces);
        self.turn_pressures(instant, forces);
    }

    /// Makes the first guess at a step, and says how the materials should answer it.
    fn predict(&mut self, instant: Instant, length: f64) -> Response {
        let (stage, end, is_dynamic) = (instant.stage, instant.progress, self.stage().is_dynamic());
        if is_dynamic {
            self.step.predict(&self.motion, length, &self.model.solver);
        } else {
            self.step.predict_static(&self.last_increment.0, self.last_increment.1.map_or(0.0, |last| length / last));
        }
        let TrialStep { increment, velocity, acceleration, .. } = &mut self.step;
        for &unknown in self.equilibrium.held() {
            (increment[unknown], velocity[unknown], acceleration[unknown]) = (0.0, 0.0, 0.0);
        }
        self.loading.add_driven(stage, &[(end, 1.0), (self.instant.progress, -1.0)], increment);
        for neighbour in &self.neighbours {
            match self.model.stages[stage].kind {
                StageKind::Dynamic { .. } => neighbour.drive(end, &mut self.system.absorbers),
                StageKind::Static => {
                    neighbour.carry(self.model, [self.instant.progress, end], &self.is_fixed, increment)
                }
                StageKind::Geostatic { .. } => {}
            }
        }
        if is_dynamic {
            // Newmark's own rule would make these ring for ever after each corner of the curve.
            let (ahead, behind, curvature) = (end + length, self.instant.progress, length.powi(-2));
            self.loading.add_driven(stage, &[(ahead, 0.5 / length), (behind, -0.5 / length)], velocity);
            self.loading.add_driven(
                stage,
                &[(ahead, curvature), (end, -2.0 * curvature), (behind, curvature)],
                acceleration,
            );
        }
        // With no guess for the inside, a driven boundary would crush the elements next to it.
        if is_dynamic || self.last_increment.1.is_some() { Response::Actual } else { Response::Elastic }
    }

    /// Finds the reactions of the last trial, and counts them among the forces at its end.
    pub(super) fn form_reactions(&mut self) {
        self.supported.iter().for_each(|&unknown| self.reactions[unknown] = self.carried[unknown]);
        if let Some([velocity, _]) = self.step.trial().motion {
            self.system.add_absorbing_reactions(velocity, &mut self.reactions);
        }
        let internal = self.equilibrium.last_forces();
        for &unknown in self.equilibrium.held() {
            self.reactions[unknown] =
                internal[unknown] - std::mem::replace(&mut self.applied[1][unknown], internal[unknown]);
        }
    }
}
