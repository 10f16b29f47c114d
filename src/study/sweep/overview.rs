//! `sweep.csv` and how the whole sweep stands, from the records of its cases.

use std::collections::HashSet;

use super::record::Record;
use super::scatter::{self, Groups};
use super::{Sweep, readings};
use crate::error::{Result, Warning};
use crate::results::{Folder, write_text_table};
use crate::study::cells::number_cell;
use crate::study::negligible::Reading;
use crate::study::warnings;

const FILES: [&str; 2] = ["sweep.csv", "report.html"];
const WARNING_COLUMNS: [&str; 2] = ["warnings", "warning_messages"];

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
        let mut columns: Vec<Reading> = Vec::new();
        for column in self.checked.iter().flat_map(|checked| &checked.columns) {
            columns.extend(Some(column).filter(|column| !columns.contains(column)).cloned());
        }
        let of_case =
            |(index, record): (usize, &Option<Record>)| Some(record.as_ref()?.warnings(&self.case_folder(index)));
        let of_cases: Vec<Option<Vec<Warning>>> = records.iter().enumerate().map(of_case).collect();
        write_text_table(&folder.file(FILES[0]), &self.table(&records, &columns, &of_cases))?;

        let readings = readings::survey(&columns, &records);
        let samples = Groups::of(self, &records);
        samples.iter().try_for_each(|samples| samples.write_files(&folder, &readings))?;
        let groups =
            warnings::grouped((1..).zip(of_cases.iter().map(|warnings| warnings.as_deref().unwrap_or_default())));
        let warnings_besides = |told: &HashSet<String>| -> Vec<Warning> {
            let of_groups = groups.iter().filter(|group| !told.contains(&group.kind)).map(warnings::Group::to_warning);
            of_groups.chain(samples.iter().filter_map(Groups::warning)).collect()
        };
        let page = self.report(&records, &readings, samples.as_ref(), &warnings_besides(&HashSet::new()));
        page.write(&folder.file(FILES[1]))?;

        let of_samples = samples.as_ref().map(|samples| samples.table(&readings));
        Ok(Overview {
            left: records.iter().filter(|record| record.is_none()).count(),
            tables: self.table_of_thresholds(&records).into_iter().chain(of_samples).collect(),
            warned: of_cases.iter().flatten().filter(|warnings| !warnings.is_empty()).count(),
            new_warnings: warnings_besides(&self.checked_warnings().into_iter().map(|group| group.kind).collect()),
        })
    }

    /// `sweep.csv`.
    fn table(
        &self,
        records: &[Option<Record>],
        columns: &[Reading],
        warnings: &[Option<Vec<Warning>>],
    ) -> Vec<Vec<String>> {
        let ends = columns.iter().flat_map(|(name, _)| [format!("{name}.min"), format!("{name}.max")]);
        let mut rows = self.rows(records, ends.collect(), |record| {
            let ends = |name: &String| record.peaks.get(name).map_or([None; 2], |ends| ends.map(Some));
            columns.iter().flat_map(|(name, _)| ends(name).map(number_cell)).collect()
        });
        rows[0].extend(WARNING_COLUMNS.map(str::to_owned));
        rows[1..].iter_mut().zip(warnings).for_each(|(row, warnings)| row.extend(warning_cells(warnings.as_deref())));
        for (heading, cells) in [self.threshold_columns(records), self.misfit_columns(records)].concat() {
            rows.iter_mut().zip([heading].into_iter().chain(cells)).for_each(|(row, cell)| row.push(cell));
        }
        rows
    }

    /// A header, and for each case its number, its status, its labels, its values, its `results` and its folder.
    pub(super) fn rows(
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
}
