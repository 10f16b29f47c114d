//! Stress in the plane of J1, the trace, and q = √J2.
//!
//! Every built-in yield surface but Mohr–Coulomb's depends on these two alone, so a return keeps the direction of
//! the deviator and only moves a point in this plane.

use pulp::Simd;

use super::{Elasticity, Tangent, Tensor};
use crate::simd::{Mask, Vector};

/// The octahedral shear stress over q: √(2/3).
pub(super) const OCTAHEDRAL: f64 = 0.816_496_580_927_726;

/// A return that moves the stress by less than this share of itself is only rounding.
const LEAST_YIELD: f64 = 1e-10;

/// The mean stress, positive in compression.
pub(crate) fn pressure([xx, yy, zz, _]: Tensor) -> f64 {
    -(xx + yy + zz) / 3.0
}

pub(crate) fn sqrt_j2([xx, yy, zz, xy]: Tensor) -> f64 {
    (((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) / 6.0 + xy * xy).sqrt()
}

#[inline(always)]
pub(crate) fn j2_vectors<S: Simd>([xx, yy, zz, xy]: [Vector<S>; 4]) -> Vector<S> {
    let (a, b, c) = (xx - yy, yy - zz, zz - xx);
    a.mul_add(a, b.mul_add(b, c * c)).mul_add(xy.splat(1.0 / 6.0), xy * xy)
}

/// γ_oct = ⅔ √((εx − εy)² + (εy − εz)² + (εz − εx)² + 1.5 γxy²) (Fujimoto 1985, eq. 7.4).
pub(crate) fn octahedral_shear_strain([xx, yy, zz, xy]: Tensor) -> f64 {
    2.0 * OCTAHEDRAL * sqrt_j2([xx, yy, zz, 0.5 * xy])
}

/// A stress, split into its invariants and its deviator.
#[derive(Clone, Copy, Debug)]
pub(super) struct ElasticPredictor {
    pub j1: f64,
    pub q: f64,
    pub deviator: Tensor,
}

/// Where a return ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Returned {
    pub j1: f64,
    /// The final q over the trial q.
    pub ratio: f64,
    /// The derivatives of the final J1, then of the final q, by the trial J1 and q.
    pub slopes: [[f64; 2]; 2],
}

impl Returned {
    /// This move, and then one that starts where it ends.
    pub fn then(&self, next: &Returned) -> Returned {
        let chained = |by: [f64; 2]| [0, 1].map(|i| by[0] * self.slopes[0][i] + by[1] * self.slopes[1][i]);
        Returned { j1: next.j1, ratio: self.ratio * next.ratio, slopes: next.slopes.map(chained) }
    }
}

impl ElasticPredictor {
    pub fn new(stress: Tensor) -> ElasticPredictor {
        let mean = -pressure(stress);
        let deviator = [stress[0] - mean, stress[1] - mean, stress[2] - mean, stress[3]];
        ElasticPredictor { j1: stress[0] + stress[1] + stress[2], q: sqrt_j2(stress), deviator }
    }

    /// The outcome of a step that stays inside the surface.
    pub fn elastic(&self) -> Returned {
        Returned { j1: self.j1, ratio: 1.0, slopes: [[1.0, 0.0], [0.0, 1.0]] }
    }

    /// The trial for a further return.
    pub fn moved_to(&self, returned: &Returned) -> ElasticPredictor {
        let deviator = self.deviator.map(|component| returned.ratio * component);
        ElasticPredictor { j1: returned.j1, q: returned.ratio * self.q, deviator }
    }

    /// The deviator over q, or zero if it has no direction.
    pub fn direction(&self) -> Tensor {
        self.deviator.map(|component| if self.q > 0.0 { component / self.q } else { 0.0 })
    }

    pub fn stress(&self, returned: &Returned) -> Tensor {
        let (mean, [xx, yy, zz, xy]) = (returned.j1 / 3.0, self.deviator.map(|component| returned.ratio * component));
        [xx + mean, yy + mean, zz + mean, xy]
    }

    /// The octahedral shear strain that the deviator takes.
    pub fn shear_strain(&self, elasticity: Elasticity) -> f64 {
        OCTAHEDRAL * self.q / elasticity.shear()
    }

    /// The octahedral plastic shear strain that the return implies.
    pub fn plastic_shear(&self, returned: &Returned, elasticity: Elasticity) -> f64 {
        OCTAHEDRAL * (1.0 - returned.ratio) * self.q / elasticity.shear()
    }

