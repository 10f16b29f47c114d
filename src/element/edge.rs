//! A three-node side of an element.

use super::{Point, angle_between, combine, distance, dot};

/// The three-point Gauss rule on [−1, 1], as positions and weights.
pub(crate) const EDGE_RULE: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

/// The shape functions of the start, the end and the middle.
pub(crate) fn edge_shape(xi: f64) -> [f64; 3] {
    [0.5 * xi * (xi - 1.0), 0.5 * xi * (xi + 1.0), 1.0 - xi * xi]
}

/// Their derivatives by ξ.
pub(crate) fn edge_slopes(xi: f64) -> [f64; 3] {
    [xi - 0.5, xi + 0.5, -2.0 * xi]
}

/// The positions of a side's nodes: its start, its end and its middle. The element lies to the left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge(pub [Point; 3]);

impl Edge {
    /// The distance between its ends.
    pub fn chord(&self) -> f64 {
        distance(self.0[0], self.0[1])
    }

    /// The angle in radians through which it turns.
    pub fn turn(&self) -> f64 {
        angle_between(self.inward(-1.0), self.inward(1.0))
    }

    pub fn position(&self, xi: f64) -> Point {
        combine(&edge_shape(xi), &self.0)
    }

    /// The normal into the element, scaled by the length of side per unit of ξ.
    pub fn inward(&self, xi: f64) -> Point {
        let [x, y] = combine(&edge_slopes(xi), &self.0);
        [-y, x]
    }

    /// The unit normal into the element at each node.
    pub fn node_normals(&self) -> [Point; 3] {
        [-1.0, 1.0, 0.0].map(|xi| {
            let [x, y] = self.inward(xi);
            [x, y].map(|part| part / x.hypot(y).max(f64::MIN_POSITIVE))
        })
    }

    /// ∫ Nᵢ n ds: the nodal forces of a unit pressure that pushes on the element.
    pub fn pressure_forces(&self) -> [Point; 3] {
        let normals = EDGE_RULE.map(|(xi, _)| self.inward(xi));
        std::array::from_fn(|node| combine(&EDGE_RULE.map(|(xi, weight)| weight * edge_shape(xi)[node]), &normals))
    }

    /// ∫ Nᵢ ds: the length of side that each node stands for.
    pub fn tributary_lengths(&self) -> [f64; 3] {
        let share = |node: usize, (xi, weight): (f64, f64)| {
            let [x, y] = self.inward(xi);
            weight * edge_shape(xi)[node] * x.hypot(y)
        };
        std::array::from_fn(|node| EDGE_RULE.into_iter().map(|point| share(node, point)).sum())
    }

    /// Where a ray crosses it, as ξ and the distance along the ray. A side that lies along the ray has no crossing.
    pub fn crossings(self, origin: Point, direction: Point) -> impl Iterator<Item = (f64, f64)> {
        let relative = move |point: Point| [point[0] - origin[0], point[1] - origin[1]];
        let offsets = self.0.map(|node| dot(relative(node), [-direction[1], direction[0]]));
        let along_ray = offsets.iter().all(|offset| offset.abs() < 1e-7 * self.chord());
        let crossings = edge_roots(offsets)
            .filter(move |_| !along_ray)
            .map(move |xi| (xi, dot(relative(self.position(xi)), direction)));
        crossings.filter(|crossing| crossing.1 > 0.0)
    }
}

/// The values of ξ on the side at which the quadratic through its nodes' `values` is zero.
pub(crate) fn edge_roots([start, end, middle]: [f64; 3]) -> impl Iterator<Item = f64> {
    let (square, linear) = (0.5 * (start + end) - middle, 0.5 * (end - start));
    // This form keeps its digits when the side is almost straight. A root that does not exist is NaN or infinite.
    let pivot = -0.5 * (linear + (linear * linear - 4.0 * square * middle).sqrt().copysign(linear));
    [middle / pivot, pivot / square].into_iter().filter(|xi| xi.abs() <= 1.0 + 1e-6).map(|xi| xi.clamp(-1.0, 1.0))
}
