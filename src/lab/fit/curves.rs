//! Any constants of any material, fitted to the measured curves of its tests.

use super::constants::{Constant, as_block};
use super::least_squares::{Bounds, Effort, minimize};
use super::starts::{Searches, Strategy};
use super::trials::{Trials, root_mean_square};
use super::uncertainty::{Noise, Uncertainty};
use super::{Findings, Task, choice, poor_fit};
use crate::error::{Error, Result};
use crate::input::{Key, Kind};
use crate::lab::{Soil, Test, TestSet, plots, test};

pub(super) const KEYS: &[Key] = &[
    Key::new(
        "constants",
        Kind::Either(&[Kind::Text, Kind::ByName(&Kind::Any)]),
        "The material's keys to fit: a list of them, or a table that gives each its [lowest, highest]",
    )
    .one_or_more()
    .required(),
    Key::all_of(SEARCH_KEYS),
];

/// Each further start is the best of this many points.
const POINTS_PER_START: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Objective {
    Squares,
    /// The largest misfit of any curve, as a share of that curve's peak.
    Largest,
}

const OBJECTIVES: [(&str, Objective); 2] = [("squares", Objective::Squares), ("largest", Objective::Largest)];

pub(super) const SEARCH_KEYS: &[Key] = &[
    Key::choice("minimize", &OBJECTIVES, "The squares of the residuals, or the largest as a share of its curve's peak")
        .default(&"squares"),
    Key::count("starts", 1..=100, "How many searches: one from the given values, the rest from across the bounds")
        .default(&4),
];

pub(super) fn fit(task: &Task) -> Result<Findings> {
    let tests = test::read_all(&task.document.root(), task.folder)?;
    Soil::read(&task.document.root(), task.materials, &tests)?;
    let constants =
        choice::read(&Trials { reopen: task.reopen, materials: task.materials, tests: &tests }, task.document)?;
    fit_constants(task, &constants, tests)
}

pub(super) fn fit_constants(task: &Task, constants: &[Constant], tests: Vec<Test>) -> Result<Findings> {
    let trials = Trials { reopen: task.reopen, materials: task.materials, tests: &tests };
    let lengths: Vec<usize> = trials.curves().map(|curve| curve.values.len()).collect();
    let count: usize = lengths.iter().sum();
    if count <= constants.len() || constants.is_empty() {
        let error = task
            .document
            .root()
            .invalid("fit", format!("there are {count} measured values for {} constants", constants.len()));
        return Err(error.note(format!(
            "a fit needs a constant, and at least {} values; give each test a [tests.measured] file",
            constants.len() + 1
        )));
    }
    let (bounds, start): (Vec<Bounds>, Vec<f64>) =
        constants.iter().map(|constant| (constant.bounds, constant.start)).unzip();
    let at_start = trials.outcomes(constants, &start)?;

    let section = task.document.root().table("fit")?;
    let (objective, starts) = (section.choice("minimize", &OBJECTIVES)?, section.count("starts")?);
    let sizes: Vec<f64> = trials.curves().map(|curve| curve.size()).collect();
    let strategy =
        Strategy { starts, points: POINTS_PER_START * (starts - 1), own: Effort::FULL, others: Effort::ROUGH };
    let searches =
        Searches::run(&|values| trials.residuals(constants, values, &sizes), &bounds, &start, count, strategy);

    // Each curve has counted by its size so far. Least squares go on to count it by its scatter.
    let (mut values, mut scatters, mut has_settled) = (searches.ends[searches.best].values.clone(), Vec::new(), true);
    let peaks: Vec<f64> = trials.curves().map(|curve| curve.peak()).collect();
    for power in [2, 8] {
        let misfits = trials.misfits(constants, &values)?;
        scatters =
            misfits.iter().zip(&sizes).map(|(misfits, size)| root_mean_square(misfits).max(1e-4 * size)).collect();
        let residuals = |values: &[f64]| match objective {
            Objective::Squares => trials.residuals(constants, values, &scatters),
            Objective::Largest => {
                trials.residuals(constants, values, &peaks).map(|shares| stressing_the_largest(shares, power))
            }
        };
        let minimum = minimize(&residuals, &bounds, &values, count, Effort::FULL);
        (values, has_settled) = (minimum.values, minimum.has_settled);
    }
    let residuals = |values: &[f64]| trials.residuals(constants, values, &scatters);
    let at_minimum =
        residuals(&values).ok_or_else(|| Error::analysis("the fit lost its way").note("narrow the bounds"))?;
    let noise = Noise::Drifting { lengths: &lengths, is_least_squares: objective == Objective::Squares };
    let uncertainty = Uncertainty::of(&residuals, &bounds, &values, &at_minimum, noise);

    let mut findings = Findings::default();
    findings.warnings.extend(poor_fit::check(&trials, constants, &values)?);
    findings.check_settled(has_settled);
    findings.report(constants, &values, &uncertainty);
    findings.compare_starts(&searches, constants, count, &uncertainty);
    let (soil, document) = trials.soil(constants, &values)?;
    findings.block = Some(as_block(&document.resolved()["material"]));
    let set = TestSet::with(String::new(), soil, tests, Vec::new())?;
    findings.list_residuals(&set);
    findings.charts = plots::charts(&set, &at_start);
    Ok(findings)
}

/// Raised to a power, so that the largest rule their sum of squares. They are scaled to be near 1 at a misfit of 10%.
fn stressing_the_largest(residuals: Vec<f64>, power: i32) -> Vec<f64> {
    residuals.into_iter().map(|residual| residual * (10.0 * residual.abs()).powi(power - 1)).collect()
}
