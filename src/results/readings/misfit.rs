//! A computed history against a measured one.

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
}

/// Over the measured points that the run covers. Both peaks come from that span.
pub(crate) fn misfit(measured: &Measured, times: &[f64], values: &[f64]) -> Option<Misfit> {
    let covered: Vec<&Point> =
        measured.points.iter().filter(|point| (0.0..=*times.last().unwrap_or(&-1.0)).contains(&point[0])).collect();
    let computed = |time: f64| {
        let after = times.partition_point(|&known| known <= time).min(times.len() - 1);
        let (before, span) = (after.saturating_sub(1), times[after] - times[after.saturating_sub(1)]);
        if span > 0.0 {
            values[before] + (values[after] - values[before]) * (time - times[before]) / span
        } else {
            values[after]
        }
    };
    let span = [covered.first()?[0], covered.last()?[0]];
    let inside = times.iter().zip(values).filter(|(time, _)| (span[0]..=span[1]).contains(time));
    Some(Misfit {
        column: measured.column.clone(),
        measured_peak: signed_peak(covered.iter().map(|point| point[1])),
        computed_peak: signed_peak(inside.map(|(_, &value)| value).chain(span.map(computed))),
        rms: (covered.iter().map(|point| (computed(point[0]) - point[1]).powi(2)).sum::<f64>() / covered.len() as f64)
            .sqrt(),
    })
}
