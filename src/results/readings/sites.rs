//! The pressure and the shear stress all over the mesh, cheaply enough to be read at every step.
//!
//! The ground is read at its integration points. A structure is read at its corners, as a probe would be, since
//! bending puts its greatest stress on its faces.

use pulp::{Arch, Simd, WithSimd};

use super::stress::stress_at;
use crate::analysis::{Analysis, ground_cells};
use crate::assembly::PointFields;
use crate::element::{MAX_NODES, MAX_POINTS};
use crate::material::{Material, j2_vectors, pressure, sqrt_j2};
use crate::model::{Group, Model};
use crate::simd::{LANES, Lanes, Part, Vector};

/// The mean pressure and √J2.
pub(crate) type Invariants = [f64; 2];

/// The same in each element of a batch.
pub(crate) type InvariantLanes = [Lanes; 2];

/// Those at each node of the elements of a batch.
pub(crate) type NodeLanes = [InvariantLanes; MAX_NODES];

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
    arch: Arch,
}

impl<'a> Sites<'a> {
    fn new(model: &'a Model, group: Group, is_structure: bool) -> Sites<'a> {
        let (rule, mut extrapolation) = (group.rule, [[0.0; MAX_POINTS]; MAX_NODES]);
        for (weights, &natural) in extrapolation.iter_mut().zip(rule.shape.nodes()) {
            *weights = rule.extrapolation(natural);
        }
        let count = if is_structure { rule.shape.corners() } else { rule.count() };
        Sites {
            law: &*model.materials[group.material].law,
            group,
            is_structure,
            extrapolation,
            count,
            arch: Arch::new(),
        }
    }

    /// Fills in the `values` at each site of a batch.
    pub fn read(&self, fields: &PointFields, values: &mut [InvariantLanes]) {
        if !self.is_structure || self.law.is_linear() {
            return self.arch.dispatch(Read { sites: self, fields, values });
        }
        for ([pressures, shears], weights) in values.iter_mut().zip(&self.extrapolation) {
            for lane in 0..LANES {
                let stress = stress_at(self.law, fields, lane, &weights[..self.group.rule.count()]);
                (pressures.0[lane], shears.0[lane]) = (pressure(stress), sqrt_j2(stress));
            }
        }
    }

    /// Carries the `values` at a batch's sites to its nodes. The ground's shear stress is taken no farther than its
    /// points have it, since that might pass its strength. Nor is it given a tension that none of them has.
    pub fn at_nodes(&self, values: &[InvariantLanes]) -> NodeLanes {
        self.arch.dispatch(AtNodes { sites: self, values })
    }

    /// The place of a state variable that has one of these names, if the material has one.
    pub fn variable(&self, names: &[&str]) -> Option<usize> {
        self.law.state_names().iter().position(|name| names.contains(name))
    }
}

#[inline(always)]
fn invariants<S: Simd>(stress: [Vector<S>; 4]) -> [Vector<S>; 2] {
    [(stress[0] + stress[1] + stress[2]) * (-1.0 / 3.0), j2_vectors(stress).sqrt()]
}

/// Reads the ground, or a structure that has no strength to keep within.
struct Read<'a> {
    sites: &'a Sites<'a>,
    fields: &'a PointFields,
    values: &'a mut [InvariantLanes],
}

impl WithSimd for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Read { sites, fields, values } = self;
        for part in Part::all(simd) {
            for (site, target) in values.iter_mut().enumerate() {
                if !sites.is_structure {
                    part.store_array(target, invariants(fields.total_stress_vectors(part, site)));
                    continue;
                }
                let mut sums = [part.splat(0.0); 4];
                for (point, &weight) in sites.extrapolation[site][..sites.group.rule.count()].iter().enumerate() {
                    let stress = fields.total_stress_vectors(part, point);
                    for component in 0..4 {
                        sums[component] = stress[component].mul_add(part.splat(weight), sums[component]);
                    }
                }
                part.store_array(target, invariants(sums));
            }
        }
    }
}

struct AtNodes<'a> {
    sites: &'a Sites<'a>,
    values: &'a [InvariantLanes],
}

impl WithSimd for AtNodes<'_> {
    type Output = NodeLanes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> NodeLanes {
        let (AtNodes { sites, values }, mut nodes) = (self, NodeLanes::default());
        for part in Part::all(simd) {
            let zero = part.splat(0.0);
            let [mut least_pressure, mut least_shear] = part.load_array(&values[0]);
            let mut most_shear = least_shear;
            for site in values {
                let [pressure, shear] = part.load_array(site);
                (least_pressure, least_shear) = (least_pressure.min(pressure), least_shear.min(shear));
                most_shear = most_shear.max(shear);
            }
            for (place, node) in nodes[..sites.group.rule.shape.node_count()].iter_mut().enumerate() {
                if sites.is_structure {
                    let corners = sites.count;
                    let ends = if place < corners { [place; 2] } else { [place - corners, (place + 1) % corners] };
                    let ([a, b], [c, d]) = (part.load_array(&values[ends[0]]), part.load_array(&values[ends[1]]));
                    part.store_array(node, [(a + c) * 0.5, (b + d) * 0.5]);
                    continue;
                }
                let [mut pressure, mut shear] = [zero; 2];
                for (site, &weight) in values.iter().zip(&sites.extrapolation[place]) {
                    pressure = part.load(&site[0]).mul_add(part.splat(weight), pressure);
                    shear = part.load(&site[1]).mul_add(part.splat(weight), shear);
                }
                let pressure = least_pressure.less_than(zero).select(pressure, pressure.max(zero));
                part.store_array(node, [pressure, shear.max(least_shear).min(most_shear)]);
            }
        }
        nodes
    }
}

/// The sites of every cell.
pub(crate) struct SiteMap<'a> {
    groups: Vec<Sites<'a>>,
    /// For each batch of the analysis, its group.
    batch_groups: Vec<usize>,
    /// For each cell, its batch and its lane.
    pub slots: Vec<(usize, usize)>,
    /// For each material.
    pub is_structural: Vec<bool>,
}

impl<'a> SiteMap<'a> {
    pub fn new(analysis: &Analysis<'a>) -> SiteMap<'a> {
        let (model, solid) = (analysis.model, &analysis.system.solid);
        let slots: Vec<_> = (0..model.mesh.cells.len()).map(|cell| solid.slot(cell)).collect();
        let (is_structural, mut batch_groups) = (structural_materials(model), vec![0; solid.fields().count()]);
        let mut groups = Vec::new();
        for group in model.groups() {
            group.cells.iter().for_each(|&cell| batch_groups[slots[cell].0] = groups.len());
            let is_structure = is_structural[group.material];
            groups.push(Sites::new(model, group, is_structure));
        }
        SiteMap { groups, batch_groups, slots, is_structural }
    }

    pub fn batches(&self) -> impl Iterator<Item = &Sites<'a>> {
        self.batch_groups.iter().map(|&group| &self.groups[group])
    }

    pub fn of_batch(&self, batch: usize) -> &Sites<'a> {
        &self.groups[self.batch_groups[batch]]
    }

    pub fn of(&self, cell: usize) -> &Sites<'a> {
        self.of_batch(self.slots[cell].0)
    }

    pub fn is_structure(&self, cell: usize) -> bool {
        self.of(cell).is_structure
    }
}
