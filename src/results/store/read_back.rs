//! Our own tables, read again: to resume a run, or to compare the cases of a sweep.

use std::path::Path;

use crate::error::{Error, Result};

/// Gives each row of a table of numbers that was written here to `take`, and then returns the header.
pub(crate) fn read_rows(path: &Path, mut take: impl FnMut(&[f64])) -> Result<Vec<String>> {
    let unreadable = |cause: csv::Error| Error::output(format!("cannot read {} back: {cause}", path.display()));
    let mut reader = csv::Reader::from_path(path).map_err(unreadable)?;
    let names = reader.headers().map_err(unreadable)?.iter().map(str::to_owned).collect();
    for row in reader.records() {
        let row: Vec<f64> = row.map_err(unreadable)?.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
        take(&row);
    }
    Ok(names)
}

/// The header and the columns of such a table. A very long one is thinned.
pub(crate) fn read_columns(path: &Path) -> Result<(Vec<String>, Vec<Vec<f64>>)> {
    const MOST_BYTES_KEPT: u64 = 1 << 26;
    let stride = 1 + path.metadata().map_or(0, |metadata| metadata.len() / MOST_BYTES_KEPT);
    let (mut columns, mut rows) = (vec![Vec::new()], 0u64);
    let names = read_rows(path, |row| {
        columns.resize(row.len(), Vec::new());
        if rows.is_multiple_of(stride) {
            columns.iter_mut().zip(row).for_each(|(column, &value)| column.push(value));
        }
        rows += 1;
    })?;
    columns.resize(names.len().max(1), Vec::new());
    Ok((names, columns))
}
