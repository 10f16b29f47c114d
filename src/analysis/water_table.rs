//! The pore pressure at rest, and whether a stage lets the pores drain to it.

use super::Analysis;
use crate::material::WATER_DENSITY;
use crate::model::{Model, StageKind};

/// The hydrostatic pressure in a cell at a level `y`, once a stage has begun. Only a material with a pore fluid has any.
pub(super) fn hydrostatic(model: &Model, stage: usize, cell: usize, y: f64) -> f64 {
    if model.material_of(cell).pore_fluid.is_none() {
        return 0.0;
    }
    let settings = model.stages[..=stage].iter().rev().filter_map(|stage| match stage.kind {
        StageKind::Geostatic { gravity, water_table, .. } => Some((gravity, water_table)),
        _ => None,
    });
    let gravity = settings.clone().next().map_or(0.0, |setting| setting.0);
    let level = settings.clone().find_map(|setting| setting.1);
    level.map_or(0.0, |level| WATER_DENSITY * gravity * (level - y).max(0.0))
}

impl Analysis<'_> {
    /// Prepares the pores for a step of this `length`. A stage that drains lets the excess pressure go evenly.
    pub(super) fn set_drainage(&mut self, length: f64) {
        let share = if length > 0.0 { (length / (1.0 - self.instant.progress)).min(1.0) } else { 0.0 };
        // The last step leaves nothing, whatever the rounding.
        let share = if share > 1.0 - 1e-9 { 1.0 } else { share };
        if self.system.solid.set_drainage(self.stage().is_drained().then_some(share)) {
            self.equilibrium.forget_matrix();
        }
    }
}
