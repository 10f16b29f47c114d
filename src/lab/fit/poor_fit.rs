//! Curves that the fitted law does not follow, and the constants that would help it to.

use super::choice::{numeric_paths, tenfold, value_at};
use super::constants::Constant;
use super::least_squares::{Bounds, Effort, minimize};
use super::trials::{Curve, Trials, root_mean_square};
use crate::error::{Result, Warning};
use crate::lab::Reading;
use crate::units::Dimension;

/// A curve is poorly fitted if it is off by more than these shares of its peak. Volumes are harder to measure.
const POOR: f64 = 0.08;
const POOR_VOLUME: f64 = 0.12;

/// A constant is worth freeing if it leaves less than this share of the misfit.
const WORTHWHILE: f64 = 0.8;

/// The root mean square of some misfits without their noise from row to row, which is no fault of the fit. Products of
/// neighbours leave it out.
pub(crate) fn steady_misfit(misfits: &[f64]) -> f64 {
    let products: f64 = misfits.windows(2).map(|pair| pair[0] * pair[1]).sum();
    (products / misfits.len().saturating_sub(1).max(1) as f64).max(0.0).sqrt()
}

/// The root mean square of a curve's misfits as a share of its peak, if it is poor.
fn poorness(curve: &Curve, misfits: &[f64]) -> Option<f64> {
    let (peak, steady) = (curve.peak(), steady_misfit(misfits));
    let limit =
        if matches!(curve.reading, Reading::VolumetricStrain | Reading::RadialStrain) { POOR_VOLUME } else { POOR };
    (steady > limit * peak).then(|| root_mean_square(misfits) / peak)
}

/// Bounds for a constant that is zero: up to the first of some usual sizes that the material takes.
fn from_zero(trials: &Trials, path: &str) -> Option<Bounds> {
    let stresses =
        trials.curves().filter(|curve| curve.reading.dimension() == Dimension::STRESS).map(|curve| curve.size());
    let stress = trials.tests.iter().map(|test| test.confining).chain(stresses).fold(1e3, f64::max);
    let mut sizes = [(stress, "Pa"), (30.0, "deg"), (1.0, ""), (0.45, "")].into_iter();
    let allowed =
        sizes.find(|(size, unit)| trials.soil_with(&[format!("material.{path}=\"{size:e} {unit}\"")]).is_ok());
    allowed.map(|(size, _)| Bounds([0.0, size]))
}

/// The material's other numbers, as constants that could be fitted.
fn others(trials: &Trials, constants: &[Constant], values: &[f64]) -> Result<Vec<Constant>> {
    let (_, document) = trials.soil(constants, values)?;
    let is_free =
        |path: &str| constants.iter().any(|constant| path == constant.path || path == format!("{}.0", constant.path));
    let paths = numeric_paths(&document.resolved()["material"], "").into_iter().filter(|path| !is_free(path));
    let constant = |path: String| {
        let start = value_at(&document, &path)?;
        let bounds = if start == 0.0 { from_zero(trials, &path)? } else { tenfold(trials, &path, start) };
        (bounds.0[0] < bounds.0[1]).then_some(Constant { path, bounds, start, unit: None })
    };
    Ok(paths.filter_map(constant).collect())
}

/// Fits again with each of the other numbers freed in turn, and gives those that help, the best first. Each comes with
/// the share of the misfit that it leaves.
fn worth_freeing(trials: &Trials, constants: &[Constant], values: &[f64]) -> Result<Vec<(String, f64)>> {
    let sizes: Vec<f64> = trials.curves().map(|curve| curve.size()).collect();
    let count = trials.curves().map(|curve| curve.values.len()).sum();
    let least_squares = |constants: &[Constant], start: &[f64]| {
        let bounds: Vec<Bounds> = constants.iter().map(|constant| constant.bounds).collect();
        minimize(&|values| trials.residuals(constants, values, &sizes), &bounds, start, count, Effort::ROUGH)
    };
    let without = least_squares(constants, values);
    let mut helpful = Vec::new();
    for other in others(trials, constants, values)? {
        let (freed, start) =
            ([constants, std::slice::from_ref(&other)].concat(), [&without.values[..], &[other.start]].concat());
        let left = (least_squares(&freed, &start).squares / without.squares).sqrt();
        helpful.extend((left < WORTHWHILE).then_some((other.path, left)));
    }
    helpful.sort_by(|a, b| a.1.total_cmp(&b.1));
    Ok(helpful)
}

pub(super) fn check(trials: &Trials, constants: &[Constant], values: &[f64]) -> Result<Option<Warning>> {
    let misfits = trials.misfits(constants, values)?;
    let (mut names, mut misses_swelling) = (Vec::new(), false);
    for (curve, misfits) in trials.curves().zip(&misfits) {
        let Some(share) = poorness(&curve, misfits) else { continue };
        names.push(format!("{} of test \"{}\" by {:.0}%", curve.reading.key(), curve.test.name, 100.0 * share));
        let last = misfits.len() - 1;
        let has_swollen = curve.values[last] < curve.values.iter().copied().fold(0.0, f64::max) - 0.2 * curve.size();
        misses_swelling |= curve.reading == Reading::VolumetricStrain && curve.along.0 != Reading::P && has_swollen;
    }
    if names.is_empty() {
        return Ok(None);
    }
    let helpful = worth_freeing(trials, constants, values)?;
    let described =
        helpful.iter().take(3).map(|(path, left)| format!("`{path}` (leaves {:.0}% of the misfit)", 100.0 * left));
    let mut advice = match described.collect::<Vec<_>>().join(" or ") {
        none if none.is_empty() => {
            "freeing one more of its constants would not help: check the sheets' units and signs, or try another law"
                .to_owned()
        }
        some => format!("free {some}"),
    };
    if misses_swelling {
        advice += ". This soil swells as it shears: free a `dilatancy_angle` or the cap's `dilatancy`, or see \
                   model = \"matsuoka\" with its `gamma0_exponent`";
    }
    Ok(Some(Warning::new(
        format!("the fit is poor: as a share of each curve's peak, it misses {}", names.join(", ")),
        advice,
    )))
}
