//! Hatano and Watanabe's regressions for the constants of their clay, sand and crushed stone, and the reading of a
//! `maxwell` or `burgers` material that may take its constants from them.
//!
//! The regressions are in kgf/cm² and seconds. The load is a + b sin ωt above the confining pressure σ, and K = a / b.

use std::ops::Bound::Excluded;

use super::viscoelastic::{Constants, Viscoelastic};
use crate::error::{Result, Warning};
use crate::input::Section;
use crate::units::{Dimension, KGF_PER_CM2, outside_tested_range, show};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Soil {
    Clay,
    Sand,
    CrushedStone,
}

/// The conditions of a test, in SI.
#[derive(Clone, Copy)]
pub(crate) struct Loading {
    pub confining: f64,
    pub mean_load: f64,
    pub load_ratio: f64,
}

fn check_stress(what: &str, value: f64, range: [f64; 2]) -> Option<Warning> {
    outside_tested_range(what, value, range.map(|limit| limit * KGF_PER_CM2), Dimension::STRESS, "Hatano and Watanabe")
}

impl Soil {
    /// Equations 11 and 12, 15 and 17, or 19 and 20. Far outside the tests, they may be impossible.
    pub fn dynamic_constants(self, loading: Loading) -> Constants {
        let (s, a, k) = (loading.confining / KGF_PER_CM2, loading.mean_load / KGF_PER_CM2, loading.load_ratio);
        let (young, poisson, viscosity) = match self {
            Soil::Clay => (
                676.0 - 111.0 * a + (384.0 - 38.5 * a) * k + 152.0 * s,
                0.21 + 0.055 * a,
                1370.0 - 2500.0 * a + (51_700.0 - 8500.0 * a) * k + 11_700.0 * s,
            ),
            // The paper prints 4630 for the coefficient of σ, but its own table 7 needs 463.
            Soil::Sand => (
                2470.0 + 220.0 * k + 463.0 * s + 554.0 * a,
                0.234 + 0.188 / k - 0.0228 * s + 0.038 * a,
                4.54e5 + 1.04e4 * k + (3.1e5 - 2.96e4 / k.powi(3) - 1.34e4 * a) * s - 6.5e5 * s.sqrt(),
            ),
            Soil::CrushedStone => (
                2960.0 + 134.0 * k + 509.0 * s + 353.0 * a,
                0.278 + 0.143 / k - 0.0265 * s + 0.0113 * a,
                3.872e5 + (1.106e5 + 9450.0 * k - 8150.0 * a) * s - 3.59e5 * s.sqrt(),
            ),
        };
        let kelvin = [
            2440.0 - 344.0 * a + (1280.0 - 130.0 * a) * k + 160.0 * s,
            87.2 - 13.1 * a + (47.6 - 5.0 * a) * k + 6.0 * s,
        ];
        let kelvin = (self == Soil::Clay).then_some(kelvin.map(|value| value * KGF_PER_CM2));
        Constants { young: young * KGF_PER_CM2, poisson, viscosity: viscosity * KGF_PER_CM2, kelvin }
    }

    pub fn dynamic_warnings(self, loading: Loading) -> impl Iterator<Item = Warning> {
        let (confining, mean_load, load_ratio) = match self {
            Soil::Clay => ([0.0, 4.4], [0.8, 4.5], [1.1, 7.5]),
            Soil::Sand => ([2.0, 8.3], [2.1, 4.9], [1.2, 8.3]),
            Soil::CrushedStone => ([2.1, 8.3], [2.1, 4.9], [1.2, 6.9]),
        };
        let ratio = outside_tested_range(
            "the load ratio",
            loading.load_ratio,
            load_ratio,
            Dimension::NONE,
            "Hatano and Watanabe",
        );
        [
            check_stress("the confining pressure", loading.confining, confining),
            check_stress("the mean load", loading.mean_load, mean_load),
            ratio,
        ]
        .into_iter()
        .flatten()
    }

