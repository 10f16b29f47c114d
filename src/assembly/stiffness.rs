//! The elements' share of a matrix.

use super::batch::Batch;
use super::contact::directional;
use super::passes::looks_ahead;
use super::{Solid, Stiffness, Weights};
use crate::element::{MAX_NODES, NodalWeights, Point, turned};
use crate::linalg::{Block, Columns, Matrix};
use crate::material::{MAX_STATE_VARIABLES, Material, PointStep, Tangent, turned_stress};

/// A tangent keeps this share of the elastic stiffness, so that a point at the apex, or a mechanism about to
/// collapse, leaves the matrix regular. It slows the iteration a little and does not change its answer.
pub(crate) const RESIDUAL_STIFFNESS: f64 = 1e-5;

/// The rows and columns of a [`Tangent`] that plane strain uses.
const IN_PLANE: [usize; 3] = [0, 1, 3];

/// The lower triangle of one element's matrix.
pub(super) type ElementBlocks = [[Block; MAX_NODES]; MAX_NODES];

pub(super) fn add_element(batch: &Batch, lane: usize, blocks: &ElementBlocks, columns: &mut Columns) {
    for (row, blocks) in blocks[..batch.node_count].iter().enumerate() {
        for (column, &block) in blocks[..=row].iter().enumerate() {
            let nodes = [row, column].map(|place| batch.nodes[place][lane] as usize);
            // Where a collapsed side repeats a node, a block and its mirror image fall together.
            let doubled = [0, 1].map(|i| [0, 1].map(|j| block[i][j] + block[j][i]));
            columns.add(nodes[0], nodes[1], if row != column && nodes[0] == nodes[1] { doubled } else { block });
        }
    }
}

/// A modulus between xx, yy and xy in the model's axes, out of one in those of a point that has this `turn`.
fn turned_modulus(modulus: [[f64; 3]; 3], turn: Point) -> [[f64; 3]; 3] {
    let rows_turned = |rows: [[f64; 3]; 3]| {
        let rows = rows.map(|[xx, yy, xy]| turned_stress([xx, yy, 0.0, xy], turn));
        IN_PLANE.map(|component| rows.map(|row| row[component]))
    };
    rows_turned(rows_turned(modulus))
}

/// Adds to the lower triangle of an element's matrix a spring on a weighted sum of its nodes' displacements.
fn add_spring(blocks: &mut ElementBlocks, weights: NodalWeights, spring: Block) {
    for (row, blocks) in blocks.iter_mut().enumerate() {
        for (column, sum) in blocks[..=row].iter_mut().enumerate() {
            let entries = sum.as_flattened_mut().iter_mut().zip(spring.as_flattened());
            entries.for_each(|(sum, entry)| *sum += weights[row] * weights[column] * entry);
        }
    }
}

