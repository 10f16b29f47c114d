//! What some samples say of a result, and of the inputs that it depends on.

use nalgebra::{DMatrix, DVector};
use statrs::statistics::Statistics;

/// The 5th, the 50th and the 95th. Each value stands at the middle of its share of the samples.
pub(super) fn percentiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [0.05, 0.5, 0.95].map(|share| {
        let place = (share * values.len() as f64 - 0.5).clamp(0.0, (values.len() - 1) as f64);
        let (below, above) = (values[place.floor() as usize], values[place.ceil() as usize]);
        below + place.fract() * (above - below)
    })
}

/// The mean, the standard deviation and the percentiles, of two values or more.
pub(super) fn described(values: &[f64]) -> Option<[f64; 5]> {
    (values.len() >= 2).then(|| {
        let [low, median, high] = percentiles(values.to_vec());
        [values.mean(), values.std_dev(), low, median, high]
    })
}

/// With a mean of zero and a length of 1; `None` if they differ only by rounding.
fn standardised(values: &[f64]) -> Option<DVector<f64>> {
    let values = DVector::from_column_slice(values);
    values.add_scalar(-values.mean()).try_normalize(1e-10 * values.norm())
}

/// How much one input matters to one result.
pub(super) struct Influence {
    /// The share of the result's variance that this input gives alone.
    pub share: f64,
    /// Of the straight line through the samples.
    pub correlation: f64,
}

/// A sum of polynomials, one in each input, is fitted to the result; so an input counts even if the result falls and
/// then rises with it. `None` if the result does not vary, or there are too few samples to tell.
pub(super) fn influences(inputs: &[Vec<f64>], results: &[f64]) -> Option<Vec<Influence>> {
    const HIGHEST_DEGREE: usize = 3;
    const SAMPLES_TO_A_COEFFICIENT: usize = 5;
    let degree = (results.len() / (SAMPLES_TO_A_COEFFICIENT * inputs.len())).min(HIGHEST_DEGREE);
    let results = standardised(results).filter(|_| degree > 0)?;
    let inputs: Vec<DVector<f64>> = inputs.iter().map(|values| standardised(values)).collect::<Option<_>>()?;
    let powers = inputs.iter().flat_map(|input| {
        (1..=degree as i32).map(|power| standardised(input.map(|value| value.powi(power)).as_slice()))
    });
    let terms = DMatrix::from_columns(&powers.collect::<Option<Vec<_>>>()?);
    let coefficients = terms.tr_mul(&terms).cholesky()?.solve(&terms.tr_mul(&results));
    let influence = |(index, input): (usize, &DVector<f64>)| {
        let part = terms.columns(index * degree, degree) * coefficients.rows(index * degree, degree);
        Influence { share: part.norm_squared().min(1.0), correlation: input.dot(&results) }
    };
    Some(inputs.iter().enumerate().map(influence).collect())
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// With x and y uniform from −1 to 1, x has the variance 1/3, and 3 y² has 4/5.
    #[test]
    fn an_input_counts_though_the_result_falls_and_rises_with_it() {
        let uniform =
            |dimension| (0..256).map(move |index| 2.0 * f64::from(sobol_burley::sample(index, dimension, 1)) - 1.0);
        let inputs: Vec<Vec<f64>> = (0..3).map(|dimension| uniform(dimension).collect()).collect();
        let results: Vec<f64> = inputs[0].iter().zip(&inputs[1]).map(|(x, y)| x + 3.0 * y * y).collect();
        for (found, variance) in influences(&inputs, &results).unwrap().iter().zip([1.0 / 3.0, 0.8, 0.0]) {
            assert_abs_diff_eq!(found.share, variance / (0.8 + 1.0 / 3.0), epsilon = 0.01);
        }
    }
}
