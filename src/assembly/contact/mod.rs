//! Interfaces, as springs between the two copies of each node, with Coulomb's friction and gaps.
//!
//! Integrating at the nodes uncouples them, which keeps the tractions from oscillating. Unless deformation is large,
//! a node stays paired with its twin, and the normal stays where it was.

mod layout;
mod link;
mod lookahead;
mod sliding;
mod spring;
mod track;

use super::{Follower, Response, Solid, Stiffness, StiffnessScales, Stresses, Trial, Weights};
use crate::archive::{Numbers, mismatch, sections};
use crate::element::{EDGE_RULE, Point, dot, edge_shape};
use crate::error::Result;
use crate::linalg::{Block, Matrix};
use crate::material::Tensor;
use crate::mesh::Mesh;
use crate::model::{Model, Solver};
use layout::Face;
pub(crate) use link::Link;
use lookahead::Lookahead;
use sliding::Sliding;
pub(crate) use sliding::{Departure, LONGEST_SLIP};
use spring::SpringState;
pub(crate) use spring::{Branch, Spring};

/// The gain of a spring that answers the displacement itself.
const STATIC_GAIN: Point = [1.0; 2];

/// In a test of stability, a frictionless spring has this share of its stiffness against slip. A pipe that is free to
/// spin would otherwise do so under any load, by the error of the mesh.
const GRIP_AGAINST_SPINNING: f64 = 1e-4;

/// `along` n nᵀ + `across` t tᵀ, where t is perpendicular to the unit vector n.
pub(super) fn directional([x, y]: Point, [along, across]: [f64; 2]) -> Block {
    let shear = (along - across) * x * y;
    [[along * x * x + across * y * y, shear], [shear, along * y * y + across * x * x]]
}

/// What the interfaces lost in a step, in J/m.
#[derive(Clone, Copy, Default)]
pub(crate) struct ContactTotals {
    pub friction: f64,
    /// As faces struck and gripped each other.
    pub impact: f64,
}

/// How far apart a node and its twin have slid while their faces touched.
#[derive(Clone, Copy)]
pub(crate) struct Slip {
    pub distance: f64,
    /// The length of the element's side there.
    pub side_length: f64,
    /// The cells on the two faces.
    pub cells: [usize; 2],
}

pub(crate) struct Contact {
    springs: Vec<Spring>,
    faces: Vec<Face>,
    /// `None` if slips are small.
    sliding: Option<Sliding>,
    solver: Solver,
    /// Springs that look ahead may do work in one step that they take back in the next. Until then it counts against
    /// the stored energy, so that what has been lost never shrinks. Neither entry is positive.
    advanced: ContactTotals,
    /// The slip that is the largest share of an element so far, and its spring.
    largest_slip: Option<(f64, usize)>,
}

impl Contact {
    pub(super) fn new(model: &Model, scales: &StiffnessScales) -> Contact {
        let (springs, faces) = layout::springs(model, scales);
        let is_sliding = model.solver.large_deformation && !springs.is_empty();
        Contact {
            sliding: is_sliding.then(|| Sliding::new(model, &faces, springs.len())),
            springs,
            faces,
            solver: model.solver,
            advanced: ContactTotals::default(),
            largest_slip: None,
        }
    }

    pub(super) fn set_stage(&mut self, is_present: &dyn Fn(usize) -> bool, is_renewed: &dyn Fn(usize) -> bool) {
        self.springs.iter_mut().for_each(|spring| spring.set_stage(is_present, is_renewed));
        self.sliding.iter_mut().for_each(|sliding| sliding.set_stage(is_present, is_renewed));
    }

    pub fn save(&self) -> sections::Interfaces {
        let of_each = |read: fn(&SpringState) -> f64| {
            Numbers(self.springs.iter().map(|spring| read(&spring.committed)).collect())
        };
        sections::Interfaces {
            opening: of_each(|state| state.opening),
            shear: of_each(|state| state.shear),
            lead: Some(of_each(|state| state.lead)),
            advanced_work: [self.advanced.friction, self.advanced.impact],
            largest_slip: self.largest_slip,
            places: Numbers(self.sliding.as_ref().map_or(Vec::new(), Sliding::places)),
        }
    }

