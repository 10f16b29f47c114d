//! Standard errors for curves whose noise may drift, as that of a gauge does, or whose law is not quite right.
//!
//! The noise of each curve is taken as a drift plus independent jitter, both of unknown size. The drift is a
//! first-order autoregression, or a random walk from where the gauge was zeroed.
//!
//! A fit absorbs much of a slow drift, so no one estimate of it from the residuals can be trusted. Instead the noises
//! and the true constants are drawn in turn from what the data allow (Gibbs sampling, on the linearised fit). The
//! standard error is half of the distance from the fitted value that holds 95% of the draws.

use std::f64::consts::TAU;

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

/// They leave about 3% of doubt in an error. The seed is fixed, so a fit repeats to the bit.
const DRAWS: usize = 2000;
const DISCARDED_DRAWS: usize = 100;

/// The variances of the jitter that are tried, over that of the drift.
const JITTERS: [f64; 5] = [0.0, 0.005, 0.05, 0.3, 2.0];

/// A weak drift can never be ruled out. At even odds it would double the errors of data that have none.
const ODDS_AGAINST_DRIFT: f64 = 5.0;

/// No curve is trusted to have less noise than this share of the scatter by which it was weighed.
const LEAST_NOISE: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Drift {
    /// Its variance at the first row.
    first: f64,
    /// The share of it that lasts to the next row, and the variance that is added there.
    memory: f64,
    added: f64,
}

impl Drift {
    /// Of unit variance, and forgotten over some rows.
    fn steady(span: f64) -> Drift {
        let memory = (-1.0 / span).exp();
        Drift { first: 1.0, memory, added: 1.0 - memory * memory }
    }

    /// From zero to unit variance.
    fn walk(length: f64) -> Drift {
        Drift { first: length.recip(), memory: 1.0, added: length.recip() }
    }
}

/// One kind of noise that a curve may have.
struct Candidate {
    /// Of its prior, less half the determinant of its covariance.
    log_weight: f64,
    /// The products of the patterns and the residuals with each other, through the inverse of that covariance.
    products: DMatrix<f64>,
}

impl Candidate {
    /// A Kalman filter turns each column into its independent surprises.
    fn new(columns: &DMatrix<f64>, drift: Drift, jitter: f64, prior: f64) -> Candidate {
        let (mut surprises, mut expected) = (columns.clone(), vec![0.0; columns.ncols()]);
        let (mut doubt, mut log_weight) = (drift.first, prior.ln());
        for mut row in surprises.row_iter_mut() {
            let variance = doubt + jitter;
            let (gain, deviation) = (doubt / variance, variance.sqrt());
            for (value, expected) in row.iter_mut().zip(&mut expected) {
                let surprise = *value - *expected;
                *expected = drift.memory * (*expected + gain * surprise);
                *value = surprise / deviation;
            }
            log_weight -= deviation.ln();
            doubt = drift.memory * drift.memory * doubt * (1.0 - gain) + drift.added;
        }
        Candidate { log_weight, products: surprises.tr_mul(&surprises) }
    }
}

struct Curve {
    length: f64,
    candidates: Vec<Candidate>,
}

/// By Box and Muller's transform.
fn normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

/// By Wilson and Hilferty's approximation.
fn chi_squared(freedom: f64, random: &mut Rng) -> f64 {
    let variance = 2.0 / (9.0 * freedom);
    freedom * (1.0 - variance + variance.sqrt() * normal(random)).max(0.05).powi(3)
}

impl Curve {
    /// The prior of drift is shared evenly between a walk, and steady drifts that last from one row to all of them.
    fn new(columns: &DMatrix<f64>) -> Curve {
        let length = columns.nrows() as f64;
        let spans = std::iter::successors(Some(1.0), |span| Some(2.0 * span)).take_while(|&span| span <= 2.0 * length);
        let steady: Vec<Drift> = spans.map(Drift::steady).collect();
        let drifts =
            steady.iter().map(|&drift| (drift, (steady.len() as f64).recip())).chain([(Drift::walk(length), 1.0)]);
        let drifting =
            drifts.flat_map(|(drift, prior)| JITTERS.map(|jitter| Candidate::new(columns, drift, jitter, prior)));
        let none = Candidate::new(
            columns,
            Drift { first: 0.0, memory: 0.0, added: 0.0 },
            1.0,
            2.0 * JITTERS.len() as f64 * ODDS_AGAINST_DRIFT,
        );
        Curve { length, candidates: drifting.chain([none]).collect() }
    }

