//! A table of numbers that grows by whole rows.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use crate::archive::sections::Extent;
use crate::error::{Error, Result};
use crate::results::markup::as_text;

const BUFFER_BYTES: usize = 1 << 15;

/// A slow run still shows its rows this soon.
const LONGEST_DELAY: Duration = Duration::from_millis(500);

/// The length and the hash to go on from, if a table still starts as it did at a checkpoint.
pub(crate) fn verify(path: &Path, extent: &Extent) -> Option<(u64, Sha256)> {
    let hash = Sha256::new_with_prefix(std::fs::read(path).ok()?.get(..extent.length)?);
    (hash.clone().finalize()[..] == extent.digest).then_some((extent.length as u64, hash))
}

pub(crate) struct CsvFile {
    path: PathBuf,
    file: File,
    /// The length of the file, which ends with a whole row.
    length: u64,
    hash: Sha256,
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
        let mut table = CsvFile { path, file, length: 0, hash: Sha256::new(), pending, flushed: Instant::now() };
        table.flush()?;
        Ok(table)
    }

    /// Opens a table, and drops whatever follows its first `length` bytes.
    pub(crate) fn resume(path: PathBuf, (length, hash): (u64, Sha256)) -> Result<CsvFile> {
        let file = File::options().write(true).open(&path).map_err(|cause| Error::cannot_write(&path, cause))?;
        let mut table = CsvFile {
            path,
            file,
            length,
            hash,
            pending: Vec::with_capacity(2 * BUFFER_BYTES),
            flushed: Instant::now(),
        };
        table.cut_back().map_err(|cause| Error::cannot_write(&table.path, cause))?;
        Ok(table)
    }

    fn cut_back(&mut self) -> std::io::Result<()> {
        self.file.set_len(self.length)?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }

    /// Puts the rows so far on the disk, for a checkpoint to rely on.
    pub(crate) fn sync(&mut self) -> Result<()> {
        self.flush()?;
        super::files::sync(&self.file).map_err(|cause| Error::cannot_write(&self.path, cause))
    }

    /// Writes out the rows so far, and says what the file then holds.
    pub(crate) fn extent(&mut self) -> Result<Extent> {
        self.flush()?;
        Ok(Extent { length: self.length as usize, digest: self.hash.clone().finalize().into() })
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
            let _ = self.cut_back();
            return Err(Error::cannot_write(&self.path, cause));
        }
        self.length += self.pending.len() as u64;
        self.hash.update(&self.pending);
        self.pending.clear();
        self.flushed = Instant::now();
        Ok(())
    }
}
