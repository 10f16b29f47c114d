//! `[curves.NAME]`: how a load changes with time.

use std::path::Path;
use std::sync::Arc;

use crate::error::{Result, Warning};
use crate::input::{Item, Section};
use crate::table::Table;
use crate::units::{Dimension, Unit};

/// Linear between its points; the end values hold outside them.
#[derive(Debug)]
pub(crate) struct Curve {
    /// Strictly increasing.
    times: Vec<f64>,
    values: Vec<f64>,
    /// The integral from the first point to each.
    areas: Vec<f64>,
    /// The unit of `values`, for a curve that is the load itself.
    pub unit: Option<Unit>,
    pub is_from_file: bool,
}

impl Curve {
    fn new(times: Vec<f64>, values: Vec<f64>, unit: Option<Unit>) -> Curve {
        let mut areas = vec![0.0];
        for index in 1..times.len() {
            areas
                .push(areas[index - 1] + 0.5 * (values[index - 1] + values[index]) * (times[index] - times[index - 1]));
        }
        // Per cent is a way to write a number, and not a load.
        match unit {
            Some(unit) if unit.dimension == Dimension::NONE => {
                Curve::new(times, values.iter().map(|&value| unit.to_si(value)).collect(), None)
            }
            unit => Curve { times, values, areas, unit, is_from_file: false },
        }
    }

    pub(super) fn constant() -> Curve {
        Curve::new(vec![0.0], vec![1.0], None)
    }

    /// The last point at or before `time`, or else the first.
    fn point_before(&self, time: f64) -> usize {
        self.times.partition_point(|&known| known <= time).saturating_sub(1)
    }

    pub fn at(&self, time: f64) -> f64 {
        let index = self.point_before(time);
        match self.times.get(index + 1) {
            Some(&next) if time > self.times[index] => {
                let share = (time - self.times[index]) / (next - self.times[index]);
                self.values[index] + share * (self.values[index + 1] - self.values[index])
            }
            _ => self.values[index],
        }
    }

    /// The integral from time 0.
    pub fn integral(&self, time: f64) -> f64 {
        let from_first = |time: f64| {
            let index = self.point_before(time);
            self.areas[index] + 0.5 * (self.values[index] + self.at(time)) * (time - self.times[index])
        };
        from_first(time) - from_first(0.0)
    }

    /// The times strictly between two others at which its slope may change.
    pub fn corners(&self, after: f64, before: f64) -> &[f64] {
        let first = self.times.partition_point(|&time| time <= after);
        &self.times[first..self.times.partition_point(|&time| time < before).max(first)]
    }

    /// The time of its largest value from time 0 on, and that value.
    pub fn peak(&self) -> (f64, f64) {
        let later = self.times.iter().copied().zip(self.values.iter().copied()).filter(|point| point.0 > 0.0);
        later.fold((0.0, self.at(0.0)), |most, point| if point.1.abs() > most.1.abs() { point } else { most })
    }

    /// How long its last climb to the peak takes, judged between 10% and 90%. `None` if it is already up at time 0.
    pub fn rise_time(&self) -> Option<f64> {
        let (peak_time, peak) = self.peak();
        let crossing = |share: f64, before: usize| {
            let index = (0..before).rev().find(|&index| self.values[index] / peak < share)?;
            let along = (share * peak - self.values[index]) / (self.values[index + 1] - self.values[index]);
            Some((index, self.times[index] + along * (self.times[index + 1] - self.times[index])))
        };
        let (foot, start) = crossing(0.1, self.point_before(peak_time)).filter(|start| start.1 >= 0.0)?;
        let shoulder = (foot..self.values.len()).find(|&index| self.values[index] / peak >= 0.9)?;
        Some((crossing(0.9, shoulder)?.1 - start) / 0.8)
    }

    /// How long it stays above half of its peak; `None` if it never comes down again.
    pub fn pulse_width(&self) -> Option<f64> {
        let (when, peak) = self.peak();
        let (top, is_low) = (self.point_before(when), |index: &usize| self.values[*index] / peak < 0.5);
        let half_way = |low: usize, high: usize| {
            self.times[low]
                + (self.times[high] - self.times[low]) * (0.5 * peak - self.values[low])
                    / (self.values[high] - self.values[low])
        };
        let end = (top + 1..self.times.len()).find(is_low).map(|low| half_way(low, low - 1))?;
        Some(end - (0..top).rev().find(is_low).map_or(0.0, |low| half_way(low, low + 1)).max(0.0))
    }

    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.times.iter().zip(&self.values).map(|(&time, &value)| [time, value])
    }

    /// Its lowest and its highest value.
    pub fn range(&self) -> [f64; 2] {
        self.values
            .iter()
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| [low.min(value), high.max(value)])
    }
}

