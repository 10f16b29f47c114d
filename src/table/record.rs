//! A table as one quantity against time.

use super::Table;
use crate::error::Result;
use crate::input::{Key, Section};
use crate::units::{Dimension, Unit, show};

/// A quantity against time.
pub(crate) struct Record {
    /// In seconds, strictly increasing.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    pub unit: Option<Unit>,
    /// How the file was read, for the user to check.
    pub description: String,
}

impl Table {
    /// The keys of a table that names a file for [`Table::record`].
    pub const RECORD_KEYS: &[Key] = &[
        Key::all_of(Table::KEYS),
        Key::name("time_column", "By its heading, or its number from 1; else the one headed as a time").incidental(),
        Key::name("value_column", "By its heading, or its number from 1; else the next after the time").incidental(),
        Key::text("time_unit", "If the heading has none; else seconds").incidental(),
        Key::text("value_unit", "If the heading has none; \"none\" takes the numbers as they are").incidental(),
    ];

    /// Values against time. Unless the user picks them, the time is the column that is headed so, or the first,
    /// and the value is the next.
    pub fn record(&self, section: &Section) -> Result<Record> {
        let numeric = self.numeric_columns();
        let picked_value = self.picked(section, "value_column")?;
        let others = || numeric.iter().copied().filter(|&column| Some(column) != picked_value);
        let headed_time = || others().find(|&column| self.headings[column].is_time()).or(others().next());
        let time = self.picked(section, "time_column")?.or_else(headed_time).unwrap_or(0);
        let next = || numeric.iter().copied().find(|&column| column > time).or(others().find(|&column| column != time));
        let value = picked_value.or_else(next).unwrap_or(usize::from(time == 0));
        if time == value {
            return Err(section
                .invalid("value_column", "the time and the value are the same column")
                .note("columns count from 1"));
        }
        let in_seconds = |unit: Unit| {
            unit.measuring(Dimension::TIME).map_err(|error| {
                let key = if section.gives("time_unit") { "time_unit" } else { "file" };
                error
                    .at(section.require(key).map_or(section.place(), |item| item.place()))
                    .note(format!("{} is read as the time; `time_column` picks another", self.describe_column(time)))
            })
        };
        let time_unit = self.unit(time, section, "time_unit")?.map(in_seconds).transpose()?;
        let unit = self.unit(value, section, "value_unit")?;
        let [mut times, values] = self.numbers([time, value])?;
        if let Some(unit) = &time_unit {
            times.iter_mut().for_each(|time| *time = unit.to_si(*time));
        }
        if let Some(index) = (1..times.len()).find(|&index| times[index] <= times[index - 1]) {
            let (row, fault) =
                (&self.rows[index], if times[index] < times[index - 1] { "goes backward" } else { "stands still" });
            return Err(self
                .error(
                    row,
                    format!(
                        "the time {fault} on line {}: {} follows {}",
                        row.line,
                        row.cell(time),
                        self.rows[index - 1].cell(time)
                    ),
                )
                .note("times must increase; if they were rounded, save them with more digits"));
        }
        if times.len() < 2 {
            return Err(section
                .invalid("file", format!("{} has only one row of data", self.source.name))
                .note("a record needs two or more"));
        }
        let description = format!(
            "{}: time is {} in {}, from {} to {}; value is {}, {}",
            self.describe(times.len()),
            self.describe_column(time),
            time_unit.as_ref().map_or("seconds (no unit is given)", |unit| &unit.text),
            show(times[0], Dimension::TIME),
            show(times[times.len() - 1], Dimension::TIME),
            self.describe_column(value),
            unit.as_ref().map_or("a plain number".to_owned(), |unit| format!("in {}", unit.text)),
        );
        Ok(Record { times, values, unit, description })
    }
}
