//! Laboratory sheets that count in a calibration, beside the gauges of a model.

use std::path::Path;

use super::Findings;
use super::trials::{curves, misfits};
use crate::error::Result;
use crate::input::{Key, Section};
use crate::lab::{Outcome, Soil, Test, TestSet, plots, test};
use crate::model::ModelMaterial;

/// Tests of one of a model's materials.
pub(crate) struct Sheets(Vec<Test>);

/// One measured curve of them.
pub(crate) struct SheetCurve {
    pub name: String,
    /// What its misfits are weighed by, and what they are judged against.
    pub size: f64,
    pub peak: f64,
    pub length: usize,
}

fn soil_of(material: &ModelMaterial) -> Soil {
    Soil::Point(material.law.clone(), material.pore_fluid.clone())
}

impl Sheets {
    pub const KEY: Key = test::TESTS.required();

    pub fn read(section: &Section, folder: &Path) -> Result<Sheets> {
        let tests = test::read_all(section, folder)?;
        match tests.iter().find(|test| test.measured.is_none()) {
            Some(test) => Err(test.error("it has no sheet").note("give it measured.file, or leave it out")),
            None => Ok(Sheets(tests)),
        }
    }

    pub fn curves(&self) -> impl Iterator<Item = SheetCurve> {
        self.0.iter().flat_map(curves).map(|curve| SheetCurve {
            name: format!("{} of test \"{}\"", curve.reading.key(), curve.test.name),
            size: curve.size(),
            peak: curve.peak(),
            length: curve.values.len(),
        })
    }

    fn outcomes(&self, material: &ModelMaterial) -> Result<Vec<Outcome>> {
        let soil = soil_of(material);
        self.0.iter().map(|test| soil.run(test)).collect()
    }

    /// Those of each curve in turn.
    pub fn misfits(&self, material: &ModelMaterial) -> Result<Vec<Vec<f64>>> {
        let outcomes = self.outcomes(material)?;
        Ok(self.0.iter().zip(&outcomes).flat_map(|(test, outcome)| misfits(test, outcome)).collect())
    }

    /// Adds their table, their charts and their rows of `residuals.csv`.
    pub fn report(self, findings: &mut Findings, [before, after]: [&ModelMaterial; 2]) -> Result<()> {
        let at_start = self.outcomes(before)?;
        let set = TestSet::with(String::new(), soil_of(after), self.0, Vec::new())?;
        findings.list_residuals(&set);
        findings.charts.extend(plots::charts(&set, &at_start));
        Ok(())
    }
}
