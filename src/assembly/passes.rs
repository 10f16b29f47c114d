//! The passes over the elements: the start of a step, each of its trials, and its end.

use std::sync::atomic::{AtomicBool, Ordering};

use pulp::Arch;

use super::batch::{Batch, PointFields, Totals};
use super::commit::{Commit, ViscousStresses};
use super::forces::Forces;
use super::kernels::{HourglassStresses, Kernel, Strains, Viscosity};
use super::kinematics::FiniteStrains;
use super::pores::PRESSURE;
use super::traversal::{Room, Upcoming, for_each_batch};
use super::{CellFailure, Changes, Response, Solid, Trial};
use crate::material::{Elastic, Material, PointBatch, StartingBatch};
use crate::model::{DampedStrain, Model, Rayleigh};
use crate::simd::Lanes;

fn is_awake(batch: &mut Batch) -> bool {
    !batch.rest.is_dormant()
}

/// How the elements take a trial.
#[derive(Clone, Copy)]
struct Manner {
    response: Response,
    follows_shape: bool,
    arch: Arch,
}

/// Takes a batch's points through the strains of a trial, or of that and some time `ahead`.
fn update_stresses(
    batch: &mut Batch,
    law: &dyn Material,
    trial: Trial,
    ahead: f64,
    manner: Manner,
    upcoming: &Upcoming,
) {
    let Manner { response, follows_shape, arch } = manner;
    let (node_count, elasticity, increment) = (batch.node_count, law.elasticity(), trial.increment);
    let ahead = trial.motion.filter(|_| ahead > 0.0).map(|[velocity, _]| (ahead, velocity));
    if batch.kinematics.is_none() {
        Strains { batch, increment, ahead }.dispatch(arch, node_count);
    } else {
        let modulus = elasticity.lame() + elasticity.shear();
        batch.failure = None;
        FiniteStrains { batch, increment, ahead, follows_shape, modulus }.dispatch(arch, node_count);
        if batch.failure.is_some() {
            return;
        }
    }
    upcoming.fetch_inputs();
    let mut points = PointBatch {
        arch,
        filled: batch.filled,
        duration: trial.duration,
        strain: &batch.increment,
        scales: &batch.scales,
        width: batch.fields.width,
        start: &batch.fields.records,
        end: &mut batch.trial,
        failure: None,
    };
    match response {
        Response::Actual => law.update_batch(&mut points),
        Response::Elastic => Elastic { elasticity, grading: None }.update_batch(&mut points),
    }
    batch.failure = points.failure;
    upcoming.fetch_inputs();
    upcoming.fetch_outputs();
    upcoming.fetch_nodes(increment);
    trial.motion.into_iter().flatten().for_each(|vector| upcoming.fetch_nodes(vector));
    batch.update_pores(response);
    if batch.hourglass.is_some() {
        HourglassStresses { batch, elasticity }.dispatch(arch, node_count);
    }
}

/// Sets each stress of looking ahead from itself and the trial's, by a linear function.
fn set_ahead(batch: &mut Batch, new: impl Fn(f64, f64) -> f64) {
    let points = batch.trial.chunks_exact(batch.fields.width).zip(&mut batch.ahead);
    let modes = batch.hourglass.iter_mut().flat_map(|control| control.trials());
    for (trial, ahead) in points.flat_map(|(record, ahead)| record.iter().zip(ahead)).chain(modes) {
        *ahead = Lanes(std::array::from_fn(|lane| new(ahead.0[lane], trial.0[lane])));
    }
    for (trial, ahead) in batch.pores.iter().flat_map(|pores| &pores.trial).zip(&mut batch.ahead) {
        for normal in &mut ahead[..3] {
            normal.0.iter_mut().zip(trial[PRESSURE].0).for_each(|(stress, pressure)| *stress += new(0.0, -pressure));
        }
    }
}

/// A linear law gives the same either way, and the direct way is the quicker.
pub(super) fn looks_ahead(model: &Model, material: usize) -> bool {
    let material = &model.materials[material];
    material.damped_strain == DampedStrain::Elastic && !material.is_linear()
}

fn viscosity_in(model: &Model, material: usize, damping: Rayleigh, trial: Trial) -> Viscosity {
    match trial.motion {
        None => Viscosity::default(),
        Some(_) if trial.duration == 0.0 => Viscosity { is_kept: true, ..Viscosity::default() },
        Some(_) if looks_ahead(model, material) => Viscosity { ahead: damping.stiffness, ..Viscosity::default() },
        Some(_) => Viscosity { direct: damping.stiffness, ..Viscosity::default() },
    }
}

