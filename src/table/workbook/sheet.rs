//! A sheet's cells as lines of text, with tabs between them.

use std::fmt::Write;
use std::ops::RangeInclusive;

use calamine::Data;

use crate::error::{Error, Result};
use crate::input::LARGEST_TABLE_FILE;

pub(super) const MOST_COLUMNS: usize = 256;
pub(super) const MOST_ROWS: usize = 1 << 20;
const MOST_CELLS: usize = 20_000_000;
pub(super) const SECONDS_IN_A_DAY: f64 = 86_400.0;

#[derive(Default)]
pub(in crate::table) struct Sheet {
    pub name: String,
    pub text: String,
    pub hidden: Vec<usize>,
    /// The row and the column, from 0, at which the text ends.
    end: (usize, usize),
    cells: usize,
    /// The first row with a cell beyond the last column.
    too_wide: Option<usize>,
}

impl Sheet {
    pub(super) fn named(name: &str) -> Sheet {
        Sheet { name: name.to_owned(), ..Sheet::default() }
    }

    pub(super) fn hide(&mut self, columns: RangeInclusive<usize>) {
        let new: Vec<usize> = columns
            .take_while(|&column| column < MOST_COLUMNS)
            .filter(|column| !self.hidden.contains(column))
            .collect();
        self.hidden.extend(new);
    }

    /// Cells come in the order in which they are read.
    pub(super) fn put(&mut self, row: usize, column: usize, text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        } else if column >= MOST_COLUMNS {
            self.too_wide.get_or_insert(row);
            return Ok(());
        }
        let refusal = |fault: &str| Error::input(format!("the sheet \"{}\" has {fault}", self.name));
        if self.cells > 0 && (row, column) <= self.end {
            return Err(refusal("its cells out of order").note("open it in a spreadsheet, and save it again"));
        }
        self.cells += 1;
        if self.cells > MOST_CELLS || row >= MOST_ROWS || (self.text.len() + text.len()) as u64 > LARGEST_TABLE_FILE {
            let error = refusal("more than 20 million cells, 1,048,576 rows or 256 MiB");
            return Err(error.note("keep only the columns that are needed, or thin the record"));
        }
        if self.text.capacity() - self.text.len() < text.len() + MOST_COLUMNS {
            crate::machine::check_room("the workbook", 3.0 * (self.text.len() + text.len()) as f64)?;
            self.text.reserve(self.text.len() + text.len() + (1 << 16));
        }
        self.text.extend(std::iter::repeat_n('\n', row - self.end.0));
        self.text.extend(std::iter::repeat_n('\t', if row > self.end.0 { column } else { column - self.end.1 }));
        self.text.extend(text.chars().map(|letter| if "\t\r\n".contains(letter) { ' ' } else { letter }));
        self.end = (row, column);
        Ok(())
    }

    pub(super) fn checked(self, file: &str) -> Result<Sheet> {
        let Some(row) = self.too_wide else { return Ok(self) };
        Err(Error::input(format!("row {} of {file} has a cell beyond the limit of {MOST_COLUMNS} columns", row + 1))
            .note("copy the columns that are needed to a sheet of their own, or save it as CSV"))
    }
}

/// Whether a format of numbers multiplies them by 100. A % in quotes or after a backslash is only a letter.
pub(super) fn is_percent_format(code: &str) -> bool {
    let mut unquoted = code.split('"').step_by(2);
    unquoted.any(|part| part.match_indices('%').any(|(index, _)| !part[..index].ends_with(['\\', '_', '*'])))
}

pub(super) fn shown(value: &Data, is_percent: bool) -> String {
    match value {
        Data::Float(number) => shown_number(*number, is_percent),
        Data::Int(number) => shown_number(*number as f64, is_percent),
        Data::DateTime(time) => shown_time(time.as_f64() * SECONDS_IN_A_DAY),
        other => other.to_string(),
    }
}

pub(super) fn shown_number(number: f64, is_percent: bool) -> String {
    // Moving the point in the text keeps every digit.
    let number = if is_percent { format!("{number}e2").parse().unwrap_or(number) } else { number };
    let mut text =
        if number == 0.0 || (1e-9..1e15).contains(&number.abs()) { number.to_string() } else { format!("{number:e}") };
    // The point of 1.2340 cannot be taken for a thousands separator.
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3 && !decimals.contains('e')) {
        text.push('0');
    }
    text + if is_percent { "%" } else { "" }
}

/// As a clock. More than a year is a date, and goes by the number of its day.
pub(super) fn shown_time(seconds: f64) -> String {
    if !(0.0..1e12).contains(&seconds) {
        return "a time that no clock shows".to_owned();
    }
    let is_date = seconds > 366.0 * SECONDS_IN_A_DAY;
    // A date's own digits reach to about a microsecond.
    let (digits, ticks_in_a_second) = if is_date { (5, 100_000) } else { (9, 1_000_000_000) };
    let ticks = (seconds * ticks_in_a_second as f64).round() as u64;
    let (mut whole, mut text) = (ticks / ticks_in_a_second, String::new());
    if is_date {
        let _ = write!(text, "{} ", whole / SECONDS_IN_A_DAY as u64);
        whole %= SECONDS_IN_A_DAY as u64;
    }
    text + &format!("{}:{:02}:{:02}.{:0digits$}", whole / 3600, whole / 60 % 60, whole % 60, ticks % ticks_in_a_second)
}

/// The name of each of Excel's sheets, and whether it is shown.
pub(super) fn listed(sheets: &[calamine::Sheet]) -> Vec<(String, bool)> {
    sheets.iter().map(|sheet| (sheet.name.clone(), sheet.visible == calamine::SheetVisible::Visible)).collect()
}
