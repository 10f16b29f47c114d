//! The cone as a function of the strain rate (Fujimoto 1985, eq. 2.3, 2.7 and 2.8).

use pulp::{Simd, WithSimd};

use super::cone::{Cone, SQRT_3};
use super::polynomial::{Polynomial, samples};
use super::{STRESS_COMPONENTS, StartingBatch};
use crate::error::Result;
use crate::input::{Item, Key, Section, Usual};
use crate::simd::Part;
use crate::units::{Dimension, show};

#[derive(Clone, Debug)]
enum Law {
    /// The friction angle is in degrees.
    MohrCoulomb { friction_angle: Polynomial, cohesion: Polynomial },
    /// α itself, with no cohesion.
    StressRatio(Polynomial),
}

/// Each polynomial is in the level, log10(rate / reference rate).
#[derive(Clone, Debug)]
pub(super) struct Strength {
    law: Law,
    reference_rate: f64,
    /// Rates are clamped to this range, since the polynomials run wild outside it. Without a rate effect, both
    /// ends are the slowest rate.
    rates: [f64; 2],
    slowest: Cone,
    /// The greatest J1: three times the tensile strength.
    pub ceiling: f64,
}

const CONE_KEYS: &[Key] = &[
    Key::quantity("friction_angle", Dimension::ANGLE, "φ, or a polynomial in log10(rate / reference_rate)")
        .usually(&Usual::FRICTION_ANGLE)
        .one_or_more(),
    Key::quantity("cohesion", Dimension::STRESS, "c, or such a polynomial, with its constant first")
        .usually(&Usual::COHESION)
        .one_or_more(),
    Key::number("stress_ratio", "The cone's slope, sqrt(J2) / |J1|, instead of the other two").one_or_more(),
    Key::quantity("reference_rate", Dimension::RATE, "The rate at which the logarithm is zero")
        .at_least(1e-9)
        .at_most(1e6)
        .default(&0.01),
    Key::quantity("rate_range", Dimension::RATE, "The slowest and the fastest tested rate")
        .at_least(1e-12)
        .at_most(FASTEST_RATE)
        .tuple(2),
];

const FASTEST_RATE: f64 = 1e9;

impl Strength {
    /// Those of the material's own table.
    pub const KEYS: &[Key] = &[
        Key::table("strength", CONE_KEYS, "The cone"),
        Key::flag("rate_effect", "False keeps the strength of the slowest rate").default(&true),
        Key::quantity("tensile_strength", Dimension::STRESS, "The greatest mean tension")
            .usually(&Usual::COHESION)
            .at_least(0.0),
    ];

    pub fn read(material: &Section) -> Result<Strength> {
        let section = material.table("strength")?;
        section.declare(CONE_KEYS)?;
        let law = read_law(&section)?;
        let reference_rate = section.number("reference_rate")?;
        let varies = match &law {
            Law::MohrCoulomb { friction_angle, cohesion } => friction_angle.varies() || cohesion.varies(),
            Law::StressRatio(ratio) => ratio.varies(),
        };
        section.assume("rate_range", [reference_rate; 2]);
        let mut rates = match section.optional("rate_range", read_range)? {
            Some(rates) => rates,
            None if varies => {
                return Err(section
                    .error("a strength that varies with the rate needs the range over which it was tested")
                    .note("add it as rate_range = [\"0.036 %/s\", \"450 %/s\"]"));
            }
            None => [reference_rate; 2],
        };
        if !material.flag("rate_effect")? {
            rates[1] = rates[0];
        }
        let tensile_strength = material.optional("tensile_strength", Item::number)?;
        let ceiling = tensile_strength.map_or(f64::INFINITY, |strength| 3.0 * strength);
        let mut strength =
            Strength { law, reference_rate, rates, slowest: Cone { slope: 0.0, intercept: 0.0 }, ceiling };
        strength.check(&section)?;
        strength.slowest = strength.cone_at_level(strength.level(0.0));
        Ok(strength)
    }

