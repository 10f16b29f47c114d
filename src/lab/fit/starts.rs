//! Searches from several starts, since a fit finds only the valley that it starts in.

use fastrand::Rng;
use rayon::prelude::*;

use super::least_squares::{Bounds, Effort, Minimum, Residuals, minimize};

/// Each further start is the best of this many points.
const POINTS_PER_START: usize = 16;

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

pub(super) struct Searches {
    /// Where each ended. The first is from the user's own start.
    pub ends: Vec<Minimum>,
    pub best: usize,
    /// Sums of squares that differ by less than this are the same.
    rounding: f64,
}

impl Searches {
    /// The `count` residuals must be shares of the size of what was measured.
    pub fn run(residuals: Residuals, bounds: &[Bounds], own: &[f64], count: usize, starts: usize) -> Searches {
        let score = |point: Vec<f64>| Some((residuals(&point)?.iter().map(|value| value * value).sum::<f64>(), point));
        let mut points: Vec<_> =
            scattered(bounds, POINTS_PER_START * (starts - 1)).into_par_iter().filter_map(score).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut ends = vec![minimize(residuals, bounds, own, count, Effort::Full)];
        let others = points.iter().take(starts - 1);
        ends.extend(others.map(|(_, point)| minimize(residuals, bounds, point, count, Effort::Rough)));
        let rounding = 1e-10 * count as f64;
        let lowest = (0..ends.len()).min_by(|&a, &b| ends[a].squares.total_cmp(&ends[b].squares)).unwrap_or(0);
        let best = if ends[lowest].squares + rounding < CLEARLY_BETTER * ends[0].squares { lowest } else { 0 };
        Searches { ends, best, rounding }
    }

    /// An unknown, and a value far from the best that another search found to fit as well, if there is one.
    pub fn rival(&self, bounds: &[Bounds], errors: &[Option<f64>]) -> Option<(usize, f64)> {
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
