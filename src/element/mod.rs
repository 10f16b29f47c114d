//! The 8-node isoparametric quadrilateral.
//!
//! Nodes 0 to 3 are the corners, anticlockwise, and node 4 + s is the middle of side s, which runs from corner s
//! to the next. Gmsh, Abaqus and VTK all use this order.

mod edge;
mod quadrature;
mod shape;

pub(crate) use edge::{EDGE_RULE, Edge, SIDES, edge_roots, edge_shape};
pub(crate) use quadrature::{MAX_POINTS, Quadrature};
pub(crate) use shape::{Derivatives, NODES, Quad, shape};

/// A position or a direction in the plane.
pub(crate) type Point = [f64; 2];

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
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
