//! Our own tables, read again for a report.

use std::path::Path;

use crate::error::{Error, Result};

/// The header and the columns of a table of numbers that was written here. A very long one is thinned.
pub(crate) fn read_columns(path: &Path) -> Result<(Vec<String>, Vec<Vec<f64>>)> {
    const MOST_BYTES_KEPT: u64 = 1 << 26;
    let unreadable = |cause: csv::Error| Error::output(format!("cannot read {} back: {cause}", path.display()));
    let mut reader = csv::Reader::from_path(path).map_err(unreadable)?;
    let names: Vec<String> = reader.headers().map_err(unreadable)?.iter().map(str::to_owned).collect();
    let mut columns = vec![Vec::new(); names.len().max(1)];
    for row in
        reader.records().step_by(1 + path.metadata().map_or(0, |metadata| metadata.len() / MOST_BYTES_KEPT) as usize)
    {
        columns
            .iter_mut()
            .zip(&row.map_err(unreadable)?)
            .for_each(|(column, cell)| column.push(cell.parse().unwrap_or(f64::NAN)));
    }
    Ok((names, columns))
}
