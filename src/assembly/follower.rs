//! A pressure that follows its surface. Its forces are linear in the positions of the side's nodes.

use crate::element::{EDGE_RULE, combine, edge_shape, edge_slopes, left_of};
use crate::linalg::Matrix;

#[derive(Clone, Copy)]
pub(crate) struct Follower {
    nodes: [usize; 3],
    /// ∫ p Nᵢ Nⱼ′ dξ.
    moments: [[f64; 3]; 3],
}

impl Follower {
    /// With no pressure yet, on the side that has these `nodes`.
    pub(super) fn on(nodes: [usize; 3]) -> Follower {
        Follower { nodes, moments: Default::default() }
    }

    pub fn even(nodes: [usize; 3], pressure: f64) -> Follower {
        let mut follower = Follower::on(nodes);
        EDGE_RULE.into_iter().for_each(|(xi, weight)| follower.press(xi, weight * pressure));
        follower
    }

    /// Adds one point of a rule of integration: its weight times the pressure there.
    pub(super) fn press(&mut self, xi: f64, weighted_pressure: f64) {
        for (moments, shape) in self.moments.iter_mut().zip(edge_shape(xi)) {
            moments.iter_mut().zip(edge_slopes(xi)).for_each(|(sum, slope)| *sum += weighted_pressure * shape * slope);
        }
    }

    pub fn middle_node(&self) -> usize {
        self.nodes[2]
    }

    /// Adds what its forces gain when the nodes are `moved`.
    pub fn add_forces(&self, moved: &[f64], forces: &mut [f64]) {
        let moved = self.nodes.map(|node| [moved[2 * node], moved[2 * node + 1]]);
        for (node, moments) in self.nodes.into_iter().zip(&self.moments) {
            let force = left_of(combine(moments, &moved));
            (0..2).for_each(|axis| forces[2 * node + axis] += force[axis]);
        }
    }

    /// Adds the symmetric part of its stiffness. That is the whole of it for an even pressure on a surface that is
    /// closed, or held at its ends.
    pub fn assemble(&self, weight: f64, matrix: &mut Matrix) {
        for (row, column) in [(1, 0), (2, 0), (2, 1)] {
            let entry = 0.5 * weight * (self.moments[row][column] - self.moments[column][row]);
            if self.nodes[row] != self.nodes[column] {
                matrix.add(self.nodes[row], self.nodes[column], [[0.0, entry], [-entry, 0.0]]);
            }
        }
    }
}
