//! One column of a table: finding it, its unit, and its numbers.

use super::{Heading, Mark, Row, Separator, Table, clock, number};
use crate::error::{Error, Result, Warning};
use crate::input::Section;
use crate::units::{Dimension, Unit};

/// What most of a column's cells are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Numbers,
    Clock,
    /// It is meant to hold numbers, but has gaps or a spreadsheet's errors in their place.
    Unreadable,
    Other,
}

impl Table {
    /// `column 2 "p [kPa]"`.
    pub fn describe_column(&self, column: usize) -> String {
        match self.headings[column].text.as_str() {
            "" => format!("column {}", column + 1),
            text => format!("column {} \"{text}\"", column + 1),
        }
    }

    pub(super) fn contents(&self) -> Vec<Content> {
        let sample = self.rows.sample();
        let rows = sample.all();
        let content = |(column, heading): (usize, &Heading)| {
            let count = |is_counted: fn(&str) -> bool| rows.iter().filter(|row| is_counted(row.cell(column))).count();
            let is_most = |is_counted: fn(&str) -> bool| 2 * count(is_counted) >= rows.len();
            let is_headed = !heading.text.is_empty() && !heading.is_label();
            if self.header.settings_columns.contains(&column) {
                Content::Other
            } else if is_most(number::looks_numeric) {
                Content::Numbers
            } else if is_most(clock::is_clock) {
                Content::Clock
            } else if heading.has_known_unit()
                || is_most(number::means_missing)
                || (is_headed && count(|cell| cell.is_empty() || number::looks_numeric(cell)) == rows.len())
            {
                Content::Unreadable
            } else {
                Content::Other
            }
        };
        self.headings.iter().enumerate().map(content).collect()
    }

    pub fn numeric_columns(&self) -> Vec<usize> {
        let contents = self.contents();
        (0..contents.len()).filter(|&column| contents[column] == Content::Numbers).collect()
    }

    /// The first column with this name. One that a workbook hides comes last.
    pub fn headed(&self, name: &str) -> Option<usize> {
        let named = (0..self.headings.len()).filter(|&column| self.headings[column].is_named(name));
        named.min_by_key(|column| self.hidden.contains(column))
    }

    /// The column that `key` picks, by its name or its number from 1, if the key is given.
    pub fn picked(&self, section: &Section, key: &str) -> Result<Option<usize>> {
        section.optional(key, |item| {
            let Some(name) = item.as_text() else { return Ok(item.count(1..=self.headings.len())? - 1) };
            let matching = |same: &dyn Fn(&Heading) -> bool| -> Vec<usize> {
                (0..self.headings.len()).filter(|&column| same(&self.headings[column])).collect()
            };
            let exact = matching(&|heading| heading.text == name);
            match if exact.is_empty() { matching(&|heading| heading.is_named(name)) } else { exact }[..] {
                [column] => Ok(column),
                [] => {
                    let known = self.headings.iter().map(|heading| &heading.text).filter(|text| !text.is_empty());
                    let error = item.error(format!("{} has no column \"{name}\"", self.name()));
                    Err(error
                        .suggest(name, "its columns are", known)
                        .note("a column can also be picked by its number, from 1"))
                }
                _ => Err(item
                    .error(format!("more than one column is named \"{name}\""))
                    .note("pick it by its number, from 1")),
            }
        })
    }

    /// The unit of a column that nothing calibrates, so that volts are only numbers.
    pub fn unit(&self, column: usize, section: &Section, key: &str) -> Result<Option<Unit>> {
        match self.recorded_unit(column, section, key)? {
            Some(unit) if unit.dimension == Dimension::VOLTAGE => {
                let (column, file) = (self.describe_column(column), self.name());
                section.warn(Warning::new(
                    format!("{column} of {file} is in {}, and its numbers are taken as they are", unit.text),
                    format!("if they are calibrated already, state their unit with `{key}`"),
                ));
                Ok(None)
            }
            unit => Ok(unit),
        }
    }

