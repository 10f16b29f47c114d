//! Numbers as instruments, spreadsheets and people write them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::{Row, Table};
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

pub(super) fn parse(cell: &str, mark: Mark) -> Option<f64> {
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
    plain.parse().ok().filter(|value: &f64| value.abs() < 1e30)
}

pub(super) fn looks_numeric(cell: &str) -> bool {
    parse(cell, Mark::Point).or_else(|| parse(cell, Mark::Comma)).is_some()
}

/// What programs write where a number should be.
pub(super) fn means_missing(cell: &str) -> bool {
    ["nan", "na", "n/a", "inf", "null", "none"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

impl Table {
    /// The decimal mark of some columns. `1,234` can be read in two ways, so other cells must show which is meant.
    pub(super) fn decimal_mark(&self, rows: &[Row], columns: &[usize]) -> Result<Mark> {
        if let Some(mark) = self.mark {
            return Ok(mark);
        }
        // The first cell that only one mark can read, and the first with each character that both read differently.
        let (mut proofs, mut doubts, mut shows_grouping) = ([None; 2], [None; 2], false);
        for (row, cell) in rows.iter().flat_map(|row| columns.iter().map(move |&column| (row, row.cell(column)))) {
            let slot = match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
                (Some(_), None) => &mut proofs[0],
                (None, Some(_)) => &mut proofs[1],
                (Some(point), Some(comma)) if point != comma => &mut doubts[usize::from(cell.contains(','))],
                _ => continue,
            };
            slot.get_or_insert((row, cell));
            shows_grouping |= cell.matches([',', '.']).count() > 1;
        }
        let unclear = |(row, cell): (&Row, &str)| {
            self.error(
                row,
                format!("\"{cell}\" on line {} could have a decimal mark or a thousands separator", row.line),
            )
            .note("say which is the decimal mark, with decimal = \".\" or decimal = \",\" beside `file`")
        };
        match (proofs, doubts) {
            ([Some((_, point)), Some((row, comma))], _) => Err(self
                .error(
                    row,
                    format!(
                        "\"{comma}\" on line {} has a decimal comma, but \"{point}\" has a decimal point",
                        row.line
                    ),
                )
                .note("use one decimal mark throughout the file")),
            ([Some(_), None], [_, Some(doubt)]) | ([None, Some(_)], [Some(doubt), _]) if !shows_grouping => {
                Err(unclear(doubt))
            }
            ([None, Some(_)], _) => Ok(Mark::Comma),
            ([None, None], [None, Some(_)]) if self.prefers_comma => Ok(Mark::Comma),
            ([None, None], [_, Some(doubt)]) => Err(unclear(doubt)),
            ([None, None], [Some(doubt), None]) if self.prefers_comma => Err(unclear(doubt)),
            _ => Ok(Mark::Point),
        }
    }
}
