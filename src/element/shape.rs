//! Serendipity shape functions, and the geometry of one element.

use super::{Point, Quadrature, SIDES, bounds, combine, distance};

/// The natural coordinates (ξ, η) of the nodes.
pub(crate) const NODES: [Point; 8] =
    [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]];

/// The shape functions at (ξ, η). With (a, b) a node's own natural coordinates, a corner's is
/// (1 + aξ)(1 + bη)(aξ + bη − 1) / 4, and a mid-side node's is (1 − ξ²)(1 + bη) / 2 or (1 + aξ)(1 − η²) / 2.
pub(crate) fn shape([xi, eta]: Point) -> [f64; 8] {
    NODES.map(|[a, b]| match (a == 0.0, b == 0.0) {
        (true, _) => 0.5 * (1.0 - xi * xi) * (1.0 + b * eta),
        (_, true) => 0.5 * (1.0 + a * xi) * (1.0 - eta * eta),
        _ => 0.25 * (1.0 + a * xi) * (1.0 + b * eta) * (a * xi + b * eta - 1.0),
    })
}

/// Their derivatives by ξ, then by η.
pub(crate) type Derivatives = [[f64; 8]; 2];

pub(super) fn shape_derivatives([xi, eta]: Point) -> Derivatives {
    let by_first = |xi: f64, eta: f64, a: f64, b: f64| match (a == 0.0, b == 0.0) {
        (true, _) => -xi * (1.0 + b * eta),
        (_, true) => 0.5 * a * (1.0 - eta * eta),
        _ => 0.25 * a * (1.0 + b * eta) * (2.0 * a * xi + b * eta),
    };
    [NODES.map(|[a, b]| by_first(xi, eta, a, b)), NODES.map(|[a, b]| by_first(eta, xi, b, a))]
}

/// The positions of an element's nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quad(pub [Point; 8]);

impl Quad {
    pub fn position(&self, natural: Point) -> Point {
        combine(&shape(natural), &self.0)
    }

    pub fn centre(&self) -> Point {
        self.position([0.0, 0.0])
    }

    /// ∂x/∂ξ and ∂x/∂η. Measured from the first node, they keep their digits far from the origin.
    fn tangents(&self, derivatives: &Derivatives) -> [Point; 2] {
        let relative = self.0.map(|[x, y]| [x - self.0[0][0], y - self.0[0][1]]);
        [combine(&derivatives[0], &relative), combine(&derivatives[1], &relative)]
    }

    pub fn jacobian(&self, natural: Point) -> f64 {
        let [along, across] = self.tangents(&shape_derivatives(natural));
        along[0] * across[1] - along[1] * across[0]
    }

    /// The derivatives of (ξ, η) by x and then by y, and the Jacobian determinant.
    pub fn inverse_mapping(&self, derivatives: &Derivatives) -> ([Point; 2], f64) {
        let [along, across] = self.tangents(derivatives);
        let jacobian = along[0] * across[1] - along[1] * across[0];
        ([[across[1], -along[1]], [-across[0], along[0]]].map(|row| row.map(|entry| entry / jacobian)), jacobian)
    }

    /// Negative if the nodes run clockwise.
    pub fn area(&self) -> f64 {
        Quadrature::Reduced.points().map(|(natural, weight)| weight * self.jacobian(natural)).sum()
    }

    /// The shortest and the longest distance between neighbouring corners.
    pub fn side_range(&self) -> [f64; 2] {
        let sides = SIDES.map(|[start, end, _]| distance(self.0[start], self.0[end]));
        [sides.into_iter().fold(f64::INFINITY, f64::min), sides.into_iter().fold(0.0, f64::max)]
    }

    /// ∫ Nᵢ Nⱼ dA, by 3×3 quadrature: the consistent mass matrix at unit density.
    pub fn consistent_mass(&self) -> [[f64; 8]; 8] {
        let mut mass = [[0.0; 8]; 8];
        for (natural, weight) in Quadrature::Full.points() {
            let (values, volume) = (shape(natural), weight * self.jacobian(natural));
            for (row, left) in mass.iter_mut().zip(values) {
                row.iter_mut().zip(values).for_each(|(entry, right)| *entry += volume * left * right);
            }
        }
        mass
    }

