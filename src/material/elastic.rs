//! Hooke's law.

use pulp::Simd;

use super::batch::VectorLaw;
use super::shibata::{Grading, MODULI_KEYS, read_moduli};
use super::{Elasticity, Material, PointBatch, PointFailure, PointStep, Tangent, Tensor};
use crate::input::{Key, Section};
use crate::simd::{Lanes, Mask, Part, Vector};

pub(crate) struct Elastic {
    pub elasticity: Elasticity,
    pub grading: Option<Grading>,
}

impl Elastic {
    pub const KEYS: &[Key] = MODULI_KEYS;

    pub fn read(section: &Section) -> crate::Result<Elastic> {
        read_moduli(section).map(|(elasticity, grading)| Elastic { elasticity, grading })
    }
}

impl Material for Elastic {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn update(&self, step: &PointStep, _: &mut [f64], _: Option<&mut Tangent>) -> Result<Tensor, PointFailure> {
        Ok(self.elasticity.scaled(step.stiffness_scale).trial_stress(step.stress, step.strain_increment))
    }

    fn limit_stress(&self, wanted: Tensor, _: Tensor, _: &[f64]) -> Tensor {
        wanted
    }

    fn is_linear(&self) -> bool {
        true
    }

    fn grading(&self) -> Option<Grading> {
        self.grading
    }

    fn update_batch(&self, batch: &mut PointBatch) {
        batch.update_in_vectors(self);
    }
}

impl VectorLaw for Elastic {
    #[inline(always)]
    fn update_part<S: Simd>(
        &self,
        part: Part<S>,
        strain: [Vector<S>; 3],
        _: Vector<S>,
        start: &[Lanes],
        end: &mut [Lanes],
    ) -> Option<Mask<S>> {
        part.store_array(end, self.elasticity.trial_vectors(part.load_array(start), strain));
        None
    }
}
