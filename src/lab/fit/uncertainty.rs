//! How well the data determine the constants of a fit.

use nalgebra::{DMatrix, DVector};

use super::drift;
use super::least_squares::{Bounds, Effort, Residuals, slopes};

/// Below this share of the largest, a singular value is only the noise of the differences.
const NEGLIGIBLE: f64 = 1e-7;

/// What is taken to be true of the errors of measurement.
#[derive(Clone, Copy)]
pub(super) enum Noise<'a> {
    /// Each value is a test of its own.
    Independent,
    /// The values are curves of these lengths, along each of which the error may drift.
    Drifting { lengths: &'a [usize], is_least_squares: bool },
}

pub(super) struct Uncertainty {
    /// The standard error of each value. It is `None` where some change of that value, with the others adjusting,
    /// leaves the residuals as they are.
    pub errors: Vec<Option<f64>>,
    /// Between each two that have errors.
    pub correlations: DMatrix<f64>,
}

impl Uncertainty {
    pub fn of(
        residuals: Residuals,
        bounds: &[Bounds],
        values: &[f64],
        at_minimum: &[f64],
        noise: Noise,
    ) -> Uncertainty {
        let shares: Vec<f64> = bounds.iter().zip(values).map(|(bounds, &value)| bounds.share(value)).collect();
        let decomposition = slopes(residuals, bounds, &shares, at_minimum.len(), Effort::Full).svd(true, true);
        let sizes = &decomposition.singular_values;
        let rank = sizes.iter().filter(|&&size| size > NEGLIGIBLE * sizes.max()).count();
        // Each pattern is a change of the curves, of unit length, that some change of the shares can make.
        let patterns = decomposition.u.unwrap_or_default().columns(0, rank).into_owned();
        let directions = decomposition.v_t.unwrap_or_default();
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
        Uncertainty {
            errors: (0..values.len()).map(error).collect(),
            correlations: covariance.component_div(&(&deviations * deviations.transpose())),
        }
    }
}
