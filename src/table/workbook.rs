//! A sheet of an .xlsx workbook as rows of cells.

use std::io::Cursor;
use std::sync::Arc;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::Row;
use crate::error::{Error, Result, Source};
use crate::input::Item;

/// Cells further right than this are not read, so that one stray cell cannot fill the memory with empty ones.
const MOST_COLUMNS: usize = 256;
const MOST_CELLS: usize = 20_000_000;

/// A zip archive, or Excel's older container, which is then refused by name.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The chosen sheet, or the only one with data: as text for errors to quote, as rows, and described.
pub(super) fn read(
    name: &str,
    bytes: Vec<u8>,
    choice: Option<Item>,
    is_text: bool,
) -> Result<(Arc<Source>, Vec<Row>, String)> {
    let unreadable = |cause: XlsxError| {
        Error::input(format!("cannot read {name} as an .xlsx workbook: {cause}"))
            .note("save it again as .xlsx or as CSV")
    };
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut names = workbook.sheet_names();
    if let Some(item) = choice {
        let index = match item.as_text() {
            Some(_) => item.choice(&names.iter().map(String::as_str).zip(0..).collect::<Vec<_>>())?,
            None => item.count(1..=names.len())? - 1,
        };
        names = vec![names.swap_remove(index)];
    }
    let mut sheets = Vec::new();
    for sheet in names {
        match read_sheet(&mut workbook, &sheet) {
            Ok(rows) if rows.iter().filter(|row| is_text || row.numbers() >= 2).count() >= 2 => {
                sheets.push((sheet, rows))
            }
            Ok(_) | Err(XlsxError::NotAWorksheet(_)) => {}
            Err(cause) => return Err(unreadable(cause)),
        }
    }
    if sheets.len() > 1 {
        let names: Vec<&str> = sheets.iter().map(|sheet| sheet.0.as_str()).collect();
        return Err(Error::input(format!("{name} has data on more than one sheet"))
            .note(format!("pick one with `sheet`: {}", names.join(", "))));
    }
    let (sheet, rows) = sheets.pop().unwrap_or_default();
    let (mut text, mut line) = (String::new(), 1);
    for row in &rows {
        text.push_str(&"\n".repeat(row.line.saturating_sub(line)));
        text.push_str(&row.cells.join(" | "));
        line = row.line;
    }
    Ok((Source::new(name, text), rows, format!("sheet \"{sheet}\"")))
}

fn read_sheet(workbook: &mut Xlsx<Cursor<Vec<u8>>>, sheet: &str) -> std::result::Result<Vec<Row>, XlsxError> {
    const MOST_ROWS: usize = 1 << 20;
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    let (mut lines, mut count): (Vec<(usize, Vec<String>)>, usize) = (Vec::new(), 0);
    while let Some(cell) = reader.next_cell()? {
        let (line, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
        let text = match cell.get_value() {
            DataRef::Empty => continue,
            // With an exponent, its point cannot be taken for a thousands separator.
            DataRef::Float(number) if number.fract() != 0.0 => format!("{number:e}"),
            DataRef::DateTime(_) => "a date or a clock time".to_owned(),
            other => calamine::Data::from(other.clone()).to_string().replace(['\r', '\n'], " "),
        };
        if lines.last().is_none_or(|last| last.0 != line) {
            lines.push((line, Vec::new()));
        }
        count += 1 + text.len() / 32;
        if let Some((_, cells)) = lines.last_mut().filter(|_| column < MOST_COLUMNS) {
            count += column.saturating_sub(cells.len());
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
        if count > MOST_CELLS || line > MOST_ROWS {
            return Err(XlsxError::Unexpected("the sheet has more than 20 million cells or 1,048,576 rows"));
        }
    }
    Ok(lines.into_iter().filter_map(|(line, cells)| Row::new(line, cells, false)).collect())
}
