//! One element in the plane: its mapping, its size and its mass.

use super::{Derivatives, Edge, MAX_NODES, NodalWeights, Point, Quadrature, Shape, bounds, combine, distance};

/// A shape, and the positions of its nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Element {
    pub shape: &'static dyn Shape,
    /// Those beyond its last node have no weight anywhere.
    positions: [Point; MAX_NODES],
}

fn determinant([along, across]: [Point; 2]) -> f64 {
    along[0] * across[1] - along[1] * across[0]
}

impl Element {
    pub fn new(shape: &'static dyn Shape, positions: impl IntoIterator<Item = Point>) -> Element {
        let mut positions = positions.into_iter();
        Element { shape, positions: std::array::from_fn(|_| positions.next().unwrap_or_default()) }
    }

    pub fn nodes(&self) -> &[Point] {
        &self.positions[..self.shape.node_count()]
    }

    pub fn edge(&self, side: usize) -> Edge {
        Edge(self.shape.side(side).map(|node| self.positions[node]))
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.shape.corners()).map(|side| self.edge(side))
    }

    pub fn position(&self, natural: Point) -> Point {
        combine(&self.shape.values(natural), &self.positions)
    }

    pub fn centre(&self) -> Point {
        self.position(self.shape.centre())
    }

    /// The lowest and the highest corner of the box round its nodes.
    pub fn bounds(&self) -> [Point; 2] {
        bounds(self.nodes().iter().copied())
    }

    /// Measured from the first node, differences keep their digits far from the origin.
    pub(super) fn relative_positions(&self) -> [Point; MAX_NODES] {
        self.positions.map(|[x, y]| [x - self.positions[0][0], y - self.positions[0][1]])
    }

    /// ∂x/∂ξ and ∂x/∂η.
    pub(super) fn tangents(&self, derivatives: &Derivatives) -> [Point; 2] {
        let relative = self.relative_positions();
        [combine(&derivatives[0], &relative), combine(&derivatives[1], &relative)]
    }

    /// The Jacobian determinant, where the shape functions have these derivatives.
    pub fn jacobian(&self, derivatives: &Derivatives) -> f64 {
        determinant(self.tangents(derivatives))
    }

    /// The derivatives of (ξ, η) by x and then by y, and the Jacobian determinant.
    pub fn inverse_mapping(&self, derivatives: &Derivatives) -> ([Point; 2], f64) {
        let [along, across] = self.tangents(derivatives);
        let jacobian = determinant([along, across]);
        ([[across[1], -along[1]], [-across[0], along[0]]].map(|row| row.map(|entry| entry / jacobian)), jacobian)
    }

    /// Negative if the nodes run clockwise.
    pub fn area(&self) -> f64 {
        let points = &self.shape.rule(Quadrature::Reduced).points;
        points.iter().map(|point| point.weight * self.jacobian(&point.derivatives)).sum()
    }

    /// The least Jacobian at a node over its mean: 1 for a parallelogram or a straight-sided triangle, and 0 or less
    /// where it folds over.
    pub fn jacobian_ratio(&self) -> f64 {
        let natural_area: f64 = self.shape.rule(Quadrature::Reduced).points.iter().map(|point| point.weight).sum();
        let at_nodes = self.shape.nodes().iter().map(|&natural| self.jacobian(&self.shape.derivatives(natural)));
        at_nodes.fold(f64::INFINITY, f64::min) / (self.area() / natural_area)
    }

    /// The shortest and the longest distance between neighbouring corners.
    pub fn side_range(&self) -> [f64; 2] {
        let chords = self.edges().map(|edge| edge.chord());
        chords.fold([f64::INFINITY, 0.0], |[shortest, longest], chord| [shortest.min(chord), longest.max(chord)])
    }

    /// ∫ Nᵢ Nⱼ dA: the consistent mass matrix at unit density.
    pub fn consistent_mass(&self) -> [NodalWeights; MAX_NODES] {
        let mut mass = [[0.0; MAX_NODES]; MAX_NODES];
        for point in &self.shape.mass_rule().points {
            let volume = point.weight * self.jacobian(&point.derivatives);
            for (row, left) in mass.iter_mut().zip(point.values) {
                row.iter_mut().zip(point.values).for_each(|(entry, right)| *entry += volume * left * right);
            }
        }
        mass
    }

    /// The consistent matrix's diagonal, scaled to the element's mass (Hinton, Rock and Zienkiewicz).
    /// Row sums would be zero or negative at the corners.
    pub fn lumped_mass(&self) -> NodalWeights {
        let mass = self.consistent_mass();
        let diagonal: NodalWeights = std::array::from_fn(|i| mass[i][i]);
        let scale = mass.as_flattened().iter().sum::<f64>() / diagonal.iter().sum::<f64>();
        diagonal.map(|entry| entry * scale)
    }

    /// The natural coordinates of `target`, moved onto the border if it lies just outside, with the distance moved.
    /// `None` if it is nowhere near.
    pub fn locate(&self, target: Point) -> Option<(Point, f64)> {
        let [low, high] = self.bounds();
        let margin = 0.25 * distance(low, high);
        if (0..2).any(|axis| target[axis] < low[axis] - margin || target[axis] > high[axis] + margin) {
            return None;
        }
        let mut natural = self.shape.centre();
        for _ in 0..30 {
            let [x, y] = self.position(natural);
            let miss = [target[0] - x, target[1] - y];
            let [along, across] = self.tangents(&self.shape.derivatives(natural));
            let jacobian = determinant([along, across]);
            let change = [determinant([miss, across]), determinant([along, miss])];
            let next = self.shape.clamp([0, 1].map(|axis| natural[axis] + change[axis] / jacobian));
            let moved = distance(next, natural);
            if moved.is_nan() {
                break;
            }
            natural = next;
            if moved < 1e-13 {
                break;
            }
        }
        Some((natural, distance(self.position(natural), target)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::element::{QUADRILATERAL, SHAPES, TRIANGLE, dot};
    use approx::assert_relative_eq;

    /// An element with no straight side.
    fn curved(shape: &'static dyn Shape) -> Element {
        let map = |&[s, t]: &Point| [s + 0.2 * t + 0.1 * t * t - 0.05 * s * s * t, t + 0.1 * s * s + 0.07 * s * t * t];
        Element::new(shape, shape.nodes().iter().map(map))
    }

    fn natural(shape: &'static dyn Shape) -> Element {
        Element::new(shape, shape.nodes().iter().copied())
    }

    #[test]
    fn gradients_reproduce_a_linear_field() {
        for element in SHAPES.map(curved) {
            let derivatives = element.shape.derivatives([0.3, 0.6]);
            let tangents = derivatives.map(|weights| combine(&weights, element.nodes()));
            let [by_x, by_y] = element.inverse_mapping(&derivatives).0.map(|inverse| combine(&inverse, &tangents));
            assert_relative_eq!(&[by_x, by_y].concat()[..], &[1.0, 0.0, 0.0, 1.0][..], epsilon = 1e-14);
        }
    }

    #[test]
    fn lumped_masses_are_positive_and_sum_to_the_total() {
        for element in SHAPES.map(curved) {
            let masses = &element.lumped_mass()[..element.nodes().len()];
            assert!(masses.iter().all(|&mass| mass > 0.0));
            assert_relative_eq!(masses.iter().sum::<f64>(), element.area(), max_relative = 1e-13);
        }
        // The consistent diagonal of either is 6/180 at the corners and 32/180 between them.
        for (element, total) in [(natural(QUADRILATERAL), 76.0), (natural(TRIANGLE), 57.0)] {
            let shares = element.lumped_mass().map(|mass| mass / element.area());
            assert_relative_eq!(shares[0], 3.0 / total, max_relative = 1e-13);
            assert_relative_eq!(shares[4], 16.0 / total, max_relative = 1e-13);
        }
    }

    #[test]
    fn locating_inverts_the_mapping() {
        for element in SHAPES.map(curved) {
            for &natural in element.shape.nodes().iter().chain(&[[0.7, 0.2]]) {
                let (found, miss) = element.locate(element.position(natural)).unwrap();
                assert!(distance(found, natural) < 1e-12 && miss < 1e-12);
            }
            assert!(element.locate([1.3, 0.1]).unwrap().1 > 0.25);
        }
    }

    #[test]
    fn pressure_pushes_inward_on_every_side_with_no_net_force() {
        for shape in SHAPES {
            for edge in natural(shape).edges() {
                let inward = [edge.0[0][1] - edge.0[1][1], edge.0[1][0] - edge.0[0][0]];
                assert!(dot(inward, shape.centre()) > dot(inward, edge.0[2]));
                for (force, share) in edge.pressure_forces().iter().zip([1.0 / 6.0, 1.0 / 6.0, 2.0 / 3.0]) {
                    assert_relative_eq!(&force[..], &inward.map(|part| part * share)[..], epsilon = 1e-14);
                }
            }
            let mut total = [0.0; 2];
            for edge in curved(shape).edges() {
                // On a curved side the resultant is the pressure on its chord.
                let resultant = combine(&[1.0; 3], &edge.pressure_forces());
                let chord = [edge.0[0][1] - edge.0[1][1], edge.0[1][0] - edge.0[0][0]];
                assert_relative_eq!(&resultant[..], &chord[..], epsilon = 1e-14);
                total = combine(&[1.0; 2], &[total, resultant]);
            }
            assert!(distance(total, [0.0; 2]) < 1e-14);
        }
    }

    #[test]
    fn a_linear_field_has_no_hourglass_strain() {
        let element = curved(QUADRILATERAL);
        for mode in QUADRILATERAL.hourglass(&element, Quadrature::Reduced).unwrap().modes {
            assert!(mode.weights.iter().sum::<f64>().abs() < 1e-15);
            assert!(distance(combine(&mode.weights, element.nodes()), [0.0; 2]) < 1e-15);
        }
    }
}
