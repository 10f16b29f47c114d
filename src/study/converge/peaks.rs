//! What the runs so far say of each reading's peak.

use super::estimate::{Estimate, Trend, estimate};
use super::levels::Levels;
use crate::study::negligible::yardsticks;
use crate::study::refinement::{GIVEN, Level, MESH, STEP};
use crate::units::Dimension;

/// Below this share of the tolerance, changes need not shrink.
const SLIGHT: f64 = 0.05;

pub(super) struct Peak {
    pub name: String,
    pub dimension: Dimension,
    /// Of the finest run.
    pub value: f64,
    pub given: f64,
    /// What its errors are shares of: its own size, unless that is negligible.
    pub size: f64,
    pub is_negligible: bool,
    /// For the mesh and for the step.
    pub estimates: [Estimate; 2],
    /// For each, the peak at every level from the finest down.
    pub series: [Vec<(Level, f64)>; 2],
    /// What the iteration leaves, as a share.
    rounding: f64,
}

impl Peak {
    /// The given level and the finest must have run.
    pub fn all(levels: &Levels, finest: Level, tolerance: f64) -> Vec<Peak> {
        let readings = levels.given.readings();
        let (Some(best), Some(given)) = (levels.outcome(finest), levels.outcome(GIVEN)) else { return Vec::new() };
        let yardsticks = yardsticks(&readings, &best.peaks);
        let peak = |(index, (name, dimension)): (usize, &(String, Dimension))| {
            let value = best.peaks[index];
            let size = yardsticks[index].unwrap_or(value.abs());
            // A swing may be as large one way as the other, so only the sizes are compared.
            let series = [MESH, STEP].map(|axis| {
                levels.along(finest, axis).map(|(level, run)| (level, run.peaks[index].abs())).collect::<Vec<_>>()
            });
            let estimates = series.each_ref().map(|series| {
                estimate(&series.iter().map(|entry| entry.1).collect::<Vec<_>>(), SLIGHT * tolerance * size)
            });
            Peak {
                name: name.clone(),
                dimension: *dimension,
                value,
                given: given.peaks[index],
                size,
                is_negligible: yardsticks[index].is_some(),
                estimates,
                series,
                rounding: levels.given.solver.tolerance,
            }
        };
        readings.iter().enumerate().map(peak).collect()
    }

    /// That of one axis, as a share.
    pub fn error_of(&self, axis: usize) -> f64 {
        self.estimates[axis].error / self.size
    }

    pub fn error(&self) -> f64 {
        self.error_of(MESH) + self.error_of(STEP) + self.rounding
    }

    /// The error of another run's peak, as a share.
    pub fn error_at(&self, peak: f64) -> f64 {
        (peak.abs() - self.value.abs()).abs() / self.size + self.error()
    }

    pub fn diverges(&self) -> bool {
        self.estimates.iter().any(|estimate| estimate.trend == Trend::Diverges)
    }

    pub fn has_converged(&self, tolerance: f64) -> bool {
        self.error() <= tolerance && self.estimates.iter().all(|estimate| estimate.trend != Trend::Doubtful)
    }

    pub fn needs(&self, axis: usize, tolerance: f64) -> bool {
        let is_too_large = self.error() > tolerance && self.error_of(axis) > 0.5 * (tolerance - self.rounding);
        is_too_large || self.estimates[axis].trend != Trend::Settles
    }

    /// How far the given mesh or step alone puts it out, as a share.
    pub fn effect_of(&self, axis: usize) -> f64 {
        let given = self.series[axis].iter().find(|(level, _)| level[axis] == 0).map_or(self.given, |entry| entry.1);
        (given.abs() - self.value.abs()).abs() / self.size + self.error_of(axis)
    }

    /// Which refinement the given model needs for this reading.
    pub fn what_matters(&self, tolerance: f64) -> &'static str {
        let [mesh, step] = [MESH, STEP].map(|axis| self.effect_of(axis));
        match mesh.min(step) > 0.5 * tolerance {
            _ if self.error_at(self.given) <= tolerance => "neither",
            true => "both",
            false if mesh > step => "mesh",
            false => "step",
        }
    }
}
