//! What a run has cost, and what it has seen that deserves a warning.

use serde::Serialize;

use super::Analysis;
use crate::archive::sections;
use crate::assembly::Totals;
use crate::error::Warning;
use crate::units::{Dimension, show, show_number};

/// Above this, the theory of small strains errs by more than the other approximations do.
const LARGEST_SMALL_STRAIN: f64 = 0.1;

/// Above this, elements are too distorted to be accurate, and no law here has been tested.
const LARGEST_LARGE_STRAIN: f64 = 1.0;

const LARGEST_GOOD_ENERGY_ERROR: f64 = 0.01;

/// Wall-clock seconds in each phase. They are reported, and never steer the analysis.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Seconds {
    /// Forming and factorising matrices.
    pub factorizing: f64,
    /// Triangular solves.
    pub solving: f64,
    /// Passes over the elements for their forces.
    #[serde(rename = "sweeping")]
    pub element_forces: f64,
    /// Loads, predictions, commits and energies.
    pub stepping: f64,
}

impl Seconds {
    pub fn since(self, earlier: Seconds) -> Seconds {
        Seconds {
            factorizing: self.factorizing - earlier.factorizing,
            solving: self.solving - earlier.solving,
            element_forces: self.element_forces - earlier.element_forces,
            stepping: self.stepping - earlier.stepping,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    /// Steps of the user's grid, and load increments.
    pub steps: usize,
    pub iterations: usize,
    /// Those of dynamic steps beyond two in each.
    pub extra_iterations: usize,
    /// Not counting those for the modes.
    pub factorizations: usize,
    /// How many times a step was halved.
    pub cuts: usize,
    pub seconds: Seconds,
    /// The size of the last factor.
    pub factor_bytes: usize,
    /// The largest component of strain so far, and its cell.
    pub largest_strain: (f64, usize),
    /// The first in which a cone carried more than its typed strength.
    pub overstrong_cell: Option<usize>,
    dynamic_steps: usize,
    /// The count of points above their tested rate, summed over the dynamic steps.
    too_fast: f64,
}

impl Statistics {
    /// The seconds are left out, since they are of this process.
    pub(super) fn save(&self) -> sections::Statistics {
        sections::Statistics {
            steps: self.steps,
            iterations: self.iterations,
            extra_iterations: self.extra_iterations,
            factorizations: self.factorizations,
            cuts: self.cuts,
            dynamic_steps: self.dynamic_steps,
            most_strained_cell: self.largest_strain.1,
            largest_strain: self.largest_strain.0,
            points_too_fast: self.too_fast,
            overstrong_cell: self.overstrong_cell,
        }
    }

    pub(super) fn restore(&mut self, stored: &sections::Statistics) {
        let sections::Statistics { steps, iterations, factorizations, cuts, dynamic_steps, .. } = *stored;
        let largest_strain = (stored.largest_strain, stored.most_strained_cell);
        let too_fast = stored.points_too_fast;
        (self.overstrong_cell, self.extra_iterations) = (stored.overstrong_cell, stored.extra_iterations);
        *self =
            Statistics { steps, iterations, factorizations, cuts, dynamic_steps, largest_strain, too_fast, ..*self };
    }

    pub(super) fn observe(&mut self, totals: &Totals, is_dynamic: bool) {
        if totals.largest_strain.0 > self.largest_strain.0 {
            self.largest_strain = totals.largest_strain;
        }
        self.dynamic_steps += usize::from(is_dynamic);
        self.too_fast += totals.too_fast;
    }
}

impl Analysis<'_> {
    /// Of all steps at all points of materials with a rate effect, the share that was above the tested rates.
    pub fn share_above_tested_rate(&self) -> f64 {
        let (model, statistics) = (self.model, self.statistics());
        let cells = (0..model.mesh.cells.len()).filter(|&cell| model.material_of(cell).law.tested_rates().is_some());
        let points: usize = cells.map(|cell| model.rule(cell).count()).sum();
        statistics.too_fast / (points * statistics.dynamic_steps).max(1) as f64
    }

    /// What the steps so far have shown.
    pub fn closing_warnings(&self) -> Vec<Warning> {
        let (model, percent) = (self.model, |share: f64| format!("{}%", show_number((1e4 * share).round() / 100.0)));
        let mut warnings = Vec::new();
        let (strain, cell) = self.statistics().largest_strain;
        let (largest, advice) = match model.solver.large_deformation {
            false => (
                LARGEST_SMALL_STRAIN,
                "the analysis takes strains to be small, so trust the results there only as a trend; set \
                 solver.large_deformation = true to follow the shape",
            ),
            true => (
                LARGEST_LARGE_STRAIN,
                "the elements there are badly distorted; see whether the results change with mesh.refinement",
            ),
        };
        if strain > largest {
            let place = model.mesh.describe_cell(cell);
            warnings.push(Warning::new(format!("the strain reached {} in {place}", percent(strain)), advice));
        }
        warnings.extend(self.stability_warnings());
        let share = self.share_above_tested_rate();
        if share > 0.0 {
            let limits = model.materials.iter().filter_map(|material| {
                let [slowest, fastest] = material.law.tested_rates()?.map(|rate| show(rate, Dimension::RATE));
                Some(format!("{slowest} to {fastest} for \"{}\"", material.name))
            });
            warnings.push(Warning::new(
                format!(
                    "the strain rate was above the tested range ({}) for {} of the points and steps",
                    limits.collect::<Vec<_>>().join(", "),
                    if share < 1e-4 { "under 0.01%".to_owned() } else { percent(share) },
                ),
                "there the strength was held at its value for the highest tested rate",
            ));
        }
        for (index, material) in model.materials.iter().enumerate() {
            if let Some((cell, caution)) = self.system.solid.first_caution(index) {
                let message = format!(
                    "material \"{}\" has left its tested range, first in {}",
                    material.name,
                    model.mesh.describe_cell(cell)
                );
                warnings.push(Warning::new(message, caution));
            }
        }
        warnings.extend(self.overstrength_warning());
        warnings.extend(self.drag.warning(model, self.energy()));
        warnings.extend(self.slip_warning());
        warnings.extend(self.sliding_off_warning());
        warnings.extend(self.fold_warning());
        warnings.extend(self.spoiled_by_defaults());
        if self.ledger.created() > LARGEST_GOOD_ENERGY_ERROR {
            warnings.push(Warning::new(
                format!(
                    "soil that yields or opens within one step gave out energy: {} of the work",
                    percent(self.ledger.created())
                ),
                "the motion is then too lively; shorten the step, or add damping",
            ));
        }
        if self.energy_error() > LARGEST_GOOD_ENERGY_ERROR {
            let advice = if model.solver.gamma > 0.5 {
                "this scheme damps the frequencies that the step cannot follow, and that loss is counted; a shorter step reduces it"
            } else {
                "shorten the step, and see whether the results change"
            };
            warnings.push(Warning::new(format!("the energy error is {}", percent(self.energy_error())), advice));
        }
        warnings
    }
}
