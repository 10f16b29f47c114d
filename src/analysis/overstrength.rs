//! Whether a cone has carried more than its typed strength, since nobody said where the two should agree.

use super::Analysis;
use crate::error::Warning;
use crate::material::UnstatedMatch;

/// An excess below this share of the material's greatest shear stress is too small to matter, as beside a free surface.
const LEAST_EXCESS: f64 = 0.01;

/// So is one at fewer points than this, as at a corner, unless they are a good share of all.
const FEWEST_POINTS: usize = 24;

impl Analysis<'_> {
    fn overstrong_cone(&self, material: usize) -> Option<UnstatedMatch> {
        self.model.materials[material].law.unstated_match().filter(UnstatedMatch::is_overstrong)
    }

    /// Looks at the last step, unless an earlier one has shown it already.
    pub(super) fn watch_strengths(&mut self) {
        if self.statistics().overstrong_cell.is_none() {
            let mut doubted = (0..self.model.materials.len()).filter(|&index| self.overstrong_cone(index).is_some());
            let found = doubted.find_map(|material| self.most_overloaded_cell(material));
            self.equilibrium.statistics.overstrong_cell = found;
        }
    }

    fn most_overloaded_cell(&self, material: usize) -> Option<usize> {
        let model = self.model;
        let cells = (0..model.mesh.cells.len()).filter(|&cell| model.cell_materials[cell] == material);
        let points = cells.flat_map(|cell| {
            let (fields, lane) = self.system.solid.fields_of(cell);
            (0..model.rule(cell).count()).map(move |point| {
                let cone = [0, 1].map(|index| fields.variable(point, lane, index));
                (cell, UnstatedMatch::shear_and_excess(fields.stress(point, lane), cone))
            })
        });
        // Less than this is what the iteration leaves in unstressed soil.
        let mut greatest_shear = 1e-6 * model.materials[material].law.elasticity().shear();
        let (mut greatest_excess, mut worst, mut count) = (0.0, 0, 0usize);
        for (cell, [shear, excess]) in points.clone() {
            greatest_shear = greatest_shear.max(shear);
            count += 1;
            if excess > greatest_excess {
                (greatest_excess, worst) = (excess, cell);
            }
        }
        let least = LEAST_EXCESS * greatest_shear;
        let overloaded = || points.filter(|(_, [_, excess])| *excess > least).count();
        (greatest_excess > least && overloaded() >= FEWEST_POINTS.min(count.div_ceil(20))).then_some(worst)
    }

    pub(super) fn overstrength_warning(&self) -> Option<Warning> {
        let (model, cell) = (self.model, self.statistics().overstrong_cell?);
        let cone = self.overstrong_cone(*model.cell_materials.get(cell)?)?;
        let subject = format!("in {}, material \"{}\"", model.mesh.describe_cell(cell), model.material_of(cell).name);
        Some(cone.warning(&subject))
    }
}
