//! The time of each sample: from a column, from an instrument's header, or from `interval` and `start`.

use super::columns::Content;
use super::{Table, rounded};
use crate::error::{Error, Result, Warning};
use crate::input::Section;
use crate::units::{Dimension, Unit, show};

#[derive(Default)]
pub(super) struct Times {
    pub seconds: Vec<f64>,
    /// Where they come from, as it follows "time is".
    pub description: String,
    /// Why they may not be seconds, with the key that would settle it.
    pub doubt: Option<String>,
    pub warnings: Vec<Warning>,
}

fn time(seconds: f64) -> String {
    show(seconds, Dimension::TIME)
}

fn evenly(count: usize, start: f64, interval: f64, origin: &str) -> Times {
    Times {
        seconds: (0..count).map(|index| start + index as f64 * interval).collect(),
        description: format!("at intervals of {}{origin}", time(interval)),
        ..Times::default()
    }
}

fn mean_interval(times: &[f64]) -> f64 {
    (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64
}

fn is_about(value: f64, expected: f64) -> bool {
    (value / expected - 1.0).abs() < 0.02
}

fn counts_rows(numbers: &[f64]) -> bool {
    numbers.len() > 2 && numbers.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
}

impl Table {
    /// The times, and the numbers of the column `value`.
    pub(super) fn samples(&self, section: &Section, time: Option<usize>, value: usize) -> Result<(Times, Vec<f64>)> {
        let interval = section.optional("interval", |item| item.number())?;
        let start = section.optional("start", |item| item.number())?;
        let (mut times, values) = match (interval, time) {
            (None, Some(time)) => self.samples_by_column(section, time, value)?,
            _ => {
                let [values] =
                    self.first_numbers([value], self.row_count(&Vec::from_iter(time.into_iter().chain([value]))))?;
                (self.times_by_interval(section, interval, time, value, values.len())?, values)
            }
        };
        if let Some(start) = start {
            let first = times.seconds[0];
            times.seconds.iter_mut().for_each(|time| *time = start + (*time - first));
        }
        if !times.seconds.is_sorted_by(|earlier, later| earlier < later) {
            let error = section.invalid("start", "so far from time zero, the samples can no longer be told apart");
            return Err(error.note("check the units of `start` and `interval`"));
        }
        Ok((times, values))
    }

    fn times_by_interval(
        &self,
        section: &Section,
        given: Option<f64>,
        column: Option<usize>,
        value: usize,
        count: usize,
    ) -> Result<Times> {
        let stated = self.header.interval(value);
        let Some(interval) = given.or(stated) else {
            return Err(section
                .invalid("file", format!("{} has no column of times", self.name()))
                .note("give the time between its samples, as in interval = \"0.01 s\""));
        };
        let origin = if given.is_some() { "" } else { ", by its header" };
        let mut times = evenly(count, self.header.start(value), interval, origin);
        let written =
            column.filter(|_| count > 1).and_then(|column| self.written_times(section, column, count, interval));
        let (numbers, size) = written.unwrap_or_default();
        // Samples from before the trigger stay before time zero.
        if let Some(first) = size.map(|size| size * numbers[0]).filter(|&first| first < 0.0) {
            times = evenly(count, first, interval, origin);
        }
        let (file, advice) = (self.name(), "leave `interval` out to use the file's own times");
        let own = stated.or(size.map(|size| size * mean_interval(&numbers)));
        if let Some(own) = own.filter(|&own| own > 0.0 && !is_about(own, interval)) {
            let message = format!("`interval` is {}, but {file} has its samples {} apart", time(interval), time(own));
            times.warnings.push(Warning::new(message, advice));
        } else if numbers.len() > 1
            && numbers.is_sorted_by(|earlier, later| earlier < later)
            && !rounded::is_even(&numbers)
        {
            let message = format!("the rows of {file} are not evenly spaced, and `interval` makes them so");
            times.warnings.push(Warning::new(message, "fill in any rows that are missing, or give each row its time"));
        }
        Ok(times)
    }

    /// A column's numbers, and the seconds in each if it states its unit or if one fits the `interval`.
    fn written_times(
        &self,
        section: &Section,
        column: usize,
        count: usize,
        interval: f64,
    ) -> Option<(Vec<f64>, Option<f64>)> {
        if self.contents()[column] == Content::Clock {
            return Some((self.clock_times(column, count).ok()?, Some(1.0)));
        }
        let [numbers] = self.first_numbers([column], count).ok()?;
        let stated = self.time_unit(section, column).ok()?.map(|unit| unit.to_si(1.0));
        let size = stated.or_else(|| size_that_fits(&numbers, interval));
        Some((numbers, size))
    }

    fn time_unit(&self, section: &Section, column: usize) -> Result<Option<Unit>> {
        let in_seconds = |unit: Unit| {
            unit.measuring(Dimension::TIME).map_err(|error| {
                let key = if section.gives("time_unit") { "time_unit" } else { "file" };
                error
                    .at(section.require(key).map_or(section.place(), |item| item.place()))
                    .note(format!("{} is read as the time; `time_column` picks another", self.describe_column(column)))
                    .note("for a record with no column of times, give the `interval` between its samples")
            })
        };
        self.recorded_unit(column, section, "time_unit")?.map(in_seconds).transpose()
    }

    fn samples_by_column(&self, section: &Section, column: usize, value: usize) -> Result<(Times, Vec<f64>)> {
        let (count, name) = (self.row_count(&[column, value]), self.describe_column(column));
        let (mut times, values) = if self.contents()[column] == Content::Clock {
            let seconds = self.clock_times(column, count)?;
            let [values] = self.first_numbers([value], count)?;
            (Times { seconds, description: format!("{name}, a clock"), ..Times::default() }, values)
        } else {
            let unit = self.time_unit(section, column)?;
            let [numbers, values] = self.first_numbers([column, value], count)?;
            (self.in_seconds(numbers, unit, column, value), values)
        };
        let Some(index) = (1..count).find(|&index| times.seconds[index] <= times.seconds[index - 1]) else {
            return Ok((times, values));
        };
        let line = rounded::even_times(&times.seconds, &values, self.header.interval(value));
        let [start, interval] = line.ok_or_else(|| self.not_increasing(column, index, &times.seconds))?;
        times.seconds = evenly(count, start, interval, "").seconds;
        times.description += &format!(", rounded from intervals of {}", time(interval));
        Ok((times, values))
    }

    fn in_seconds(&self, mut numbers: Vec<f64>, unit: Option<Unit>, column: usize, value: usize) -> Times {
        let name = self.describe_column(column);
        let mut scaled = |convert: &dyn Fn(f64) -> f64, description: String| {
            numbers.iter_mut().for_each(|number| *number = convert(*number));
            Times { seconds: std::mem::take(&mut numbers), description, ..Times::default() }
        };
        if let Some(unit) = unit {
            return scaled(&|number| unit.to_si(number), format!("{name} in {}", unit.text));
        }
        let mut times = scaled(&|number| number, format!("{name} in seconds (no unit is given)"));
        let interval = self.header.interval(value).filter(|_| times.seconds.len() > 1);
        let (is_counter, heading) = (counts_rows(&times.seconds), &self.headings[column]);
        if let Some(interval) = interval.filter(|_| is_counter || self.header.counts_samples) {
            let start = self.header.start(value);
            times.seconds.iter_mut().for_each(|time| *time = start + *time * interval);
            times.description = format!("{name}, which counts intervals of {} by its header", time(interval));
        } else if let Some(size) = interval.and_then(|interval| size_that_fits(&times.seconds, interval)) {
            times.seconds.iter_mut().for_each(|time| *time *= size);
            times.description = format!("{name} in units of {}, by its header's rate", time(size));
        } else if is_counter && !heading.text.is_empty() && !heading.is_time() {
            times.warnings.push(Warning::new(
                format!("{name} of {} only counts the rows, and is taken as seconds", self.name()),
                "give the `interval` between the samples; or time_unit = \"s\" if it is a second",
            ));
        } else {
            times.doubt = Some(format!("{name} has no unit, and is taken as seconds: state it with `time_unit`"));
        }
        times
    }

    fn not_increasing(&self, column: usize, index: usize, times: &[f64]) -> Error {
        let (row, before) = (self.rows.get(index), self.rows.get(index - 1));
        let fault = if times[index] < times[index - 1] { "goes backward" } else { "stands still" };
        let message =
            format!("the time {fault} on line {}: {} follows {}", row.line, row.cell(column), before.cell(column));
        let error = self.rows.error(&row, message);
        if self.headings[column].is_time() {
            error
                .note("times must increase; for a sudden change, put two rows a moment apart")
                .note("if the samples are evenly spaced and none is missing, give their `interval`")
        } else {
            error
                .note(format!("{} is read as the time, which must increase", self.describe_column(column)))
                .note("`time_column` picks another; for a record with none, give the `interval` between its samples")
        }
    }
}

/// The second, the millisecond or the microsecond in which some times are an `interval` apart.
fn size_that_fits(times: &[f64], interval: f64) -> Option<f64> {
    [1.0, 1e-3, 1e-6].into_iter().find(|size| is_about(size * mean_interval(times), interval))
}
