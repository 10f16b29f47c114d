//! The 6-node triangle, on ξ, η ≥ 0 and ξ + η ≤ 1.

use std::sync::LazyLock;

use super::shape::TypeCodes;
use super::{Derivatives, NodalWeights, Point, Quadrature, Rule, Shape, TRIANGLE};

const NODES: [Point; 6] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.5, 0.0], [0.5, 0.5], [0.0, 0.5]];

/// In natural coordinates.
const AREA: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Triangle;

/// Each is 1 at its own corner, and 0 on the side that faces it.
fn area_coordinates([xi, eta]: Point) -> [f64; 3] {
    [1.0 - xi - eta, xi, eta]
}

/// The three points that have two area coordinates equal to `twice`, each with a `share` of the area.
fn orbit(twice: f64, share: f64) -> [(Point, f64); 3] {
    let once = 1.0 - 2.0 * twice;
    [[twice, twice], [once, twice], [twice, once]].map(|natural| (natural, share * AREA))
}

impl Shape for Triangle {
    fn name(&self) -> &'static str {
        "triangle"
    }

    fn type_codes(&self) -> TypeCodes {
        TypeCodes { gmsh: 9, vtk: 22 }
    }

    fn nodes(&self) -> &'static [Point] {
        &NODES
    }

    fn values(&self, natural: Point) -> NodalWeights {
        let [a, b, c] = area_coordinates(natural);
        let corner = |own: f64| own * (2.0 * own - 1.0);
        [corner(a), corner(b), corner(c), 4.0 * a * b, 4.0 * b * c, 4.0 * c * a, 0.0, 0.0]
    }

    fn derivatives(&self, natural: Point) -> Derivatives {
        let [a, b, c] = area_coordinates(natural).map(|coordinate| 4.0 * coordinate);
        [[1.0 - a, b - 1.0, 0.0, a - b, c, -c, 0.0, 0.0], [1.0 - a, 0.0, c - 1.0, -b, b, a - c, 0.0, 0.0]]
    }

    fn clamp(&self, [xi, eta]: Point) -> Point {
        let excess = 0.5 * (xi + eta - 1.0).max(0.0);
        [xi - excess, eta - excess].map(|coordinate| coordinate.clamp(0.0, 1.0))
    }

    fn on_unit_square(&self, [across, up]: Point) -> Point {
        [across * (1.0 - up), up]
    }

    /// Three points are exact if the sides are straight, and leave no motion free. More would only lock.
    fn rule(&self, _: Quadrature) -> &'static Rule {
        static RULE: LazyLock<Rule> = LazyLock::new(|| Rule::new(TRIANGLE, orbit(1.0 / 6.0, 1.0 / 3.0)));
        &RULE
    }

    /// Radon's seven points, which are exact to the fifth degree.
    fn mass_rule(&self) -> &'static Rule {
        static RULE: LazyLock<Rule> = LazyLock::new(|| {
            let orbits = [-1.0, 1.0]
                .map(|sign| sign * 15f64.sqrt())
                .map(|root| orbit((6.0 + root) / 21.0, (155.0 + root) / 1200.0));
            Rule::new(TRIANGLE, orbits.into_iter().flatten().chain([([1.0 / 3.0; 2], 9.0 / 40.0 * AREA)]))
        });
        &RULE
    }

    /// Twice the sum of the squared gradients of the area coordinates, so that no corner is favoured.
    fn metric(&self) -> [f64; 3] {
        [4.0, 2.0, 4.0]
    }

    /// The linear fit, which passes through the three points.
    fn smoothing(&self, source: Point, target: Point) -> f64 {
        let products = area_coordinates(source).into_iter().zip(area_coordinates(target)).map(|(a, b)| a * b);
        (12.0 * products.sum::<f64>() - 3.0) / AREA
    }
}
