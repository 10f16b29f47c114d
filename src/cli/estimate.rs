//! `groundshock estimate`.

use clap::{Args, Subcommand};

use super::{Exit, Outcome, print_table, report};
use crate::estimate::{self, Estimate};
use crate::material::hatano::{Loading, Soil};
use crate::shock::{ATMOSPHERE, SOUND_SPEED};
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

#[derive(Args)]
struct Blast {
    /// The pressure above the ambient
    #[arg(long, value_parser = positive(Dimension::STRESS))]
    pressure: f64,
    /// The ambient pressure
    #[arg(long, default_value_t = ATMOSPHERE, value_parser = positive(Dimension::STRESS))]
    ambient: f64,
}

#[derive(Subcommand)]
enum Kind {
    /// The speed of an air shock
    #[command(after_help = "Example:\n  groundshock estimate shock --pressure \"0.1 MPa\"")]
    Shock {
        #[command(flatten)]
        blast: Blast,
        /// The speed of sound ahead of it
        #[arg(long, default_value_t = SOUND_SPEED, value_parser = positive(Dimension::VELOCITY))]
        sound_speed: f64,
    },
    /// Compression and wave speed of a nearly saturated soil (Lyakhov); by default the thesis's clay
    #[command(after_help = "Example:\n  groundshock estimate three-phase --pressure \"0.1 MPa\" --air 2%")]
    ThreePhase {
        #[command(flatten)]
        blast: Blast,
        /// The air's share of the volume
        #[arg(long, default_value = "0.0256", value_parser = within(Dimension::NONE, 0.0, true, 1.0))]
        air: f64,
        /// The water's share of the volume
        #[arg(long, default_value = "0.6873", value_parser = within(Dimension::NONE, 0.0, true, 1.0))]
        water: f64,
        /// The wet density
        #[arg(long, default_value = "1.451 g/cm3", value_parser = positive(Dimension::DENSITY))]
        density: f64,
    },
    /// The pressure on a pipe's crown as it moves away from a wave
    #[command(
        after_help = "Example:\n  groundshock estimate moving-pipe --pressure \"60 kPa\" --velocity 0.5 --density 1450 --wave-speed 95"
    )]
    MovingPipe {
        /// The stress of the wave, with no pipe there
        #[arg(long, value_parser = not_negative(Dimension::STRESS))]
        pressure: f64,
        /// The crown's velocity in the direction of the wave
        #[arg(long, allow_hyphen_values = true, value_parser = within(Dimension::VELOCITY, -1e4, true, 1e4))]
        velocity: f64,
        /// The soil's density
        #[arg(long, value_parser = positive(Dimension::DENSITY))]
        density: f64,
        /// The wave's speed at no stress
        #[arg(long, value_parser = positive(Dimension::VELOCITY))]
        wave_speed: f64,
        /// Its growth with the stress, as in "300 m/s/MPa"
        #[arg(long, default_value = "0", value_parser = not_negative(Dimension::of(2, -1, 1)))]
        speed_slope: f64,
    },
    /// The gain in a clay's strength under a fast load (Ohsaki)
    #[command(
        after_help = "Example:\n  groundshock estimate strength-gain --liquidity-index 50% --time-to-failure \"10 ms\""
    )]
    StrengthGain {
        /// A fraction, or with a per cent sign
        #[arg(long, allow_hyphen_values = true, value_parser = within(Dimension::NONE, -1.0, true, 10.0))]
        liquidity_index: f64,
        /// From the start of the load
        #[arg(long, value_parser = positive(Dimension::TIME))]
        time_to_failure: f64,
    },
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
            Kind::Shock { blast, sound_speed } => estimate::shock(blast.pressure, blast.ambient, sound_speed),
            Kind::ThreePhase { blast, air, water, density } => {
                estimate::three_phase(blast.pressure, blast.ambient, density, [air, water])?
            }
            Kind::MovingPipe { pressure, velocity, density, wave_speed, speed_slope } => {
                estimate::moving_pipe(pressure, velocity, density, [wave_speed, speed_slope])
            }
            Kind::StrengthGain { liquidity_index, time_to_failure } => {
                estimate::strength_gain(liquidity_index, time_to_failure)
            }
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
