//! The air and water in a soil's pores, by Lyakhov's law of three phases (Fujimoto 1985, eq. 2.5).
//!
//! The law gives the volume from the pressure, and a step needs the inverse. So it is tabulated once, as a cubic spline
//! whose slope and energy are its own.

use crate::error::{Result, Warning};
use crate::input::{Key, Section};
use crate::units::show_number;

pub(crate) const ATMOSPHERE: f64 = 101_325.0;
pub(crate) const WATER_DENSITY: f64 = 1000.0;

/// The exponent and the bulk modulus, ρ c², of air, water and grains at the atmosphere's pressure.
const PHASES: [(f64, f64); 3] =
    [(1.4, 1.4 * ATMOSPHERE), (3.0, WATER_DENSITY * 1500.0 * 1500.0), (3.0, 2650.0 * 4500.0 * 4500.0)];

/// The knots are this far apart in the logarithm of the absolute pressure, from 0.1 Pa to 16 GPa.
const KNOT_SPACING: f64 = 0.05;
const KNOTS: std::ops::RangeInclusive<i32> = -276..=240;

/// A skeleton with a higher Poisson's ratio has most likely been measured with its fluid in it.
const HIGHEST_DRAINED_POISSON: f64 = 0.44;

/// Pressures are above the atmosphere's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FluidState {
    pub pressure: f64,
    /// The slope of the pressure against the soil's compression.
    pub modulus: f64,
    /// In a unit of the soil's volume.
    pub energy: f64,
}

#[derive(Debug)]
pub(crate) struct PoreFluid {
    /// The shares of the volume that air, water and grains have at the atmosphere's pressure.
    shares: [f64; 3],
    compressions: Vec<f64>,
    states: Vec<FluidState>,
}

impl PoreFluid {
    pub const KEY: Key = Key::table(
        "pore_fluid",
        PoreFluid::KEYS,
        "Air and water in the pores; the law then gives the effective stress",
    );

    const KEYS: &[Key] = &[
        Key::number("air", "Its share of the whole volume").at_least(0.0).below(1.0),
        Key::number("water", "Its share of the whole volume").at_least(0.0).below(1.0),
        Key::number("void_ratio", "The pores over the grains, by volume; instead of air and water")
            .positive()
            .at_most(50.0),
        Key::number("saturation", "The share of the pores that water fills").at_least(0.0).at_most(1.0),
    ];

    /// That of a material's table, if it has one. Its `skeleton` has these moduli.
    pub fn read(material: &Section, skeleton: super::Elasticity) -> Result<Option<PoreFluid>> {
        let Some(section) = material.optional("pore_fluid", |item| item.section())? else { return Ok(None) };
        section.declare(PoreFluid::KEYS)?;
        for key in ["void_ratio", "saturation"] {
            section.exclusive(key, &["air", "water"])?;
        }
        let [air, water] = if section.gives("void_ratio") || section.gives("saturation") {
            let (void_ratio, saturation) = (section.number("void_ratio")?, section.number("saturation")?);
            [1.0 - saturation, saturation].map(|share| share * void_ratio / (1.0 + void_ratio))
        } else {
            [section.number("air")?, section.number("water")?]
        };
        if air + water <= 0.0 || air + water >= 1.0 {
            let message = format!("air and water take {} of the volume", show_number(air + water));
            return Err(section.error(message).note("together they are the porosity, which is above 0 and below 1"));
        }
        if skeleton.poisson() > HIGHEST_DRAINED_POISSON {
            section.warn(Warning::new(
                format!(
                    "\"{}\" has a pore fluid, and a Poisson's ratio of {} that is usual only undrained, so the fluid's \
                     stiffness may count twice",
                    material.key(),
                    show_number(skeleton.poisson())
                ),
                "give the `young` and `poisson` of the drained skeleton",
            ));
        }
        Ok(Some(PoreFluid::new(air, water)))
    }

    pub fn new(air: f64, water: f64) -> PoreFluid {
        let mut fluid =
            PoreFluid { shares: [air, water, 1.0 - air - water], compressions: Vec::new(), states: Vec::new() };
        for knot in KNOTS {
            let pressure = ATMOSPHERE * (f64::from(knot) * KNOT_SPACING).exp_m1();
            let [compression, compliance] = fluid.law(pressure);
            fluid.compressions.push(compression);
            fluid.states.push(FluidState { pressure, modulus: compliance.recip(), energy: 0.0 });
        }
        // Summed outward from no pressure, so that small energies keep their digits.
        let origin = KNOTS.start().unsigned_abs() as usize;
        for index in origin..fluid.states.len() - 1 {
            fluid.states[index + 1].energy = fluid.between(index, 1.0).energy;
        }
        for index in (0..origin).rev() {
            fluid.states[index].energy = fluid.states[index + 1].energy - fluid.between(index, 1.0).energy;
        }
        fluid
    }

