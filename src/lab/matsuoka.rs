//! Matsuoka's model under the tests that only ever raise the ratio of the principal stresses.

use super::reading;
use super::test::{Loading, Sides};
use super::{Outcome, Reading, Test};
use crate::error::{Result, Warning};
use crate::input::{Key, Section};
use crate::material::{Matsuoka, MatsuokaSoil};
use crate::units::show_number;

/// A ratio of principal stresses that no soil reaches: a friction angle of 69 degrees.
const HIGHEST_RATIO: f64 = 30.0;

/// Whether the paper's equations, with no elasticity, can follow a test.
fn can_follow(model: &Matsuoka, test: &Test) -> bool {
    let consolidates = model.compressibility.is_some_and(|value| value > 0.0);
    match &test.loading {
        Loading::Axial { sides, targets, .. } => {
            let is_one_leg = targets.len() == 1 && targets[0] != 0.0;
            is_one_leg && *sides != Sides::Rigid && (*sides != Sides::Volume || consolidates)
        }
        Loading::Isotropic(targets) => targets.len() == 1 && targets[0] > test.confining && consolidates,
        _ => false,
    }
}

/// The paper's equations, unless the file's keys or its tests call for the whole material.
pub(super) fn read_if_enough(section: &Section, tests: &[Test]) -> Result<Option<Matsuoka>> {
    let model = Matsuoka::read(section)?;
    if !Key::flatten(MatsuokaSoil::ADDED_KEYS).iter().any(|key| section.gives(key.name)) {
        let Some(test) = tests.iter().find(|test| !can_follow(&model, test) && section.has("young")) else {
            section.warn(Warning::note(
                "these are Matsuoka's equations as they stand; give `young` and `poisson` for the material of a model",
            ));
            return Ok(Some(model));
        };
        section.warn(Warning::note(format!(
            "Matsuoka's equations cannot follow test \"{}\", so all have the preset's assumed `young` and `poisson`",
            test.name
        )));
    }
    let has_three_stresses = |test: &&Test| match test.loading {
        Loading::Axial { sides: Sides::Intermediate(b), .. } => b > 0.0 && b < 1.0,
        _ => false,
    };
    for test in tests.iter().filter(has_three_stresses) {
        section.warn(Warning::new(
            format!(
                "in test \"{}\" only one of Matsuoka's planes slides, so it strains less than his eq. 8",
                test.name
            ),
            "the material is made for plane strain; for eq. 8, give only the paper's keys and tests of one rising leg",
        ));
    }
    Ok(None)
}

/// The point between `low` and `high` at which `is_past` turns true.
fn threshold(low: f64, high: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    crate::numeric::bisect(low, high, 60, is_past)[1]
}

/// The stress across the plane over the lateral one, at which shear and consolidation together give no strain there.
fn plane_strain_stress(model: &Matsuoka, axial: f64) -> f64 {
    let strain_across = |middle: f64| {
        let consolidation = model.compressibility.unwrap_or(0.0) * ((1.0 + axial + middle) / 3.0).log10();
        model.shear_strains([1.0, axial, middle])[2] + consolidation / 3.0
    };
    // Consolidation can take it beyond the other two.
    let [least, greatest] = [axial.min(1.0), axial.max(1.0)];
    let spread = greatest / least;
    threshold(least / spread, greatest * spread, |middle| strain_across(middle) > 0.0)
}

/// The row at one ratio of the greatest to the least stress. `is_extension` makes the axial stress the least.
fn row_at(model: &Matsuoka, test: &Test, sides: Sides, is_extension: bool, ratio: f64) -> Vec<f64> {
    let axial = if is_extension { ratio.recip() } else { ratio };
    let intermediate = match sides {
        Sides::Intermediate(b) => 1.0 + b * (axial - 1.0),
        Sides::PlaneStrain => plane_strain_stress(model, axial),
        _ => 1.0,
    };
    let (shape, compressibility) = ([1.0, axial, intermediate], model.compressibility.unwrap_or(0.0));
    let mut strains = model.shear_strains(shape);
    if sides == Sides::PlaneStrain {
        // The paper's eq. 13: the plane of the greatest and the least stress does all the sliding.
        let [greater, lesser] = model.plane_strains(ratio);
        strains = if is_extension { [greater, lesser, 0.0] } else { [lesser, greater, 0.0] };
    }
    let mean = shape.iter().sum::<f64>() / 3.0;
    // The mean stress over the one at the start.
    let growth = match sides {
        Sides::MeanPressure => 1.0,
        // Eq. 24: consolidation takes back what dilatancy gives.
        Sides::Volume => 10f64.powf(-strains.iter().sum::<f64>() / compressibility),
        _ => mean,
    };
    // Eq. 23 gives each direction a third. In plane strain, the plane between the axis and the held direction slides
    // to take back that direction's third, and so passes it to the axis.
    let thirds = if sides == Sides::PlaneStrain { [1.0, 2.0, 0.0] } else { [1.0; 3] };
    let third = compressibility * growth.log10() / 3.0;
    let [xx, yy, zz] = std::array::from_fn(|axis| -strains[axis] - thirds[axis] * third);
    let unit = -test.confining * growth / mean;
    let row = reading::row(0.0, [xx, yy, zz, 0.0], [unit, unit * axial, unit * intermediate, 0.0], test.is_triaxial());
    [row, vec![ratio]].concat()
}

