//! A record as the steps of a run feel it.
//!
//! Newmark's rule knows a load only at the ends of its steps. What a record does between them would be lost, or be
//! aliased. So each end takes the record's mean over the half steps beside it, which keeps the impulse at any step.

use super::Curve;

/// Even steps, on a curve's clock.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub start: f64,
    pub step: f64,
    /// Where other steps take over.
    pub end: f64,
}

impl Grid {
    fn time(&self, index: f64) -> f64 {
        self.start + index * self.step
    }

    /// The steps that have a corner of a curve in them, in order, as far as a time.
    fn steps_with_corners(&self, curve: &Curve, until: f64) -> impl Iterator<Item = f64> {
        let mut last = None;
        let indices = curve.corners(self.start, until).iter().map(|time| ((time - self.start) / self.step).floor());
        indices.filter(move |&index| last.replace(index) != Some(index))
    }
}

impl Curve {
    fn mean(&self, span: [f64; 2]) -> f64 {
        if span[1] > span[0] { self.integral_of(|value| value, span) / (span[1] - span[0]) } else { self.at(span[0]) }
    }

    /// Whether its values at the ends of the steps keep its impulse as they are. All of it counts, however long the
    /// steps go on, so that a longer run starts as a shorter one did.
    fn is_resolved_by(&self, grid: Grid, whole_impulse: f64) -> bool {
        const NEGLIGIBLE_SHARE: f64 = 1e-3;
        let error = |index: f64| {
            let span = [grid.time(index), grid.time(index + 1.0)];
            grid.step * (self.mean(span) - 0.5 * (self.at(span[0]) + self.at(span[1]))).abs()
        };
        grid.steps_with_corners(self, f64::INFINITY).map(error).sum::<f64>() <= NEGLIGIBLE_SHARE * whole_impulse
    }

    /// The curve for some grids that follow each other from time 0, or `None` if this one serves. A load that
    /// `is_switched_on` may start at another value; any other goes on from the one that a static stage gave it.
    pub fn stepped(&self, grids: &[Grid], is_switched_on: bool) -> Option<Curve> {
        let whole_impulse = self.integral_of(f64::abs, [0.0, self.span()[1].max(0.0)]);
        let resolved: Vec<bool> = grids.iter().map(|&grid| self.is_resolved_by(grid, whole_impulse)).collect();
        if !resolved.contains(&false) {
            return None;
        }
        let first = if is_switched_on && !resolved[0] { self.mean([0.0, 0.5 * grids[0].step]) } else { self.at(0.0) };
        let (mut times, mut values) = (vec![0.0], vec![first]);
        for (grid, is_resolved) in grids.iter().zip(resolved) {
            let value_at = |time: f64| {
                if is_resolved { self.at(time) } else { self.mean([time - 0.5 * grid.step, time + 0.5 * grid.step]) }
            };
            // Away from the corners the curve is straight, and is its own mean.
            let near_corners = grid
                .steps_with_corners(self, grid.end + 2.0 * grid.step)
                .flat_map(|index| [-1.0, 0.0, 1.0, 2.0].map(|offset| index + offset));
            let ends = [1.0, 2.0].into_iter().chain(near_corners).map(|index| grid.time(index));
            let last = Some(grid.end).filter(|end| end.is_finite());
            for time in ends.filter(|&time| time < grid.end).chain(last) {
                if time > times[times.len() - 1] {
                    times.push(time);
                    values.push(value_at(time));
                }
            }
        }
        Some(Curve::new(times, values, None))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn the_steps_keep_the_impulse_of_any_record(
            samples in prop::collection::vec((0.001..1.0, -1.0..3.0), 1..60),
            step in 0.01..5.0f64,
        ) {
            let gaps = samples.iter().map(|sample| sample.0).chain([0.1]);
            let times: Vec<f64> = [0.0].into_iter().chain(gaps).scan(0.0, |time, gap| { *time += gap; Some(*time) }).collect();
            let values = [1.0].into_iter().chain(samples.iter().map(|sample| sample.1)).chain([0.0]).collect();
            let curve = Curve::new(times, values, None);
            let stepped = curve.stepped(&[Grid { start: 0.0, step, end: f64::INFINITY }], true);
            let (felt, end) = (stepped.as_ref().unwrap_or(&curve), curve.span()[1]);
            let mean_of_step = |index: u32| 0.5 * (felt.at(f64::from(index) * step) + felt.at(f64::from(index + 1) * step));
            let impulse = step * (0..(end / step) as u32 + 3).map(mean_of_step).sum::<f64>();
            let tolerance = if stepped.is_some() { 1e-10 } else { 1e-3 };
            prop_assert!((impulse - curve.integral(end)).abs() <= tolerance * curve.integral_of(f64::abs, [0.0, end]));
            let [low, high] = curve.range();
            prop_assert!(felt.points().all(|[_, value]| value >= low - 1e-9 && value <= high + 1e-9));
        }
    }
}
