//! The error that is left in a peak, from how it changed as the step or the elements were halved.

/// Roache's factors of safety: where the changes show the order of convergence, and where one change is all there is.
const SAFETY: f64 = 1.25;
const SAFETY_OF_ONE_CHANGE: f64 = 3.0;

/// A change that shrinks by less than this is not shrinking.
const LEAST_RATIO: f64 = 1.25;

/// No peak is trusted to converge faster than the second order of the steps and of the stresses.
const TRUSTED_RATIO: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trend {
    /// There are too few changes to tell.
    Unknown,
    Settles,
    /// The last change was as large as the one before, and in the same direction.
    Doubtful,
    /// So was that one.
    Diverges,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    /// In the peak's own unit. It is infinite if nothing bounds it.
    pub error: f64,
    pub trend: Trend,
}

/// The `peaks` are from the finest run down. Changes below `slight` show no trend.
///
/// The changes to come are taken as a geometric series. It is of the first order at best, unless two ratios in a row
/// show a higher one, since a coarse run is often too far off to give the order. A peak is no smooth function of the
/// step or the mesh, so a last change that has shrunk faster than the one before it did is put down to chance.
pub(super) fn estimate(peaks: &[f64], slight: f64) -> Estimate {
    let changes: Vec<f64> = peaks.windows(2).map(|pair| pair[0] - pair[1]).collect();
    let (last, before) = match changes[..] {
        [] => return Estimate { error: f64::INFINITY, trend: Trend::Unknown },
        [only] => return Estimate { error: SAFETY_OF_ONE_CHANGE * only.abs(), trend: Trend::Unknown },
        [last, before, ..] => (last, before),
    };
    let (ratio, earlier_ratio) = (before / last, changes.get(2).map(|earlier| earlier / before));
    let persists = |ratio: f64| (0.0..LEAST_RATIO).contains(&ratio);
    let trend = match (persists(ratio) && last.abs() > slight, earlier_ratio.is_some_and(persists)) {
        (true, true) => return Estimate { error: f64::INFINITY, trend: Trend::Diverges },
        (true, false) => Trend::Doubtful,
        (false, _) => Trend::Settles,
    };
    let shown_ratio = earlier_ratio.map(|earlier| earlier.clamp(2.0, TRUSTED_RATIO));
    let change = last.abs().max(before.abs() / shown_ratio.unwrap_or(TRUSTED_RATIO));
    let to_come =
        if ratio > 0.0 { change / (ratio.clamp(LEAST_RATIO, shown_ratio.unwrap_or(2.0)) - 1.0) } else { change };
    Estimate { error: SAFETY * to_come, trend }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn peaks(count: i32, peak: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..count).rev().map(|halvings| peak(0.5f64.powi(halvings))).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn the_error_of_a_power_law_is_covered(order in 0.4..5.0, size in -1.0..1.0f64, count in 3..7) {
            let peaks = peaks(count, |step| 1.0 + size * step.powf(order));
            let found = estimate(&peaks, 0.0);
            prop_assert_eq!(found.trend, Trend::Settles);
            prop_assert!(found.error >= (peaks[0] - 1.0).abs());
        }
    }

    #[test]
    fn a_logarithm_and_a_pole_diverge() {
        for singular in [|size: f64| 9.0 - size.ln(), f64::recip] {
            assert_eq!(estimate(&peaks(3, singular), 1e-3).trend, Trend::Doubtful);
            assert_eq!(estimate(&peaks(4, singular), 1e-3).trend, Trend::Diverges);
        }
    }
}
