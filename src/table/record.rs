//! A table as one quantity against time, and which of its columns those are.

use super::columns::Content;
use super::{Separator, Table, guess};
use crate::error::{Result, Warning};
use crate::input::{Key, Section};
use crate::units::{Dimension, Unit, show};

/// A quantity against time.
pub(crate) struct Record {
    pub file: String,
    /// In seconds, strictly increasing.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    pub unit: Option<Unit>,
    /// The unit is not in the column's heading, but in an instrument's lines above it.
    pub is_unit_from_header: bool,
    /// The text of such a unit, if it is not a known one.
    pub unknown_unit: Option<String>,
    /// Why the times may not be seconds, with the key that would settle it.
    pub time_doubt: Option<String>,
    /// How the file was read, for the user to check.
    pub description: String,
    pub warnings: Vec<Warning>,
}

impl Table {
    /// The keys of a table that names a file for [`Table::record`].
    pub const RECORD_KEYS: &[Key] = &[
        Key::all_of(Table::KEYS),
        Key::name("time_column", "By its heading, or its number from 1; else the one headed as a time").incidental(),
        Key::name("value_column", "By its heading, or its number from 1; else the next after the time").incidental(),
        Key::text("time_unit", "If the heading has none; else seconds").incidental(),
        Key::text("value_unit", "If the heading has none; \"none\" takes the numbers as they are").incidental(),
        Key::quantity("interval", Dimension::TIME, "Between samples, for a record with no usable time column")
            .positive()
            .incidental(),
        Key::quantity("start", Dimension::TIME, "The time of the first sample").incidental(),
        Key::flag("along_rows", "The samples run along each row, and on to the next").incidental(),
    ];

    /// Values against time.
    pub fn record(mut self, section: &Section) -> Result<Record> {
        if section.optional("along_rows", |item| item.flag())? == Some(true) {
            section.exclusive("along_rows", &["time_column", "value_column"])?;
            self.rows.unwrap_values()?;
            self.headings.truncate(1);
        }
        let contents = self.contents();
        let picked_value = self.picked(section, "value_column")?;
        let time = match self.picked(section, "time_column")? {
            Some(time) => Some(time),
            None => self.time_column(section, &contents, picked_value)?,
        };
        let value = match picked_value {
            Some(value) => value,
            None => self.value_column(section, &contents, time)?,
        };
        if time == Some(value) {
            let error = section.invalid("value_column", "the time and the value are the same column");
            return Err(error.note("columns count from 1"));
        }
        let time = self.own_time_column(value).filter(|_| !section.gives("time_column")).or(time);
        let unit = self.recorded_unit(value, section, "value_unit")?;
        let (times, mut values) = self.samples(section, time, value)?;
        if values.len() < 2 {
            let error = section.invalid("file", format!("{} has only one row of data", self.name()));
            return Err(error.note("a record needs two or more"));
        }
        if time.is_none() && self.header.instrument.is_none() {
            self.refuse_count_among(&values)?;
        }
        let converted = self.header.convert(&mut values);
        let heading = &self.headings[value];
        let is_unit_from_header = heading.is_unit_from_header && !section.gives("value_unit");
        let unknown_unit = heading.unit().err().filter(|_| is_unit_from_header).map(str::to_owned);
        let shown_unit = match (&unit, &unknown_unit) {
            (Some(unit), _) => format!("in {}", unit.text),
            (None, Some(text)) => format!("a plain number, since \"{text}\" is not a known unit"),
            (None, None) => "a plain number".to_owned(),
        };
        let description = format!(
            "{}: time is {}, from {} to {}; value is {}, {shown_unit}{converted}",
            self.describe(values.len()),
            times.description,
            show(times.seconds[0], Dimension::TIME),
            show(times.seconds[values.len() - 1], Dimension::TIME),
            self.describe_column(value),
        );
        Ok(Record {
            file: self.name().to_owned(),
            times: times.seconds,
            values,
            unit,
            is_unit_from_header,
            unknown_unit,
            time_doubt: times.doubt,
            description,
            warnings: times.warnings,
        })
    }

    /// The column that is headed as a time, or a clock, or else the first. With an interval there may be none.
    fn time_column(&self, section: &Section, contents: &[Content], value: Option<usize>) -> Result<Option<usize>> {
        let with = |content: Content| {
            (0..contents.len()).filter(move |&column| contents[column] == content && Some(column) != value)
        };
        let is_headed = |column: &usize| self.headings[*column].is_time();
        let headed = with(Content::Numbers).filter(is_headed).min_by_key(|column| self.hidden.contains(column));
        let found = headed.or(with(Content::Clock).next());
        if self.header.lacks_times || found.is_some() {
            return Ok(found.filter(|_| !self.header.lacks_times));
        }
        let first = with(Content::Numbers).find(|column| !self.hidden.contains(column));
        let is_alone = with(Content::Numbers).count() < 2 && value.is_none();
        if section.gives("interval") || self.header.interval(value.unwrap_or(0)).is_some() {
            self.check_values_are_in_one_column(section, value)?;
            return Ok(first.filter(|&first| !is_alone && self.could_be_time(first)));
        }
        let unreadable = with(Content::Unreadable).chain(with(Content::Other)).find(is_headed);
        Ok(unreadable.or(first.filter(|_| !is_alone || with(Content::Unreadable).count() > 0)))
    }

