//! The lines of a table, which are split into cells only while they are looked at. A long record then takes little
//! more memory than its text.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{Separator, clock, number};
use crate::error::{Error, Place, Result, Source};

/// A line that is not blank, without its trailing empty cells.
#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<Cow<'a, str>>,
    pub is_comment: bool,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// A clock's time counts beside other numbers, unless the row is a setting with a word before it.
    pub fn numbers(&self) -> usize {
        let count = |is_counted: fn(&str) -> bool| self.cells.iter().filter(|cell| is_counted(cell)).count();
        let plain = count(number::looks_numeric);
        plain + usize::from(plain > 0 && !self.cell(0).starts_with(char::is_alphabetic) && count(clock::is_clock) == 1)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// A number by itself, or beside cells that cannot be read; but not after a word, as a setting is.
    pub fn has_one_value(&self) -> bool {
        let first = self.cells.iter().find(|cell| !cell.is_empty());
        first
            .is_some_and(|cell| number::looks_numeric(cell) || cell.starts_with(|letter: char| letter.is_ascii_digit()))
            && self.numbers() == 1
    }

    pub fn texts(&self) -> Vec<String> {
        self.cells.iter().map(|cell| cell.to_string()).collect()
    }
}

/// A table's file is small enough for these.
#[derive(Clone)]
struct Line {
    number: u32,
    span: Range<u32>,
    is_comment: bool,
}

#[derive(Clone)]
pub(super) struct Rows {
    /// The file's text, or a sheet's cells written as text.
    pub source: Arc<Source>,
    pub separator: Separator,
    lines: Vec<Line>,
}

/// A line without its comment mark, if it has one.
fn uncommented(line: &str) -> Option<&str> {
    let mark = ["#", "//", "%", "!"].into_iter().find(|mark| line.trim_start().starts_with(mark))?;
    let is_spreadsheet_error =
        ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].iter().any(|code| line.starts_with(code));
    (!is_spreadsheet_error).then(|| line.trim_start().trim_start_matches(mark))
}

fn has_open_quote(line: &str) -> bool {
    line.bytes().filter(|&byte| byte == b'"').count() % 2 == 1
}

fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '"' | '\'' | '\u{feff}' | '\u{200b}')
}

/// Where a part of a text stands in it.
fn span_of(part: &str, text: &str) -> Range<u32> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start as u32..(start + part.len()) as u32
}

fn check_room(source: &Source, rows: usize) -> Result<()> {
    /// Its line, its time and its value; and later the curve that is made of them.
    const BYTES_PER_ROW: usize = 56;
    crate::machine::check_room(&source.name, (source.text.len() + BYTES_PER_ROW * rows) as f64)
        .map_err(|error| error.note("ask for more memory, or thin the record"))
}

impl Rows {
    pub fn new(source: Arc<Source>, separator: Separator) -> Result<Rows> {
        let (text, is_sheet) = (&source.text, separator == Separator::Cells);
        let count = text.bytes().filter(|&byte| byte == b'\n').count() + 1;
        check_room(&source, count)?;
        let mut lines = Vec::with_capacity(count);
        let mut physical = (1..).zip(text.split('\n')).filter(|(_, line)| !line.trim().is_empty()).peekable();
        while let Some((number, line)) = physical.next() {
            let comment = uncommented(line).filter(|_| !is_sheet);
            let mut span = span_of(comment.unwrap_or(line), text);
            // A spreadsheet breaks a heading over two lines inside quotes; any other odd quote is just a character.
            if !is_sheet
                && has_open_quote(line)
                && let Some((_, next)) = physical.next_if(|(_, next)| has_open_quote(next))
            {
                span.end = span_of(next, text).end;
            }
            lines.push(Line { number, span, is_comment: comment.is_some() });
        }
        let mut rows = Rows { source, separator, lines };
        rows.separate_by(separator);
        Ok(rows)
    }

    /// Also drops the lines whose cells are then all empty.
    pub fn separate_by(&mut self, separator: Separator) {
        let (text, mark) = (&self.source.text, separator.mark());
        let is_content = |letter: char| !is_padding(letter) && Some(letter) != mark;
        self.lines.retain(|line| line.of(text).contains(is_content));
        self.separator = separator;
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn line_of(&self, index: usize) -> usize {
        self.lines[index].number as usize
    }

    /// From the first row to the last.
    pub fn text(&self) -> &str {
        let ends = self.lines.first().zip(self.lines.last());
        ends.map_or("", |(first, last)| &self.source.text[first.span.start as usize..last.span.end as usize])
    }

    pub fn get(&self, index: usize) -> Row<'_> {
        let mut row = Row::default();
        Splitter::new(self).split(index, &mut row);
        row
    }

