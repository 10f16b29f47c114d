//! A table of numbers that grows by whole rows.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::folder::write_whole;
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 15;

/// A slow run still shows its rows this soon.
const LONGEST_DELAY: Duration = Duration::from_millis(500);

/// Text for a cell, which a spreadsheet will not take for a formula.
pub(super) fn as_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// Writes a small table whose cells may be text.
pub(crate) fn write_text_table(path: &Path, rows: &[Vec<String>]) -> Result<()> {
    write_whole(path, |file| {
        let mut writer = csv::Writer::from_writer(file);
        rows.iter().try_for_each(|row| writer.write_record(row.iter().map(|cell| as_text(cell))))?;
        writer.flush()
    })
}

pub(crate) struct CsvFile {
    path: PathBuf,
    file: File,
    /// The length of the file, which ends with a whole row.
    length: u64,
    pending: Vec<u8>,
    flushed: Instant,
}

impl CsvFile {
    pub fn create(path: PathBuf, columns: impl IntoIterator<Item = impl AsRef<str>>) -> Result<CsvFile> {
        /// The longest that a number is written, with its comma.
        const LONGEST_CELL: usize = 25;
        let columns: Vec<String> = columns.into_iter().map(|column| as_text(column.as_ref())).collect();
        let mut header = csv::Writer::from_writer(Vec::with_capacity(BUFFER_BYTES + LONGEST_CELL * columns.len()));
        header.write_record(&columns).map_err(|cause| Error::cannot_write(&path, cause))?;
        let pending = header.into_inner().map_err(|cause| Error::cannot_write(&path, cause))?;
        let file = File::create(&path).map_err(|cause| Error::cannot_write(&path, cause))?;
        let mut table = CsvFile { path, file, length: 0, pending, flushed: Instant::now() };
        table.flush()?;
        Ok(table)
    }

    pub fn write_all(
        path: PathBuf,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = f64>>,
    ) -> Result<()> {
        let mut file = CsvFile::create(path, columns)?;
        rows.into_iter().try_for_each(|row| file.write_row(row))?;
        file.flush()
    }

    /// Numbers are written with the fewest digits that read back exactly. NaN stands for an empty cell.
    pub fn write_row(&mut self, values: impl IntoIterator<Item = f64>) -> Result<()> {
        let mut digits = ryu::Buffer::new();
        for value in values {
            if !value.is_nan() {
                // Adding zero turns −0 into 0.
                let text = digits.format(value + 0.0);
                self.pending.extend(text.strip_suffix(".0").unwrap_or(text).as_bytes());
            }
            self.pending.push(b',');
        }
        self.pending.pop();
        self.pending.push(b'\n');
        if self.pending.len() >= BUFFER_BYTES || self.flushed.elapsed() > LONGEST_DELAY { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        if let Err(cause) = self.file.write_all(&self.pending) {
            // Half a row would read as a wrong number. The first error is the one to report.
            let _ = self
                .file
                .set_len(self.length)
                .and_then(|()| std::io::Seek::seek(&mut self.file, std::io::SeekFrom::End(0)));
            return Err(Error::cannot_write(&self.path, cause));
        }
        self.length += self.pending.len() as u64;
        self.pending.clear();
        self.flushed = Instant::now();
        Ok(())
    }
}
