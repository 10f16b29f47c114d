//! Perfect plasticity on the cone alone. With no friction it is von Mises's law.

use pulp::Simd;

use super::batch::VectorLaw;
use super::cone::Cone;
use super::elasticity::{POISSON, YOUNG};
use super::invariants::{ElasticPredictor, TrialVectors};
use super::strength::{OPENING_PLACE, Strength, UnstatedMatch};
use super::{
    Elasticity, Material, PointBatch, PointFailure, PointStep, STRESS_COMPONENTS, StartingBatch, Tangent, Tensor,
};
use crate::input::{Key, Section};
use crate::simd::{Lanes, Mask, Part, Vector};

pub(super) struct DruckerPrager {
    elasticity: Elasticity,
    strength: Strength,
}

impl DruckerPrager {
    pub const KEYS: &[Key] = &[YOUNG, POISSON, Key::all_of(Strength::KEYS)];

    pub fn read(section: &Section) -> crate::Result<DruckerPrager> {
        Ok(DruckerPrager {
            elasticity: Elasticity::read(section)?,
            strength: Strength::read(section)?.straight(section)?,
        })
    }
}

impl Material for DruckerPrager {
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
        let trial = ElasticPredictor::new(self.elasticity.trial_stress(step.stress, step.strain_increment));
        let cone = Cone { slope: *slope, intercept: *intercept };
        let opening = self.strength.opening(rest.first().copied().unwrap_or(0.0), cone);
        let eased = opening.ease(&trial, self.elasticity);
        let bounds = [f64::NEG_INFINITY, self.strength.ceiling];
        let returned =
            eased.then(&cone.return_to(&trial.moved_to(&eased), self.elasticity, self.strength.flow_slope, bounds));
        if let [volume] = rest {
            *volume = opening.after(&trial, [eased.j1, returned.j1], 0.0, self.elasticity);
        }
        *plastic_shear += trial.plastic_shear(&returned, self.elasticity);
        *yielding = trial.yielding(&returned);
        if let Some(tangent) = tangent {
            *tangent = trial.tangent(&returned, self.elasticity);
        }
        Ok(trial.stress(&returned))
    }

    fn state_names(&self) -> &[&'static str] {
        self.strength.state_names()
    }

    fn initialize(&self, _: Tensor, state: &mut [f64]) {
        self.begin_step(0.0, state);
        state[4..].fill(0.0);
    }

    fn admits(&self, stress: Tensor) -> bool {
        self.strength.cone(0.0).admits(stress, self.strength.ceiling)
    }

    fn limit_stress(&self, wanted: Tensor, _: Tensor, state: &[f64]) -> Tensor {
        Cone { slope: state[0], intercept: state[1] }.limit(wanted, self.strength.ceiling)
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

    fn unstated_match(&self) -> Option<UnstatedMatch> {
        self.strength.unstated_match()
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

impl VectorLaw for DruckerPrager {
    #[inline(always)]
    fn update_part<S: Simd>(
        &self,
        part: Part<S>,
        strain: [Vector<S>; 3],
        scale: Vector<S>,
        start: &[Lanes],
        end: &mut [Lanes],
    ) -> Option<Mask<S>> {
        let trial = TrialVectors::new(self.elasticity.trial_vectors(part.load_array(start), strain));
        let [slope, intercept, plastic_shear] = part.load_array(&start[STRESS_COMPONENTS..]);
        let (cone, floor) = (Cone { slope, intercept }, part.splat(f64::NEG_INFINITY));
        let opening = self.strength.opening(part.load_or_zero(start.get(OPENING_PLACE)), cone);
        let eased = opening.ease_vectors(&trial, self.elasticity, scale);
        let [j1, q] =
            cone.return_vectors(&eased, self.elasticity, self.strength.flow_slope, floor, self.strength.ceiling);
        if let Some(volume) = end.get_mut(OPENING_PLACE) {
            part.store(volume, opening.after_vectors(&trial, [eased.j1, j1], part.splat(0.0), self.elasticity, scale));
        }
        let plastic_shear = plastic_shear + trial.plastic_shear(q, self.elasticity);
        part.store_array(end, trial.stress(j1, q));
        part.store_array(
            &mut end[STRESS_COMPONENTS..],
            [slope, intercept, plastic_shear, trial.yielding(j1, q).to_number()],
        );
        None
    }
}
