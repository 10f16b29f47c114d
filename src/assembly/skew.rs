//! The skew-symmetric part of the elements' tangent matrix, which a material with non-associated flow has.

use super::batch::Batch;
use super::passes::looks_ahead;
use super::{Solid, Weights};
use crate::element::{Point, turned};
use crate::linalg::{Block, Factorization, Matrix};
use crate::material::Tangent;

/// The share of the `elastic` stiffness that makes up for leaving the skew part of a `tangent` out. The symmetric part
/// alone is too soft, or even indefinite, by about the size of what it has lost, as on a hardening cap.
fn share_for_lost_skew(tangent: &Tangent, elastic: &Tangent) -> f64 {
    let squares = [(0, 1), (0, 3), (1, 3)].map(|(i, j)| (0.5 * (tangent[i][j] - tangent[j][i])).powi(2));
    (0.5 * squares.iter().sum::<f64>().sqrt() / elastic[3][3]).min(1.0)
}

/// Bᵀ S B between two nodes with these gradients, where S is the skew part of a tangent.
fn skew_block(tangent: &Tangent, row: Point, column: Point) -> Block {
    // The strains xx, yy, zz and xy from a unit displacement of a node in x, and in y.
    let strains = |[by_x, by_y]: Point| [[by_x, 0.0, 0.0, by_y], [0.0, by_y, 0.0, by_x]];
    let product = |left: [f64; 4], right: [f64; 4]| {
        let term = |(i, j): (usize, usize)| (tangent[i][j] - tangent[j][i]) * (left[i] * right[j] - left[j] * right[i]);
        0.5 * [(0, 1), (0, 3), (1, 3)].into_iter().map(term).sum::<f64>()
    };
    strains(row).map(|left| strains(column).map(|right| product(left, right)))
}

/// R B Rᵀ, where R is a turn.
fn turned_block(block: Block, turn: Point) -> Block {
    let rows_turned = |rows: Block| [0, 1].map(|axis| rows.map(|row| turned(row, turn)[axis]));
    rows_turned(rows_turned(block))
}

impl Solid<'_> {
    /// A point's `tangent`, made fit for a linear solver that keeps only its symmetric part.
    pub(super) fn stiffened(&self, tangent: Tangent, elastic: &Tangent) -> Tangent {
        let share = share_for_lost_skew(&tangent, elastic);
        if share == 0.0 || self.model.solver.linear_solver == Factorization::Lu {
            return tangent;
        }
        std::array::from_fn(|i| std::array::from_fn(|j| tangent[i][j] + share * (elastic[i][j] - tangent[i][j])))
    }

    /// Adds the skew part of the tangent at the last trial.
    pub(super) fn assemble_skew(&self, weights: Weights, matrix: &mut Matrix) {
        for batch in self.batches.iter().filter(|batch| batch.is_present) {
            let ahead =
                if looks_ahead(self.model, batch.material) { self.damping[batch.material].stiffness } else { 0.0 };
            let weight = weights.stiffness + weights.damping * ahead;
            for lane in 0..batch.filled {
                (0..batch.geometry.len()).for_each(|point| self.add_skew_of_point(batch, lane, point, weight, matrix));
            }
        }
    }

    fn add_skew_of_point(&self, batch: &Batch, lane: usize, point: usize, weight: f64, matrix: &mut Matrix) {
        let law = &*self.model.materials[batch.material].law;
        let scale = batch.scales.get(point).map_or(1.0, |scales| scales.0[lane]);
        let Some(tangent) = self.tangent(law, batch, point, lane, scale) else { return };
        let (geometry, gradients) = (&batch.geometry[point], batch.gradients(point, lane));
        let weighted = tangent.map(|row| row.map(|entry| weight * geometry.volume.0[lane] * entry));
        let node = |place: usize| batch.nodes[place][lane] as usize;
        for row in 0..batch.node_count {
            // By nodes and not by places, since a collapsed side repeats a node.
            for column in (0..batch.node_count).filter(|&column| node(column) <= node(row)) {
                let block = skew_block(&weighted, gradients[row], gradients[column]);
                let turn = batch.trial_turn(point, lane);
                matrix.add_skew(node(row), node(column), turn.map_or(block, |turn| turned_block(block, turn)));
            }
        }
    }
}
