//! `sweep.csv` and the sweep's report, from the records of its cases.

use std::collections::HashSet;

use super::Sweep;
use super::record::Record;
use super::scatter::{self, Groups};
use crate::error::{Result, Warning};
use crate::results::{Chart, Folder, Page, Scale, Stroke, abscissa, as_text, read_columns, write_text_table};
use crate::study::cells::number_cell;
use crate::study::warnings;
use crate::units::{Dimension, parse_quantity, show};

const FILES: [&str; 2] = ["sweep.csv", "report.html"];
const WARNING_COLUMNS: [&str; 2] = ["warnings", "warning_messages"];

/// More charts than this would make a page that nobody reads. `sweep.csv` has every column.
const MOST_CHARTED_COLUMNS: usize = 12;
const MOST_OVERLAID_CASES: usize = 200;

/// How the whole sweep stands.
pub(crate) struct Overview {
    /// The cases that have yet to finish.
    pub left: usize,
    /// The finished cases that have a warning.
    pub warned: usize,
    /// The kinds of warning that running found, and checking had not.
    pub new_warnings: Vec<Warning>,
    /// Results for people, each with a header.
    pub tables: Vec<Vec<Vec<String>>>,
}

/// A heading, and a cell for each case.
pub(super) type Column = (String, Vec<String>);

/// The value of greater size.
pub(super) fn peak_of([min, max]: [f64; 2]) -> f64 {
    crate::numeric::signed_peak([max, min])
}

/// Empty for a case that has yet to finish.
fn warning_cells(warnings: Option<&[Warning]>) -> [String; 2] {
    let Some(warnings) = warnings else { return Default::default() };
    [warnings.len().to_string(), warnings.iter().map(Warning::message).collect::<Vec<_>>().join(" | ")]
}

impl Sweep {
    /// Makes sure that the folder can take the overview, before any case runs.
    pub fn prepare(&self) -> Result<()> {
        self.share_folder().map(drop)
    }

    fn share_folder(&self) -> Result<Folder> {
        let of_scatter = self.plan.scatter.iter().flat_map(|_| scatter::FILES);
        Folder::share(&self.folder, &FILES.into_iter().chain(of_scatter).collect::<Vec<_>>())
    }

    /// Writes the tables and the report. Shards take turns at this, and each reads the records only in its turn, so the last one
    /// sees them all.
    pub fn write_overview(&self) -> Result<Overview> {
        let folder = self.share_folder()?;
        let finished = |index: usize| self.record(index).filter(|record| record.is_finished(&self.case_folder(index)));
        let records: Vec<Option<Record>> = (0..self.checked.len()).map(finished).collect();
        let mut columns: Vec<&(String, Dimension)> = Vec::new();
        for column in self.checked.iter().flat_map(|checked| &checked.columns) {
            columns.extend(Some(column).filter(|column| !columns.contains(column)));
        }
        let ends = columns.iter().flat_map(|(name, _)| [format!("{name}.min"), format!("{name}.max")]);
        let mut rows = self.rows(&records, ends.collect(), |record| {
            columns
                .iter()
                .flat_map(|(name, _)| {
                    record.peaks.get(name).map_or(Default::default(), |ends| ends.map(|end| number_cell(Some(end))))
                })
                .collect()
        });
        let of_case =
            |(index, record): (usize, &Option<Record>)| Some(record.as_ref()?.warnings(&self.case_folder(index)));
        let of_cases: Vec<Option<Vec<Warning>>> = records.iter().enumerate().map(of_case).collect();
        rows[0].extend(WARNING_COLUMNS.map(str::to_owned));
        rows[1..].iter_mut().zip(&of_cases).for_each(|(row, warnings)| row.extend(warning_cells(warnings.as_deref())));
        for (heading, cells) in [self.threshold_columns(&records), self.misfit_columns(&records)].concat() {
            rows.iter_mut().zip([heading].into_iter().chain(cells)).for_each(|(row, cell)| row.push(cell));
        }
        write_text_table(&folder.file(FILES[0]), &rows)?;
        let samples = Groups::of(self, &records);
        samples.iter().try_for_each(|samples| samples.write_files(&folder, &columns))?;
        let of_samples: Vec<Warning> = samples.iter().filter_map(Groups::warning).collect();

        let (columns, mut page) = (&columns[..columns.len().min(MOST_CHARTED_COLUMNS)], Page::new(&self.plan.title));
        let left = records.iter().filter(|record| record.is_none()).count();
        let failed = records.iter().flatten().filter(|record| record.error.is_some()).count();
        page.paragraph(&format!(
            "{} cases: {} completed, {failed} failed, {left} yet to finish.",
            records.len(),
            records.len() - failed - left
        ));
        let groups =
            warnings::grouped((1..).zip(of_cases.iter().map(|warnings| warnings.as_deref().unwrap_or_default())));
        page.warnings(&groups.iter().map(warnings::Group::to_warning).collect::<Vec<_>>());
        page.warnings(&of_samples);
        match &samples {
            Some(samples) => samples.draw(&mut page, columns),
            None => self.draw(&mut page, &records, columns),
        }
        page.heading("Cases");
        page.table(&self.table_of_cases(&records, &columns[..columns.len().min(4)]));
        page.write(&folder.file(FILES[1]))?;
        let told: HashSet<String> = self.checked_warnings().into_iter().map(|group| group.kind).collect();
        Ok(Overview {
            left,
            tables: self
                .table_of_thresholds(&records)
                .into_iter()
                .chain(samples.map(|samples| samples.table(columns)))
                .collect(),
            warned: of_cases.iter().flatten().filter(|warnings| !warnings.is_empty()).count(),
            new_warnings: groups
                .iter()
                .filter(|group| !told.contains(&group.kind))
                .map(warnings::Group::to_warning)
                .chain(of_samples)
                .collect(),
        })
    }

