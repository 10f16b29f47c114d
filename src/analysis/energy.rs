//! The balance of energy, which checks the time integration.

use crate::archive::sections;
use crate::assembly::Committed;

/// In J per metre of thickness, counted from the start or from the geostatic state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Energy {
    /// Done by loads and by driven boundaries.
    pub work: f64,
    pub kinetic: f64,
    /// In the elements and in the springs of interfaces.
    pub elastic: f64,
    pub plastic: f64,
    /// By Rayleigh damping and shock viscosity, by faces that strike each other, and by a static stage that stops a motion.
    pub damped: f64,
    /// By absorbing boundaries, and by pore fluid that drains.
    pub absorbed: f64,
    /// By sliding on interfaces and on a tank's faces.
    pub friction: f64,
}

impl Energy {
    /// The energy accounted for, less the work done.
    pub fn imbalance(&self) -> f64 {
        self.kinetic + self.elastic + self.plastic + self.damped + self.absorbed + self.friction - self.work
    }
}

#[derive(Default)]
pub(super) struct Ledger {
    pub energy: Energy,
    /// The elastic energy that does not count, since a geostatic stage put it there.
    baseline: f64,
    largest_work: f64,
    largest_imbalance: f64,
    /// The part of the plastic work that dynamic steps did.
    dynamic_plastic: f64,
    /// While the gain is suspiciously large: for how many steps it has been, and what it was at first.
    suspicion: Option<(usize, f64)>,
}

/// A stable scheme with β < γ/2 may show a gain of this share of the work for a step or two after a load arrives.
const SUSPICIOUS_GAIN: f64 = 0.25;
const SUSPICIOUS_STEPS: usize = 5;

impl Ledger {
    pub fn record(&mut self, work: f64, step: &Committed, is_dynamic: bool) {
        if is_dynamic {
            self.dynamic_plastic += step.solid.plastic;
        }
        let energy = &mut self.energy;
        energy.work += work;
        (energy.kinetic, energy.elastic) = (step.solid.kinetic, step.solid.elastic - self.baseline);
        energy.plastic += step.solid.plastic;
        energy.damped += step.solid.damped + step.contact.impact;
        energy.absorbed += step.absorbed + step.solid.drained;
        energy.friction += step.contact.friction + step.solid.friction;
        let gain = energy.imbalance();
        self.largest_work = self.largest_work.max(energy.work.abs());
        self.largest_imbalance = self.largest_imbalance.max(gain.abs());
        let (steps, first) = self.suspicion.unwrap_or((0, gain));
        self.suspicion = (gain > SUSPICIOUS_GAIN * self.scale()).then_some((steps + 1, first));
    }

    pub fn save(&self) -> sections::Energy {
        let Ledger { energy, baseline, largest_work, largest_imbalance, dynamic_plastic, suspicion } = *self;
        let Energy { work, kinetic, elastic, plastic, damped, absorbed, friction } = energy;
        let (suspicious_steps, first_gain) = suspicion.unwrap_or_default();
        sections::Energy {
            work,
            kinetic,
            elastic,
            plastic,
            damped,
            absorbed,
            friction,
            baseline,
            largest_work,
            largest_imbalance,
            dynamic_plastic,
            first_gain,
            suspicious_steps,
        }
    }

    pub fn restored(stored: sections::Energy) -> Ledger {
        let sections::Energy { work, kinetic, elastic, plastic, damped, absorbed, friction, .. } = stored;
        Ledger {
            energy: Energy { work, kinetic, elastic, plastic, damped, absorbed, friction },
            baseline: stored.baseline,
            largest_work: stored.largest_work,
            largest_imbalance: stored.largest_imbalance,
            dynamic_plastic: stored.dynamic_plastic,
            suspicion: (stored.suspicious_steps > 0).then_some((stored.suspicious_steps, stored.first_gain)),
        }
    }

    /// Takes the elastic energy now `stored` as no change.
    pub fn rebase(&mut self, stored: f64) {
        self.baseline = stored - self.energy.elastic;
    }

    pub fn stop_motion(&mut self) {
        self.energy.damped += std::mem::take(&mut self.energy.kinetic);
    }

    /// With self-weight and no other load, the work is only rounding, and no measure of anything.
    fn scale(&self) -> f64 {
        self.largest_work.max(1e-8 * self.baseline.abs())
    }

    pub fn error(&self) -> f64 {
        if self.scale() > 0.0 { self.largest_imbalance / self.scale() } else { 0.0 }
    }

    /// No material gives out more than it was given. So plastic work below zero, as a share of the work, was created.
    pub fn created(&self) -> f64 {
        if self.scale() > 0.0 { (-self.dynamic_plastic).max(0.0) / self.scale() } else { 0.0 }
    }

    /// Whether energy is coming from nowhere, and more and more of it.
    pub fn is_running_away(&self) -> bool {
        self.suspicion.is_some_and(|(steps, first)| steps >= SUSPICIOUS_STEPS && self.energy.imbalance() > 2.0 * first)
    }
}
