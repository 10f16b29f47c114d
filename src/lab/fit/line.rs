//! Straight lines through measured points.

use crate::element::Point;

/// A least-squares line, and the sum of its squared residuals.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub intercept: f64,
    pub slope: f64,
    pub squares: f64,
}

impl Line {
    /// `None` if the points do not spread in x.
    pub fn through(points: &[Point]) -> Option<Line> {
        let mean = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
        let moment =
            |a: usize, b: usize| points.iter().map(|point| (point[a] - mean[a]) * (point[b] - mean[b])).sum::<f64>();
        let slope = Some(moment(0, 1) / moment(0, 0)).filter(|slope| slope.is_finite())?;
        let squares = points.iter().map(|point| (point[1] - mean[1] - slope * (point[0] - mean[0])).powi(2)).sum();
        Some(Line { intercept: mean[1] - slope * mean[0], slope, squares })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }

    pub fn meets(&self, other: &Line) -> Point {
        let x = (other.intercept - self.intercept) / (self.slope - other.slope);
        [x, self.at(x)]
    }
}

/// The different values among some, in order. Those within a thousandth of each other are one.
pub(super) fn distinct(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values.dedup_by(|next, last| *next - *last <= 1e-3 * last.abs());
    values
}
