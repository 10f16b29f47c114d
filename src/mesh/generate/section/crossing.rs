//! Where two curves cross, touch, or come closest.

use super::curve::{Curve, HALVINGS};
use crate::element::{Point, cross};
use crate::numeric::bisect;

/// An arc turns toward another curve and away again at most once in each of so many parts of it.
const PARTS: usize = 64;

/// The parameters at which a `curve` runs parallel to the whole line or ellipse of an `other`, and its two ends.
/// Between each two of them it only approaches that, or only leaves it.
pub(super) fn turning_points(curve: &Curve, other: &Curve) -> Vec<f64> {
    let mut turns = vec![0.0];
    if !curve.is_straight() {
        let approaches = |at: f64| cross(curve.normal(at), other.normal(other.foot(curve.at(at)).0)) > 0.0;
        let mut before = approaches(0.0);
        for part in 0..PARTS {
            let [start, end] = [part, part + 1].map(|index| index as f64 / PARTS as f64);
            if approaches(end) != before {
                turns.push(bisect(start, end, HALVINGS, |at| approaches(at) != before)[0]);
                before = !before;
            }
        }
    }
    turns.push(1.0);
    turns
}

/// The points at which two curves cross or touch; none if they are parts of the same line or ellipse.
pub(super) fn crossings(first: &Curve, second: &Curve, tolerance: f64) -> Vec<Point> {
    let (curve, other) = if first.is_straight() { (second, first) } else { (first, second) };
    let offset = |at: f64| other.foot(curve.at(at)).1;
    if [0.0, 0.3, 0.5, 0.8, 1.0].into_iter().all(|at| offset(at).abs() <= tolerance) {
        return Vec::new();
    }
    let turns = turning_points(curve, other);
    let mut found: Vec<f64> = turns.iter().copied().filter(|&at| offset(at).abs() <= tolerance).collect();
    for span in turns.windows(2) {
        let [start, end] = [offset(span[0]), offset(span[1])];
        if start * end > 0.0 || start.abs().min(end.abs()) <= tolerance {
            continue;
        }
        found.push(match curve {
            Curve::Line(_) => start / (start - end),
            Curve::Arc(_) => bisect(span[0], span[1], HALVINGS, |at| offset(at) * start <= 0.0)[0],
        });
    }
    let on_both = |at: f64| {
        let (parameter, away) = other.nearest(curve.at(at));
        (away <= tolerance).then(|| other.at(parameter))
    };
    found.into_iter().filter_map(on_both).collect()
}
