//! CSV files of text, written at once.

use std::path::Path;

use super::files::write_whole;
use crate::error::Result;
use crate::results::markup::as_text;

/// Writes a small table whose cells may be text.
pub(crate) fn write_text_table(path: &Path, rows: &[Vec<String>]) -> Result<()> {
    write_whole(path, |file| {
        let mut writer = csv::Writer::from_writer(file);
        rows.iter().try_for_each(|row| writer.write_record(row.iter().map(|cell| as_text(cell))))?;
        writer.flush()
    })
}
