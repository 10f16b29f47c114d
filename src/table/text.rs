//! A table whose cells need not be numbers, such as a sweep's cases.

use std::path::Path;

use super::heading::{is_blank, unbracketed};
use super::{Row, Table, number};
use crate::error::Result;
use crate::input::Section;
use crate::units::Unit;

impl Table {
    /// Reads its headings and its rows. A heading's unit is taken off it and given to each number below.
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
        let (names, mut units): (Vec<&str>, Vec<&str>) = headings.unzip();
        let rows = &rows[usize::from(take_row_of_units(rows, &mut units))..];
        let mark = table.decimal_mark(rows, &(0..names.len()).collect::<Vec<_>>())?;
        let cell = |row: &Row, column: usize| match number::parse(row.cell(column), mark) {
            Some(number) => format!("{number} {}", units[column]).trim_end().to_owned(),
            None => row.cell(column).to_owned(),
        };
        let rows = rows.iter().map(|row| (0..names.len()).map(|column| cell(row, column)).collect()).collect();
        Ok((names.into_iter().map(|name| name.trim().to_owned()).collect(), rows))
    }
}

/// Whether the first of `rows` has only units, each over numbers and at one with its heading. They then go to `units`.
fn take_row_of_units<'a>(rows: &'a [Row], units: &mut [&'a str]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let given = || first.cells.iter().enumerate().filter(|(_, cell)| !is_blank(cell));
    let bare = |cell: &'a str| unbracketed(cell).unwrap_or(cell);
    let is_units = given().count() > 0
        && first.numbers() == 0
        && given().all(|(column, cell)| {
            let has_numbers = below.iter().any(|row| number::looks_numeric(row.cell(column)));
            Unit::parse(bare(cell)).is_ok() && has_numbers && ["", bare(cell)].contains(&units[column])
        });
    if is_units {
        given().for_each(|(column, cell)| units[column] = bare(cell));
    }
    is_units
}
