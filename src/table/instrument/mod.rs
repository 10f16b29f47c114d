//! What instruments write above their data: the names and the units of the channels, and when they were sampled.

mod keyed;
pub(super) mod labview;
mod rigol;
mod strong_motion;

use super::{Heading, Mark, Row, Rows, number};
use crate::error::Result;
use crate::numeric::signed_peak;

#[derive(Default)]
pub(super) struct Header {
    pub instrument: Option<&'static str>,
    /// In seconds, for each column; or one for all.
    intervals: Vec<Option<f64>>,
    starts: Vec<Option<f64>>,
    /// No column holds the time.
    pub lacks_times: bool,
    /// The column in the place of the time counts intervals from the start.
    pub counts_samples: bool,
    /// A line above the data is split by commas too, so they are no decimal marks.
    pub has_commas: bool,
    /// Columns that hold settings, beside the data.
    pub settings_columns: Vec<usize>,
    counts: Option<strong_motion::Counts>,
}

/// A file whose instrument is known.
#[derive(Default)]
pub(super) struct Recognised {
    pub header: Header,
    pub headings: Vec<Heading>,
    pub mark: Option<Mark>,
    /// The index of the first row of data.
    pub start: usize,
    /// Rows below that which are not data.
    pub skipped: Vec<std::ops::Range<usize>>,
    /// The samples run along the rows.
    pub is_wrapped: bool,
    /// How many samples it says there are.
    pub count: Option<usize>,
}

/// `head` is the first of the `rows`.
pub(super) fn recognise(rows: &Rows, head: &[Row]) -> Result<Option<Recognised>> {
    if let Some(found) = labview::read(rows, head)? {
        return Ok(Some(found));
    }
    if let Some(found) = strong_motion::read(rows, head)? {
        return Ok(Some(found));
    }
    Ok(rigol::read(head).or_else(|| keyed::read(head)))
}

impl Header {
    fn of(instrument: &'static str) -> Header {
        Header { instrument: Some(instrument), has_commas: true, ..Header::default() }
    }

    pub fn interval(&self, column: usize) -> Option<f64> {
        of_column(&self.intervals, column).filter(|&interval| interval > 0.0 && interval.is_finite())
    }

    pub fn start(&self, column: usize) -> f64 {
        of_column(&self.starts, column).unwrap_or(0.0)
    }

    /// Turns a recorder's counts into the heading's unit, and says what else was done to them.
    pub fn convert(&self, values: &mut [f64]) -> &'static str {
        let Some(counts) = &self.counts else { return "" };
        values.iter_mut().for_each(|value| *value *= counts.size);
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let miss = |zero: f64| Some((signed_peak(values.iter().map(|value| value - zero)).abs() - counts.peak?).abs());
        // The counts have an offset, and the header's peak is that of the record without it.
        if miss(0.0).zip(miss(mean)).is_some_and(|(with_offset, without)| with_offset < without) {
            return "";
        }
        values.iter_mut().for_each(|value| *value -= mean);
        ", less its mean"
    }
}

/// A column's own entry, or else the first that any has.
fn of_column(entries: &[Option<f64>], column: usize) -> Option<f64> {
    entries.get(column).into_iter().chain(entries).find_map(|entry| *entry)
}

/// A setting's number. None has thousands separators.
fn setting(cell: &str) -> Option<f64> {
    number::parse(&cell.replace(',', "."), Mark::Point)
}

/// The same, for each cell of a row.
fn settings(cells: &[String]) -> Vec<Option<f64>> {
    cells.iter().map(|cell| setting(cell)).collect()
}

fn cell(cells: &[String], column: usize) -> &str {
    cells.get(column).map_or("", String::as_str)
}
