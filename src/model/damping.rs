//! `[damping]`, and a material's own.

use std::f64::consts::TAU;

use serde_json::{Value as Json, json};

use crate::error::{Place, Result};
use crate::input::{Item, Key, Section};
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

/// The strain whose rate the stiffness damping resists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DampedStrain {
    Whole,
    Elastic,
}

const DAMPED_STRAINS: [(&str, DampedStrain); 2] =
    [("strain", DampedStrain::Whole), ("elastic-strain", DampedStrain::Elastic)];

impl DampedStrain {
    /// A material's own, or else the model's. Their tables must have been read.
    pub(super) fn of_material(material: &Section, root: &Section) -> Result<DampedStrain> {
        let [own, shared] = [material, root].map(|owner| owner.get("damping").and_then(|item| item.section().ok()));
        if let (Some(own), Some(shared)) = (&own, &shared) {
            own.assume("acts_on", shared.text("acts_on")?);
        }
        match own.as_ref().filter(|own| own.gives("acts_on")).or(shared.as_ref()).or(own.as_ref()) {
            Some(section) => section.choice("acts_on", &DAMPED_STRAINS),
            None => Ok(DampedStrain::Whole),
        }
    }
}

const HIGHEST_MODE: usize = 200;

impl Damping {
    pub const NONE: Damping = Damping::Coefficients(Rayleigh { mass: 0.0, stiffness: 0.0 });

    pub const KEYS: &[Key] = &[
        Key::number("ratio", "The share of critical damping").at_least(0.0).at_most(1.0),
        Key::count("modes", 1..=HIGHEST_MODE, "The two modes at which the ratio holds").tuple(2).default(&[1, 2]),
        Key::quantity("frequencies", Dimension::RATE, "The two at which the ratio holds, instead").positive().tuple(2),
        Key::quantity("mass", Dimension::RATE, "The coefficient of M, instead of a ratio").at_least(0.0).default(&0.0),
        Key::quantity("stiffness", Dimension::TIME, "The coefficient of K, instead of a ratio")
            .at_least(0.0)
            .default(&0.0),
        Key::choice(
            "acts_on",
            &DAMPED_STRAINS,
            "What stiffness damping resists. On the whole strain it carries load past yield",
        )
        .default(&"strain")
        .default_from_format(2, &"elastic-strain"),
    ];

    /// The model's `[damping]`.
    pub(super) fn of_model(root: &Section) -> Result<Damping> {
        root.assume("damping", no_damping());
        root.get("damping").map_or(Ok(Damping::NONE), |item| Damping::read(&item.section()?, &Damping::NONE))
    }

    /// A material's own, or else the model's, which is `shared`.
    pub(super) fn of_material(material: &Section, root: &Section, shared: &Damping) -> Result<Damping> {
        let inherited = root.get("damping").map_or_else(no_damping, |item| item.resolved());
        material.assume("damping", inherited.clone());
        if inherited.get("ratio").is_some() {
            material.assume("damping.modes", inherited["modes"].clone());
            material.assume("damping.frequencies", inherited["frequencies"].clone());
        }
        material.get("damping").map_or(Ok(shared.clone()), |item| Damping::read(&item.section()?, shared))
    }

    /// A ratio given alone holds at the same modes or frequencies as `shared`, if that has them.
    fn read(section: &Section, shared: &Damping) -> Result<Damping> {
        section.declare(Damping::KEYS)?;
        section.exclusive("modes", &["frequencies"])?;
        if section.gives("mass") || section.gives("stiffness") {
            ["mass", "stiffness"]
                .iter()
                .try_for_each(|key| section.exclusive(key, &["ratio", "modes", "frequencies"]))?;
            let (mass, stiffness) = (section.number("mass")?, section.number("stiffness")?);
            return Ok(Damping::Coefficients(Rayleigh { mass, stiffness }));
        }
        if section.gives("acts_on") && !["ratio", "modes", "frequencies"].iter().any(|key| section.gives(key)) {
            return Ok(shared.clone());
        }
        let ratio = section.require("ratio")?.number();
        let ratio = ratio.map_err(|error| error.note("it is a share of critical damping: write 0.05, or \"5 %\""))?;
        if let Some(item) = section.get("frequencies") {
            let [first, second] = item.tuple("[first, second]")?.map(Item::number);
            return Ok(Damping::Frequencies { ratio, frequencies: [TAU * first?, TAU * second?] });
        }
        match shared.clone() {
            Damping::Frequencies { frequencies, .. } if !section.gives("modes") => {
                Ok(Damping::Frequencies { ratio, frequencies })
            }
            Damping::Modes { modes, place, .. } if !section.gives("modes") => {
                Ok(Damping::Modes { ratio, modes, place })
            }
            _ => {
                let item = section.require("modes")?;
                let [first, second] = item.tuple("[1, 2]")?.map(Item::whole_number);
                Ok(Damping::Modes { ratio, modes: [first?, second?], place: item.place().clone() })
            }
        }
    }
}

fn no_damping() -> Json {
    json!({ "mass": 0, "stiffness": 0 })
}
