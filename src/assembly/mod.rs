//! The model as equations: its matrices, its loads, and the force with which it resists a motion.
//!
//! A nodal vector has two entries to a node, x then y, held or not. A held unknown keeps its row in every matrix,
//! uncoupled from the rest, so one pattern and one ordering serve every stage.

mod absorbing;
mod batch;
mod beyond;
mod commit;
mod contact;
mod follower;
mod forces;
mod geometric;
mod hourglass;
mod kernels;
mod kinematics;
mod lag;
mod loading;
mod mass;
mod moduli;
mod passes;
mod patches;
mod pores;
mod rest;
mod scatter;
mod shock;
mod skew;
mod solid;
mod state;
mod stiffness;
mod surplus;
mod tank_walls;
#[cfg(test)]
mod tests;
mod traversal;
mod work;

use std::sync::Arc;

use crate::linalg::{Matrix, Pattern};
use crate::material::{Elasticity, PointFailure};
use crate::model::{Model, Rayleigh};
pub(crate) use absorbing::Absorbers;
pub(crate) use batch::{PointFields, Totals};
pub(crate) use contact::{Branch, LONGEST_SLIP, Link, Spring};
use contact::{Contact, ContactTotals};
pub(crate) use follower::Follower;
pub(crate) use kinematics::INSIDE_OUT;
pub(crate) use loading::{Instant, Loading, NodalMass, weighed_masses};
pub(crate) use rest::Changes;
pub(crate) use solid::Solid;
pub(crate) use stiffness::RESIDUAL_STIFFNESS;

/// What the geostatic state does to the moduli.
#[derive(Default)]
pub(crate) struct StiffnessScales {
    /// For each cell of a material whose moduli follow the pressure, its points' moduli over the material's.
    pub moduli: Vec<Vec<f64>>,
    /// For each cell, or for none.
    pub pore_pressures: Vec<f64>,
}

impl StiffnessScales {
    fn at(&self, cell: usize, point: usize) -> f64 {
        self.moduli.get(cell).and_then(|scales| scales.get(point)).copied().unwrap_or(1.0)
    }

    fn pore_pressure(&self, cell: usize) -> f64 {
        self.pore_pressures.get(cell).copied().unwrap_or(0.0)
    }

    /// A cell's mean moduli, with its pore fluid's.
    fn elasticity(&self, model: &Model, cell: usize) -> Elasticity {
        let (material, count) = (model.material_of(cell), model.rule(cell).count());
        let scale = (0..count).map(|point| self.at(cell, point)).sum::<f64>() / count as f64;
        material.law.elasticity().scaled(scale).with_fluid(material.fluid_modulus(self.pore_pressure(cell)))
    }
}

/// How the nodes are tried to move in a step, and their state at its end.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    pub increment: &'a [f64],
    /// Velocities and accelerations; `None` where there is no inertia.
    pub motion: Option<[&'a [f64]; 2]>,
    pub duration: f64,
}

/// How materials and interfaces answer a trial.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Response {
    /// By their own laws.
    Actual,
    /// As if nothing yielded or slipped. Such a trial cannot be committed.
    Elastic,
}

/// The shares of K, C and M in a matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weights {
    pub stiffness: f64,
    pub damping: f64,
    pub mass: f64,
}

impl Weights {
    pub const STIFFNESS: Weights = Weights { stiffness: 1.0, damping: 0.0, mass: 0.0 };
    pub const MASS: Weights = Weights { stiffness: 0.0, damping: 0.0, mass: 1.0 };

    pub fn is_dynamic_step(self) -> bool {
        self.stiffness > 0.0 && self.damping > 0.0
    }
}

/// Which K goes into a matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stiffness {
    /// Elastic, with every interface stuck fast, as for natural modes.
    Bonded,
    /// Elastic, with interfaces that have no shear strength left to slide.
    Elastic,
    /// The same, with the geometric stiffness of the committed stresses and of the pressures.
    Stressed,
    /// The tangent at the last trial; only its symmetric part, unless the matrix has a skew one.
    Tangent,
}

/// Which of a point's two stresses is meant.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stresses {
    Committed,
    /// Those of the last trial.
    Trial,
}

/// A material point that could not take a trial.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellFailure {
    pub cell: usize,
    pub reason: PointFailure,
}

/// The energy that a step turned into heat or sent out of the model, and what is stored at its end, in J/m.
#[derive(Clone, Copy, Default)]
pub(crate) struct Committed {
    pub solid: Totals,
    pub absorbed: f64,
    pub contact: ContactTotals,
}

/// Everything that resists a motion: the elements, the interfaces and the absorbing boundaries.
pub(crate) struct System<'a> {
    pub solid: Solid<'a>,
    pub contact: Contact,
    pub absorbers: Absorbers<'a>,
    /// The pressures at the end of the step being tried; none while the shape is the drawn one.
    pub followers: Vec<Follower>,
    pub pattern: Arc<Pattern>,
    /// For the cells that are yet to be placed; empty if nothing comes or goes.
    scales: StiffnessScales,
}

