//! `measured`: a gauge's own record, to be laid over a computed history.

use super::checks::records::barely_overlaps;
use super::curve::{self, Files};
use super::{Curve, signal};
use crate::error::Result;
use crate::input::{Item, Key, Kind, Section};
use crate::table::Table;
use crate::units::Dimension;

pub(crate) struct Measured {
    /// The column of the history.
    pub column: String,
    /// Pairs of a time and a value, in SI.
    pub points: Vec<[f64; 2]>,
}

/// A file's name, or a table with a curve's keys.
const RECORD: Kind = Kind::Either(&[Kind::Text, Kind::Table(curve::KEYS)]);

pub(super) const KEY: Key = Key::new(
    "measured",
    Kind::Either(&[RECORD, Kind::ByName(&RECORD)]),
    "A gauge's record, as a file or a curve's keys; or one under the name of each reading",
)
.incidental();

/// Reads a probe's or a pipe's `measured`, given its readings. That is a file's name, or a table with a curve's
/// keys, for the first reading; or a table of those under the names of readings. The run lasts until `end`.
pub(super) fn read_all(
    owner: &Section,
    name: &str,
    readings: &[(String, Dimension)],
    files: Files,
    end: f64,
) -> Result<Vec<Measured>> {
    let Some(item) = owner.get("measured") else { return Ok(Vec::new()) };
    let read = |item: Item, (reading, dimension): &(String, Dimension)| {
        let curve: Curve = match item.as_text() {
            Some(_) => item.as_table("file", |section| curve::read(&section, files))?,
            None => curve::read(&item.section()?, files)?,
        };
        if let Some(origin) = &curve.origin {
            let overlap = barely_overlaps(&curve, origin, end).filter(|_| end > 0.0);
            overlap.into_iter().chain(signal::uncalibrated(origin)).for_each(|warning| item.warn(warning));
        }
        let unit = curve
            .unit
            .as_ref()
            .map(|unit| unit.measuring(*dimension).map_err(|error| error.at(item.place())))
            .transpose()?;
        let size = unit.map_or(1.0, |unit| unit.to_si(1.0));
        Ok(Measured {
            column: format!("{name}.{reading}"),
            points: curve.points().map(|[time, value]| [time, size * value]).collect(),
        })
    };
    let is_record = |table: &Section| table.gives("points") || Table::KEYS.iter().any(|key| table.gives(key.name));
    let by_reading = item.section().ok().filter(|table| !is_record(table));
    let Some(table) = by_reading else {
        return match readings {
            [only] => Ok(vec![read(item, only)?]),
            _ => {
                let example = readings.first().map_or("uy", |reading| &reading.0);
                Err(item
                    .error("it is not clear which reading was measured")
                    .note(format!("name it, as in measured.\"{example}\" = \"gauge.csv\"")))
            }
        };
    };
    table.allow(&readings.iter().map(|reading| reading.0.as_str()).collect::<Vec<_>>())?;
    readings.iter().filter_map(|reading| Some(read(table.get(&reading.0)?, reading))).collect()
}
