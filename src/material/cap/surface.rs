//! The yield surface at one rate, and the backward-Euler return to it (Fujimoto 1985, section 3.3).
//!
//! The cap is (J1 − L)² + R² q² = (L − X)². Its tip is X, and its top, where it meets the cone, is at J1 = L.
//! Eq. 3.8 clamps L at 0. That is only an option here, since a young cap would then not feel the rate.

use super::Cap;
use crate::material::cone::Cone;
use crate::material::invariants::{ElasticPredictor, Returned};
use crate::material::strength::Exponential;
use crate::material::{Elasticity, PointFailure};
use crate::numeric::bisect;

/// The return stops when its equation holds to this share of the stress.
pub(super) const RETURN_TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(super) struct Surface<'a> {
    pub cap: &'a Cap,
    /// At this point.
    pub elasticity: Elasticity,
    /// If the envelope is curved, the cone that touches it at the cap's top.
    pub cone: Cone,
    pub tip: f64,
}

/// The cap's equation, and what it is made of, for one trial position of the tip.
struct Attempt {
    residual: f64,
    /// Its derivative by the advance of the tip.
    slope: f64,
    returned: Returned,
}

impl Surface<'_> {
    /// How far L moves when X moves by one, unless it is clamped: 1 / (1 + α R).
    fn free_follow(&self) -> f64 {
        1.0 / (1.0 + self.cone.slope * self.cap.ratio)
    }

    /// Where the cap's top would lie on the cone: L = (X + R k) / (1 + α R).
    fn free_top(&self) -> f64 {
        (self.tip + self.cap.ratio * self.cone.intercept) * self.free_follow()
    }

    /// L, and how far it moves when X moves by one, once the tip has moved out by `advance`.
    pub fn top_after(&self, advance: f64) -> (f64, f64) {
        let moved = self.advanced(advance);
        let top = match self.cap.strength.curve() {
            Some(_) => moved.free_top(),
            None => self.free_top() - self.free_follow() * advance,
        };
        if self.cap.is_clamped && top > 0.0 { (0.0, 0.0) } else { (top, moved.free_follow()) }
    }

    /// Once the tip has moved out by `advance`.
    pub fn advanced(&self, advance: f64) -> Self {
        let moved = Surface { tip: self.tip - advance, ..*self };
        match self.cap.strength.curve() {
            Some(curve) if advance > 0.0 => moved.touching(curve),
            _ => moved,
        }
    }

    /// With its cone, which touches the `curve` somewhere, moved to touch it at the cap's top.
    pub fn touching(self, curve: &Exponential) -> Self {
        Surface { cone: curve.tangent(curve.cap_top(self.tip, self.cap.ratio, self.free_top())), ..self }
    }

    /// The greatest q that the envelope allows at `j1`.
    fn height(&self, j1: f64) -> f64 {
        self.cap.strength.cone_near(j1, self.cone).height(j1)
    }

    /// The return to the envelope, which keeps J1 within `bounds`.
    pub fn return_to_envelope(&self, trial: &ElasticPredictor, bounds: [f64; 2]) -> Returned {
        let strength = &self.cap.strength;
        match strength.curve() {
            Some(curve) => curve.return_to(trial, self.elasticity, strength.flow_slope, bounds),
            None => self.cone.return_to(trial, self.elasticity, strength.flow_slope, bounds),
        }
    }

    pub fn top(&self) -> f64 {
        self.top_after(0.0).0
    }

    /// While the clamp holds the cap's top below the cone, the height of that top. It bounds q in tension too, as in
    /// Sandler's cap, since the surface would otherwise have a step.
    pub fn clamped_height(&self) -> Option<f64> {
        (self.cap.is_clamped && self.free_top() > 0.0).then(|| -self.tip / self.cap.ratio)
    }

    pub fn contains(&self, trial: &ElasticPredictor) -> bool {
        let depth = self.top() - trial.j1;
        let inside = if depth > 0.0 {
            depth.hypot(self.cap.ratio * trial.q) <= self.top() - self.tip
        } else {
            trial.q <= self.height(trial.j1) && self.clamped_height().is_none_or(|height| trial.q <= height)
        };
        inside && trial.j1 <= self.cap.strength.ceiling
    }

    /// The tip, moved out if it must be so that the cap covers a stress inside the cone.
    pub fn covering_tip(&self, stress: &ElasticPredictor) -> f64 {
        let ratio = self.cap.ratio;
        let top = stress.j1 + self.covering_depth(stress);
        if self.cap.is_clamped && top > 0.0 {
            return self.tip.min(-stress.j1.min(0.0).hypot(ratio * stress.q));
        }
        self.tip.min(top - ratio * self.height(top))
    }

    /// How far the top of that cap is beyond the stress: the d for which d² + R² q² = R² h², with h its height.
    fn covering_depth(&self, stress: &ElasticPredictor) -> f64 {
        let (ratio, height) = (self.cap.ratio, self.height(stress.j1).max(stress.q));
        if let Some(curve) = self.cap.strength.curve() {
            let is_past = |depth: f64| depth.hypot(ratio * stress.q) > ratio * curve.height(stress.j1 + depth);
            return bisect(0.0, ratio * height, 60, is_past)[0];
        }
        let (room, lean) = (height.powi(2) - stress.q.powi(2), ratio * self.cone.slope);
        if room > 0.0 { ratio * room / (lean * height + (room + (lean * stress.q).powi(2)).sqrt()) } else { 0.0 }
    }

    /// Returns a trial stress to the surface, and moves the tip as the cap hardens.
    pub fn return_to(&mut self, trial: &ElasticPredictor) -> Result<Returned, PointFailure> {
        let ceiling = self.cap.strength.ceiling;
        let depth = self.top() - trial.j1.min(ceiling);
        if depth <= 0.0 {
            return Ok(self.return_beyond_top(trial));
        }
        if depth.hypot(self.cap.ratio * trial.q) <= self.top() - self.tip {
            let cut_off = Returned { j1: ceiling, ratio: 1.0, slopes: [[0.0, 0.0], [0.0, 1.0]] };
            return Ok(if trial.j1 > ceiling { cut_off } else { trial.elastic() });
        }
        // Newton's method, kept inside a bracket: the top cannot pass the trial stress.
        let tolerance = RETURN_TOLERANCE * (depth + self.top() - self.tip);
        let (mut advance, mut low, mut high) =
            (0.0, 0.0, (self.free_top() - trial.j1.min(ceiling)) / self.free_follow());
        for iteration in 0..200 {
            let attempt = self.attempt(trial, advance);
            if attempt.residual.abs() <= tolerance || high - low <= f64::EPSILON * high {
                *self = self.advanced(advance);
                return Ok(attempt.returned);
            }
            *(if attempt.residual > 0.0 { &mut low } else { &mut high }) = advance;
            let newton = advance - attempt.residual / attempt.slope;
            let trusted = newton > low && newton <= high && (iteration < 10 || iteration % 2 == 0);
            advance = if trusted { newton } else { 0.5 * (low + high) };
        }
        Err(PointFailure("the return to the cap did not converge"))
    }

    /// The return to the cone, or to the level of a clamped top where that is lower.
    fn return_beyond_top(&self, trial: &ElasticPredictor) -> Returned {
        let ceiling = self.cap.strength.ceiling;
        let on_cone = self.return_to_envelope(trial, [self.top(), ceiling]);
        let Some(height) = self.clamped_height().filter(|&height| on_cone.ratio * trial.q > height) else {
            return on_cone;
        };
        let corner = match self.cap.strength.curve() {
            Some(curve) => curve.j1_at(height),
            None => (self.cone.intercept - height) / self.cone.slope,
        };
        let j1 = trial.j1.min(corner).min(ceiling);
        Returned { j1, ratio: height / trial.q, slopes: [[f64::from(u8::from(j1 == trial.j1)), 0.0], [0.0, 0.0]] }
    }

    /// Moving the tip out compacts the soil by c, which relieves J1 by 3 K c and leaves it d below the top. The
    /// normality rule then gives q = q_trial d / w, with w = d + G R² c / 3. Put into the ellipse of half-width a,
    /// that is d = a cos θ, where tan θ = R q_trial / w. This form is almost linear in the advance, both at the tip
    /// and near the top.
    fn attempt(&self, trial: &ElasticPredictor, advance: f64) -> Attempt {
        let (ratio, elasticity, (top, follow)) = (self.cap.ratio, self.elasticity, self.top_after(advance));
        let (compaction, compliance) = self.cap.hardening.gain(self.tip, advance);
        let (relief, coupling) = (3.0 * elasticity.bulk(), elasticity.shear() * ratio * ratio / 3.0);
        let relieved = trial.j1 + relief * compaction;
        // The tension cut-off may cross a young cap, and then holds J1 where it is.
        let free = f64::from(u8::from(relieved <= self.cap.strength.ceiling));

        let depth = top - relieved.min(self.cap.strength.ceiling);
        let width = top - self.tip + advance;
        let (along, across) = (depth.max(0.0) + coupling * compaction, ratio * trial.q);
        let length = along.hypot(across).max(f64::MIN_POSITIVE);
        let (cos, sin, shrink) = (along / length, across / length, (width / length).min(1e30));

        // Derivatives by the advance, then by the trial J1 and q.
        let of_depth = [-follow - free * relief * compliance, -free, 0.0];
        let of_along = [of_depth[0] + coupling * compliance, -free, 0.0];
        let (of_width, of_across) = ([1.0 - follow, 0.0, 0.0], [0.0, 0.0, ratio]);
        let turn = |i: usize| shrink * (cos * of_across[i] - sin * of_along[i]);
        let of_residual = [0, 1, 2].map(|i| of_depth[i] - cos * of_width[i] + sin * turn(i));
        let of_q = [0, 1, 2].map(|i| (sin * of_width[i] + cos * turn(i)) / ratio);
        let of_j1 = [free * relief * compliance, free, 0.0];
        let total = |of: [f64; 3]| [1, 2].map(|i| of[i] - of[0] * of_residual[i] / of_residual[0]);

        let returned = Returned { j1: top - depth, ratio: shrink.min(1.0), slopes: [total(of_j1), total(of_q)] };
        Attempt { residual: depth - width * cos, slope: of_residual[0], returned }
    }
}
