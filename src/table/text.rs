//! A table whose cells need not be numbers, such as a sweep's cases.

use std::path::Path;

use super::heading::{is_blank, is_label, is_name, unbracketed};
use super::{Row, Table, number};
use crate::error::Result;
use crate::input::Section;
use crate::units::Unit;

pub(crate) struct TextTable {
    pub headings: Vec<String>,
    /// A heading's unit is taken off it and given to each number below.
    pub rows: Vec<Vec<String>>,
    /// The columns that name a row or remark on it. Their cells are as they were written.
    pub labels: Vec<usize>,
    /// The first of those that names a row.
    pub names: Option<usize>,
}

impl TextTable {
    /// Reads the `file` of a table in a file of `folder`.
    pub fn named_in(section: &Section, folder: &Path) -> Result<TextTable> {
        let mut table = Table::open(section, folder, true)?;
        table.rows.keep(|_| true);
        let whole = table.rows.clone();
        let all = whole.all();
        let width = all.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        // Any titles above the headings are shorter.
        let start = all.iter().position(|row| row.filled() > 1 || width == 1).unwrap_or(0);
        let Some((header, rows)) = all[start..].split_first().filter(|(_, rows)| !rows.is_empty()) else {
            return Err(section
                .invalid("file", "the file has no rows below its headings")
                .note("head each column with a key, and give a row for each case"));
        };
        if let Some(row) = [header].into_iter().chain(rows).find(|row| row.cells.len() > header.filled()) {
            return Err(whole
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
        let (labels, others): (Vec<usize>, Vec<usize>) = (0..names.len()).partition(|&column| is_label(names[column]));
        table.rows.keep(|index| index >= all.len() - rows.len());
        let mark = table.decimal_mark(rows.len(), &others)?;
        let cell = |row: &Row, column: usize| {
            let (text, unit) = (row.cell(column), units[column]);
            let percent = number::without_percent(text).and_then(|shown| number::parse(shown, mark));
            match (percent, number::parse(text, mark)) {
                _ if labels.contains(&column) => text.to_owned(),
                (Some(number), _) => format!("{number}%"),
                (_, Some(number)) => format!("{number} {unit}").trim_end().to_owned(),
                _ => text.to_owned(),
            }
        };
        Ok(TextTable {
            rows: rows.iter().map(|row| (0..names.len()).map(|column| cell(row, column)).collect()).collect(),
            names: names.iter().position(|name| is_name(name)),
            headings: names.into_iter().map(|name| name.trim().to_owned()).collect(),
            labels,
        })
    }
}

/// Whether the first of `rows` has only units, each over numbers and at one with its heading. They then go to `units`.
fn take_row_of_units<'a>(rows: &'a [Row<'a>], units: &mut [&'a str]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let given =
        || first.cells.iter().enumerate().filter(|(_, cell)| !is_blank(cell)).map(|(column, cell)| (column, &cell[..]));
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
