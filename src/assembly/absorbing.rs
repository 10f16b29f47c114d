//! Lysmer and Kuhlemeyer's absorbing boundary: dashpots of ρ Vp along the normal and ρ Vs along the side, per unit
//! of length, lumped at the nodes.

use super::StiffnessScales;
use crate::element::dot;
use crate::linalg::{Block, Matrix};
use crate::model::{Model, SupportKind};
use crate::numeric::sorted_set;

pub(super) struct Dashpots(Vec<(usize, Block)>);

impl Dashpots {
    pub fn new(model: &Model, scales: &StiffnessScales) -> Dashpots {
        let sides = model.supports.iter().flat_map(|support| match &support.kind {
            SupportKind::Absorbing(sides) => sides.as_slice(),
            SupportKind::Fixed(_) => &[],
        });
        let mut dashpots = Vec::new();
        for &side in sorted_set(sides) {
            let (edge, material) = (model.mesh.edge(side), model.material_of(side.cell));
            let elasticity = scales.elasticity(model, side.cell);
            let impedances =
                [elasticity.constrained(), elasticity.shear()].map(|modulus| (material.density * modulus).sqrt());
            for ((node, length), normal) in
                model.mesh.side_nodes(side).into_iter().zip(edge.tributary_lengths()).zip(edge.node_normals())
            {
                dashpots
                    .push((node, super::contact::directional(normal, impedances.map(|impedance| impedance * length))));
            }
        }
        Dashpots(dashpots)
    }

    fn forces<'a>(&'a self, velocity: &'a [f64]) -> impl Iterator<Item = (usize, [f64; 2])> + 'a {
        self.0
            .iter()
            .map(|&(node, block)| (node, block.map(|row| dot(row, [velocity[2 * node], velocity[2 * node + 1]]))))
    }

    /// Adds `scale` times C v.
    pub fn add_forces(&self, velocity: &[f64], scale: f64, forces: &mut [f64]) {
        for (node, force) in self.forces(velocity) {
            (0..2).for_each(|axis| forces[2 * node + axis] += scale * force[axis]);
        }
    }

    /// Δu · C v.
    pub fn work(&self, velocity: &[f64], increment: &[f64]) -> f64 {
        self.forces(velocity)
            .fold(0.0, |sum, (node, force)| sum + dot(force, [increment[2 * node], increment[2 * node + 1]]))
    }

    pub fn assemble(&self, weight: f64, matrix: &mut Matrix) {
        self.0
            .iter()
            .for_each(|&(node, block)| matrix.add(node, node, block.map(|row| row.map(|entry| weight * entry))));
    }
}