impl<'a> System<'a> {
    /// Undamped, at rest and free of stress, with the cells of a stage.
    pub fn new(model: &'a Model, scales: StiffnessScales, stage: usize) -> System<'a> {
        let (solid, pattern) = rayon::join(|| Solid::new(model, &scales), || System::pattern_of(model));
        let (contact, absorbers) = (Contact::new(model, &scales), Absorbers::new(model, &scales));
        let scales = if model.construction.is_staged() { scales } else { StiffnessScales::default() };
        let mut system = System { solid, contact, absorbers, followers: Vec::new(), pattern, scales };
        system.set_stage(stage, |_| false);
        system
    }

    /// Gives it the cells of a stage. Each one that `is_renewed` loses its past.
    pub fn set_stage(&mut self, stage: usize, is_renewed: impl Fn(usize) -> bool) {
        let model = self.solid.model;
        if model.construction.is_staged() {
            self.solid.set_stage(stage, &is_renewed, &self.scales);
            self.contact.set_stage(&|cell| model.is_present(cell, stage), &is_renewed);
            self.absorbers.set_stage(&|cell| model.is_present(cell, stage));
        }
    }

    pub fn pattern_of(model: &Model) -> Arc<Pattern> {
        if let Some(pattern) = model.ordering.get() {
            return Arc::clone(pattern);
        }
        let contact = Contact::new(model, &StiffnessScales::default());
        let cells = model.mesh.cells.iter().map(|cell| &cell[..]);
        let couplings = contact.couplings();
        // It is made outside the lock, since a thread that waits for its tasks may take up another that needs it.
        let pattern =
            Pattern::new(&model.mesh.nodes, &cells.chain(couplings.iter().map(Vec::as_slice)).collect::<Vec<_>>());
        let pattern = pattern.watching(couplings.into_iter().flatten());
        Arc::clone(model.ordering.get_or_init(|| Arc::new(pattern)))
    }

    pub fn size(&self) -> f64 {
        self.solid.model.mesh.size()
    }

    pub fn set_damping(&mut self, by_material: Vec<Rayleigh>) {
        self.solid.set_damping(by_material);
    }

    /// Makes the steps start from a shape, given as the `offsets` of the nodes from where they were drawn.
    pub fn take_shape(&mut self, offsets: &[f64]) {
        self.solid.take_shape(offsets);
        self.contact.take_shape(&self.solid.model.mesh, offsets);
    }

    /// Adds what the pressures' forces gain from following an `increment`, if they do.
    pub fn add_following(&self, increment: &[f64], forces: &mut [f64]) {
        if self.solid.follows_shape {
            self.followers.iter().for_each(|follower| follower.add_forces(increment, forces));
        }
    }

    /// Prepares for a dynamic step of some `duration`, at the last step's strain rates; or with none, for a static one.
    pub fn begin_step(&mut self, duration: Option<f64>) {
        self.solid.begin_step(duration);
        self.contact.take_pore_pressures(&self.solid);
    }

    /// Fills `forces` with the internal, damping and inertia forces of a trial. Nothing is committed.
    pub fn internal_forces(
        &mut self,
        trial: Trial,
        response: Response,
        changes: Changes,
        forces: &mut [f64],
    ) -> Result<(), CellFailure> {
        self.solid.internal_forces(trial, response, changes, forces)?;
        self.contact.add_forces(trial, response, forces);
        if let Some([velocity, _]) = trial.motion {
            self.absorbers.add_forces(velocity, trial.duration, 1.0, forces);
        }
        Ok(())
    }

    /// Makes the last trial the state from which the next step starts.
    pub fn commit(&mut self, trial: Trial, start_velocity: &[f64]) -> Committed {
        let mut solid = self.solid.commit(trial, start_velocity);
        let stored_before = if self.solid.follows_shape { self.contact.stored_energy() } else { 0.0 };
        let contact = self.contact.commit(trial.motion.is_some());
        let stored = self.contact.stored_energy();
        solid.elastic += stored;
        solid.gained += stored - stored_before;
        let absorbed = self.absorbers.commit(trial, start_velocity);
        Committed { solid, absorbed, contact }
    }

    /// Takes from `forces` what the absorbing boundaries resist, leaving the force that they put on the model.
    pub fn add_absorbing_reactions(&self, velocity: &[f64], forces: &mut [f64]) {
        self.absorbers.add_forces(velocity, 0.0, -1.0, forces);
    }

    pub fn assemble(&self, weights: Weights, stiffness: Stiffness, matrix: &mut Matrix) {
        matrix.clear();
        self.solid.assemble(weights, stiffness, matrix);
        if stiffness == Stiffness::Tangent && matrix.has_skew_part() {
            self.solid.assemble_skew(weights, matrix);
        }
        self.contact.assemble(weights, stiffness, matrix);
        self.absorbers.assemble(weights.damping, matrix);
        if stiffness == Stiffness::Stressed || (stiffness == Stiffness::Tangent && self.solid.follows_shape) {
            let stresses = if stiffness == Stiffness::Tangent { Stresses::Trial } else { Stresses::Committed };
            self.assemble_geometric(weights, stresses, matrix);
            self.followers.iter().for_each(|follower| follower.assemble(weights.stiffness, matrix));
        }
    }

    /// Adds the geometric stiffness of the elements and the interfaces.
    pub fn assemble_geometric(&self, weights: Weights, stresses: Stresses, matrix: &mut Matrix) {
        for cell in 0..self.solid.model.mesh.cells.len() {
            let is_mean = weights.is_dynamic_step() && self.solid.lags(cell);
            let both = [stresses, if is_mean { Stresses::Committed } else { stresses }];
            let stress_at = |point: usize| {
                let [first, second] = both.map(|which| self.solid.total_stress(cell, point, which));
                std::array::from_fn(|i| 0.5 * weights.stiffness * (first[i] + second[i]))
            };
            self.solid.assemble_geometric(cell, stress_at, matrix);
        }
        self.contact.pressures(stresses).for_each(|follower| follower.assemble(weights.stiffness, matrix));
    }
}
