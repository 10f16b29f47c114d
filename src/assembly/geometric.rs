//! The geometric stiffness: how the forces of given stresses change with the shape.

use super::batch::Batch;
use super::pores::PRESSURE;
use super::stiffness::{ElementBlocks, add_element};
use super::{Solid, Stresses};
use crate::element::{MAX_NODES, Point, combine, dot, turned};
use crate::linalg::{Block, Matrix};
use crate::material::{Elasticity, Tensor, pressed, turned_stress};

/// Between two nodes with these gradients, under a stress of Cauchy's with these rows.
///
/// Beside the usual ∇v σ ∇u, it has the terms from the stress's turning and from the change of volume, made symmetric.
/// Without them a soil would seem to buckle under any pressure above its shear modulus.
fn geometric_block(stress: Block, row: Point, column: Point) -> Block {
    let [on_row, on_column] = [row, column].map(|gradient| stress.map(|stresses| dot(stresses, gradient)));
    [0, 1].map(|i| {
        [0, 1].map(|j| {
            let direct = if i == j { dot(row, on_column) } else { 0.0 };
            let crossed = on_row[i] * column[j] + row[i] * on_column[j] - on_column[i] * row[j] - on_row[j] * column[i];
            0.5 * (direct - stress[i][j] * dot(row, column) + crossed)
        })
    })
}

fn add_point(blocks: &mut ElementBlocks, batch: &Batch, point: usize, lane: usize, stress: Tensor) {
    let turn = batch.trial_turn(point, lane).unwrap_or([1.0, 0.0]);
    let [xx, yy, _, xy] = turned_stress(stress, turn).map(|part| part * batch.geometry[point].volume.0[lane]);
    let gradients = batch.gradients(point, lane).map(|gradient| turned(gradient, turn));
    for (row, blocks) in blocks[..batch.node_count].iter_mut().enumerate() {
        for (column, sum) in blocks[..=row].iter_mut().enumerate() {
            let block = geometric_block([[xx, xy], [xy, yy]], gradients[row], gradients[column]);
            sum.as_flattened_mut().iter_mut().zip(block.as_flattened()).for_each(|(sum, entry)| *sum += entry);
        }
    }
}

impl Solid<'_> {
    /// With any pore pressure and with no viscous stress, in the point's own axes.
    pub fn total_stress(&self, cell: usize, point: usize, stresses: Stresses) -> Tensor {
        let (batch, lane) = self.slot(cell);
        let batch = &self.batches[batch];
        let (records, pore_pressure) = match stresses {
            Stresses::Committed => (&batch.fields.records, batch.fields.pore_pressure(point, lane)),
            Stresses::Trial => (&batch.trial, batch.pores.as_ref().map(|pores| pores.trial[point][PRESSURE].0[lane])),
        };
        pressed(std::array::from_fn(|i| records[point * batch.fields.width + i].0[lane]), pore_pressure.unwrap_or(0.0))
    }

    /// The committed force, as a gauge reads it, on a unit of area that was drawn facing +x.
    pub fn traction_across_x(&self, cell: usize, point: usize) -> Point {
        let (batch, lane) = self.slot(cell);
        let batch = &self.batches[batch];
        let [xx, yy, _, xy] = batch.fields.total_stress(point, lane);
        let Some((area, turn)) = batch.area_across_x(point, lane).zip(batch.trial_turn(point, lane)) else {
            return [xx, xy];
        };
        turned([dot([xx, xy], area), dot([xy, yy], area)], turn)
    }

    pub fn points_in(&self, cell: usize) -> usize {
        self.batches[self.slot(cell).0].geometry.len()
    }

    /// The moduli of a cell's skeleton, at its first point.
    pub fn elasticity_of(&self, cell: usize) -> Elasticity {
        let (batch, lane) = self.slot(cell);
        let scale = self.batches[batch].scales.first().map_or(1.0, |scales| scales.0[lane]);
        self.model.material_of(cell).law.elasticity().scaled(scale)
    }

    /// Over some `cells`: the mean of −(σxx + σyy), which in a wall is its thrust over its thickness, and the sine of
    /// the largest turn.
    pub fn compression_and_turn(&self, cells: &[usize]) -> (f64, f64) {
        let (mut sum, mut volume, mut turn) = (0.0, 0.0, 0.0f64);
        for (batch, lane) in cells.iter().map(|&cell| self.slot(cell)) {
            let Batch { geometry, fields, .. } = &self.batches[batch];
            for (point, geometry) in geometry.iter().enumerate() {
                let [xx, yy, ..] = fields.stress(point, lane);
                sum -= (xx + yy) * geometry.volume.0[lane];
                volume += geometry.volume.0[lane];
            }
            turn = fields.turns.iter().fold(turn, |most, [_, sine]| most.max(sine.0[lane].abs()));
        }
        (sum / volume, turn)
    }

    /// The forces on a cell's nodes that are in balance with these `stresses` at its points.
    pub fn forces_of(&self, cell: usize, stresses: &[Tensor]) -> [Point; MAX_NODES] {
        let (batch, lane) = self.slot(cell);
        let (batch, mut forces) = (&self.batches[batch], [[0.0; 2]; MAX_NODES]);
        for (point, &[xx, yy, _, xy]) in stresses.iter().enumerate() {
            let (volume, turn) =
                (batch.geometry[point].volume.0[lane], batch.trial_turn(point, lane).unwrap_or([1.0, 0.0]));
            for (sum, gradient) in forces.iter_mut().zip(batch.gradients(point, lane)) {
                let force = turned([dot([xx, xy], gradient), dot([xy, yy], gradient)], turn);
                *sum = combine(&[1.0, volume], &[*sum, force]);
            }
        }
        forces
    }

    /// Adds that of a cell, given the stress at each of its points.
    pub fn assemble_geometric(&self, cell: usize, stress_at: impl Fn(usize) -> Tensor, matrix: &mut Matrix) {
        let (batch, lane) = self.slot(cell);
        let (batch, mut blocks) = (&self.batches[batch], ElementBlocks::default());
        if batch.is_present {
            (0..batch.geometry.len()).for_each(|point| add_point(&mut blocks, batch, point, lane, stress_at(point)));
            add_element(batch, lane, &blocks, &mut matrix.columns());
        }
    }
}
