//! What keeps the trapezoidal rule from creating energy in a stiff part that turns (docs/theory.md).
//!
//! That rule takes the mean of the forces at the two ends of a step. On a changing shape their work is not that of the
//! mean stress, and the difference feeds the modes that are too stiff for the step, until a thin wall flies apart. The
//! forces of the mean stress on the middle shape do exactly its work (Simo and Tarnow's method). So such an element
//! gives, as its force at the end of a step, that which makes the mean of the two come out so.

use pulp::Simd;

use super::batch::Batch;
use super::pores::PRESSURE;
use super::surplus::dashpot_stress;
use crate::element::MAX_NODES;
use crate::material::Elasticity;
use crate::model::Model;
use crate::simd::{Lanes, Part, Vector};

/// A material is too stiff for a step in which a wave crosses this many of its elements. The rest keep their true
/// forces, since what the two differ by stays in the accelerations, and changes sign in every step.
const FEWEST_CROSSED: f64 = 4.0;

/// The forces that a batch's stresses were taken to have, on each node in x and y.
#[derive(Default)]
pub(super) struct Lag {
    pub committed: [[Lanes; 2]; MAX_NODES],
    pub trial: [[Lanes; 2]; MAX_NODES],
}

impl Lag {
    /// For each material. A scheme that damps the stiff modes needs none.
    pub fn needs(model: &Model) -> Vec<bool> {
        let solver = &model.solver;
        let steps = model.stages.iter().filter(|stage| stage.is_dynamic()).map(|stage| stage.step_length(0));
        let is_trapezoidal = solver.beta == 0.25 && solver.gamma == 0.5;
        let Some(step) = steps.reduce(f64::max).filter(|_| solver.large_deformation && is_trapezoidal) else {
            return vec![false; model.materials.len()];
        };
        let mut sums = vec![(0.0, 0.0); model.materials.len()];
        for (cell, &material) in model.cell_materials.iter().enumerate() {
            sums[material].0 += model.mesh.element(cell).side_range()[0];
            sums[material].1 += 1.0;
        }
        let materials = model.materials.iter().zip(sums);
        materials
            .map(|(material, (sides, count))| material.pressure_wave_speed() * step * count > FEWEST_CROSSED * sides)
            .collect()
    }
}

/// All that a point's forces came from at the start of the step: xx, yy and xy.
#[inline(always)]
pub(super) fn starting_stress<S: Simd>(
    part: Part<S>,
    batch: &Batch,
    point: usize,
    elasticity: Elasticity,
) -> [Vector<S>; 3] {
    let own: [_; 4] = part.load_array(batch.fields.record(point));
    let dashpot = dashpot_stress(part, batch, point, elasticity, None);
    let viscous = batch.fields.viscous.get(point);
    let pressure = part.load_or_zero(batch.fields.pores.get(point).map(|values| &values[PRESSURE]));
    let mut sum = [own[0] + dashpot[0] - pressure, own[1] + dashpot[1] - pressure, own[3] + dashpot[3]];
    if let Some(viscous) = viscous {
        let [xx, yy, _, xy] = part.load_array(viscous);
        sum = [sum[0] + xx, sum[1] + yy, sum[2] + xy];
    }
    sum
}
