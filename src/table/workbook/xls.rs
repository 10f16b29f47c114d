//! Excel's older `.xls`. calamine reads the cells; the formats in per cent and the hidden columns, which it passes
//! over, are found here in the records of the file ([MS-XLS], section 2.4).

use std::collections::HashSet;
use std::io::{Cursor, Read};

use calamine::Reader;

use super::sheet::{is_percent_format, listed, shown};
use super::{Fault, Sheet, Workbook};

const FORMULA: usize = 0x0006;
const END_OF_SHEET: usize = 0x000a;
const COLUMN_INFO: usize = 0x007d;
const BOUND_SHEET: usize = 0x0085;
const MULTIPLE_RK: usize = 0x00bd;
const CELL_STYLE: usize = 0x00e0;
const NUMBER: usize = 0x0203;
const RK: usize = 0x027e;
const FORMAT: usize = 0x041e;
/// `0%` and `0.00%`.
const BUILT_IN_PERCENT_FORMATS: [usize; 2] = [9, 10];

pub(super) struct Xls<'a> {
    book: calamine::Xls<Cursor<&'a [u8]>>,
    stream: Vec<u8>,
    /// Where each sheet starts in the stream.
    starts: Vec<usize>,
    /// For each style.
    are_percent: Vec<bool>,
}

/// The two bytes at an offset, or 0 in a record that is too short.
fn word(data: &[u8], offset: usize) -> usize {
    data.get(offset..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u16::from_le_bytes(bytes).into())
}

/// The type and the data of each record, up to the end of a sheet or of the workbook's own records.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let (record, rest) = stream.split_at_checked(4 + word(stream, 2))?;
        stream = rest;
        Some((word(record, 0), &record[4..])).filter(|record| record.0 != END_OF_SHEET)
    })
}

impl<'a> Xls<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Xls<'a>, Fault> {
        /// calamine holds every cell of every sheet.
        const BYTES_PER_BYTE: f64 = 12.0;
        crate::machine::check_room("the workbook", BYTES_PER_BYTE * bytes.len() as f64)?;
        let book = calamine::Xls::new(Cursor::new(bytes))?;
        let (mut container, mut stream) = (cfb::CompoundFile::open(Cursor::new(bytes))?, Vec::new());
        let name = if container.is_stream("Workbook") { "Workbook" } else { "Book" };
        container.open_stream(name)?.read_to_end(&mut stream)?;
        let of_type = |wanted: usize| records(&stream).filter(move |record| record.0 == wanted).map(|record| record.1);
        // Only the ASCII of a format matters, so its encoding does not. It follows its number and its length.
        let code = |data: &[u8]| {
            data.iter().skip(3).filter(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect::<String>()
        };
        let own = of_type(FORMAT).filter(|data| is_percent_format(&code(data))).map(|data| word(data, 0));
        let formats: HashSet<usize> = own.chain(BUILT_IN_PERCENT_FORMATS).collect();
        let are_percent = of_type(CELL_STYLE).map(|data| formats.contains(&word(data, 2))).collect();
        let starts = of_type(BOUND_SHEET).map(|data| word(data, 0) + (word(data, 2) << 16)).collect();
        Ok(Xls { book, stream, starts, are_percent })
    }
}

impl Workbook for Xls<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        listed(self.book.sheets_metadata())
    }

    fn fill(&mut self, index: usize, sheet: &mut Sheet) -> Result<(), Fault> {
        let mut percent_cells = HashSet::new();
        let own = self.starts.get(index).and_then(|&start| self.stream.get(start..)).unwrap_or_default();
        for (kind, data) in records(own) {
            let count = match kind {
                NUMBER | RK | FORMULA => 1,
                MULTIPLE_RK => data.len().saturating_sub(6) / 6,
                _ => 0,
            };
            let in_percent = (0..count).filter(|cell| self.are_percent.get(word(data, 4 + 6 * cell)) == Some(&true));
            percent_cells.extend(in_percent.map(|cell| (word(data, 0), word(data, 2) + cell)));
            if kind == COLUMN_INFO && word(data, 8) & 1 == 1 {
                sheet.hide(word(data, 0)..=word(data, 2));
            }
        }
        let cells = self.book.worksheet_range(&sheet.name)?;
        let (top, left) = cells.start().unwrap_or_default();
        for (row, column, value) in cells.used_cells() {
            let (row, column) = (top as usize + row, left as usize + column);
            sheet.put(row, column, &shown(value, percent_cells.contains(&(row, column))))?;
        }
        Ok(())
    }
}
