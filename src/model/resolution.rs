//! What the mesh and the step can resolve.

use super::Model;

/// Quadratic elements carry a wave to within 1% of its speed when it spans this many of them.
const ELEMENTS_TO_A_WAVE: f64 = 4.0;

/// The trapezoidal rule keeps a period to within 1% when it spans this many steps.
const STEPS_TO_A_PERIOD: f64 = 20.0;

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

    /// The shortest rise time among a stage's own loads.
    pub(crate) fn quickest_rise(&self, stage: usize) -> Option<f64> {
        self.stages[stage].loads.iter().filter_map(|load| load.curve.rise_time()).reduce(f64::min)
    }
}