    /// Whether a column that is not headed as a time rises as one does, as a count of the samples would.
    fn could_be_time(&self, column: usize) -> bool {
        let rises = |numbers: &[f64]| numbers.is_sorted() && numbers.first() < numbers.last();
        !self.headings[column].has_known_unit() && self.numbers([column]).is_ok_and(|[numbers]| rises(&numbers))
    }

    /// Refuses a file with no times, if its cells could be split or strung together in another way.
    fn check_values_are_in_one_column(&self, section: &Section, value: Option<usize>) -> Result<()> {
        let sample = self.rows.sample();
        let (file, width) = (self.name(), self.headings.len());
        let are_decimals = sample.all().iter().all(|row| guess::is_decimal_comma(row) || row.numbers() == 0);
        if self.rows.separator == Separator::Comma
            && width > 1
            && are_decimals
            && self.mark.is_none()
            && !self.header.has_commas
        {
            return Err(section
                .invalid("file", format!("{file} could have two columns, or one with decimal commas"))
                .note("add decimal = \",\" for one column, or decimal = \".\" for two"));
        }
        let is_unheaded = self.headings.iter().skip(1).all(|heading| heading.text.is_empty());
        if value.is_none() && is_unheaded && (width > 2 || (width == 2 && !self.could_be_time(0))) {
            return Err(section
                .invalid(
                    "file",
                    format!("{file} has {width} columns with no headings, and could be read down or across"),
                )
                .note("if the samples run along each row and on to the next, add along_rows = true")
                .note("if each column is a channel, pick one with `value_column`"));
        }
        Ok(())
    }

    /// Some programs write the number of samples, and other settings, as the first of a column's values.
    fn refuse_count_among(&self, values: &[f64]) -> Result<()> {
        const MOST_SETTINGS: usize = 4;
        const FEWEST_SAMPLES: usize = 10;
        let counts = (1..=MOST_SETTINGS).map(|settings| values.len().saturating_sub(settings));
        let stands_out =
            |value: f64| values.iter().skip(MOST_SETTINGS).all(|other| (other - value).abs() > 0.5 * value);
        let is_count = |value: &f64| {
            counts.clone().any(|count| count >= FEWEST_SAMPLES && count as f64 == *value) && stands_out(*value)
        };
        let Some(index) = values.iter().take(MOST_SETTINGS).position(is_count) else { return Ok(()) };
        let row = self.rows.get(index);
        let message = format!(
            "{} on line {} looks like the count of the samples, and not like one of them",
            values[index], row.line
        );
        Err(self.rows.error(&row, message).note("start each line above the first sample with #"))
    }

    /// The next column after the time that is meant to hold numbers. One that cannot be read is not passed over for
    /// its neighbour, which would be another gauge.
    fn value_column(&self, section: &Section, contents: &[Content], time: Option<usize>) -> Result<usize> {
        let is_candidate = |column: &usize| {
            let holds_numbers = [Content::Numbers, Content::Unreadable].contains(&contents[*column]);
            holds_numbers && Some(*column) != time && !self.headings[*column].is_time()
        };
        let next = time.map_or(0, |time| time + 1);
        let mut candidates: Vec<usize> = (next..contents.len()).chain(0..next).filter(is_candidate).collect();
        if candidates.is_empty() {
            candidates.extend((0..contents.len()).filter(|&column| Some(column) != time));
        }
        let shown = candidates.iter().copied().find(|column| !self.hidden.contains(column));
        shown.ok_or_else(|| match candidates.first() {
            Some(&hidden) => section
                .invalid("file", format!("{} of {} is hidden", self.describe_column(hidden), self.name()))
                .note("pick it with `value_column` if it is meant"),
            None => section
                .invalid("file", format!("{} has times and no values", self.name()))
                .note("give a column for each, separated by commas, semicolons, tabs or spaces"),
        })
    }

    /// Where an instrument writes a time before each channel, the one that belongs to this.
    fn own_time_column(&self, value: usize) -> Option<usize> {
        let is_instrument = self.header.instrument.is_some() && !self.header.lacks_times;
        value.checked_sub(1).filter(|&before| is_instrument && self.headings[before].is_time())
    }
}