    /// Draws a kind and a size of noise, and gives the curve's products through it. `mixture` combines the columns
    /// into the noise.
    fn draw(&self, mixture: &DVector<f64>, random: &mut Rng) -> DMatrix<f64> {
        let pairs = mixture * mixture.transpose();
        let squares =
            |candidate: &Candidate| candidate.products.dot(&pairs).max(0.0) + self.length * LEAST_NOISE.powi(2);
        // The greatest of some logarithms of weights, each with Gumbel's noise added, is a draw by those weights.
        let (mut best, mut chosen) = (f64::NEG_INFINITY, &self.candidates[0]);
        for candidate in &self.candidates {
            let score = candidate.log_weight - 0.5 * self.length * squares(candidate).ln() - (-random.f64().ln()).ln();
            if score > best {
                (best, chosen) = (score, candidate);
            }
        }
        &chosen.products * (chi_squared(self.length, random) / squares(chosen))
    }
}

/// The standard error of each of the `sums` of the amounts of the `patterns`, which are orthonormal. `None` if rounding
/// defeats it.
pub(super) fn errors(
    patterns: &DMatrix<f64>,
    residuals: &DVector<f64>,
    lengths: &[usize],
    sums: &DMatrix<f64>,
) -> Option<DVector<f64>> {
    let rank = patterns.ncols();
    let mut columns = patterns.clone().insert_column(rank, 0.0);
    columns.set_column(rank, residuals);
    let mut first = 0;
    let mut curves = Vec::new();
    for &length in lengths.iter().filter(|&&length| length > 0) {
        curves.push(Curve::new(&columns.rows(first, length).into_owned()));
        first += length;
    }
    let (mut random, mut amounts) = (Rng::with_seed(1), DVector::zeros(rank));
    let mut distances = vec![Vec::new(); sums.nrows()];
    for draw in 0..DISCARDED_DRAWS + DRAWS {
        let mixture = amounts.push(1.0);
        let products: DMatrix<f64> = curves.iter().map(|curve| curve.draw(&mixture, &mut random)).sum();
        let factor = products.view((0, 0), (rank, rank)).into_owned().cholesky()?;
        let likeliest = -factor.solve(&products.column(rank).rows(0, rank));
        amounts =
            likeliest + factor.l().tr_solve_lower_triangular(&DVector::from_fn(rank, |_, _| normal(&mut random)))?;
        if draw >= DISCARDED_DRAWS {
            distances.iter_mut().zip(&(sums * &amounts)).for_each(|(distances, sum)| distances.push(sum.abs()));
        }
    }
    let halves = distances
        .iter_mut()
        .map(|distances| 0.5 * *distances.select_nth_unstable_by(DRAWS * 95 / 100, f64::total_cmp).1);
    Some(DVector::from_iterator(sums.nrows(), halves)).filter(|errors| errors.iter().all(|error| error.is_finite()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Fits a parabola to each of many curves of pure noise. It gives the share of the coefficients that lie within two
    /// of their errors of zero, and their median error over the true scatter of the coefficients.
    fn coverage(memory: f64, jitter: f64) -> [f64; 2] {
        const CURVES: usize = 100;
        const ROWS: usize = 40;
        let patterns = DMatrix::from_fn(ROWS, 3, |row, power| (row as f64).powi(power as i32)).qr().q();
        let (mut random, mut found) = (Rng::with_seed(7), Vec::new());
        for _ in 0..CURVES {
            let mut drift = normal(&mut random);
            let noise = DVector::from_fn(ROWS, |_, _| {
                drift = memory * drift + (1.0 - memory * memory).sqrt() * normal(&mut random);
                drift + jitter * normal(&mut random)
            });
            let residuals = &noise - &patterns * patterns.tr_mul(&noise);
            let errors = errors(&patterns, &residuals, &[ROWS], &DMatrix::identity(3, 3)).unwrap();
            found.extend(patterns.tr_mul(&noise).iter().zip(&errors).map(|(amount, &error)| [amount.abs(), error]));
        }
        let covered = found.iter().filter(|[amount, error]| *amount < 2.0 * error).count();
        let scatter = (found.iter().map(|pair| pair[0].powi(2)).sum::<f64>() / found.len() as f64).sqrt();
        found.sort_by(|a, b| a[1].total_cmp(&b[1]));
        [covered as f64 / found.len() as f64, found[found.len() / 2][1] / scatter]
    }

    #[test]
    fn two_errors_cover_the_truth_about_95_times_in_100() {
        for (memory, jitter) in [(0.0, 0.0), (0.8, 0.0), (0.95, 0.0), (0.9, 0.5)] {
            let [covered, _] = coverage(memory, jitter);
            assert!(covered > 0.85, "{memory}, {jitter}: {covered}");
        }
    }

    /// A brief drift cannot be told from a slow one that the fit has absorbed, so its errors are wider.
    #[test]
    fn errors_are_not_far_too_wide_with_no_drift_or_a_slow_one() {
        for (memory, jitter) in [(0.0, 0.0), (0.95, 0.0), (0.9, 0.5)] {
            let [_, width] = coverage(memory, jitter);
            assert!(width < 1.6, "{memory}, {jitter}: {width}");
        }
    }
}