    fn check(&self, section: &Section) -> Result<()> {
        // A friction angle of 90 degrees makes α = 1/√3.
        let bounded = match &self.law {
            Law::MohrCoulomb { friction_angle, cohesion } => vec![
                ("friction_angle", friction_angle, 90.0, Dimension::ANGLE, "at least 0 and less than 90 degrees"),
                ("cohesion", cohesion, f64::INFINITY, Dimension::STRESS, "at least 0"),
            ],
            Law::StressRatio(ratio) => {
                vec![("stress_ratio", ratio, 1.0 / SQRT_3, Dimension::NONE, "at least 0 and less than 0.577")]
            }
        };
        for (key, polynomial, limit, dimension, range) in bounded {
            let mut levels = samples(self.level(0.0), self.level(f64::INFINITY));
            let Some(level) = levels.find(|&level| !(0.0..limit).contains(&polynomial.at(level))) else { continue };
            let rate = show(self.reference_rate * 10f64.powf(level), Dimension::RATE);
            let when = if polynomial.varies() { format!(", as it would be at {rate}") } else { String::new() };
            let message = format!("`{key}` cannot be {}{when}", show(polynomial.at(level), dimension));
            return Err(section.invalid(key, message).label(format!("it must be {range}")));
        }
        Ok(())
    }

    pub fn level(&self, rate: f64) -> f64 {
        (rate.clamp(self.rates[0], self.rates[1]) / self.reference_rate).log10()
    }

    fn cone_at_level(&self, level: f64) -> Cone {
        match &self.law {
            Law::MohrCoulomb { friction_angle, cohesion } => {
                Cone::from_mohr_coulomb(friction_angle.at(level).to_radians(), cohesion.at(level))
            }
            Law::StressRatio(ratio) => Cone { slope: ratio.at(level), intercept: 0.0 },
        }
    }

    pub fn cone(&self, rate: f64) -> Cone {
        if rate <= self.rates[0] || self.tested_rates().is_none() {
            self.slowest
        } else {
            self.cone_at_level(self.level(rate))
        }
    }

    /// [`Strength::cone`] in vector code, for materials whose first two state variables are its slope and intercept.
    pub fn set_cones(&self, batch: &mut StartingBatch) {
        if self.tested_rates().is_some() {
            batch.arch.dispatch(SetCones { strength: self, batch });
        }
    }

    /// `None` if the strength is the same at every rate.
    pub fn tested_rates(&self) -> Option<[f64; 2]> {
        (self.rates[1] > self.rates[0]).then_some(self.rates)
    }
}

struct SetCones<'a, 'b> {
    strength: &'a Strength,
    batch: &'a mut StartingBatch<'b>,
}

impl WithSimd for SetCones<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let SetCones { strength, batch } = self;
        let width = batch.records.len() / batch.rates.len();
        for (record, rates) in batch.records.chunks_exact_mut(width).zip(batch.rates) {
            for part in Part::all(simd) {
                let rate = part.load(rates).max(part.splat(strength.rates[0])).min(part.splat(strength.rates[1]));
                let level = (rate * strength.reference_rate.recip()).ln() * std::f64::consts::LOG10_E;
                let cone = match &strength.law {
                    Law::MohrCoulomb { friction_angle, cohesion } => {
                        let [sin, cos] = (level.polynomial(&friction_angle.0) * 1f64.to_radians()).sin_cos();
                        let scale = part.splat(1.0 / SQRT_3) / (part.splat(3.0) - sin);
                        [sin * scale * 2.0, level.polynomial(&cohesion.0) * cos * scale * 6.0]
                    }
                    Law::StressRatio(ratio) => [level.polynomial(&ratio.0), part.splat(0.0)],
                };
                part.store_array(&mut record[STRESS_COMPONENTS..], cone);
            }
        }
    }
}

fn read_law(section: &Section) -> Result<Law> {
    const MOHR_COULOMB: [&str; 2] = ["friction_angle", "cohesion"];
    section.exclusive("stress_ratio", &MOHR_COULOMB)?;
    // The form that the user chose outranks the form of the preset.
    if !MOHR_COULOMB.iter().any(|key| section.gives(key))
        && let Some(ratio) = section.get("stress_ratio")
    {
        return Polynomial::read(ratio).map(Law::StressRatio);
    }
    let friction_angle = Polynomial::read(section.require("friction_angle")?)?;
    Ok(Law::MohrCoulomb { friction_angle, cohesion: Polynomial::read(section.require("cohesion")?)? })
}

fn read_range(item: Item) -> Result<[f64; 2]> {
    let [slowest, fastest] = item.tuple("[slowest, fastest]")?;
    let slowest = slowest.number()?;
    Ok([slowest, fastest.within(Dimension::RATE, slowest..=FASTEST_RATE)?])
}
