//! The sweep's `report.html`.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Sweep;
use super::charts::MOST_LINES;
use super::readings::{self, Surveyed};
use super::record::Record;
use super::scatter::Groups;
use crate::error::Warning;
use crate::results::Page;
use crate::results::markup::escape;
use crate::units::show;

/// The table of cases has room for the peaks of so many readings.
const MOST_LISTED: usize = 4;

/// What is encoded in the name of a file or a folder.
const IN_A_NAME: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

/// To a file within the sweep's folder.
fn link(text: &str, path: &str) -> String {
    let names: Vec<String> = path.split('/').map(|name| utf8_percent_encode(name, IN_A_NAME).to_string()).collect();
    format!("<a href=\"{}\">{}</a>", names.join("/"), escape(text))
}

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
        page.markup("<p>Tables of <a href='#tables'>every reading and every case</a> follow the charts.</p>\n");
        let drawn: Vec<&Surveyed> = readings.iter().filter(|reading| reading.is_drawn).collect();
        match samples {
            Some(samples) => samples.draw(&mut page, readings, &drawn),
            None => self.draw(&mut page, records, &drawn),
        }
        page.markup("<h2 id='tables'>Every reading</h2>\n");
        page.table(&readings::table(readings, records));
        page.heading("Cases");
        let table = link("sweep.csv", "sweep.csv");
        page.markup(&format!("<p>{table} has the least and the greatest value of every reading in every case.</p>\n"));
        page.markup(&self.linked(records, &self.table_of_cases(records, &drawn[..drawn.len().min(MOST_LISTED)])));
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

    /// The table of cases as HTML, in which the number of each that has finished leads to its own report.
    fn linked(&self, records: &[Option<Record>], table: &[Vec<String>]) -> String {
        let cells = |tag: &str, texts: &[String]| -> String {
            texts.iter().map(|text| format!("<{tag}>{}</{tag}>", escape(text))).collect()
        };
        let mut html = format!("<div class=\"wide\"><table>\n<tr>{}</tr>\n", cells("th", &table[0]));
        for ((case, record), row) in self.plan.cases.iter().zip(records).zip(&table[1..]) {
            let report = format!("{}/report.html", case.folder);
            let has_report = record.is_some() && self.folder.join(&report).exists();
            let name = format!("case\u{a0}{}", case.number);
            let first = if has_report { link(&name, &report) } else { name };
            html += &format!("<tr><td>{first}</td>{}</tr>\n", cells("td", &row[1..]));
        }
        html + "</table></div>\n"
    }

    fn table_of_cases(&self, records: &[Option<Record>], listed: &[&Surveyed]) -> Vec<Vec<String>> {
        let threshold = self.plan.threshold.iter().map(|_| "threshold".to_owned());
        let peaks = listed.iter().map(|reading| format!("{} {}", reading.measure(), reading.name));
        let mut rows = self.rows(records, threshold.chain(peaks).collect(), |record| {
            let shown = |reading: &&Surveyed| reading.peak(record).map(|peak| show(peak, reading.dimension));
            let peaks = listed.iter().map(|reading| shown(reading).unwrap_or_default());
            self.shown_threshold(record).into_iter().chain(peaks).collect()
        });
        // A link stands for the last column, which is the folder.
        rows.iter_mut().for_each(|row| row.truncate(row.len() - 1));
        rows
    }
}
