//! The curved envelope of DiMaggio and Sandler's cap, q = a − c exp(b J1) − θ J1, and the return to it.

use pulp::Simd;

use crate::error::Result;
use crate::input::{Key, Section, Usual};
use crate::material::Elasticity;
use crate::material::cone::{Cone, SQRT_3};
use crate::material::invariants::{ElasticPredictor, Returned, TrialVectors};
use crate::simd::{Mask, Vector};
use crate::units::{Dimension, show};

/// A return stops when its equation holds to this share of the stress.
const TOLERANCE: f64 = 1e-13;

#[derive(Clone, Copy, Debug)]
pub(in crate::material) struct Exponential {
    a: f64,
    pub b: f64,
    c: f64,
    pub theta: f64,
}

/// Newton's method on a convex or concave equation, from the side on which it cannot overshoot. `step` is the
/// residual over its derivative.
fn descend(mut root: f64, step: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let next = root - step(root);
        if next >= root || next.is_nan() {
            break;
        }
        root = next;
    }
    root
}

impl Exponential {
    pub const KEYS: &[Key] = &[
        Key::quantity("a", Dimension::STRESS, "A, in sqrt(J2) = A - C exp(B J1) - theta J1")
            .usually(&Usual::COHESION)
            .positive(),
        Key::quantity("b", Dimension::COMPLIANCE, "B").at_least(0.0),
        Key::quantity("c", Dimension::STRESS, "C, at most A").usually(&Usual::COHESION).at_least(0.0),
        Key::number("theta", "The slope that is left at high pressure").at_least(0.0).below(1.0 / SQRT_3).default(&0.0),
    ];

    pub fn read(section: &Section) -> Result<Exponential> {
        let (a, b, theta) = (section.number("a")?, section.number("b")?, section.number("theta")?);
        section.number("c")?;
        let c = section.require("c")?.within(Dimension::STRESS, 0.0..=a)?;
        if theta + b * c >= 1.0 / SQRT_3 {
            let most = show((1.0 / SQRT_3 - theta) / c, Dimension::COMPLIANCE);
            return Err(section
                .invalid("b", format!("`b` cannot be {}", show(b, Dimension::COMPLIANCE)))
                .label(format!("it must be at least 0 and less than {most}"))
                .note("the slope at no pressure, theta + b c, would pass that of 90 degrees; write `b` with its unit, as \"0.67 1/ksi\""));
        }
        // A straight line keeps a `b` that can be divided by, and whose exponential stays finite.
        let is_straight = b == 0.0 || c == 0.0;
        Ok(if is_straight { Exponential { a: a - c, b: 1e-40, c: 0.0, theta } } else { Exponential { a, b, c, theta } })
    }

    pub fn height(&self, j1: f64) -> f64 {
        self.a - self.c * (self.b * j1).exp() - self.theta * j1
    }

    fn slope(&self, j1: f64) -> f64 {
        self.theta + self.b * self.c * (self.b * j1).exp()
    }

    /// The cone that touches it at `j1`.
    pub fn tangent(&self, j1: f64) -> Cone {
        let slope = self.slope(j1);
        Cone { slope, intercept: self.height(j1) + slope * j1 }
    }

    /// The cone that it approaches at high pressure.
    pub fn asymptote(&self) -> Cone {
        Cone { slope: self.theta, intercept: self.a }
    }

    /// The J1 at which it has fallen to `height`, which is no more than it has at zero.
    pub fn j1_at(&self, height: f64) -> f64 {
        if self.slope(0.0) == 0.0 {
            return f64::INFINITY;
        }
        let by_tangent = (self.height(0.0) - height) / self.slope(0.0);
        let start = by_tangent.min(((self.a - height) / self.c).ln() / self.b);
        descend(start, |j1| (height - self.height(j1)) / self.slope(j1))
    }

    /// The top L of a cap with this `tip` and `ratio`, where L − X = R q. It is no greater than `bound`.
    pub fn cap_top(&self, tip: f64, ratio: f64, bound: f64) -> f64 {
        descend(bound, |top| (top - tip - ratio * self.height(top)) / (1.0 + ratio * self.slope(top)))
    }