    fn draw(&self, page: &mut Page, records: &[Option<Record>], columns: &[&(String, Dimension)]) {
        if self.plan.threshold.is_some() {
            page.heading("Thresholds");
            page.paragraph("Each case's peaks and histories below are those at its threshold.");
            page.charts(self.threshold_charts(records));
        }
        if !self.plan.keys.is_empty() {
            page.heading("Peaks against what was varied");
            page.charts(
                columns
                    .iter()
                    .flat_map(|column| (0..self.plan.keys.len()).map(|key| self.peak_chart(records, column, key))),
            );
        }
        page.heading("Histories");
        page.charts(self.history_charts(records, columns));
    }

    fn table_of_cases(&self, records: &[Option<Record>], listed: &[&(String, Dimension)]) -> Vec<Vec<String>> {
        let threshold = self.plan.threshold.iter().map(|_| "threshold".to_owned());
        let headings = threshold.chain(listed.iter().map(|(name, _)| format!("peak {name}"))).collect();
        self.rows(records, headings, |record| {
            let peaks = listed.iter().map(|(name, dimension)| {
                record.peaks.get(name).map_or(String::new(), |&ends| show(peak_of(ends), *dimension))
            });
            self.shown_threshold(record).into_iter().chain(peaks).collect()
        })
    }

    /// A header, and for each case its number, its status, its labels, its values, its `results` and its folder.
    fn rows(
        &self,
        records: &[Option<Record>],
        headings: Vec<String>,
        results: impl Fn(&Record) -> Vec<String>,
    ) -> Vec<Vec<String>> {
        let rows = self.plan.cases.iter().zip(records).map(|(case, record)| {
            let status = record.as_ref().map_or("pending", |record| record.status.name()).to_owned();
            let values = case.values.iter().map(|value| value.shown.clone()).collect();
            [
                vec![case.number.to_string(), status],
                case.labels.clone(),
                values,
                record.as_ref().map_or(vec![String::new(); headings.len()], &results),
                vec![case.folder.clone()],
            ]
            .concat()
        });
        let header = [
            vec!["case".to_owned(), "status".to_owned()],
            self.plan.labels.iter().map(|label| if label == "case" { "Case" } else { label }.to_owned()).collect(),
            self.plan.keys.clone(),
            headings.clone(),
            vec!["folder".to_owned()],
        ]
        .concat();
        [header].into_iter().chain(rows).collect()
    }

    fn peak_chart(&self, records: &[Option<Record>], (name, dimension): &(String, Dimension), key: usize) -> Chart {
        let peak = |record: &Record| record.peaks.get(name).map(|&ends| peak_of(ends));
        self.chart_against(key, &format!("Peak {name}"), ("peak", Scale::Unit(*dimension)), records, peak)
    }

