//! Shock spectra: the largest absolute acceleration of a damped oscillator that stands on a probe.

use std::f64::consts::TAU;

use super::history::History;
use crate::element::Point;
use crate::model::{Action, Lag, Model, Pole, Probe, Quantity};

/// That puts two frequencies within the width of a resonance.
const FREQUENCIES_IN_A_DECADE: f64 = 50.0;

/// So many looks at each cycle miss its top by 0.1% at most.
const LOOKS_IN_A_CYCLE: f64 = 70.0;

/// An oscillator that would need more is so stiff that it only follows its base.
const MOST_LOOKS_IN_A_STEP: f64 = 1000.0;

pub(crate) struct Spectra {
    /// In Hz.
    pub frequencies: Vec<f64>,
    /// By the name of a column of the history.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Spectra {
    pub const DAMPING_RATIO: f64 = 0.05;

    /// `None` if no probe asks for one, or if no time has passed.
    pub fn of(model: &Model, history: &History) -> Option<Spectra> {
        let frequencies = frequencies(model, *history.times().last().filter(|&&end| end > 0.0)?);
        let mut columns = Vec::new();
        for probe in model.probes.iter().filter(|probe| probe.has_spectrum) {
            for (reading, quantity) in &probe.record {
                let &Quantity::Acceleration(axis) = quantity else { continue };
                let name = format!("{}.{reading}", probe.name);
                let mut record = base_acceleration(model, probe, axis, history.times());
                record.iter_mut().zip(history.column(&name)?).for_each(|(point, relative)| point[1] += relative);
                columns.push((name, spectrum(&record, &frequencies)));
            }
        }
        (!columns.is_empty()).then_some(Spectra { frequencies, columns })
    }
}

/// From a decade at which the whole run is one blow, to the highest frequency that the shortest step can carry.
fn frequencies(model: &Model, duration: f64) -> Vec<f64> {
    let steps = model.stages.iter().filter(|stage| stage.is_dynamic()).map(|stage| stage.step_length(0));
    let highest = 0.5 / steps.fold(duration, f64::min);
    let first = (FREQUENCIES_IN_A_DECADE * (0.25 / duration).log10().floor()) as i32;
    let all = (first..).map(|index| 10f64.powf(f64::from(index) / FREQUENCIES_IN_A_DECADE));
    all.take_while(|&frequency| frequency <= highest).collect()
}

/// A probe's readings are relative to a shaken base, but an oscillator feels the shaking too.
fn base_acceleration(model: &Model, probe: &Probe, axis: usize, times: &[f64]) -> Vec<Point> {
    let mut points: Vec<Point> = times.iter().map(|&time| [time, 0.0]).collect();
    for stage in model.stages.iter().filter(|stage| stage.is_dynamic()) {
        for load in &stage.loads {
            let Action::BaseAcceleration { axis: shaken, value } = load.action else { continue };
            for [time, sum] in points.iter_mut().filter(|point| shaken == axis && point[0] >= stage.start) {
                *sum += value * load.stepped.at(*time - stage.start);
            }
        }
    }
    if let Some(filter) = probe.filter {
        filter.apply(&mut points);
    }
    points
}

/// Of pairs of a time and an acceleration.
pub(crate) fn spectrum(record: &[Point], frequencies: &[f64]) -> Vec<f64> {
    frequencies.iter().map(|&frequency| largest_response(record, frequency)).collect()
}

fn largest_response(record: &[Point], frequency: f64) -> f64 {
    let angular = TAU * frequency;
    let pole = angular * Pole::new(-Spectra::DAMPING_RATIO, (1.0 - Spectra::DAMPING_RATIO.powi(2)).sqrt());
    // The oscillator's transmissibility has this residue at the pole, once doubled for the conjugate.
    let residue = (2.0 * Spectra::DAMPING_RATIO * angular * pole + angular * angular) / Pole::new(0.0, pole.im);
    let (mut lag, mut largest) = (Lag::at_rest(pole), 0f64);
    let mut follow = |interval: f64, [from, to]: [f64; 2]| {
        let looks = (interval * frequency * LOOKS_IN_A_CYCLE).ceil().min(MOST_LOOKS_IN_A_STEP);
        for look in 0..looks as usize {
            let ends = [look, look + 1].map(|end| from + (to - from) * end as f64 / looks);
            lag.advance(interval / looks, ends);
            largest = largest.max((residue * lag.response).re.abs());
        }
    };
    record.windows(2).for_each(|pair| follow(pair[1][0] - pair[0][0], [pair[0][1], pair[1][1]]));
    // A slow oscillator reaches its peak only after the record has ended.
    follow(1.0 / frequency, [0.0; 2]);
    largest
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn a_half_sine_of_11_ms_has_its_known_spectrum() {
        let shares = (0..=1000).map(|index| f64::from(index) / 1000.0);
        let record: Vec<Point> = shares.map(|share| [0.011 * share, (0.5 * TAU * share).sin()]).collect();
        let found = spectrum(&record, &[10.0, 30.0, 73.0, 100.0, 300.0]);
        for (found, expected) in found.into_iter().zip([0.4052, 1.1088, 1.6511, 1.5914, 1.1099]) {
            assert_relative_eq!(found, expected, max_relative = 1.2e-3);
        }
    }
}
