//! Users' tables, from instruments and spreadsheets, as columns of numbers.
//!
//! A file becomes rows of text ([`split`], [`workbook`]), the rows become a heading and a block of data
//! ([`layout`]), and cells become numbers ([`number`]) only when a column is asked for. Whatever could be read in
//! two ways is an error that names the key which settles it.

mod decode;
mod heading;
mod layout;
mod number;
mod split;
mod workbook;

use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Place, Result, Source};
use crate::input::{LARGEST_TABLE_FILE, Section, read_bytes, relative_path};
use crate::units::{Dimension, Unit, show};
use heading::Heading;
use number::Mark;

/// A line that is not blank, without its trailing empty cells.
struct Row {
    /// Counted from 1.
    line: usize,
    cells: Vec<String>,
    /// For a line of words in a file separated by spaces: the stretches between two or more of them.
    aligned: Vec<String>,
    is_comment: bool,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| number::looks_numeric(cell)).count()
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

pub(crate) struct Table {
    /// The file's text, or a sheet's cells written as text, for errors to quote.
    source: Arc<Source>,
    /// How it was decoded and split.
    format: String,
    headings: Vec<Heading>,
    rows: Vec<Row>,
    /// The decimal mark, if the user has named it.
    mark: Option<Mark>,
    /// The separator is a semicolon, which is used where the decimal mark is a comma.
    prefers_comma: bool,
}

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
    /// The keys of any table that names a file of data.
    pub const KEYS: &[&str] = &["file", "sheet", "decimal"];
    /// Those that [`Table::record`] reads as well.
    pub const RECORD_KEYS: &[&str] = &["time_column", "value_column", "time_unit", "value_unit"];

    /// Reads the `file` of a table in a file of `folder`.
    pub fn named_in(section: &Section, folder: &Path) -> Result<Table> {
        let (mut table, separator) = Table::open(section, folder, false)?;
        table
            .find_layout(separator)
            .map_err(|error| error.at(section.require("file").map_or(section.place(), |file| file.place())))?;
        Ok(table)
    }

    /// Reads a table whose cells need not be numbers, as its headings and its rows. A heading's unit is taken off
    /// it and given to each number below.
    pub fn text_named_in(section: &Section, folder: &Path) -> Result<(Vec<String>, Vec<Vec<String>>)> {
        let (mut table, _) = Table::open(section, folder, true)?;
        table.rows.retain(|row| !row.is_comment);
        let width = table.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        // Any titles above the headings are shorter.
        let start = table.rows.iter().position(|row| row.filled() > 1 || width == 1).unwrap_or(0);
        let Some((header, rows)) = table.rows[start..].split_first().filter(|(_, rows)| !rows.is_empty()) else {
            return Err(section
                .invalid("file", "the file has no rows below its headings")
                .note("head each column with a key, and give a row for each case"));
        };
        if let Some(row) = [header].into_iter().chain(rows).find(|row| row.cells.len() > header.filled()) {
            return Err(table
                .error(row, format!("line {} has a value with no heading", row.line))
                .note("head every column; put a value that has a comma in quotes"));
        }
        let headings = header.cells.iter().map(|cell| {
            cell.strip_suffix([')', ']', '）', '］'])
                .and_then(|rest| rest.rsplit_once(['(', '[', '（', '［']))
                .unwrap_or((cell, ""))
        });
        let (names, units): (Vec<&str>, Vec<&str>) = headings.unzip();
        let mark = table.decimal_mark(rows, &(0..names.len()).collect::<Vec<_>>())?;
        let cell = |row: &Row, column: usize| match number::parse(row.cell(column), mark) {
            Some(number) => format!("{number} {}", units[column]).trim_end().to_owned(),
            None => row.cell(column).to_owned(),
        };
        let rows = rows.iter().map(|row| (0..names.len()).map(|column| cell(row, column)).collect()).collect();
        Ok((names.into_iter().map(|name| name.trim().to_owned()).collect(), rows))
    }

    /// The rows of a file, and its separator unless it is a workbook.
    fn open(section: &Section, folder: &Path, is_text: bool) -> Result<(Table, Option<split::Separator>)> {
        let file = section.require("file")?;
        let path = relative_path(folder, file.text()?);
        let (name, bytes) = (
            path.display().to_string(),
            read_bytes(&path, LARGEST_TABLE_FILE).map_err(|error| error.at(file.place()))?,
        );
        let mark = section.optional("decimal", |item| item.choice(&[(".", Mark::Point), (",", Mark::Comma)]))?;
        let (source, rows, format, separator) = if workbook::is_workbook(&bytes) {
            let (source, rows, format) =
                workbook::read(&name, bytes, section.get("sheet"), is_text).map_err(|error| error.at(file.place()))?;
            (source, rows, format, None)
        } else if section.gives("sheet") {
            return Err(section.invalid("sheet", format!("{name} is not an .xlsx workbook")).note("leave `sheet` out"));
        } else {
            let (text, encoding) = decode::decode(&bytes);
            let (rows, separator) = split::split(&text, is_text);
            (Source::new(&name, text), rows, format!("{encoding}, {}", separator.description()), Some(separator))
        };
        let prefers_comma = separator == Some(split::Separator::Semicolon);
        Ok((Table { source, format, headings: Vec::new(), rows, mark, prefers_comma }, separator))
    }

    fn error(&self, row: &Row, message: impl Into<String>) -> Error {
        let mut lines = self.source.text.split_inclusive('\n');
        let start: usize = lines.by_ref().take(row.line - 1).map(str::len).sum();
        Error::input(message).at(&Place::new(&self.source, start..start + lines.next().map_or(0, str::len)))
    }

    /// `column 2 "p [kPa]"`.
    pub fn describe_column(&self, column: usize) -> String {
        match self.headings[column].text.as_str() {
            "" => format!("column {}", column + 1),
            text => format!("column {} \"{text}\"", column + 1),
        }
    }

    /// The columns that hold numbers.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let is_numeric = |column: &usize| {
            2 * self.rows.iter().filter(|row| number::looks_numeric(row.cell(*column))).count() >= self.rows.len()
        };
        (0..self.headings.len()).filter(is_numeric).collect()
    }

    /// The first column with this name.
    pub fn headed(&self, name: &str) -> Option<usize> {
        self.headings.iter().position(|heading| heading.is_named(name))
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
                    let error = item.error(format!("{} has no column \"{name}\"", self.source.name));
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

    /// A column's unit: the one in its heading, or the one that `key` states. The two must agree.
    pub fn unit(&self, column: usize, section: &Section, key: &str) -> Result<Option<Unit>> {
        let written = self.headings[column].unit();
        let Some(item) = section.get(key) else {
            return written.map_err(|text| {
                let message = format!(
                    "{} of {} is in \"{text}\", which is not a known unit",
                    self.describe_column(column),
                    self.source.name
                );
                section
                    .invalid("file", message)
                    .note(format!("state its unit with `{key}`; \"none\" takes the numbers as they are"))
            });
        };
        if item.text()? == "none" {
            return Ok(None);
        }
        let stated = Unit::parse(item.text()?).map_err(|error| error.at(item.place()))?;
        let agrees = |written: &Unit| {
            written
                .measuring(stated.dimension)
                .is_ok_and(|unit| (unit.to_si(1.0) / stated.to_si(1.0) - 1.0).abs() < 1e-12)
        };
        match written {
            Ok(Some(written)) if !agrees(&written) => Err(item
                .error(format!(
                    "`{key}` says \"{}\", but {} says \"{}\"",
                    stated.text,
                    self.describe_column(column),
                    written.text
                ))
                .note(format!("leave `{key}` out, or correct the heading"))),
            _ => Ok(Some(stated)),
        }
    }

    /// The numbers of some columns, a list for each. Lines of text below the data are left out.
    pub fn numbers<const N: usize>(&self, columns: [usize; N]) -> Result<[Vec<f64>; N]> {
        let is_footer = |row: &&Row| {
            row.cell(columns[0]).starts_with(char::is_alphabetic) && !number::means_missing(row.cell(columns[0]))
        };
        let is_short = |row: &&Row| columns.iter().all(|&column| row.cell(column).is_empty());
        let rows = &self.rows
            [..self.rows.len() - self.rows.iter().rev().take_while(|row| is_footer(row) || is_short(row)).count()];
        let mark = self.decimal_mark(rows, &columns)?;
        let mut lists = columns.map(|_| Vec::with_capacity(rows.len()));
        for row in rows {
            for (list, column) in lists.iter_mut().zip(columns) {
                list.push(number::parse(row.cell(column), mark).ok_or_else(|| {
                    let (text, name) = (row.cell(column), self.describe_column(column));
                    let fault = if text.is_empty() {
                        "has a gap".to_owned()
                    } else {
                        format!("has \"{text}\", which is not a number")
                    };
                    self.error(row, format!("{name} {fault} on line {}", row.line))
                        .note("fill in the value, or delete the line")
                })?);
            }
        }
        Ok(lists)
    }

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

    /// The file, how it was split, and where its first `count` rows of data stand.
    pub fn describe(&self, count: usize) -> String {
        let last = &self.rows[count.clamp(1, self.rows.len()) - 1];
        format!("{} ({}), {count} rows on lines {} to {}", self.source.name, self.format, self.rows[0].line, last.line)
    }
}
