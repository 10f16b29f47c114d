//! The relative motion that a spring answers in a dynamic step.
//!
//! Newmark's rule ties the displacement only to the mean of two velocities, and the velocity to the mean of two
//! accelerations. A stiff spring on the opening g therefore leaves both free to change sign in every step, and each
//! impact sets them going, with the traction. So a spring answers g + τ ġ + τ² g̈ / 4 instead, and faces that meet
//! close as a critically damped oscillator does, without rebound. With τ = Δt that is the forward increment of
//! explicit contact codes, which brings g, ġ and g̈ all to rest in two steps.
//!
//! τ is never less than the time in which a wave crosses the element beside the spring. A sharper impact would be one
//! of single nodes, whose peak tells only of the mesh. What is lost vanishes with the step and the elements.

use crate::element::Point;
use crate::model::Solver;

/// For one spring, in steps of one length.
#[derive(Clone, Copy)]
pub(super) struct Lookahead {
    /// The weights of the relative velocity and acceleration in what is added to the opening.
    lead: [f64; 2],
    /// Their weights in the slip of a step.
    slip: [f64; 2],
    /// The derivatives of the opening and the slip by the displacement.
    pub gain: Point,
}

impl Lookahead {
    /// `velocity_gain` is the derivative of the velocity by the displacement, γ / (β Δt).
    pub fn new(solver: &Solver, velocity_gain: f64, transit_time: f64) -> Lookahead {
        let Solver { beta, gamma, hht_alpha, .. } = *solver;
        let step = gamma / (beta * velocity_gain);
        let acceleration_gain = 1.0 / (beta * step * step * (1.0 + hht_alpha));
        // With τ = Δt these weights leave no free vibration at all, for any β and γ.
        let of_velocity = 1.5 - gamma;
        let of_acceleration = 1.0 - beta - gamma * of_velocity;
        let time = step.max(transit_time);
        let lead = [time - (1.0 - of_velocity) * step, 0.25 * time * time - (0.25 - of_acceleration) * step * step];
        let slip = [step, (1.0 - gamma) * step * step];
        let gain_of = |weights: [f64; 2]| weights[0] * velocity_gain + weights[1] * acceleration_gain;
        Lookahead { lead, slip, gain: [1.0 + gain_of(lead), gain_of(slip)] }
    }

    /// What is added to the opening, and the slip of a step, from the relative motion at its end.
    pub fn lead_and_slip(&self, velocity: Point, acceleration: Point) -> [f64; 2] {
        let lead = self.lead[0] * velocity[0] + self.lead[1] * acceleration[0];
        let slip = self.slip[0] * velocity[1] + self.slip[1] * acceleration[1];
        [lead, slip]
    }
}
