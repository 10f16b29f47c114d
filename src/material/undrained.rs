//! A law and its pore fluid as one material point, for the laboratory. A mesh keeps the two apart.

use std::sync::Arc;

use super::shibata::Grading;
use super::{Elasticity, Material, PointFailure, PointStep, PoreFluid, Tangent, Tensor, pressure};

const OWN_STATE: [&str; 3] = ["pore_pressure", "effective_pressure", "pore_compression"];

/// Its stress is the total one.
pub(crate) struct Undrained {
    skeleton: Arc<dyn Material>,
    fluid: Arc<PoreFluid>,
    names: Vec<&'static str>,
}

/// A stress with more `pressure` on it.
pub(crate) fn pressed([xx, yy, zz, xy]: Tensor, pressure: f64) -> Tensor {
    [xx - pressure, yy - pressure, zz - pressure, xy]
}

impl Undrained {
    pub fn new(skeleton: Arc<dyn Material>, fluid: Arc<PoreFluid>) -> Undrained {
        Undrained { names: [skeleton.state_names(), &OWN_STATE].concat(), skeleton, fluid }
    }

    /// The state at which the valve is closed on a skeleton that has this stress and `state`.
    pub fn sealed_state(stress: Tensor, state: &[f64]) -> Vec<f64> {
        [state, &[0.0, pressure(stress), 0.0]].concat()
    }

    fn count(&self) -> usize {
        self.skeleton.state_names().len()
    }
}

impl Material for Undrained {
    fn elasticity(&self) -> Elasticity {
        self.skeleton.elasticity().with_fluid(self.fluid.modulus(0.0))
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        mut tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure> {
        let (inner, own) = state.split_at_mut(self.count());
        let [pore_pressure, effective_pressure, compression] = own else { return Err(PointFailure::WRONG_STATE) };
        let start =
            PointStep { stress: pressed(step.stress, -*pore_pressure), state: &step.state[..inner.len()], ..*step };
        if let Some(tangent) = &mut tangent {
            **tangent = self.skeleton.elasticity().scaled(step.stiffness_scale).tangent();
        }
        let effective = self.skeleton.update(&start, inner, tangent.as_deref_mut())?;
        *compression -= step.strain_increment[..3].iter().sum::<f64>();
        let fluid = self.fluid.at(*compression);
        (*pore_pressure, *effective_pressure) = (fluid.pressure, pressure(effective));
        for row in tangent.into_iter().flat_map(|tangent| &mut tangent[..3]) {
            row[..3].iter_mut().for_each(|entry| *entry += fluid.modulus);
        }
        Ok(pressed(effective, fluid.pressure))
    }

    fn state_names(&self) -> &[&'static str] {
        &self.names
    }

    fn begin_step(&self, strain_rate: f64, state: &mut [f64]) {
        self.skeleton.begin_step(strain_rate, &mut state[..self.count()]);
    }

    fn tested_rates(&self) -> Option<[f64; 2]> {
        self.skeleton.tested_rates()
    }

    fn caution(&self, state: &[f64]) -> Option<String> {
        self.skeleton.caution(&state[..self.count()])
    }

    fn grading(&self) -> Option<Grading> {
        self.skeleton.grading()
    }
}
