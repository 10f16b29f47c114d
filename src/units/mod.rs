//! Quantities as people write them, such as `"23.6 kgf/cm2"`, to SI and back.

mod parse;
mod show;
mod symbols;

pub(crate) use parse::{Unit, parse_quantity};
pub(crate) use show::{display_unit, outside_tested_range, show, show_bytes, show_number, show_position};

/// Standard gravity in m/s², which also defines the kilogram-force.
pub(crate) const STANDARD_GRAVITY: f64 = 9.80665;

/// The unit of stress of the older papers, in Pa.
pub(crate) const KGF_PER_CM2: f64 = STANDARD_GRAVITY * 1e4;

/// The kind of a physical quantity, as powers of length, mass, time, angle and voltage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dimension([i32; 5]);

impl Dimension {
    /// A pure number, which may be written in per cent.
    pub const NONE: Dimension = Dimension::of(0, 0, 0);
    /// Metres.
    pub const LENGTH: Dimension = Dimension::of(1, 0, 0);
    /// Seconds.
    pub const TIME: Dimension = Dimension::of(0, 0, 1);
    /// Per second: a strain rate or a frequency.
    pub const RATE: Dimension = Dimension::of(0, 0, -1);
    /// Pascals.
    pub const STRESS: Dimension = Dimension::of(-1, 1, -2);
    /// Kilograms per cubic metre.
    pub const DENSITY: Dimension = Dimension::of(-3, 1, 0);
    /// Degrees, the one exception to SI.
    pub const ANGLE: Dimension = Dimension([0, 0, 0, 1, 0]);

    /// An instrument's signal, before it is calibrated.
    pub(crate) const VOLTAGE: Dimension = Dimension([0, 0, 0, 0, 1]);
    pub(crate) const MASS: Dimension = Dimension::of(0, 1, 0);
    pub(crate) const VELOCITY: Dimension = Dimension::of(1, 0, -1);
    pub(crate) const ACCELERATION: Dimension = Dimension::of(1, 0, -2);
    /// Also a moment per metre of thickness, which is how it is shown.
    pub(crate) const FORCE: Dimension = Dimension::of(1, 1, -2);
    pub(crate) const LINE_FORCE: Dimension = Dimension::of(0, 1, -2);
    pub(crate) const COMPLIANCE: Dimension = Dimension::of(1, -1, 2);
    /// A pressure over a displacement.
    pub(crate) const SUBGRADE: Dimension = Dimension::of(-2, 1, -2);
    pub(crate) const VISCOSITY: Dimension = Dimension::of(-1, 1, -1);

    /// Any other dimension: a viscosity, in Pa·s, is `Dimension::of(-1, 1, -1)`.
    pub const fn of(length: i32, mass: i32, time: i32) -> Dimension {
        Dimension([length, mass, time, 0, 0])
    }

    /// This dimension times `other` to the given power.
    pub(crate) fn times(self, other: Dimension, power: i32) -> Dimension {
        Dimension(std::array::from_fn(|i| self.0[i] + power * other.0[i]))
    }

    fn description(self) -> Option<(&'static str, &'static str)> {
        Some(match self {
            Dimension::NONE => ("a pure number", "none, or %"),
            Dimension::LENGTH => ("a length", "m, cm, mm, in, ft"),
            Dimension::TIME => ("a time", "s, ms, us, min"),
            Dimension::RATE => ("a rate or frequency", "1/s, %/s, Hz"),
            Dimension::STRESS => ("a stress", "Pa, kPa, MPa, GPa, kgf/cm2, psi, bar"),
            Dimension::DENSITY => ("a density", "kg/m3, g/cm3, t/m3"),
            Dimension::ANGLE => ("an angle", "deg, rad"),
            Dimension::VOLTAGE => ("a voltage", "V, mV"),
            Dimension::MASS => ("a mass", "kg, g, t"),
            Dimension::VELOCITY => ("a speed", "m/s, mm/s, km/h"),
            Dimension::ACCELERATION => ("an acceleration", "m/s2, g, gal"),
            Dimension::FORCE => ("a force", "N, kN, kgf"),
            Dimension::LINE_FORCE => ("a force per metre of thickness", "N/m, kN/m, kgf/cm"),
            Dimension::COMPLIANCE => ("one over a stress", "1/Pa, 1/MPa, cm2/kgf"),
            Dimension::VISCOSITY => ("a viscosity", "Pa s, MPa s, kgf s/cm2"),
            Dimension::SUBGRADE => ("a pressure per displacement", "kN/m3, MPa/m, kgf/cm3"),
            _ => return None,
        })
    }

    fn base_units(self) -> String {
        let powers = ["m", "kg", "s", "deg", "V"].into_iter().zip(self.0).filter(|(_, power)| *power != 0);
        powers.map(|(symbol, power)| format!("{symbol}^{power}")).collect::<Vec<_>>().join(" ")
    }

    /// Its name in a sentence: "a stress".
    pub(crate) fn name(self) -> String {
        self.description().map_or_else(|| format!("a quantity in {}", self.base_units()), |(name, _)| name.into())
    }

    /// Some units that measure it.
    pub(crate) fn examples(self) -> String {
        self.description().map_or_else(|| self.base_units(), |(_, examples)| examples.into())
    }
}
