//! Hatano and Watanabe's regressions for the constants of their clay, sand and crushed stone.
//!
//! The regressions are in kgf/cm² and seconds. The load is a + b sin ωt above the confining pressure σ, and K = a / b.

use super::viscoelastic::Constants;
use crate::error::Warning;
use crate::units::{Dimension, KGF_PER_CM2, outside_tested_range};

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
                power((14.0 + 1.1 * s * s - a) / (4.8 + 0.45 * s.powf(1.6))).min(490.0 - 27.0 * a),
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
