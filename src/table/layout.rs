//! Where in a table the data start, and which lines above them are their headings.

use std::borrow::Cow;

use super::heading::{CLOSING, Heading, is_unit_cell, starts_bracket};
use super::instrument::{self, Recognised};
use super::number::{looks_numeric, means_missing, without_percent};
use super::{Row, Separator, Table};
use crate::error::{Error, Result};

/// The data are looked for no further down than this.
const HEAD_ROWS: usize = 5000;
/// Headings are looked for no further than this above the data.
const HEADING_REACH: usize = 12;

impl Table {
    /// Leaves only the data in `rows`, and fills in `headings`.
    pub(super) fn find_layout(&mut self) -> Result<()> {
        let head: Vec<Row> = self.rows.iter(0..self.rows.len().min(HEAD_ROWS)).collect();
        let (found, is_named) = match instrument::recognise(&self.rows, &head)? {
            Some(found) => (found, true),
            None => self.plain_layout(&head)?,
        };
        let mut skipped = found.skipped.iter().peekable();
        self.rows.keep(|index| {
            skipped.next_if(|range| range.end <= index);
            index >= found.start && !skipped.peek().is_some_and(|range| range.contains(&index))
        });
        (self.header, self.headings, self.mark) = (found.header, found.headings, self.mark.or(found.mark));
        if found.is_wrapped {
            self.rows.unwrap_values()?;
        }
        if self.rows.len() == 0 || self.headings.is_empty() {
            return Err(self.no_numbers());
        }
        if let Some(count) = found.count {
            self.check_count(count)?;
        }
        self.note_percent_cells()?;
        self.refuse_shifted_rows(is_named)
    }

    fn no_numbers(&self) -> Error {
        Error::input(format!("{} has no rows of numbers", self.name()))
            .note("give a column for each quantity, separated by commas, semicolons, tabs or spaces")
            .note("put units in the headings, and not beside each number")
    }

    /// For a file of no known instrument. Also says whether it has a row of names.
    fn plain_layout(&self, head: &[Row]) -> Result<(Recognised, bool)> {
        let lone_values = head.iter().filter(|row| !row.is_comment && row.has_one_value()).count();
        let is_one_column = lone_values > 2 * head.iter().filter(|row| is_data(row)).count();
        let start = if is_one_column { start_of_one_column(head) } else { data_start(head) };
        let (above, data) = head.split_at(start.ok_or_else(|| self.no_numbers())?);
        let width =
            usual_width(data.iter().filter(|row| if is_one_column { row.has_one_value() } else { is_data(row) }));
        let nearest = &above[above.len().saturating_sub(HEADING_REACH)..];
        let (names, units) = self.heading_cells(nearest, width)?;
        let cell = |cells: &[String], column: usize| cells.get(column).cloned().unwrap_or_default();
        let heading = |column: usize| Heading::new(&cell(&names, column), &cell(&units, column));
        let headings = (0..width.max(names.len())).map(heading).collect();
        let mut found = Recognised { headings, start: above.len(), ..Recognised::default() };
        found.header.has_commas = nearest.last().is_some_and(|row| row.text.contains(','));
        Ok((found, !names.is_empty()))
    }

    /// Holds a record to the number of samples that its header states. Its last row may be filled up with more.
    fn check_count(&mut self, stated: usize) -> Result<()> {
        let is_in_last_row = |index: usize| self.rows.line_of(index) == self.rows.line_of(stated.max(1) - 1);
        let count = self.row_count(&[0]);
        let is_surplus = |index: usize| !is_in_last_row(index) && looks_numeric(self.rows.get(index).cell(0));
        if count < stated || stated == 0 || (stated..count).any(is_surplus) {
            return Err(Error::input(format!("{} has {count} samples, and its header says {stated}", self.name()))
                .note("the file is cut short or damaged; fetch it again, or correct the header"));
        }
        self.rows.truncate(stated);
        Ok(())
    }

    fn note_percent_cells(&mut self) -> Result<()> {
        if !self.rows.text().contains('%') && !self.rows.text().contains('％') {
            return Ok(());
        }
        let mut found = vec![false; self.headings.len()];
        self.rows.visit(self.rows.len(), |row| {
            for (found, cell) in found.iter_mut().zip(&row.cells) {
                *found |= without_percent(cell).is_some_and(looks_numeric);
            }
            Ok(())
        })?;
        self.headings.iter_mut().zip(found).filter(|column| column.1).for_each(|column| column.0.note_percent_cells());
        Ok(())
    }

