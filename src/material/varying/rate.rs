//! A shear modulus that rises with the strain rate (Fujimoto 1985, section 2.4.2), as a standard linear solid.
//!
//! The law has the fast modulus. In series with it is a Kelvin element in shear, which creeps until the two together
//! have the slow one. Its state is the stress in its spring.

use pulp::Simd;

use super::{Pass, Shares, Stress, Variation, VectorStep, add, j2, join, split};
use crate::error::Result;
use crate::input::{Key, Section};
use crate::material::{ElasticState, Elasticity, Tensor};
use crate::simd::lane;
use crate::units::Dimension;

#[derive(Clone, Copy)]
pub(in crate::material) struct RateStiffening {
    /// The fast shear modulus over the slow one.
    pub factor: f64,
    time: f64,
}

pub(super) struct Kelvin {
    stiffening: RateStiffening,
    fast: Elasticity,
}

impl RateStiffening {
    pub const KEY: Key = Key::table(
        "rate_stiffening",
        RateStiffening::KEYS,
        "A shear modulus that rises with the strain rate; none if absent",
    );

    const KEYS: &[Key] = &[
        Key::number("factor", "The shear modulus under fast loading, over the slow one")
            .at_least(1.0)
            .at_most(10.0)
            .required(),
        Key::quantity("time", Dimension::TIME, "Loading is fast if it is much shorter than this").positive().required(),
    ];

    pub fn read(material: &Section) -> Result<Option<RateStiffening>> {
        let Some(section) = material.optional("rate_stiffening", |item| item.section())? else { return Ok(None) };
        section.declare(RateStiffening::KEYS)?;
        Ok(Some(RateStiffening { factor: section.number("factor")?, time: section.number("time")? }))
    }

    /// In series with a law that has the `fast` moduli.
    pub(super) fn on(self, fast: Elasticity) -> Kelvin {
        Kelvin { stiffening: self, fast }
    }
}

impl Variation for Kelvin {
    const NAMES: &[&'static str] = &["delayed_sxx", "delayed_syy", "delayed_sxy"];

    fn elasticity(&self) -> Elasticity {
        self.fast.with_shear_times(self.stiffening.factor.recip())
    }

    /// Those that the spring takes up, of what it lagged by and of an even change. A static step has no end of time.
    fn shares(&self, duration: f64) -> Shares {
        let age = if duration > 0.0 { duration / self.stiffening.time } else { f64::INFINITY };
        let of_lag = -(-age).exp_m1();
        [of_lag, if age > 1e-6 { 1.0 - of_lag / age } else { 0.5 * age }]
    }

    #[inline(always)]
    fn pass<S: Simd>(&self, step: &VectorStep<S>, first_end: Option<Stress<S>>) -> Pass<S> {
        let (factor, [of_lag, of_change]) = (self.stiffening.factor, step.shares);
        let (mean, deviator) = split(step.stress);
        let (zeros, number) = ([mean.splat(0.0); 3], |value: f64| mean.splat(value));
        let lag = add(zeros, number(of_lag), add(deviator, number(-1.0), step.own));
        let creep = match first_end {
            Some(end) => add(lag, number(of_change), add(split(end).1, number(-1.0), deviator)),
            None => {
                let [xx, yy, zz, xy] = step.strain;
                let strain = split([xx, yy, zz, xy * 0.5]).1;
                let trial = add(lag, step.scale * (of_change * 2.0 * self.fast.shear()), strain);
                add(zeros, number((1.0 + of_change * (factor - 1.0)).recip()), trial)
            }
        };
        let stress = join(mean, add(deviator, number(1.0 - factor), creep));
        Pass { stress, scale: step.scale, own: add(step.own, number(1.0), creep) }
    }

    fn initialize(&self, stress: Tensor, own: &mut [f64]) {
        own.iter_mut().zip(split(stress.map(lane)).1).for_each(|(value, deviator)| *value = deviator.sum());
    }

    fn elastic_state(&self, stress: Tensor, own: &[f64], scale: f64) -> ElasticState {
        let elasticity = self.fast.scaled(scale);
        let in_spring =
            j2([own[0], own[1], own[2]].map(lane)).sum() * 0.5 * (self.stiffening.factor - 1.0) / elasticity.shear();
        ElasticState { elasticity, energy: elasticity.energy(stress) + in_spring }
    }
}
