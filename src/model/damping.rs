//! `[damping]`, and a material's own.

use std::f64::consts::TAU;

use crate::error::{Place, Result};
use crate::input::{Item, Section};
use crate::units::Dimension;

/// C = `mass` M + `stiffness` K, on the elastic K.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rayleigh {
    pub mass: f64,
    pub stiffness: f64,
}

impl Rayleigh {
    /// The coefficients that give the same ratio at two angular frequencies (Fujimoto 1985, eq. 7.3).
    pub fn anchored(ratio: f64, [first, second]: [f64; 2]) -> Rayleigh {
        let stiffness = 2.0 * ratio / (first + second);
        Rayleigh { mass: stiffness * first * second, stiffness }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Damping {
    Coefficients(Rayleigh),
    /// A ratio at two angular frequencies.
    Frequencies {
        ratio: f64,
        frequencies: [f64; 2],
    },
    /// A ratio at two of the model's own modes, counted from 1.
    Modes {
        ratio: f64,
        modes: [usize; 2],
        place: Place,
    },
}

impl Damping {
    pub const NONE: Damping = Damping::Coefficients(Rayleigh { mass: 0.0, stiffness: 0.0 });

    /// A ratio given alone holds at the same frequencies as `shared`, or else at the first two modes.
    pub(super) fn read(section: &Section, shared: &Damping) -> Result<Damping> {
        const HIGHEST_MODE: usize = 200;
        section.allow(&["ratio", "modes", "frequencies", "mass", "stiffness"])?;
        section.exclusive("modes", &["frequencies"])?;
        if section.gives("mass") || section.gives("stiffness") {
            ["mass", "stiffness"]
                .iter()
                .try_for_each(|key| section.exclusive(key, &["ratio", "modes", "frequencies"]))?;
            let coefficient = |key: &str, dimension| section.read_or(key, 0.0, |item| item.within(dimension, 0.0..));
            let (mass, stiffness) = (coefficient("mass", Dimension::RATE)?, coefficient("stiffness", Dimension::TIME)?);
            return Ok(Damping::Coefficients(Rayleigh { mass, stiffness }));
        }
        let ratio = section.require("ratio")?.within(Dimension::NONE, 0.0..=1.0);
        let ratio = ratio.map_err(|error| error.note("it is a share of critical damping: write 0.05, or \"5 %\""))?;
        if let Some(item) = section.get("frequencies") {
            let [first, second] = item.tuple("[first, second]")?.map(|item: Item| item.positive(Dimension::RATE));
            return Ok(Damping::Frequencies { ratio, frequencies: [TAU * first?, TAU * second?] });
        }
        if let Some(item) = section.get("modes") {
            let [first, second] = item.tuple("[1, 2]")?.map(|item: Item| item.count(1..=HIGHEST_MODE));
            return Ok(Damping::Modes { ratio, modes: [first?, second?], place: item.place().clone() });
        }
        Ok(match shared.clone() {
            Damping::Frequencies { frequencies, .. } => Damping::Frequencies { ratio, frequencies },
            Damping::Modes { modes, place, .. } => Damping::Modes { ratio, modes, place },
            Damping::Coefficients(_) => {
                section.record("modes", vec![1, 2]);
                Damping::Modes { ratio, modes: [1, 2], place: section.place().clone() }
            }
        })
    }
}
