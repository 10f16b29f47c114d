//! All the elements, in batches, and the passes over them.

use std::sync::atomic::{AtomicBool, Ordering};

use pulp::Arch;
use rayon::prelude::*;

use super::batch::{Batch, PointFields, Totals};
use super::commit::{Commit, ViscousStresses};
use super::forces::Forces;
use super::kernels::{HourglassStresses, Kernel, Strains, Viscosity};
use super::kinematics::FiniteStrains;
use super::lag::Lag;
use super::pores::PRESSURE;
use super::{CellFailure, Response, StiffnessScales, Trial};
use crate::element::{HOURGLASS_MODES, MAX_NODES, Point, distance};
use crate::linalg::vector;
use crate::material::{Elastic, Material, PointBatch, STRESS_COMPONENTS, StartingBatch, Tensor, write_point};
use crate::mesh::Calipers;
use crate::model::{DampedStrain, Group, Model, Rayleigh};
use crate::simd::{LANES, Lanes};

/// With fewer batches than this, waking another thread costs more than it saves.
const FEWEST_SHARED_BATCHES: usize = 100;

pub(crate) struct Solid<'a> {
    pub(super) model: &'a Model,
    pub(super) batches: Vec<Batch>,
    /// For each material.
    pub(super) damping: Vec<Rayleigh>,
    /// The length of the last trial's step.
    pub(super) duration: f64,
    /// The share of its elastic stiffness that a tangent keeps.
    pub residual_stiffness: f64,
    /// Whether trials are in equilibrium on their own shape. If not, it is on the shape that it was last given.
    pub follows_shape: bool,
    /// For each material.
    needs_lag: Vec<bool>,
    pub(super) arch: Arch,
    /// For each cell, its slot: its batch times [`LANES`], plus its lane.
    slots: Vec<usize>,
    /// For each node in turn, an entry for each element that it belongs to: the slot times [`MAX_NODES`], plus the
    /// node's place in the element. Forces are summed in this order, whichever thread formed them.
    scatter: Vec<u32>,
    scatter_starts: Vec<u32>,
}

pub(super) fn for_each_batch(batches: &mut [Batch], work: impl Fn(&mut Batch) + Sync) {
    if batches.len() >= FEWEST_SHARED_BATCHES && vector::has_threads() {
        batches.par_iter_mut().with_min_len(16).filter(|batch| batch.is_present).for_each(&work);
    } else {
        batches.iter_mut().filter(|batch| batch.is_present).for_each(work);
    }
}

#[inline]
fn force_in_slot(batches: &[Batch], slot: usize, place: usize) -> Point {
    let [x, y] = &batches[slot / LANES].forces[place];
    [x.0[slot % LANES], y.0[slot % LANES]]
}

/// How the elements take a trial.
#[derive(Clone, Copy)]
struct Manner {
    response: Response,
    follows_shape: bool,
    arch: Arch,
}

