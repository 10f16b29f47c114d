//! The moduli of sand from its porosity and its pressure (Shibata, Toki and Terada, eq. 39 and 42).

use super::Elasticity;
use super::elasticity::{POISSON, YOUNG};
use super::varying::RateStiffening;
use crate::error::{Result, Warning};
use crate::input::{Item, Key, Section, Usual};
use crate::units::{Dimension, KGF_PER_CM2, outside_tested_range};

/// At this porosity the grains no longer touch.
pub(crate) const LOOSEST_POROSITY: f64 = 0.7;

/// G = 4200 (0.7 − n) √p, and the constrained modulus is 11500 (0.7 − n) √p, in kgf/cm².
pub(crate) fn skeleton(porosity: f64, pressure: f64) -> Elasticity {
    let unit = (LOOSEST_POROSITY - porosity) * (pressure / KGF_PER_CM2).sqrt() * KGF_PER_CM2;
    Elasticity::from_wave_moduli(11_500.0 * unit, 4200.0 * unit)
}

pub(crate) fn check_pressure(pressure: f64) -> Option<Warning> {
    outside_tested_range(
        "the pressure",
        pressure,
        [0.0, 7.0 * KGF_PER_CM2],
        Dimension::STRESS,
        "Shibata, Toki and Terada",
    )
}

/// Moduli that go with the square root of a point's pressure.
#[derive(Clone, Copy, Debug)]
pub struct Grading {
    /// Nearer to the surface than this pressure, the moduli fall no further.
    least_pressure: f64,
    /// It is the present pressure, and not the geostatic one.
    pub(crate) follows_pressure: bool,
}

impl Grading {
    /// A point's moduli over those of [`Material::elasticity`](super::Material::elasticity), which are the ones at 1 kgf/cm².
    pub(crate) fn scale(self, pressure: f64) -> f64 {
        (pressure.max(self.least_pressure) / KGF_PER_CM2).sqrt()
    }
}

/// The keys that [`read_moduli`] reads.
pub(super) const MODULI_KEYS: &[Key] = &[
    YOUNG,
    POISSON,
    Key::table("moduli", LAW_KEYS, "A law for the moduli, instead of young and poisson"),
    RateStiffening::KEY,
];

const LAW_KEYS: &[Key] =
    &[Key::variant("law", &[("shibata", (), SHIBATA_KEYS)], "Moduli that go with the square root of the pressure")
        .required()];

/// Whether each is the present one.
const PRESSURES: [(&str, bool); 2] = [("geostatic", false), ("current", true)];

const SHIBATA_KEYS: &[Key] = &[
    Key::number("porosity", "The share of the volume that is voids").positive().below(LOOSEST_POROSITY).required(),
    Key::quantity("pressure", Dimension::STRESS, "One for all points, instead of each one's geostatic pressure")
        .usually(&Usual::STRENGTH)
        .positive(),
    Key::quantity("least_pressure", Dimension::STRESS, "Below this the moduli fall no further")
        .positive()
        .default(&100.0),
    Key::choice("follows", &PRESSURES, "Which pressure of each point").default(&"geostatic"),
];

/// A material's `young` and `poisson`, or else its `moduli`, under the fastest loading.
pub(super) fn read_moduli(material: &Section) -> Result<(Elasticity, Option<Grading>)> {
    let (slow, grading) = read_slow_moduli(material)?;
    let factor = RateStiffening::read(material)?.map_or(1.0, |stiffening| stiffening.factor);
    Ok((slow.with_shear_times(factor), grading))
}

fn read_slow_moduli(material: &Section) -> Result<(Elasticity, Option<Grading>)> {
    material.exclusive("moduli", &["young", "poisson"])?;
    let Some(item) = material.get("moduli") else { return Ok((Elasticity::read(material)?, None)) };
    let section = item.section()?;
    section.declare(LAW_KEYS)?;
    section.exclusive("pressure", &["least_pressure", "follows"])?;
    let porosity = section.number("porosity")?;
    if let Some(pressure) = section.optional("pressure", Item::number)? {
        check_pressure(pressure).into_iter().for_each(|warning| section.warn(warning));
        return Ok((skeleton(porosity, pressure), None));
    }
    let least_pressure = section.number("least_pressure")?;
    let follows_pressure = section.choice("follows", &PRESSURES)?;
    Ok((skeleton(porosity, KGF_PER_CM2), Some(Grading { least_pressure, follows_pressure })))
}
