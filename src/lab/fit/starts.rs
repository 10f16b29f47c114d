//! Searches from several starts, since a fit finds only the valley that it starts in.

use fastrand::Rng;
use rayon::prelude::*;

use super::constants::Constant;
use super::least_squares::{Bounds, Effort, Minimum, REFUSED, Residuals, minimize};
use super::uncertainty::Uncertainty;
use super::{Findings, cells};
use crate::error::Warning;

/// Another start wins only with less than this share of the squares, so that a constant which the data leave free
/// stays near the user's value.
const CLEARLY_BETTER: f64 = 0.95;

/// A seeded Latin hypercube: each unknown has one point in every slice of its range.
fn scattered(bounds: &[Bounds], count: usize) -> Vec<Vec<f64>> {
    let (mut random, mut points) = (Rng::with_seed(1), vec![Vec::new(); count]);
    for bounds in bounds {
        let mut slices: Vec<usize> = (0..count).collect();
        random.shuffle(&mut slices);
        for (point, slice) in points.iter_mut().zip(slices) {
            point.push(bounds.at((slice as f64 + 0.5) / count as f64));
        }
    }
    points
}

#[derive(Clone, Copy)]
pub(crate) struct Strategy {
    /// The user's own, and the best of some `points` across the bounds.
    pub starts: usize,
    pub points: usize,
    pub own: Effort,
    pub others: Effort,
}

pub(crate) struct Searches {
    /// Where each ended. The first is from the user's own start.
    pub ends: Vec<Minimum>,
    pub best: usize,
    /// Sums of squares that differ by less than this are the same.
    rounding: f64,
}

impl Searches {
    /// The `count` residuals must be shares of the size of what was measured.
    pub fn run(residuals: Residuals, bounds: &[Bounds], own: &[f64], count: usize, strategy: Strategy) -> Searches {
        let score = |point: Vec<f64>| Some((residuals(&point)?.iter().map(|value| value * value).sum::<f64>(), point));
        let mut points: Vec<_> = scattered(bounds, strategy.points).into_par_iter().filter_map(score).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let others = points.iter().take(strategy.starts - 1).map(|(_, point)| (&point[..], strategy.others));
        let starts: Vec<(&[f64], Effort)> = [(own, strategy.own)].into_iter().chain(others).collect();
        let ends: Vec<Minimum> =
            starts.par_iter().map(|&(start, effort)| minimize(residuals, bounds, start, count, effort)).collect();
        let mut searches = Searches { ends: Vec::new(), best: 0, rounding: 1e-10 * count as f64 };
        ends.into_iter().for_each(|end| searches.add(end));
        searches
    }

    pub fn add(&mut self, end: Minimum) {
        let is_lowest = self.ends.iter().all(|other| end.squares < other.squares);
        if is_lowest && self.ends.first().is_some_and(|own| end.squares + self.rounding < CLEARLY_BETTER * own.squares)
        {
            self.best = self.ends.len();
        }
        self.ends.push(end);
    }

    /// An unknown, and a value far from the best that another search found to fit as well, if there is one.
    fn rival(&self, bounds: &[Bounds], errors: &[Option<f64>]) -> Option<(usize, f64)> {
        let best = &self.ends[self.best];
        let equals = self.ends.iter().filter(|end| end.squares < 1.02 * best.squares + self.rounding);
        let mut values = equals.flat_map(|end| end.values.iter().copied().enumerate());
        values.find(|&(unknown, value)| {
            let (own, range) = (best.values[unknown], bounds[unknown]);
            let is_far = (range.share(value) - range.share(own)).abs() > 0.1;
            is_far && errors[unknown].is_some_and(|error| (value - own).abs() > 4.0 * error)
        })
    }
}

impl Findings {
    pub(crate) fn check_settled(&mut self, has_settled: bool) {
        if !has_settled {
            let advice = "start it again from these values, or fit fewer constants";
            self.warnings.push(Warning::new("the fit had not settled when it was stopped", advice));
        }
    }

    /// Lists where each search ended, and warns if another answer fits as well.
    pub(crate) fn compare_starts(
        &mut self,
        searches: &Searches,
        constants: &[Constant],
        count: usize,
        uncertainty: &Uncertainty,
    ) {
        let names = constants.iter().map(|constant| constant.path.clone());
        let mut table = vec![cells([&"Start", &"RMS residual"]).into_iter().chain(names).collect()];
        for (index, end) in searches.ends.iter().enumerate() {
            let name = if index == 0 { "given".to_owned() } else { (index + 1).to_string() };
            let name = if index == searches.best { format!("{name}, taken") } else { name };
            let residual = (end.squares / count as f64).sqrt();
            let residual =
                if residual < 0.5 * REFUSED { format!("{:.2}%", 100.0 * residual) } else { "failed".to_owned() };
            let values = constants.iter().zip(&end.values).map(|(constant, &value)| constant.show(value));
            table.push([name, residual].into_iter().chain(values).collect());
        }
        self.details.push(("Where each search ended", table));
        let bounds: Vec<Bounds> = constants.iter().map(|constant| constant.bounds).collect();
        if let Some((unknown, value)) = searches.rival(&bounds, &uncertainty.errors) {
            let constant = &constants[unknown];
            self.warnings.push(Warning::new(
                format!("another start fits as well with `{}` = {}", constant.path, constant.show(value)),
                "the data have more than one answer; narrow its bounds, or add a test in which it matters",
            ));
        }
    }
}
