//! OpenDocument's `.ods`. calamine would lose which cells are in per cent and which columns are hidden.

use std::ops::ControlFlow::{Break, Continue};

use quick_xml::events::{BytesStart, Event};

use super::package::{Package, attribute};
use super::sheet::{MOST_COLUMNS, MOST_ROWS, shown_number, shown_time};
use super::{Fault, Sheet, Workbook};

pub(super) const CONTENT: &str = "content.xml";

pub(super) struct Ods<'a> {
    package: Package<'a>,
    names: Vec<String>,
}

impl<'a> Ods<'a> {
    pub fn open(mut package: Package<'a>) -> Result<Ods<'a>, Fault> {
        let mut names = Vec::new();
        package.scan(CONTENT, |event| {
            if let Event::Start(element) = event
                && element.local_name().as_ref() == b"table"
            {
                names.push(attribute(&element, "name").unwrap_or_default());
            }
            Ok(Continue(()))
        })?;
        Ok(Ods { package, names })
    }
}

impl Workbook for Ods<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        self.names.iter().map(|name| (name.clone(), true)).collect()
    }

    fn fill(&mut self, index: usize, sheet: &mut Sheet) -> Result<(), Fault> {
        let (mut tables, mut reader) = (0, SheetReader::default());
        self.package.scan(CONTENT, |event| {
            match event {
                Event::Start(element) if element.local_name().as_ref() == b"table" => tables += 1,
                _ if tables <= index => {}
                Event::End(element) if element.local_name().as_ref() == b"table" => return Ok(Break(())),
                Event::Start(element) => reader.open(&element, sheet),
                Event::Text(text) => reader.add_text(&text.unescape()?),
                Event::End(element) => reader.close(element.local_name().as_ref(), sheet)?,
                _ => {}
            }
            Ok(Continue(()))
        })
    }
}

/// Equal neighbours are written once, with their count.
#[derive(Default)]
struct SheetReader {
    described_columns: usize,
    row: usize,
    equal_rows: usize,
    column: usize,
    equal_cells: usize,
    /// Those of the present row that are not empty, with their columns.
    cells: Vec<(usize, String)>,
    text: String,
    /// The present cell has no number, so its paragraphs are its content.
    is_text: bool,
    is_in_paragraph: bool,
    is_in_note: bool,
}

impl SheetReader {
    fn open(&mut self, element: &BytesStart, sheet: &mut Sheet) {
        let count = |name: &str| {
            attribute(element, name).and_then(|text| text.parse().ok()).unwrap_or(1).clamp(1, 2 * MOST_ROWS)
        };
        match element.local_name().as_ref() {
            b"table-column" => {
                let first = self.described_columns;
                self.described_columns += count("number-columns-repeated");
                if attribute(element, "visibility").is_some_and(|visibility| visibility != "visible") {
                    sheet.hide(first..=self.described_columns - 1);
                }
            }
            b"table-row" => (self.equal_rows, self.column) = (count("number-rows-repeated"), 0),
            b"table-cell" | b"covered-table-cell" => {
                let value = value_of(element);
                (self.equal_cells, self.is_text) = (count("number-columns-repeated"), value.is_none());
                self.text = value.unwrap_or_default();
            }
            b"annotation" => self.is_in_note = true,
            b"p" => {
                self.is_in_paragraph = true;
                self.add_text(" ");
            }
            b"s" | b"tab" | b"line-break" => self.add_text(" "),
            _ => {}
        }
    }

    fn add_text(&mut self, text: &str) {
        const LONGEST_CELL: usize = 32_767;
        if self.is_text && self.is_in_paragraph && !self.is_in_note && self.text.len() < LONGEST_CELL {
            self.text.push_str(text);
        }
    }

    fn close(&mut self, name: &[u8], sheet: &mut Sheet) -> Result<(), Fault> {
        match name {
            b"annotation" => self.is_in_note = false,
            b"p" => self.is_in_paragraph = false,
            b"table-cell" | b"covered-table-cell" => {
                let (text, room) = (self.text.trim(), (MOST_COLUMNS + 1).saturating_sub(self.cells.len()));
                let columns = (self.column..).take(if text.is_empty() { 0 } else { self.equal_cells.min(room) });
                self.cells.extend(columns.map(|column| (column, text.to_owned())));
                self.column += self.equal_cells;
            }
            b"table-row" => {
                for row in (self.row..).take(if self.cells.is_empty() { 0 } else { self.equal_rows }) {
                    self.cells.iter().try_for_each(|(column, text)| sheet.put(row, *column, text))?;
                }
                self.cells.clear();
                self.row += self.equal_rows;
            }
            _ => {}
        }
        Ok(())
    }
}

/// What a cell shows, unless that is its text. A formula's error is text.
fn value_of(cell: &BytesStart) -> Option<String> {
    let is_error = cell.attributes().flatten().any(|attribute| attribute.value.as_ref() == b"error");
    match attribute(cell, "value-type").filter(|_| !is_error)?.as_str() {
        kind @ ("float" | "currency" | "percentage") => {
            Some(shown_number(attribute(cell, "value")?.parse().ok()?, kind == "percentage"))
        }
        "time" => Some(shown_time(duration(&attribute(cell, "time-value")?)?)),
        "date" => attribute(cell, "date-value"),
        "boolean" => attribute(cell, "boolean-value"),
        _ => None,
    }
}

/// `PT01H02M03.5S`, in seconds.
fn duration(text: &str) -> Option<f64> {
    let (mut rest, mut seconds) = (text.strip_prefix("PT")?, 0.0);
    for (letter, size) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((number, after)) = rest.split_once(letter) {
            seconds += size * number.parse::<f64>().ok()?;
            rest = after;
        }
    }
    Some(seconds)
}
