//! The motion of the nodes, and Newmark's relations between its values at the two ends of a step.
//!
//! HHT-α is written with two accelerations (as by Arnold and Brüls): Newmark's relations use an algorithmic one, a,
//! and the equation of motion holds at the end of the step for the true one, ã = (a + α ã_start) / (1 + α). With
//! α = 0 they are the same.

use crate::archive::{Numbers, sections};
use crate::assembly::{Changes, Trial, Weights};
use crate::error::Result;
use crate::linalg::vector::{add_scaled, add_where_marked, mark_nodes, update};
use crate::model::Solver;

/// The last converged state of every unknown.
pub(crate) struct Motion {
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    pub acceleration: Vec<f64>,
    /// Newmark's acceleration now, and at the two steps before.
    algorithmic: [Vec<f64>; 3],
    /// How many steps in a row have been of the last one's length and easy to solve, and that length.
    smooth_run: (usize, f64),
}

/// A step that needs more iterations than this has met something sudden, which is no guide to the next.
const MOST_EASY_ITERATIONS: usize = 12;

impl Motion {
    pub(super) fn at_rest(unknowns: usize) -> Motion {
        let zeros = || vec![0.0; unknowns];
        Motion {
            displacement: zeros(),
            velocity: zeros(),
            acceleration: zeros(),
            algorithmic: [zeros(), zeros(), zeros()],
            smooth_run: (0, 0.0),
        }
    }

    pub(super) fn save(&self) -> sections::Motion {
        sections::Motion {
            displacement: Numbers::of(&self.displacement),
            velocity: Numbers::of(&self.velocity),
            acceleration: Numbers::of(&self.acceleration),
            algorithmic: self.algorithmic.each_ref().map(|vector| Numbers::of(vector)),
            smooth_steps: self.smooth_run.0,
            smooth_length: self.smooth_run.1,
        }
    }

    pub(super) fn restore(&mut self, stored: &sections::Motion) -> Result<()> {
        self.smooth_run = (stored.smooth_steps, stored.smooth_length);
        stored.displacement.copy_to(&mut self.displacement)?;
        stored.velocity.copy_to(&mut self.velocity)?;
        stored.acceleration.copy_to(&mut self.acceleration)?;
        stored.algorithmic.iter().zip(&mut self.algorithmic).try_for_each(|(stored, own)| stored.copy_to(own))
    }

    pub(super) fn stop(&mut self) {
        [&mut self.velocity, &mut self.acceleration]
            .into_iter()
            .chain(&mut self.algorithmic)
            .for_each(|vector| vector.fill(0.0));
        self.smooth_run.0 = 0;
    }

    /// Jumps to another acceleration, as when a load is switched on.
    pub(super) fn restart(&mut self, acceleration: &[f64]) {
        update(&mut self.algorithmic[0], [acceleration, &self.acceleration], |own, [new, old]| own + (new - old));
        self.acceleration.copy_from_slice(acceleration);
    }

    /// Moves on to the end of a step that converged in some `iterations`. Its velocity and acceleration are used up.
    pub(super) fn accept(&mut self, step: &mut TrialStep, iterations: usize, solver: &Solver) {
        add_scaled(&mut self.displacement, 1.0, &step.increment);
        if step.has_inertia {
            let alpha = solver.hht_alpha;
            self.algorithmic.rotate_right(1);
            update(&mut self.algorithmic[0], [&step.acceleration, &self.acceleration], |_, [end, start]| {
                (1.0 + alpha) * end - alpha * start
            });
            std::mem::swap(&mut self.velocity, &mut step.velocity);
            std::mem::swap(&mut self.acceleration, &mut step.acceleration);
            let run = if step.duration == self.smooth_run.1 { self.smooth_run.0 + 1 } else { 1 };
            self.smooth_run = (if iterations <= MOST_EASY_ITERATIONS { run } else { 0 }, step.duration);
        }
    }
}

/// The step being tried: its increment, and the velocity and acceleration at its end.
pub(super) struct TrialStep {
    pub increment: Vec<f64>,
    pub velocity: Vec<f64>,
    pub acceleration: Vec<f64>,
    /// The derivatives of those three by the increment, which weigh K, C and M in the matrix of the iteration.
    pub weights: Weights,
    duration: f64,
    has_inertia: bool,
    /// For each node, whether it is among those that [`Changes`] last named.
    marks: Vec<bool>,
}

