//! The assignments that halve a model's elements and its steps.

use super::variable::with_unit;
use crate::model::{Model, StageKind};

/// How often the elements and the steps are halved.
pub(super) type Level = [i32; 2];

pub(super) const MESH: usize = 0;
pub(super) const STEP: usize = 1;
pub(super) const GIVEN: Level = [0, 0];

impl Model {
    /// Its elements and its steps.
    pub(super) fn counts(&self) -> [usize; 2] {
        [self.mesh.cells.len(), self.steps()]
    }

    /// Counts are rounded, so a very small one cannot be halved; nor can an imported mesh be made coarser.
    pub(super) fn is_coarser_than(&self, given: &Model, axis: usize) -> bool {
        4 * self.counts()[axis] <= 3 * given.counts()[axis]
    }

    /// As `--set` takes them. The increments of a static stage count as steps, since a soil remembers its path.
    pub(super) fn refined(&self, level: Level) -> Vec<String> {
        let [by_mesh, by_step] = level.map(|halvings| 2f64.powi(halvings));
        let mut settings = Vec::new();
        if level[MESH] != 0 {
            let given = self.resolved["mesh"]["refinement"].as_f64().unwrap_or(1.0);
            settings.push(format!("mesh.refinement={}", given * by_mesh));
        }
        for (index, stage) in self.stages.iter().enumerate().filter(|_| level[STEP] != 0) {
            let is_plain = stage.name.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter));
            let name = if is_plain { stage.name.clone() } else { index.to_string() };
            match stage.kind {
                StageKind::Dynamic { step, .. } => {
                    settings.push(format!("stages.{name}.step={}", with_unit(1e3 * step / by_step, Some("ms"), 14)));
                }
                StageKind::Static => {
                    settings.push(format!("stages.{name}.increments={}", (stage.steps as f64 * by_step).ceil()));
                }
                StageKind::Geostatic { .. } => {}
            }
        }
        settings
    }
}
