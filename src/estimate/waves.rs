//! The hand formulas of Fujimoto's chapters 2 and 5.

use super::Estimate;
use crate::error::{Error, Result, Warning};
use crate::shock::mach_number;
use crate::units::Dimension;

pub(crate) fn shock(overpressure: f64, ambient: f64, sound_speed: f64) -> Estimate {
    let (mut estimate, mach) = (Estimate::default(), mach_number(overpressure, ambient));
    estimate.add("Mach number", mach, Dimension::NONE, "eq. 5.1");
    estimate.add("Front speed", mach * sound_speed, Dimension::VELOCITY, "");
    estimate
}

/// Lyakhov's soil, whose `air` and `water` are shares of its volume, and whose grains carry no stress among themselves.
pub(crate) fn three_phase(overpressure: f64, ambient: f64, density: f64, [air, water]: [f64; 2]) -> Result<Estimate> {
    if air + water > 1.0 {
        return Err(
            Error::input("--air and --water add up to more than the whole volume").note("the grains are the rest")
        );
    }
    // Each phase's share, its exponent γ, and its bulk modulus at the ambient pressure.
    let phases = [
        (air, 1.4, 1.4 * ambient),
        (water, 3.0, 1000.0 * 1500f64.powi(2)),
        (1.0 - air - water, 3.0, 2650.0 * 4500f64.powi(2)),
    ];
    let shrinkage = |(share, exponent, modulus): (f64, f64, f64)| {
        -share * (-(exponent * overpressure / modulus).ln_1p() / exponent).exp_m1()
    };
    let (mut estimate, compression) = (Estimate::default(), phases.into_iter().map(shrinkage).sum::<f64>());
    estimate.add("Compression", compression, Dimension::NONE, "eq. 2.5");
    estimate.add("Compressed density", density / (1.0 - compression), Dimension::DENSITY, "eq. 2.5");
    estimate.add("Wave speed", (overpressure / (density * compression)).sqrt(), Dimension::VELOCITY, "eq. 5.4");
    estimate.add("Particle speed", (overpressure * compression / density).sqrt(), Dimension::VELOCITY, "eq. 5.5");
    Ok(estimate)
}

/// The wave's speed is `speed` + `slope` times the stress.
pub(crate) fn moving_pipe(free_field: f64, velocity: f64, density: f64, [speed, slope]: [f64; 2]) -> Estimate {
    let (mut estimate, pressure) =
        (Estimate::default(), 2.0 * free_field - density * (speed + slope * free_field) * velocity);
    estimate.add("Pressure on a fixed wall", 2.0 * free_field, Dimension::STRESS, "eq. 5.6");
    estimate.add("Pressure on the pipe", pressure, Dimension::STRESS, if slope == 0.0 { "eq. 5.7" } else { "eq. 5.9" });
    let parting = Warning::new("the pipe outruns the soil", "unless they are bonded, the pressure is zero");
    estimate.warnings.extend((pressure < 0.0).then_some(parting));
    estimate
}

/// Ohsaki's gain over the strength of a test that takes 100 s. The liquidity index is a fraction.
pub(crate) fn strength_gain(liquidity_index: f64, time_to_failure: f64) -> Estimate {
    let mut estimate = Estimate::default();
    estimate.add(
        "Strength over the static",
        1.0 + 0.1 * (liquidity_index + 1.0) * (100.0 / time_to_failure).log10(),
        Dimension::NONE,
        "eq. 2.9",
    );
    let slow = Warning::new("the formula is for loads that are faster than a static test", "it holds up to 100 s");
    estimate.warnings.extend((time_to_failure > 100.0).then_some(slow));
    estimate
}