/// Takes a batch's points through the strains of a trial, or of that and some time `ahead`.
fn update_stresses(batch: &mut Batch, law: &dyn Material, trial: Trial, ahead: f64, manner: Manner) {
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
    let mut points = PointBatch {
        arch,
        filled: batch.filled,
        duration: trial.duration,
        strain: &batch.increment,
        scales: &batch.scales,
        start: &batch.fields.records,
        end: &mut batch.trial,
        failure: None,
    };
    match response {
        Response::Actual => law.update_batch(&mut points),
        Response::Elastic => Elastic { elasticity, grading: None }.update_batch(&mut points),
    }
    batch.failure = points.failure;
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

impl<'a> Solid<'a> {
    pub(super) fn new(model: &'a Model, scales: &StiffnessScales) -> Solid<'a> {
        let mesh = &model.mesh;
        let groups = model.groups();
        let batches: Vec<_> =
            groups.iter().flat_map(|group| group.cells.chunks(LANES).map(move |cells| (group, cells))).collect();
        let mut slots = vec![0; mesh.cells.len()];
        let mut scatter = Vec::with_capacity(MAX_NODES * mesh.cells.len());
        for (batch, (_, cells)) in batches.iter().enumerate() {
            for (slot, &cell) in (batch * LANES..).zip(*cells) {
                slots[cell] = slot;
                let entries = mesh.cells[cell].iter().zip(MAX_NODES * slot..);
                scatter.extend(entries.map(|(&node, entry)| (node as u32, entry as u32)));
            }
        }
        scatter.sort_unstable();
        let ends = scatter.chunk_by(|a, b| a.0 == b.0).scan(0, |end, run| {
            *end += run.len() as u32;
            Some(*end)
        });
        let calipers = model.solver.hourglass_control.then(|| Calipers::new(mesh, &model.cell_materials));
        let mut solid = Solid {
            model,
            needs_lag: Lag::needs(model),
            batches: batches
                .par_iter()
                .map(|(group, cells)| Batch::new(model, group, cells, scales, calipers.as_ref()))
                .collect(),
            damping: vec![Rayleigh::default(); model.materials.len()],
            duration: 0.0,
            residual_stiffness: super::RESIDUAL_STIFFNESS,
            follows_shape: false,
            arch: Arch::new(),
            slots,
            scatter_starts: std::iter::once(0).chain(ends).collect(),
            scatter: scatter.into_iter().map(|(_, entry)| entry).collect(),
        };
        solid.provide_lags();
        solid
    }

    fn provide_lags(&mut self) {
        for batch in self.batches.iter_mut().filter(|batch| self.needs_lag[batch.material]) {
            batch.lag.get_or_insert_default();
        }
    }

    /// Makes anew, free of stress, each batch that `is_renewed` by one of its cells. Then it has those of a stage.
    pub(super) fn set_stage(&mut self, stage: usize, is_renewed: impl Fn(usize) -> bool, scales: &StiffnessScales) {
        let model = self.model;
        let calipers = model.solver.hourglass_control.then(|| Calipers::new(&model.mesh, &model.cell_materials));
        for batch in &mut self.batches {
            let first = batch.cells[0];
            if is_renewed(first) {
                let group = Group { material: batch.material, rule: batch.rule, cells: Vec::new() };
                *batch = Batch::new(model, &group, &batch.cells[..batch.filled], scales, calipers.as_ref());
            }
            batch.is_present = model.is_present(first, stage);
            if !batch.is_present {
                // A resumed run comes here from the first stage, past the one that removed it.
                batch.forces = Default::default();
            }
        }
        self.provide_lags();
        self.set_damping(self.damping.clone());
    }

    pub(super) fn set_damping(&mut self, by_material: Vec<Rayleigh>) {
        for batch in self.batches.iter_mut().filter(|batch| by_material[batch.material].stiffness > 0.0) {
            batch.fields.viscous.resize(batch.geometry.len(), Default::default());
            if looks_ahead(self.model, batch.material) {
                batch.ahead.resize(batch.geometry.len(), Default::default());
            }
        }
        self.damping = by_material;
    }

    /// Does some `work` on each batch, with its law and its damping, and reports the first point that failed in it.
    fn try_each(&mut self, work: impl Fn(&mut Batch, &dyn Material, Rayleigh) + Sync) -> Result<(), CellFailure> {
        let (materials, damping, has_failed) = (&self.model.materials, &self.damping, AtomicBool::new(false));
        for_each_batch(&mut self.batches, |batch| {
            work(batch, &*materials[batch.material].law, damping[batch.material]);
            if batch.failure.is_some() {
                has_failed.store(true, Ordering::Relaxed);
            }
        });
        let failed =
            |batch: &Batch| batch.failure.map(|(lane, reason)| CellFailure { cell: batch.cells[lane], reason });
        if has_failed.into_inner() { self.batches.iter().find_map(failed).map_or(Ok(()), Err) } else { Ok(()) }
    }

    /// Lets the materials prepare for a step, at the last step's strain rate or else at rest.
    pub(super) fn begin_step(&mut self, at_rest: bool) {
        let (materials, arch) = (&self.model.materials, self.arch);
        for_each_batch(&mut self.batches, |batch| {
            if at_rest {
                batch.fields.rate.fill(Default::default());
            }
            let PointFields { records, rate, .. } = &mut batch.fields;
            materials[batch.material].law.begin_batch(&mut StartingBatch {
                arch,
                filled: batch.filled,
                rates: rate,
                records,
            });
        });
    }

    /// An elastic trial may have moved only the driven nodes, and so far as to turn their elements inside out.
    fn manner(&self, response: Response) -> Manner {
        Manner { response, follows_shape: self.follows_shape && response == Response::Actual, arch: self.arch }
    }

    /// Whether a cell's forces in a dynamic step are those of its mean stress.
    pub(super) fn lags(&self, cell: usize) -> bool {
        self.needs_lag[self.model.cell_materials[cell]]
    }

    pub(super) fn internal_forces(
        &mut self,
        trial: Trial,
        response: Response,
        forces: &mut [f64],
    ) -> Result<(), CellFailure> {
        let (model, arch, manner) = (self.model, self.arch, self.manner(response));
        self.duration = trial.duration;
        self.try_each(|batch, law, damping| {
            let (elasticity, node_count) = (law.elasticity(), batch.node_count);
            let viscosity = viscosity_in(model, batch.material, damping, trial);
            update_stresses(batch, law, trial, viscosity.ahead, manner);
            let (motion, mass_damping) = (trial.motion, damping.mass);
            let is_lagging = manner.follows_shape && motion.is_some() && trial.duration > 0.0;
            Forces { batch, motion, elasticity, mass_damping, viscosity, response, is_lagging }
                .dispatch(arch, node_count);
            // A dynamic stage starts from the true forces.
            if let Some(lag) = batch.lag.as_mut().filter(|_| viscosity.is_kept) {
                lag.committed = lag.trial;
            }
        })?;
        vector::for_each_chunk(forces, |start, chunk| {
            let (batches, scatter) = (&self.batches[..], &self.scatter[..]);
            for (force, range) in
                chunk.as_chunks_mut::<2>().0.iter_mut().zip(self.scatter_starts[start / 2..].windows(2))
            {
                let mut sum = [0.0; 2];
                for &entry in &scatter[range[0] as usize..range[1] as usize] {
                    let [x, y] = force_in_slot(batches, entry as usize / MAX_NODES, entry as usize % MAX_NODES);
                    sum = [sum[0] + x, sum[1] + y];
                }
                *force = sum;
            }
        });
        Ok(())
    }

    /// Where the trial that converged looked ahead, finds the state at the end of its own step. What is left of the
    /// stress ahead is viscous.
    pub fn settle(&mut self, trial: Trial) -> Result<(), CellFailure> {
        let (model, manner) = (self.model, self.manner(Response::Actual));
        let is_ahead = |material: usize, damping: Rayleigh| viscosity_in(model, material, damping, trial).ahead > 0.0;
        if !self.damping.iter().enumerate().any(|(material, &damping)| is_ahead(material, damping)) {
            return Ok(());
        }
        self.try_each(|batch, law, damping| {
            if is_ahead(batch.material, damping) {
                set_ahead(batch, |_, total| total);
                update_stresses(batch, law, trial, 0.0, manner);
                set_ahead(batch, |total, own| total - own);
            }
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
        for_each_batch(&mut self.batches, |batch| {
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

    /// The committed values of each batch.
    pub fn fields(&self) -> impl Iterator<Item = &PointFields> {
        self.batches.iter().map(|batch| &batch.fields)
    }

    /// A cell's batch, as an index into [`Solid::fields`], and its lane.
    pub fn slot(&self, cell: usize) -> (usize, usize) {
        (self.slots[cell] / LANES, self.slots[cell] % LANES)
    }

    /// The committed values of a cell's batch, and its lane.
    pub fn fields_of(&self, cell: usize) -> (&PointFields, usize) {
        let (batch, lane) = self.slot(cell);
        (&self.batches[batch].fields, lane)
    }

    /// The force that one of a cell's nodes exerts on it, at the last trial.
    pub fn cell_force(&self, cell: usize, place: usize) -> Point {
        force_in_slot(&self.batches, self.slots[cell], place)
    }

    /// What resists a unit of each of a cell's hourglass strains, as a gauge would feel it.
    pub fn hourglass_forces(&self, cell: usize) -> [f64; HOURGLASS_MODES] {
        let (batch, lane) = self.slot(cell);
        let control = self.batches[batch].hourglass.as_ref();
        control.map_or([0.0; HOURGLASS_MODES], |control| control.forces(lane, self.model.damping_stress))
    }

    /// The norm of all the forces of nodes on cells, which do not cancel as their sums at the nodes do.
    pub fn force_norm(&self) -> f64 {
        let parts = self.batches.iter().flat_map(|batch| {
            batch.forces[..batch.node_count].as_flattened().iter().flat_map(|lanes| &lanes.0[..batch.filled])
        });
        parts.map(|part| part * part).sum::<f64>().sqrt()
    }

    /// The mass that one of a cell's nodes moves when the whole cell moves: a row sum of its mass matrix.
    pub fn cell_mass(&self, cell: usize, place: usize) -> f64 {
        let (batch, lane) = self.slot(cell);
        (0..self.batches[batch].node_count).map(|other| self.batches[batch].mass_entry(place, other, lane)).sum()
    }

    /// The integration point of a cell that is nearest to a `target`, and its position.
    pub(super) fn nearest_point(&self, cell: usize, target: Point) -> (usize, Point) {
        let element = self.model.mesh.element(cell);
        let positions = self.model.rule(cell).points.iter().map(|point| element.position(point.natural)).enumerate();
        positions.min_by(|a, b| distance(a.1, target).total_cmp(&distance(b.1, target))).unwrap_or_default()
    }

    /// Imposes a stress on one integration point, and lets its material adapt its state to it.
    pub fn impose_stress(&mut self, cell: usize, point: usize, stress: Tensor) {
        let (batch, lane) = self.slot(cell);
        let (batch, law) = (&mut self.batches[batch], &self.model.material_of(cell).law);
        let state = batch.with_point(point, lane, |_, state| {
            law.initialize(stress, state);
            state.to_vec()
        });
        batch.varied_energy = None;
        let width = batch.fields.width;
        write_point(&mut batch.fields.records[point * width..], lane, stress, &state);
    }

    /// The first cell of a material that has left the range of its law, and in what way.
    pub fn first_caution(&self, material: usize) -> Option<(usize, String)> {
        let law = &self.model.materials[material].law;
        self.batches
            .iter()
            .filter(|batch| batch.material == material && batch.fields.width > STRESS_COMPONENTS)
            .find_map(|batch| {
                let mut points =
                    (0..batch.filled).flat_map(|lane| (0..batch.geometry.len()).map(move |point| (lane, point)));
                points.find_map(|(lane, point)| {
                    Some((batch.cells[lane], batch.with_point(point, lane, |_, state| law.caution(state))?))
                })
            })
    }

    pub fn zero_strains(&mut self) {
        self.batches.iter_mut().for_each(|batch| batch.fields.strain.fill(Default::default()));
    }
}