    /// 1 if the return moved the stress, and 0 if not.
    pub fn yielding(&self, returned: &Returned) -> f64 {
        self.is_moved_by((1.0 - returned.ratio) * self.q + (returned.j1 - self.j1).abs())
    }

    /// The same, for a return that moved q and J1 by this `distance` together.
    pub fn is_moved_by(&self, distance: f64) -> f64 {
        f64::from(u8::from(distance > LEAST_YIELD * (self.q + self.j1.abs() + 1.0)))
    }

    /// The consistent tangent. With n the direction of the deviator and ρ the ratio,
    /// dσ = dJ1 I / 3 + dq n + ρ (2 G de − dq_trial n), where dJ1_trial = 3 K tr dε and dq_trial = G n : dε.
    pub fn tangent(&self, returned: &Returned, elasticity: Elasticity) -> Tangent {
        const IDENTITY: Tensor = [1.0, 1.0, 1.0, 0.0];
        let (direction, shear) = (self.direction(), elasticity.shear());
        let [of_j1, of_q] = returned.slopes;
        std::array::from_fn(|row| {
            std::array::from_fn(|column| {
                let (trial_j1, trial_q) = (3.0 * elasticity.bulk() * IDENTITY[column], shear * direction[column]);
                let diagonal = if row == column { 1.0 + IDENTITY[row] } else { 0.0 };
                let deviatoric = shear * (diagonal - 2.0 / 3.0 * IDENTITY[row] * IDENTITY[column]);
                IDENTITY[row] / 3.0 * (of_j1[0] * trial_j1 + of_j1[1] * trial_q)
                    + direction[row] * (of_q[0] * trial_j1 + of_q[1] * trial_q)
                    + returned.ratio * (deviatoric - direction[row] * trial_q)
            })
        })
    }
}

/// [`ElasticPredictor`] in vector code.
#[derive(Clone, Copy)]
pub(super) struct TrialVectors<S: Simd> {
    pub j1: Vector<S>,
    pub q: Vector<S>,
    stress: [Vector<S>; 4],
}

impl<S: Simd> TrialVectors<S> {
    #[inline(always)]
    pub fn new(stress: [Vector<S>; 4]) -> TrialVectors<S> {
        TrialVectors { j1: stress[0] + stress[1] + stress[2], q: j2_vectors(stress).sqrt(), stress }
    }

    /// The trial for a further return, of which only the invariants are of use.
    #[inline(always)]
    pub fn moved_to(&self, j1: Vector<S>, q: Vector<S>) -> TrialVectors<S> {
        TrialVectors { j1, q, ..*self }
    }

    /// The stress with the given invariants.
    #[inline(always)]
    pub fn stress(&self, j1: Vector<S>, q: Vector<S>) -> [Vector<S>; 4] {
        // The division does not wait on the return.
        let inverse = q.splat(1.0) / self.q.max(q.splat(f64::MIN_POSITIVE));
        let ratio = q.less_than(self.q).select(q * inverse, q.splat(1.0));
        let (shift, [xx, yy, zz, xy]) = ((j1 - ratio * self.j1) * (1.0 / 3.0), self.stress);
        [xx.mul_add(ratio, shift), yy.mul_add(ratio, shift), zz.mul_add(ratio, shift), xy * ratio]
    }

    #[inline(always)]
    pub fn plastic_shear(&self, q: Vector<S>, elasticity: Elasticity) -> Vector<S> {
        (self.q - q) * (OCTAHEDRAL / elasticity.shear())
    }

    #[inline(always)]
    pub fn yielding(&self, j1: Vector<S>, q: Vector<S>) -> Mask<S> {
        self.is_moved_by(self.q - q + (j1 - self.j1).abs())
    }

    #[inline(always)]
    pub fn is_moved_by(&self, distance: Vector<S>) -> Mask<S> {
        ((self.q + self.j1.abs() + 1.0) * LEAST_YIELD).less_than(distance)
    }
}

/// A stress after a turn in the plane with this cosine and sine.
pub(crate) fn turned_stress([xx, yy, zz, xy]: Tensor, [cosine, sine]: [f64; 2]) -> Tensor {
    let (mean, half_difference) = (0.5 * (xx + yy), 0.5 * (xx - yy));
    let (doubled_cosine, doubled_sine) = (cosine * cosine - sine * sine, 2.0 * cosine * sine);
    let along = half_difference * doubled_cosine - xy * doubled_sine;
    [mean + along, mean - along, zz, half_difference * doubled_sine + xy * doubled_cosine]
}
