//! Readings against time, in memory.

use std::io::Write;

use crate::element::Point;
use crate::model::Filter;

/// Room is set aside for this many numbers at most, so that a step allocates nothing in any but a very long run.
const MOST_RESERVED: usize = 1 << 24;

/// Named columns in SI, with a row for the initial state and one for each step. The first column is `time`.
///
/// A gauge's `filter` looks ahead in time, so it is applied only once the last step has been taken.
#[derive(Clone, Debug)]
pub struct History {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
    latest: Vec<f64>,
    /// It keeps one row in this many.
    stride: usize,
    /// The rows that it has been given.
    given: usize,
}

/// A time without the last digit's noise, so that three steps of 0.06 ms are 0.00018 s.
pub(crate) fn tidy_time(time: f64) -> f64 {
    let mut text = std::io::Cursor::new([0; 32]);
    let written = write!(text, "{time:.14e}")
        .ok()
        .and_then(|()| std::str::from_utf8(&text.get_ref()[..text.position() as usize]).ok());
    written.and_then(|text| text.parse().ok()).unwrap_or(time)
}

impl History {
    /// For a run of so many `rows`. If that is more than `most_numbers`, it keeps evenly spaced ones and the latest.
    pub(crate) fn new(names: Vec<String>, rows: usize, most_numbers: usize) -> History {
        let stride = rows.saturating_mul(names.len()).div_ceil(most_numbers).max(1);
        let room = (rows / stride + 2).min(MOST_RESERVED / names.len());
        let columns = names.iter().map(|_| Vec::with_capacity(room)).collect();
        History { latest: Vec::with_capacity(names.len()), names, columns, stride, given: 0 }
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = f64>) {
        self.latest.clear();
        self.latest.extend(row);
        let replaces_last = self.given > 0 && !(self.given - 1).is_multiple_of(self.stride);
        for (column, &value) in self.columns.iter_mut().zip(&self.latest) {
            column.truncate(column.len() - usize::from(replaces_last));
            column.push(value);
        }
        self.given += 1;
    }

    pub(crate) fn clear(&mut self) {
        self.columns.iter_mut().for_each(Vec::clear);
        self.given = 0;
    }

    /// Drops all but its first columns.
    pub(crate) fn keep_columns(&mut self, count: usize) {
        self.names.truncate(count);
        self.columns.truncate(count);
    }

    /// Changes some columns, but not what [`latest`](History::latest) gives.
    pub(crate) fn filter(&mut self, filters: &[(String, Filter)]) {
        for (name, filter) in filters {
            let Some(index) = self.names.iter().position(|known| known == name) else { continue };
            let mut points: Vec<Point> =
                self.times().iter().zip(&self.columns[index]).map(|(&time, &value)| [time, value]).collect();
            filter.apply(&mut points);
            self.columns[index].iter_mut().zip(points).for_each(|(value, point)| *value = point[1]);
        }
    }

    pub(crate) fn times(&self) -> &[f64] {
        &self.columns[0]
    }

    pub(crate) fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// The names of the columns, such as `"crown.uy"`.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The values so far under one name.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.names.iter().position(|known| known == name).map(|index| &self.columns[index][..])
    }

    /// The last row before any filter, in the order of [`names`](History::names).
    pub fn latest(&self) -> &[f64] {
        &self.latest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_evenly_spaced_rows_and_the_latest() {
        let mut history = History::new(vec!["time".into()], 12, 3);
        (0..11).for_each(|row| history.push([f64::from(row)]));
        assert_eq!(history.column("time").unwrap(), [0.0, 4.0, 8.0, 10.0]);
    }
}
