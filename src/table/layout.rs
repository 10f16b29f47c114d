//! Where in a table the data start, and which lines above them are their headings.

use super::heading::{CLOSING, Heading, is_unit_cell, starts_bracket};
use super::number::looks_numeric;
use super::split::Separator;
use super::{Row, Table};
use crate::error::{Error, Result};

/// Headings are looked for no further than this above the data.
const HEADING_REACH: usize = 12;

impl Table {
    /// Leaves only the data in `rows`, and fills in `headings`. A workbook has no `separator`.
    pub(super) fn find_layout(&mut self, separator: Option<Separator>) -> Result<()> {
        let start = data_start(&self.rows).ok_or_else(|| {
            Error::input(format!("{} has no rows of two or more numbers", self.source.name))
                .note("give a column for each quantity, separated by commas, semicolons, tabs or spaces")
                .note("put units in the headings, and not beside each number")
        })?;
        let mut data = self.rows.split_off(start);
        data.retain(|row| !row.is_comment);
        let above = std::mem::replace(&mut self.rows, data);
        let width = usual_width(&self.rows);
        let (names, units) =
            self.heading_cells(&above[above.len().saturating_sub(HEADING_REACH)..], width, separator)?;
        let cell = |cells: &[String], column: usize| cells.get(column).cloned().unwrap_or_default();
        self.headings = (0..width.max(names.len()))
            .map(|column| Heading::new(&cell(&names, column), &cell(&units, column)))
            .collect();

        // With these separators, a decimal comma or a missing value shifts the columns after it.
        let shifted = |row: &&Row| match separator {
            Some(Separator::Comma) => {
                let headed = if names.is_empty() { width } else { names.len() };
                row.cells.iter().skip(headed).any(|cell| looks_numeric(cell))
                    || (names.is_empty() && row.cells.len() < width && row.numbers() >= 2)
            }
            Some(Separator::Spaces) => row.numbers() >= 2 && row.cells.len() != width,
            _ => false,
        };
        match self.rows.iter().find(shifted) {
            Some(row) => Err(self
                .error(row, format!("line {} has {} values, which does not fit the other lines or the headings", row.line, row.cells.len()))
                .note("give every column a heading and every row a value for each; with decimal commas, separate the columns by semicolons")),
            None => Ok(()),
        }
    }

    /// The cells of the row of names and of the row of units. Either may be empty.
    fn heading_cells(
        &self,
        above: &[Row],
        width: usize,
        separator: Option<Separator>,
    ) -> Result<(Vec<String>, Vec<String>)> {
        let is_ruler = |row: &&Row| row.cells.iter().all(|cell| cell.chars().all(|letter| "-=_*+:|".contains(letter)));
        let rows: Vec<&Row> = above.iter().rev().filter(|row| !is_ruler(row)).collect();
        let candidates: Vec<(&Row, Vec<String>)> =
            rows.iter().filter_map(|&row| Some((row, as_columns(row, width, separator)?))).collect();
        let has_units = |cells: &[String]| cells.iter().any(|cell| Heading::new(cell, "").has_known_unit());
        let wordy = || {
            candidates
                .iter()
                .enumerate()
                .filter(|(_, (row, cells))| row.numbers() == 0 || (has_units(cells) && width > 2))
        };
        let found = wordy().find(|(_, (row, cells))| !row.is_comment || has_units(cells)).or(wordy().next());

        // A unit that is passed over would be a silent misread.
        let skipped = rows.first().filter(|row| found.is_none_or(|(_, (heading, _))| heading.line != row.line));
        if let Some(row) =
            skipped.filter(|row| row.numbers() == 0 && !found.is_some_and(|(_, (_, cells))| has_units(cells)))
            && row
                .cells
                .iter()
                .flat_map(|cell| cell.split_whitespace())
                .any(|word| word.ends_with(CLOSING) && Heading::new(word, "").has_known_unit())
        {
            return Err(self
                .error(
                    row,
                    format!("line {} has units, but does not split into the {width} columns of the data", row.line),
                )
                .note("separate the headings in the same way as the numbers, or by two or more spaces"));
        }
        let Some((index, (_, cells))) = found else { return Ok(Default::default()) };
        let is_units = cells.iter().any(|cell| is_unit_cell(cell))
            && cells.iter().all(|cell| is_unit_cell(cell) || cell.chars().count() <= 8);
        Ok(match candidates.get(index + 1) {
            Some((_, names)) if is_units => (names.clone(), cells.clone()),
            _ => (cells.clone(), Vec::new()),
        })
    }
}