    pub fn restore(&mut self, stored: &sections::Interfaces) -> Result<()> {
        let count = self.len();
        let (openings, shears) = (stored.opening.exactly(count)?, stored.shear.exactly(count)?);
        let leads = stored.lead.as_ref().map(|leads| leads.exactly(count)).transpose()?;
        for (index, spring) in self.springs.iter_mut().enumerate() {
            let lead = leads.map_or(0.0, |leads| leads[index]);
            spring.committed = SpringState { opening: openings[index], lead, shear: shears[index] };
        }
        if let Some(places) = self.sliding.as_mut().map(Sliding::places_mut) {
            let stored = stored.places.exactly(3 * places.len())?.as_chunks().0;
            places.zip(stored).for_each(|(own, stored)| *own = *stored);
        }
        let [friction, impact] = stored.advanced_work;
        self.advanced = ContactTotals { friction, impact };
        self.largest_slip = stored.largest_slip;
        if self.largest_slip.is_some_and(|(_, spring)| spring >= count) { Err(mismatch()) } else { Ok(()) }
    }

    pub fn springs(&self) -> &[Spring] {
        &self.springs
    }

    /// The number of springs.
    pub fn len(&self) -> usize {
        self.springs.len()
    }

    /// For each spring, all the nodes that it may tie together.
    pub(super) fn couplings(&self) -> Vec<Vec<usize>> {
        match &self.sliding {
            Some(sliding) => sliding.couplings(self.len()),
            None => self.springs.iter().map(|spring| spring.nodes.to_vec()).collect(),
        }
    }

    /// Finds what the faces bear on, once a step has ended on these `offsets`.
    pub fn ride_on(&mut self, mesh: &Mesh, offsets: &[f64]) {
        self.sliding.iter_mut().for_each(|sliding| sliding.ride_on(mesh, offsets));
    }

    pub(super) fn take_shape(&mut self, mesh: &Mesh, offsets: &[f64]) {
        self.sliding.iter_mut().for_each(|sliding| sliding.take_shape(mesh, offsets, &mut self.springs));
    }

    /// Links the springs for a step from these `offsets` that is expected to have this `increment`.
    pub fn aim(&mut self, mesh: &Mesh, offsets: &[f64], increment: &[f64]) {
        self.sliding.iter_mut().for_each(|sliding| sliding.aim(mesh, offsets, increment, &mut self.springs));
    }

    /// How far an `increment` is from that, as a turn or as a share of a side.
    pub fn miss(&self, increment: &[f64]) -> f64 {
        self.sliding.as_ref().map_or(0.0, |sliding| sliding.miss(increment, &self.springs))
    }

    pub fn departure(&self) -> Option<Departure> {
        self.sliding.as_ref()?.departure(&self.springs)
    }

    /// The pressure on each face, which turns with it.
    pub(super) fn pressures(&self, stresses: Stresses) -> impl Iterator<Item = Follower> {
        let pressure = move |spring: &Spring| match stresses {
            _ if !spring.is_present() => 0.0,
            Stresses::Committed => -spring.traction(spring.committed)[0],
            Stresses::Trial => -spring.trial.traction[0],
        };
        self.faces.iter().flat_map(move |face| {
            [0, 1].map(|which| {
                let nodal = face.springs_of(which).map(|spring| spring.map_or(0.0, |own| pressure(&self.springs[own])));
                let mut follower = Follower::on(face.nodes[which]);
                for (xi, weight) in EDGE_RULE {
                    follower.press(xi, weight * edge_shape(xi).iter().zip(nodal).map(|(a, b)| a * b).sum::<f64>());
                }
                follower
            })
        })
    }

    /// Gives each spring the higher of the committed pore pressures on its two faces.
    pub(super) fn take_pore_pressures(&mut self, solid: &Solid) {
        let model = solid.model;
        let on_face = |cell: usize, node: usize| {
            model.material_of(cell).pore_fluid.as_ref()?;
            let (rule, (fields, lane)) = (model.rule(cell), solid.fields_of(cell));
            let place = model.mesh.cells[cell].iter().position(|&own| own == node)?;
            let weights = rule.extrapolation(rule.shape.nodes()[place]);
            (0..rule.count())
                .map(|point| Some(weights[point] * fields.pore_pressure(point, lane)?))
                .sum::<Option<f64>>()
        };
        for spring in &mut self.springs {
            let faces = [0, 1].into_iter().filter_map(|face| on_face(spring.cells[face], spring.nodes[face]));
            spring.pore_pressure = faces.fold(0.0, f64::max);
        }
    }

