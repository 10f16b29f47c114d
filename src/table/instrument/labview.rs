//! LabVIEW's measurement files, `.lvm`.
//!
//! A header for the file is followed by segments. Each may have a header, whose settings stand in the columns of their
//! channels, and then a row of names that starts with `X_Value`. That column is empty if `X_Columns` is `No`.

use super::{Header, Recognised, cell, setting, settings};
use crate::error::Result;
use crate::table::{Heading, Mark, Row, Rows, Separator};

const SIGNATURE: &str = "LabVIEW Measurement";
const NAMES: &str = "X_Value";

pub(in crate::table) fn separator(text: &str) -> Option<Separator> {
    let (_, rest) = text.trim_start().strip_prefix(SIGNATURE)?.split_once(NAMES)?;
    [Separator::Tab, Separator::Comma, Separator::Semicolon]
        .into_iter()
        .find(|separator| separator.mark() == rest.chars().next())
}

fn row_of(rows: &[Row], key: &str) -> Vec<String> {
    rows.iter().rfind(|row| row.cell(0) == key).map(Row::texts).unwrap_or_default()
}

pub(super) fn read(rows: &Rows, head: &[Row]) -> Result<Option<Recognised>> {
    let names_at = head.iter().position(|row| row.cell(0) == NAMES);
    let Some(names_at) = names_at.filter(|_| head[..].iter().any(|row| row.cell(0) == SIGNATURE)) else {
        return Ok(None);
    };
    let (above, names) = (&head[..names_at], head[names_at].texts());
    let [units, dimensions, x_units, intervals, starts] =
        ["Y_Unit_Label", "X_Dimension", "X_Unit_Label", "Delta_X", "X0"].map(|key| row_of(above, key));
    // Where every channel has a time of its own, its settings stand above that.
    let has_own_times = names.iter().filter(|name| *name == NAMES).count() > 1;
    let place = |column: usize| {
        if has_own_times && column > 0 && cell(&units, column).is_empty() { column - 1 } else { column }
    };
    let time_unit = match (cell(&x_units, 1), cell(&dimensions, 1)) {
        ("", "Frequency") => "Hz",
        ("", _) => "s",
        (unit, _) => unit,
    };
    let heading = |(column, name): (usize, &String)| match name.as_str() {
        NAMES => Heading::of_time(name, time_unit),
        "Comment" => Heading::new(name, ""),
        _ => Heading::under_header(name, cell(&units, place(column))),
    };
    let size = Heading::of_time("", time_unit).seconds();
    let in_seconds = |cells: &[String]| settings(cells).into_iter().map(|number| Some(number? * size?)).collect();
    let header = Header {
        intervals: in_seconds(&intervals),
        starts: in_seconds(&starts),
        lacks_times: head.get(names_at + 1).is_some_and(|row| row.cell(0).is_empty()),
        ..Header::of("LabVIEW")
    };
    let mark = match cell(&row_of(above, "Decimal_Separator"), 1) {
        "," => Some(Mark::Comma),
        "." => Some(Mark::Point),
        _ => None,
    };
    let skipped = later_headers(rows, above, names_at + 1, header.lacks_times)?;
    let headings = names.iter().enumerate().map(heading).collect();
    Ok(Some(Recognised { header, headings, mark, start: names_at + 1, skipped, ..Recognised::default() }))
}

/// The rows of the headers of later segments, each of which must go on from the one before.
fn later_headers(rows: &Rows, first: &[Row], start: usize, lacks_times: bool) -> Result<Vec<std::ops::Range<usize>>> {
    let (mut skipped, mut header, mut samples) = (Vec::new(), Vec::new(), 0);
    if rows.text().matches(NAMES).count() == rows.get(start - 1).text.matches(NAMES).count() {
        return Ok(skipped);
    }
    let number = |rows: &[Row], key: &str| setting(cell(&row_of(rows, key), 1));
    for (index, row) in (start..).zip(rows.iter(start..rows.len())) {
        if row.cell(0) != NAMES {
            if header.is_empty() && !row.cell(0).starts_with(|letter: char| letter.is_alphabetic() || letter == '*') {
                samples += 1;
            } else {
                header.push(row);
            }
            continue;
        }
        let is_same = |key: &str| row_of(&header, key).is_empty() || row_of(&header, key) == row_of(first, key);
        let goes_on = || {
            let (interval, elapsed) = (number(first, "Delta_X")?, number(&header, "X0")? - number(first, "X0")?);
            Some((elapsed / interval - f64::from(samples)).abs() < 0.5 + 1e-3 * f64::from(samples))
        };
        let is_joined = !lacks_times || header.is_empty() || (is_same("Delta_X") && goes_on() == Some(true));
        if !is_joined || !is_same("Y_Unit_Label") || row.cells != rows.get(start - 1).cells {
            let message = format!("the segment that starts after line {} does not go on from the one before", row.line);
            return Err(rows.error(&row, message).note("save the segment that you mean in a file of its own"));
        }
        skipped.push(index - header.len()..index + 1);
        header.clear();
    }
    Ok(skipped)
}
