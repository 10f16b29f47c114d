//! The return map of [`surface`](super::surface) in vector code.
//!
//! Newton's method runs without a bracket, on all lanes at once. The rare lane that it does not settle, or that
//! meets the tension cut-off, is left to the point-wise method.

use pulp::Simd;

use super::hardening::Hardening;
use super::surface::RETURN_TOLERANCE;
use super::{Cap, STATE};
use crate::material::STRESS_COMPONENTS;
use crate::material::batch::VectorLaw;
use crate::material::cone::Cone;
use crate::material::invariants::TrialVectors;
use crate::simd::{Lanes, Mask, Part, Vector};

const MOST_ITERATIONS: usize = 8;

/// In the record of a point that has no `dilatancy_ratio`.
const OPENING_PLACE: usize = STRESS_COMPONENTS + STATE.len();

/// The series of (eˣ − 1) / x, which is exact to rounding for |x| up to [`SERIES_REACH`].
const EXP_SERIES: [f64; 9] =
    [1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0, 1.0 / 40320.0, 1.0 / 362_880.0];
const SERIES_REACH: f64 = 0.1;

/// The cap as the step starts.
struct Start<S: Simd> {
    tip: Vector<S>,
    compaction: Vector<S>,
    top: Vector<S>,
    cone: Cone<Vector<S>>,
    /// How far the top moves when the tip moves by one.
    follow: Vector<S>,
    /// The point's moduli over the material's.
    scale: Vector<S>,
}

/// Where the return to the cap ends.
struct End<S: Simd> {
    j1: Vector<S>,
    q: Vector<S>,
    advance: Vector<S>,
    gain: Vector<S>,
    /// The one that touches the envelope at the cap's new top.
    cone: Cone<Vector<S>>,
    unsettled: Mask<S>,
}

impl Hardening {
    /// [`Hardening::gain`] in vector code, for an advance up to [`Hardening::reach`].
    #[inline(always)]
    fn gain_vectors<S: Simd>(&self, start: &Start<S>, advance: Vector<S>) -> [Vector<S>; 2] {
        match self {
            Hardening::Exponential { w, d } => {
                let (exponent, remaining) = (advance * -d, advance.splat(*w) - start.compaction);
                let gain = -(remaining * exponent * exponent.polynomial(&EXP_SERIES));
                [gain, (remaining - gain) * *d]
            }
            Hardening::Polynomial { strain, slope, limit } => {
                let (tip, limit) = (start.tip - advance, advance.splat(*limit));
                let (from, to) = (start.tip.max(limit), tip.max(limit));
                // Horner's rule for the divided difference, which keeps the digits of a small gain.
                let (mut value, mut difference) = (tip.splat(0.0), tip.splat(0.0));
                for &coefficient in strain.0.iter().rev() {
                    difference = difference.mul_add(to, value);
                    value = value.mul_add(from, tip.splat(coefficient));
                }
                let (tested, slope) = (advance.min(from - limit), to.polynomial(&slope.0));
                [difference.mul_add(tested, slope * (advance - tested)), slope]
            }
            Hardening::Table(points) => {
                let zero = advance.splat(0.0);
                let (mut gain, mut compliance) = (zero, zero);
                for (index, pair) in points.windows(2).enumerate() {
                    let slope = zero.splat((pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]));
                    let end = if index + 2 == points.len() { f64::INFINITY } else { pair[1][0] };
                    let to_start = start.tip + pair[0][0];
                    let covered = advance.min(start.tip + end) - to_start.max(zero);
                    gain = covered.max(zero).mul_add(slope, gain);
                    compliance = advance.less_than(to_start).select(compliance, slope);
                }
                [gain, compliance]
            }
        }
    }

    /// The greatest advance for which the vector code holds.
    #[inline(always)]
    fn reach(&self) -> f64 {
        match self {
            Hardening::Exponential { d, .. } => SERIES_REACH / d,
            Hardening::Polynomial { .. } | Hardening::Table(_) => f64::INFINITY,
        }
    }
}

