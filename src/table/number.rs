//! Numbers as instruments, spreadsheets and people write them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::{Separator, Table};
use crate::error::Result;

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// Itself, and the mark that groups thousands beside it.
    fn characters(self) -> (char, char) {
        match self {
            Mark::Point => ('.', ','),
            Mark::Comma => (',', '.'),
        }
    }
}

/// A number as a program writes it, with nothing but a point and an exponent.
pub(super) fn parse_plain(cell: &str) -> Option<f64> {
    cell.parse().ok().filter(|value: &f64| value.abs() < 1e30)
}

pub(super) fn parse(cell: &str, mark: Mark) -> Option<f64> {
    let quick = match mark {
        Mark::Point => parse_plain(cell),
        Mark::Comma if cell.contains('.') => None,
        Mark::Comma => parse_plain(&cell.replace(',', ".")),
    };
    quick.or_else(|| parse_any(cell, mark))
}

fn parse_any(cell: &str, mark: Mark) -> Option<f64> {
    let cell: Cow<str> = if cell.is_ascii() {
        cell.into()
    } else {
        cell.nfkc().collect::<String>().replace(['−', '–'], "-").replace('’', "'").into()
    };
    if !cell.bytes().all(|byte| byte.is_ascii_digit() || b"+-.,eEdD' ".contains(&byte)) {
        return None;
    }
    let (decimal, grouping) = mark.characters();
    let end = cell.find([decimal, 'e', 'E', 'd', 'D']).unwrap_or(cell.len());
    let (whole, rest) = cell.split_at(end);
    let mut groups = whole.trim_start_matches(['+', '-']).split([grouping, ' ', '\'']).peekable();
    let first = groups.next()?;
    let is_grouped = groups.peek().is_some();
    if is_grouped
        && !((1..=3).contains(&first.len()) && !first.starts_with('0') && groups.all(|group| group.len() == 3))
    {
        return None;
    }
    if rest.contains(grouping) {
        return None;
    }
    let plain = whole.replace([grouping, ' ', '\''], "") + &rest.replace(decimal, ".").replace(['d', 'D'], "e");
    parse_plain(&plain)
}

/// The number of a cell such as `1.00%`.
pub(super) fn without_percent(cell: &str) -> Option<&str> {
    cell.strip_suffix(['%', '％']).map(str::trim_end)
}

/// The numbers of a word in fixed widths, where a minus sign may be all that parts them: `-.12E-02-.34E-02`.
pub(super) fn touching_numbers(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let starts_next = |pair: &[u8]| pair[0].is_ascii_digit() && pair[1] == b'-';
        let (number, rest) =
            word.split_at(word.as_bytes().windows(2).position(starts_next).map_or(word.len(), |end| end + 1));
        word = rest;
        Some(number).filter(|number| !number.is_empty())
    })
}

pub(super) fn looks_numeric(cell: &str) -> bool {
    let cell = without_percent(cell).unwrap_or(cell);
    parse(cell, Mark::Point).or_else(|| parse(cell, Mark::Comma)).is_some()
}

/// What programs write where a number should be.
pub(super) fn means_missing(cell: &str) -> bool {
    let words = ["nan", "na", "n/a", "inf", "null", "none", "over", "overflow", "ovf", "error", "burnout"];
    let is_code =
        cell.starts_with('#') || cell.starts_with("Err:") || cell.starts_with("***") || cell.starts_with("+++");
    is_code || words.iter().any(|word| cell.trim_start_matches(['+', '-']).eq_ignore_ascii_case(word))
}

impl Table {
    /// The decimal mark of some columns. `1,234` can be read in two ways, so other cells must show which is meant.
    pub(super) fn decimal_mark(&self, count: usize, columns: &[usize]) -> Result<Mark> {
        if let Some(mark) = self.mark {
            return Ok(mark);
        }
        // The first cell that only one mark can read, and the first with each character that both read differently.
        // Each is given by the index of its row and its column.
        let (mut proofs, mut doubts, mut shows_grouping) = ([None; 2], [None; 2], false);
        let mut index = 0;
        self.rows.visit(count, |row| {
            for &column in columns {
                let cell = without_percent(row.cell(column)).unwrap_or(row.cell(column));
                let has_two_marks = cell.bytes().filter(|byte| b",.".contains(byte)).count() > 1;
                let is_proven = proofs[usize::from(cell.contains(','))].is_some();
                if is_proven && !has_two_marks && cell.is_ascii() {
                    continue;
                }
                let slot = match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
                    (Some(_), None) => &mut proofs[0],
                    (None, Some(_)) => &mut proofs[1],
                    (Some(point), Some(comma)) if point != comma => &mut doubts[usize::from(cell.contains(','))],
                    _ => continue,
                };
                slot.get_or_insert((index, column));
                shows_grouping |= has_two_marks;
            }
            index += 1;
            Ok(())
        })?;
        let prefers_comma = self.rows.separator == Separator::Semicolon;
        let unclear = |(index, column): (usize, usize)| {
            let row = self.rows.get(index);
            let message = format!(
                "\"{}\" on line {} could have a decimal mark or a thousands separator",
                row.cell(column),
                row.line
            );
            self.rows
                .error(&row, message)
                .note("say which is the decimal mark, with decimal = \".\" or decimal = \",\" beside `file`")
        };
        match (proofs, doubts) {
            ([Some(point), Some(comma)], _) => {
                let (other, row) = (self.rows.get(point.0), self.rows.get(comma.0));
                let (point, comma) = (other.cell(point.1), row.cell(comma.1));
                let message = format!(
                    "\"{comma}\" on line {} has a decimal comma, but \"{point}\" has a decimal point",
                    row.line
                );
                Err(self.rows.error(&row, message).note("use one decimal mark throughout the file"))
            }
            ([Some(_), None], [_, Some(doubt)]) | ([None, Some(_)], [Some(doubt), _]) if !shows_grouping => {
                Err(unclear(doubt))
            }
            ([None, Some(_)], _) => Ok(Mark::Comma),
            ([None, None], [None, Some(_)]) if prefers_comma => Ok(Mark::Comma),
            ([None, None], [_, Some(doubt)]) => Err(unclear(doubt)),
            ([None, None], [Some(doubt), None]) if prefers_comma => Err(unclear(doubt)),
            _ => Ok(Mark::Point),
        }
    }
}