pub(super) struct Curves(Vec<(String, Arc<Curve>)>);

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

pub(super) fn read_all(root: &Section, folder: &Path) -> Result<Curves> {
    let read = |section: Section| Ok((section.key().to_owned(), Arc::new(read(&section, folder)?)));
    root.named_sections("curves")?.into_iter().map(read).collect::<Result<_>>().map(Curves)
}

pub(super) fn read(section: &Section, folder: &Path) -> Result<Curve> {
    const ADJUSTMENTS: &[&str] = &["scale", "offset", "time_offset"];
    const PULSE: &[&str] = &["duration", "decay", "rise", "peak", "negative_phase"];
    section.exclusive("points", &["file", "type"])?;
    section.exclusive("file", &["type"])?;
    let (times, values, unit) = if section.gives("points") {
        section.allow(&[&["points"], ADJUSTMENTS].concat())?;
        read_points(section.require("points")?)?
    } else if section.gives("file") {
        section.allow(&[Table::KEYS, Table::RECORD_KEYS, ADJUSTMENTS].concat())?;
        read_file(section, folder)?
    } else if section.gives("type") {
        section.kind("type", ADJUSTMENTS, &[("friedlander", (), PULSE)])?;
        read_friedlander(section)?
    } else {
        section.allow(&[&["points", "type"], Table::KEYS, Table::RECORD_KEYS, PULSE, ADJUSTMENTS].concat())?;
        return Err(section
            .error("this curve has no shape")
            .note("give it `points`, a `file`, or type = \"friedlander\""));
    };
    let (scale, delay) = (
        section.quantity_or("scale", Dimension::NONE, 1.0)?,
        section.quantity_or("time_offset", Dimension::TIME, 0.0)?,
    );
    let offset = section.optional("offset", |item| {
        if item.as_text().is_some() { in_unit(item, unit.as_ref()) } else { item.quantity(Dimension::NONE) }
    })?;
    let values = values.into_iter().map(|value| scale * (value + offset.unwrap_or(0.0))).collect();
    let times: Vec<f64> = times.into_iter().map(|time| time + delay).collect();
    if times.windows(2).any(|pair| pair[0] >= pair[1]) {
        return Err(section
            .invalid("time_offset", "with this offset, the curve's times can no longer be told apart")
            .note("check its unit"));
    }
    Ok(Curve { is_from_file: section.gives("file"), ..Curve::new(times, values, unit) })
}

/// A value as a number of the curve's `unit`.
fn in_unit(item: Item, unit: Option<&Unit>) -> Result<f64> {
    match (item.with_unit()?, unit) {
        ((value, Some(own)), Some(unit)) if own == *unit => Ok(value),
        ((value, None), Some(unit)) if value != 0.0 && unit.dimension != Dimension::NONE => Err(item
            .error("this value has no unit, though others of its curve have one")
            .note(format!("write it with one, such as \"{value} {}\"", unit.text))),
        (_, Some(unit)) => Ok(item.quantity(unit.dimension)? / unit.to_si(1.0)),
        (_, None) => item.quantity(Dimension::NONE),
    }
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

fn read_file(section: &Section, folder: &Path) -> Result<Samples> {
    let record = Table::named_in(section, folder)?.record(section)?;
    section.warn(Warning::note(record.description));
    Ok((record.times, record.values, record.unit))
}

/// Friedlander's blast wave, (1 − t / T) exp(−b t / T), after an optional linear rise.
fn read_friedlander(section: &Section) -> Result<Samples> {
    /// Points to a positive phase. With a decay of 1, the lines between them stray by 1e-7 of the peak.
    const RESOLUTION: f64 = 2000.0;
    let duration = section.positive("duration", Dimension::TIME)?;
    let rise = section.read_or("rise", 0.0, |item| item.within(Dimension::TIME, 0.0..duration))?;
    let decay = section.read_or("decay", 1.0, |item| item.within(Dimension::NONE, 0.0..=50.0))?;
    let (peak, unit) = section.optional("peak", |item| item.with_unit())?.unwrap_or((1.0, None));
    let phases = match section.flag_or("negative_phase", false)? {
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
