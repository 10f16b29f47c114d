//! The return map of [`surface`](super::surface) in vector code.
//!
//! Newton's method runs without a bracket, on all lanes at once. The rare lane that it does not settle, or that
//! meets the tension cut-off, is left to the point-wise method.
//!
//! A round of Newton's method is one long chain, of which each link waits on the last. So several points go through
//! each link together.

use pulp::{Simd, WithSimd};

use super::hardening::Hardening;
use super::surface::RETURN_TOLERANCE;
use super::{Cap, STATE};
use crate::material::cone::Cone;
use crate::material::invariants::TrialVectors;
use crate::material::opening::Opening;
use crate::material::{PointBatch, STRESS_COMPONENTS};
use crate::simd::{Lanes, Mask, Part, Vector};

const MOST_ITERATIONS: usize = 8;

/// In the record of a point that has no `dilatancy_ratio`.
const OPENING_PLACE: usize = STRESS_COMPONENTS + STATE.len();

/// The series of (eˣ − 1) / x, which is exact to rounding for |x| up to [`SERIES_REACH`].
const EXP_SERIES: [f64; 9] =
    [1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0, 1.0 / 40320.0, 1.0 / 362_880.0];
const SERIES_REACH: f64 = 0.1;

/// Beyond this, so little compaction remains that it loses its digits as a difference.
const FARTHEST_EXPONENT: f64 = 4.0;

/// The cap as the step starts.
#[derive(Clone, Copy)]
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
#[derive(Clone, Copy)]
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
                let mut change = exponent * exponent.polynomial(&EXP_SERIES);
                let is_beyond = advance.splat(SERIES_REACH).less_than(exponent.abs());
                if is_beyond.any() {
                    change = is_beyond.select(exponent.exp_m1(), change);
                }
                let gain = -(remaining * change);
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
            Hardening::Exponential { d, .. } => FARTHEST_EXPONENT / d,
            Hardening::Polynomial { .. } | Hardening::Table(_) => f64::INFINITY,
        }
    }
}

/// A point on its way through a step.
#[derive(Clone, Copy)]
// Its vectors come first, so that none straddles two cache lines.
#[repr(C, align(64))]
struct Pending<S: Simd> {
    trial: TrialVectors<S>,
    /// The same once its opening has eased it.
    eased: TrialVectors<S>,
    start: Start<S>,
    /// Where it ends if it is not `on_cap`.
    j1: Vector<S>,
    q: Vector<S>,
    on_cap: Mask<S>,
    /// The lanes for the point-wise method.
    left: Mask<S>,
    opening: Opening<Vector<S>>,
}

/// One round of Newton's method at one point. The unknown is how far the top moves, from which the tip's advance
/// follows for any envelope.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Round<S: Simd> {
    shift: Vector<S>,
    slope: Vector<S>,
    follow: Vector<S>,
    advance: Vector<S>,
    width: Vector<S>,
    gain: Vector<S>,
    compliance: Vector<S>,
    depth: Vector<S>,
    along: Vector<S>,
    inverse_length: Vector<S>,
    unsettled: Mask<S>,
}

impl Cap {
    /// By how much J1 rises, and the return turns, for a unit of compaction.
    #[inline(always)]
    fn relief_and_coupling<S: Simd>(&self, scale: Vector<S>) -> [Vector<S>; 2] {
        [scale * (3.0 * self.elasticity.bulk()), scale * (self.elasticity.shear() * self.ratio * self.ratio / 3.0)]
    }

    /// The cap that a `shift` gives. The length is yet to be found.
    #[inline(always)]
    fn begin_round<S: Simd>(&self, point: &Pending<S>, shift: Vector<S>) -> Round<S> {
        let (start, zero) = (&point.start, shift.splat(0.0));
        let (mut slope, mut rise, mut follow) = (start.cone.slope, start.cone.slope * shift, start.follow);
        if let Some(curve) = self.strength.curve() {
            let flattening = (slope - curve.theta) * (shift * -curve.b).exp_m1();
            (slope, rise) = (slope + flattening, shift * curve.theta - flattening * curve.b.recip());
            follow = zero.splat(1.0) / (slope * self.ratio + 1.0);
        }
        let (advance, width) = (shift + rise * self.ratio, (start.top - start.tip) + rise * self.ratio);
        let [gain, compliance] = self.hardening.gain_vectors(start, advance);
        let [relief, coupling] = self.relief_and_coupling(start.scale);
        let depth = (start.top - point.eased.j1) - gain.mul_add(relief, shift);
        let along = depth.max(zero) + gain * coupling;
        let (inverse_length, unsettled) = (zero, point.on_cap);
        Round { shift, slope, follow, advance, width, gain, compliance, depth, along, inverse_length, unsettled }
    }

