//! A chain of straight Euler–Bernoulli beams on springs.

use nalgebra::{DMatrix, DVector, Matrix6, Vector6};

use crate::element::Point;

pub(super) struct Frame {
    pub nodes: Vec<Point>,
    /// The last node is joined to the first.
    pub is_closed: bool,
    /// EA and EI.
    pub stiffness: [f64; 2],
    /// Unknowns held at zero, of each node's three: x, y and the rotation.
    pub held: Vec<usize>,
}

/// A spring and a force at a node, both along one direction.
pub(super) struct Bed {
    pub direction: Point,
    pub spring: f64,
    pub force: f64,
}

impl Frame {
    pub fn beams(&self) -> impl Iterator<Item = [usize; 2]> {
        let count = self.nodes.len();
        (0..count - usize::from(!self.is_closed)).map(move |start| [start, (start + 1) % count])
    }

    /// From the first node of a beam to its second.
    pub fn span(&self, [start, end]: [usize; 2]) -> Point {
        [0, 1].map(|axis| self.nodes[end][axis] - self.nodes[start][axis])
    }

    /// A beam's stiffness in its own axes, and the rotation into those.
    fn matrices(&self, beam: [usize; 2]) -> [Matrix6<f64>; 2] {
        let [x, y] = self.span(beam);
        let length = x.hypot(y);
        let [cos, sin, pull, bend] = [x, y, self.stiffness[0], self.stiffness[1]].map(|value| value / length);
        // Its strains are the stretch, and the sum and the difference of the ends' rotations from the chord.
        let strains = [
            (pull, Vector6::new(-1.0, 0.0, 0.0, 1.0, 0.0, 0.0)),
            (3.0 * bend, Vector6::new(0.0, 2.0 / length, 1.0, 0.0, -2.0 / length, 1.0)),
            (bend, Vector6::new(0.0, 0.0, 1.0, 0.0, 0.0, -1.0)),
        ];
        let mut rotation = Matrix6::identity();
        for first in [0, 3] {
            rotation.fixed_view_mut::<2, 2>(first, first).copy_from_slice(&[cos, -sin, sin, cos]);
        }
        [strains.iter().map(|(stiffness, strain)| *stiffness * strain * strain.transpose()).sum(), rotation]
    }

    /// Each node's movement along its bed, its thrust, and its moment, which is positive when it stretches the
    /// right-hand face of the chain. `None` if the frame is free to move.
    pub fn solve(&self, beds: &[Bed]) -> Option<Vec<[f64; 3]>> {
        let size = 3 * self.nodes.len();
        let (mut matrix, mut forces) = (DMatrix::zeros(size, size), DVector::zeros(size));
        let unknown = |beam: [usize; 2], index: usize| 3 * beam[index / 3] + index % 3;
        for beam in self.beams() {
            let [local, rotation] = self.matrices(beam);
            for (index, value) in (rotation.transpose() * local * rotation).iter().enumerate() {
                matrix[(unknown(beam, index % 6), unknown(beam, index / 6))] += value;
            }
        }
        for (node, bed) in beds.iter().enumerate() {
            let direction = nalgebra::Vector2::from(bed.direction);
            let mut block = matrix.fixed_view_mut::<2, 2>(3 * node, 3 * node);
            block += bed.spring * direction * direction.transpose();
            forces.fixed_rows_mut::<2>(3 * node).copy_from(&(bed.force * direction));
        }
        for &held in &self.held {
            matrix.row_mut(held).fill(0.0);
            matrix.column_mut(held).fill(0.0);
            (matrix[(held, held)], forces[held]) = (1.0, 0.0);
        }
        let (diagonal, factor) = (matrix.diagonal(), matrix.cholesky()?);
        // A pivot that is lost in rounding means that nothing resists some motion.
        let is_firm =
            factor.l_dirty().diagonal().iter().zip(&diagonal).all(|(pivot, entry)| pivot * pivot > 1e-11 * entry);
        let moved = is_firm.then(|| factor.solve(&forces))?;

        let along =
            |(node, bed): (usize, &Bed)| bed.direction[0] * moved[3 * node] + bed.direction[1] * moved[3 * node + 1];
        let mut results: Vec<[f64; 3]> = beds.iter().enumerate().map(|bed| [along(bed), 0.0, 0.0]).collect();
        for beam in self.beams() {
            let [local, rotation] = self.matrices(beam);
            let ends = local * rotation * Vector6::from_fn(|index, _| moved[unknown(beam, index)]);
            for (node, moment) in beam.into_iter().zip([-ends[2], ends[5]]) {
                let share = if self.is_closed || (1..self.nodes.len() - 1).contains(&node) { 0.5 } else { 1.0 };
                results[node][1] += share * ends[0];
                results[node][2] += share * moment;
            }
        }
        Some(results)
    }
}
