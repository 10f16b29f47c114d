//! How well the data determine the constants of a fit.

use nalgebra::{DMatrix, DVector};

use super::drift;
use super::least_squares::{Bounds, Effort, Residuals, slopes};

/// Below this share of the largest, a singular value is only the noise of the differences.
const NEGLIGIBLE: f64 = 1e-7;

/// What is taken to be true of the errors of measurement.
#[derive(Clone, Copy)]
pub(crate) enum Noise<'a> {
    /// Each value is a test of its own.
    Independent,
    /// The values are curves of these lengths, along each of which the error may drift.
    Drifting { lengths: &'a [usize], is_least_squares: bool },
}

pub(crate) struct Uncertainty {
    /// The standard error of each value. It is `None` where some change of that value, with the others adjusting,
    /// leaves the residuals as they are.
    pub errors: Vec<Option<f64>>,
    /// Between each two that have errors.
    pub correlations: DMatrix<f64>,
    /// The derivatives of the fitted values by the residuals.
    response: DMatrix<f64>,
}

impl Uncertainty {
    pub(super) fn of(
        residuals: Residuals,
        bounds: &[Bounds],
        values: &[f64],
        at_minimum: &[f64],
        noise: Noise,
    ) -> Uncertainty {
        let shares: Vec<f64> =
            bounds.iter().zip(values).map(|(bounds, &value)| bounds.share(value).clamp(0.0, 1.0)).collect();
        let slopes = slopes(residuals, bounds, &shares, at_minimum.len(), Effort::FULL);
        Uncertainty::from_slopes(slopes, None, bounds, values, at_minimum, noise)
    }

    /// For a model whose slopes are not exact. They are taken in two ways, and a change of the values counts as having no
    /// effect unless both ways agree on it.
    pub fn of_rough_model(
        residuals: Residuals,
        bounds: &[Bounds],
        values: &[f64],
        at_minimum: &[f64],
        noise: Noise,
        efforts: [Effort; 2],
    ) -> Uncertainty {
        // At a bound the differences would be to one side, and their curvature would pass for noise.
        let inside = |(&bounds, &value): (&Bounds, &f64)| {
            let margin = (efforts[0].nudge)(bounds).max((efforts[1].nudge)(bounds));
            bounds.share(value).clamp(1.001 * margin, 1.0 - 1.001 * margin)
        };
        let shares: Vec<f64> = bounds.iter().zip(values).map(inside).collect();
        let by = |effort| slopes(residuals, bounds, &shares, at_minimum.len(), effort);
        let (slopes, others) = rayon::join(|| by(efforts[0]), || by(efforts[1]));
        let doubt = others - &slopes;
        Uncertainty::from_slopes(slopes, Some(doubt), bounds, values, at_minimum, noise)
    }

    /// How the fitted values would move if the residuals changed.
    pub fn shifts_by(&self, change: &[f64]) -> Vec<f64> {
        (&self.response * DVector::from_column_slice(change)).iter().copied().collect()
    }

    fn from_slopes(
        slopes: DMatrix<f64>,
        doubt: Option<DMatrix<f64>>,
        bounds: &[Bounds],
        values: &[f64],
        at_minimum: &[f64],
        noise: Noise,
    ) -> Uncertainty {
        let decomposition = slopes.svd(true, true);
        let (sizes, directions) = (&decomposition.singular_values, decomposition.v_t.unwrap_or_default());
        let doubt_of =
            |pattern: usize| doubt.as_ref().map_or(0.0, |doubt| (doubt * directions.row(pattern).transpose()).norm());
        let is_real = |&pattern: &usize| sizes[pattern] > (NEGLIGIBLE * sizes.max()).max(2.0 * doubt_of(pattern));
        let rank = (0..sizes.len()).take_while(is_real).count();
        // Each pattern is a change of the curves, of unit length, that some change of the shares can make.
        let patterns = decomposition.u.unwrap_or_default().columns(0, rank).into_owned();
        let shares_by_pattern =
            DMatrix::from_fn(values.len(), rank, |unknown, pattern| directions[(pattern, unknown)] / sizes[pattern]);
        let covariance = &shares_by_pattern * shares_by_pattern.transpose();

        let at_minimum = DVector::from_column_slice(at_minimum);
        let scatter = at_minimum.norm() / (at_minimum.len().saturating_sub(values.len()).max(1) as f64).sqrt();
        let with_drift = match noise {
            Noise::Drifting { lengths, is_least_squares } if rank > 0 => {
                // Least squares leave a pattern in the residuals only for a constant at a bound, and that is no error.
                let left = &patterns * patterns.tr_mul(&at_minimum) * f64::from(u8::from(is_least_squares));
                drift::errors(&patterns, &(&at_minimum - left), lengths, &shares_by_pattern)
            }
            _ => None,
        };
        let deviations = covariance.diagonal().map(f64::sqrt);
        let of_shares = with_drift.unwrap_or_else(|| scatter * &deviations);
        let error = |unknown: usize| {
            let is_free = directions.column(unknown).iter().skip(rank).any(|part| part.abs() > 1e-2);
            (!is_free).then(|| of_shares[unknown] * bounds[unknown].stretch(values[unknown]))
        };
        let stretches: Vec<f64> = bounds.iter().zip(values).map(|(bounds, &value)| bounds.stretch(value)).collect();
        Uncertainty {
            response: -DMatrix::from_diagonal(&stretches.into()) * &shares_by_pattern * patterns.transpose(),
            errors: (0..values.len()).map(error).collect(),
            correlations: covariance.component_div(&(&deviations * deviations.transpose())),
        }
    }
}
