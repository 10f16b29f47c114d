//! What a kind of element must say of itself. docs/architecture.md tells how to add one.

use super::quadrilateral::Quadrilateral;
use super::triangle::Triangle;
use super::{Element, Hourglass, Point, Quadrature, Rule};

/// The most nodes that an element has.
pub(crate) const MAX_NODES: usize = 8;

/// A number for each node of an element. Those beyond its last node are zero.
pub(crate) type NodalWeights = [f64; MAX_NODES];

/// The derivatives of the shape functions by ξ, then by η.
pub(crate) type Derivatives = [NodalWeights; 2];

pub(crate) const QUADRILATERAL: &dyn Shape = &Quadrilateral;
pub(crate) const TRIANGLE: &dyn Shape = &Triangle;
pub(crate) const SHAPES: [&dyn Shape; 2] = [QUADRILATERAL, TRIANGLE];

/// The numbers by which file formats know a shape.
#[derive(Clone, Copy)]
pub(crate) struct TypeCodes {
    pub gmsh: u8,
    pub vtk: u8,
}

/// An isoparametric element with three-node sides, so that any two shapes can be neighbours.
///
/// Its corners come first, anticlockwise, and then the middle of each side, which runs from the corner of the same
/// number to the next. Gmsh, Abaqus and VTK all use this order.
pub(crate) trait Shape: Sync + std::fmt::Debug {
    /// For messages, in the singular.
    fn name(&self) -> &'static str;

    fn type_codes(&self) -> TypeCodes;

    /// The natural coordinates (ξ, η) of the nodes.
    fn nodes(&self) -> &'static [Point];

    /// The shape functions.
    fn values(&self, natural: Point) -> NodalWeights;

    fn derivatives(&self, natural: Point) -> Derivatives;

    /// The nearest natural coordinates that lie in the element.
    fn clamp(&self, natural: Point) -> Point;

    /// The natural coordinates of a point of the unit square, which is laid over the element to draw it.
    fn on_unit_square(&self, unit: Point) -> Point;

    /// Where its stresses are found, given what the model asks for.
    fn rule(&self, quadrature: Quadrature) -> &'static Rule;

    /// A rule that integrates the product of two shape functions.
    fn mass_rule(&self) -> &'static Rule;

    /// The kernel of the least-squares fit that smooths its stresses: what a unit of natural area at `source` adds
    /// to the fitted value at `target`.
    fn smoothing(&self, source: Point, target: Point) -> f64;

    /// With g the gradients of ξ and η along a direction, gᵀ M g is one over the square of the nodes' spacing along
    /// it. These are M's entries for ξξ, ξη and ηη.
    fn metric(&self) -> [f64; 3];

    /// The strains of an element that its rule does not see, if they leave it a motion that costs no energy.
    fn hourglass(&self, _element: &Element, _quadrature: Quadrature) -> Option<Hourglass> {
        None
    }

    fn node_count(&self) -> usize {
        self.nodes().len()
    }

    fn corners(&self) -> usize {
        self.node_count() / 2
    }

    /// The nodes of a side: its start, its end and its middle. The element lies to the left.
    fn side(&self, side: usize) -> [usize; 3] {
        [side, (side + 1) % self.corners(), self.corners() + side]
    }

    /// The natural coordinates of the centre.
    fn centre(&self) -> Point {
        let corners = &self.nodes()[..self.corners()];
        [0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).sum::<f64>() / corners.len() as f64)
    }
}

/// The shape of a file's element that has this many nodes: its corners alone, its own, or one more at the centre.
pub(crate) fn shape_with(nodes: usize) -> Option<&'static dyn Shape> {
    SHAPES.into_iter().find(|shape| [shape.corners(), shape.node_count(), shape.node_count() + 1].contains(&nodes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::element::combine;
    use approx::assert_abs_diff_eq;

    #[test]
    fn each_shape_function_is_one_at_its_own_node_and_zero_at_the_others() {
        for shape in SHAPES {
            for (node, &natural) in shape.nodes().iter().enumerate() {
                let expected: NodalWeights = std::array::from_fn(|other| f64::from(u8::from(other == node)));
                assert_abs_diff_eq!(&shape.values(natural)[..], &expected[..], epsilon = 1e-15);
            }
        }
    }

    #[test]
    fn derivatives_are_the_slopes_of_the_shape_functions() {
        let (at, step) = ([0.21, 0.37], 1e-5);
        for (shape, axis) in SHAPES.into_iter().flat_map(|shape| [(shape, 0), (shape, 1)]) {
            let moved = |sign: f64| shape.values([0, 1].map(|i| at[i] + if i == axis { sign * step } else { 0.0 }));
            let slopes: NodalWeights =
                std::array::from_fn(|node| (moved(1.0)[node] - moved(-1.0)[node]) / (2.0 * step));
            assert_abs_diff_eq!(&shape.derivatives(at)[axis][..], &slopes[..], epsilon = 1e-9);
        }
    }

    #[test]
    fn extrapolation_reproduces_a_linear_field() {
        for shape in SHAPES {
            for rule in [Quadrature::Reduced, Quadrature::Full].map(|quadrature| shape.rule(quadrature)) {
                let points: Vec<Point> = rule.points.iter().map(|point| point.natural).collect();
                for &node in shape.nodes() {
                    let weights = rule.extrapolation(node);
                    assert_abs_diff_eq!(weights.iter().sum::<f64>(), 1.0, epsilon = 1e-14);
                    assert_abs_diff_eq!(&combine(&weights, &points)[..], &node[..], epsilon = 1e-14);
                }
            }
        }
    }
}
