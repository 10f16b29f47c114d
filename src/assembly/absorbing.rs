//! Lysmer and Kuhlemeyer's absorbing boundary: dashpots of ρ Vp along the normal and ρ Vs along the side, per unit
//! of length, lumped at the nodes. A wave that comes in from beyond it is a force beside theirs.

use pulp::Arch;

use super::beyond::Columns;
use super::{Solid, StiffnessScales, Trial};
use crate::archive::{Numbers, mismatch, sections};
use crate::element::{Point, combine, dot};
use crate::error::Result;
use crate::linalg::{Block, Matrix};
use crate::mesh::Side;
use crate::model::{Beyond, Model, SupportKind};
use crate::numeric::sorted_set;
use crate::simd::LANES;

struct Dashpot {
    node: usize,
    is_present: bool,
    length: f64,
    normal: Point,
    /// Along the normal and along the side: at rest; and at the end of the last step, and of the next.
    resting_impedance: Point,
    impedances: [Point; 2],
    /// The force from beyond: at the end of the last step, and at the end of the next.
    incoming: [Point; 2],
}

impl Dashpot {
    fn at_node(&self, vector: &[f64]) -> Point {
        [vector[2 * self.node], vector[2 * self.node + 1]]
    }

    fn coefficients(&self, impedance: Point) -> Block {
        super::contact::directional(self.normal, impedance.map(|impedance| impedance * self.length))
    }

    fn drag(&self, velocity: Point, end: usize) -> Point {
        self.coefficients(self.impedances[end]).map(|row| dot(row, velocity))
    }

    /// The force that it takes from the model, at the end of the last step (0) or of the next (1).
    fn force(&self, velocity: &[f64], end: usize) -> Point {
        if !self.is_present {
            return [0.0; 2];
        }
        combine(&[1.0, -1.0], &[self.drag(self.at_node(velocity), end), self.incoming[end]])
    }
}

pub(crate) struct Absorbers<'a> {
    /// In increasing order.
    sides: Vec<Side>,
    /// At the nodes of each of those.
    dashpots: Vec<[Dashpot; 3]>,
    columns: Vec<Columns<'a>>,
    arch: Arch,
}

/// The absorbing sides that have this beyond them.
fn sides_of(model: &Model, is_wanted: impl Fn(Beyond) -> bool) -> Vec<Side> {
    let wanted = model.supports.iter().filter(|support| is_wanted(support.beyond));
    sorted_set(wanted.flat_map(|support| match &support.kind {
        SupportKind::Absorbing(sides) => sides.clone(),
        SupportKind::Fixed(_) => Vec::new(),
    }))
}

