//! The pressure and the shear stress all over the mesh, cheaply enough to be read at every step.
//!
//! The ground is read at its integration points. A structure is read at its corners, as a probe would be, since
//! bending puts its greatest stress on its faces.

use super::sample::Range;
use super::stress::stress_at;
use crate::analysis::ground_cells;
use crate::assembly::Solid;
use crate::element::{MAX_NODES, MAX_POINTS};
use crate::material::{Material, Tensor, pressure, sqrt_j2};
use crate::model::{Group, Model};

/// The mean pressure and √J2.
pub(crate) type Invariants = [f64; 2];

/// For each material, whether most of it is structure rather than ground. With no ground, none is.
pub(crate) fn structural_materials(model: &Model) -> Vec<bool> {
    let mut verdicts: Vec<Option<bool>> = vec![None; model.materials.len()];
    // What is dug out on the way is judged in a stage that has it.
    let stages = (0..=model.last_stage()).rev().filter(|&stage| model.construction.phase(stage) == stage);
    for stage in stages {
        if verdicts.iter().all(Option::is_some) {
            break;
        }
        let (is_ground, mut counts) = (ground_cells(model, stage), vec![[0; 2]; verdicts.len()]);
        model.cells_in(stage).for_each(|cell| counts[model.cell_materials[cell]][usize::from(is_ground[cell])] += 1);
        for (verdict, [structure, ground]) in verdicts.iter_mut().zip(counts) {
            *verdict = verdict.or((structure + ground > 0).then_some(structure > ground));
        }
    }
    let has_ground = verdicts.contains(&Some(false));
    verdicts.into_iter().map(|verdict| has_ground && verdict == Some(true)).collect()
}

/// The places at which the cells of one group are read.
pub(crate) struct Sites<'a> {
    pub group: Group,
    law: &'a dyn Material,
    is_structure: bool,
    /// For each node of a cell, the weights of the integration points.
    extrapolation: [[f64; MAX_POINTS]; MAX_NODES],
    /// In each cell.
    pub count: usize,
}

impl<'a> Sites<'a> {
    fn new(model: &'a Model, group: Group, is_structure: bool) -> Sites<'a> {
        let (rule, mut extrapolation) = (group.rule, [[0.0; MAX_POINTS]; MAX_NODES]);
        for (weights, &natural) in extrapolation.iter_mut().zip(rule.shape.nodes()) {
            *weights = rule.extrapolation(natural);
        }
        let count = if is_structure { rule.shape.corners() } else { rule.count() };
        Sites { law: &*model.materials[group.material].law, group, is_structure, extrapolation, count }
    }

    /// Gives `take` each of the `targets`, one for each site of a cell, with the values there.
    #[inline]
    pub fn read(
        &self,
        solid: &Solid,
        cell: usize,
        targets: &mut [Invariants],
        take: impl Fn(&mut Invariants, Invariants),
    ) {
        let (fields, lane) = solid.fields_of(cell);
        let invariants = |stress: Tensor| [pressure(stress), sqrt_j2(stress)];
        if !self.is_structure {
            for (point, target) in targets.iter_mut().enumerate() {
                let [effective, shear] = invariants(fields.shown_stress(point, lane));
                take(target, [effective + fields.shown_pore_pressure(point, lane), shear]);
            }
            return;
        }
        let points = self.group.rule.count();
        let corners = targets.iter_mut().zip(self.extrapolation.iter().map(|weights| &weights[..points]));
        if !self.law.is_linear() {
            return corners
                .for_each(|(target, weights)| take(target, invariants(stress_at(self.law, fields, lane, weights))));
        }
        // With no strength to keep within, the points need be read only once.
        let mut stresses = [[0.0; 4]; MAX_POINTS];
        stresses[..points]
            .iter_mut()
            .enumerate()
            .for_each(|(point, stress)| *stress = fields.total_stress(point, lane));
        for (target, weights) in corners {
            let mut sums = [0.0; 4];
            for (stress, weight) in stresses.iter().zip(weights) {
                sums.iter_mut().zip(stress).for_each(|(sum, part)| *sum += weight * part);
            }
            take(target, invariants(sums));
        }
    }

    /// Carries values from a cell's sites to one of its nodes. The ground's shear stress is taken no farther than its
    /// points have it, since that might pass its strength. Nor is it given a tension that none of them has.
    pub fn at_node(&self, place: usize, values: &[Invariants]) -> Invariants {
        if self.is_structure {
            let ends = if place < self.count { [place; 2] } else { [place - self.count, (place + 1) % self.count] };
            return [0, 1].map(|which| 0.5 * (values[ends[0]][which] + values[ends[1]][which]));
        }
        let (mut sums, mut range, mut has_tension) = ([0.0; 2], Range::EMPTY, false);
        for (&[pressure, shear], weight) in values.iter().zip(self.extrapolation[place]) {
            sums = [sums[0] + weight * pressure, sums[1] + weight * shear];
            range.include(shear);
            has_tension |= pressure < 0.0;
        }
        [if has_tension { sums[0] } else { sums[0].max(0.0) }, range.clamp(sums[1])]
    }

    /// The place of a state variable that has one of these names, if the material has one.
    pub fn variable(&self, names: &[&str]) -> Option<usize> {
        self.law.state_names().iter().position(|name| names.contains(name))
    }
}

/// The sites of every cell.
pub(crate) struct SiteMap<'a> {
    pub groups: Vec<Sites<'a>>,
    /// For each cell, its group and its place in that.
    pub places: Vec<(usize, usize)>,
    /// For each material.
    pub is_structural: Vec<bool>,
}

impl<'a> SiteMap<'a> {
    pub fn new(model: &'a Model) -> SiteMap<'a> {
        let (is_structural, mut places) = (structural_materials(model), vec![(0, 0); model.mesh.cells.len()]);
        let mut groups = Vec::new();
        for group in model.groups() {
            group.cells.iter().enumerate().for_each(|(place, &cell)| places[cell] = (groups.len(), place));
            let is_structure = is_structural[group.material];
            groups.push(Sites::new(model, group, is_structure));
        }
        SiteMap { groups, places, is_structural }
    }

    pub fn of(&self, cell: usize) -> &Sites<'a> {
        &self.groups[self.places[cell].0]
    }

    pub fn is_structure(&self, cell: usize) -> bool {
        self.of(cell).is_structure
    }
}
