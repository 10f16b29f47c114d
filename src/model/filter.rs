//! `filter`: a low-pass with no phase shift, for the computed and the measured curves of one gauge.
//!
//! Its gain is 1 / (1 + (f / cutoff)⁸), that of a fourth-order Butterworth filter run forward and back. Four of its
//! poles look into the past and four into the future, so a pass each way over the same record adds up to it.

use std::f64::consts::{PI, TAU};

use super::lag::{Lag, Pole};
use super::{Model, Reading, Stage};
use crate::element::Point;
use crate::error::{Result, Warning};
use crate::input::{Key, Section};
use crate::units::{Dimension, show, show_number};

pub(super) const KEY: Key =
    Key::quantity("filter", Dimension::RATE, "The cutoff of a low-pass for its computed and measured curves")
        .positive();

/// Beyond its end, a record is taken to follow the straight line through this many periods of the cutoff.
const PERIODS_IN_TREND: f64 = 0.5;

#[derive(Clone, Copy)]
pub(crate) struct Filter {
    /// In Hz.
    cutoff: f64,
}

impl std::fmt::Display for Filter {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} Hz", show_number(self.cutoff))
    }
}

impl Filter {
    pub(super) fn read(gauge: &Section, model: &Model) -> Result<Option<Filter>> {
        let Some(cutoff) = gauge.optional("filter", |item| item.number())? else { return Ok(None) };
        let item = gauge.require("filter")?;
        if !(1e-6..=1e12).contains(&cutoff) {
            return Err(item.error("no record has such a frequency").note("give the cutoff, as in \"2 kHz\""));
        }
        let (filter, duration) = (Filter { cutoff }, model.stages.last().map_or(0.0, Stage::end));
        if duration > 0.0 && cutoff * duration < 1.0 {
            item.warn(Warning::new(
                format!(
                    "one period of a filter at {filter} is longer than the run of {}, so it flattens the readings",
                    show(duration, Dimension::TIME)
                ),
                "raise `filter`; a bare number is in Hz",
            ));
        }
        Ok(Some(filter))
    }

    /// A check of strength is left as it is, since smoothing would make it look safer.
    pub(super) fn applies_to(reading: &str) -> bool {
        reading.rsplit('.').next() != Some(Reading::Utilisation.name())
    }

    /// Filters pairs of a time and a value. No time passes in a static stage, so its rows stay as they are.
    pub fn apply(self, points: &mut [Point]) {
        for (index, run) in points.chunk_by_mut(|a, b| a[0] < b[0]).enumerate().filter(|(_, run)| run.len() > 1) {
            let start = run[0];
            self.apply_to_run(run);
            if index > 0 {
                run[0] = start;
            }
        }
    }

    fn apply_to_run(self, points: &mut [Point]) {
        let (end, slope) = trend(points, PERIODS_IN_TREND / self.cutoff);
        let from_past = self.one_side(points.iter(), points[0][1], 0.0);
        let from_future = self.one_side(points.iter().rev(), end, -slope);
        for ((point, past), future) in points.iter_mut().zip(from_past).zip(from_future.into_iter().rev()) {
            point[1] = past + future;
        }
    }

    /// What the points so far add to each value, if the record came to the first at this `value` and `slope`.
    fn one_side<'a>(self, points: impl Iterator<Item = &'a Point>, value: f64, slope: f64) -> Vec<f64> {
        let poles = [5.0, 7.0].map(|eighths| (eighths * PI / 8.0).sin_cos());
        let poles = poles.map(|(sine, cosine)| Pole::new(cosine, sine) * TAU * self.cutoff);
        let mut lags = poles.map(|pole| Lag::following(pole, value, slope));
        let mut last: Option<&Point> = None;
        let sums = points.map(|point| {
            if let Some(last) = last.replace(point) {
                lags.iter_mut().for_each(|lag| lag.advance((point[0] - last[0]).abs(), [last[1], point[1]]));
            }
            // The residue at a pole p is −p / 8, and its conjugate adds as much again.
            lags.iter().zip(poles).map(|(lag, pole)| -0.25 * (pole * lag.response).re).sum()
        });
        sums.collect()
    }
}

/// The last value and the slope of the line that fits the last `span` of at least two points.
fn trend(points: &[Point], span: f64) -> (f64, f64) {
    let end = points[points.len() - 1][0];
    let tail = &points[points.partition_point(|point| point[0] < end - span).min(points.len() - 2)..];
    let mean = |of: &dyn Fn(&Point) -> f64| tail.iter().map(of).sum::<f64>() / tail.len() as f64;
    let (time, value) = (mean(&|point| point[0]), mean(&|point| point[1]));
    let slope = mean(&|point| (point[0] - time) * (point[1] - value)) / mean(&|point| (point[0] - time).powi(2));
    (value + slope * (end - time), slope)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    const FILTER: Filter = Filter { cutoff: 100.0 };

    /// About a second of a signal, at uneven times.
    fn filtered(signal: impl Fn(f64) -> f64) -> Vec<Point> {
        let times = (0..20_000).map(f64::from).map(|index| 5e-5 * (index + 0.3 * index.sin()));
        let mut points: Vec<Point> = times.map(|time| [time, signal(time)]).collect();
        FILTER.apply(&mut points);
        points
    }

    #[test]
    fn a_sine_is_scaled_by_butterworths_gain_and_not_delayed() {
        for frequency in [10.0, 70.0, 100.0, 130.0, 400.0] {
            let (sine, gain) = (|time: f64| (TAU * frequency * time).sin(), 1.0 / (1.0 + (frequency / 100.0).powi(8)));
            for &[time, value] in &filtered(sine)[5000..15_000] {
                assert_abs_diff_eq!(value, gain * sine(time), epsilon = 1e-4);
            }
        }
    }

    #[test]
    fn a_ramp_keeps_its_slope_to_its_last_point() {
        for &[time, value] in &filtered(|time| 2.0 + 3.0 * time)[2000..] {
            assert_abs_diff_eq!(value, 2.0 + 3.0 * time, epsilon = 1e-8);
        }
    }

    #[test]
    fn the_rows_of_static_stages_are_kept() {
        let mut points = [[0.0, 0.0], [0.0, 1.0], [0.0, 2.0], [1e-3, 9.0], [2e-3, 2.0], [3e-3, 2.0], [3e-3, 5.0]];
        FILTER.apply(&mut points);
        assert_eq!([0, 1, 2, 6].map(|row| points[row][1]), [0.0, 1.0, 2.0, 5.0]);
        assert!(points[3][1] < 5.0);
    }
}
