//! The ground beside a `free-field` side, which is analysed one step ahead of the model and drives that side.
//!
//! In a static stage the side moves with it. In a dynamic one the side gets its stress, and absorbs the difference
//! between the two velocities.

use std::io;

use serde_bytes::ByteBuf;

use super::Analysis;
use crate::archive::sections::StoredFreeField;
use crate::archive::{Archive, ArchiveWriter, Numbers};
use crate::assembly::Absorbers;
use crate::element::{Point, between, combine, edge_shape};
use crate::error::{Error, Result};
use crate::model::{FreeField, Model, Rayleigh};

/// At the start, the end and the middle of one of the model's sides.
#[derive(Clone, Copy, Default)]
struct Sample {
    displacement: [Point; 3],
    velocity: [Point; 3],
    /// What its stress puts on the model.
    force: [Point; 3],
}

pub(super) struct Neighbour<'a> {
    field: &'a FreeField,
    analysis: Analysis<'a>,
    /// For each side, at the start and at the end of the model's step.
    samples: Vec<[Sample; 2]>,
    /// The model's progress at those two.
    span: [f64; 2],
    /// The forces when the motion started, which the static reactions stand for.
    resting: Vec<[Point; 3]>,
}

impl<'a> Neighbour<'a> {
    /// It has the model's `damping`, and not that of its own modes.
    pub fn new(field: &'a FreeField, damping: &[Rayleigh]) -> Result<Neighbour<'a>> {
        let (analysis, sides) = (Analysis::with_damping(&field.column, Some(damping))?, field.sides.len());
        let samples = vec![Default::default(); sides];
        Ok(Neighbour { field, analysis, samples, span: [0.0; 2], resting: vec![Default::default(); sides] })
    }

    fn sample(&self, cell: usize) -> Sample {
        let (column, nodes, outward) = (&self.field.column, self.field.nodes_beside(cell), self.field.outward);
        let at_nodes = |vector: &[f64]| nodes.map(|node| [vector[2 * node], vector[2 * node + 1]]);
        let (element, mut force) = (column.mesh.element(cell), [[0.0; 2]; 3]);
        let width = element.edge(0).chord();
        for (index, point) in column.rule(cell).points.iter().enumerate() {
            let [xx, xy] = self.analysis.system.solid.traction_across_x(cell, index);
            let length = point.weight * element.jacobian(&point.derivatives) / width;
            // A side runs upward on the right, and downward on the left.
            for (force, share) in force.iter_mut().zip(edge_shape(outward * point.natural[1])) {
                *force = combine(&[1.0, outward * share * length], &[*force, [xx, xy]]);
            }
        }
        let motion = &self.analysis.motion;
        Sample { displacement: at_nodes(&motion.displacement), velocity: at_nodes(&motion.velocity), force }
    }

    /// Takes the present forces as those of the ground at rest.
    pub fn start(&mut self) {
        (0..self.resting.len()).for_each(|cell| self.resting[cell] = self.sample(cell).force);
    }

    /// Takes the step that the model is about to take, over this `span` of its progress.
    pub fn advance(&mut self, span: [f64; 2]) -> Result<()> {
        let name = &self.field.name;
        let explained = |error: Error| error.note(format!("this is in the free field beside \"{name}\""));
        self.analysis.begin_next_stage_if_due().map_err(explained)?;
        (0..self.samples.len()).for_each(|cell| self.samples[cell][0] = self.sample(cell));
        self.analysis.advance().map_err(explained)?;
        (0..self.samples.len()).for_each(|cell| self.samples[cell][1] = self.sample(cell));
        self.span = span;
        Ok(())
    }

    /// The share of the model's step that lies between two values of its progress.
    fn share(&self, from: f64, to: f64) -> f64 {
        (to - from) / (self.span[1] - self.span[0])
    }

    /// Tells the absorbing sides how the free field stands at the `progress` of a dynamic stage.
    pub fn drive(&self, progress: f64, absorbers: &mut Absorbers) {
        let share = self.share(self.span[0], progress);
        for ((&side, [start, end]), resting) in self.field.sides.iter().zip(&self.samples).zip(&self.resting) {
            let force = |i: usize| combine(&[1.0, -1.0], &[between(start.force[i], end.force[i], share), resting[i]]);
            let velocities = [0, 1, 2].map(|i| between(start.velocity[i], end.velocity[i], share));
            absorbers.follow(side, [0, 1, 2].map(force), velocities);
        }
    }

    /// Sets the side's `increment` between two values of the progress of a static stage. A node that a support or a
    /// load holds for good stays with that.
    pub fn carry(&self, model: &Model, [from, to]: [f64; 2], is_fixed: &[bool], increment: &mut [f64]) {
        for (&side, [start, end]) in self.field.sides.iter().zip(&self.samples) {
            for (place, node) in model.mesh.side_nodes(side).into_iter().enumerate() {
                for axis in (0..2).filter(|axis| !is_fixed[2 * node + axis]) {
                    let moved = end.displacement[place][axis] - start.displacement[place][axis];
                    increment[2 * node + axis] = self.share(from, to) * moved;
                }
            }
        }
    }

    pub fn save(&self) -> io::Result<StoredFreeField> {
        let mut state = Vec::new();
        self.analysis.save(&mut ArchiveWriter(&mut state))?;
        Ok(StoredFreeField {
            state: ByteBuf::from(state),
            resting_forces: Numbers::of(self.resting.as_flattened().as_flattened()),
        })
    }

    pub fn restore(&mut self, stored: &StoredFreeField) -> Result<()> {
        stored.resting_forces.copy_to(self.resting.as_flattened_mut().as_flattened_mut())?;
        self.analysis.restore(&Archive::read(&stored.state)?)
    }
}
