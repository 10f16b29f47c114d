//! `calibration`: from the unit that a gauge was recorded in to that of its load.

use crate::error::Result;
use crate::input::Item;
use crate::table::Record;
use crate::units::{Dimension, Unit};

/// What multiplies a record's numbers, and the unit that they then have.
pub(super) fn read(item: Item, record: &Record) -> Result<(f64, Unit)> {
    let example = "write it like \"100 kPa/V\", or as a gauge's sensitivity, like \"10 mV/kPa\"";
    let (number, Some(written)) = item.with_unit()? else {
        return Err(item.error("`calibration` needs a unit").note(example).note("a plain factor is a `scale`"));
    };
    if !(1e-30..1e30).contains(&number.abs()) {
        return Err(item.error(format!("`calibration` cannot be {number}")).note(example));
    }
    let is_raw = |unit: &Unit| [Dimension::VOLTAGE, Dimension::NONE].contains(&unit.dimension);
    let is_signal =
        |unit: &Unit| record.unit.as_ref().map_or(is_raw(unit), |recorded| unit.dimension == recorded.dimension);
    let found = ratios(&written.text).find_map(|[above, below]| match is_signal(&below) {
        true => Some((number, above, below)),
        false => (is_signal(&above) && is_raw(&above)).then(|| (1.0 / number, below, above)),
    });
    let (factor, load, signal) = match (found, &record.unit) {
        (Some(found), _) => found,
        (None, None) if written.dimension != Dimension::VOLTAGE => return Ok((number, written)),
        (None, recorded) => {
            let recorded = recorded.as_ref().map_or("plain numbers", |unit| &unit.text);
            let message =
                format!("{} is in {recorded}, which a `calibration` in {} does not convert", record.file, written.text);
            return Err(item.error(message).note(example).note("leave it out for a record that is calibrated already"));
        }
    };
    match &record.unit {
        Some(recorded) => Ok((factor * (recorded.to_si(1.0) / signal.to_si(1.0)), load)),
        None if signal.to_si(1.0) == 1.0 && record.unknown_unit.is_none() => Ok((factor, load)),
        None => Err(item
            .error(format!("{} does not say that its numbers are in {}", record.file, signal.text))
            .note("state what they are in with `value_unit`")),
    }
}

/// Each way to read a unit as one over another.
fn ratios(text: &str) -> impl Iterator<Item = [Unit; 2]> {
    let side = |text: &str| {
        let text = text.trim();
        let bare = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
        Unit::parse(bare).ok().filter(|_| !bare.is_empty())
    };
    let is_outside = |index: usize| text[..index].matches('(').count() == text[..index].matches(')').count();
    let slashes = text.match_indices('/').map(|(index, _)| index).filter(move |&index| is_outside(index));
    slashes.filter_map(move |index| Some([side(&text[..index])?, side(&text[index + 1..])?]))
}