    /// With commas or spaces between the cells, a decimal comma or a missing value shifts the columns after it.
    fn refuse_shifted_rows(&self, is_named: bool) -> Result<()> {
        let (separator, headed) = (self.rows.separator, self.headings.len());
        if ![Separator::Comma, Separator::Spaces].contains(&separator) {
            return Ok(());
        }
        let sample = self.rows.sample();
        let width = usual_width(sample.all().iter().filter(|row| row.numbers() >= headed.min(2)));
        let headed = if is_named {
            self.headings.iter().rposition(|heading| !heading.text.is_empty()).map_or(headed, |last| last + 1)
        } else {
            headed
        };
        let headed = if self.header.instrument.is_some() { self.headings.len() } else { headed };
        let last = self.rows.line_of(self.rows.len() - 1);
        self.rows.visit(self.rows.len(), |row| {
            // A record that runs along its rows may end before its last is full.
            let is_short = row.cells.len() < width && !(row.line == last && !is_named && width > 2);
            let is_shifted = match separator {
                Separator::Comma => {
                    row.cells.iter().skip(headed).any(|cell| looks_numeric(cell))
                        || (!is_named && is_short && row.numbers() >= 2)
                }
                _ => (is_short || row.cells.len() > width) && row.numbers() >= 2,
            };
            if !is_shifted {
                return Ok(());
            }
            let message = format!(
                "line {} has {} values, which does not fit the other lines or the headings",
                row.line,
                row.cells.len()
            );
            Err(self.rows.error(row, message).note("give every column a heading and every row a value for each").note(
                "with decimal commas, separate the columns by semicolons; for one such column, add decimal = \",\"",
            ))
        })
    }

    /// The cells of the row of names and of the row of units. Either may be empty.
    fn heading_cells(&self, above: &[Row], width: usize) -> Result<(Vec<String>, Vec<String>)> {
        let separator = self.rows.separator;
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
                .rows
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
    let is_telling = |cell: &Cow<str>| Heading::new(cell, "").is_time() || Heading::new(cell, "").has_known_unit();
    let is_headed =
        rows[..start - between].last().is_some_and(|row| is_heading(row) && row.cells.iter().any(is_telling));
    let has_own_units = rows[start - between..start].iter().any(|row| row.cells.iter().any(is_telling));
    if is_headed && !has_own_units { damaged.max(between) } else { damaged }
}

/// The first of the values in a single column. A line above them may hold a number too, such as their count, but is
/// then parted from them by one that is no value.
fn start_of_one_column(rows: &[Row]) -> Option<usize> {
    /// As many settings as could stand in a row.
    const LONGEST_PREAMBLE_RUN: usize = 3;
    let is_value = |row: &Row| !row.is_comment && (row.has_one_value() || means_missing(row.cell(0)));
    let mut start = rows.iter().position(is_value)?;
    loop {
        let run = rows[start..].iter().take_while(|row| is_value(row)).count();
        let is_headed = start > 0 && rows[start - 1].cells.iter().any(|cell| Heading::new(cell, "").has_known_unit());
        match rows[start + run..].iter().position(is_value) {
            Some(offset)
                if run <= LONGEST_PREAMBLE_RUN
                    && !is_headed
                    && rows[start + run].text.contains(char::is_alphabetic) =>
            {
                start += run + offset
            }
            _ => return Some(start),
        }
    }
}

/// The commonest number of cells.
fn usual_width<'a>(rows: impl Iterator<Item = &'a Row<'a>>) -> usize {
    let mut widths: Vec<usize> = rows.map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(2, |run| run[0])
}

/// The stretches of a line between tabs, or between two or more spaces.
fn aligned(row: &Row) -> Vec<String> {
    let stretches = row.text.split('\t').flat_map(|part| part.split("  ")).map(|part| part.trim().trim_matches('"'));
    stretches.filter(|part| !part.is_empty()).map(str::to_owned).collect()
}

/// A line above the data as one cell for each column, if it can be read so.
fn as_columns(row: &Row, width: usize, separator: Separator) -> Option<Vec<String>> {
    if width == 1 && !row.text.contains(char::is_alphabetic) {
        return None;
    } else if separator != Separator::Spaces && (row.cells.len() > 1 || width == 1) {
        return Some(row.texts());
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
        aligned(row),
        join(&|last, _| last.ends_with(CLOSING) || last.ends_with(['）', '］'])),
        join(&|_, word| !starts_bracket(word)),
        join(&|_, _| true),
    ];
    ways.into_iter().find(|cells| cells.len() == width)
}
