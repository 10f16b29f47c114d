//! Elastic moduli that change with the state, which the vector code takes to be constant.

use super::batch::Batch;
use crate::material::{MAX_STATE_VARIABLES, Material, read_point};
use crate::model::ModelMaterial;
use crate::simd::{LANES, Lanes};

/// The elastic energy beyond that of the constant moduli: at the end of a step, and how much it rose in it.
#[derive(Clone, Copy, Default)]
pub(super) struct VariedEnergy {
    pub stored: f64,
    pub gained: f64,
}

impl Batch {
    /// Sets `stiffness` from the last trial, before that is committed.
    pub fn observe_moduli(&mut self, material: &ModelMaterial) -> VariedEnergy {
        let (law, mut energy) = (&*material.law, VariedEnergy::default());
        if !law.has_varying_moduli() && self.pores.is_none() {
            return energy;
        }
        let mut resting = [0.0; LANES];
        let constrained = law.elasticity().constrained();
        for point in 0..self.geometry.len() {
            for (lane, resting) in resting.iter_mut().enumerate() {
                *resting += constrained * self.scales.get(point).map_or(1.0, |scales| scales.0[lane]);
            }
        }
        let mut present = resting;
        if law.has_varying_moduli() {
            let before = self.varied_energy.unwrap_or_else(|| self.vary(law, &self.fields.records).0);
            (energy.stored, present) = self.vary(law, &self.trial);
            energy.gained = energy.stored - before;
            self.varied_energy = Some(energy.stored);
        }
        for lane in 0..self.filled {
            if let Some(pores) = &self.pores {
                present[lane] += (0..self.geometry.len()).map(|point| pores.tangent_modulus(point, lane)).sum::<f64>();
                resting[lane] += self.geometry.len() as f64 * pores.elastic_modulus().0[lane];
            }
            self.stiffness.0[lane] = present[lane] / resting[lane];
        }
        energy
    }

    /// The energy of some `records` beyond that of constant moduli, and each element's sum of constrained moduli.
    fn vary(&self, law: &dyn Material, records: &[Lanes]) -> (f64, [f64; LANES]) {
        let (mut buffer, elasticity) = ([0.0; MAX_STATE_VARIABLES], law.elasticity());
        let (mut energy, mut moduli) = (0.0, [0.0; LANES]);
        for (point, record) in records.chunks_exact(self.fields.width).enumerate() {
            for (lane, modulus) in moduli.iter_mut().enumerate().take(self.filled) {
                let scale = self.scales.get(point).map_or(1.0, |scales| scales.0[lane]);
                let (stress, state) = read_point(record, lane, &mut buffer);
                let Some(own) = law.elastic_state(stress, state, scale) else { continue };
                energy += self.geometry[point].volume.0[lane] * (own.energy - elasticity.energy(stress) / scale);
                *modulus += own.elasticity.constrained();
            }
        }
        (energy, moduli)
    }
}
