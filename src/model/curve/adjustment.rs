//! The keys that shift and scale any curve.

use crate::error::Result;
use crate::input::{Item, Key, Kind, Section};
use crate::units::{Dimension, Unit};

pub(super) const ADJUSTMENT_KEYS: &[Key] = &[
    Key::number("scale", "Multiplies the values, after the offset").default(&1.0),
    Key::new("offset", Kind::AnyQuantity, "Added to the values").default(&0.0),
    Key::quantity("time_offset", Dimension::TIME, "Added to the times").default(&0.0),
];

/// By `offset`, and then by `scale`.
pub(super) fn adjust_values(section: &Section, values: &mut [f64], unit: Option<&Unit>) -> Result<()> {
    let scale = section.number("scale")?;
    let offset = match section.require("offset")? {
        item if item.as_text().is_some() => in_unit(item, unit)?,
        item => item.quantity(Dimension::NONE)?,
    };
    values.iter_mut().for_each(|value| *value = scale * (*value + offset));
    Ok(())
}

/// Counted from the time `zero`, and then moved by `time_offset`.
pub(super) fn delayed(section: &Section, mut times: Vec<f64>, zero: f64) -> Result<Vec<f64>> {
    let delay = section.number("time_offset")?;
    times.iter_mut().for_each(|time| *time = (*time - zero) + delay);
    if times.windows(2).any(|pair| pair[0] >= pair[1]) {
        return Err(section
            .invalid("time_offset", "with this offset, the curve's times can no longer be told apart")
            .note("check its unit"));
    }
    Ok(times)
}

/// A value as a number of the curve's `unit`.
pub(super) fn in_unit(item: Item, unit: Option<&Unit>) -> Result<f64> {
    match (item.with_unit()?, unit) {
        ((value, Some(own)), Some(unit)) if own == *unit => Ok(value),
        ((value, None), Some(unit)) if value != 0.0 && unit.dimension != Dimension::NONE => Err(item
            .error("this value has no unit, though others of its curve have one")
            .note(format!("write it with one, such as \"{value} {}\"", unit.text))),
        (_, Some(unit)) => Ok(item.quantity(unit.dimension)? / unit.to_si(1.0)),
        (_, None) => item.quantity(Dimension::NONE),
    }
}
