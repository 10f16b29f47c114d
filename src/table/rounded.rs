//! Even times that were written with too few digits, so that some of them repeat.

/// Each time, with its index and the widest gap to a different neighbour. Rounding moved it by half of that at most.
fn with_gaps(times: &[f64]) -> impl Iterator<Item = (f64, f64, f64)> {
    let mut end = 0;
    times.chunk_by(|a, b| a == b).flat_map(move |run| {
        let start = end;
        end += run.len();
        let neighbours = times[..start].last().into_iter().chain(times.get(end));
        let gap = neighbours.map(|other| (other - run[0]).abs()).fold(0.0, f64::max);
        (start..end).map(move |index| (index as f64, run[0], gap))
    })
}

/// Whether no time is further from a line than this `share` of its gap.
fn follows(times: &[f64], [start, interval]: [f64; 2], share: f64) -> bool {
    interval > 0.0 && with_gaps(times).all(|(index, time, gap)| (start + index * interval - time).abs() <= share * gap)
}

fn through_ends(times: &[f64]) -> [f64; 2] {
    [times[0], (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64]
}

/// The line of least squares, in which the times with more digits weigh more.
fn best_line(times: &[f64]) -> [f64; 2] {
    let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        with_gaps(times).map(|(index, time, gap)| term(index, time - times[0]) / (gap * gap)).sum()
    };
    let weight = sum(&|_, _| 1.0);
    let (mean_index, mean_time) = (sum(&|index, _| index) / weight, sum(&|_, time| time) / weight);
    let interval =
        sum(&|index, time| (index - mean_index) * (time - mean_time)) / sum(&|index, _| (index - mean_index).powi(2));
    [times[0] + mean_time - interval * mean_index, interval]
}

pub(super) fn is_even(times: &[f64]) -> bool {
    let [start, interval] = through_ends(times);
    let has_gap = times.windows(2).any(|pair| pair[1] - pair[0] > 1.75 * interval);
    !has_gap && times.iter().enumerate().all(|(index, time)| (start + index as f64 * interval - time).abs() <= interval)
}

/// The start and the interval that `times` were rounded from, if nothing else explains why they repeat.
pub(super) fn even_times(times: &[f64], values: &[f64], stated_interval: Option<f64>) -> Option<[f64; 2]> {
    /// Fewer could be slips, or be meant as sudden changes.
    const FEWEST_REPEATS: usize = 4;
    const FEWEST_TIMES: usize = 5;
    const ROUNDING: f64 = 0.5 + 1e-6;
    /// A fitted line has an error of its own.
    const FITTED: f64 = 0.75;
    if !times.is_sorted() {
        return None;
    }
    let stated =
        stated_interval.map(|interval| [times[0], interval]).filter(|&line| follows(times, line, 2.0 * ROUNDING));
    let pairs = || times.windows(2).zip(values.windows(2));
    let repeats = pairs().filter(|(times, _)| times[0] == times[1]).count();
    let is_staircase = pairs().all(|(times, values)| times[0] == times[1] || values[0] == values[1]);
    if stated.is_some() || repeats < FEWEST_REPEATS || times.len() - repeats < FEWEST_TIMES || is_staircase {
        return stated;
    }
    let exact = Some(through_ends(times)).filter(|&line| follows(times, line, ROUNDING));
    exact.or_else(|| Some(best_line(times)).filter(|&line| follows(times, line, FITTED)))
}