    /// Some result of each case. Cases that differ only in this key are joined by a line.
    pub(super) fn chart_against(
        &self,
        key: usize,
        title: &str,
        axis: (&str, Scale),
        records: &[Option<Record>],
        result: impl Fn(&Record) -> Option<f64>,
    ) -> Chart {
        let texts: Vec<&str> = self.plan.cases.iter().map(|case| case.values[key].shown.as_str()).collect();
        let quantities: Option<Vec<_>> = texts.iter().map(|text| parse_quantity(text).ok()).collect();
        let (label, scale, places): (String, Dimension, Vec<f64>) = match quantities {
            Some(quantities) => {
                let dimension = quantities
                    .iter()
                    .find_map(|quantity| quantity.1.as_ref())
                    .map_or(Dimension::NONE, |unit| unit.dimension);
                (
                    self.plan.keys[key].clone(),
                    dimension,
                    quantities
                        .iter()
                        .map(|(value, unit)| unit.as_ref().map_or(*value, |unit| unit.to_si(*value)))
                        .collect(),
                )
            }
            None => {
                let mut kinds: Vec<&str> = Vec::new();
                texts.iter().for_each(|text| kinds.extend(Some(*text).filter(|text| !kinds.contains(text))));
                let legend: Vec<String> =
                    (1..).zip(&kinds).map(|(number, kind): (usize, _)| format!("{number}: {kind}")).collect();
                (
                    legend.join(", ").chars().take(50).collect(),
                    Dimension::NONE,
                    texts
                        .iter()
                        .map(|text| 1.0 + kinds.iter().take_while(|kind| *kind != text).count() as f64)
                        .collect(),
                )
            }
        };
        let mut lines: std::collections::BTreeMap<String, Vec<[f64; 2]>> = Default::default();
        for ((case, record), place) in self.plan.cases.iter().zip(records).zip(places) {
            let others: Vec<&str> = case
                .values
                .iter()
                .enumerate()
                .filter(|value| value.0 != key)
                .map(|value| value.1.shown.as_str())
                .collect();
            lines
                .entry(others.join(", "))
                .or_default()
                .extend(record.as_ref().and_then(&result).map(|result| [place, result]));
        }
        let mut chart =
            Chart::new(format!("{title} against {}", self.plan.keys[key]), (&label, Scale::Unit(scale)), axis);
        for (colour, (others, mut points)) in lines.into_iter().take(MOST_OVERLAID_CASES).enumerate() {
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            chart.add(others, colour, Stroke::Line, points.iter().copied());
            chart.add("", colour, Stroke::Dots, points);
        }
        chart
    }

    pub(super) fn history_chart((name, dimension): &(String, Dimension), axis: (&str, Scale)) -> Chart {
        Chart::new(name, axis, (name.rsplit('.').next().unwrap_or(""), Scale::Unit(*dimension)))
    }

    fn history_charts(&self, records: &[Option<Record>], columns: &[&(String, Dimension)]) -> Vec<Chart> {
        let mut charts: Vec<Chart> = Vec::new();
        let completed =
            (0..records.len()).filter(|&index| records[index].as_ref().is_some_and(|record| record.error.is_none()));
        for index in completed.step_by(records.len().div_ceil(MOST_OVERLAID_CASES)) {
            let Ok((names, values)) = read_columns(&self.case_folder(index).join("history.csv")) else { continue };
            let ((axis, along), case) = (abscissa(&values[0]), &self.plan.cases[index]);
            if charts.is_empty() {
                charts.extend(columns.iter().map(|column| Sweep::history_chart(column, axis)));
            }
            let values_shown = case.values.iter().map(|value| value.shown.as_str());
            let label = self.plan.name_of(case).into_iter().chain(values_shown).collect::<Vec<_>>().join(", ");
            for (chart, (name, _)) in charts.iter_mut().zip(columns) {
                let found = names.iter().position(|known| *known == as_text(name)).map(|column| &values[column]);
                chart.add(
                    &label,
                    index,
                    Stroke::Line,
                    along.iter().zip(found.into_iter().flatten()).map(|(&x, &y)| [x, y]),
                );
            }
        }
        charts
    }
}
