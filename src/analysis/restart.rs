//! Saving an analysis between two steps, and taking it up again so that it goes on exactly as it would have.

use super::Analysis;
use crate::archive::Archive;
use crate::error::Result;

impl Analysis<'_> {
    /// Saves or restores all that the remaining steps depend on. The archive must be of this model.
    pub fn exchange(&mut self, archive: &mut Archive) -> Result<()> {
        archive.counts([&mut self.instant.stage, &mut self.steps_done]);
        archive.scalars([&mut self.instant.progress]);
        if archive.is_restoring() {
            self.instant.stage = self.instant.stage.min(self.model.stages.len() - 1);
            let held = self.set_supports(self.instant.stage);
            self.equilibrium.hold(held);
            if self.stage().is_dynamic() {
                self.equilibrium.prepare_for_jumps(&self.system).map_err(|failure| self.explain(failure))?;
            }
        }
        self.motion.exchange(archive);
        [&mut self.last_increment.0, &mut self.applied[0], &mut self.carried]
            .into_iter()
            .for_each(|vector| archive.numbers(vector));
        archive.optional(&mut self.last_increment.1);
        self.ledger.exchange(archive);
        self.system.solid.exchange(archive);
        self.system.contact.exchange(archive);
        self.equilibrium.exchange(&self.system, archive).map_err(|failure| self.explain(failure))
    }

    /// Whether a run of a longer duration would pass through this very state. It would not after a shortened step.
    pub fn is_on_the_grid(&self) -> bool {
        self.steps_done == 0 || self.stage().step_length(self.steps_done - 1) == self.stage().step_length(0)
    }

    /// Whether the next step is a shortened one.
    pub fn leaves_the_grid(&self) -> bool {
        self.steps_done < self.stage().steps && self.stage().step_length(self.steps_done) != self.stage().step_length(0)
    }
}
