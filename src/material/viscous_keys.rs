//! The table of a `maxwell` or `burgers` material, whose constants are given or come from a regression.

use super::elasticity::{POISSON, YOUNG};
use super::hatano::{Loading, Soil};
use super::viscoelastic::{Constants, Viscoelastic};
use crate::error::{Error, Result};
use crate::input::{Key, Section, Usual};
use crate::units::{Dimension, show};

pub(super) const MAXWELL_KEYS: &[Key] = &[
    YOUNG,
    POISSON,
    Key::quantity("viscosity", Dimension::VISCOSITY, "Of the dashpot in series").positive(),
    Key::choice("regression", &REGRESSIONS, "Gives the constants that are not written"),
    Key::all_of(LOADING_KEYS),
];

pub(super) const BURGERS_KEYS: &[Key] = &[
    Key::all_of(MAXWELL_KEYS),
    Key::quantity("kelvin_young", Dimension::STRESS, "The modulus of the Kelvin element")
        .usually(&Usual::MODULUS)
        .positive(),
    Key::quantity("kelvin_viscosity", Dimension::VISCOSITY, "The viscosity of the Kelvin element").positive(),
];

const LOADING_KEYS: &[Key] = &[
    Key::quantity("confining", Dimension::STRESS, "For the regression: the confining pressure")
        .usually(&Usual::STRENGTH)
        .at_least(0.0),
    Key::quantity("mean_load", Dimension::STRESS, "For the regression: the mean axial load")
        .usually(&Usual::STRENGTH)
        .positive(),
    Key::number("load_ratio", "For the regression: the mean load over its amplitude").positive(),
];

const REGRESSIONS: [(&str, Soil); 3] =
    [("hatano-clay", Soil::Clay), ("hatano-sand", Soil::Sand), ("hatano-crushed-stone", Soil::CrushedStone)];

fn read_regression(section: &Section) -> Result<Option<Constants>> {
    let Some(item) = section.get("regression") else {
        let stray = LOADING_KEYS.iter().map(|key| key.name).find(|key| section.gives(key));
        return stray.map_or(Ok(None), |key| {
            Err(section.invalid(key, format!("`{key}` has no use here")).note("it goes with `regression`"))
        });
    };
    let soil = item.choice(&REGRESSIONS)?;
    let loading = Loading {
        confining: section.number("confining")?,
        mean_load: section.number("mean_load")?,
        load_ratio: section.number("load_ratio")?,
    };
    soil.dynamic_warnings(loading).for_each(|warning| section.warn(warning));
    Ok(Some(soil.dynamic_constants(loading)))
}

fn impossible(section: &Section, key: &str, value: String) -> Error {
    let advice = "or bring `confining`, `mean_load` and `load_ratio` nearer to the middle of the tests";
    section
        .error(format!("at these loads the regression gives an impossible `{key}`, {value}"))
        .note(format!("give `{key}` yourself, {advice}"))
}

/// A constant that is written outranks the regression's.
pub(super) fn read_viscoelastic(section: &Section, has_kelvin: bool) -> Result<Viscoelastic> {
    let regression = read_regression(section)?;
    let constant = |key: &str, dimension: Dimension, [low, high]: [f64; 2], regressed: Option<f64>| match regressed {
        Some(value) if (value <= low || value >= high) && !section.gives(key) => {
            Err(impossible(section, key, show(value, dimension)))
        }
        Some(value) => section.number_or(key, value),
        None => section.number(key),
    };
    let (positive, kelvin) = ([0.0, f64::INFINITY], regression.and_then(|constants| constants.kelvin));
    let read_kelvin = || -> Result<[f64; 2]> {
        let young = constant("kelvin_young", Dimension::STRESS, positive, kelvin.map(|kelvin| kelvin[0]))?;
        Ok([young, constant("kelvin_viscosity", Dimension::VISCOSITY, positive, kelvin.map(|kelvin| kelvin[1]))?])
    };
    Ok(Viscoelastic::new(Constants {
        young: constant("young", Dimension::STRESS, positive, regression.map(|constants| constants.young))?,
        poisson: constant("poisson", Dimension::NONE, [-1.0, 0.5], regression.map(|constants| constants.poisson))?,
        viscosity: constant(
            "viscosity",
            Dimension::VISCOSITY,
            positive,
            regression.map(|constants| constants.viscosity),
        )?,
        kelvin: has_kelvin.then(read_kelvin).transpose()?,
    }))
}
