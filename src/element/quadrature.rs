//! Gauss rules over an element, and the way back from their points to any other.

use std::sync::LazyLock;

use super::shape::shape_derivatives;
use super::{Derivatives, EDGE_RULE, Point};

/// The most integration points that an element has.
pub(crate) const MAX_POINTS: usize = 9;

const TWO_POINT_RULE: [(f64, f64); 2] = [(-0.577_350_269_189_625_8, 1.0), (0.577_350_269_189_625_8, 1.0)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quadrature {
    /// 2×2.
    Reduced,
    /// 3×3.
    Full,
}

impl Quadrature {
    /// The rule along one axis, as positions and weights.
    pub fn line(self) -> &'static [(f64, f64)] {
        match self {
            Quadrature::Reduced => &TWO_POINT_RULE,
            Quadrature::Full => &EDGE_RULE,
        }
    }

    pub fn count(self) -> usize {
        self.line().len().pow(2)
    }

    /// Natural coordinates and weights, with ξ running fastest.
    pub fn points(self) -> impl Iterator<Item = (Point, f64)> {
        let line = self.line();
        line.iter().flat_map(move |eta| line.iter().map(move |xi| ([xi.0, eta.0], xi.1 * eta.1)))
    }

    /// Those of the shape functions, at each of its points.
    pub fn derivatives(self) -> &'static [Derivatives] {
        static TABLES: LazyLock<[Vec<Derivatives>; 2]> = LazyLock::new(|| {
            [Quadrature::Reduced, Quadrature::Full]
                .map(|rule| rule.points().map(|point| shape_derivatives(point.0)).collect())
        });
        &TABLES[usize::from(self == Quadrature::Full)]
    }

    /// The weights that carry values from the integration points to `natural`, by the bilinear field that fits them
    /// best (Hinton and Campbell's local smoothing). It passes through the 2×2 points, and it removes the ripple
    /// that locking leaves among the 3×3 ones.
    pub fn extrapolation(self, natural: Point) -> [f64; MAX_POINTS] {
        let mut weights = [0.0; MAX_POINTS];
        for (share, ([xi, eta], weight)) in weights.iter_mut().zip(self.points()) {
            *share = 0.25 * weight * (1.0 + 3.0 * xi * natural[0]) * (1.0 + 3.0 * eta * natural[1]);
        }
        weights
    }
}
