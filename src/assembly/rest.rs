//! Batches that need no work, because nothing has changed for them.
//!
//! A solve leaves exact zeros where its load does not reach. So a correction moves only some nodes, and ahead of a
//! front none moves at all. A batch is passed over only when working on it would give the same bits again, so that no
//! result depends on this, and none of it is saved.

use super::Solid;
use super::batch::{Batch, PointFields};
use crate::simd::Lanes;

/// The first still step leaves no rate and no viscous stress. The second shows that the state then stays as it is.
const STEPS_TO_SETTLE: usize = 2;

/// In what a trial may differ from the one before.
#[derive(Clone, Copy)]
pub(crate) enum Changes<'a> {
    Any,
    /// It opens a dynamic step, in which only these nodes have an increment, a velocity or an acceleration.
    Moving(&'a [bool]),
    /// It is the last trial with a correction at these nodes.
    Corrected(&'a [bool]),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Rest {
    /// Whether none of the batch's nodes has moved in the present step.
    is_still: bool,
    /// How many steps in a row, before that, were still and changed nothing.
    steps: usize,
}

impl Rest {
    pub fn is_dormant(self) -> bool {
        self.steps >= STEPS_TO_SETTLE
    }

    /// Whether the last step passed it over.
    pub fn has_slept(self) -> bool {
        self.steps > STEPS_TO_SETTLE
    }

    /// Says whether it was dormant in a step that has ended, and counts that if so.
    pub fn sleeps_on(&mut self) -> bool {
        self.steps += usize::from(self.is_dormant());
        self.is_dormant()
    }
}

fn are_equal(first: &[Lanes], second: &[Lanes]) -> bool {
    bytemuck::cast_slice::<_, u8>(first) == bytemuck::cast_slice::<_, u8>(second)
}

impl Batch {
    fn has_any_of(&self, nodes: &[bool]) -> bool {
        let has_any = |indices: &[u32; _]| indices.iter().fold(false, |any, &node| any | nodes[node as usize]);
        self.nodes[..self.node_count].iter().any(has_any)
    }

    /// Takes note of the `changes` that a trial brings, and says whether its forces must be found again.
    pub fn feels(&mut self, changes: Changes) -> bool {
        match changes {
            // A lag's forces change sign in every step, even at rest.
            Changes::Moving(nodes) if self.lag.is_none() && !self.has_any_of(nodes) => {
                self.rest.is_still = true;
                !self.rest.is_dormant()
            }
            Changes::Corrected(nodes) if !self.has_any_of(nodes) => {
                self.kinematics.iter_mut().for_each(|kinematics| kinematics.change.stretching_work = 0.0);
                false
            }
            _ => {
                self.rest = Rest::default();
                true
            }
        }
    }

    /// Lets a law `prepare` the fields for a step, given the material and the filled lanes. If that changes the
    /// records, the batch is not at rest.
    pub fn watching_rest(&mut self, prepare: impl FnOnce(&mut PointFields, usize, usize)) {
        prepare(&mut self.fields, self.material, self.filled);
        // A step that changed nothing has left the same records in its trial.
        if self.rest.steps > 0 && !are_equal(&self.fields.records, &self.trial) {
            self.rest.steps = 0;
        }
    }

    /// Counts the last trial, which is about to be committed.
    pub fn count_rest(&mut self) {
        let is_unchanged = self.rest.is_still && are_equal(&self.fields.records, &self.trial);
        self.rest.steps = if is_unchanged { self.rest.steps + 1 } else { 0 };
    }
}

impl Solid<'_> {
    /// Something other than the motion of their nodes may change the batches.
    pub fn wake(&mut self) {
        self.batches.iter_mut().for_each(|batch| batch.rest = Rest::default());
    }
}
