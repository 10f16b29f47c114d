//! Levenberg–Marquardt within bounds.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rayon::prelude::*;

/// The residuals at some values of the unknowns; `None` where the model cannot be evaluated.
pub(crate) type Residuals<'a> = &'a (dyn Fn(&[f64]) -> Option<Vec<f64>> + Sync);

/// Each residual, where the model cannot be evaluated.
pub(super) const REFUSED: f64 = 1e30;

/// The range of an unknown. The search runs over an angle whose sine spans it, so it cannot leave; and where the
/// range is all positive it spans the logarithm, since such constants are known by their ratios.
#[derive(Clone, Copy)]
pub(crate) struct Bounds(pub [f64; 2]);

impl Bounds {
    /// The value at a share of the way up.
    pub fn at(self, share: f64) -> f64 {
        let [low, high] = self.0;
        (if low > 0.0 { low * (high / low).powf(share) } else { low + share * (high - low) }).clamp(low, high)
    }

    pub fn share(self, value: f64) -> f64 {
        let [low, high] = self.0;
        if low > 0.0 { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) }
    }

    /// The change of a value with its share.
    pub fn stretch(self, value: f64) -> f64 {
        let [low, high] = self.0;
        if low > 0.0 { value * (high / low).ln() } else { high - low }
    }

    pub fn is_reached_by(self, value: f64) -> bool {
        !(1e-4..1.0 - 1e-4).contains(&self.share(value))
    }
}

/// How hard a search tries.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The change of an unknown's share from which its slopes are taken.
    pub nudge: fn(Bounds) -> f64,
    pub is_central: bool,
    /// It stops when a move gains less than this share of the squares, or is shorter than that share of the angles.
    pub least_gain: f64,
    pub least_move: f64,
    /// The most moves, for each unknown and one more.
    pub patience: usize,
}

impl Effort {
    pub(super) const FULL: Effort =
        Effort { nudge: |_| 1e-5, is_central: true, least_gain: 1e-8, least_move: 1e-11, patience: 40 };

    /// Far enough to tell which valley it is in, and about how deep that is.
    pub(super) const ROUGH: Effort = Effort { is_central: false, least_gain: 1e-3, patience: 4, ..Effort::FULL };
}

struct Problem<'a> {
    residuals: Residuals<'a>,
    bounds: &'a [Bounds],
    count: usize,
    effort: Effort,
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

/// The derivatives of the residuals by each unknown's share of its range. Beside values that the model refuses,
/// the differences are to one side.
pub(super) fn slopes(
    residuals: Residuals,
    bounds: &[Bounds],
    shares: &[f64],
    count: usize,
    effort: Effort,
) -> DMatrix<f64> {
    let here = residuals(&values_at(bounds, shares));
    let column = |unknown: usize| {
        let nudged = |nudge: f64| {
            let share = Some(shares[unknown] + nudge).filter(|share| (0.0..=1.0).contains(share))?;
            let values = values_at(bounds, &[&shares[..unknown], &[share], &shares[unknown + 1..]].concat());
            Some((nudge, residuals(&values)?))
        };
        let nudge = (effort.nudge)(bounds[unknown]);
        let (ahead, behind) = if effort.is_central {
            rayon::join(|| nudged(nudge), || nudged(-nudge))
        } else {
            nudged(nudge).map_or_else(|| (None, nudged(-nudge)), |ahead| (Some(ahead), None))
        };
        let [ahead, behind] = [ahead, behind].map(|end| end.or_else(|| Some((0.0, here.clone()?))));
        match ahead.zip(behind).filter(|(ahead, behind)| ahead.0 > behind.0) {
            Some((ahead, behind)) => {
                ahead.1.iter().zip(behind.1).map(|(a, b)| (a - b) / (ahead.0 - behind.0)).collect()
            }
            None => vec![0.0; count],
        }
    };
    let columns: Vec<Vec<f64>> = (0..shares.len()).into_par_iter().map(column).collect();
    DMatrix::from_vec(count, shares.len(), columns.concat())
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
        Some(
            (self.residuals)(&values_at(self.bounds, &self.shares()))
                .unwrap_or_else(|| vec![REFUSED; self.count])
                .into(),
        )
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let mut slopes = slopes(self.residuals, self.bounds, &self.shares(), self.count, self.effort);
        slopes.column_iter_mut().zip(&self.angles).for_each(|(mut column, angle)| column *= 0.5 * angle.cos());
        Some(slopes)
    }
}

pub(crate) struct Minimum {
    pub values: Vec<f64>,
    /// The sum of the squared residuals.
    pub squares: f64,
    pub has_settled: bool,
}

/// There must be `count` residuals, and no fewer than unknowns.
pub(crate) fn minimize(
    residuals: Residuals,
    bounds: &[Bounds],
    start: &[f64],
    count: usize,
    effort: Effort,
) -> Minimum {
    // At a bound the sine is flat, so a start there would never move. A whole turn is added because the first
    // move is limited in proportion to the size of the start.
    let angle = |(bounds, &value): (&Bounds, &f64)| {
        (2.0 * bounds.share(value).clamp(0.01, 0.99) - 1.0).asin() + std::f64::consts::TAU
    };
    let problem = Problem {
        residuals,
        bounds,
        count,
        effort,
        angles: bounds.iter().zip(start).map(angle).collect::<Vec<_>>().into(),
    };
    let method = LevenbergMarquardt::new().with_tol(1e-11).with_xtol(effort.least_move);
    let method = method.with_ftol(effort.least_gain).with_patience(effort.patience);
    let method = method.with_scale_diag(false).with_stepbound(0.02);
    let (problem, report) = method.minimize(problem);
    Minimum {
        values: values_at(bounds, &problem.shares()),
        squares: 2.0 * report.objective_function,
        has_settled: !matches!(report.termination, TerminationReason::LostPatience),
    }
}
