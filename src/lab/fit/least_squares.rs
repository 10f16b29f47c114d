//! Levenberg–Marquardt within bounds, and what the data say of its answer.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// The residuals at some values of the unknowns; `None` where the model cannot be evaluated.
pub(super) type Residuals<'a> = &'a dyn Fn(&[f64]) -> Option<Vec<f64>>;

/// The range of an unknown. The search runs over an angle whose sine spans it, so it cannot leave; and where the
/// range is all positive it spans the logarithm, since such constants are known by their ratios.
#[derive(Clone, Copy)]
pub(super) struct Bounds(pub [f64; 2]);

impl Bounds {
    /// The value at a share of the way up.
    fn at(self, share: f64) -> f64 {
        let [low, high] = self.0;
        (if low > 0.0 { low * (high / low).powf(share) } else { low + share * (high - low) }).clamp(low, high)
    }

    fn share(self, value: f64) -> f64 {
        let [low, high] = self.0;
        if low > 0.0 { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) }
    }

    pub fn is_reached_by(self, value: f64) -> bool {
        !(1e-4..1.0 - 1e-4).contains(&self.share(value))
    }
}

struct Problem<'a> {
    residuals: Residuals<'a>,
    bounds: &'a [Bounds],
    count: usize,
    angles: DVector<f64>,
}

impl Problem<'_> {
    fn shares(&self) -> Vec<f64> {
        self.angles.iter().map(|angle| 0.5 * (1.0 + angle.sin())).collect()
    }
}

fn values_at(bounds: &[Bounds], shares: &[f64]) -> Vec<f64> {
    bounds.iter().zip(shares).map(|(bounds, &share)| bounds.at(share)).collect()
}

/// The derivatives of the residuals by each unknown's share of its range, by central differences.
fn slopes(residuals: Residuals, bounds: &[Bounds], shares: &[f64], count: usize) -> DMatrix<f64> {
    const NUDGE: f64 = 1e-5;
    let mut slopes = DMatrix::zeros(count, shares.len());
    for unknown in 0..shares.len() {
        let ends = [(shares[unknown] + NUDGE).min(1.0), (shares[unknown] - NUDGE).max(0.0)];
        let at = |share: f64| {
            residuals(&values_at(bounds, &[&shares[..unknown], &[share], &shares[unknown + 1..]].concat()))
        };
        if let [Some(ahead), Some(behind)] = ends.map(at) {
            slopes
                .column_mut(unknown)
                .iter_mut()
                .zip(ahead.iter().zip(behind))
                .for_each(|(slope, (a, b))| *slope = (a - b) / (ends[0] - ends[1]));
        }
    }
    slopes
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, angles: &DVector<f64>) {
        self.angles.copy_from(angles);
    }

    fn params(&self) -> DVector<f64> {
        self.angles.clone()
    }

    /// Values that the model refuses are only a bad move, from which the search backs away.
    fn residuals(&self) -> Option<DVector<f64>> {
        Some((self.residuals)(&values_at(self.bounds, &self.shares())).unwrap_or_else(|| vec![1e30; self.count]).into())
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let mut slopes = slopes(self.residuals, self.bounds, &self.shares(), self.count);
        slopes.column_iter_mut().zip(&self.angles).for_each(|(mut column, angle)| column *= 0.5 * angle.cos());
        Some(slopes)
    }
}

pub(super) struct Minimum {
    pub values: Vec<f64>,
    pub has_settled: bool,
}

/// There must be `count` residuals, and no fewer than unknowns.
pub(super) fn minimize(residuals: Residuals, bounds: &[Bounds], start: &[f64], count: usize) -> Minimum {
    // At a bound the sine is flat, so a start there would never move. A whole turn is added because the first
    // move is limited in proportion to the size of the start.
    let angle = |(bounds, &value): (&Bounds, &f64)| {
        (2.0 * bounds.share(value).clamp(0.01, 0.99) - 1.0).asin() + std::f64::consts::TAU
    };
    let problem =
        Problem { residuals, bounds, count, angles: bounds.iter().zip(start).map(angle).collect::<Vec<_>>().into() };
    let method =
        LevenbergMarquardt::new().with_tol(1e-11).with_scale_diag(false).with_stepbound(0.02).with_patience(40);
    let (problem, report) = method.minimize(problem);
    Minimum {
        values: values_at(bounds, &problem.shares()),
        has_settled: !matches!(report.termination, TerminationReason::LostPatience),
    }
}

/// The standard error of each value, from the scatter of the residuals and their slopes. It is `None` where some
/// change of that value, with the others adjusting, leaves the residuals as they are.
pub(super) fn standard_errors(
    residuals: Residuals,
    bounds: &[Bounds],
    values: &[f64],
    at_minimum: &[f64],
) -> Vec<Option<f64>> {
    /// Below this share of the largest, a singular value is only the noise of the differences.
    const NEGLIGIBLE: f64 = 1e-7;
    let shares: Vec<f64> = bounds.iter().zip(values).map(|(bounds, &value)| bounds.share(value)).collect();
    let decomposition = slopes(residuals, bounds, &shares, at_minimum.len()).svd(false, true);
    let (sizes, directions) = (&decomposition.singular_values, decomposition.v_t.unwrap_or_default());
    let variance = at_minimum.iter().map(|residual| residual * residual).sum::<f64>()
        / at_minimum.len().saturating_sub(values.len()).max(1) as f64;
    let error = |unknown: usize| {
        let mut sum = 0.0;
        for (&size, &part) in sizes.iter().zip(directions.column(unknown).iter()) {
            if size > NEGLIGIBLE * sizes.max() {
                sum += (part / size).powi(2);
            } else if part.abs() > 1e-2 {
                return None;
            }
        }
        let [low, high] = bounds[unknown].0;
        Some((variance * sum).sqrt() * if low > 0.0 { values[unknown] * (high / low).ln() } else { high - low })
    };
    (0..values.len()).map(error).collect()
}
