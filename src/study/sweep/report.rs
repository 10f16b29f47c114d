//! The sweep's `report.html`.

use super::Sweep;
use super::charts::MOST_LINES;
use super::readings::{self, Surveyed};
use super::record::Record;
use super::scatter::Groups;
use crate::error::Warning;
use crate::results::Page;
use crate::units::show;

/// The table of cases has room for the peaks of so many readings.
const MOST_LISTED: usize = 4;

impl Sweep {
    pub(super) fn report(
        &self,
        records: &[Option<Record>],
        readings: &[Surveyed],
        samples: Option<&Groups>,
        warnings: &[Warning],
    ) -> Page {
        let mut page = Page::new(&self.plan.title);
        let left = records.iter().filter(|record| record.is_none()).count();
        let failed = records.iter().flatten().filter(|record| record.error.is_some()).count();
        let completed = records.len() - failed - left;
        page.paragraph(&format!(
            "{} cases: {completed} completed, {failed} failed, {left} yet to finish.",
            records.len()
        ));
        page.warnings(warnings);
        let drawn: Vec<&Surveyed> = readings.iter().filter(|reading| reading.is_drawn).collect();
        match samples {
            Some(samples) => samples.draw(&mut page, readings, &drawn),
            None => self.draw(&mut page, records, &drawn),
        }
        page.heading("Every reading");
        page.table(&readings::table(readings, records));
        page.heading("Cases");
        page.paragraph("sweep.csv has the least and the greatest value of every reading in every case.");
        page.table(&self.table_of_cases(records, &drawn[..drawn.len().min(MOST_LISTED)]));
        page
    }

    fn draw(&self, page: &mut Page, records: &[Option<Record>], drawn: &[&Surveyed]) {
        if self.plan.threshold.is_some() {
            page.heading("Thresholds");
            page.charts(self.threshold_charts(records));
            self.table_of_thresholds(records).iter().for_each(|table| page.table(table));
            page.paragraph("Each case's peaks and histories below are those at its threshold.");
        }
        if !self.plan.keys.is_empty() {
            page.heading("Peaks against what was varied");
            let keys = || 0..self.plan.keys.len();
            page.charts(drawn.iter().flat_map(|reading| keys().map(|key| self.peak_chart(records, reading, key))));
        }
        page.heading("Histories");
        let completed = self.completed_in_order(records);
        let stride = completed.len().div_ceil(MOST_LINES).max(1);
        if stride > 1 {
            page.paragraph(&format!("One case in {stride} is drawn."));
        }
        page.charts(self.history_charts(&completed.into_iter().step_by(stride).collect::<Vec<_>>(), drawn));
    }

    fn table_of_cases(&self, records: &[Option<Record>], listed: &[&Surveyed]) -> Vec<Vec<String>> {
        let threshold = self.plan.threshold.iter().map(|_| "threshold".to_owned());
        let peaks = listed.iter().map(|reading| format!("{} {}", reading.measure(), reading.name));
        self.rows(records, threshold.chain(peaks).collect(), |record| {
            let shown = |reading: &&Surveyed| reading.peak(record).map(|peak| show(peak, reading.dimension));
            let peaks = listed.iter().map(|reading| shown(reading).unwrap_or_default());
            self.shown_threshold(record).into_iter().chain(peaks).collect()
        })
    }
}