    /// Marks the lanes that a `round` leaves unsettled, and gives their next shift.
    #[inline(always)]
    fn end_round<S: Simd>(&self, point: &Pending<S>, round: &mut Round<S>) -> Vector<S> {
        let Round { shift, follow, width, compliance, depth, along, inverse_length, .. } = *round;
        let (start, across) = (&point.start, point.eased.q * self.ratio);
        let (cos, sin, shrink) = (along * inverse_length, across * inverse_length, width * inverse_length);
        let residual = depth - width * cos;
        let tolerance = ((start.top - point.eased.j1) + (start.top - start.tip)) * RETURN_TOLERANCE;
        round.unsettled = point.on_cap & !residual.abs().less_than(tolerance);
        let [relief, coupling] = self.relief_and_coupling(start.scale);
        let of_depth = -(follow + compliance * relief);
        let by_advance = of_depth - cos * (-follow + 1.0) - shrink * sin * sin * (of_depth + compliance * coupling);
        round.unsettled.select(shift - follow * residual / by_advance, shift)
    }

    #[inline(always)]
    fn return_to_cap<S: Simd, const N: usize>(&self, points: &[Pending<S>; N]) -> [Round<S>; N] {
        let zero = points[0].q.splat(0.0);
        let (mut shifts, mut rounds) = ([zero; N], [self.begin_round(&points[0], zero); N]);
        for _ in 0..MOST_ITERATIONS {
            for index in 0..N {
                rounds[index] = self.begin_round(&points[index], shifts[index]);
            }
            for index in 0..N {
                let (along, across) = (rounds[index].along, points[index].eased.q * self.ratio);
                rounds[index].inverse_length = zero.splat(1.0) / along.mul_add(along, across * across).sqrt();
            }
            let mut unsettled = zero.less_than(zero);
            for index in 0..N {
                shifts[index] = self.end_round(&points[index], &mut rounds[index]);
                unsettled = unsettled | rounds[index].unsettled;
            }
            if !unsettled.any() {
                break;
            }
        }
        rounds
    }

    #[inline(always)]
    fn end_on_cap<S: Simd>(&self, point: &Pending<S>, round: &Round<S>) -> End<S> {
        let Round { shift, slope, advance, width, gain, inverse_length, unsettled, .. } = *round;
        let (zero, [relief, _]) = (gain.splat(0.0), self.relief_and_coupling(point.start.scale));
        let j1 = point.eased.j1 + gain * relief;
        let out_of_reach = zero.splat(self.hardening.reach()).less_than(advance) | advance.less_than(zero);
        let unsettled = unsettled | (point.on_cap & (out_of_reach | zero.splat(self.strength.ceiling).less_than(j1)));
        let cone = Cone { slope, intercept: slope.mul_add(point.start.top - shift, width * self.ratio.recip()) };
        End { j1, q: point.eased.q * (width * inverse_length).min(zero.splat(1.0)), advance, gain, cone, unsettled }
    }