impl Solid<'_> {
    /// Does some `work` on each batch that `is_wanted`, with its law and its damping, and reports the first point that
    /// failed in it.
    fn try_each(
        &mut self,
        room: Room,
        is_wanted: impl Fn(&mut Batch, Rayleigh) -> bool + Sync,
        work: impl Fn(&mut Batch, &dyn Material, Rayleigh, &Upcoming) + Sync,
    ) -> Result<(), CellFailure> {
        let (materials, damping, has_failed) = (&self.model.materials, &self.damping, AtomicBool::new(false));
        let is_wanted = |batch: &mut Batch| is_wanted(batch, damping[batch.material]);
        for_each_batch(&mut self.batches, room, is_wanted, |batch, upcoming| {
            work(batch, &*materials[batch.material].law, damping[batch.material], upcoming);
            if batch.failure.is_some() {
                has_failed.store(true, Ordering::Relaxed);
            }
        });
        let failed =
            |batch: &Batch| batch.failure.map(|(lane, reason)| CellFailure { cell: batch.cells[lane], reason });
        if has_failed.into_inner() { self.batches.iter().find_map(failed).map_or(Ok(()), Err) } else { Ok(()) }
    }

    /// Lets the materials prepare for a step of some `duration` at the last step's strain rate, or with none at rest.
    pub(super) fn begin_step(&mut self, duration: Option<f64>) {
        if duration != Some(self.duration) {
            self.wake();
        }
        let (materials, arch) = (&self.model.materials, self.arch);
        for_each_batch(&mut self.batches, Room::Own, is_awake, |batch, _| {
            if duration.is_none() {
                batch.fields.rate.fill(Default::default());
            }
            batch.watching_rest(|PointFields { records, rate, .. }, material, filled| {
                materials[material].law.begin_batch(&mut StartingBatch { arch, filled, rates: rate, records });
            });
        });
    }

    /// An elastic trial may have moved only the driven nodes, and so far as to turn their elements inside out.
    fn manner(&self, response: Response) -> Manner {
        Manner { response, follows_shape: self.follows_shape && response == Response::Actual, arch: self.arch }
    }

    pub(super) fn internal_forces(
        &mut self,
        trial: Trial,
        response: Response,
        changes: Changes,
        forces: &mut [f64],
    ) -> Result<(), CellFailure> {
        let (model, arch, manner) = (self.model, self.arch, self.manner(response));
        self.duration = trial.duration;
        let feels_changes = |batch: &mut Batch, _| batch.feels(changes);
        let is_fleeting = self.trials_are_fleeting && trial.duration > 0.0 && !self.follows_shape;
        let room = if is_fleeting { Room::Shared } else { Room::Own };
        self.try_each(room, feels_changes, |batch, law, damping, upcoming| {
            batch.lacks_trial = is_fleeting;
            let (elasticity, node_count) = (law.elasticity(), batch.node_count);
            let viscosity = viscosity_in(model, batch.material, damping, trial);
            update_stresses(batch, law, trial, viscosity.ahead, manner, upcoming);
            let (motion, mass_damping) = (trial.motion, damping.mass);
            let is_lagging = manner.follows_shape && motion.is_some() && trial.duration > 0.0;
            Forces { batch, motion, elasticity, mass_damping, viscosity, response, is_lagging }
                .dispatch(arch, node_count);
            // A dynamic stage starts from the true forces.
            if let Some(lag) = batch.lag.as_mut().filter(|_| viscosity.is_kept) {
                lag.committed = lag.trial;
            }
        })?;
        self.scatter.sum(&self.batches, forces);
        Ok(())
    }

    /// Finds the stresses of the last `trial` again in each batch that lacks them, for a tangent.
    pub fn recall(&mut self, trial: Trial) -> Result<(), CellFailure> {
        let (model, manner) = (self.model, self.manner(Response::Actual));
        self.try_each(
            Room::Own,
            |batch, _| batch.lacks_trial,
            |batch, law, damping, upcoming| {
                let ahead = viscosity_in(model, batch.material, damping, trial).ahead;
                update_stresses(batch, law, trial, ahead, manner, upcoming);
                batch.lacks_trial = false;
            },
        )
    }

    /// Gives every batch the state at the end of the `trial` that converged. Where that looked ahead, what is left of
    /// the stress ahead is viscous.
    pub fn settle(&mut self, trial: Trial) -> Result<(), CellFailure> {
        self.recall(trial)?;
        let (model, manner) = (self.model, self.manner(Response::Actual));
        let is_ahead = |material: usize, damping: Rayleigh| viscosity_in(model, material, damping, trial).ahead > 0.0;
        if !self.damping.iter().enumerate().any(|(material, &damping)| is_ahead(material, damping)) {
            return Ok(());
        }
        let is_wanted = |batch: &mut Batch, damping| is_awake(batch) && is_ahead(batch.material, damping);
        self.try_each(Room::Own, is_wanted, |batch, law, _, upcoming| {
            set_ahead(batch, |_, total| total);
            update_stresses(batch, law, trial, 0.0, manner, upcoming);
            set_ahead(batch, |total, own| total - own);
        })
    }

    /// Sets the viscous stresses from the velocities alone, for a checkpoint that has none.
    pub(super) fn recover_viscous(&mut self, velocity: &[f64]) {
        for batch in self.batches.iter_mut().filter(|batch| !batch.fields.viscous.is_empty()) {
            let (elasticity, node_count) = (self.model.materials[batch.material].law.elasticity(), batch.node_count);
            let viscosity = Viscosity { direct: self.damping[batch.material].stiffness, ..Viscosity::default() };
            let (velocity, damped) = (Some(velocity), &mut Lanes::default());
            ViscousStresses { batch, velocity, duration: 0.0, elasticity, viscosity, damped }
                .dispatch(self.arch, node_count);
        }
    }

    /// Tells the elements of each wet material of the strongest shock that any of them has met.
    fn share_shock_speeds(&mut self) {
        for (index, _) in self.model.materials.iter().enumerate().filter(|(_, material)| material.pore_fluid.is_some())
        {
            let shocks = self.batches.iter().filter(|batch| batch.material == index).flat_map(|batch| &batch.shock);
            let strongest = shocks.flat_map(|shock| shock.peaks()).max_by(|a, b| a.0.total_cmp(&b.0));
            let speed = strongest.map_or(0.0, |peak| peak.1);
            let batches = self.batches.iter_mut().filter(|batch| batch.material == index);
            batches.flat_map(|batch| &mut batch.shock).for_each(|shock| shock.speed_behind = speed);
        }
    }

    /// The trial must have been settled.
    pub(super) fn commit(&mut self, trial: Trial, start_velocity: &[f64]) -> Totals {
        self.share_shock_speeds();
        let (model, damping, arch) = (self.model, &self.damping, self.arch);
        let stays_awake = |batch: &mut Batch| !batch.rest.sleeps_on();
        for_each_batch(&mut self.batches, Room::Own, stays_awake, |batch, upcoming| {
            upcoming.fetch_inputs();
            upcoming.fetch_history();
            trial.motion.into_iter().for_each(|[velocity, _]| upcoming.fetch_nodes(velocity));
            batch.count_rest();
            let (law, damping) = (&model.materials[batch.material].law, damping[batch.material]);
            let (elasticity, node_count) = (law.elasticity(), batch.node_count);
            batch.take_middle_volumes();
            let varied = batch.observe_moduli(&model.materials[batch.material]);
            let viscosity = viscosity_in(model, batch.material, damping, trial);
            let spent = batch.settle_surplus(&**law, trial, viscosity.direct, arch);
            let mut viscous_energy = Lanes::default();
            if !batch.fields.viscous.is_empty() {
                let velocity = trial.motion.map(|[velocity, _]| velocity);
                ViscousStresses {
                    batch,
                    velocity,
                    duration: trial.duration,
                    elasticity,
                    viscosity,
                    damped: &mut viscous_energy,
                }
                .dispatch(arch, node_count);
            }
            upcoming.fetch_inputs();
            upcoming.fetch_history();
            if damping.mass > 0.0 {
                [start_velocity, trial.increment].into_iter().for_each(|vector| upcoming.fetch_nodes(vector));
            }
            let highest_rate = law.tested_rates().map_or(f64::INFINITY, |rates| rates[1]);
            let mass_damping = damping.mass;
            Commit { batch, trial, start_velocity, elasticity, mass_damping, viscous_energy, highest_rate }
                .dispatch(arch, node_count);
            batch.totals.elastic += varied.stored;
            batch.totals.gained += varied.gained;
            batch.totals.plastic += spent - varied.gained;
            batch.commit_pores();
            batch.lag.iter_mut().for_each(|lag| lag.committed = lag.trial);
        });
        let mut totals = Totals::default();
        self.batches.iter().for_each(|batch| totals.add(&batch.totals));
        totals
    }
}
