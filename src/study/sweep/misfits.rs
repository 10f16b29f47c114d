//! The columns of `sweep.csv` that compare each case with its measured records.
//!
//! A record has no part in a run, and may have changed since. So it is compared with the case's history anew.

use super::Sweep;
use super::record::Record;
use crate::results::{as_text, read_columns};
use crate::study::cells::{Column, number_cell};

/// In the order of a misfit's figures.
const SUFFIXES: [&str; 4] = ["misfit", "peak_misfit", "magnitude_misfit", "phase_misfit"];

impl Sweep {
    /// By the name of the reading.
    fn misfits_of(&self, index: usize) -> Option<Vec<(String, [Option<f64>; 4])>> {
        let model = self.subject(&self.plan.cases[index]).ok()?.model;
        let (names, values) = read_columns(&self.case_folder(index).join("history.csv")).ok()?;
        let misfits = model.measured.iter().filter_map(|measured| {
            let column = names.iter().position(|name| *name == as_text(&measured.column))?;
            Some((measured.column.clone(), measured.misfit(&values[0], &values[column])?.figures()))
        });
        Some(misfits.collect())
    }

    pub(super) fn misfit_columns(&self, records: &[Option<Record>]) -> Vec<Column> {
        let mut readings: Vec<&String> = Vec::new();
        for reading in self.checked.iter().flat_map(|checked| &checked.measured) {
            readings.extend(Some(reading).filter(|reading| !readings.contains(reading)));
        }
        let of_case = |(index, record): (usize, &Option<Record>)| {
            record.as_ref().filter(|record| record.error.is_none() && !self.checked[index].measured.is_empty())?;
            self.misfits_of(index)
        };
        let of_cases: Vec<_> = records.iter().enumerate().map(of_case).collect();
        let mut columns = Vec::new();
        for reading in readings {
            for (figure, suffix) in SUFFIXES.iter().enumerate() {
                let cells = of_cases.iter().map(|misfits| {
                    let found = misfits.iter().flatten().find(|misfit| misfit.0 == *reading);
                    number_cell(found.and_then(|misfit| misfit.1[figure]))
                });
                columns.push((format!("{reading}.{suffix}"), cells.collect()));
            }
        }
        columns
    }
}
