//! The search for the value at which a peak meets a limit: secants, kept within a bracket by halving it.

use crate::lab::fit::Bounds;
use crate::study::sweep::trial::{Ending, Trial};

/// Where the search looks if both bounds are on one side of the limit, since a peak need not rise steadily.
const INNER_SHARES: [f64; 3] = [0.5, 0.25, 0.75];

/// After this many secants, every other trial halves the bracket.
const TRUSTED_SECANTS: usize = 4;

/// Halving alone narrows any range to rounding in fewer.
const MOST_TRIALS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Met,
    /// The peak passes the limit at once.
    Jumps,
    NotReached,
    AlwaysExceeded,
    /// The analysis fails while the peak is still below the limit.
    FailsFirst,
}

pub(super) struct Found {
    pub verdict: Verdict,
    /// The trial that comes nearest to the limit; on its safe side, if the two sides differ.
    pub nearest: Trial,
    /// Its neighbour on the other side, in that event.
    pub beyond: Option<Trial>,
}

pub(super) struct Search {
    pub bounds: Bounds,
    pub limit: f64,
    /// A share of the value, and of the limit.
    pub tolerance: f64,
}

impl Search {
    fn is_past(&self, trial: &Trial) -> bool {
        trial.peak >= self.limit || trial.ending != Ending::Completed
    }

    /// How far it is from the limit, as a share of that.
    fn miss(&self, trial: &Trial) -> f64 {
        if trial.ending == Ending::Completed { (trial.peak / self.limit - 1.0).abs() } else { f64::INFINITY }
    }

    fn are_close(&self, a: f64, b: f64) -> bool {
        let [low, high] = self.bounds.0;
        (a - b).abs() <= self.tolerance * a.abs().max(b.abs()).max(if low > 0.0 { 0.0 } else { 1e-6 * (high - low) })
    }

    /// Through the two trials nearest to the limit: a power law if they allow one, and else a line. A trial alone is
    /// taken to be in proportion.
    fn secant(&self, trials: &[Trial]) -> Option<f64> {
        let mut exact: Vec<&Trial> = trials.iter().filter(|trial| trial.ending == Ending::Completed).collect();
        exact.sort_by(|a, b| self.miss(a).total_cmp(&self.miss(b)));
        let guess = match exact[..] {
            [] => return None,
            [only] => only.value * self.limit / only.peak,
            [a, b, ..] if [a.value, b.value, a.peak, b.peak].iter().all(|&number| number > 0.0) => {
                a.value * (b.value / a.value).powf((self.limit / a.peak).ln() / (b.peak / a.peak).ln())
            }
            [a, b, ..] => a.value + (b.value - a.value) * (self.limit - a.peak) / (b.peak - a.peak),
        };
        Some(guess).filter(|guess| guess.is_finite())
    }

    /// The lowest two neighbours on opposite sides of the limit, with the safe one first.
    fn bracket(&self, trials: &[Trial]) -> Option<[Trial; 2]> {
        let mut sorted = trials.to_vec();
        sorted.sort_by(|a, b| a.value.total_cmp(&b.value));
        let pair = sorted.windows(2).find(|pair| self.is_past(&pair[0]) != self.is_past(&pair[1]))?;
        let past = usize::from(self.is_past(&pair[1]));
        Some([pair[1 - past].clone(), pair[past].clone()])
    }

    fn unbracketed(&self, trials: &[Trial]) -> Found {
        let by_miss = |a: &&Trial, b: &&Trial| self.miss(a).total_cmp(&self.miss(b));
        let nearest = trials.iter().min_by(by_miss).unwrap_or(&trials[0]).clone();
        let verdict = match self.is_past(&nearest) {
            false => Verdict::NotReached,
            true if nearest.peak >= self.limit => Verdict::AlwaysExceeded,
            true => Verdict::FailsFirst,
        };
        Found { verdict, nearest, beyond: None }
    }