    /// The consistent matrix's diagonal, scaled to the element's mass (Hinton, Rock and Zienkiewicz).
    /// Row sums would be negative at the corners.
    pub fn lumped_mass(&self) -> [f64; 8] {
        let mass = self.consistent_mass();
        let diagonal: [f64; 8] = std::array::from_fn(|i| mass[i][i]);
        let scale = mass.as_flattened().iter().sum::<f64>() / diagonal.iter().sum::<f64>();
        diagonal.map(|entry| entry * scale)
    }

    /// The natural coordinates of `target`, moved onto the border if it lies just outside, with the distance moved.
    /// `None` if it is nowhere near.
    pub fn locate(&self, target: Point) -> Option<(Point, f64)> {
        let [low, high] = bounds(self.0);
        let margin = 0.25 * distance(low, high);
        if (0..2).any(|axis| target[axis] < low[axis] - margin || target[axis] > high[axis] + margin) {
            return None;
        }
        let mut natural = [0.0, 0.0];
        for _ in 0..30 {
            let [x, y] = self.position(natural);
            let (miss, [along, across]) = ([target[0] - x, target[1] - y], self.tangents(&shape_derivatives(natural)));
            let jacobian = along[0] * across[1] - along[1] * across[0];
            let change = [across[1] * miss[0] - across[0] * miss[1], along[0] * miss[1] - along[1] * miss[0]];
            let next = [0, 1].map(|axis| (natural[axis] + change[axis] / jacobian).clamp(-1.0, 1.0));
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
    use approx::assert_relative_eq;

    const CURVED: Quad =
        Quad([[0.0, 0.0], [2.0, 0.2], [2.3, 1.9], [-0.2, 1.5], [1.0, -0.1], [2.3, 1.0], [1.1, 1.9], [0.0, 0.7]]);

    fn side_of(quad: Quad, side: usize) -> crate::element::Edge {
        crate::element::Edge(SIDES[side].map(|node| quad.0[node]))
    }

    #[test]
    fn gradients_reproduce_a_linear_field() {
        let derivatives = shape_derivatives([0.3, -0.6]);
        let [by_x, by_y] = CURVED
            .inverse_mapping(&derivatives)
            .0
            .map(|inverse| combine(&inverse, &derivatives.map(|weights| combine(&weights, &CURVED.0))));
        assert_relative_eq!(&[by_x, by_y].concat()[..], &[1.0, 0.0, 0.0, 1.0][..], epsilon = 1e-14);
    }

    #[test]
    fn lumped_masses_are_positive_and_sum_to_the_total() {
        let masses = CURVED.lumped_mass();
        assert!(masses.iter().all(|&mass| mass > 0.0));
        assert_relative_eq!(masses.iter().sum::<f64>(), CURVED.area(), max_relative = 1e-13);
        // A square's consistent diagonal is 6/180 at the corners and 32/180 between them.
        let square = Quad(NODES).lumped_mass();
        assert_relative_eq!(square[0] / 4.0, 3.0 / 76.0, max_relative = 1e-13);
        assert_relative_eq!(square[4] / 4.0, 16.0 / 76.0, max_relative = 1e-13);
    }

    #[test]
    fn locating_inverts_the_mapping() {
        for natural in [[0.7, -0.2], [-1.0, 1.0], [1.0, 0.3]] {
            let (found, miss) = CURVED.locate(CURVED.position(natural)).unwrap();
            assert!(distance(found, natural) < 1e-12 && miss < 1e-12);
        }
        assert!(CURVED.locate([2.6, 1.0]).unwrap().1 > 0.25);
    }

    #[test]
    fn pressure_pushes_inward_on_every_side_with_no_net_force() {
        let mut total = [0.0; 2];
        for side in 0..4 {
            let inward = NODES[4 + side].map(|outward| -2.0 * outward);
            for (force, share) in
                side_of(Quad(NODES), side).pressure_forces().iter().zip([1.0 / 6.0, 1.0 / 6.0, 2.0 / 3.0])
            {
                assert_relative_eq!(&force[..], &inward.map(|part| part * share)[..], epsilon = 1e-14);
            }
            // On a curved side the resultant is the pressure on its chord.
            let edge = side_of(CURVED, side);
            let resultant = combine(&[1.0; 3], &edge.pressure_forces());
            let chord = [edge.0[0][1] - edge.0[1][1], edge.0[1][0] - edge.0[0][0]];
            assert_relative_eq!(&resultant[..], &chord[..], epsilon = 1e-14);
            total = combine(&[1.0; 2], &[total, resultant]);
        }
        assert!(distance(total, [0.0; 2]) < 1e-14);
    }
}
