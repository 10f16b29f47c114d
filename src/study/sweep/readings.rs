//! The readings of a sweep: what their peaks do over its cases, and which of them its report draws.

use super::record::Record;
use crate::numeric::signed_peak;
use crate::study::cells::cells;
use crate::study::negligible::{Reading, yardsticks};
use crate::units::{Dimension, show};

/// More would make a page that nobody reads. The others are in its table.
const MOST_DRAWN: usize = 24;

pub(super) struct Surveyed {
    pub name: String,
    pub dimension: Dimension,
    pub is_negligible: bool,
    pub is_drawn: bool,
    /// Its greater swing is one way in some cases and the other way in others, so only its size shows a trend.
    changes_sign: bool,
}

fn signed_peak_of(name: &str, record: &Record) -> Option<f64> {
    record.peaks.get(name).map(|&[min, max]| signed_peak([max, min]))
}

impl Surveyed {
    pub fn peak(&self, record: &Record) -> Option<f64> {
        signed_peak_of(&self.name, record).map(|peak| if self.changes_sign { peak.abs() } else { peak })
    }

    /// What [`Self::peak`] is called.
    pub fn measure(&self) -> &'static str {
        if self.changes_sign { "size of peak" } else { "peak" }
    }

    pub fn kind(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }
}

/// The first of every kind is drawn before the second of any, so that the many gauges round a pipe crowd out nothing.
pub(super) fn survey(readings: &[Reading], records: &[Option<Record>]) -> Vec<Surveyed> {
    let peaks_of = |name| records.iter().flatten().filter_map(move |record| signed_peak_of(name, record));
    let largest: Vec<f64> = readings.iter().map(|(name, _)| signed_peak(peaks_of(name))).collect();
    let has_results = records.iter().flatten().any(|record| !record.peaks.is_empty());
    let mut surveyed = Vec::new();
    for (((name, dimension), yardstick), largest) in readings.iter().zip(yardsticks(readings, &largest)).zip(&largest) {
        surveyed.push(Surveyed {
            name: name.clone(),
            dimension: *dimension,
            is_negligible: has_results && yardstick.is_some(),
            is_drawn: false,
            changes_sign: peaks_of(name).any(|peak| peak * largest < 0.0),
        });
    }
    let mut order: Vec<usize> = (0..surveyed.len()).filter(|&index| !surveyed[index].is_negligible).collect();
    order.sort_by_cached_key(|&index| {
        let is_alike = |earlier: &&Surveyed| !earlier.is_negligible && earlier.kind() == surveyed[index].kind();
        surveyed[..index].iter().filter(is_alike).count()
    });
    for index in order.into_iter().take(MOST_DRAWN) {
        surveyed[index].is_drawn = true;
    }
    surveyed
}

/// Every reading, with the range of its peaks and why it has no chart, if it has none.
pub(super) fn table(readings: &[Surveyed], records: &[Option<Record>]) -> Vec<Vec<String>> {
    let row = |reading: &Surveyed| {
        let mut peaks: Vec<f64> = records.iter().flatten().filter_map(|record| reading.peak(record)).collect();
        peaks.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        let [least, greatest] = [peaks.first(), peaks.last()].map(|peak| {
            peak.filter(|_| !reading.is_negligible).map_or(String::new(), |&peak| show(peak, reading.dimension))
        });
        let remark = match (reading.is_drawn, reading.changes_sign) {
            _ if reading.is_negligible => "next to nothing in every case, so not drawn",
            (true, false) => "",
            (true, true) => "sizes, since the sign changes",
            (false, false) => "not drawn, for want of room",
            (false, true) => "sizes, since the sign changes; not drawn, for want of room",
        };
        cells([&reading.name, &least, &greatest, remark])
    };
    [cells(["Reading", "Least peak", "Greatest peak", ""])].into_iter().chain(readings.iter().map(row)).collect()
}
