//! A curve from a file: an instrument's record, less its baseline, calibrated, and set to time zero.

use std::path::Path;

use super::adjustment::{adjust_values, delayed};
use super::{Curve, calibration};
use crate::error::{Result, Warning};
use crate::input::{Item, Key, Kind, Section};
use crate::numeric::signed_peak;
use crate::table::{Record, Shelf, Table};
use crate::units::{Dimension, Unit, show};

pub(super) const KEYS: &[Key] = &[
    Key::all_of(Table::RECORD_KEYS),
    Key::new("calibration", Kind::AnyQuantity, "From the recorded unit to the load, as in \"100 kPa/V\"").incidental(),
    Key::quantity("baseline", Dimension::TIME, "Takes away the mean over [t0, t1], on the record's own clock")
        .tuple(2)
        .incidental(),
    Key::number("trigger", "Time zero is where the record first reaches this share of its peak")
        .positive()
        .at_most(1.0)
        .incidental(),
];

/// What is known of a curve's file, for its messages.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub file: String,
    /// Why its times may not be seconds, with the key that would settle it.
    pub time_doubt: Option<String>,
    /// What its numbers are in, if that is no load's unit and nothing has converted them.
    pub signal: Option<String>,
    /// Its unit is not in its heading, but in an instrument's lines above it, and so may have been overlooked.
    pub is_unit_from_header: bool,
    pub scale: f64,
}

/// Where a model's records are found.
#[derive(Clone, Copy)]
pub(crate) struct Files<'a> {
    pub folder: &'a Path,
    pub shelf: &'a Shelf,
}

pub(super) fn read(section: &Section, files: Files) -> Result<Curve> {
    let record = files.shelf.record(section, files.folder)?;
    section.warn(Warning::note(&record.description));
    record.warnings.iter().for_each(|warning| section.warn(warning.clone()));
    let zero_level = section.optional("baseline", |item| baseline(item, &record))?.unwrap_or(0.0);
    let calibration = section.optional("calibration", |item| calibration::read(item, &record))?;
    let mut origin = Origin {
        file: record.file.clone(),
        time_doubt: record.time_doubt.clone(),
        signal: record.unknown_unit.clone().filter(|_| calibration.is_none()),
        is_unit_from_header: record.is_unit_from_header && calibration.is_none(),
        scale: section.number("scale")?,
    };
    let (factor, mut unit) = calibration.map_or((1.0, record.unit.clone()), |(factor, unit)| (factor, Some(unit)));
    // A long record is held once, unless a sweep keeps it for its other cases.
    let (times, mut values) = match std::sync::Arc::try_unwrap(record) {
        Ok(record) => (record.times, record.values),
        Err(shared) => (shared.times.clone(), shared.values.clone()),
    };
    values.iter_mut().for_each(|value| *value = factor * (*value - zero_level));
    adjust_values(section, &mut values, unit.as_ref())?;
    let zero_time = section.optional("trigger", |item| trigger(item, &times, &values, &origin.file))?.unwrap_or(0.0);
    if let Some(volts) = unit.take_if(|unit| unit.dimension == Dimension::VOLTAGE) {
        origin.signal = Some(volts.text);
    }
    unit.take_if(|unit| origin.is_unit_from_header && converts_to_si(origin.scale, unit));
    Ok(Curve { origin: Some(origin), ..Curve::new(delayed(section, times, zero_time)?, values, unit) })
}

/// Whether a factor does what the unit would, so that using both would do it twice.
fn converts_to_si(factor: f64, unit: &Unit) -> bool {
    let size = unit.measuring(Dimension::ACCELERATION).as_ref().unwrap_or(unit).to_si(1.0);
    size != 1.0 && (factor.abs() / size - 1.0).abs() < 0.01
}

/// The mean of the samples in a span.
fn baseline(item: Item, record: &Record) -> Result<f64> {
    let [from, to] = item.tuple("[t0, t1]")?.map(Item::number);
    let (from, to) = (from?, to?);
    let (times, rounding) = (&record.times, 1e-9 * (to - from));
    let inside =
        times.partition_point(|&time| time < from - rounding)..times.partition_point(|&time| time <= to + rounding);
    if inside.is_empty() || from >= to {
        let [from, to, first, last] =
            [from, to, times[0], times[times.len() - 1]].map(|time| show(time, Dimension::TIME));
        return Err(item
            .error(format!("{} has no samples from {from} to {to}", record.file))
            .note(format!("its own clock runs from {first} to {last}; a bare number is in seconds")));
    }
    Ok(record.values[inside.clone()].iter().sum::<f64>() / inside.len() as f64)
}

/// The time at which some values first reach a share of their peak, in either direction.
fn trigger(item: Item, times: &[f64], values: &[f64], file: &str) -> Result<f64> {
    let share = item.number().map_err(|error| error.note("write it like \"10 %\""))?;
    let level = share * signed_peak(values.iter().copied()).abs();
    if level == 0.0 {
        return Err(item.error(format!("{file} is zero throughout, so nothing triggers")).note("check `value_column`"));
    }
    let time = match values.iter().position(|value| value.abs() >= level) {
        Some(index @ 1..) => {
            let along = (level.copysign(values[index]) - values[index - 1]) / (values[index] - values[index - 1]);
            times[index - 1] + along * (times[index] - times[index - 1])
        }
        _ => {
            item.warn(Warning::new(
                format!("{file} is past its `trigger` from the first sample on, so that is time zero"),
                "take away its offset with `baseline`, or raise `trigger`",
            ));
            times[0]
        }
    };
    item.warn(Warning::note(format!(
        "time zero is {} after the first sample of {file}",
        show(time - times[0], Dimension::TIME)
    )));
    Ok(time)
}
