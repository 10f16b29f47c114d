//! Perfect plasticity on Mohr–Coulomb's hexagon, which has the same friction angle in every kind of straining.
//!
//! The hexagon is described by the cone through its outer corners. With σ₁ ≥ σ₂ ≥ σ₃, tension being positive, it is
//! (1 + 2√3 α) σ₁ − (1 − √3 α) σ₃ = √3 k, and flow is normal to the hexagon of the slope β.

mod faces;
mod principal;
mod vector;

use super::cone::Cone;
use super::invariants::ElasticPredictor;
use super::shibata::{Grading, MODULI_KEYS, read_moduli};
use super::strength::Strength;
use super::{Elasticity, Material, PointBatch, PointFailure, PointStep, StartingBatch, Tangent, Tensor};
use crate::input::{Key, Section};
use faces::Hexagon;
use principal::Principal;

pub(super) struct MohrCoulomb {
    elasticity: Elasticity,
    grading: Option<Grading>,
    strength: Strength,
}

impl MohrCoulomb {
    pub const KEYS: &[Key] = &[Key::all_of(MODULI_KEYS), Key::all_of(Strength::KEYS)];

    pub fn read(section: &Section) -> crate::Result<MohrCoulomb> {
        let (elasticity, grading) = read_moduli(section)?;
        Ok(MohrCoulomb { elasticity, grading, strength: Strength::read_for_hexagon(section)? })
    }

    fn hexagon(&self, cone: Cone) -> Hexagon {
        Hexagon { cone, flow_slope: self.strength.flow_slope.min(cone.slope), ceiling: self.strength.ceiling }
    }
}

impl Material for MohrCoulomb {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure> {
        let [slope, intercept, plastic_shear, yielding, rest @ ..] = state else {
            return Err(PointFailure::WRONG_STATE);
        };
        let elasticity = self.elasticity.scaled(step.stiffness_scale);
        let elastic_stress = elasticity.trial_stress(step.stress, step.strain_increment);
        let (trial, cone) = (ElasticPredictor::new(elastic_stress), Cone { slope: *slope, intercept: *intercept });
        let opening = self.strength.opening(rest.first().copied().unwrap_or(0.0), cone);
        let eased = opening.ease(&trial, elasticity);
        let principal = Principal::of(trial.stress(&eased));
        let returned = self.hexagon(cone).return_to(principal.sorted(), elasticity);
        let stress = principal.stress(returned.stresses);
        let lost = ElasticPredictor::new(std::array::from_fn(|i| elastic_stress[i] - stress[i]));
        *plastic_shear += lost.shear_strain(elasticity);
        *yielding = trial.is_moved_by(lost.q + lost.j1.abs());
        if let [volume] = rest {
            *volume = opening.after(&trial, [eased.j1, returned.stresses.sum()], 0.0, elasticity);
        }
        if let Some(tangent) = tangent {
            *tangent = principal.chain(&returned, &trial.tangent(&eased, elasticity));
        }
        Ok(stress)
    }

    fn state_names(&self) -> &[&'static str] {
        self.strength.state_names()
    }

    fn initialize(&self, _: Tensor, state: &mut [f64]) {
        self.begin_step(0.0, state);
        state[4..].fill(0.0);
    }

    fn admits(&self, stress: Tensor) -> bool {
        self.hexagon(self.strength.cone(0.0)).admits(Principal::of(stress).sorted())
    }

    fn limit_stress(&self, wanted: Tensor, _: Tensor, state: &[f64]) -> Tensor {
        let (hexagon, principal) = (self.hexagon(Cone { slope: state[0], intercept: state[1] }), Principal::of(wanted));
        if hexagon.admits(principal.sorted()) { wanted } else { principal.stress(hexagon.limit(principal.sorted())) }
    }

    fn begin_step(&self, strain_rate: f64, state: &mut [f64]) {
        Cone { slope: state[0], intercept: state[1] } = self.strength.cone(strain_rate);
    }

    fn tested_rates(&self) -> Option<[f64; 2]> {
        self.strength.tested_rates()
    }

    fn yield_curve(&self, state: &[f64], pressure: f64) -> Vec<[f64; 2]> {
        Cone { slope: state[0], intercept: state[1] }.curve(-3.0 * pressure, self.strength.ceiling)
    }

    fn grading(&self) -> Option<Grading> {
        self.grading
    }

    fn is_associated(&self) -> bool {
        self.strength.is_associated()
    }

    fn update_batch(&self, batch: &mut PointBatch) {
        batch.update_in_vectors(self);
    }

    fn begin_batch(&self, batch: &mut StartingBatch) {
        self.strength.set_cones(batch);
    }
}
