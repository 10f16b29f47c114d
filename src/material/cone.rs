//! The Drucker–Prager cone, q + α J1 − k = 0, and the return to it.

use pulp::Simd;

use super::invariants::{ElasticPredictor, Returned, TrialVectors};
use super::{Elasticity, Tensor};
use crate::simd::Vector;

pub(super) const SQRT_3: f64 = 1.732_050_807_568_877_2;

/// α is the slope and k the intercept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cone<T = f64> {
    pub slope: T,
    pub intercept: T,
}

impl Cone {
    /// The greatest q that it allows at `j1`.
    pub fn height(&self, j1: f64) -> f64 {
        self.intercept - self.slope * j1
    }

    /// Its line in the triaxial plane (p, √3 q), from its apex or the `ceiling` down to `floor`, both given as J1.
    pub fn curve(&self, floor: f64, ceiling: f64) -> Vec<[f64; 2]> {
        // A cone with little friction has its apex too far out to draw.
        let start = ceiling.min(self.intercept / self.slope).min(0.2 * floor.abs()).max(floor);
        [start, floor].map(|j1| [-j1 / 3.0, SQRT_3 * self.height(j1)]).into()
    }

    /// Whether `stress` is on or inside it, to within rounding, with J1 no more than `ceiling`.
    pub fn admits(&self, stress: Tensor, ceiling: f64) -> bool {
        let ElasticPredictor { j1, q, .. } = ElasticPredictor::new(stress);
        let slack = 1e-12 * j1.abs();
        q <= self.height(j1) + slack && j1 <= ceiling + slack
    }

    /// `stress`, with no more tension than the apex and the `ceiling` allow, and no more shear than its pressure does.
    pub fn limit(&self, stress: Tensor, ceiling: f64) -> Tensor {
        if self.admits(stress, ceiling) {
            return stress;
        }
        let trial = ElasticPredictor::new(stress);
        let j1 = trial.j1.min(ceiling).min(self.apex());
        let height = self.height(j1).max(0.0);
        let ratio = if trial.q > height { height / trial.q } else { 1.0 };
        trial.stress(&Returned { j1, ratio, ..trial.elastic() })
    }

    /// The J1 at which it has no height.
    pub fn apex(&self) -> f64 {
        if self.slope > 0.0 { self.intercept / self.slope } else { f64::INFINITY }
    }

    /// Backward Euler in closed form, with flow normal to a cone of `flow_slope` if that is flatter. A return that
    /// would take J1 below `floor`, above `ceiling` or past the apex stops there.
    pub fn return_to(
        &self,
        trial: &ElasticPredictor,
        elasticity: Elasticity,
        flow_slope: f64,
        [floor, ceiling]: [f64; 2],
    ) -> Returned {
        let excess = trial.q - self.height(trial.j1);
        if excess <= 0.0 && trial.j1 <= ceiling {
            return trial.elastic();
        }
        let dilation = 9.0 * elasticity.bulk() * self.slope.min(flow_slope);
        let rate = dilation / (elasticity.shear() + dilation * self.slope);
        let free = trial.j1 - rate * excess.max(0.0);
        let j1 = free.max(floor).min(ceiling.min(self.apex()));
        let height = self.height(j1).max(0.0);
        let of_j1 = if j1 == free { [1.0 - rate * self.slope, -rate] } else { [0.0; 2] };
        if trial.q < height {
            return Returned { j1, ratio: 1.0, slopes: [of_j1, [0.0, 1.0]] };
        }
        let ratio = if trial.q > 0.0 { height / trial.q } else { 0.0 };
        Returned { j1, ratio, slopes: [of_j1, of_j1.map(|slope| -self.slope * slope)] }
    }
}

impl<S: Simd> Cone<Vector<S>> {
    #[inline(always)]
    pub fn apex_vectors(&self) -> Vector<S> {
        let is_level = !self.slope.splat(0.0).less_than(self.slope);
        is_level.select(self.slope.splat(f64::INFINITY), self.intercept / self.slope)
    }

    /// The same return in vector code, as J1 and q.
    #[inline(always)]
    pub fn return_vectors(
        &self,
        trial: &TrialVectors<S>,
        elasticity: Elasticity,
        flow_slope: f64,
        floor: Vector<S>,
        ceiling: f64,
    ) -> [Vector<S>; 2] {
        let (Cone { slope, intercept }, zero) = (*self, floor.splat(0.0));
        let excess = (slope.mul_add(trial.j1, trial.q) - intercept).max(zero);
        let dilation = slope.min(zero.splat(flow_slope)) * (9.0 * elasticity.bulk());
        let rate = dilation / dilation.mul_add(slope, zero.splat(elasticity.shear()));
        let free = trial.j1 - rate * excess;
        let mut j1 = free.max(floor).min(zero.splat(ceiling));
        let past_apex = intercept.less_than(slope * j1);
        if past_apex.any() {
            j1 = past_apex.select(intercept / slope, j1);
        }
        [j1, trial.q.min((intercept - slope * j1).max(zero))]
    }
}
