//! Bare numbers that are likely to be in another unit than SI.

use crate::error::Warning;
use crate::units::{Dimension, STANDARD_GRAVITY, show, show_number};

/// What a quantity usually is, and the units in which people write it without saying so.
pub(crate) struct Usual {
    dimension: Dimension,
    /// In SI.
    range: [f64; 2],
    /// Each with its size in SI.
    units: &'static [(&'static str, f64)],
}

const STRESS_UNITS: &[(&str, f64)] = &[("kPa", 1e3), ("MPa", 1e6), ("GPa", 1e9)];

impl Usual {
    /// From foam to lead. A unit weight is taken for a density as often as a density is in another unit.
    pub const DENSITY: Usual = Usual {
        dimension: Dimension::DENSITY,
        range: [30.0, 14e3],
        units: &[("t/m3", 1e3), ("kN/m3", 1e3 / STANDARD_GRAVITY), ("N/m3", 1.0 / STANDARD_GRAVITY), ("t/mm3", 1e12)],
    };
    /// From peat to diamond.
    pub const MODULUS: Usual = Usual::stress(1e5, 1.2e12);
    /// Steel's modulus in MPa or in kPa would pass for a soil's in Pa, but for its density.
    pub const METAL_MODULUS: Usual = Usual::stress(1e9, 1.2e12);
    pub const HARDENING_MODULUS: Usual = Usual::stress(1e4, 1e11);
    /// A token cohesion of 100 Pa is common in a sand.
    pub const COHESION: Usual = Usual::stress(100.0, 1e8);
    /// A yield stress, or a pressure that a soil has carried.
    pub const STRENGTH: Usual = Usual::stress(1e3, 3e9);
    pub const FRICTION_ANGLE: Usual =
        Usual { dimension: Dimension::ANGLE, range: [1.1, 63.0], units: &[("rad", 180.0 / std::f64::consts::PI)] };
    /// Any other value passes, as that of a centrifuge, unless it is the Earth's in one of these units.
    pub const GRAVITY: Usual = Usual {
        dimension: Dimension::ACCELERATION,
        range: [9.75, 9.85],
        units: &[("mm/s2", 1e-3), ("cm/s2", 1e-2), ("ft/s2", 0.3048), ("in/s2", 0.0254), ("g", STANDARD_GRAVITY)],
    };
    pub const PIPE_DIAMETER: Usual =
        Usual { dimension: Dimension::LENGTH, range: [0.01, 30.0], units: &[("mm", 1e-3)] };

    const fn stress(least: f64, most: f64) -> Usual {
        Usual { dimension: Dimension::STRESS, range: [least, most], units: STRESS_UNITS }
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&value)
    }

    /// The warning for a bare `number` that is not usual, but would be in another unit.
    pub(super) fn doubt(&self, key: &str, number: f64) -> Option<Warning> {
        if self.holds(number) {
            return None;
        }
        let likely: Vec<_> = self.units.iter().filter(|(_, size)| self.holds(number * size)).collect();
        if likely.is_empty() {
            return None;
        }
        let names: Vec<&str> = likely.iter().map(|unit| unit.0).collect();
        let taken = show(number, self.dimension);
        let reading =
            |(unit, size): &&(&str, f64)| format!("\"{}\" if it is in {unit}", show(number * size, self.dimension));
        let readings: Vec<String> = likely.iter().map(reading).collect();
        Some(Warning::new(
            format!(
                "`{key}` = {} has no unit, so it is taken as {taken}; that number is usual only in {}",
                show_number(number),
                names.join(" or ")
            ),
            format!("write it with its unit: {}, or \"{taken}\" if that is meant", readings.join(", ")),
        ))
    }
}
