//! The table of a `maxwell` or `burgers` material, whose constants are given or come from a regression.

use std::ops::Bound::Excluded;

use super::hatano::{Loading, Soil};
use super::viscoelastic::{Constants, Viscoelastic};
use crate::error::{Error, Result};
use crate::input::Section;
use crate::units::{Dimension, show};

pub(super) const MAXWELL_KEYS: &[&str] =
    &["young", "poisson", "viscosity", "regression", "confining", "mean_load", "load_ratio"];
pub(super) const BURGERS_KEYS: &[&str] = &[
    "young",
    "poisson",
    "viscosity",
    "kelvin_young",
    "kelvin_viscosity",
    "regression",
    "confining",
    "mean_load",
    "load_ratio",
];

fn read_regression(section: &Section) -> Result<Option<Constants>> {
    let Some(item) = section.get("regression") else {
        let stray = ["confining", "mean_load", "load_ratio"].into_iter().find(|key| section.gives(key));
        return stray.map_or(Ok(None), |key| {
            Err(section.invalid(key, format!("`{key}` has no use here")).note("it goes with `regression`"))
        });
    };
    let soil = item.choice(&[
        ("hatano-clay", Soil::Clay),
        ("hatano-sand", Soil::Sand),
        ("hatano-crushed-stone", Soil::CrushedStone),
    ])?;
    let loading = Loading {
        confining: section.require("confining")?.within(Dimension::STRESS, 0.0..)?,
        mean_load: section.positive("mean_load", Dimension::STRESS)?,
        load_ratio: section.positive("load_ratio", Dimension::NONE)?,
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
    let constant = |key: &str, dimension: Dimension, [low, high]: [f64; 2], regressed: Option<f64>| match regressed
        .filter(|_| !section.gives(key))
    {
        Some(value) if value <= low || value >= high => Err(impossible(section, key, show(value, dimension))),
        Some(value) => section.quantity_or(key, dimension, value),
        None if high.is_finite() => section.require(key)?.within(dimension, (Excluded(low), Excluded(high))),
        None => section.positive(key, dimension),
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