fn is_data(row: &Row) -> bool {
    !row.is_comment && row.numbers() >= 2
}

fn is_heading(row: &Row) -> bool {
    row.numbers() == 0 && row.filled() >= 2 && row.cells.windows(2).any(|pair| pair[0] != pair[1])
}

fn data_start(rows: &[Row]) -> Option<usize> {
    let start = first_sound_row(rows)?;
    let damaged = damaged_rows_before(rows, start);
    Some(if damaged < start || rows[0].cells.len() > 1 { start - damaged } else { start })
}

/// The first row of numbers that is not part of an instrument's preamble.
fn first_sound_row(rows: &[Row]) -> Option<usize> {
    /// An instrument's line may hold numbers, but it does not run on for longer than this.
    const LONGEST_PREAMBLE_RUN: usize = 8;
    let mut start = rows.iter().position(is_data)?;
    loop {
        let run = rows[start..]
            .iter()
            .take_while(|row| row.numbers() > 0 || row.filled() == 1)
            .take(LONGEST_PREAMBLE_RUN + 1)
            .count();
        let heading_follows =
            run <= LONGEST_PREAMBLE_RUN && rows.get(start + run).is_some_and(|row| is_heading(row) && !row.is_comment);
        let is_bare = |row: &&Row| row.numbers() == row.filled();
        // Rows of nothing but numbers under a heading are data, whatever interrupts them.
        let is_headed = start > 0 && is_heading(&rows[start - 1]) && is_bare(&&rows[start]);
        let is_block = rows[start..start + run].iter().filter(is_bare).count() > 1;
        match rows[start + run..].iter().position(is_data) {
            Some(offset) if heading_follows && !is_headed && !is_block => start += run + offset,
            _ => return Some(start),
        }
    }
}

/// A first row with a gap or a slip in it is data too, and must be reported.
fn damaged_rows_before(rows: &[Row], start: usize) -> usize {
    let is_damaged = |row: &&Row| {
        let like_data = looks_numeric(row.cell(0)) || (row.cell(0).is_empty() && row.numbers() == row.filled());
        !row.is_comment && like_data && (row.cells.len() == rows[start].cells.len() || row.numbers() == row.filled())
    };
    let damaged = rows[..start].iter().rev().take_while(is_damaged).count();
    // So is whatever has numbers and stands between the data and a heading that names a time or a unit.
    let between = rows[..start]
        .iter()
        .rev()
        .take_while(|row| row.numbers() > 0 && row.cells.len() == rows[start].cells.len() && !row.is_comment)
        .count();
    let is_telling = |cell: &String| Heading::new(cell, "").is_time() || Heading::new(cell, "").has_known_unit();
    let is_headed =
        rows[..start - between].last().is_some_and(|row| is_heading(row) && row.cells.iter().any(is_telling));
    let has_own_units = rows[start - between..start].iter().any(|row| row.cells.iter().any(is_telling));
    if is_headed && !has_own_units { damaged.max(between) } else { damaged }
}

/// The commonest number of cells.
fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().filter(|row| is_data(row)).map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(2, |run| run[0])
}

/// A line above the data as one cell for each column, if it can be read so.
fn as_columns(row: &Row, width: usize, separator: Option<Separator>) -> Option<Vec<String>> {
    if separator != Some(Separator::Spaces) && row.cells.len() > 1 {
        return Some(row.cells.clone());
    }
    let join = |starts_cell: &dyn Fn(&str, &str) -> bool| {
        let mut cells: Vec<String> = Vec::new();
        for word in row.cells.iter().flat_map(|cell| cell.split_whitespace()) {
            match cells.last_mut() {
                Some(last) if !starts_cell(last, word) => *last = format!("{last} {word}"),
                _ => cells.push(word.to_owned()),
            }
        }
        cells
    };
    let ways = [
        row.aligned.clone(),
        join(&|last, _| last.ends_with(CLOSING) || last.ends_with(['）', '］'])),
        join(&|_, word| !starts_bracket(word)),
        join(&|_, _| true),
    ];
    ways.into_iter().find(|cells| cells.len() == width)
}