impl Solid<'_> {
    pub(super) fn assemble(&self, weights: Weights, stiffness: Stiffness, matrix: &mut Matrix) {
        matrix.fill_columns(|columns| {
            for batch in self.batches.iter().filter(|batch| batch.is_present) {
                for lane in 0..batch.filled {
                    if batch.nodes[..batch.node_count].iter().any(|nodes| columns.has(nodes[lane] as usize)) {
                        add_element(batch, lane, &self.element_blocks(batch, lane, weights, stiffness), columns);
                    }
                }
            }
        });
    }

    fn element_blocks(&self, batch: &Batch, lane: usize, weights: Weights, stiffness: Stiffness) -> ElementBlocks {
        let (law, damping) = (&*self.model.materials[batch.material].law, self.damping[batch.material]);
        let (elasticity, viscous) = (law.elasticity(), weights.damping * damping.stiffness);
        // The weights of the tangent, and of the elastic matrix.
        let (own, viscous) = if looks_ahead(self.model, batch.material) {
            (weights.stiffness + viscous, 0.0)
        } else {
            (weights.stiffness, viscous)
        };
        let mut blocks = ElementBlocks::default();
        for (point, geometry) in batch.geometry.iter().enumerate().filter(|_| own + viscous > 0.0) {
            let scale = batch.scales.get(point).map_or(1.0, |scales| scales.0[lane]);
            let elastic = elasticity.scaled(scale).tangent();
            let tangent = (stiffness == Stiffness::Tangent)
                .then(|| self.tangent(law, batch, point, lane, scale))
                .flatten()
                .unwrap_or(elastic);
            let tangent = self.stiffened(tangent, &elastic);
            let shock = batch.shock.as_ref().filter(|_| stiffness == Stiffness::Tangent);
            let shock = shock.map_or(0.0, |shock| weights.damping * shock.viscosity().0[lane]);
            let surplus = batch.surplus.as_ref().filter(|_| stiffness == Stiffness::Tangent);
            let viscous = viscous + surplus.map_or(0.0, |surplus| weights.damping * surplus.time(point, lane));
            let fluid = batch.pores.as_ref().map_or(0.0, |pores| {
                let elastic = pores.elastic_modulus().0[lane];
                let present =
                    if stiffness == Stiffness::Tangent { pores.tangent_modulus(point, lane) } else { elastic };
                own * present + viscous * elastic
            });
            let mut modulus = IN_PLANE.map(|i| {
                IN_PLANE.map(|j| {
                    let symmetric = 0.5 * (tangent[i][j] + tangent[j][i]);
                    let regular = symmetric + self.residual_stiffness * (elastic[i][j] - symmetric);
                    let bulk = if i < 2 && j < 2 { shock + fluid } else { 0.0 };
                    (own * regular + viscous * elastic[i][j] + bulk) * geometry.volume.0[lane]
                })
            });
            let mut gradients = batch.gradients(point, lane);
            if let Some(turn) = batch.turn_in_matrix(point, lane, weights) {
                modulus = turned_modulus(modulus, turn);
                gradients = gradients.map(|gradient| turned(gradient, turn));
            }
            for column in 0..batch.node_count {
                // The stresses from a unit displacement of this node in x, and in y.
                let [by_x, by_y] = gradients[column];
                let stresses = [
                    modulus.map(|row| row[0] * by_x + row[2] * by_y),
                    modulus.map(|row| row[1] * by_y + row[2] * by_x),
                ];
                for (row, blocks) in blocks[..batch.node_count].iter_mut().enumerate().skip(column) {
                    let [by_x, by_y] = gradients[row];
                    for (axis, [xx, yy, xy]) in stresses.into_iter().enumerate() {
                        blocks[column][0][axis] += by_x * xx + by_y * xy;
                        blocks[column][1][axis] += by_y * yy + by_x * xy;
                    }
                }
            }
        }
        if let Some(control) = &batch.hourglass {
            let relaxation = if stiffness == Stiffness::Tangent { control.relaxation(lane) } else { 1.0 };
            let share = own * relaxation.max(self.residual_stiffness) + viscous;
            for (spring, nodal, direction) in control.springs(lane) {
                add_spring(&mut blocks, nodal, directional(direction, [share * spring, 0.0]));
            }
        }
        // The faces slip under any motion worth damping, so the modes leave them out.
        if let Some(drag) = batch.drag.as_ref().filter(|_| stiffness != Stiffness::Bonded) {
            for (index, (point, geometry)) in batch.rule.points.iter().zip(&batch.geometry).enumerate() {
                let (shares, direction) =
                    if stiffness == Stiffness::Tangent { drag.tangent(index, lane) } else { ([1.0; 2], [1.0, 0.0]) };
                let spring = weights.stiffness * drag.stiffness(lane) * geometry.volume.0[lane];
                add_spring(&mut blocks, point.values, directional(direction, shares.map(|share| share * spring)));
            }
        }
        let inertia = weights.mass + weights.damping * damping.mass;
        for (row, blocks) in blocks[..batch.node_count].iter_mut().enumerate() {
            for (block, mass) in blocks[..=row].iter_mut().zip(batch.mass.row(row, lane)) {
                (0..2).for_each(|axis| block[axis][axis] += inertia * mass);
            }
        }
        blocks
    }

    /// A point's tangent at the last trial, if the material gives a usable one.
    pub(super) fn tangent(
        &self,
        law: &dyn Material,
        batch: &Batch,
        point: usize,
        lane: usize,
        stiffness_scale: f64,
    ) -> Option<Tangent> {
        let [xx, yy, xy] = batch.increment[point].map(|lanes| lanes.0[lane]);
        let mut tangent = law.elasticity().scaled(stiffness_scale).tangent();
        batch.with_point(point, lane, |stress, start| {
            let end = &mut [0.0; MAX_STATE_VARIABLES][..start.len()];
            end.copy_from_slice(start);
            let step = PointStep { stiffness_scale, ..PointStep::new(stress, start, [xx, yy, 0.0, xy], self.duration) };
            law.update(&step, end, Some(&mut tangent)).ok()
        })?;
        tangent.as_flattened().iter().all(|entry| entry.is_finite()).then_some(tangent)
    }
}