    /// The static secant modulus and Poisson's ratio at a total axial stress (equations 23 to 28), with warnings.
    pub fn static_secants(self, confining: f64, axial: f64) -> ([f64; 2], Vec<Warning>) {
        let (s, a, power) = (confining / KGF_PER_CM2, axial / KGF_PER_CM2, |exponent: f64| (2.31 * exponent).exp());
        let (young, poisson, confining_range, axial_range) = match self {
            Soil::Clay => (
                power((14.0 + 1.1 * s * s - a) / (4.8 + 0.45 * s.powf(1.6))).max(490.0 - 27.0 * a),
                0.245 + 0.0164 * a,
                [0.0, 4.1],
                [0.0, 11.0],
            ),
            Soil::Sand => (
                power((22.8 + 16.4 * s - a) / (2.93 + 5.24 * s)),
                0.273 - 0.0487 * s + (0.0256 - 0.001_72 * s) * a,
                [2.33, 8.15],
                [6.66, 23.0],
            ),
            Soil::CrushedStone => (
                power((24.1 + 11.3 * s - a) / (10.5 + 3.1 * s)),
                (0.0543 - 0.005_75 * s) * a - 0.036,
                [2.09, 8.15],
                [6.09, 23.0],
            ),
        };
        let warnings = [
            check_stress("the confining pressure", confining, confining_range),
            check_stress("the axial stress", axial, axial_range),
        ];
        ([young * KGF_PER_CM2, poisson], warnings.into_iter().flatten().collect())
    }
}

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

/// A constant that is written outranks the regression's.
pub(super) fn read_viscoelastic(section: &Section, has_kelvin: bool) -> Result<Viscoelastic> {
    let regression = read_regression(section)?;
    let constant = |key: &str, dimension: Dimension, [low, high]: [f64; 2], regressed: Option<f64>| {
        match regressed {
        Some(value) if !section.gives(key) && (value <= low || value >= high) => Err(section
            .error(format!("at these loads the regression gives an impossible `{key}`, {}", show(value, dimension)))
            .note(format!("give `{key}` yourself, or bring `confining`, `mean_load` and `load_ratio` nearer to the middle of the tests"))),
        Some(value) if !section.gives(key) => section.quantity_or(key, dimension, value),
        _ if high.is_finite() => section.require(key)?.within(dimension, (Excluded(low), Excluded(high))),
        _ => section.positive(key, dimension),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The median error of a regression against one column of the paper's table, in per cent.
    fn median_error(soil: Soil, table: &str, column: usize, of: fn(Constants) -> f64) -> f64 {
        let rows = table
            .lines()
            .skip(1)
            .map(|line| line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect::<Vec<f64>>());
        let error = |row: Vec<f64>| {
            let loading =
                Loading { confining: row[0] * KGF_PER_CM2, mean_load: row[1] * KGF_PER_CM2, load_ratio: row[2] };
            100.0 * (of(soil.dynamic_constants(loading)) / row[column] - 1.0).abs()
        };
        let mut errors: Vec<f64> = rows.map(error).filter(|error| !error.is_nan()).collect();
        errors.sort_by(f64::total_cmp);
        0.5 * (errors[errors.len() / 2] + errors[(errors.len() - 1) / 2])
    }

    #[test]
    fn the_regressions_miss_the_measurements_by_their_known_medians() {
        let [young, viscosity, poisson]: [fn(Constants) -> f64; 3] = [
            |constants| constants.young / KGF_PER_CM2,
            |constants| constants.viscosity / KGF_PER_CM2,
            |constants| constants.poisson,
        ];
        let clay = include_str!("../../tests/data/hatano/hatano-clay.csv");
        let sand = include_str!("../../tests/data/hatano/hatano-sand.csv");
        let stone = include_str!("../../tests/data/hatano/hatano-crushed-stone.csv");
        let found = [
            median_error(Soil::Clay, clay, 3, young),
            median_error(Soil::Clay, clay, 4, |constants| constants.kelvin.unwrap()[0] / KGF_PER_CM2),
            median_error(Soil::Clay, clay, 5, |constants| constants.kelvin.unwrap()[1] / KGF_PER_CM2),
            median_error(Soil::Clay, clay, 6, viscosity),
            median_error(Soil::Clay, clay, 7, poisson),
            median_error(Soil::Sand, sand, 3, young),
            median_error(Soil::Sand, sand, 5, viscosity),
            median_error(Soil::Sand, sand, 4, poisson),
            median_error(Soil::CrushedStone, stone, 3, young),
            median_error(Soil::CrushedStone, stone, 5, viscosity),
            median_error(Soil::CrushedStone, stone, 4, poisson),
        ];
        assert_eq!(found.map(f64::round), [13.0, 17.0, 11.0, 65.0, 14.0, 3.0, 18.0, 10.0, 3.0, 14.0, 9.0], "{found:?}");
    }
}
