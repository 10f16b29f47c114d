//! Which separator a text has.

use super::{Mark, Row, Rows, Separator, number};

const OF_TEXT: [Separator; 5] =
    [Separator::Tab, Separator::Semicolon, Separator::Comma, Separator::Bar, Separator::Spaces];

/// The separator under which the rows of a sample add up to the highest `score`, and that score.
fn best(rows: &Rows, score: impl Fn(&Row, Separator) -> f64) -> (Separator, f64) {
    let (mut sample, mut best) = (rows.sample(), (Separator::Comma, 0.0));
    for separator in OF_TEXT {
        sample.separator = separator;
        let total: f64 = sample.all().iter().map(|row| score(row, separator)).sum();
        // A later one must do clearly better: spaces would also split tabs, and would close up the gaps.
        if total > best.1 * 1.5 {
            best = (separator, total);
        }
    }
    best
}

/// The mark that splits the most rows.
pub(super) fn of_text(rows: &Rows) -> Separator {
    best(rows, |row, separator| f64::from(row.cells.len() >= 2 && separator != Separator::Spaces)).0
}

/// The separator that makes the most of the cells numbers.
pub(super) fn of_numbers(rows: &Rows, mark: Option<Mark>) -> Separator {
    let is_one_number = |row: &Row| mark == Some(Mark::Comma) && is_decimal_comma(row);
    let share_of_numbers = |row: &Row, separator| match row.numbers() {
        numbers if numbers < 2 || (separator == Separator::Comma && is_one_number(row)) => 0.0,
        numbers => numbers as f64 / row.filled() as f64,
    };
    let (of_columns, columns) = best(rows, share_of_numbers);
    let (of_one_column, lone_values) = best(rows, |row, _| f64::from(row.has_one_value()));
    let by_header = of_text(rows);
    let mut sample = rows.sample();
    sample.separator = by_header;
    if lone_values <= 2.0 * columns {
        of_columns
    } else if sample.all().iter().filter(|row| row.has_one_value()).count() as f64 >= lone_values {
        by_header
    } else {
        of_one_column
    }
}

/// Whether a whole line could be one number with a decimal comma.
pub(super) fn is_decimal_comma(row: &Row) -> bool {
    number::parse(row.text.trim(), Mark::Comma).is_some()
}
