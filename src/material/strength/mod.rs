//! A soil's strength in shear: a cone that may grow with the strain rate (Fujimoto 1985, eq. 2.3, 2.7 and 2.8), or
//! a curved envelope.

mod checks;
mod exponential;
mod matching;

use pulp::{Simd, WithSimd};

use super::cone::Cone;
use super::opening::{OPENING, Opening};
use super::polynomial::Polynomial;
use super::{STRESS_COMPONENTS, StartingBatch};
use crate::error::Result;
use crate::input::{Item, Key, Section, Usual};
use crate::simd::Part;
use crate::units::Dimension;
pub(super) use exponential::Exponential;
pub use matching::UnstatedMatch;
use matching::{MATCHES, Match};

/// The variables of a law that has only a strength, and no cap. The last is there only with a limit in tension.
const STATE: [&str; 5] = ["cone_slope", "cone_intercept", "plastic_shear_strain", "yielding", OPENING];

/// In the record of a point of such a law.
pub(super) const OPENING_PLACE: usize = STRESS_COMPONENTS + STATE.len() - 1;

#[derive(Clone, Debug)]
enum Law {
    /// The friction angle is in degrees.
    MohrCoulomb {
        friction_angle: Polynomial,
        cohesion: Polynomial,
    },
    /// α itself, with no cohesion.
    StressRatio(Polynomial),
    Exponential(Exponential),
}

/// Each polynomial is in the level, log10(rate / reference rate).
#[derive(Clone, Debug)]
pub(super) struct Strength {
    law: Law,
    matched: Match,
    /// The user typed a friction angle, and not the match.
    is_match_unstated: bool,
    /// sin ψ, or 1 for associated flow.
    dilatancy: f64,
    /// β: plastic flow is normal to a cone of this slope, or to the cone itself if that is flatter.
    pub flow_slope: f64,
    reference_rate: f64,
    /// Rates are clamped to this range, since the polynomials run wild outside it. Without a rate effect, both
    /// ends are the slowest rate.
    rates: [f64; 2],
    /// Of a curved envelope, its tangent at the ceiling.
    slowest: Cone,
    /// The greatest J1: three times the tensile strength, or the apex of a curved envelope.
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

type Read = fn(&Section) -> Result<Law>;

const LAWS: [(&str, Read, &[Key]); 2] = [
    ("cone", read_cone, CONE_KEYS),
    ("exponential", |section| Exponential::read(section).map(Law::Exponential), Exponential::KEYS),
];

const STRENGTH_KEYS: &[Key] = &[
    Key::variant("law", &LAWS, "The form of the envelope; only a cap's may be curved").default(&"cone"),
    Key::choice("match", &MATCHES, "Where the cone agrees with Mohr–Coulomb")
        .default(&"compression")
        .default_from_format(2, &"plane-strain"),
];

const FASTEST_RATE: f64 = 1e9;

impl Strength {
    /// Those of the material's own table.
    pub const KEYS: &[Key] = &[
        Key::table("strength", STRENGTH_KEYS, "The strength in shear"),
        Key::quantity("dilatancy_angle", Dimension::ANGLE, "ψ, from 0 to φ; by default the flow is associated"),
        Key::flag("rate_effect", "False keeps the strength of the slowest rate").default(&true),
        Key::quantity("tensile_strength", Dimension::STRESS, "The greatest mean tension")
            .usually(&Usual::COHESION)
            .at_least(0.0),
    ];

    /// Refuses a curved envelope, for a law that has none.
    pub fn straight(self, material: &Section) -> Result<Strength> {
        if self.curve().is_none() {
            return Ok(self);
        }
        Err(material
            .invalid("strength", "only a cap can have an exponential envelope")
            .note("set model = \"cap\", or give strength = { law = \"cone\", friction_angle = …, cohesion = … }"))
    }

    pub fn read(material: &Section) -> Result<Strength> {
        let section = material.table("strength")?;
        section.declare(STRENGTH_KEYS)?;
        let strength = Strength::read_matched(material, section, section.choice("match", &MATCHES)?)?;
        strength.doubt_steepness(material);
        Ok(strength)
    }

    /// The cone through the outer corners of Mohr–Coulomb's hexagon, which itself agrees with any `match`.
    pub fn read_for_hexagon(material: &Section) -> Result<Strength> {
        let section = material.table("strength")?;
        section.declare(STRENGTH_KEYS)?;
        if section.gives("match") {
            section.choice("match", &MATCHES)?;
        }
        Strength::read_matched(material, section, Match::Compression)?.straight(material)
    }