    /// An error of `run` ends the search.
    pub fn find<E>(&self, mut run: impl FnMut(f64) -> Result<Trial, E>) -> Result<Found, E> {
        let mut trials = vec![run(self.bounds.0[0])?, run(self.bounds.0[1])?];
        for share in INNER_SHARES {
            if self.bracket(&trials).is_none() {
                trials.push(run(self.bounds.at(share))?);
            }
        }
        let mut count = 0;
        while let Some([safe, past]) = self.bracket(&trials) {
            let guess = self.secant(&trials);
            let nearest = if self.miss(&past) < self.miss(&safe) { &past } else { &safe };
            let is_narrow = self.are_close(safe.value, past.value) || count == MOST_TRIALS;
            let is_placed = is_narrow || guess.is_some_and(|guess| self.are_close(guess, nearest.value));
            // A steep peak is placed well enough by the bracket alone.
            if is_placed && self.miss(nearest) <= self.tolerance * if is_narrow { 10.0 } else { 1.0 } {
                return Ok(Found { verdict: Verdict::Met, nearest: nearest.clone(), beyond: None });
            }
            if is_narrow {
                let verdict = if past.peak >= self.limit { Verdict::Jumps } else { Verdict::FailsFirst };
                return Ok(Found { verdict, nearest: safe, beyond: Some(past) });
            }
            let is_inside = |guess: &f64| (guess - safe.value) * (guess - past.value) < 0.0;
            let is_trusted = count < TRUSTED_SECANTS || count % 2 == 1;
            let middle = self.bounds.at(0.5 * (self.bounds.share(safe.value) + self.bounds.share(past.value)));
            trials.push(run(guess.filter(is_inside).filter(|_| is_trusted).unwrap_or(middle))?);
            count += 1;
        }
        Ok(self.unbracketed(&trials))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// For a limit of 1, between 0.01 and 100. A run fails where `peak` gives none.
    fn find(peak: impl Fn(f64) -> Option<f64>) -> (Verdict, f64) {
        let search = Search { bounds: Bounds([0.01, 100.0]), limit: 1.0, tolerance: 1e-3 };
        let found = search.find(|value| {
            let ending = if peak(value).is_some() { Ending::Completed } else { Ending::Failed(String::new()) };
            Ok::<_, ()>(Trial { value, peak: peak(value).unwrap_or(0.5), ending })
        });
        found.map(|found| (found.verdict, found.nearest.value)).unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn a_rising_or_a_falling_peak_is_placed(root in 0.02..90.0f64, power in 0.1..4.0f64, is_falling: bool) {
            let power = if is_falling { -power } else { power };
            let (verdict, value) = find(|value| Some(0.5 * ((value / root).powf(power) + (value / root).powf(3.0 * power))));
            prop_assert_eq!(verdict, Verdict::Met);
            prop_assert!((value / root - 1.0).abs() < 2e-3);
        }
    }

    #[test]
    fn a_limit_that_is_not_met_is_told_apart_from_one_that_is() {
        assert_eq!(find(|value| Some(value / 200.0)), (Verdict::NotReached, 100.0));
        assert_eq!(find(|value| Some(value + 2.0)), (Verdict::AlwaysExceeded, 0.01));
        assert_eq!(find(|_| None).0, Verdict::FailsFirst);
        let resonance = |value: f64| Some(2.0 / (1.0 + value.log2().powi(2)));
        for (found, verdict, expected) in [
            (find(|value| (value < 3.0).then_some(value / 10.0)), Verdict::FailsFirst, 3.0),
            (find(|value| Some(if value < 3.0 { 0.5 } else { 2.0 })), Verdict::Jumps, 3.0),
            (find(resonance), Verdict::Met, 0.5),
        ] {
            assert!(found.0 == verdict && (found.1 / expected - 1.0).abs() < 2e-3, "{found:?}");
        }
    }
}
