//! Saving an analysis between two steps, and taking it up again so that it goes on exactly as it would have.

use std::io;

use super::Analysis;
use super::energy::Ledger;
use super::free_field::Neighbour;
use crate::archive::sections::{Datums, FreeFields, Loads, Position};
use crate::archive::{Archive, ArchiveWriter, Numbers, mismatch};
use crate::assembly::Instant;
use crate::error::Result;

/// A state to go back to.
pub(super) struct Kept {
    archive: Vec<u8>,
    reactions: Vec<f64>,
}

impl Analysis<'_> {
    /// Saves all that the remaining steps depend on.
    pub fn save(&self, archive: &mut ArchiveWriter) -> io::Result<()> {
        let Instant { stage, progress } = self.instant;
        archive.put(Position { stage, steps_done: self.steps_done, progress })?;
        archive.put(self.motion.save())?;
        archive.put(Loads {
            last_increment: Numbers::of(&self.last_increment.0),
            applied: Numbers::of(&self.applied[0]),
            carried: Numbers::of(&self.carried),
            last_length: self.last_increment.1,
        })?;
        archive.put(Datums(self.datums.iter().map(|datum| Numbers::of(datum)).collect()))?;
        archive.put(self.ledger.save())?;
        archive.put(self.drag.save())?;
        archive.put(self.system.solid.save())?;
        archive.put(self.system.contact.save())?;
        archive.put(self.system.absorbers.save())?;
        archive.put(FreeFields(self.neighbours.iter().map(Neighbour::save).collect::<io::Result<_>>()?))?;
        archive.put(self.watch.signs.clone())?;
        archive.put(self.stability.save())?;
        archive.put(self.equilibrium.save())?;
        archive.put(self.statistics().save())
    }

    /// The archive must be of this model.
    pub fn restore(&mut self, archive: &Archive) -> Result<()> {
        let Position { stage, steps_done, progress } = archive.get()?;
        if self.model.stages.get(stage).is_none_or(|stage| steps_done > stage.steps) {
            return Err(mismatch());
        }
        self.instant = Instant { stage, progress };
        self.steps_done = steps_done;
        self.follow_construction();
        self.set_drainage(0.0);
        let held = self.set_supports(stage);
        self.equilibrium.hold(held);
        self.motion.restore(&archive.get()?)?;
        let loads: Loads = archive.get()?;
        loads.last_increment.copy_to(&mut self.last_increment.0)?;
        loads.applied.copy_to(&mut self.applied[0])?;
        loads.carried.copy_to(&mut self.carried)?;
        self.last_increment.1 = loads.last_length;
        if let Some(Datums(stored)) = archive.optional()? {
            let fits = |datum: &Numbers| [0, self.carried.len()].contains(&datum.0.len());
            if stored.len() != self.datums.len() || !stored.iter().all(fits) {
                return Err(mismatch());
            }
            self.datums = stored.into_iter().map(|datum| datum.0).collect();
        }
        self.ledger = Ledger::restored(archive.get()?);
        if let Some(drag) = archive.optional()? {
            self.drag.restore(&drag);
        }
        self.system.solid.restore(&archive.get()?, &self.motion.velocity, &mut self.warnings)?;
        self.system.contact.restore(&archive.get()?)?;
        self.begin_shape_of_stage();
        if let Some(stored) = archive.optional()? {
            self.start_boundaries();
            self.system.absorbers.restore(&stored)?;
        }
        if !self.neighbours.is_empty() {
            let FreeFields(stored) = archive.get()?;
            self.neighbours.iter_mut().zip(&stored).try_for_each(|(neighbour, stored)| neighbour.restore(stored))?;
        }
        if let Some(signs) = archive.optional()? {
            self.watch.signs = signs;
        }
        if let Some(stored) = archive.optional()? {
            self.stability.restore(stored)?;
        }
        self.equilibrium.restore(&self.system, &archive.get()?)?;
        self.equilibrium.statistics.restore(&archive.get()?);
        Ok(())
    }

    pub(super) fn keep(&self) -> Kept {
        let mut archive = Vec::new();
        self.save(&mut ArchiveWriter(&mut archive)).expect("memory can be written to");
        Kept { archive, reactions: self.reactions.clone() }
    }

    /// What has been spent since then still counts.
    pub(super) fn go_back(&mut self, kept: Kept) {
        let spent = self.statistics().clone();
        Archive::read(&kept.archive)
            .and_then(|archive| self.restore(&archive))
            .expect("an analysis can read what it saved");
        self.equilibrium.statistics.iterations = spent.iterations;
        self.equilibrium.statistics.factorizations = spent.factorizations;
        self.reactions = kept.reactions;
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