    fn read_matched(material: &Section, section: Section, matched: Match) -> Result<Strength> {
        let law = section.variant("law", &LAWS)?(&section)?;
        let (reference_rate, mut rates) = read_rates(&section, &law)?;
        if !material.flag("rate_effect")? {
            rates[1] = rates[0];
        }
        let tensile_strength = material.optional("tensile_strength", Item::number)?;
        let ceiling = tensile_strength.map_or(f64::INFINITY, |strength| 3.0 * strength);
        let dilatancy_angle = material.optional("dilatancy_angle", Item::number)?;
        let mut strength = Strength {
            law,
            matched,
            is_match_unstated: section.gives("friction_angle") && !section.gives("match"),
            dilatancy: dilatancy_angle.map_or(1.0, |angle| angle.to_radians().sin()),
            flow_slope: dilatancy_angle.map_or(f64::INFINITY, |angle| matched.slope(angle.to_radians())),
            reference_rate,
            rates,
            slowest: Cone { slope: 0.0, intercept: 0.0 },
            ceiling,
        };
        strength.check_bounds(&section)?;
        strength.slowest = strength.cone_at_level(strength.level(0.0));
        if let Some(curve) = strength.curve().copied().filter(|curve| curve.j1_at(0.0).is_finite()) {
            strength.ceiling = ceiling.min(curve.j1_at(0.0));
            strength.slowest = curve.tangent(strength.ceiling);
        }
        dilatancy_angle.map_or(Ok(()), |angle| strength.check_dilatancy(material, angle))?;
        checks::doubt_lost_rate_effect(material, &section)?;
        Ok(strength)
    }

    #[inline(always)]
    pub fn curve(&self) -> Option<&Exponential> {
        if let Law::Exponential(curve) = &self.law { Some(curve) } else { None }
    }

    /// The `cone` of a point; or if the envelope is curved, the one that touches it at `j1`.
    pub fn cone_near(&self, j1: f64, cone: Cone) -> Cone {
        self.curve().map_or(cone, |curve| curve.tangent(j1.min(self.ceiling)))
    }

    pub fn is_associated(&self) -> bool {
        self.flow_slope >= (1.0 - 1e-9) * self.slowest.slope
    }

    /// Whether it has a limit in tension. The apex of a cone of under about 0.8 degrees is too far out to count.
    pub fn can_open(&self) -> bool {
        const LEAST_SLOPE: f64 = 0.005;
        self.ceiling.is_finite() || self.slowest.slope > LEAST_SLOPE
    }

    /// For a law with no cap.
    pub fn state_names(&self) -> &'static [&'static str] {
        &STATE[..STATE.len() - usize::from(!self.can_open())]
    }

    /// An opening of some `volume`, at a point that has this `cone`.
    #[inline(always)]
    pub fn opening<T>(&self, volume: T, cone: Cone<T>) -> Opening<T> {
        Opening { volume, cone, flow_slope: self.flow_slope, ceiling: self.ceiling }
    }

    pub fn unstated_match(&self) -> Option<UnstatedMatch> {
        let Law::MohrCoulomb { friction_angle, .. } = &self.law else { return None };
        self.is_match_unstated.then(|| UnstatedMatch {
            matched: self.matched,
            cone: self.slowest,
            flow_slope: self.flow_slope,
            friction_angle: friction_angle.at(self.level(0.0)),
        })
    }

    pub fn level(&self, rate: f64) -> f64 {
        (rate.clamp(self.rates[0], self.rates[1]) / self.reference_rate).log10()
    }

    fn cone_at_level(&self, level: f64) -> Cone {
        match &self.law {
            Law::MohrCoulomb { friction_angle, cohesion } => {
                self.matched.cone(friction_angle.at(level).to_radians(), cohesion.at(level), self.dilatancy)
            }
            Law::StressRatio(ratio) => Cone { slope: ratio.at(level), intercept: 0.0 },
            Law::Exponential(curve) => curve.asymptote(),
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
                        let angle = level.polynomial(&friction_angle.0) * 1f64.to_radians();
                        strength.matched.cone_vectors(angle, level.polynomial(&cohesion.0), strength.dilatancy)
                    }
                    Law::StressRatio(ratio) => [level.polynomial(&ratio.0), part.splat(0.0)],
                    Law::Exponential(_) => return,
                };
                part.store_array(&mut record[STRESS_COMPONENTS..], cone);
            }
        }
    }
}

fn read_cone(section: &Section) -> Result<Law> {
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

/// The reference rate, and the slowest and the fastest.
fn read_rates(section: &Section, law: &Law) -> Result<(f64, [f64; 2])> {
    let varies = match law {
        Law::MohrCoulomb { friction_angle, cohesion } => friction_angle.varies() || cohesion.varies(),
        Law::StressRatio(ratio) => ratio.varies(),
        Law::Exponential(_) => return Ok((1.0, [1.0; 2])),
    };
    let reference_rate = section.number("reference_rate")?;
    section.assume("rate_range", [reference_rate; 2]);
    match section.optional("rate_range", read_range)? {
        Some(rates) => Ok((reference_rate, rates)),
        None if varies => Err(section
            .error("a strength that varies with the rate needs the range over which it was tested")
            .note("add it as rate_range = [\"0.036 %/s\", \"450 %/s\"]")),
        None => Ok((reference_rate, [reference_rate; 2])),
    }
}

fn read_range(item: Item) -> Result<[f64; 2]> {
    let [slowest, fastest] = item.tuple("[slowest, fastest]")?;
    let slowest = slowest.number()?;
    Ok([slowest, fastest.within(Dimension::RATE, slowest..=FASTEST_RATE)?])
}
