//! A second specimen, which carries only the cell's pressure.
//!
//! A real specimen has come to rest under that pressure before its test starts, but a Maxwell body never does. So a
//! test's strains are counted from the dummy's.

use crate::material::{Material, PointStep, Tensor, pressure};

pub(super) struct Dummy {
    stress: Tensor,
    state: Vec<f64>,
    /// The strain that its last step added.
    pub creep: Tensor,
}

fn isotropic(strain: f64) -> Tensor {
    [strain, strain, strain, 0.0]
}

impl Dummy {
    /// `None` if the material keeps this isotropic stress for good without straining.
    pub fn if_creeping(material: &dyn Material, stress: Tensor, state: &[f64]) -> Option<Dummy> {
        const A_YEAR: f64 = 3e7;
        let dummy = Dummy { stress, state: state.to_vec(), creep: [0.0; 4] };
        let relaxed = dummy.strained(material, 0.0, A_YEAR);
        ((pressure(relaxed.stress) - pressure(stress)).abs() > 1e-6 * pressure(stress)).then_some(dummy)
    }

    /// Where the material refuses a step, the dummy stays as it was.
    fn strained(&self, material: &dyn Material, strain: f64, duration: f64) -> Dummy {
        let mut state = self.state.clone();
        let step = PointStep::new(self.stress, &self.state, isotropic(strain), duration);
        match material.update(&step, &mut state, None) {
            Ok(stress) => Dummy { stress, state, creep: isotropic(strain) },
            Err(_) => Dummy { stress: self.stress, state: self.state.clone(), creep: [0.0; 4] },
        }
    }

    /// The dummy after some more time at the same pressure. One secant step finds it exactly if the law is linear.
    pub fn after(&self, material: &dyn Material, duration: f64) -> Dummy {
        let held = pressure(self.stress);
        let probe = -held / material.elasticity().bulk();
        let [relaxed, squeezed] = [0.0, probe].map(|strain| pressure(self.strained(material, strain, duration).stress));
        let strain = if squeezed > relaxed { probe * (held - relaxed) / (squeezed - relaxed) } else { 0.0 };
        self.strained(material, strain, duration)
    }
}