impl Cap {
    #[inline(always)]
    fn return_to_cap<S: Simd>(&self, trial: &TrialVectors<S>, start: &Start<S>, active: Mask<S>) -> End<S> {
        let (zero, one) = (trial.q.splat(0.0), trial.q.splat(1.0));
        let (relief, coupling) = (
            start.scale * (3.0 * self.elasticity.bulk()),
            start.scale * (self.elasticity.shear() * self.ratio * self.ratio / 3.0),
        );
        let (first_depth, first_width, across) = (start.top - trial.j1, start.top - start.tip, trial.q * self.ratio);
        let tolerance = (first_depth + first_width) * RETURN_TOLERANCE;
        // The unknown is how far the top moves, from which the tip's advance follows for any envelope.
        let (mut shift, mut iterations) = (zero, 0);
        loop {
            let (mut slope, mut rise, mut follow) = (start.cone.slope, start.cone.slope * shift, start.follow);
            if let Some(curve) = self.strength.curve() {
                let flattening = (slope - curve.theta) * (shift * -curve.b).exp_m1();
                (slope, rise) = (slope + flattening, shift * curve.theta - flattening * curve.b.recip());
                follow = one / (slope * self.ratio + 1.0);
            }
            let (advance, width) = (shift + rise * self.ratio, first_width + rise * self.ratio);
            let [gain, compliance] = self.hardening.gain_vectors(start, advance);
            let depth = first_depth - gain.mul_add(relief, shift);
            let along = depth.max(zero) + gain * coupling;
            let inverse_length = one / along.mul_add(along, across * across).sqrt();
            let (cos, sin, shrink) = (along * inverse_length, across * inverse_length, width * inverse_length);
            let residual = depth - width * cos;
            let unsettled = active & !residual.abs().less_than(tolerance);
            iterations += 1;
            if !unsettled.any() || iterations == MOST_ITERATIONS {
                let j1 = trial.j1 + gain * relief;
                let out_of_reach = zero.splat(self.hardening.reach()).less_than(advance) | advance.less_than(zero);
                let unsettled = unsettled | (active & (out_of_reach | zero.splat(self.strength.ceiling).less_than(j1)));
                let cone = Cone { slope, intercept: slope.mul_add(start.top - shift, width * self.ratio.recip()) };
                return End { j1, q: trial.q * shrink.min(one), advance, gain, cone, unsettled };
            }
            let of_depth = -(follow + compliance * relief);
            let by_advance = of_depth - cos * (one - follow) - shrink * sin * sin * (of_depth + compliance * coupling);
            shift = unsettled.select(shift - follow * residual / by_advance, shift);
        }
    }
}

impl VectorLaw for Cap {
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
        let [mut slope, mut intercept, plastic_shear, _, mut tip, mut compaction] =
            part.load_array(&start[STRESS_COMPONENTS..]);
        let follow = part.splat(1.0) / (slope * self.ratio + 1.0);
        let top = (tip + intercept * self.ratio) * follow;
        let (ceiling, cone) = (self.strength.ceiling, Cone { slope, intercept });

        let mut opening = self.strength.opening(part.load_or_zero(start.get(OPENING_PLACE)), cone);
        if self.strength.curve().is_some() {
            let Cone { slope, intercept } = self.strength.cone(0.0);
            opening.cone = Cone { slope: part.splat(slope), intercept: part.splat(intercept) };
        }
        let eased = opening.ease_vectors(&trial, self.elasticity, scale);

        let (mut j1, mut q) = (eased.j1.min(part.splat(ceiling)), eased.q);
        let (under_cap, depth, across, width) = (j1.less_than(top), top - j1, q * self.ratio, top - tip);
        let on_cap = under_cap & (width * width).less_than(depth.mul_add(depth, across * across));
        let on_cone = !under_cap & intercept.less_than(slope.mul_add(eased.j1, q));
        let (mut left, mut gain) = (on_cap & !on_cap, part.splat(0.0));
        if let Some(curve) = self.strength.curve()
            && (!under_cap).any()
        {
            let bounds = [top, part.splat(ceiling)];
            let (returned, unsettled) =
                curve.return_vectors(&eased, self.elasticity, self.strength.flow_slope, bounds, !under_cap);
            (j1, q, left) = (under_cap.select(j1, returned[0]), under_cap.select(q, returned[1]), unsettled);
        } else if on_cone.any() {
            let returned = cone.return_vectors(&eased, self.elasticity, self.strength.flow_slope, top, ceiling);
            (j1, q) = (on_cone.select(returned[0], j1), on_cone.select(returned[1], q));
        }
        if on_cap.any() {
            let returned = self.return_to_cap(&eased, &Start { tip, compaction, top, cone, follow, scale }, on_cap);
            (j1, q) = (on_cap.select(returned.j1, j1), on_cap.select(returned.q, q));
            (tip, compaction) = (tip - returned.advance, compaction + returned.gain);
            gain = returned.gain;
            left = left | returned.unsettled;
            if self.strength.curve().is_some() {
                slope = on_cap.select(returned.cone.slope, slope);
                intercept = on_cap.select(returned.cone.intercept, intercept);
            }
        }
        if let Some(volume) = end.get_mut(OPENING_PLACE) {
            part.store(volume, opening.after_vectors(&trial, [eased.j1, j1], gain, self.elasticity, scale));
        }
        let (plastic_shear, yielding) =
            (plastic_shear + trial.plastic_shear(q, self.elasticity) / scale, trial.yielding(j1, q));
        part.store_array(end, trial.stress(j1, q));
        part.store_array(
            &mut end[STRESS_COMPONENTS..],
            [slope, intercept, plastic_shear, yielding.to_number(), tip, compaction],
        );
        if left.any() { Some(left) } else { None }
    }
}
