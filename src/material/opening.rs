//! Openings. Soil that is pulled past its limit in tension parts, and must close again before it carries compression.
//!
//! An opening is one number, the volume that it has gained. It eases the trial stress before the law's own return: it
//! gives that volume back, and leaves as much shear free as a flat crack of that volume takes to close. So a column
//! closes exactly where it opened, in steps of any length. Soil that is open does not dilate.

use pulp::Simd;

use super::Elasticity;
use super::cone::{Cone, SQRT_3};
use super::invariants::{ElasticPredictor, Returned, TrialVectors};
use crate::simd::Vector;

/// The name of its state variable, which is a law's last.
pub(crate) const OPENING: &str = "opening";

/// A strain along one axis changes q by this times G, where it changes J1 by 3 K.
const CRACK_SHEAR: f64 = 2.0 / SQRT_3;

/// A return that ends within this share of the trial stress from the limit has ended there.
const AT_LIMIT: f64 = 1e-9;

/// The opening at the start of a step, and the surface near its limit in tension.
#[derive(Clone, Copy)]
pub(super) struct Opening<T = f64> {
    pub volume: T,
    pub cone: Cone<T>,
    pub flow_slope: f64,
    /// The greatest J1, if that comes before the apex.
    pub ceiling: f64,
}

impl Opening {
    /// Where the trial stress moves to, as the opening closes as far as it must.
    pub fn ease(&self, trial: &ElasticPredictor, elasticity: Elasticity) -> Returned {
        if self.volume <= 0.0 {
            return trial.elastic();
        }
        let (relief, by_crack) = (3.0 * elasticity.bulk(), CRACK_SHEAR * elasticity.shear());
        let least_height = self.cone.height(self.ceiling.min(f64::MAX)).max(0.0);
        let unit = |condition: bool| f64::from(u8::from(condition));

        // Each value comes with its derivatives by the trial J1 and q. Shear that the cohesion can carry is shed only
        // as the opening closes, so that a soil which goes on opening keeps its strength.
        let wanted = (trial.q - least_height).max(0.0) + by_crack * (-trial.j1).max(0.0) / relief;
        let (q, of_q) = if wanted.min(by_crack * self.volume) >= trial.q {
            (0.0, [0.0; 2])
        } else if wanted < by_crack * self.volume {
            (trial.q - wanted, [unit(trial.j1 < 0.0) * by_crack / relief, unit(trial.q <= least_height)])
        } else {
            (trial.q - by_crack * self.volume, [0.0, 1.0])
        };

        // The return takes this much from J1 for the shear that is left.
        let rate = 3.0 * relief * self.cone.slope.min(self.flow_slope) / elasticity.shear() * unit(q > least_height);
        let (dilation, closed) = (rate * (q - least_height), trial.j1 + relief * self.volume);
        let j1 = dilation.max(trial.j1).min(closed);
        let of_j1 = if j1 == dilation { of_q.map(|slope| rate * slope) } else { [1.0, 0.0] };
        Returned { j1, ratio: if trial.q > 0.0 { q / trial.q } else { of_q[1] }, slopes: [of_j1, of_q] }
    }

    /// The opening at the end of a step whose J1 was `eased`, and then returned to `end` with some `compaction`.
    pub fn after(
        &self,
        trial: &ElasticPredictor,
        [eased, end]: [f64; 2],
        compaction: f64,
        elasticity: Elasticity,
    ) -> f64 {
        let (relief, near) = (3.0 * elasticity.bulk(), end + AT_LIMIT * (trial.j1.abs() + trial.q));
        let is_at_limit = near > self.ceiling || self.cone.height(near) < 0.0;
        let is_open = is_at_limit || eased < trial.j1 + relief * self.volume;
        if is_open { (self.volume + compaction + (trial.j1 - end) / relief).max(0.0) } else { 0.0 }
    }
}

/// The same in vector code. A point's moduli are `scale` times the `elasticity`.
impl<S: Simd> Opening<Vector<S>> {
    #[inline(always)]
    pub fn ease_vectors(&self, trial: &TrialVectors<S>, elasticity: Elasticity, scale: Vector<S>) -> TrialVectors<S> {
        let zero = scale.splat(0.0);
        if !zero.less_than(self.volume).any() {
            return *trial;
        }
        let (relief, by_crack) = (3.0 * elasticity.bulk(), CRACK_SHEAR * elasticity.shear());
        let least_height = (self.cone.intercept - self.cone.slope * self.ceiling.min(f64::MAX)).max(zero);
        let volume = self.volume * scale;
        let wanted = (trial.q - least_height).max(zero) - trial.j1.min(zero) * (by_crack / relief);
        let q = (trial.q - wanted.min(volume * by_crack)).max(zero);
        let rate = self.cone.slope.min(zero.splat(self.flow_slope)) * (3.0 * relief / elasticity.shear());
        let j1 = (rate * (q - least_height).max(zero)).max(trial.j1).min(trial.j1 + volume * relief);
        trial.moved_to(j1, q)
    }

    #[inline(always)]
    pub fn after_vectors(
        &self,
        trial: &TrialVectors<S>,
        [eased, end]: [Vector<S>; 2],
        compaction: Vector<S>,
        elasticity: Elasticity,
        scale: Vector<S>,
    ) -> Vector<S> {
        let (relief, zero) = (3.0 * elasticity.bulk(), scale.splat(0.0));
        let near = end + (trial.j1.abs() + trial.q) * AT_LIMIT;
        let is_at_limit =
            zero.splat(self.ceiling).less_than(near) | self.cone.intercept.less_than(self.cone.slope * near);
        let is_open = is_at_limit | eased.less_than(trial.j1 + self.volume * scale * relief);
        if !is_open.any() {
            return zero;
        }
        is_open.select((self.volume + compaction + (trial.j1 - end) / (scale * relief)).max(zero), zero)
    }
}
