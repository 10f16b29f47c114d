//! Maxwell's and Burgers's bodies, with one Poisson's ratio for every spring and dashpot (Hatano and Watanabe).
//!
//! This file uses nothing but the crate's public API.
//!
//! Either body relaxes as a sum of exponentials, so it is a set of Maxwell branches side by side. Each branch is
//! integrated exactly for a strain rate that is steady over the step, which is stable at any step.

use crate::{Elasticity, Material, PointFailure, PointStep, Tangent, Tensor};

/// The constants in simple compression, in SI.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constants {
    pub young: f64,
    pub poisson: f64,
    pub viscosity: f64,
    /// The modulus and the viscosity of the Kelvin element that makes it a Burgers body.
    pub kelvin: Option<[f64; 2]>,
}

#[derive(Clone, Copy)]
struct Branch {
    /// Its share of Young's modulus.
    share: f64,
    /// One over its relaxation time.
    rate: f64,
}

impl Branch {
    /// What remains of its stress after a step, and its share of the stress that the step's strain would give at once.
    fn response(self, duration: f64) -> (f64, f64) {
        let decay = self.rate * duration;
        ((-decay).exp(), self.share * if decay > 0.0 { -(-decay).exp_m1() / decay } else { 1.0 })
    }
}

pub(crate) struct Viscoelastic {
    elasticity: Elasticity,
    slow: Branch,
    /// Its stress is the state; the slow branch carries the rest.
    fast: Option<Branch>,
}

impl Viscoelastic {
    pub fn new(Constants { young, poisson, viscosity, kelvin }: Constants) -> Viscoelastic {
        let (elasticity, flow) = (Elasticity::new(young, poisson), young / viscosity);
        let Some([kelvin_young, kelvin_viscosity]) = kelvin else {
            return Viscoelastic { elasticity, slow: Branch { share: 1.0, rate: flow }, fast: None };
        };
        // The rates are the roots of r² − (flow + coupling + recovery) r + flow × recovery.
        let (coupling, recovery) = (young / kelvin_viscosity, kelvin_young / kelvin_viscosity);
        let gap = ((flow - recovery).powi(2) + coupling * (coupling + 2.0 * (flow + recovery))).sqrt();
        let fast = 0.5 * (flow + coupling + recovery + gap);
        let fast_share = (fast - recovery) / gap;
        let slow = Branch { share: 1.0 - fast_share, rate: flow * recovery / fast };
        Viscoelastic { elasticity, slow, fast: Some(Branch { share: fast_share, rate: fast }) }
    }
}

impl Material for Viscoelastic {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn state_names(&self) -> &[&'static str] {
        if self.fast.is_some() { &["transient_sxx", "transient_syy", "transient_szz", "transient_sxy"] } else { &[] }
    }

    /// An imposed stress has stood for long, so the body is in steady flow.
    fn initialize(&self, stress: Tensor, state: &mut [f64]) {
        let viscosity = |branch: Branch| branch.share / branch.rate;
        let share = self.fast.map_or(0.0, |fast| viscosity(fast) / (viscosity(fast) + viscosity(self.slow)));
        state.iter_mut().zip(stress).for_each(|(transient, stress)| *transient = share * stress);
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure> {
        let instant = self.elasticity.trial_stress([0.0; 4], step.strain_increment);
        let (slow, fast) =
            (self.slow.response(step.duration), self.fast.map_or((0.0, 0.0), |fast| fast.response(step.duration)));
        state
            .iter_mut()
            .zip(instant)
            .for_each(|(transient, instant)| *transient = fast.0 * *transient + fast.1 * instant);
        if let Some(tangent) = tangent {
            tangent.as_flattened_mut().iter_mut().for_each(|entry| *entry *= slow.1 + fast.1);
        }
        let transient = |state: &[f64], i: usize| state.get(i).copied().unwrap_or(0.0);
        Ok(std::array::from_fn(|i| {
            slow.0 * (step.stress[i] - transient(step.state, i)) + slow.1 * instant[i] + transient(state, i)
        }))
    }
}
