//! The traps that give a plausible and wrong answer, as far as a model shows them before it is run.
//!
//! Each is a named check, with a small model in `tests/faults` and a row in `docs/warnings.md`.

mod absorbing;
mod late_weight;
mod locking;
mod open_sides;
pub(super) mod records;
mod resolution;
mod suction;

use super::Model;
use crate::error::{Result, Warning};
pub(super) use locking::locking;

impl Model {
    /// Refuses what cannot be meant, and warns of what will spoil a run.
    pub(super) fn check_for_traps(&self) -> Result<Vec<Warning>> {
        absorbing::refuse_fixed(self)?;
        late_weight::refuse(self)?;
        let mut warnings = self.unresolved_loads();
        warnings.extend(records::misplaced(self));
        warnings.extend(absorbing::held(self));
        warnings.extend(open_sides::dragging_sides(self));
        warnings.extend(suction::below_vacuum(self));
        Ok(warnings)
    }
}
