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
    /// In order of compression. The first and the last are straight, and have no outer end.
    pieces: Vec<Piece>,
}

/// The pressure from one knot to the next, as a cubic in the compression beyond the first.
#[derive(Clone, Copy, Debug)]
struct Piece {
    start: f64,
    end: f64,
    /// From the constant up.
    coefficients: [f64; 4],
    energy: f64,
}

impl Piece {
    /// Hermite's cubic between two knots, each a compression, a pressure and a modulus. It starts with no energy.
    fn between([start, pressure, first]: [f64; 3], [end, end_pressure, last]: [f64; 3]) -> Piece {
        let span = end - start;
        let secant = (end_pressure - pressure) / span;
        let (second, third) =
            ((3.0 * secant - 2.0 * first - last) / span, (first + last - 2.0 * secant) / (span * span));
        Piece { start, end, coefficients: [pressure, first, second, third], energy: 0.0 }
    }

    #[inline(always)]
    fn at(&self, compression: f64) -> FluidState {
        let ([pressure, first, second, third], beyond) = (self.coefficients, compression - self.start);
        let mean = pressure + beyond * (0.5 * first + beyond * (second * (1.0 / 3.0) + beyond * 0.25 * third));
        FluidState {
            pressure: pressure + beyond * (first + beyond * (second + beyond * third)),
            modulus: first + beyond * (2.0 * second + beyond * 3.0 * third),
            energy: self.energy + beyond * mean,
        }
    }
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
        let mut fluid = PoreFluid { shares: [air, water, 1.0 - air - water], pieces: Vec::new() };
        let knot = |index: i32| {
            let pressure = ATMOSPHERE * (f64::from(index) * KNOT_SPACING).exp_m1();
            let [compression, compliance] = fluid.law(pressure);
            [compression, pressure, compliance.recip()]
        };
        let knots: Vec<[f64; 3]> = KNOTS.map(knot).collect();
        let straight = |[start, pressure, _]: [f64; 3], end: f64, modulus: f64| Piece {
            start,
            end,
            coefficients: [pressure, modulus, 0.0, 0.0],
            energy: 0.0,
        };
        let (lowest, highest) = (knots[0], knots[knots.len() - 1]);
        let mut pieces = vec![straight(lowest, lowest[0], 0.0)];
        pieces.extend(knots.windows(2).map(|pair| Piece::between(pair[0], pair[1])));
        pieces.push(straight(highest, f64::INFINITY, highest[2]));
        // Summed outward from no pressure, so that small energies keep their digits.
        let origin = KNOTS.start().unsigned_abs() as usize + 1;
        for index in origin + 1..pieces.len() {
            pieces[index].energy = pieces[index - 1].at(pieces[index].start).energy;
        }
        for index in (0..origin).rev() {
            pieces[index].energy = pieces[index + 1].energy - pieces[index].at(pieces[index].end).energy;
        }
        fluid.pieces = pieces;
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

    /// The state when the soil has been compressed by a volume strain. It pulls no harder than a vacuum.
    pub fn at(&self, compression: f64) -> FluidState {
        self.pieces[self.piece_of(compression)].at(compression)
    }

    fn piece_of(&self, compression: f64) -> usize {
        self.pieces.partition_point(|piece| piece.end <= compression).min(self.pieces.len() - 1)
    }

    /// The same, but quicker if the `piece` that served the last time serves again.
    #[inline(always)]
    pub fn at_near(&self, compression: f64, piece: &mut usize) -> FluidState {
        let Piece { start, end, .. } = self.pieces[*piece];
        if compression < start || end <= compression {
            *piece = self.piece_of(compression);
        }
        self.pieces[*piece].at(compression)
    }

    /// The compression at which it has a pressure.
    pub fn compression(&self, pressure: f64) -> f64 {
        let pressure = pressure.max(self.pieces[0].coefficients[0]);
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
