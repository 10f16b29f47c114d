//! The thesis's own integrator (Fujimoto 1985, section 7.3.2): the elastic share of the increment, then the rest in
//! forward-Euler sub-increments, each followed by a correction of the drift from the surface.
//!
//! The count of sub-increments is fixed, and every switch between cone and cap is continuous. Otherwise the stress
//! would jump with the strain, and the equilibrium iteration could not settle.

use super::surface::Surface;
use crate::material::invariants::{ElasticPredictor, Returned};
use crate::material::{PointFailure, Tensor};
use crate::numeric::bisect;

impl Surface<'_> {
    /// The stress after `strain`, and the octahedral plastic shear strain on the way.
    pub fn substep(&mut self, stress: Tensor, strain: Tensor, count: usize) -> Result<(Tensor, f64), PointFailure> {
        let elasticity = self.elasticity;
        let strained = |stress: Tensor, share: f64| elasticity.trial_stress(stress, strain.map(|part| share * part));
        // A fall in the rate may have left the stress outside the surface.
        let (mut stress, mut plastic_shear) = self.correct_drift(stress)?;
        if self.contains(&ElasticPredictor::new(strained(stress, 1.0))) {
            return Ok((strained(stress, 1.0), plastic_shear));
        }
        let [inside, _] = bisect(0.0, 1.0, 34, |share| !self.contains(&ElasticPredictor::new(strained(stress, share))));
        stress = strained(stress, inside);
        for _ in 0..count {
            let (flowed, flow_shear) =
                self.flow(&ElasticPredictor::new(stress), strained(stress, (1.0 - inside) / count as f64));
            let (corrected, drift_shear) = self.correct_drift(flowed)?;
            stress = corrected;
            plastic_shear += flow_shear + drift_shear;
        }
        Ok((stress, plastic_shear))
    }

    fn correct_drift(&mut self, stress: Tensor) -> Result<(Tensor, f64), PointFailure> {
        let drifted = ElasticPredictor::new(stress);
        let returned = self.return_to(&drifted)?;
        Ok((drifted.stress(&returned), drifted.plastic_shear(&returned, self.elasticity)))
    }

    /// Takes from `elastic` the plastic flow along the normal at `start`, by the linearised consistency condition.
    fn flow(&mut self, start: &ElasticPredictor, elastic: Tensor) -> (Tensor, f64) {
        let (trial, direction, elasticity) = (ElasticPredictor::new(elastic), start.direction(), self.elasticity);
        let projection: f64 = (0..4).map(|i| [0.5, 0.5, 0.5, 1.0][i] * direction[i] * trial.deviator[i]).sum();
        let linear = ElasticPredictor { q: projection.max(0.0), ..trial };
        let (mut j1_change, mut q_drop, mut advance) = (0.0, 0.0, 0.0);
        if trial.j1.max(start.j1) > self.cap.strength.ceiling || (trial.j1 >= 0.0 && self.clamped_height().is_some()) {
            // The drift correction alone handles the cut-off, and the level of a clamped top.
        } else if trial.j1 >= self.top() {
            let returned = self.return_to_envelope(&linear, [self.top(), f64::INFINITY]);
            (j1_change, q_drop) = (returned.j1 - trial.j1, (1.0 - returned.ratio) * linear.q);
        } else {
            (advance, q_drop) = self.flow_on_cap(start, &linear);
        }
        // Forward Euler would overshoot if it took away more deviator than there is; the correction takes the rest.
        let share = if q_drop > start.q { start.q / q_drop } else { 1.0 };
        j1_change = share * j1_change + 3.0 * elasticity.bulk() * self.cap.hardening.gain(self.tip, share * advance).0;
        *self = self.advanced(share * advance);
        let dropped = |i: usize| elastic[i] - share * q_drop * direction[i] + if i < 3 { j1_change / 3.0 } else { 0.0 };
        let ratio = if start.q > 0.0 { 1.0 - share * q_drop / start.q } else { 1.0 };
        (std::array::from_fn(dropped), start.plastic_shear(&Returned { ratio, ..start.elastic() }, elasticity))
    }

    /// The advance of the tip and the drop in q, for the cap written as √(d² + R² q²) − (L − X) with d = L − J1.
    fn flow_on_cap(&self, start: &ElasticPredictor, linear: &ElasticPredictor) -> (f64, f64) {
        let (ratio, elasticity, follow) = (self.cap.ratio, self.elasticity, self.top_after(0.0).1);
        let depth = (self.top() - start.j1.max(linear.j1)).max(0.0);
        let length = depth.hypot(ratio * start.q).max(f64::MIN_POSITIVE);
        let (cos, sin) = (depth / length, ratio * start.q / length);
        let excess = (cos * (self.top() - linear.j1) + sin * ratio * linear.q - (self.top() - self.tip)).max(0.0);
        // Each unit of flow compacts by 3 cos θ, which moves the tip by that over the compliance.
        let compliance = self.cap.hardening.at(self.tip).1.max(1e-12 / elasticity.bulk());
        let advance_rate = 3.0 * cos / compliance;
        let stiffness = 9.0 * elasticity.bulk() * cos * cos
            + elasticity.shear() * (ratio * sin).powi(2)
            + advance_rate * (follow * cos + 1.0 - follow);
        let flow = if excess > 0.0 { excess / stiffness } else { 0.0 };
        (flow * advance_rate, flow * elasticity.shear() * ratio * sin)
    }
}