    /// A column's unit: the one in its heading, or the one that `key` states. The two must agree, but volts and an
    /// instrument's own label give way, since they are often left as they were when a gauge is calibrated.
    pub(super) fn recorded_unit(&self, column: usize, section: &Section, key: &str) -> Result<Option<Unit>> {
        let heading = &self.headings[column];
        let (column, file) = (self.describe_column(column), self.name());
        let Some(item) = section.get(key) else {
            if let Some(rival) = &heading.rival_unit {
                return Err(section
                    .invalid("file", format!("{column} of {file} has another unit beside it, \"{rival}\""))
                    .note(format!("correct one of them, or state its unit with `{key}`")));
            }
            return match heading.unit() {
                Err(_) if heading.is_unit_from_header => Ok(None),
                unit => unit.map_err(|text| {
                    section
                        .invalid("file", format!("{column} of {file} is in \"{text}\", which is not a known unit"))
                        .note(format!("state its unit with `{key}`; \"none\" takes the numbers as they are"))
                }),
            };
        };
        if item.text()? == "none" {
            return Ok(heading.unit().ok().flatten().filter(|_| heading.has_percent_cells));
        }
        let stated = Unit::parse(item.text()?).map_err(|error| error.at(item.place()))?;
        let is_volts = |unit: &Unit| unit.dimension == Dimension::VOLTAGE;
        let gives_way = |written: &Unit| {
            heading.rival_unit.is_some() || heading.is_unit_from_header || (is_volts(written) && !is_volts(&stated))
        };
        match heading.unit() {
            Ok(Some(written)) if !gives_way(&written) && !written.is_same_as(&stated) => Err(item
                .error(format!("`{key}` says \"{}\", but {column} says \"{}\"", stated.text, written.text))
                .note(format!("leave `{key}` out, or correct the heading"))),
            _ => Ok(Some(stated)),
        }
    }

    /// The rows of data that some columns have. Lines of text below them are left out.
    pub(super) fn row_count(&self, columns: &[usize]) -> usize {
        let is_footer = |row: &Row| {
            row.cell(columns[0]).starts_with(char::is_alphabetic) && !number::means_missing(row.cell(columns[0]))
        };
        let is_short = |row: &Row| columns.iter().all(|&column| row.cell(column).is_empty());
        let from_last = self.rows.iter((0..self.rows.len()).rev());
        (self.rows.len() - from_last.take_while(|row| is_footer(row) || is_short(row)).count()).max(1)
    }

    /// The numbers of some columns, a list for each.
    pub fn numbers<const N: usize>(&self, columns: [usize; N]) -> Result<[Vec<f64>; N]> {
        let count = self.row_count(&columns);
        match columns[..] {
            [column] if self.contents()[column] == Content::Clock => {
                let mut lists = columns.map(|_| Vec::new());
                lists[0] = self.clock_times(column, count)?;
                Ok(lists)
            }
            _ => self.first_numbers(columns, count),
        }
    }

    pub(super) fn first_numbers<const N: usize>(&self, columns: [usize; N], count: usize) -> Result<[Vec<f64>; N]> {
        // Most files have no comma in any number, and need not be searched for their mark.
        if self.mark.is_none()
            && self.rows.separator != Separator::Semicolon
            && let Ok(lists) = self.parsed(columns, count, number::parse_plain)
        {
            return Ok(lists);
        }
        let mark = self.decimal_mark(count, &columns)?;
        self.parsed(columns, count, |cell| number::parse(cell, mark))
    }

    fn parsed<const N: usize>(
        &self,
        columns: [usize; N],
        count: usize,
        parse: impl Fn(&str) -> Option<f64>,
    ) -> Result<[Vec<f64>; N]> {
        let mut lists = columns.map(|_| Vec::with_capacity(count));
        self.rows.visit(count, |row| {
            for (list, column) in lists.iter_mut().zip(columns) {
                let (cell, heading) = (row.cell(column), &self.headings[column]);
                let number = match number::without_percent(cell) {
                    Some(shown) => parse(shown).filter(|_| heading.has_percent_cells),
                    // Among cells that show per cent, a plain 0.5 could be 0.5% or 50%.
                    None => parse(cell).filter(|&number| number == 0.0 || !heading.needs_percent_cells),
                };
                list.push(number.ok_or_else(|| self.not_a_number(row, column))?);
            }
            Ok(())
        })?;
        Ok(lists)
    }

    pub(super) fn not_a_number(&self, row: &Row, column: usize) -> Error {
        let (text, name) = (row.cell(column), self.describe_column(column));
        let error = |fault: String| self.rows.error(row, format!("{name} {fault} on line {}", row.line));
        if number::parse(text, Mark::Point).is_some() && self.headings[column].needs_percent_cells {
            return error(format!("has \"{text}\" among cells in per cent"))
                .note("write every cell with %, or put (%) in the heading");
        }
        let error = match text {
            "" => error("has a gap".to_owned()),
            _ => error(format!("has \"{text}\", which is not a number")),
        };
        match text {
            "" if self.rows.separator == Separator::Cells => error
                .note("fill in the value; a formula has none until a spreadsheet has opened and saved the workbook"),
            _ if text.contains(':') => error.note("write a clock's time as hh:mm:ss or mm:ss.000"),
            _ => error.note("fill in the value"),
        }
    }
}
