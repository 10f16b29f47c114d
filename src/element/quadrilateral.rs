//! The 8-node serendipity quadrilateral, on −1 ≤ ξ, η ≤ 1.

use std::sync::LazyLock;

use super::shape::TypeCodes;
use super::{Derivatives, EDGE_RULE, Element, NodalWeights, Point, QUADRILATERAL, Quadrature, Rule, Shape};
use super::{Hourglass, HourglassMode, combine, dot};

const NODES: [Point; 8] =
    [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]];

const TWO_POINT_RULE: [(f64, f64); 2] = [(-0.577_350_269_189_625_8, 1.0), (0.577_350_269_189_625_8, 1.0)];

/// The weights that pick out of a nodal field its term in ξ η², and its term in ξ² η.
const CUBIC_TERMS: [NodalWeights; 2] =
    [[-0.25, 0.25, 0.25, -0.25, 0.0, -0.5, 0.0, 0.5], [-0.25, -0.25, 0.25, 0.25, 0.5, 0.0, -0.5, 0.0]];

/// The mean of (ξ² − 1/3)² over the element.
const MEAN_SQUARE_OF_PARABOLA: f64 = 4.0 / 45.0;

#[derive(Debug)]
pub(super) struct Quadrilateral;

/// The product of a Gauss rule with itself, with ξ running fastest.
fn product_rule(line: &[(f64, f64)]) -> Rule {
    Rule::new(QUADRILATERAL, line.iter().flat_map(|eta| line.iter().map(|xi| ([xi.0, eta.0], xi.1 * eta.1))))
}

impl Shape for Quadrilateral {
    fn name(&self) -> &'static str {
        "quadrilateral"
    }

    fn type_codes(&self) -> TypeCodes {
        TypeCodes { gmsh: 16, vtk: 23 }
    }

    fn nodes(&self) -> &'static [Point] {
        &NODES
    }

    /// With (a, b) a node's own natural coordinates, a corner's is (1 + aξ)(1 + bη)(aξ + bη − 1) / 4, and a mid-side
    /// node's is (1 − ξ²)(1 + bη) / 2 or (1 + aξ)(1 − η²) / 2.
    fn values(&self, [xi, eta]: Point) -> NodalWeights {
        NODES.map(|[a, b]| match (a == 0.0, b == 0.0) {
            (true, _) => 0.5 * (1.0 - xi * xi) * (1.0 + b * eta),
            (_, true) => 0.5 * (1.0 + a * xi) * (1.0 - eta * eta),
            _ => 0.25 * (1.0 + a * xi) * (1.0 + b * eta) * (a * xi + b * eta - 1.0),
        })
    }

    fn derivatives(&self, [xi, eta]: Point) -> Derivatives {
        let by_first = |xi: f64, eta: f64, a: f64, b: f64| match (a == 0.0, b == 0.0) {
            (true, _) => -xi * (1.0 + b * eta),
            (_, true) => 0.5 * a * (1.0 - eta * eta),
            _ => 0.25 * a * (1.0 + b * eta) * (2.0 * a * xi + b * eta),
        };
        [NODES.map(|[a, b]| by_first(xi, eta, a, b)), NODES.map(|[a, b]| by_first(eta, xi, b, a))]
    }

    fn clamp(&self, natural: Point) -> Point {
        natural.map(|coordinate| coordinate.clamp(-1.0, 1.0))
    }

    fn on_unit_square(&self, unit: Point) -> Point {
        unit.map(|coordinate| 2.0 * coordinate - 1.0)
    }

    fn rule(&self, quadrature: Quadrature) -> &'static Rule {
        static REDUCED: LazyLock<Rule> = LazyLock::new(|| product_rule(&TWO_POINT_RULE));
        static FULL: LazyLock<Rule> = LazyLock::new(|| product_rule(&EDGE_RULE));
        match quadrature {
            Quadrature::Reduced => &REDUCED,
            Quadrature::Full => &FULL,
        }
    }

    fn mass_rule(&self) -> &'static Rule {
        self.rule(Quadrature::Full)
    }

    /// The bilinear fit passes through the 2×2 points, and removes the ripple that locking leaves among 3×3 ones.
    fn smoothing(&self, source: Point, target: Point) -> f64 {
        0.25 * (1.0 + 3.0 * source[0] * target[0]) * (1.0 + 3.0 * source[1] * target[1])
    }

    fn metric(&self) -> [f64; 3] {
        [1.0, 0.0, 1.0]
    }

    /// The 2×2 points lie where ξ² = η² = 1/3. So they miss a stretch along ξ that varies as η² − 1/3, and one along
    /// η that varies as ξ² − 1/3.
    fn hourglass(&self, element: &Element, quadrature: Quadrature) -> Option<Hourglass> {
        if quadrature == Quadrature::Full {
            return None;
        }
        let derivatives = self.derivatives([0.0, 0.0]);
        let tangents = element.tangents(&derivatives);
        let ([by_x, by_y], _) = element.inverse_mapping(&derivatives);
        let mode = |axis: usize| {
            // Curved sides put a cubic term in the positions themselves, and so in a linear field. It is taken out
            // (Flanagan and Belytschko's projection).
            let bulge = combine(&CUBIC_TERMS[axis], &element.relative_positions());
            let [along_xi, along_eta] = combine(&bulge, &[by_x, by_y]);
            let linear_part = |node: usize| along_xi * derivatives[0][node] + along_eta * derivatives[1][node];
            HourglassMode {
                weights: std::array::from_fn(|node| CUBIC_TERMS[axis][node] - linear_part(node)),
                direction: tangents[axis].map(|part| part / dot(tangents[axis], tangents[axis])),
            }
        };
        Some(Hourglass { modes: [mode(0), mode(1)], volume: MEAN_SQUARE_OF_PARABOLA * element.area() })
    }
}