    /// As [`Cone::return_to`], with a `ceiling` that is not past the apex.
    pub fn return_to(
        &self,
        trial: &ElasticPredictor,
        elasticity: Elasticity,
        flow_slope: f64,
        [floor, ceiling]: [f64; 2],
    ) -> Returned {
        let highest = trial.j1.min(ceiling);
        if trial.q <= self.height(highest) {
            let is_free = f64::from(u8::from(trial.j1 <= ceiling));
            return Returned { j1: highest, ratio: 1.0, slopes: [[is_free, 0.0], [0.0, 1.0]] };
        }
        // J1 falls by 9 K β / G for each unit that q does. This is what is left of that, and its derivatives by the
        // final J1 and by the trial q.
        let equation = |j1: f64| {
            let (slope, excess) = (self.slope(j1), (trial.q - self.height(j1)).max(0.0));
            let coupling = 9.0 * elasticity.bulk() / elasticity.shear();
            let (flow, turning) =
                if slope < flow_slope { (slope, self.b * (slope - self.theta)) } else { (flow_slope, 0.0) };
            [
                j1 - trial.j1 + coupling * flow * excess,
                1.0 + coupling * (flow * slope + turning * excess),
                coupling * flow,
            ]
        };
        let (j1, of_j1) = if equation(highest)[0] < 0.0 {
            (highest, [0.0; 2])
        } else if equation(floor)[0] > 0.0 {
            (floor, [0.0; 2])
        } else {
            let j1 = bracketed_root([floor, highest], TOLERANCE * (trial.j1.abs() + trial.q), equation);
            let [_, by_j1, by_q] = equation(j1);
            (j1, [1.0 / by_j1, -by_q / by_j1])
        };
        let ratio = if trial.q > 0.0 { (self.height(j1) / trial.q).clamp(0.0, 1.0) } else { 0.0 };
        Returned { j1, ratio, slopes: [of_j1, of_j1.map(|of| -self.slope(j1) * of)] }
    }

    /// The same in vector code, for the `active` lanes: J1, q, and the lanes that have not settled.
    #[inline(always)]
    pub fn return_vectors<S: Simd>(
        &self,
        trial: &TrialVectors<S>,
        elasticity: Elasticity,
        flow_slope: f64,
        [floor, ceiling]: [Vector<S>; 2],
        active: Mask<S>,
    ) -> ([Vector<S>; 2], Mask<S>) {
        const MOST_ITERATIONS: usize = 10;
        let (zero, coupling) = (floor.splat(0.0), 9.0 * elasticity.bulk() / elasticity.shear());
        let (highest, tolerance) = (trial.j1.min(ceiling), (trial.j1.abs() + trial.q) * TOLERANCE);
        let (mut j1, mut iterations) = (highest, 0);
        loop {
            let bend = (j1 * self.b).exp_m1() * self.c + self.c;
            let height = zero.splat(self.a) - bend - j1 * self.theta;
            let (slope, excess) = (bend * self.b + self.theta, (trial.q - height).max(zero));
            let flow = slope.min(zero.splat(flow_slope));
            let residual = j1 - trial.j1 + flow * excess * coupling;
            let unsettled = active
                & ((tolerance.less_than(residual) & floor.less_than(j1))
                    | (residual.less_than(-tolerance) & j1.less_than(highest)));
            iterations += 1;
            if !unsettled.any() || iterations == MOST_ITERATIONS {
                return ([j1, trial.q.min(height.max(zero))], unsettled);
            }
            let turning = flow.less_than(slope).select(zero, bend * (self.b * self.b));
            let next = j1 - residual / (flow.mul_add(slope, turning * excess) * coupling + 1.0);
            j1 = unsettled.select(next.max(floor).min(highest), j1);
        }
    }
}

/// Newton's method from the `high` end, kept inside the bracket. `equation` gives a residual and then its derivative.
fn bracketed_root([mut low, mut high]: [f64; 2], tolerance: f64, equation: impl Fn(f64) -> [f64; 3]) -> f64 {
    let mut root = high;
    for _ in 0..200 {
        let [residual, slope, _] = equation(root);
        if residual.abs() <= tolerance * slope {
            return root - residual / slope;
        }
        *(if residual > 0.0 { &mut high } else { &mut low }) = root;
        let newton = root - residual / slope;
        root = if newton > low && newton < high { newton } else { 0.5 * (low + high) };
    }
    root
}
