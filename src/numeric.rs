//! Small routines on numbers and lists that several layers need.

pub(crate) fn sorted_set<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// The first value of the greatest size, with its sign; 0 if there is none.
pub(crate) fn signed_peak(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value.abs() > most.abs() { value } else { most })
}

/// The constant is the first coefficient.
pub(crate) fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// Narrows the way from `before` to `past` down to where `is_past` turns true, and gives both of its ends.
pub(crate) fn bisect(mut before: f64, mut past: f64, halvings: usize, is_past: impl Fn(f64) -> bool) -> [f64; 2] {
    for _ in 0..halvings {
        let middle = 0.5 * (before + past);
        *(if is_past(middle) { &mut past } else { &mut before }) = middle;
    }
    [before, past]
}