impl TrialStep {
    pub fn new(unknowns: usize) -> TrialStep {
        let zeros = || vec![0.0; unknowns];
        TrialStep {
            increment: zeros(),
            velocity: zeros(),
            acceleration: zeros(),
            weights: Weights::STIFFNESS,
            duration: 0.0,
            has_inertia: false,
            marks: vec![false; unknowns / 2],
        }
    }

    pub fn trial(&self) -> Trial<'_> {
        let motion = self.has_inertia.then_some([&self.velocity[..], &self.acceleration[..]]);
        Trial { increment: &self.increment, motion, duration: self.duration }
    }

    /// Its first guess, and what that changes.
    pub fn opening_trial(&mut self) -> (Trial<'_>, Changes<'_>) {
        if !self.has_inertia {
            return (self.trial(), Changes::Any);
        }
        mark_nodes(&mut self.marks, [&self.increment, &self.velocity, &self.acceleration]);
        (self.trial(), Changes::Moving(&self.marks))
    }

    /// A step of no length, for finding the forces of the present state.
    pub fn stand_still(&mut self, motion: &Motion, has_inertia: bool) {
        self.increment.fill(0.0);
        self.velocity.copy_from_slice(&motion.velocity);
        self.acceleration.copy_from_slice(&motion.acceleration);
        (self.duration, self.has_inertia) = (0.0, has_inertia);
    }

    pub fn predict_static(&mut self, last_increment: &[f64], scale: f64) {
        update(&mut self.increment, [last_increment], |_, [last]| scale * last);
        (self.weights, self.duration, self.has_inertia) = (Weights::STIFFNESS, 0.0, false);
    }

    /// Guesses the acceleration a at the end, in Δu = Δt v + Δt² ((½ − β) a_start + β a) and
    /// Δv = Δt ((1 − γ) a_start + γ a).
    ///
    /// In a smooth run the guess is aₙ + aₙ₋₁ − aₙ₋₂, which is exact for a steady trend and also for the modes that
    /// are too stiff for the step and change sign in each. Otherwise it is the one that makes Δu = Δt v.
    pub fn predict(&mut self, motion: &Motion, duration: f64, solver: &Solver) {
        let Solver { beta, gamma, hht_alpha: alpha, .. } = *solver;
        let [now, before, earlier] = &motion.algorithmic;
        if motion.smooth_run.0 >= 2 && motion.smooth_run.1 == duration {
            update(&mut self.acceleration, [now, before, earlier], |_, [now, before, earlier]| now + before - earlier);
        } else {
            update(&mut self.acceleration, [now], |_, [now]| (1.0 - 0.5 / beta) * now);
        }
        let sources = [&motion.velocity[..], now, &self.acceleration];
        update(&mut self.increment, sources, |_, [velocity, start, end]| {
            duration * (velocity + duration * ((0.5 - beta) * start + beta * end))
        });
        update(&mut self.velocity, sources, |_, [velocity, start, end]| {
            velocity + duration * ((1.0 - gamma) * start + gamma * end)
        });
        let scale = 1.0 / (1.0 + alpha);
        if alpha != 0.0 {
            update(&mut self.acceleration, [&motion.acceleration], |guess, [start]| scale * (guess + alpha * start));
        }
        self.weights = Weights {
            stiffness: 1.0,
            damping: solver.velocity_gain(duration),
            mass: scale / (beta * duration * duration),
        };
        (self.duration, self.has_inertia) = (duration, true);
    }

    /// Adds `scale` times `correction` to the increment. The velocity and the acceleration are corrected with it
    /// rather than formed from it, which would lose their digits in a very short step.
    /// Gives the new trial, and what it changes.
    pub fn correct(&mut self, scale: f64, correction: &[f64]) -> (Trial<'_>, Changes<'_>) {
        mark_nodes(&mut self.marks, [correction]);
        add_where_marked(&mut self.increment, scale, correction, &self.marks);
        if self.has_inertia {
            add_where_marked(&mut self.velocity, scale * self.weights.damping, correction, &self.marks);
            add_where_marked(&mut self.acceleration, scale * self.weights.mass, correction, &self.marks);
        }
        (self.trial(), Changes::Corrected(&self.marks))
    }
}
