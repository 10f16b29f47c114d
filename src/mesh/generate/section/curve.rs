//! The lines and arcs of a drawing, kept exact so that the sides of elements can follow them.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::element::{Point, between, combine, cross, difference, distance, dot, left_of, unit};
use crate::numeric::bisect;

/// Enough to find a parameter to the last bit.
pub(super) const HALVINGS: usize = 56;

/// A point of a curve goes by its parameter, which runs from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) enum Curve {
    Line([Point; 2]),
    Arc(Arc),
}

/// Part of an ellipse, or of the curve that runs at an even distance inside one. It runs anticlockwise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub centre: Point,
    pub radii: [f64; 2],
    pub inset: f64,
    /// The eccentric angles of its ends, from +x.
    pub angles: [f64; 2],
}

/// The cosine and the sine, which are exact at right angles.
fn direction_at(angle: f64) -> Point {
    [angle.cos(), angle.sin()].map(|part| if part.abs() < 1e-14 { 0.0 } else { part })
}

impl Arc {
    fn angle(&self, parameter: f64) -> f64 {
        self.angles[0] + parameter * (self.angles[1] - self.angles[0])
    }

    fn outward(&self, angle: f64) -> Point {
        let [cos, sin] = direction_at(angle);
        unit([self.radii[1] * cos, self.radii[0] * sin])
    }

    fn position(&self, angle: f64) -> Point {
        let (direction, outward) = (direction_at(angle), self.outward(angle));
        [0, 1].map(|axis| self.centre[axis] + self.radii[axis] * direction[axis] - self.inset * outward[axis])
    }

    /// The angle of the point of the whole ellipse that is nearest to a `target`.
    fn nearest_angle(&self, target: Point) -> f64 {
        let ([x, y], [a, b]) = (difference(target, self.centre), self.radii);
        if a == b {
            return y.atan2(x);
        }
        let is_past = |angle: f64| {
            let (sin, cos) = angle.sin_cos();
            (a * a - b * b) * sin * cos - a * x.abs() * sin + b * y.abs() * cos < 0.0
        };
        let [in_first_quadrant, _] = bisect(0.0, FRAC_PI_2, HALVINGS, is_past);
        if x < 0.0 { PI - in_first_quadrant } else { in_first_quadrant }.copysign(y)
    }
}

impl Curve {
    pub fn at(&self, parameter: f64) -> Point {
        match self {
            Curve::Line([start, end]) => between(*start, *end, parameter),
            Curve::Arc(arc) => arc.position(arc.angle(parameter)),
        }
    }

    /// The unit normal on its left.
    pub fn normal(&self, parameter: f64) -> Point {
        match self {
            Curve::Line([start, end]) => left_of(unit(difference(*end, *start))),
            Curve::Arc(arc) => arc.outward(arc.angle(parameter)).map(|part| -part),
        }
    }

    /// The point at some distance to its left.
    pub fn beside(&self, parameter: f64, offset: f64) -> Point {
        combine(&[1.0, offset], &[self.at(parameter), self.normal(parameter)])
    }

    pub fn is_straight(&self) -> bool {
        matches!(self, Curve::Line(_))
    }

    pub fn is_closed(&self) -> bool {
        matches!(self, Curve::Arc(arc) if arc.angles[1] - arc.angles[0] > TAU * (1.0 - 1e-12))
    }

    /// Of its curvature.
    pub fn radius(&self, parameter: f64) -> f64 {
        let Curve::Arc(arc) = self else { return f64::INFINITY };
        let ([cos, sin], [a, b]) = (direction_at(arc.angle(parameter)), arc.radii);
        (a * sin).hypot(b * cos).powi(3) / (a * b) - arc.inset
    }

    /// To within a few tenths of a per cent.
    pub fn length(&self) -> f64 {
        let chords = if self.is_straight() { 1 } else { 32 };
        let at = |index: usize| self.at(index as f64 / chords as f64);
        (0..chords).map(|index| distance(at(index), at(index + 1))).sum()
    }

    /// On a closed curve, `end` may be past 1.
    pub fn part(&self, start: f64, end: f64) -> Curve {
        match self {
            Curve::Line(_) => Curve::Line([self.at(start), self.at(end)]),
            Curve::Arc(arc) => Curve::Arc(Arc { angles: [arc.angle(start), arc.angle(end)], ..*arc }),
        }
    }

    /// With the part of the same line or ellipse that comes next.
    pub fn followed_by(&self, next: &Curve) -> Curve {
        match (self, next) {
            (Curve::Arc(arc), Curve::Arc(Arc { angles: [start, end], .. })) => {
                Curve::Arc(Arc { angles: [arc.angles[0], arc.angles[1] + (end - start)], ..*arc })
            }
            _ => Curve::Line([self.at(0.0), next.at(1.0)]),
        }
    }

    /// The nearest point of the whole line or ellipse, as a parameter; and how far to the left of it `target` is.
    pub fn foot(&self, target: Point) -> (f64, f64) {
        match self {
            Curve::Line([start, end]) => {
                let (along, offset) = (difference(*end, *start), difference(target, *start));
                (dot(offset, along) / dot(along, along), cross(along, offset) / distance(*start, *end))
            }
            Curve::Arc(arc) => {
                let angle = arc.nearest_angle(target);
                let from_middle = (angle - arc.angle(0.5) + PI).rem_euclid(TAU) - PI;
                let parameter = 0.5 + from_middle / (arc.angles[1] - arc.angles[0]);
                (parameter, dot(difference(arc.position(angle), target), arc.outward(angle)))
            }
        }
    }

    /// Its own nearest point, as a parameter; and how far away that is.
    pub fn nearest(&self, target: Point) -> (f64, f64) {
        let (parameter, offset) = self.foot(target);
        if (0.0..=1.0).contains(&parameter) {
            return (parameter, offset.abs());
        }
        let [start, end] = [0.0, 1.0].map(|end| (end, distance(self.at(end), target)));
        if start.1 <= end.1 { start } else { end }
    }

    /// Parameters from 0 to 1, no further apart than the `spacing` that is wanted between each two.
    pub fn samples(&self, spacing: &dyn Fn(f64) -> f64) -> Vec<f64> {
        const SHORTEST: f64 = 1e-9;
        let (mut samples, mut ends) = (vec![0.0], vec![1.0, 0.75, 0.5, 0.25]);
        while let Some(&end) = ends.last() {
            let start = samples[samples.len() - 1];
            let middle = 0.5 * (start + end);
            if end - start > SHORTEST && distance(self.at(start), self.at(end)) > spacing(middle) {
                ends.push(middle);
            } else {
                samples.extend(ends.pop());
            }
        }
        samples
    }
}
