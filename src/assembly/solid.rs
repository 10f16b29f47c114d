//! All the elements, in batches, and what can be asked of one of them.

use pulp::Arch;
use rayon::prelude::*;

use super::StiffnessScales;
use super::batch::{Batch, PointFields};
use super::lag::Lag;
use super::passes::looks_ahead;
use super::patches::order_in_patches;
use super::scatter::Scatter;
use crate::element::{HOURGLASS_MODES, Point, distance};
use crate::material::{STRESS_COMPONENTS, Tensor, write_point};
use crate::mesh::Calipers;
use crate::model::{Group, Model, Rayleigh};
use crate::numeric::signed_peak;
use crate::simd::LANES;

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
    /// Whether the coming trials of a dynamic step are unlikely to be its last. That changes only the time they take.
    pub trials_are_fleeting: bool,
    /// For each material.
    needs_lag: Vec<bool>,
    pub(super) arch: Arch,
    /// For each cell, its slot: its batch times [`LANES`], plus its lane.
    slots: Vec<usize>,
    pub(super) scatter: Scatter,
}

impl<'a> Solid<'a> {
    pub(super) fn new(model: &'a Model, scales: &StiffnessScales) -> Solid<'a> {
        let mesh = &model.mesh;
        let mut groups = model.groups();
        groups.iter_mut().for_each(|group| order_in_patches(mesh, &mut group.cells));
        let batches: Vec<_> =
            groups.iter().flat_map(|group| group.cells.chunks(LANES).map(move |cells| (group, cells))).collect();
        let mut slots = vec![0; mesh.cells.len()];
        for (batch, (_, cells)) in batches.iter().enumerate() {
            (batch * LANES..).zip(*cells).for_each(|(slot, &cell)| slots[cell] = slot);
        }
        let calipers = model.solver.hourglass_control.then(|| Calipers::new(mesh, &model.cell_materials));
        let batch = |(group, cells): &(&Group, &[usize])| Batch::new(model, group, cells, scales, calipers.as_ref());
        let batches: Vec<Batch> = batches.par_iter().map(batch).collect();
        let mut solid = Solid {
            model,
            needs_lag: Lag::needs(model),
            scatter: Scatter::new(&batches, mesh.nodes.len()),
            batches,
            damping: vec![Rayleigh::default(); model.materials.len()],
            duration: 0.0,
            residual_stiffness: super::RESIDUAL_STIFFNESS,
            follows_shape: false,
            trials_are_fleeting: false,
            arch: Arch::new(),
            slots,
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

    /// Whether a cell's forces in a dynamic step are those of its mean stress.
    pub(super) fn lags(&self, cell: usize) -> bool {
        self.needs_lag[self.model.cell_materials[cell]]
    }

    /// The committed values of each batch.
    pub fn fields(&self) -> impl Iterator<Item = &PointFields> {
        self.batches.iter().map(|batch| &batch.fields)
    }

    /// Those of one batch. The next one's stresses are fetched meanwhile.
    pub fn batch_fields(&self, batch: usize) -> &PointFields {
        self.batches.get(batch + 1).into_iter().for_each(|next| next.fields.fetch_stresses());
        &self.batches[batch].fields
    }

    /// Whether the last step left a batch as it was.
    pub fn has_slept(&self, batch: usize) -> bool {
        self.batches[batch].rest.has_slept()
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

    /// The largest component of stress at the first point of any cell that is present.
    pub fn sampled_largest_stress(&self) -> f64 {
        const FEWEST_SHARED: usize = 256;
        let of_batch = |batch: &Batch| {
            let components = batch.fields.record(0)[..STRESS_COMPONENTS].iter();
            signed_peak(components.flat_map(|lanes| lanes.0)).abs()
        };
        let present = self.batches.par_iter().with_min_len(FEWEST_SHARED).filter(|batch| batch.is_present);
        present.map(of_batch).reduce(|| 0.0, f64::max)
    }

    /// The force that one of a cell's nodes exerts on it, at the last trial.
    pub fn cell_force(&self, cell: usize, place: usize) -> Point {
        let (batch, lane) = self.slot(cell);
        self.batches[batch].forces[place][lane]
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
            batch.forces[..batch.node_count].iter().flat_map(|pairs| pairs[..batch.filled].as_flattened())
        });
        parts.map(|part| part * part).sum::<f64>().sqrt()
    }

    /// The mass that one of a cell's nodes moves when the whole cell moves: a row sum of its mass matrix.
    pub fn cell_mass(&self, cell: usize, place: usize) -> f64 {
        let (batch, lane) = self.slot(cell);
        self.batches[batch].mass.row(place, lane).iter().sum()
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
