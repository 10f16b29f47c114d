//! Von Mises's law with linear isotropic hardening, for steel.

use pulp::Simd;

use super::batch::VectorLaw;
use super::cone::SQRT_3;
use super::elasticity::{POISSON, YOUNG};
use super::invariants::{ElasticPredictor, Returned, TrialVectors};
use super::{Elasticity, Material, PointBatch, PointFailure, PointStep, STRESS_COMPONENTS, Tangent, Tensor, sqrt_j2};
use crate::input::{Key, Section, Usual};
use crate::simd::{Lanes, Mask, Part, Vector};
use crate::units::Dimension;

/// It yields when √3 q reaches σ_y + H ε_p, where ε_p is the equivalent plastic strain.
pub(super) struct VonMises {
    elasticity: Elasticity,
    yield_stress: f64,
    hardening_modulus: f64,
}

impl VonMises {
    pub const KEYS: &[Key] = &[
        YOUNG,
        POISSON,
        Key::quantity("yield_stress", Dimension::STRESS, "In simple tension").usually(&Usual::STRENGTH).positive(),
        Key::quantity("hardening_modulus", Dimension::STRESS, "The slope of stress against plastic strain")
            .usually(&Usual::HARDENING_MODULUS)
            .at_least(0.0)
            .default(&0.0),
    ];

    pub fn read(section: &Section) -> crate::Result<VonMises> {
        Ok(VonMises {
            elasticity: Elasticity::read(section)?,
            yield_stress: section.number("yield_stress")?,
            hardening_modulus: section.number("hardening_modulus")?,
        })
    }

    /// The plastic strain that removes a unit of excess stress: 1 / (3 G + H).
    #[inline]
    fn compliance(&self) -> f64 {
        1.0 / (3.0 * self.elasticity.shear() + self.hardening_modulus)
    }
}

impl Material for VonMises {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure> {
        let [plastic_strain, yielding] = state else { return Err(PointFailure::WRONG_STATE) };
        let trial = ElasticPredictor::new(self.elasticity.trial_stress(step.stress, step.strain_increment));
        let flow =
            (SQRT_3 * trial.q - self.yield_stress - self.hardening_modulus * *plastic_strain) * self.compliance();
        let mut returned = trial.elastic();
        if flow > 0.0 {
            *plastic_strain += flow;
            let ratio = 1.0 - SQRT_3 * self.elasticity.shear() * flow / trial.q;
            returned =
                Returned { ratio, slopes: [[1.0, 0.0], [0.0, self.hardening_modulus * self.compliance()]], ..returned };
        }
        *yielding = trial.yielding(&returned);
        if let Some(tangent) = tangent {
            *tangent = trial.tangent(&returned, self.elasticity);
        }
        Ok(trial.stress(&returned))
    }

    fn state_names(&self) -> &[&'static str] {
        &["plastic_strain", "yielding"]
    }

    fn admits(&self, stress: Tensor) -> bool {
        SQRT_3 * sqrt_j2(stress) <= self.yield_stress
    }

    fn utilisation(&self, stress: Tensor) -> f64 {
        SQRT_3 * sqrt_j2(stress) / self.yield_stress
    }

    fn yield_curve(&self, state: &[f64], pressure: f64) -> Vec<[f64; 2]> {
        [0.0, pressure].map(|pressure| [pressure, self.yield_stress + self.hardening_modulus * state[0]]).into()
    }

    fn update_batch(&self, batch: &mut PointBatch) {
        batch.update_in_vectors(self);
    }
}

impl VectorLaw for VonMises {
    #[inline(always)]
    fn update_part<S: Simd>(
        &self,
        part: Part<S>,
        strain: [Vector<S>; 3],
        _: Vector<S>,
        start: &[Lanes],
        end: &mut [Lanes],
    ) -> Option<Mask<S>> {
        let trial = TrialVectors::new(self.elasticity.trial_vectors(part.load_array(start), strain));
        let plastic_strain = part.load(&start[STRESS_COMPONENTS]);
        let excess = trial.q * SQRT_3 - plastic_strain * self.hardening_modulus - self.yield_stress;
        let flow = excess.max(part.splat(0.0)) * self.compliance();
        let q = trial.q - flow * (SQRT_3 * self.elasticity.shear());
        part.store_array(end, trial.stress(trial.j1, q));
        part.store_array(
            &mut end[STRESS_COMPONENTS..],
            [plastic_strain + flow, trial.yielding(trial.j1, q).to_number()],
        );
        None
    }
}
