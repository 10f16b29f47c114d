//! The start of a stage: what is held, what carries over, and the first acceleration.

use super::Analysis;
use crate::assembly::{Instant, Response};
use crate::error::Result;
use crate::model::StageKind;

impl Analysis<'_> {
    pub(super) fn begin_next_stage_if_due(&mut self) -> Result<()> {
        if self.steps_done == self.stage().steps { self.begin_stage(self.instant.stage + 1) } else { Ok(()) }
    }

    pub(super) fn begin_stage(&mut self, index: usize) -> Result<()> {
        let (stage, before) =
            (&self.model.stages[index], index.checked_sub(1).map(|before| &self.model.stages[before]));
        let follows_dynamic = before.is_some_and(|before| before.is_dynamic());
        self.system.solid.wake();
        let held = self.set_supports(index);
        if stage.is_dynamic() && !follows_dynamic && before.is_some() {
            // What the static stage left out of balance is carried too, so that nothing moves until a load changes.
            self.carry_imbalance(&held);
        }
        (self.instant, self.steps_done, self.last_increment.1) = (Instant { stage: index, progress: 0.0 }, 0, None);
        let is_rebuilt = self.model.construction.changes_in(index);
        if is_rebuilt || index == 0 {
            self.follow_construction();
        }
        self.set_drainage(0.0);
        self.begin_shape_of_stage();
        if is_rebuilt {
            self.ledger.stop_motion();
            self.complete_construction()?;
        }
        if stage.is_dynamic() && !follows_dynamic {
            self.start_boundaries();
        }
        if stage.is_dynamic() && follows_dynamic && stage.loads.is_empty() {
            return Ok(());
        }
        self.equilibrium.hold(held.clone());
        if stage.is_dynamic() {
            self.equilibrium.held().iter().for_each(|&unknown| self.carried[unknown] = 0.0);
            self.start_moving()?;
        } else {
            self.ledger.stop_motion();
            self.motion.stop();
            if let (StageKind::Geostatic { .. }, Some(ground)) = (&stage.kind, &self.ground) {
                let gravity_before = index.checked_sub(1).map_or(0.0, |before| self.loading.gravity(before));
                ground.add_stresses(self.model, index, self.loading.gravity(index) - gravity_before, &mut self.system);
            }
            self.step.stand_still(&self.motion, false);
            let outcome = self.equilibrium.internal_forces(&mut self.system, &self.step, Response::Elastic);
            outcome.map_err(|failure| self.explain(failure))?;
            if follows_dynamic || is_rebuilt || !stage.loads.is_empty() {
                self.equilibrium.forget_past_forces(&self.system);
            }
            self.carry_imbalance(&held);
            self.form_loads(self.instant);
        }
        self.form_reactions();
        self.applied.swap(0, 1);
        Ok(())
    }

    /// Takes the present state as that of all the ground beyond the mesh, at rest.
    pub(super) fn start_boundaries(&mut self) {
        let (gravity, step) = (self.loading.gravity(self.instant.stage), self.stage().step_length(0));
        self.system.absorbers.start(&self.system.solid, gravity, step);
        self.neighbours.iter_mut().for_each(|neighbour| neighbour.start());
    }

    /// Notes whose reactions are kept in a stage, and gives the unknowns that are held in it.
    pub(super) fn set_supports(&mut self, stage: usize) -> Vec<bool> {
        self.is_fixed = self.model.held_in(stage, false);
        self.supported =
            (0..).zip(self.model.held_in(stage, true)).filter_map(|(unknown, held)| held.then_some(unknown)).collect();
        self.model.held_in(stage, !self.model.stages[stage].is_dynamic())
    }

    /// Sets `carried` to the force that would balance every unknown that is not `held`, at the present instant.
    fn carry_imbalance(&mut self, held: &[bool]) {
        let mut loads = vec![0.0; held.len()];
        self.add_loads(self.instant, &mut loads);
        let imbalances = self.equilibrium.last_forces().iter().zip(loads).map(|(internal, load)| internal - load);
        for ((carried, imbalance), &held) in self.carried.iter_mut().zip(imbalances).zip(held) {
            *carried = if held { 0.0 } else { imbalance };
        }
    }

    /// Gives the nodes the acceleration that a new dynamic stage starts with.
    fn start_moving(&mut self) -> Result<()> {
        self.step.stand_still(&self.motion, true);
        // A boundary that starts to be driven gets the acceleration that takes it to its first position.
        let length = self.stage().step_length(0);
        let (velocity, acceleration) = (&mut self.step.velocity, &mut self.step.acceleration);
        for &unknown in self.equilibrium.held() {
            acceleration[unknown] = -2.0 * velocity[unknown] / length;
        }
        self.loading.add_driven(
            self.instant.stage,
            &[(length, 2.0 / length.powi(2)), (0.0, -2.0 / length.powi(2))],
            acceleration,
        );
        self.form_loads(self.instant);
        let outcome = self.equilibrium.balance_acceleration(&mut self.system, &mut self.step, &self.applied[1]);
        outcome.map_err(|failure| self.explain(failure))?;
        self.motion.restart(&self.step.acceleration);
        Ok(())
    }
}
