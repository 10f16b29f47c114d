//! `[curves.NAME]`: from points, a file or a formula.

use std::sync::Arc;

use super::adjustment::{ADJUSTMENT_KEYS, adjust_values, delayed, in_unit};
use super::{Curve, Files, recorded};
use crate::error::Result;
use crate::input::{Item, Key, Kind, Section};
use crate::units::{Dimension, Unit};

pub(crate) struct Curves(Vec<(String, Arc<Curve>)>);

impl Curves {
    pub fn named(&self, item: Item) -> Result<Arc<Curve>> {
        let name = item.text()?;
        self.0.iter().find(|curve| curve.0 == name).map(|curve| Arc::clone(&curve.1)).ok_or_else(|| {
            let known = self.0.iter().map(|curve| &curve.0);
            item.error(format!("no curve is named \"{name}\"")).suggest(name, "the [curves.NAME] tables are", known)
        })
    }
}

/// Times, values, and the values' unit.
type Samples = (Vec<f64>, Vec<f64>, Option<Unit>);

/// A curve has the keys of one of these three forms.
pub(crate) const KEYS: &[Key] =
    &[Key::all_of(POINTS_KEYS), Key::all_of(recorded::KEYS), Key::all_of(FORMULA_KEYS), Key::all_of(ADJUSTMENT_KEYS)];

const POINTS_KEYS: &[Key] =
    &[Key::new("points", Kind::AnyQuantity, "Pairs of time and value, joined by lines").rows(2)];

const FORMULA_KEYS: &[Key] = &[Key::variant("type", &FORMULAS, "A built-in blast wave")];

type Formula = fn(&Section) -> Result<Samples>;

const FORMULAS: [(&str, Formula, &[Key]); 1] = [("friedlander", read_friedlander, FRIEDLANDER_KEYS)];

pub(crate) fn read_all(root: &Section, files: Files) -> Result<Curves> {
    let read = |section: Section| Ok((section.key().to_owned(), Arc::new(read(&section, files)?)));
    root.named_sections("curves")?.into_iter().map(read).collect::<Result<_>>().map(Curves)
}

pub(crate) fn read(section: &Section, files: Files) -> Result<Curve> {
    let declare = |form: &[Key]| section.declare(&[form, ADJUSTMENT_KEYS].concat());
    section.exclusive("points", &["file", "type"])?;
    section.exclusive("file", &["type"])?;
    if section.gives("file") {
        declare(recorded::KEYS)?;
        return recorded::read(section, files);
    }
    let (times, mut values, unit) = if section.gives("points") {
        declare(POINTS_KEYS)?;
        read_points(section.require("points")?)?
    } else if section.gives("type") {
        declare(FORMULA_KEYS)?;
        section.variant("type", &FORMULAS)?(section)?
    } else {
        section.allow_any_variant(KEYS)?;
        return Err(section
            .error("this curve has no shape")
            .note("give it `points`, a `file`, or type = \"friedlander\""));
    };
    adjust_values(section, &mut values, unit.as_ref())?;
    Ok(Curve::new(delayed(section, times, 0.0)?, values, unit))
}

fn read_points(points: Item) -> Result<Samples> {
    let rows: Vec<[Item; 2]> =
        points.list()?.iter().map(|row| row.tuple("[[time, value], [time, value], …]")).collect::<Result<_>>()?;
    let units: Vec<Option<Unit>> = rows.iter().map(|[_, value]| Ok(value.with_unit()?.1)).collect::<Result<_>>()?;
    let unit = units.into_iter().flatten().next();
    let (mut times, mut values) = (Vec::new(), Vec::new());
    for [time, value] in rows {
        let seconds = time.quantity(Dimension::TIME)?;
        if times.last().is_some_and(|&last| seconds <= last) {
            return Err(time
                .error("the times of a curve must increase")
                .note("a bare number is in seconds; for a sudden change, put two points a moment apart"));
        }
        times.push(seconds);
        values.push(in_unit(value, unit.as_ref())?);
    }
    Ok((times, values, unit))
}

const FRIEDLANDER_KEYS: &[Key] = &[
    Key::quantity("duration", Dimension::TIME, "Of the positive phase").positive().required(),
    Key::number("decay", "The exponent").at_least(0.0).at_most(50.0).default(&1.0),
    Key::quantity("rise", Dimension::TIME, "The time to the peak, within the duration").default(&0.0),
    Key::new("peak", Kind::AnyQuantity, "Its height; with a unit, the curve is the load itself").default(&1.0),
    Key::flag("negative_phase", "Follows the suction after it").default(&false),
];

/// Friedlander's blast wave, (1 − t / T) exp(−b t / T), after an optional linear rise.
fn read_friedlander(section: &Section) -> Result<Samples> {
    /// Points to a positive phase. With a decay of 1, the lines between them stray by 1e-7 of the peak.
    const RESOLUTION: f64 = 2000.0;
    let duration = section.number("duration")?;
    let rise = section.require("rise")?.within(Dimension::TIME, 0.0..duration)?;
    let decay = section.number("decay")?;
    let (peak, unit) = section.require("peak")?.with_unit()?;
    let phases = match section.flag("negative_phase")? {
        true if decay < 0.1 => {
            return Err(section
                .invalid("decay", "with so little decay, the suction would never end")
                .note("give at least 0.1"));
        }
        // By then the suction has fallen below a millionth of the peak.
        true => 1.0 + 20.0 / decay,
        false => 1.0,
    };
    let shares = (0..=(phases * RESOLUTION) as u32).map(|index| f64::from(index) / RESOLUTION);
    let fall = shares.map(|share| (rise + share * (duration - rise), peak * (1.0 - share) * (-decay * share).exp()));
    // The pulse is zero before it starts, which matters when it is given a `time_offset`.
    let start = (if rise > 0.0 { 0.0 } else { -1e-9 * duration }, 0.0);
    let (times, values) = std::iter::once(start).chain(fall).unzip();
    Ok((times, values, unit))
}