impl<'a> Absorbers<'a> {
    pub(super) fn new(model: &'a Model, scales: &StiffnessScales) -> Absorbers<'a> {
        let dashpots_of = |&side: &Side| {
            let (edge, density) = (model.mesh.edge(side), model.material_of(side.cell).density);
            let elasticity = scales.elasticity(model, side.cell);
            let impedances = [elasticity.constrained(), elasticity.shear()].map(|modulus| (density * modulus).sqrt());
            let (nodes, lengths, normals) =
                (model.mesh.side_nodes(side), edge.tributary_lengths(), edge.node_normals());
            [0, 1, 2].map(|place| Dashpot {
                node: nodes[place],
                is_present: true,
                length: lengths[place],
                normal: normals[place],
                resting_impedance: impedances,
                impedances: [impedances; 2],
                incoming: Default::default(),
            })
        };
        let sides = sides_of(model, |_| true);
        let mut yielding = sides_of(model, |beyond| beyond == Beyond::Soil);
        yielding.retain(|side| !model.material_of(side.cell).is_linear() && model.mesh.edge(*side).chord() > 0.0);
        yielding.sort_by_key(|side| model.cell_materials[side.cell]);
        let same_material = yielding.chunk_by(|a, b| model.cell_materials[a.cell] == model.cell_materials[b.cell]);
        let batches = same_material.flat_map(|sides| sides.chunks(LANES));
        let columns = batches.map(|sides| Columns::new(model, sides, scales)).collect();
        Absorbers { dashpots: sides.iter().map(dashpots_of).collect(), sides, columns, arch: Arch::new() }
    }

    pub(super) fn set_stage(&mut self, is_present: &dyn Fn(usize) -> bool) {
        for (side, dashpots) in self.sides.iter().zip(&mut self.dashpots) {
            dashpots.iter_mut().for_each(|dashpot| dashpot.is_present = is_present(side.cell));
        }
    }

    fn index(sides: &[Side], side: Side) -> usize {
        sides.partition_point(|known| *known < side)
    }

    /// Puts all that lies beyond at rest, as the model starts to move in steps of this length.
    pub fn start(&mut self, solid: &Solid, gravity: f64, step: f64) {
        self.dashpots.as_flattened_mut().iter_mut().for_each(|dashpot| dashpot.incoming = Default::default());
        for columns in &mut self.columns {
            columns.start(solid, gravity, step);
            for (lane, side) in columns.sides().enumerate() {
                let dashpots = &mut self.dashpots[Self::index(&self.sides, side)];
                dashpots.iter_mut().for_each(|dashpot| dashpot.impedances = [columns.impedance(lane); 2]);
            }
        }
    }

    /// Makes a side absorb only what differs from a free field, which has these nodal forces and velocities at the end
    /// of the next step.
    pub fn follow(&mut self, side: Side, forces: [Point; 3], velocities: [Point; 3]) {
        for (place, dashpot) in self.dashpots[Self::index(&self.sides, side)].iter_mut().enumerate() {
            dashpot.incoming[1] = combine(&[1.0; 2], &[forces[place], dashpot.drag(velocities[place], 1)]);
        }
    }

    /// Adds `scale` times the force that they take from the model, after a trial of some `duration`.
    pub(super) fn add_forces(&self, velocity: &[f64], duration: f64, scale: f64, forces: &mut [f64]) {
        for dashpot in self.dashpots.as_flattened() {
            let force = dashpot.force(velocity, usize::from(duration > 0.0));
            (0..2).for_each(|axis| forces[2 * dashpot.node + axis] += scale * force[axis]);
        }
    }

    /// Accepts a trial, and gives the energy that left the model in it.
    pub(super) fn commit(&mut self, trial: Trial, start_velocity: &[f64]) -> f64 {
        let Some([velocity, _]) = trial.motion else { return 0.0 };
        let mut absorbed = 0.0;
        for dashpot in self.dashpots.as_flattened_mut() {
            let mean = combine(&[0.5; 2], &[dashpot.force(start_velocity, 0), dashpot.force(velocity, 1)]);
            absorbed += dot(mean, dashpot.at_node(trial.increment));
            dashpot.incoming[0] = dashpot.incoming[1];
            dashpot.impedances[0] = dashpot.impedances[1];
        }
        for columns in &mut self.columns {
            let mut velocities = [[0.0; 2]; LANES];
            for (mean, side) in velocities.iter_mut().zip(columns.sides()) {
                let dashpots = self.dashpots[Self::index(&self.sides, side)].each_ref();
                let length: f64 = dashpots.iter().map(|dashpot| dashpot.length).sum();
                *mean = combine(
                    &dashpots.map(|dashpot| dashpot.length / length),
                    &dashpots.map(|dashpot| dashpot.at_node(velocity)),
                );
            }
            columns.advance(&velocities, trial.duration, self.arch);
            for (lane, side) in columns.sides().enumerate() {
                for dashpot in &mut self.dashpots[Self::index(&self.sides, side)] {
                    dashpot.incoming[1] = columns.echo(lane).map(|traction| traction * dashpot.length);
                    dashpot.impedances[1] = columns.impedance(lane);
                }
            }
        }
        absorbed
    }

    pub(super) fn assemble(&self, weight: f64, matrix: &mut Matrix) {
        for dashpot in self.dashpots.as_flattened().iter().filter(|dashpot| dashpot.is_present) {
            let coefficients = dashpot.coefficients(dashpot.resting_impedance);
            matrix.add(dashpot.node, dashpot.node, coefficients.map(|row| row.map(|entry| weight * entry)));
        }
    }

    pub fn save(&self) -> sections::Absorbers {
        let incoming = self.dashpots.as_flattened().iter().flat_map(|dashpot| dashpot.incoming).flatten();
        let impedances = self.dashpots.as_flattened().iter().flat_map(|dashpot| dashpot.impedances).flatten();
        let columns =
            self.columns.iter().flat_map(|columns| (0..columns.sides().count()).map(|lane| columns.save(lane)));
        sections::Absorbers {
            incoming: Numbers(incoming.collect()),
            impedances: Numbers(impedances.collect()),
            columns: columns.collect(),
        }
    }

    /// They must have been started.
    pub fn restore(&mut self, stored: &sections::Absorbers) -> Result<()> {
        let dashpots = self.dashpots.as_flattened_mut();
        let incoming = stored.incoming.exactly(4 * dashpots.len())?.as_chunks().0.as_chunks().0;
        dashpots.iter_mut().zip(incoming).for_each(|(dashpot, &incoming)| dashpot.incoming = incoming);
        let impedances = stored.impedances.exactly(4 * dashpots.len())?.as_chunks().0.as_chunks().0;
        dashpots.iter_mut().zip(impedances).for_each(|(dashpot, &impedances)| dashpot.impedances = impedances);
        let mut stored = stored.columns.iter();
        for columns in &mut self.columns {
            for lane in 0..columns.sides().count() {
                columns.restore(lane, stored.next().ok_or_else(mismatch)?)?;
            }
        }
        Ok(())
    }
}