    /// All of a point's return but that to the cap.
    #[inline(always)]
    fn begin_point<S: Simd>(&self, part: Part<S>, batch: &PointBatch, point: usize) -> Pending<S> {
        let ((strain, scale), record) = (batch.scaled_strain(part, point), &batch.start[batch.record(point)]);
        let trial = TrialVectors::new(self.elasticity.trial_vectors(part.load_array(record), strain));
        let [slope, intercept, _, _, tip, compaction] = part.load_array(&record[STRESS_COMPONENTS..]);
        let follow = part.splat(1.0) / (slope * self.ratio + 1.0);
        let top = (tip + intercept * self.ratio) * follow;
        let (ceiling, cone) = (self.strength.ceiling, Cone { slope, intercept });

        let mut opening = self.strength.opening(part.load_or_zero(record.get(OPENING_PLACE)), cone);
        if self.strength.curve().is_some() {
            let Cone { slope, intercept } = self.strength.cone(0.0);
            opening.cone = Cone { slope: part.splat(slope), intercept: part.splat(intercept) };
        }
        let eased = opening.ease_vectors(&trial, self.elasticity, scale);

        let (mut j1, mut q) = (eased.j1.min(part.splat(ceiling)), eased.q);
        let (under_cap, depth, across, width) = (j1.less_than(top), top - j1, q * self.ratio, top - tip);
        let on_cap = under_cap & (width * width).less_than(depth.mul_add(depth, across * across));
        let on_cone = !under_cap & intercept.less_than(slope.mul_add(eased.j1, q));
        let mut left = on_cap & !on_cap;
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
        Pending {
            trial,
            eased,
            opening,
            start: Start { tip, compaction, top, cone, follow, scale },
            j1,
            q,
            on_cap,
            left,
        }
    }

    /// Writes a point's record, given its last `round` if any point needed one. Gives the lanes that are left.
    #[inline(always)]
    fn end_point<S: Simd>(
        &self,
        part: Part<S>,
        point: &Pending<S>,
        round: Option<&Round<S>>,
        start: &[Lanes],
        end: &mut [Lanes],
    ) -> Mask<S> {
        let Pending { ref trial, ref eased, ref opening, mut j1, mut q, on_cap, mut left, .. } = *point;
        let Start { mut tip, mut compaction, cone: Cone { mut slope, mut intercept }, scale, .. } = point.start;
        let mut gain = part.splat(0.0);
        if let Some(round) = round {
            let returned = self.end_on_cap(point, round);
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
            part.store(volume, opening.after_vectors(trial, [eased.j1, j1], gain, self.elasticity, scale));
        }
        let [_, _, plastic_shear] = part.load_array(&start[STRESS_COMPONENTS..]);
        let plastic_shear = plastic_shear + trial.plastic_shear(q, self.elasticity) / scale;
        part.store_array(end, trial.stress(j1, q));
        part.store_array(
            &mut end[STRESS_COMPONENTS..],
            [slope, intercept, plastic_shear, trial.yielding(j1, q).to_number(), tip, compaction],
        );
        left
    }
}

/// Takes a batch's points through a step.
pub(super) struct Update<'a, 'b> {
    pub cap: &'a Cap,
    pub batch: &'a mut PointBatch<'b>,
}

impl Update<'_, '_> {
    /// `N` points, from the `first` on. Where fewer remain, the first stands in for the rest.
    #[inline(always)]
    fn take<S: Simd, const N: usize>(&mut self, part: Part<S>, first: usize) {
        let (cap, batch) = (self.cap, &mut *self.batch);
        let count = N.min(batch.strain.len() - first);
        let mut points = [cap.begin_point(part, batch, first); N];
        let mut on_cap = points[0].on_cap;
        for (point, index) in points[1..count].iter_mut().zip(first + 1..) {
            *point = cap.begin_point(part, batch, index);
            on_cap = on_cap | point.on_cap;
        }
        let rounds = if on_cap.any() { Some(cap.return_to_cap(&points)) } else { None };
        for index in 0..count {
            let (record, round) = (batch.record(first + index), rounds.as_ref().map(|rounds| &rounds[index]));
            let left = cap.end_point(part, &points[index], round, &batch.start[record.clone()], &mut batch.end[record]);
            if left.any() {
                batch.update_lanes(cap, part, first + index, left);
            }
        }
    }
}

impl WithSimd for Update<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let count = self.batch.strain.len();
        for part in Part::all(simd) {
            if count == 1 {
                self.take::<S, 1>(part, 0);
            } else if count.is_multiple_of(3) {
                for group in 0..count / 3 {
                    self.take::<S, 3>(part, 3 * group);
                }
            } else {
                for group in 0..count.div_ceil(4) {
                    self.take::<S, 4>(part, 4 * group);
                }
            }
        }
    }
}
