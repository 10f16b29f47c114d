//! Matsuoka's calibration from one drained triaxial compression test (his section 6).
//!
//! The test is turned into τ/σ, γ and ε on one mobilised plane. The line of τ/σ against −dε/dγ gives λ and μ (eq. 1),
//! and its line against ln γ gives μ′ and γ₀ (eq. 3). Those are then the start of a least-squares fit to the curves.

use super::constants::Constant;
use super::curves::fit_constants;
use super::least_squares::Bounds;
use super::line::Line;
use super::{Findings, Task};
use crate::error::Result;
use crate::lab::test::{self, Loading, Sides};
use crate::lab::{Reading, Test};
use crate::units::Dimension;

/// λ, μ, μ′ and γ₀ from the two lines.
fn from_lines(test: &Test, compressibility: f64) -> Option<[f64; 4]> {
    let (measured, Loading::Axial { sides: sides @ (Sides::CellPressure | Sides::MeanPressure), .. }) =
        (test.measured.as_ref()?, &test.loading)
    else {
        return None;
    };
    let (shear, volume) = (
        measured.points(Reading::AxialStrain, Reading::Q)?,
        measured.points(Reading::AxialStrain, Reading::VolumetricStrain)?,
    );
    // For each row: tan φ on the plane, and its greater and lesser principal strains, without consolidation (eq. 9).
    let on_plane = shear.iter().zip(volume).filter(|(point, _)| point[1] > 0.0).map(|(&[axial, q], [_, volume])| {
        let least = test.confining - if *sides == Sides::MeanPressure { q / 3.0 } else { 0.0 };
        let consolidation = compressibility * ((least + q / 3.0) / test.confining).log10();
        [
            q / (2.0 * (least * (least + q)).sqrt()),
            0.5 * (axial - consolidation / 3.0),
            0.5 * (volume - axial - 2.0 * consolidation / 3.0),
        ]
    });
    let rows: Vec<[f64; 3]> = on_plane.collect();
    let mut gamma = rows.first().map(|[tan, greater, lesser]| (greater - lesser) / tan.hypot(1.0))?;
    let (mut dilatancy, mut growth) = (Vec::new(), Vec::new());
    for pair in rows.windows(2) {
        let (tan, sum, difference) = (
            0.5 * (pair[0][0] + pair[1][0]),
            pair[1][1] + pair[1][2] - pair[0][1] - pair[0][2],
            pair[1][1] - pair[1][2] - pair[0][1] + pair[0][2],
        );
        let slid = difference / tan.hypot(1.0);
        gamma += slid;
        if slid > 0.0 && gamma > 0.0 {
            dilatancy.push([0.5 * (tan - sum / slid), tan]);
            growth.push([gamma.ln(), pair[1][0]]);
        }
    }
    let (first, second) = (Line::through(&dilatancy).filter(|_| dilatancy.len() >= 4)?, Line::through(&growth)?);
    Some([
        first.slope,
        first.intercept,
        first.intercept + second.slope,
        ((first.intercept - second.intercept) / second.slope).exp(),
    ])
}

pub(super) fn fit(task: &Task) -> Result<Findings> {
    let root = task.document.root();
    let material = root.optional("material", |item| item.section())?;
    let given =
        |key: &str| material.map_or(Ok(None), |material| material.optional(key, |item| item.quantity(Dimension::NONE)));
    let compressibility = given("compression_index")?.unwrap_or(0.0) / (1.0 + given("void_ratio")?.unwrap_or(0.0));
    let tests = test::read_all(&root, task.folder)?;
    let estimates = tests
        .iter()
        .find_map(|test| from_lines(test, compressibility))
        .filter(|found| found.iter().all(|value| value.is_finite()));
    let estimates = estimates.ok_or_else(|| {
        root.invalid("tests", "Matsuoka's calibration needs a drained triaxial compression test with measurements")
            .note("give it a `confining` pressure, and five or more rows of axial_strain, q and volumetric_strain")
    })?;
    let ranges = [("lambda", [0.5, 1.99]), ("mu", [0.01, 1.0]), ("mu_prime", [0.03, 1.5]), ("gamma0", [1e-5, 0.2])];
    let mut constants: Vec<Constant> = ranges
        .into_iter()
        .zip(estimates)
        .map(|((path, [low, high]), estimate)| Constant {
            path: path.to_owned(),
            bounds: Bounds([low, high]),
            start: estimate.clamp(low, high),
            unit: None,
        })
        .collect();
    constants[2].start = constants[2].start.max(constants[1].start + 0.05);
    let reopen = |more: &[String]| (task.reopen)(&[&["material.model=matsuoka".to_owned()], more].concat());
    fit_constants(&Task { reopen: &reopen, ..*task }, &constants, tests)
}