fn shear_rows(model: &Matsuoka, test: &Test, sides: Sides, driven: Reading, target: f64, outcome: &mut Outcome) {
    let row = |ratio: f64| row_at(model, test, sides, target < 0.0, ratio);
    let reached = |row: &[f64]| {
        if driven == Reading::Q { Reading::AxialStress.of(row) - Reading::RadialStress.of(row) } else { driven.of(row) }
    };
    let is_past = |ratio: f64| reached(&row(ratio)) / target >= 1.0;
    // An undrained q does not rise steadily, so the first crossing is bracketed before it is refined.
    let (grid, ratio_at) = (400, |index: usize| HIGHEST_RATIO.powf(index as f64 / 400.0));
    let is_sound = |index: &usize| row(ratio_at(*index))[1..4].iter().all(|strain| strain.abs() <= 1.0);
    let last_sound = (0..=grid).take_while(is_sound).last().unwrap_or(0);
    let end = match (1..=grid.min(last_sound + 1)).find(|&index| is_past(ratio_at(index))) {
        Some(index) => threshold(ratio_at(index - 1), ratio_at(index), is_past),
        None => {
            outcome.stopped = Some(format!(
                "the soil cannot carry what is asked of it; the stress ratio reached {}",
                show_number(ratio_at(last_sound))
            ));
            ratio_at(last_sound)
        }
    };
    outcome.rows = (0..=test.steps).map(|index| row(1.0 + (end - 1.0) * index as f64 / test.steps as f64)).collect();
}

pub(super) fn run(model: &Matsuoka, test: &Test) -> Result<Outcome> {
    if test.confining == 0.0 {
        return Err(test
            .error("Matsuoka's model needs a `confining` pressure")
            .note("its strains follow from ratios of stresses"));
    }
    if !can_follow(model, test) {
        return Err(test
            .error("Matsuoka's equations cannot follow it, since they have no elasticity and no rule for unloading")
            .note("give the material a `young` and a `poisson`")
            .note(
                "one rising leg of an undrained or isotropic test needs only a `compression_index` and a `void_ratio`",
            ));
    }
    let mut outcome = Outcome { variables: vec!["stress_ratio"], ..Outcome::default() };
    match test.loading {
        Loading::Axial { sides, driven, ref targets } => {
            shear_rows(model, test, sides, driven, targets[0], &mut outcome)
        }
        Loading::Isotropic(ref targets) => {
            let compressibility = model.compressibility.unwrap_or(0.0);
            let pressures = (0..=test.steps)
                .map(|index| test.confining + (targets[0] - test.confining) * index as f64 / test.steps as f64);
            let row = |pressure: f64| {
                let strain = -compressibility * (pressure / test.confining).log10() / 3.0;
                [
                    reading::row(0.0, [strain, strain, strain, 0.0], [-pressure, -pressure, -pressure, 0.0], true),
                    vec![1.0],
                ]
                .concat()
            };
            outcome.rows = pressures.map(row).collect();
        }
        _ => {}
    }
    // The model has no rate effect, so the pace only labels the rows.
    for index in 1..outcome.rows.len() {
        let increment = std::array::from_fn(|i| outcome.rows[index][1 + i] - outcome.rows[index - 1][1 + i]);
        outcome.rows[index][0] = outcome.rows[index - 1][0] + test.pace.divided(test.steps).duration(increment);
    }
    if model.compressibility.is_none()
        && matches!(test.loading, Loading::Axial { sides, .. } if sides != Sides::MeanPressure)
    {
        outcome.warnings.push(Warning::note(format!(
            "test \"{}\" has only the strains of shear, since the material has no `compression_index`",
            test.name
        )));
    }
    Ok(outcome)
}
