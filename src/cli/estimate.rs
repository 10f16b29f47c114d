//! `groundshock estimate`.

use clap::{Args, Subcommand};

use super::{Exit, Outcome, print_table, report};
use crate::estimate::{self, Estimate};
use crate::material::hatano::{Loading, Soil};
use crate::units::{Dimension, parse_quantity};

/// Hand formulas. A value is a bare number in SI, or has a unit, as in a model file
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock estimate sand --porosity 0.426 --pressure \"0.1 MPa\"")]
pub(super) struct Formulas {
    #[command(subcommand)]
    kind: Kind,
}

/// Reads a value that may have a unit, and that must lie above `low`, or on it if `closed`, and below `high`.
fn within(dimension: Dimension, low: f64, closed: bool, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let in_si = |(value, unit): (f64, Option<crate::units::Unit>)| {
            unit.map_or(Ok(value), |unit| Ok(unit.measuring(dimension)?.to_si(value)))
        };
        let value = parse_quantity(text)
            .and_then(in_si)
            .map_err(|error| format!("{}; it takes: {}", error.message(), dimension.examples()))?;
        let upper = if high < 1e30 { format!(" and less than {high}") } else { String::new() };
        let is_inside = (value > low || (closed && value == low)) && value < high;
        is_inside
            .then_some(value)
            .ok_or_else(|| format!("it must be {} {low}{upper}", if closed { "at least" } else { "more than" }))
    }
}

fn positive(dimension: Dimension) -> impl Fn(&str) -> Result<f64, String> + Clone {
    within(dimension, 0.0, false, 1e30)
}

fn not_negative(dimension: Dimension) -> impl Fn(&str) -> Result<f64, String> + Clone {
    within(dimension, 0.0, true, 1e30)
}

#[derive(Subcommand)]
enum Kind {
    /// Moduli and wave speeds of dry or saturated sand (Shibata, Toki and Terada)
    #[command(
        after_help = "Examples:\n  groundshock estimate sand --porosity 0.426 --pressure \"0.1 MPa\" --saturated\n  groundshock estimate sand --blow-count 20"
    )]
    Sand {
        /// The porosity
        #[arg(long, required_unless_present = "blow_count", value_parser = within(Dimension::NONE, 0.0, false, 0.7))]
        porosity: Option<f64>,
        /// The effective pressure
        #[arg(long, required_unless_present = "blow_count", conflicts_with = "blow_count", value_parser = positive(Dimension::STRESS))]
        pressure: Option<f64>,
        /// N of the standard penetration test, instead of the pressure
        #[arg(long, value_parser = positive(Dimension::NONE))]
        blow_count: Option<f64>,
        /// The pores are full of water
        #[arg(long)]
        saturated: bool,
        /// The density of the grains
        #[arg(long, default_value = "2.65 g/cm3", value_parser = positive(Dimension::DENSITY))]
        grain_density: f64,
        /// The porosity of the densest packing, which the paper leaves open; it scales the water's share
        #[arg(long, default_value = "0", value_parser = within(Dimension::NONE, 0.0, true, 0.7))]
        min_porosity: f64,
    },
    /// Viscoelastic constants and static moduli of clay, sand or crushed stone (Hatano and Watanabe)
    #[command(
        after_help = "Example:\n  groundshock estimate viscoelastic --soil clay --confining \"2 kgf/cm2\" --mean-load \"2.5 kgf/cm2\""
    )]
    Viscoelastic {
        /// Which of the paper's soils
        #[arg(long)]
        soil: Soil,
        /// The cell pressure
        #[arg(long, value_parser = not_negative(Dimension::STRESS))]
        confining: f64,
        /// The mean axial load above the cell pressure
        #[arg(long, value_parser = positive(Dimension::STRESS))]
        mean_load: f64,
        /// The mean load over its amplitude
        #[arg(long, default_value = "3", value_parser = positive(Dimension::NONE))]
        load_ratio: f64,
    },
}

impl Formulas {
    pub fn execute(self) -> Outcome {
        let Estimate { rows, warnings } = match self.kind {
            Kind::Sand { porosity, pressure, blow_count, saturated, grain_density, min_porosity } => {
                estimate::Sand { porosity, pressure, blow_count, saturated, grain_density, min_porosity }.estimate()?
            }
            Kind::Viscoelastic { soil, confining, mean_load, load_ratio } => {
                estimate::viscoelastic(soil, Loading { confining, mean_load, load_ratio })
            }
        };
        warnings.iter().for_each(report);
        print_table("", &rows);
        Ok(Exit::Done)
    }
}