    /// The soil's compression at a pressure, and its slope.
    fn law(&self, pressure: f64) -> [f64; 2] {
        let [mut compression, mut compliance] = [0.0; 2];
        for (share, (exponent, modulus)) in self.shares.into_iter().zip(PHASES) {
            let rise = exponent * pressure / modulus;
            let swelling = (-rise.ln_1p() / exponent).exp_m1();
            compression -= share * swelling;
            compliance += share * (1.0 + swelling) / (modulus * (1.0 + rise));
        }
        [compression, compliance]
    }

    /// Hermite's cubic, at a `share` of the way from one knot to the next.
    #[inline]
    fn between(&self, index: usize, share: f64) -> FluidState {
        let (start, end) = (self.states[index], self.states[index + 1]);
        let span = self.compressions[index + 1] - self.compressions[index];
        let (rise, first, last) = (end.pressure - start.pressure, span * start.modulus, span * end.modulus);
        let (second, third) = (3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise);
        let mean = start.pressure + share * (0.5 * first + share * (second / 3.0 + share * 0.25 * third));
        FluidState {
            pressure: start.pressure + share * (first + share * (second + share * third)),
            modulus: (first + share * (2.0 * second + share * 3.0 * third)) / span,
            energy: start.energy + share * span * mean,
        }
    }

    /// The state when the soil has been compressed by a volume strain. It pulls no harder than a vacuum.
    #[inline]
    pub fn at(&self, compression: f64) -> FluidState {
        let next = self.compressions.partition_point(|&knot| knot <= compression);
        if (1..self.states.len()).contains(&next) {
            let (low, high) = (self.compressions[next - 1], self.compressions[next]);
            return self.between(next - 1, (compression - low) / (high - low));
        }
        let index = next.saturating_sub(1);
        let (knot, beyond) = (self.states[index], compression - self.compressions[index]);
        let modulus = if next == 0 { 0.0 } else { knot.modulus };
        let pressure = knot.pressure + modulus * beyond;
        FluidState { pressure, modulus, energy: knot.energy + 0.5 * (knot.pressure + pressure) * beyond }
    }

    /// The compression at which it has a pressure.
    pub fn compression(&self, pressure: f64) -> f64 {
        let pressure = pressure.max(self.states[0].pressure);
        let [compression, compliance] = self.law(pressure);
        compression + compliance * (pressure - self.at(compression).pressure)
    }

    pub fn modulus(&self, pressure: f64) -> f64 {
        self.law(pressure)[1].recip()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_spline_is_lyakhovs_law_with_its_own_slope_and_energy() {
        for (air, water) in [(0.01946, 0.70121), (0.0, 0.4), (1e-6, 0.4), (0.4, 0.0)] {
            let fluid = PoreFluid::new(air, water);
            for pressure in [-9e4, -1e3, 3e2, 1e5, 7e6, 4e8] {
                let volume = air * (1.0 + pressure / ATMOSPHERE).powf(-1.0 / 1.4)
                    + water * (1.0 + 3.0 * pressure / 2.25e9).powf(-1.0 / 3.0)
                    + (1.0 - air - water) * (1.0 + 3.0 * pressure / 5.36625e10).powf(-1.0 / 3.0);
                let state = fluid.at(1.0 - volume);
                assert_relative_eq!(state.pressure, pressure, max_relative = 1e-5);
                let step = 1e-3 * pressure.abs().min(pressure + ATMOSPHERE) / state.modulus;
                let [below, above] = [-step, step].map(|change| fluid.at(1.0 - volume + change));
                assert_relative_eq!(
                    (above.pressure - below.pressure) / (2.0 * step),
                    state.modulus,
                    max_relative = 1e-4
                );
                assert_relative_eq!((above.energy - below.energy) / (2.0 * step), pressure, max_relative = 1e-4);
            }
            assert!(fluid.at(-1e3).pressure > -ATMOSPHERE && fluid.at(0.0).pressure == 0.0);
        }
    }
}
