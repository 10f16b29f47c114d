//! A moment, a thrust or a shear force, drawn on the wall that carries it.

use std::fmt::Write;

use super::Canvas;
use crate::element::{Point, bounds, distance, dot};
use crate::model::Axis;
use crate::results::report::figure::{Figure, legend_entry};
use crate::units::{Dimension, display_unit, show_number};

/// The largest value is drawn this share of the wall's extent away from it.
const HEIGHT: f64 = 0.2;

/// In pixels, so few that the labels can be read on a phone.
const LONGER_SIDE: f64 = 1000.0;

/// A value below this share of the largest is not worth a label.
const LEAST_LABELLED: f64 = 0.1;

/// A wall of more straight or smooth runs than this has labels only on its extremes.
const MOST_RUNS_LABELLED: usize = 6;

/// The name and the colour of the least values, and of the greatest.
const ENDS: [(&str, &str); 2] = [("least", "#0072b2"), ("greatest", "#d55e00")];

/// The least and the greatest value at one section. They are the same if there is only one state.
#[derive(Clone, Copy)]
pub(crate) struct Ordinate {
    pub axis: Axis,
    pub values: [f64; 2],
}

pub(crate) struct Diagram<'a> {
    pub title: String,
    /// The polygons that make up the wall.
    pub wall: &'a [Vec<Point>],
    /// Places on the wall that have a name.
    pub marks: &'a [(String, Axis)],
    /// Clockwise.
    pub ordinates: Vec<Ordinate>,
    pub dimension: Dimension,
    /// Whether a positive value is drawn inside the wall, as a moment that stretches the inner face is.
    pub is_inward: bool,
}

impl Diagram<'_> {
    pub fn into_figure(self) -> Figure {
        let [low, high] = bounds(self.wall.iter().flatten().copied());
        let height = HEIGHT * (high[0] - low[0]).max(high[1] - low[1]);
        let all = || self.ordinates.iter().flat_map(|ordinate| ordinate.values);
        let largest = all().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
        let tip = |ordinate: &Ordinate, end: usize| {
            ordinate.axis.beside(ordinate.values[end] / largest * if self.is_inward { -height } else { height })
        };
        // There is more room at the sides, for the labels.
        let room = [1.5 * height, height];
        let mut canvas =
            Canvas::of_size(LONGER_SIDE, [[0, 1].map(|i| low[i] - room[i]), [0, 1].map(|i| high[i] + room[i])]);
        let mut path = String::new();
        self.wall.iter().for_each(|polygon| canvas.add_outline(&mut path, polygon.iter().copied()));
        canvas.path(&path, "#c4c4c4", "#c4c4c4", 5.0);

        let (runs, is_envelope) = (runs(&self.ordinates), self.ordinates.iter().any(|at| at.values[0] != at.values[1]));
        let ends = if is_envelope { 0..2 } else { 1..2 };
        for end in ends.clone() {
            let (mut area, colour) = (String::new(), ENDS[end].1);
            for run in &runs {
                let tips = run.iter().rev().map(|ordinate| tip(ordinate, end));
                canvas.add_outline(&mut area, run.iter().map(|ordinate| ordinate.axis.position).chain(tips));
            }
            canvas.path(&area, &format!("{colour}38"), "none", 0.0);
            for run in &runs {
                let [first, last] = [run[0], run[run.len() - 1]].map(|ordinate| ordinate.axis.position);
                let tips = run.iter().map(|ordinate| tip(ordinate, end));
                let feet = [first, last].map(|foot| Some(foot).filter(|_| first != last));
                canvas.line(feet[0].into_iter().chain(tips).chain(feet[1]), colour, 3.0);
            }
        }
        runs.iter().for_each(|run| canvas.line(run.iter().map(|ordinate| ordinate.axis.position), "#333", 2.0));

        let (unit, unit_size) = display_unit(largest, self.dimension);
        let labelled = if runs.len() <= MOST_RUNS_LABELLED { runs } else { vec![self.ordinates.clone()] };
        for (run, end) in labelled.iter().flat_map(|run| [(run, 1), (run, 0)]) {
            let size = |ordinate: &Ordinate| ordinate.values[end] / largest * if end == 0 { -1.0 } else { 1.0 };
            let peak = run.iter().reduce(|most, next| if size(next) > size(most) + 1e-7 { next } else { most });
            if let Some(peak) = peak.filter(|peak| size(peak) > LEAST_LABELLED) {
                let (text, colour) = (show_number(peak.values[end] / unit_size), ENDS[end.max(ends.start)].1);
                canvas.dot(tip(peak, end), colour);
                canvas.text_beyond(peak.axis.position, tip(peak, end), &text, colour);
            }
        }
        for (name, axis) in self.marks {
            let [outside, inside] = [0.1, -0.1].map(|share| axis.beside(share * height));
            canvas.line([outside, inside], "#333", 4.0);
            canvas.text_beyond(outside, inside, name, "#333");
        }
        let mut legend = String::new();
        if is_envelope {
            ENDS.iter().for_each(|(name, colour)| legend += &legend_entry("■", colour, name));
        }
        let _ =
            write!(legend, "<span>in {unit}, positive {}</span>", if self.is_inward { "inside" } else { "outside" });
        Figure { title: self.title, svg: canvas.finish(), legend }
    }
}

/// The stretches that have no corner and no gap. In a closed wall, the last runs on into the first.
fn runs(ordinates: &[Ordinate]) -> Vec<Vec<Ordinate>> {
    let mut runs: Vec<Vec<Ordinate>> = ordinates.chunk_by(is_joined).map(<[_]>::to_vec).collect();
    if let [first, .., last] = ordinates
        && is_joined(last, first)
    {
        let tail = if runs.len() > 1 { runs.pop().unwrap_or_default() } else { vec![*last] };
        runs[0].splice(..0, tail);
    }
    runs
}

fn is_joined(first: &Ordinate, second: &Ordinate) -> bool {
    let [along, out] = first.axis.coordinates(second.axis.position);
    dot(first.axis.outward, second.axis.outward) > 0.7
        && along > 0.0
        && out.abs() < 0.4 * distance(first.axis.position, second.axis.position)
}
