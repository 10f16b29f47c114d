//! Elastic moduli that change with the state, which the vector code takes to be constant.

use super::batch::Batch;
use crate::material::{MAX_STATE_VARIABLES, read_point};
use crate::model::ModelMaterial;
use crate::simd::Lanes;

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
        let varies = law.has_varying_moduli();
        if !varies && self.pores.is_none() {
            return energy;
        }
        let (width, mut buffer, elasticity) = (self.fields.width, [0.0; MAX_STATE_VARIABLES], law.elasticity());
        for lane in 0..self.filled {
            let [mut present, mut resting] = [0.0; 2];
            for (point, geometry) in self.geometry.iter().enumerate() {
                let scale = self.scales.get(point).map_or(1.0, |scales| scales.0[lane]);
                let constant = elasticity.scaled(scale);
                let mut excess = |records: &[Lanes]| {
                    let (stress, state) = read_point(&records[point * width..][..width], lane, &mut buffer);
                    let own = law.elastic_state(stress, state, scale)?;
                    Some((own.energy - constant.energy(stress), own.elasticity))
                };
                let mut skeleton = constant;
                if varies
                    && let Some(((before, _), (after, now))) = excess(&self.fields.records).zip(excess(&self.trial))
                {
                    energy.stored += geometry.volume.0[lane] * after;
                    energy.gained += geometry.volume.0[lane] * (after - before);
                    skeleton = now;
                }
                present += skeleton.constrained()
                    + self.pores.as_ref().map_or(0.0, |pores| pores.tangent_modulus(point, lane));
                resting +=
                    constant.constrained() + self.pores.as_ref().map_or(0.0, |pores| pores.elastic_modulus().0[lane]);
            }
            self.stiffness.0[lane] = present / resting;
        }
        energy
    }
}
