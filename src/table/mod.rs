//! Users' tables, from instruments and spreadsheets, as columns of numbers.
//!
//! A file becomes rows of text ([`split`], [`workbook`]), the rows become a heading and a block of data
//! ([`layout`]), and cells become numbers ([`number`]) only when a column is asked for. Whatever could be read in
//! two ways is an error that names the key which settles it.

mod decode;
mod heading;
mod layout;
mod number;
mod record;
mod split;
mod text;
mod workbook;

use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Place, Result, Source};
use crate::input::{Key, LARGEST_TABLE_FILE, Section, read_bytes, relative_path};
use crate::units::Unit;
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

const MARKS: [(&str, Mark); 2] = [(".", Mark::Point), (",", Mark::Comma)];

impl Table {
    /// The keys of any table that names a file of data.
    pub const KEYS: &[Key] = &[
        Key::text("file", "A text table or an .xlsx workbook, relative to this file").incidental(),
        Key::name("sheet", "The workbook's sheet, by its name or its number from 1").incidental(),
        Key::choice("decimal", &MARKS, "The decimal mark, where the file leaves it in doubt").incidental(),
    ];

    /// Reads the `file` of a table in a file of `folder`.
    pub fn named_in(section: &Section, folder: &Path) -> Result<Table> {
        let (mut table, separator) = Table::open(section, folder, false)?;
        table
            .find_layout(separator)
            .map_err(|error| error.at(section.require("file").map_or(section.place(), |file| file.place())))?;
        Ok(table)
    }

    /// The rows of a file, and its separator unless it is a workbook.
    fn open(section: &Section, folder: &Path, is_text: bool) -> Result<(Table, Option<split::Separator>)> {
        let file = section.require("file")?;
        let path = relative_path(folder, file.text()?);
        let (name, bytes) = (
            path.display().to_string(),
            read_bytes(&path, LARGEST_TABLE_FILE).map_err(|error| error.at(file.place()))?,
        );
        let mark = section.optional("decimal", |item| item.choice(&MARKS))?;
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
        let (written, rival) = (self.headings[column].unit(), self.headings[column].rival_unit.as_ref());
        let Some(item) = section.get(key) else {
            if let Some(rival) = rival {
                let (column, file) = (self.describe_column(column), &self.source.name);
                return Err(section
                    .invalid("file", format!("{column} of {file} has another unit below it, \"{rival}\""))
                    .note(format!("correct one of them, or state its unit with `{key}`")));
            }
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
        match written {
            Ok(Some(written)) if rival.is_none() && !written.is_same_as(&stated) => Err(item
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

    /// The file, how it was split, and where its first `count` rows of data stand.
    pub fn describe(&self, count: usize) -> String {
        let last = &self.rows[count.clamp(1, self.rows.len()) - 1];
        format!("{} ({}), {count} rows on lines {} to {}", self.source.name, self.format, self.rows[0].line, last.line)
    }
}