    pub(super) fn add_forces(&mut self, trial: Trial, response: Response, forces: &mut [f64]) {
        for spring in &mut self.springs {
            let [opened, slipped] = spring.link.relative(trial.increment);
            let moved = [opened + spring.bias, slipped];
            match (response, trial.motion) {
                (Response::Elastic, _) => spring.try_elastic_move(moved),
                (Response::Actual, None) => spring.try_move(moved, [0.0, moved[1]], STATIC_GAIN),
                (Response::Actual, Some(motion)) => {
                    let [velocity, acceleration] = motion.map(|vector| spring.link.relative(vector));
                    let ahead =
                        Lookahead::new(&self.solver, self.solver.velocity_gain(trial.duration), spring.transit_time);
                    spring.try_move(moved, ahead.lead_and_slip(velocity, acceleration), ahead.gain);
                }
            }
            spring.link.add_force(spring.force(), forces);
        }
    }

    /// Accepts the last trial.
    pub(super) fn commit(&mut self, is_dynamic: bool) -> ContactTotals {
        let mut lost = ContactTotals::default();
        for spring in &mut self.springs {
            let [normal, tangential] = spring.losses();
            lost.impact += normal;
            if spring.is_sliding() {
                lost.friction += tangential;
            } else {
                lost.impact += tangential;
            }
            spring.committed = spring.trial.state;
        }
        if is_dynamic {
            let friction = self.advanced.friction + lost.friction;
            let impact = self.advanced.impact + lost.impact;
            self.advanced = ContactTotals { friction: friction.min(0.0), impact: impact.min(0.0) };
            lost = ContactTotals { friction: friction.max(0.0), impact: impact.max(0.0) };
        }
        lost
    }

    pub(super) fn stored_energy(&self) -> f64 {
        let in_springs: f64 = self.springs.iter().flat_map(|spring| spring.stored_energy(spring.committed)).sum();
        in_springs + self.advanced.friction + self.advanced.impact
    }

    /// Notes how far the faces that touch have slid, at the end of a step.
    pub fn observe_slip(&mut self, displacement: &[f64]) {
        if self.sliding.is_some() {
            return;
        }
        let mut largest = self.largest_slip().map_or(0.0, |slip| slip.distance / slip.side_length);
        for (index, spring) in self
            .springs
            .iter()
            .enumerate()
            .filter(|(_, spring)| spring.is_present() && spring.is_closed(spring.committed))
        {
            let distance = spring.link.relative(displacement)[1].abs();
            if distance > largest * spring.side_length {
                largest = distance / spring.side_length;
                self.largest_slip = Some((distance, index));
            }
        }
    }

    /// The slip that has been the largest share of an element.
    pub fn largest_slip(&self) -> Option<Slip> {
        let (distance, index) = self.largest_slip?;
        let Spring { side_length, cells, .. } = self.springs[index];
        Some(Slip { distance, side_length, cells })
    }

    /// Adds to every spring the traction of a stress, given for a node and the cells on its two faces, as far as
    /// its strength allows.
    pub fn add_stress(&mut self, stress_at: impl Fn(usize, [usize; 2]) -> Tensor) {
        for spring in &mut self.springs {
            let [xx, yy, _, xy] = stress_at(spring.nodes[0], spring.cells);
            let traction = [dot([xx, xy], spring.link.normal), dot([xy, yy], spring.link.normal)];
            let moved = [
                dot(traction, spring.link.normal) / spring.stiffness[0],
                dot(traction, spring.link.tangent()) / spring.stiffness[1],
            ];
            spring.try_move(moved, [0.0, moved[1]], STATIC_GAIN);
            spring.committed = spring.trial.state;
        }
    }

    /// What each spring puts into a matrix, along its normal and its tangent. Friction's dependence on the pressure
    /// is left out, so that the matrix is symmetric.
    pub fn matrix_stiffnesses(&self, weights: Weights, stiffness: Stiffness) -> impl Iterator<Item = Point> {
        self.springs.iter().map(move |spring| {
            let branch = match stiffness {
                Stiffness::Bonded => spring.bonded_branch(),
                Stiffness::Elastic => spring.elastic_branch(),
                Stiffness::Stressed => spring.gripping_branch(GRIP_AGAINST_SPINNING),
                Stiffness::Tangent => spring.branch(),
            };
            let gain = if weights.is_dynamic_step() {
                Lookahead::new(&self.solver, weights.damping, spring.transit_time).gain
            } else {
                STATIC_GAIN
            };
            let slopes = spring.slopes_with(branch, gain);
            [weights.stiffness * slopes[0][0], weights.stiffness * slopes[1][1]]
        })
    }

    pub(super) fn assemble(&self, weights: Weights, stiffness: Stiffness, matrix: &mut Matrix) {
        for (spring, stiffnesses) in self.springs.iter().zip(self.matrix_stiffnesses(weights, stiffness)) {
            spring.link.assemble(directional(spring.link.normal, stiffnesses), matrix);
        }
    }
}
