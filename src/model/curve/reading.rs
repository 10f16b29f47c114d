//! `[curves.NAME]`: from points, a file or a formula.

use std::path::Path;
use std::sync::Arc;

use super::Curve;
use crate::error::{Result, Warning};
use crate::input::{Item, Section};
use crate::table::Table;
use crate::units::{Dimension, Unit};

pub(crate) struct Curves(Vec<(String, Arc<Curve>)>);

impl Curves {
    pub fn named(&self, item: Item) -> Result<Arc<Curve>> {
        let name = item.text()?;
        self.0.iter().find(|curve| curve.0 == name).map(|curve| Arc::clone(&curve.1)).ok_or_else(|| {
            let known = self.0.iter().map(|curve| &curve.0);
            item.error(format!("no curve is named \"{name}\"")).suggest(name, "the [curves.NAME] tables are", known)
        })
    }
}

/// Times, values, and the values' unit.
type Samples = (Vec<f64>, Vec<f64>, Option<Unit>);

pub(crate) fn read_all(root: &Section, folder: &Path) -> Result<Curves> {
    let read = |section: Section| Ok((section.key().to_owned(), Arc::new(read(&section, folder)?)));
    root.named_sections("curves")?.into_iter().map(read).collect::<Result<_>>().map(Curves)
}

pub(crate) fn read(section: &Section, folder: &Path) -> Result<Curve> {
    const ADJUSTMENTS: &[&str] = &["scale", "offset", "time_offset"];
    const PULSE: &[&str] = &["duration", "decay", "rise", "peak", "negative_phase"];
    section.exclusive("points", &["file", "type"])?;
    section.exclusive("file", &["type"])?;
    let (times, values, unit) = if section.gives("points") {
        section.allow(&[&["points"], ADJUSTMENTS].concat())?;
        read_points(section.require("points")?)?
    } else if section.gives("file") {
        section.allow(&[Table::KEYS, Table::RECORD_KEYS, ADJUSTMENTS].concat())?;
        read_file(section, folder)?
    } else if section.gives("type") {
        section.kind("type", ADJUSTMENTS, &[("friedlander", (), PULSE)])?;
        read_friedlander(section)?
    } else {
        section.allow(&[&["points", "type"], Table::KEYS, Table::RECORD_KEYS, PULSE, ADJUSTMENTS].concat())?;
        return Err(section
            .error("this curve has no shape")
            .note("give it `points`, a `file`, or type = \"friedlander\""));
    };
    let (scale, delay) = (
        section.quantity_or("scale", Dimension::NONE, 1.0)?,
        section.quantity_or("time_offset", Dimension::TIME, 0.0)?,
    );
    let offset = section.optional("offset", |item| {
        if item.as_text().is_some() { in_unit(item, unit.as_ref()) } else { item.quantity(Dimension::NONE) }
    })?;
    let values = values.into_iter().map(|value| scale * (value + offset.unwrap_or(0.0))).collect();
    let times: Vec<f64> = times.into_iter().map(|time| time + delay).collect();
    if times.windows(2).any(|pair| pair[0] >= pair[1]) {
        return Err(section
            .invalid("time_offset", "with this offset, the curve's times can no longer be told apart")
            .note("check its unit"));
    }
    Ok(Curve { is_from_file: section.gives("file"), ..Curve::new(times, values, unit) })
}

/// A value as a number of the curve's `unit`.
fn in_unit(item: Item, unit: Option<&Unit>) -> Result<f64> {
    match (item.with_unit()?, unit) {
        ((value, Some(own)), Some(unit)) if own == *unit => Ok(value),
        ((value, None), Some(unit)) if value != 0.0 && unit.dimension != Dimension::NONE => Err(item
            .error("this value has no unit, though others of its curve have one")
            .note(format!("write it with one, such as \"{value} {}\"", unit.text))),
        (_, Some(unit)) => Ok(item.quantity(unit.dimension)? / unit.to_si(1.0)),
        (_, None) => item.quantity(Dimension::NONE),
    }
}

fn read_points(points: Item) -> Result<Samples> {
    let rows: Vec<[Item; 2]> =
        points.list()?.iter().map(|row| row.tuple("[[time, value], [time, value], …]")).collect::<Result<_>>()?;
    let units: Vec<Option<Unit>> = rows.iter().map(|[_, value]| Ok(value.with_unit()?.1)).collect::<Result<_>>()?;
    let unit = units.into_iter().flatten().next();
    let (mut times, mut values) = (Vec::new(), Vec::new());
    for [time, value] in rows {
        let seconds = time.quantity(Dimension::TIME)?;
        if times.last().is_some_and(|&last| seconds <= last) {
            return Err(time
                .error("the times of a curve must increase")
                .note("a bare number is in seconds; for a sudden change, put two points a moment apart"));
        }
        times.push(seconds);
        values.push(in_unit(value, unit.as_ref())?);
    }
    Ok((times, values, unit))
}

fn read_file(section: &Section, folder: &Path) -> Result<Samples> {
    let record = Table::named_in(section, folder)?.record(section)?;
    section.warn(Warning::note(record.description));
    Ok((record.times, record.values, record.unit))
}

/// Friedlander's blast wave, (1 − t / T) exp(−b t / T), after an optional linear rise.
fn read_friedlander(section: &Section) -> Result<Samples> {
    /// Points to a positive phase. With a decay of 1, the lines between them stray by 1e-7 of the peak.
    const RESOLUTION: f64 = 2000.0;
    let duration = section.positive("duration", Dimension::TIME)?;
    let rise = section.read_or("rise", 0.0, |item| item.within(Dimension::TIME, 0.0..duration))?;
    let decay = section.read_or("decay", 1.0, |item| item.within(Dimension::NONE, 0.0..=50.0))?;
    let (peak, unit) = section.optional("peak", |item| item.with_unit())?.unwrap_or((1.0, None));
    let phases = match section.flag_or("negative_phase", false)? {
        true if decay < 0.1 => {
            return Err(section
                .invalid("decay", "with so little decay, the suction would never end")
                .note("give at least 0.1"));
        }
        // By then the suction has fallen below a millionth of the peak.
        true => 1.0 + 20.0 / decay,
        false => 1.0,
    };
    let shares = (0..=(phases * RESOLUTION) as u32).map(|index| f64::from(index) / RESOLUTION);
    let fall = shares.map(|share| (rise + share * (duration - rise), peak * (1.0 - share) * (-decay * share).exp()));
    // The pulse is zero before it starts, which matters when it is given a `time_offset`.
    let start = (if rise > 0.0 { 0.0 } else { -1e-9 * duration }, 0.0);
    let (times, values) = std::iter::once(start).chain(fall).unzip();
    Ok((times, values, unit))
}
