//! Excel's `.xlsx`. calamine reads the cells; the hidden columns, which it passes over, are found here.

use std::io::Cursor;
use std::ops::ControlFlow::{Break, Continue};

use calamine::{Reader, XlsxError};
use quick_xml::events::Event;

use super::package::{Package, attribute};
use super::sheet::{is_percent_format, listed, shown};
use super::{Fault, Sheet, Workbook};

pub(super) struct Xlsx<'a> {
    book: calamine::Xlsx<Cursor<&'a [u8]>>,
    package: Package<'a>,
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8], package: Package<'a>) -> Result<Xlsx<'a>, Fault> {
        Ok(Xlsx { book: calamine::Xlsx::new(Cursor::new(bytes))?, package })
    }

    /// In a part, the attribute `wanted` of the element whose attribute `key` has a value.
    fn look_up(&mut self, part: &str, [key, value]: [&str; 2], wanted: &str) -> Result<String, Fault> {
        let mut found = None;
        self.package.scan(part, |event| {
            if let Event::Start(element) = event
                && attribute(&element, key).is_some_and(|own| own == value)
            {
                found = attribute(&element, wanted);
            }
            Ok(if found.is_some() { Break(()) } else { Continue(()) })
        })?;
        found.ok_or_else(|| format!("{part} does not list \"{value}\"").into())
    }

    fn hide_columns(&mut self, sheet: &mut Sheet) -> Result<(), Fault> {
        let relation = self.look_up("xl/workbook.xml", ["name", &sheet.name], "id")?;
        let target = self.look_up("xl/_rels/workbook.xml.rels", ["Id", &relation], "Target")?;
        let part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        self.package.scan(&part, |event| {
            let Event::Start(element) = event else { return Ok(Continue(())) };
            let index = |name: &str| attribute(&element, name)?.parse::<usize>().ok()?.checked_sub(1);
            let is_hidden = attribute(&element, "hidden").is_some_and(|flag| flag == "1" || flag == "true");
            match (element.local_name().as_ref(), index("min"), index("max")) {
                (b"sheetData", ..) => return Ok(Break(())),
                (b"col", Some(first), Some(last)) if is_hidden => sheet.hide(first..=last),
                _ => {}
            }
            Ok(Continue(()))
        })
    }
}

impl Workbook for Xlsx<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        listed(self.book.sheets_metadata())
    }

    fn fill(&mut self, _: usize, sheet: &mut Sheet) -> Result<(), Fault> {
        let mut reader = match self.book.worksheet_cells_reader(&sheet.name) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(()),
            reader => reader?,
        };
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let are_percent: Vec<bool> =
            formats.map(|format| format.is_some_and(|format| is_percent_format(&format.format_code))).collect();
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let (row, column) = cell.get_position();
            let text = shown(&cell.get_value().clone().into(), are_percent.get(style) == Some(&true));
            sheet.put(row as usize, column as usize, &text)?;
        }
        drop(reader);
        // Some writers lay their parts out otherwise. Their cells have been read, and all columns count as shown.
        let _ = self.hide_columns(sheet);
        Ok(())
    }
}
