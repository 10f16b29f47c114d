//! `[tests.measured]`: a laboratory's own record of a test.

use std::path::Path;

use super::sheet::{Sheet, column_keys};
use super::{Outcome, Reading};
use crate::element::Point;
use crate::error::Result;
use crate::input::{Key, Section};
use crate::numeric::signed_peak;
use crate::units::Dimension;

pub(super) struct Measured {
    /// What the others are compared against, and its values.
    pub along: (Reading, Vec<f64>),
    pub series: Vec<(Reading, Vec<f64>)>,
}

/// One for each [`Reading`], of which a test takes those that it has.
const COLUMN_KEYS: &[Key] = &[
    column_keys!("time", "the time"),
    column_keys!("axial_strain", "the axial strain"),
    column_keys!("radial_strain", "the radial strain"),
    column_keys!("volumetric_strain", "the volumetric strain"),
    column_keys!("shear_strain", "the shear strain"),
    column_keys!("axial_stress", "the axial stress"),
    column_keys!("radial_stress", "the radial stress"),
    column_keys!("shear_stress", "the shear stress"),
    column_keys!("p", "the mean stress"),
    column_keys!("q", "the deviator stress"),
];

const TO_PEAK: Key = Key::flag("to_peak", "Leaves out the rows after the greatest stress").default(&false);

/// The reading in a sheet, if it is there.
fn find(sheet: &mut Sheet, reading: Reading) -> Result<Option<Vec<f64>>> {
    let (names, raw) = reading.names();
    if let Some(values) = sheet.find(names, reading.dimension())? {
        return Ok(Some(values));
    }
    // A table that `soil-test` wrote has components, with tension positive.
    let parts = match reading {
        Reading::VolumetricStrain => vec![("exx", -1.0), ("eyy", -1.0), ("ezz", -1.0)],
        _ => raw.into_iter().collect(),
    };
    let mut sums: Option<Vec<f64>> = None;
    for (name, sign) in parts {
        let Some(values) = sheet.own_column(name)? else { return Ok(None) };
        sums.get_or_insert(vec![0.0; values.len()])
            .iter_mut()
            .zip(values)
            .for_each(|(sum, value)| *sum += sign * value);
    }
    Ok(sums)
}

/// Laboratories write much that follows from the rest. It is missed only if it could give a reading that is `lacking`.
fn excuse_derived_columns(sheet: &mut Sheet, lacking: &[Reading]) {
    use Reading::*;
    for reading in [Time, AxialStrain, VolumetricStrain, ShearStrain, RadialStress, ShearStress, Q] {
        sheet.excuse(reading.names().0);
    }
    sheet.excuse(&["epsq", "eq", "cell pressure", "confining pressure", "sigma3"]);
    if !lacking.contains(&VolumetricStrain) {
        sheet.excuse(RadialStrain.names().0);
        sheet.excuse(&["eps3", "void ratio", "e"]);
    }
    if !lacking.contains(&Q) {
        sheet.excuse(&[AxialStress.names().0, P.names().0, &["eta", "eta = q/p", "q/p", "stress ratio"]].concat());
    }
}

impl Measured {
    pub const KEYS: &[Key] = &[Key::all_of(Sheet::KEYS), TO_PEAK, Key::all_of(COLUMN_KEYS)];

    /// For a test that is plotted `along` one reading, and that measures these `responses`.
    pub fn read(section: &Section, folder: &Path, along: Reading, responses: &[Reading]) -> Result<Measured> {
        let is_taken = |key: &Key| {
            let column = key.name.trim_end_matches("_unit");
            along.key() == column || responses.iter().any(|reading| reading.key() == column)
        };
        let columns: Vec<Key> = Key::flatten(COLUMN_KEYS).into_iter().filter(is_taken).collect();
        section.declare(&[Sheet::KEYS, &[TO_PEAK], &columns].concat())?;
        let mut sheet = Sheet::open(section, folder)?;
        let positions =
            find(&mut sheet, along)?.map_or_else(|| sheet.column(along.names().0, along.dimension()), Ok)?;
        let mut series = Vec::new();
        for &reading in responses {
            // With the axial strain, either of these two gives the other.
            let is_repeat = reading == Reading::RadialStrain
                && series.iter().any(|known: &(Reading, _)| known.0 == Reading::VolumetricStrain);
            series.extend(if is_repeat { None } else { find(&mut sheet, reading)? }.map(|values| (reading, values)));
        }
        if series.is_empty() {
            let keys: Vec<&str> = responses.iter().map(|reading| reading.key()).collect();
            return Err(section
                .invalid("file", "the file has nothing that this test measures")
                .note(format!("head a column, or pick one, as any of: {}", keys.join(", "))));
        }
        let has = |reading: Reading| series.iter().any(|known| known.0 == reading);
        let has_volume = has(Reading::VolumetricStrain) || has(Reading::RadialStrain);
        let is_lacking = |reading: &Reading| match reading {
            Reading::VolumetricStrain => !has_volume,
            Reading::RadialStrain => false,
            _ => !has(*reading),
        };
        let lacking: Vec<Reading> = responses.iter().copied().filter(is_lacking).collect();
        excuse_derived_columns(&mut sheet, &lacking);
        sheet.close(&lacking.iter().map(|reading| reading.key()).collect::<Vec<_>>())?;
        let mut measured = Measured { along: (along, positions), series };
        if section.flag("to_peak")? {
            measured.cut_at_peak().ok_or_else(|| {
                section
                    .invalid("to_peak", "the file has no stress whose peak could be found")
                    .note("leave `to_peak` out")
            })?;
        }
        Ok(measured)
    }

