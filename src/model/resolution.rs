//! What the mesh and the step can resolve.

use super::Model;

/// Quadratic elements carry a wave to within 1% of its speed when it spans this many of them.
const ELEMENTS_TO_A_WAVE: f64 = 4.0;

/// The trapezoidal rule keeps a period to within 1% when it spans this many steps.
const STEPS_TO_A_PERIOD: f64 = 20.0;

const FEWEST_STEPS_TO_A_RISE: f64 = 5.0;

impl Model {
    /// The shortest and the longest element side of a material, if it has any elements.
    pub(crate) fn side_range(&self, material: usize) -> Option<[f64; 2]> {
        let cells = (0..self.mesh.cells.len()).filter(|&cell| self.cell_materials[cell] == material);
        cells
            .map(|cell| self.mesh.element(cell).side_range())
            .reduce(|all, one| [all[0].min(one[0]), all[1].max(one[1])])
    }

    /// In Hz, the highest pressure wave that all the elements of a material carry well.
    pub(crate) fn highest_frequency(&self, material: usize) -> f64 {
        self.side_range(material).map_or(f64::INFINITY, |[_, longest]| {
            self.materials[material].pressure_wave_speed() / (ELEMENTS_TO_A_WAVE * longest)
        })
    }

    /// The step that follows the highest wave that the whole mesh carries.
    pub(crate) fn matched_step(&self) -> f64 {
        let frequency =
            (0..self.materials.len()).map(|material| self.highest_frequency(material)).fold(f64::INFINITY, f64::min);
        (STEPS_TO_A_PERIOD * frequency).recip()
    }

    /// The largest element in which the peaks of the loads' waves are right to about 2%.
    pub(super) fn size_for_waves(&self) -> f64 {
        const ELEMENTS_TO_A_RISE: f64 = 1.0;
        const ELEMENTS_TO_A_PULSE: f64 = 8.0;
        let loads = self.stages.iter().filter(|stage| stage.is_dynamic()).flat_map(|stage| {
            // The steps round off whatever is quicker than they are.
            stage.loads.iter().map(|load| (&load.curve, FEWEST_STEPS_TO_A_RISE * stage.step_length(0)))
        });
        let times = loads.flat_map(|(curve, quickest)| {
            let rise = curve.rise_time().unwrap_or(0.0).max(quickest) / ELEMENTS_TO_A_RISE;
            [Some(rise), curve.pulse_width().map(|width| width / ELEMENTS_TO_A_PULSE)]
        });
        let mut areas = vec![0.0; self.materials.len()];
        self.cells_in(self.stage_of_modes())
            .for_each(|cell| areas[self.cell_materials[cell]] += self.mesh.element(cell).area());
        // A small part has small elements already.
        let least_area = 0.02 * areas.iter().sum::<f64>();
        let large = self.materials.iter().zip(&areas).filter(|(_, area)| **area > least_area);
        let slowest = large.map(|(material, _)| material.pressure_wave_speed()).fold(f64::INFINITY, f64::min);
        slowest * times.flatten().fold(f64::INFINITY, f64::min)
    }

    /// The shortest rise time among a stage's own loads.
    pub(crate) fn quickest_rise(&self, stage: usize) -> Option<f64> {
        self.stages[stage].loads.iter().filter_map(|load| load.curve.rise_time()).reduce(f64::min)
    }
}
