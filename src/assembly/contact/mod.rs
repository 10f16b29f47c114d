//! Interfaces, as springs between the two copies of each node, with Coulomb's friction and gaps.
//!
//! Integrating at the nodes uncouples them, which keeps the tractions from oscillating. Slips are small, as strains
//! are: a node stays paired with its twin, and the normal stays where it was.

mod layout;
mod lookahead;
mod spring;

use super::{Response, Solid, Stiffness, StiffnessScales, Trial, Weights};
use crate::archive::{Numbers, mismatch, sections};
use crate::element::{Point, dot};
use crate::error::Result;
use crate::linalg::{Block, Matrix};
use crate::material::Tensor;
use crate::model::{Model, Solver};
use lookahead::Lookahead;
use spring::SpringState;
pub(crate) use spring::{Branch, Spring};

/// The gain of a spring that answers the displacement itself.
const STATIC_GAIN: Point = [1.0; 2];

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
    solver: Solver,
    /// Springs that look ahead may do work in one step that they take back in the next. Until then it counts against
    /// the stored energy, so that what has been lost never shrinks. Neither entry is positive.
    advanced: ContactTotals,
    /// The slip that is the largest share of an element so far, and its spring.
    largest_slip: Option<(f64, usize)>,
}

impl Contact {
    pub(super) fn new(model: &Model, scales: &StiffnessScales) -> Contact {
        Contact {
            springs: layout::springs(model, scales),
            solver: model.solver,
            advanced: ContactTotals::default(),
            largest_slip: None,
        }
    }

    pub(super) fn set_stage(&mut self, is_present: &dyn Fn(usize) -> bool, is_renewed: &dyn Fn(usize) -> bool) {
        self.springs.iter_mut().for_each(|spring| spring.set_stage(is_present, is_renewed));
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

    pub(super) fn node_pairs(&self) -> impl Iterator<Item = &[usize]> {
        self.springs.iter().map(|spring| &spring.nodes[..])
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
            let moved = spring.relative(trial.increment);
            match (response, trial.motion) {
                (Response::Elastic, _) => spring.try_elastic_move(moved),
                (Response::Actual, None) => spring.try_move(moved, [0.0, moved[1]], STATIC_GAIN),
                (Response::Actual, Some(motion)) => {
                    let [velocity, acceleration] = motion.map(|vector| spring.relative(vector));
                    let ahead =
                        Lookahead::new(&self.solver, self.solver.velocity_gain(trial.duration), spring.transit_time);
                    spring.try_move(moved, ahead.lead_and_slip(velocity, acceleration), ahead.gain);
                }
            }
            spring.add_force(spring.force(), forces);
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
        let mut largest = self.largest_slip().map_or(0.0, |slip| slip.distance / slip.side_length);
        for (index, spring) in self
            .springs
            .iter()
            .enumerate()
            .filter(|(_, spring)| spring.is_present() && spring.is_closed(spring.committed))
        {
            let distance = spring.relative(displacement)[1].abs();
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
            let traction = [dot([xx, xy], spring.normal), dot([xy, yy], spring.normal)];
            let moved = [
                dot(traction, spring.normal) / spring.stiffness[0],
                dot(traction, spring.tangent()) / spring.stiffness[1],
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
            let block = directional(spring.normal, stiffnesses);
            let [first, second] = spring.nodes;
            matrix.add(first, first, block);
            matrix.add(second, second, block);
            matrix.add(first, second, block.map(|row| row.map(|entry| -entry)));
        }
    }
}
