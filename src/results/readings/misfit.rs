//! A computed history against a measured one.

use std::f64::consts::PI;

use serde::Serialize;

use crate::element::Point;
use crate::model::Measured;
use crate::numeric::signed_peak;

/// How a column differs from its measurements.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Misfit {
    pub column: String,
    pub measured_peak: f64,
    pub computed_peak: f64,
    pub rms: f64,
    /// Sprague and Geers's two errors. Neither has a value for a curve that is zero throughout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub magnitude: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<f64>,
}

impl Misfit {
    /// The RMS in SI; and the errors of the peak, the magnitude and the phase, which are pure numbers. Peaks are compared
    /// by their sizes, since two swings of a ringing record may be nearly equal. The phase tells of a wrong sign.
    pub fn figures(&self) -> [Option<f64>; 4] {
        let peak = (self.measured_peak != 0.0).then(|| (self.computed_peak / self.measured_peak).abs() - 1.0);
        [Some(self.rms), peak, self.magnitude, self.phase]
    }
}

impl Measured {
    /// A history at the time of a measurement. At time zero that is its state after any static stages, and its ends
    /// hold beyond it.
    pub(crate) fn computed_at(time: f64, times: &[f64], values: &[f64]) -> f64 {
        let after = times.partition_point(|&known| known <= time.max(0.0));
        let before = after.saturating_sub(1);
        if after == 0 || after == times.len() {
            return values[before];
        }
        let share = (time.max(0.0) - times[before]) / (times[after] - times[before]);
        values[before] + share * (values[after] - values[before])
    }

    /// Over the measured points that the run covers. Both peaks come from that span.
    pub(crate) fn misfit(&self, times: &[f64], values: &[f64]) -> Option<Misfit> {
        let run = 0.0..=*times.last()?;
        let covered: Vec<&Point> = self.points.iter().filter(|point| run.contains(&point[0])).collect();
        let computed = |time: f64| Measured::computed_at(time, times, values);
        let span = [covered.first()?[0], covered.last()?[0]];
        let inside = times.iter().zip(values).filter(|(time, _)| (span[0]..=span[1]).contains(time));
        let (mut differences, mut computed_squares, mut measured_squares, mut products) = (0.0, 0.0, 0.0, 0.0);
        for &&[time, measured] in &covered {
            let computed = computed(time);
            differences += (computed - measured).powi(2);
            computed_squares += computed * computed;
            measured_squares += measured * measured;
            products += computed * measured;
        }
        let [computed_size, measured_size] = [computed_squares, measured_squares].map(f64::sqrt);
        let cosine = products / (computed_size * measured_size);
        Some(Misfit {
            column: self.column.clone(),
            measured_peak: signed_peak(covered.iter().map(|point| point[1])),
            computed_peak: signed_peak(inside.map(|(_, &value)| value).chain(span.map(computed))),
            rms: (differences / covered.len() as f64).sqrt(),
            magnitude: (measured_size > 0.0).then(|| computed_size / measured_size - 1.0),
            phase: cosine.is_finite().then(|| cosine.clamp(-1.0, 1.0).acos() / PI),
        })
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn magnitude_and_phase_tell_a_larger_sine_from_a_later_one() {
        let times: Vec<f64> = (0..1000).map(|step| 2.0 * PI * f64::from(step) / 1000.0).collect();
        let points = times.iter().map(|&time| [time, time.sin()]).collect();
        let measured = Measured { column: String::new(), points };
        let values: Vec<f64> = times.iter().map(|time| 1.2 * (time - 0.1 * PI).sin()).collect();
        let [_, peak, magnitude, phase] = measured.misfit(&times, &values).unwrap().figures().map(Option::unwrap);
        assert_abs_diff_eq!(peak, 0.2, epsilon = 1e-9);
        assert_abs_diff_eq!(magnitude, 0.2, epsilon = 1e-9);
        assert_abs_diff_eq!(phase, 0.1, epsilon = 1e-9);
    }
}
