//! Readings that are only what is left of zero, as on a line of symmetry.

use crate::results::readings::findings::ROUND_OFF;
use crate::units::Dimension;

pub(super) type Reading = (String, Dimension);

/// Of the largest of its family.
const NEGLIGIBLE: f64 = 1e-3;

/// A size in SI that only rounding gives.
fn rounding_of(dimension: Dimension) -> f64 {
    if [Dimension::LENGTH, Dimension::NONE].contains(&dimension) { 1e-14 } else { 1e-8 }
}

/// A probe's readings in one dimension are a family. On a pipe or a wall each kind is its own, since an earth pressure
/// is no less real for being a thousandth of the stress in the steel.
fn family(name: &str) -> (&str, Option<&str>) {
    let (gauge, rest) = name.split_once('.').unwrap_or((name, ""));
    (gauge, rest.rsplit_once('.').map(|(_, kind)| kind))
}

/// For each reading whose peak is next to nothing, the size beside which it is so.
pub(super) fn yardsticks(readings: &[Reading], peaks: &[f64]) -> Vec<Option<f64>> {
    let yardstick = |((name, dimension), peak): (&Reading, &f64)| {
        let alike = readings.iter().zip(peaks).filter(|(other, _)| other.1 == *dimension);
        let floors = alike.map(|((other, _), peak)| {
            let share = if family(other) == family(name) { NEGLIGIBLE } else { ROUND_OFF };
            share * peak.abs()
        });
        let floor = floors.fold(rounding_of(*dimension), f64::max);
        (peak.abs() < floor).then_some(floor / NEGLIGIBLE)
    };
    readings.iter().zip(peaks).map(yardstick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_reading_counts_unless_its_own_family_dwarfs_it() {
        let cases = [
            ("pipe.0.outer_stress", Dimension::STRESS, 2e8, false),
            ("pipe.0.earth_pressure", Dimension::STRESS, 5e4, false),
            ("crown.uy", Dimension::LENGTH, -3e-3, false),
            ("crown.ux", Dimension::LENGTH, 1e-7, true),
            ("far.ux", Dimension::LENGTH, 1e-7, false),
            ("base.uy", Dimension::LENGTH, 1e-12, true),
        ];
        let readings = cases.map(|case| (case.0.to_owned(), case.1));
        for (case, yardstick) in cases.iter().zip(yardsticks(&readings, &cases.map(|case| case.2))) {
            assert_eq!(yardstick.is_some(), case.3, "{}", case.0);
        }
    }
}
