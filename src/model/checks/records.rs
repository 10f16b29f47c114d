//! Records whose clock does not fit the run's, or that end too soon.

use crate::error::Warning;
use crate::model::curve::Origin;
use crate::model::{Action, Curve, Load, Model};
use crate::numeric::signed_peak;
use crate::units::{Dimension, show};

/// Of the integral of a record's square, in which noise counts for little.
const SMALL_SHARE: f64 = 0.1;

fn time(seconds: f64) -> String {
    show(seconds, Dimension::TIME)
}

pub(super) fn misplaced(model: &Model) -> Vec<Warning> {
    let end = model.stages.last().map_or(0.0, |stage| stage.end());
    let mut warnings = Vec::new();
    for stage in model.stages.iter().filter(|stage| stage.start < end) {
        for load in &stage.loads {
            let Some(origin) = &load.curve.origin else { continue };
            let length = end - stage.start;
            warnings.extend(barely_overlaps(&load.curve, origin, length).or_else(|| held(load, origin, length)));
        }
    }
    warnings
}

/// For a run that covers the curve's clock from 0 to `length`.
pub(in crate::model) fn barely_overlaps(curve: &Curve, origin: &Origin, length: f64) -> Option<Warning> {
    const LEAST_OF_PEAK: f64 = 0.5;
    /// A run this much shorter than its record is likely to be in another unit.
    const SLIP_OF_UNIT: f64 = 100.0;
    let [first, last] = curve.span();
    let within = |span: [f64; 2]| span.map(|time| time.clamp(first, last));
    let energy = |span: [f64; 2]| curve.integral_of(|value| value * value, within(span));
    let peak = |span: [f64; 2]| signed_peak(curve.points_within(within(span)).map(|point| point[1])).abs();
    let (run, whole) = ([0.0, length], [first, last]);
    let to_zero = "set its time zero with `trigger`, `start` or `time_offset`";
    let is_missed = energy(run) < SMALL_SHARE * energy(whole);
    // A steady level before time zero is a preload, and no part of the event.
    let is_steady = [first, 0.0].iter().all(|&time| curve.at(time).abs() > (1.0 - SMALL_SHARE) * peak([first, 0.0]));
    let is_early = !is_steady && energy([first, 0.0]) > SMALL_SHARE * energy(whole);
    let (fault, advice) = if last <= 0.0 || is_early {
        ("what comes before time zero is lost", to_zero.to_owned())
    } else if first >= length {
        ("it has not begun when the run ends", to_zero.to_owned())
    } else if is_missed
        && (peak(run) < LEAST_OF_PEAK * peak(whole) || origin.time_doubt.is_some() && last > SLIP_OF_UNIT * length)
    {
        let doubt = origin.time_doubt.as_ref().map_or(String::new(), |doubt| format!("{doubt}; or "));
        ("the run sees little of it", format!("{doubt}lengthen the `duration`, or {to_zero}"))
    } else {
        return None;
    };
    let (file, first, last, length) = (&origin.file, time(first), time(last), time(length));
    let message = format!("the record {file} runs from {first} to {last}, and the run from 0 to {length}, so {fault}");
    Some(Warning::new(message, advice))
}

/// Outside a record, its first and its last value hold. A displacement that stays is no load that goes on.
fn held(load: &Load, origin: &Origin, length: f64) -> Option<Warning> {
    const NEGLIGIBLE_SHARE: f64 = 0.05;
    if matches!(load.action, Action::Motion { is_velocity: false, .. }) {
        return None;
    }
    let (curve, [first, last]) = (&load.curve, load.curve.span());
    let negligible = NEGLIGIBLE_SHARE * curve.integral_of(f64::abs, [first.max(0.0), last.min(length)]);
    let (verb, at, reach, advice) = if curve.at(last).abs() * (length - last) > negligible {
        let advice = "if that is an offset, take it away with `baseline`; else shorten the `duration`, or go on with the record to the end of the run";
        ("ends", last, format!("to the end of the run, {}", time(length)), advice)
    } else if curve.at(first).abs() * first > negligible {
        let advice =
            "if that is an offset, take it away with `baseline`; else set its time zero with `start` or `trigger`";
        ("starts", first, "from time zero".to_owned(), advice)
    } else {
        return None;
    };
    let level = show(load.magnitude.0 * curve.at(at), load.magnitude.1);
    let message = format!(
        "the record {} {verb} under load at {}, so the {} is held at {level} {reach}",
        origin.file,
        time(at),
        load.label
    );
    Some(Warning::new(message, advice))
}
