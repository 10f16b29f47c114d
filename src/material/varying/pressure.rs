//! Moduli that go with the square root of the present pressure, from the elastic potential of Houlsby, Amorosi and
//! Rojas (2005).
//!
//! With K and G the moduli at 1 kgf/cm², the potential depends only on p₀² = p² + K J2 / 2 G. At the scale s of p₀, the
//! volume strain is −2 p / s K and the deviatoric strain the deviator over 2 s G. Strains are written here as the
//! stresses that they would give at s = 1 by those two, and called measures.

use pulp::Simd;

use super::{Pass, Stress, Variation, VectorStep, add, j2, join, split};
use crate::material::shibata::Grading;
use crate::material::{ElasticState, Elasticity, Tensor};
use crate::simd::{Vector, lane};
use crate::units::KGF_PER_CM2;

pub(super) struct FollowsPressure {
    elasticity: Elasticity,
    /// Below this the moduli fall no further.
    least_scale: f64,
}

impl FollowsPressure {
    pub fn new(elasticity: Elasticity, grading: Grading) -> FollowsPressure {
        FollowsPressure { elasticity, least_scale: grading.scale(0.0) }
    }

    /// p₀, or its like for a measure, in kgf/cm².
    #[inline(always)]
    fn size<S: Simd>(&self, mean: Vector<S>, deviator: [Vector<S>; 3]) -> Vector<S> {
        (mean * mean + j2(deviator) * (0.5 * self.elasticity.bulk() / self.elasticity.shear())).sqrt()
            * KGF_PER_CM2.recip()
    }

    #[inline(always)]
    fn scale<S: Simd>(&self, mean: Vector<S>, deviator: [Vector<S>; 3]) -> Vector<S> {
        self.size(mean, deviator).sqrt().max(mean.splat(self.least_scale))
    }
}

impl Variation for FollowsPressure {
    const NAMES: &[&'static str] = &[];

    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    #[inline(always)]
    fn pass<S: Simd>(&self, step: &VectorStep<S>, first_end: Option<Stress<S>>) -> Pass<S> {
        let (mean, deviator) = split(step.stress);
        let scale = self.scale(mean, deviator);
        let Some(first_end) = first_end else { return Pass { stress: step.stress, scale, own: step.own } };
        // The elastic strain that the first pass found, added to that at the start.
        let ((end_mean, end_deviator), compliance, zero) = (split(first_end), mean.splat(1.0) / scale, mean.splat(0.0));
        let (mean_change, mean_measure) = ((end_mean - mean) * compliance, (end_mean + mean) * compliance * 0.5);
        let measure = add([zero; 3], compliance, end_deviator);
        let end_scale = self.size(mean_measure, measure).max(mean.splat(self.least_scale));
        // The law's line through the stress of that strain, taken back to the start.
        let stress = join(end_scale * (mean_measure - mean_change), add([zero; 3], end_scale * compliance, deviator));
        Pass { stress, scale: end_scale, own: step.own }
    }

    fn initialize(&self, _: Tensor, _: &mut [f64]) {}

    fn elastic_state(&self, stress: Tensor, _: &[f64], _: f64) -> ElasticState {
        let (mean, deviator) = split(stress.map(lane));
        let (size, scale) = (self.size(mean, deviator).sum(), self.scale(mean, deviator).sum());
        let least = self.least_scale;
        let integral = if scale > least { (4.0 * scale.powi(3) - least.powi(3)) / 3.0 } else { size * size / least };
        ElasticState {
            elasticity: self.elasticity.scaled(scale),
            energy: integral * KGF_PER_CM2.powi(2) / self.elasticity.bulk(),
        }
    }
}
