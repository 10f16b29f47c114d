//! M, C and K of the free unknowns, for use outside the solver.

use nalgebra_sparse::{CooMatrix, CscMatrix};

use super::modes::{dynamic_damping, system_at_rest};
use crate::assembly::{Stiffness, Weights};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::model::Model;

/// The matrices of M ü + C u̇ + K u = f for small motions, in SI, per metre of thickness. All three are symmetric, and
/// have both of their triangles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Matrices {
    /// The elastic K, with every interface stuck fast, as for natural modes.
    pub stiffness: CscMatrix<f64>,
    /// Consistent or lumped, as the model asks.
    pub mass: CscMatrix<f64>,
    /// Each material's Rayleigh damping, and the dashpots of absorbing boundaries.
    pub damping: CscMatrix<f64>,
    /// What each row, and each column, stands for.
    pub unknowns: Vec<Unknown>,
}

/// The displacement of one node along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unknown {
    /// The node's index, from 0. The two faces of an interface have different nodes at the same positions.
    pub node: usize,
    /// The node's x and y, in metres.
    pub position: [f64; 2],
    /// 0 for x, and 1 for y.
    pub axis: usize,
    /// Whether it is on an absorbing boundary. Natural modes and static stages hold these too.
    pub is_absorbing: bool,
}

impl Model {
    /// The matrices of the unknowns that no support fixes, and that no load drives in the first dynamic stage.
    ///
    /// ```
    /// let matrices = groundshock::Model::load("models/shock-tube-flexible-pipe.toml")?.matrices()?;
    /// assert_eq!(matrices.stiffness.nrows(), matrices.unknowns.len());
    /// # Ok::<(), groundshock::Error>(())
    /// ```
    pub fn matrices(&self) -> Result<Matrices> {
        let mut system = system_at_rest(self)?;
        let damping = dynamic_damping(self, &mut system)?;
        system.set_damping(damping);

        let (is_held, is_held_in_modes) = (self.held_in(self.stage_of_modes(), false), self.held_in_modes());
        let mut unknowns = Vec::new();
        let mut row_of = vec![None; is_held.len()];
        for unknown in (0..is_held.len()).filter(|&unknown| !is_held[unknown]) {
            let (node, axis) = (unknown / 2, unknown % 2);
            row_of[unknown] = Some(unknowns.len());
            unknowns.push(Unknown {
                node,
                position: self.mesh.nodes[node],
                axis,
                is_absorbing: is_held_in_modes[unknown],
            });
        }

        let mut matrix = Matrix::zeros(&system.pattern);
        let mut assemble = |weights: Weights| {
            system.assemble(weights, Stiffness::Bonded, &mut matrix);
            free_part(&matrix, &row_of, unknowns.len())
        };
        Ok(Matrices {
            stiffness: assemble(Weights::STIFFNESS),
            mass: assemble(Weights::MASS),
            damping: assemble(Weights { stiffness: 0.0, damping: 1.0, mass: 0.0 }),
            unknowns,
        })
    }
}

/// The entries that are not zero, among the unknowns that have one of `rows` rows.
fn free_part(matrix: &Matrix, row_of: &[Option<usize>], rows: usize) -> CscMatrix<f64> {
    let mut entries = CooMatrix::new(rows, rows);
    for entry in matrix.entries().filter(|entry| entry.value != 0.0) {
        if let (Some(row), Some(column)) = (row_of[entry.row], row_of[entry.column]) {
            entries.push(row, column, entry.value);
        }
    }
    CscMatrix::from(&entries)
}
