//! Rules of integration over an element, and the way back from their points to any other.

use super::{Derivatives, NodalWeights, Point, Shape};

/// The most integration points that an element has.
pub(crate) const MAX_POINTS: usize = 9;

/// What a model asks for. Each shape has its own [`Rule`] for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quadrature {
    /// 2×2 in a quadrilateral.
    Reduced,
    /// 3×3 in a quadrilateral.
    Full,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct IntegrationPoint {
    pub natural: Point,
    pub weight: f64,
    /// The shape functions there, and their derivatives.
    pub values: NodalWeights,
    pub derivatives: Derivatives,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub shape: &'static dyn Shape,
    pub points: Vec<IntegrationPoint>,
}

impl Rule {
    /// From natural coordinates and weights.
    pub(super) fn new(shape: &'static dyn Shape, points: impl IntoIterator<Item = (Point, f64)>) -> Rule {
        let point = |(natural, weight)| IntegrationPoint {
            natural,
            weight,
            values: shape.values(natural),
            derivatives: shape.derivatives(natural),
        };
        Rule { shape, points: points.into_iter().map(point).collect() }
    }

    pub fn count(&self) -> usize {
        self.points.len()
    }

    /// The weights that carry values from the integration points to `natural`, by the smooth field that fits them
    /// best (Hinton and Campbell's local smoothing).
    pub fn extrapolation(&self, natural: Point) -> [f64; MAX_POINTS] {
        let mut weights = [0.0; MAX_POINTS];
        for (weight, point) in weights.iter_mut().zip(&self.points) {
            *weight = point.weight * self.shape.smoothing(point.natural, natural);
        }
        weights
    }
}