    fn cut_at_peak(&mut self) -> Option<()> {
        let (_, stresses) =
            [&self.along].into_iter().chain(&self.series).find(|series| series.0.dimension() == Dimension::STRESS)?;
        let peak = signed_peak(stresses.iter().copied());
        let count = 1 + stresses.iter().position(|&stress| stress == peak)?;
        [&mut self.along].into_iter().chain(&mut self.series).for_each(|series| series.1.truncate(count));
        Some(())
    }

    /// Pairs of two readings, if it has both.
    pub fn points(&self, x: Reading, y: Reading) -> Option<Vec<Point>> {
        let values =
            |reading: Reading| [&self.along].into_iter().chain(&self.series).find(|series| series.0 == reading);
        Some(values(x)?.1.iter().zip(&values(y)?.1).map(|(&x, &y)| [x, y]).collect())
    }

    /// A reading of the computed test at each measured position. Where the test loads and unloads, the measurements
    /// are taken to turn where they come nearest to each of its turns.
    pub fn computed(&self, outcome: &Outcome, reading: Reading) -> Vec<f64> {
        let (positions, along) = (&self.along.1, |row: &Vec<f64>| self.along.0.of(row));
        let mut legs = vec![0];
        let mut direction = 0.0;
        for (index, pair) in outcome.rows.windows(2).enumerate() {
            let change = along(&pair[1]) - along(&pair[0]);
            legs.extend((change * direction < 0.0).then_some(index));
            direction = if change == 0.0 { direction } else { change };
        }
        legs.push(outcome.rows.len() - 1);
        let mut values = Vec::with_capacity(positions.len());
        for (index, leg) in legs.windows(2).enumerate() {
            let rows = &outcome.rows[leg[0]..=leg[1]];
            let (start, end, left) = (along(&rows[0]), along(&rows[rows.len() - 1]), &positions[values.len()..]);
            let sign = if end < start { -1.0 } else { 1.0 };
            let count =
                if index + 2 == legs.len() { left.len() } else { turning_point(left, sign, 0.1 * (end - start).abs()) };
            for (taken, &position) in left[..count].iter().enumerate() {
                // Rows at one position, before and after a sudden load, go to measurements at that position in turn.
                let is_first_of_two = left.get(taken + 1) == Some(&position);
                let is_before = |row: &Vec<f64>| {
                    sign * (along(row) - position) < 0.0 || (along(row) == position && !is_first_of_two)
                };
                let after = rows.partition_point(is_before).clamp(1.min(rows.len() - 1), rows.len() - 1);
                let (from, to) = (&rows[after.saturating_sub(1)], &rows[after]);
                let share = if along(to) == along(from) {
                    f64::from(u8::from(!is_first_of_two))
                } else {
                    ((position - along(from)) / (along(to) - along(from))).clamp(0.0, 1.0)
                };
                values.push(reading.of(from) + share * (reading.of(to) - reading.of(from)));
            }
        }
        values
    }
}

/// How many of `positions` lead up to their first turn against `sign` by more than `noise`.
fn turning_point(positions: &[f64], sign: f64, noise: f64) -> usize {
    let mut furthest = 0;
    for (index, position) in positions.iter().enumerate() {
        if sign * (position - positions[furthest]) >= 0.0 {
            furthest = index;
        } else if (position - positions[furthest]).abs() > noise {
            break;
        }
    }
    positions.len().min(furthest + 1)
}
