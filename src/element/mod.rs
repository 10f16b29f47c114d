//! Isoparametric elements: each shape in a file of its own, and what follows from any of them.

mod edge;
mod geometry;
mod hourglass;
mod quadrature;
mod quadrilateral;
mod shape;
mod triangle;

pub(crate) use edge::{EDGE_RULE, Edge, edge_roots, edge_shape, edge_slopes};
pub(crate) use geometry::Element;
pub(crate) use hourglass::{HOURGLASS_MODES, Hourglass, HourglassMode};
pub(crate) use quadrature::{MAX_POINTS, Quadrature, Rule};
pub(crate) use shape::{Derivatives, MAX_NODES, NodalWeights, QUADRILATERAL, SHAPES, Shape, TRIANGLE, shape_with};

/// A position or a direction in the plane.
pub(crate) type Point = [f64; 2];

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive if `b` points to the left of `a`.
pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// `a` − `b`.
pub(crate) fn difference(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(crate) fn unit([x, y]: Point) -> Point {
    [x / x.hypot(y), y / x.hypot(y)]
}

/// A direction, turned anticlockwise by a right angle.
pub(crate) fn left_of([x, y]: Point) -> Point {
    [-y, x]
}

/// The same, clockwise.
pub(crate) fn right_of([x, y]: Point) -> Point {
    [y, -x]
}

/// From 0 to π.
pub(crate) fn angle_between(a: Point, b: Point) -> f64 {
    cross(a, b).atan2(dot(a, b)).abs()
}

/// Whether a point lies within a polygon: a ray from it then crosses the sides an odd number of times.
pub(crate) fn polygon_holds(corners: &[Point], [x, y]: Point) -> bool {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let crossed =
        sides.filter(|(a, b)| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]));
    crossed.count() % 2 == 1
}

/// The point a `fraction` of the way from `a` to `b`.
pub(crate) fn between(a: Point, b: Point, fraction: f64) -> Point {
    [a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1])]
}

/// Σ weightᵢ pointᵢ.
pub(crate) fn combine(weights: &[f64], points: &[Point]) -> Point {
    weights
        .iter()
        .zip(points)
        .fold([0.0; 2], |sum, (weight, point)| [sum[0] + weight * point[0], sum[1] + weight * point[1]])
}

/// The lowest and the highest corner of the box round some points.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

/// A vector after a turn with this cosine and sine.
pub(crate) fn turned([x, y]: Point, [cosine, sine]: Point) -> Point {
    [cosine * x - sine * y, sine * x + cosine * y]
}
