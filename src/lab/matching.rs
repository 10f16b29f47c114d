//! Tests whose strength is not the one that was typed, since the cone is matched in another kind of straining.

use super::reading::COLUMNS;
use super::{Outcome, Soil, Test};
use crate::error::Warning;
use crate::material::{Tensor, UnstatedMatch};

/// The stress of a row, and the slope and the intercept of its cone.
fn stress_and_cone(row: &[f64]) -> (Tensor, [f64; 2]) {
    const FIRST_STRESS: usize = 5;
    (std::array::from_fn(|i| row[FIRST_STRESS + i]), [0, 1].map(|i| row[COLUMNS.len() + i]))
}

pub(super) fn doubts(soil: &Soil, tests: &[(Test, Outcome)]) -> Option<Warning> {
    let Soil::Point(material, None) = soil else { return None };
    let cone = material.unstated_match()?;
    if !cone.is_overstrong() {
        return tests.iter().any(|(test, _)| test.shears_in_a_cell()).then(|| cone.triaxial_note());
    }
    let is_overloaded = |row: &Vec<f64>| {
        let (stress, cone) = stress_and_cone(row);
        UnstatedMatch::shear_and_excess(stress, cone)[1] > 1e-8 * material.elasticity().shear()
    };
    let (test, _) =
        tests.iter().find(|(test, outcome)| !test.is_triaxial() && outcome.rows.iter().any(is_overloaded))?;
    Some(cone.warning(&format!("in test \"{}\" the soil", test.name)))
}