    pub fn iter(&self, indices: impl Iterator<Item = usize>) -> impl Iterator<Item = Row<'_>> {
        let mut splitter = Splitter::new(self);
        indices.map(move |index| {
            let mut row = Row::default();
            splitter.split(index, &mut row);
            row
        })
    }

    /// Looks at the first `count` rows in turn, allocating for none of them.
    pub fn visit(&self, count: usize, mut look: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let (mut splitter, mut row) = (Splitter::new(self), Row::default());
        (0..count).try_for_each(|index| {
            splitter.split(index, &mut row);
            look(&row)
        })
    }

    /// Enough rows, from all parts, to tell what the table is like.
    pub fn sample(&self) -> Rows {
        const SAMPLED_LINES: usize = 200;
        let lines = self.lines.iter().step_by(self.len() / SAMPLED_LINES + 1).filter(|line| !line.is_comment);
        Rows { source: Arc::clone(&self.source), separator: self.separator, lines: lines.cloned().collect() }
    }

    pub fn all(&self) -> Vec<Row<'_>> {
        self.iter(0..self.len()).collect()
    }

    /// Keeps the rows of these indices that are not comments.
    pub fn keep(&mut self, mut is_kept: impl FnMut(usize) -> bool) {
        let mut indices = 0..;
        self.lines.retain(|line| indices.next().is_some_and(&mut is_kept) && !line.is_comment);
    }

    /// Gives each value a row of its own, for a record that runs along the rows.
    pub fn unwrap_values(&mut self) -> Result<()> {
        let text = &self.source.text;
        let values = || {
            self.lines.iter().flat_map(|line| {
                let parts = line.of(text).split(|letter| is_padding(letter) || Some(letter) == self.separator.mark());
                let values = parts.flat_map(number::touching_numbers);
                values.map(|value| Line { span: span_of(value, text), ..line.clone() })
            })
        };
        check_room(&self.source, values().count())?;
        self.lines = values().collect();
        Ok(())
    }

    pub fn truncate(&mut self, count: usize) {
        self.lines.truncate(count);
    }

    pub fn error(&self, row: &Row, message: impl Into<String>) -> Error {
        let span = span_of(row.text, &self.source.text);
        Error::input(message).at(&Place::new(&self.source, span.start as usize..span.end as usize))
    }
}

impl Line {
    fn of<'a>(&self, text: &'a str) -> &'a str {
        &text[self.span.start as usize..self.span.end as usize]
    }
}

struct Splitter<'a> {
    rows: &'a Rows,
    /// For lines with quotes. It is slow to build.
    parser: Option<Box<csv_core::Reader>>,
    field: Vec<u8>,
}

impl<'a> Splitter<'a> {
    fn new(rows: &'a Rows) -> Splitter<'a> {
        Splitter { rows, parser: None, field: Vec::new() }
    }

    fn split(&mut self, index: usize, row: &mut Row<'a>) {
        let (line, separator) = (&self.rows.lines[index], self.rows.separator);
        let text = line.of(&self.rows.source.text);
        (row.line, row.text, row.is_comment) = (line.number as usize, text, line.is_comment);
        row.cells.clear();
        let bare = |cell: &'a str| Cow::Borrowed(cell.trim_matches(is_padding));
        match separator.mark() {
            None => row.cells.extend(text.split_whitespace().map(bare)),
            Some(mark) if separator != Separator::Cells && text.contains('"') && !has_open_quote(text) => {
                self.split_quoted(text, mark, &mut row.cells)
            }
            Some(mark) => row.cells.extend(text.split([mark]).map(bare)),
        }
        row.cells.truncate(row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(1, |last| last + 1));
    }

    fn split_quoted(&mut self, text: &str, mark: char, cells: &mut Vec<Cow<str>>) {
        let parser =
            self.parser.get_or_insert_with(|| Box::new(csv_core::ReaderBuilder::new().delimiter(mark as u8).build()));
        parser.reset();
        self.field.resize(text.len() + 1, 0);
        let (mut input, mut length) = (text.as_bytes(), 0);
        loop {
            let (outcome, read, written) = parser.read_field(input, &mut self.field[length..]);
            (input, length) = (&input[read..], length + written);
            match outcome {
                csv_core::ReadFieldResult::Field { .. } => {
                    let cell = String::from_utf8_lossy(&self.field[..std::mem::take(&mut length)]);
                    cells.push(cell.trim_matches(is_padding).replace('\n', " ").into());
                }
                csv_core::ReadFieldResult::InputEmpty => {}
                csv_core::ReadFieldResult::OutputFull | csv_core::ReadFieldResult::End => return,
            }
        }
    }
}
