//! The tests of a fit, run with other values of the material's constants.

use super::Reopen;
use super::constants::Constant;
use crate::error::Result;
use crate::input::Document;
use crate::lab::{Outcome, Reading, Soil, Test};
use crate::material::Materials;
use crate::numeric::signed_peak;
use crate::units::Dimension;

#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    pub reopen: Reopen<'a>,
    pub materials: &'a Materials,
    pub tests: &'a [Test],
}

/// One measured reading of one test.
pub(super) struct Curve<'a> {
    pub test: &'a Test,
    pub reading: Reading,
    pub along: &'a (Reading, Vec<f64>),
    pub values: &'a [f64],
}

impl Curve<'_> {
    /// It is never zero, so that it can divide.
    pub fn size(&self) -> f64 {
        root_mean_square(self.values).max(if self.reading.dimension() == Dimension::NONE { 1e-6 } else { 1.0 })
    }

    /// What its misfits are judged against. A change of volume that is next to nothing is judged against the strain
    /// that drives it.
    pub fn peak(&self) -> f64 {
        let is_strain_by_strain =
            [self.reading, self.along.0].iter().all(|reading| reading.dimension() == Dimension::NONE);
        reach(self.values).max(if is_strain_by_strain { 0.02 * reach(&self.along.1) } else { 0.0 }).max(self.size())
    }
}

pub(super) fn reach(values: &[f64]) -> f64 {
    signed_peak(values.iter().copied()).abs()
}

pub(crate) fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len().max(1) as f64).sqrt()
}

pub(super) fn curves(test: &Test) -> impl Iterator<Item = Curve<'_>> {
    test.measured.iter().flat_map(move |measured| {
        let along = &measured.along;
        measured.series.iter().map(move |(reading, values)| Curve { test, reading: *reading, along, values })
    })
}

/// For each curve of a test, what was computed less what was measured.
pub(super) fn misfits<'a>(test: &'a Test, outcome: &'a Outcome) -> impl Iterator<Item = Vec<f64>> {
    test.measured.iter().flat_map(move |measured| {
        measured.series.iter().map(move |(reading, values)| {
            measured.computed(outcome, *reading).into_iter().zip(values).map(|(ours, theirs)| ours - theirs).collect()
        })
    })
}

impl<'a> Trials<'a> {
    pub fn curves(&self) -> impl Iterator<Item = Curve<'a>> + use<'a> {
        self.tests.iter().flat_map(curves)
    }

    pub fn soil_with(&self, overrides: &[String]) -> Result<(Soil, Document)> {
        let document = (self.reopen)(overrides)?;
        Ok((Soil::read(&document.root(), self.materials, self.tests)?, document))
    }

    pub fn soil(&self, constants: &[Constant], values: &[f64]) -> Result<(Soil, Document)> {
        let setting = |(constant, value): (&Constant, &f64)| format!("material.{}={value:e}", constant.path);
        self.soil_with(&constants.iter().zip(values).map(setting).collect::<Vec<_>>())
    }

    pub fn outcomes(&self, constants: &[Constant], values: &[f64]) -> Result<Vec<Outcome>> {
        let (soil, _) = self.soil(constants, values)?;
        self.tests.iter().map(|test| soil.run(test)).collect()
    }

    /// Those of each curve in turn.
    pub fn misfits(&self, constants: &[Constant], values: &[f64]) -> Result<Vec<Vec<f64>>> {
        let outcomes = self.outcomes(constants, values)?;
        Ok(self.tests.iter().zip(&outcomes).flat_map(|(test, outcome)| misfits(test, outcome)).collect())
    }

    /// All the misfits, each over the scale of its curve. `None` if the material refuses these values.
    pub fn residuals(&self, constants: &[Constant], values: &[f64], scales: &[f64]) -> Option<Vec<f64>> {
        let curves = self.misfits(constants, values).ok()?.into_iter().zip(scales);
        Some(curves.flat_map(|(misfits, scale)| misfits.into_iter().map(move |misfit| misfit / scale)).collect())
    }
}
