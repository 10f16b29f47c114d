//! Records that are not calibrated, and those whose unit may have been overlooked in an instrument's header.

use std::sync::Arc;

use super::Curve;
use super::curve::Origin;
use crate::error::{Result, Warning};
use crate::input::{Item, Section};
use crate::units::Dimension;

const CALIBRATE: &str = "give its curve a `calibration`, as in \"100 kPa/V\"";

/// A `scale` shows that the user has thought of what the numbers are in.
fn is_scaled(origin: &Origin) -> bool {
    origin.scale.abs() != 1.0
}

/// The curve as a load takes it. With a `value`, a record in volts or in the unit of a header is only its numbers.
pub(super) fn for_load(load: &Section, curve: Arc<Curve>) -> Result<Arc<Curve>> {
    let Some(origin) = &curve.origin else { return Ok(curve) };
    let (file, value) = (&origin.file, load.get("value"));
    match (&origin.signal, value) {
        (Some(signal), None) => {
            let error = load.invalid("curve", format!("{file} is in {signal}, and nothing turns that into a load"));
            return Err(error.note(CALIBRATE));
        }
        (Some(signal), Some(_)) if is_fraction_of_a_volt(signal) && !is_scaled(origin) => load.warn(Warning::new(
            format!("{file} is in {signal}, so the load's `value` counts for each {signal}, and not for each volt"),
            format!("{CALIBRATE}, and leave `value` out"),
        )),
        _ => {}
    }
    let Some((unit, value)) = curve.unit.as_ref().zip(value).filter(|_| origin.is_unit_from_header) else {
        return Ok(curve);
    };
    let Some((size, dimension)) = size_of(value)? else { return Ok(curve) };
    let own = unit.measuring(dimension.unwrap_or(Dimension::ACCELERATION));
    if (size * origin.scale.abs() / own.as_ref().unwrap_or(unit).to_si(1.0) - 1.0).abs() > 0.01 {
        load.warn(Warning::new(
            format!("the header of {file} says that it is in {}, but its numbers are multiplied by the load's `value`", unit.text),
            "leave `value` out to take the record as the load; or give its curve value_unit = \"none\" if the header is wrong",
        ));
    }
    let mut numbers = Curve::clone(&curve);
    numbers.unit = None;
    Ok(Arc::new(numbers))
}

fn is_fraction_of_a_volt(signal: &str) -> bool {
    crate::units::Unit::parse(signal).is_ok_and(|unit| unit.to_si(1.0) != 1.0)
}

/// The size in SI of a load's `value`, and its dimension if it has a unit; `None` for only a sign or a direction.
fn size_of(value: Item) -> Result<Option<(f64, Option<Dimension>)>> {
    let (mut size, mut dimension, mut is_direction) = (0.0f64, None, true);
    for part in value.list()? {
        let (number, unit) = part.with_unit()?;
        let unit = unit.map(|unit| unit.measuring(Dimension::ACCELERATION).unwrap_or(unit));
        is_direction &= unit.is_none() && number.abs() <= 1.0;
        size = size.hypot(unit.as_ref().map_or(number, |unit| unit.to_si(number)));
        dimension = dimension.or(unit.map(|unit| unit.dimension));
    }
    Ok((!is_direction).then_some((size, dimension)))
}

/// For a measured record that is compared with a reading in SI.
pub(super) fn uncalibrated(origin: &Origin) -> Option<Warning> {
    let signal = origin.signal.as_ref().filter(|_| !is_scaled(origin))?;
    Some(Warning::new(
        format!("{} is in {signal}, and its numbers are compared with the reading as they are", origin.file),
        "give it a `calibration`, as in \"2 mm/V\"; or its `value_unit`, if it is calibrated already",
    ))
}
