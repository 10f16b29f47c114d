//! How a load changes with time.

mod adjustment;
mod calibration;
mod reading;
mod recorded;
mod stepped;

use crate::units::{Dimension, Unit};
pub(super) use reading::{Curves, KEYS, read, read_all};
pub(super) use recorded::Files;
pub(crate) use recorded::Origin;
pub(super) use stepped::Grid;

/// Linear between its points; the end values hold outside them.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// Strictly increasing.
    times: Vec<f64>,
    values: Vec<f64>,
    /// The integral from the first point to each.
    areas: Vec<f64>,
    /// The unit of `values`, for a curve that is the load itself.
    pub unit: Option<Unit>,
    /// The file that it was read from.
    pub origin: Option<Origin>,
}

impl Curve {
    fn new(times: Vec<f64>, values: Vec<f64>, unit: Option<Unit>) -> Curve {
        let mut areas = Vec::with_capacity(times.len());
        areas.push(0.0);
        for index in 1..times.len() {
            areas
                .push(areas[index - 1] + 0.5 * (values[index - 1] + values[index]) * (times[index] - times[index - 1]));
        }
        // Per cent is a way to write a number, and not a load.
        match unit {
            Some(unit) if unit.dimension == Dimension::NONE => {
                Curve::new(times, values.iter().map(|&value| unit.to_si(value)).collect(), None)
            }
            unit => Curve { times, values, areas, unit, origin: None },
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

    /// The times of its first and its last point.
    pub fn span(&self) -> [f64; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }

    /// Its points from one time to another, with one at each end.
    pub fn points_within(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = [f64; 2]> + Clone {
        let (first, count) = (self.times.partition_point(|&time| time <= from), self.corners(from, to).len());
        let inner = (first..first + count).map(|index| [self.times[index], self.values[index]]);
        [[from, self.at(from)]].into_iter().chain(inner).chain([[to, self.at(to)]])
    }

    /// The integral of some function of its value from one time to a later one, by the trapezoidal rule.
    pub fn integral_of(&self, function: impl Fn(f64) -> f64, span: [f64; 2]) -> f64 {
        let points = self.points_within(span).map(|[time, value]| [time, function(value)]);
        points.clone().zip(points.skip(1)).map(|(start, end)| 0.5 * (start[1] + end[1]) * (end[0] - start[0])).sum()
    }

    /// Its lowest and its highest value.
    pub fn range(&self) -> [f64; 2] {
        self.values
            .iter()
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| [low.min(value), high.max(value)])
    }
}
