//! A state as values at the points of a frame.
//!
//! A node on the border of two materials is two points, so that stress is never averaged across the border.

use std::collections::HashMap;
use std::sync::Arc;

use super::sample::Range;
use super::stress::{pore_pressure_at, stress_at, turned_strain};
use crate::analysis::Analysis;
use crate::assembly::PointFields;
use crate::element::{MAX_NODES, MAX_POINTS, Point};
use crate::material::{Material, pressure, sqrt_j2};
use crate::mesh::Cell;
use crate::model::{Group, Model};

/// Values at every point of a grid.
#[derive(Clone, Debug)]
pub(crate) struct PointArray {
    pub name: String,
    /// 1, 3 for a vector, or 6 for a symmetric tensor.
    pub components: usize,
    pub values: Vec<f64>,
}

impl PointArray {
    pub fn zeros(name: &str, components: usize, points: usize) -> PointArray {
        PointArray { name: name.to_owned(), components, values: vec![0.0; components * points] }
    }

    /// Fills a vector array from a nodal vector, given each point's node.
    pub fn set_vectors(&mut self, nodes: impl Iterator<Item = usize>, nodal: &[f64]) {
        self.values
            .chunks_exact_mut(3)
            .zip(nodes)
            .for_each(|(vector, node)| vector[..2].copy_from_slice(&nodal[2 * node..][..2]));
    }
}

/// A state at the points of the mesh, as a frame shows it.
///
/// The points are the nodes, and then a copy for each further material that meets at a node.
#[derive(Clone, Debug)]
pub struct Fields {
    pub(crate) positions: Vec<Point>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) arrays: Vec<PointArray>,
}

impl Fields {
    pub(crate) fn of(analysis: &Analysis) -> Fields {
        let (mut recovery, mut snapshot) = (Recovery::of(analysis), Snapshot::default());
        snapshot.take(analysis);
        recovery.evaluate(&snapshot);
        recovery.fields
    }

    /// The x and y of each point, before it moved.
    pub fn positions(&self) -> &[[f64; 2]] {
        &self.positions
    }

    /// The points of each element: its corners, anticlockwise, and then the middles of its sides.
    pub fn elements(&self) -> impl Iterator<Item = &[usize]> {
        self.cells.iter().map(|cell| &cell[..])
    }

    /// The names of the fields, which are those of a frame's arrays.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.arrays.iter().map(|array| array.name.as_str())
    }

    /// A field in SI, point by point. Each point has one number, three for a vector, or six for a tensor: xx, yy,
    /// zz, xy, yz and xz.
    pub fn values(&self, name: &str) -> Option<&[f64]> {
        self.arrays.iter().find(|array| array.name == name).map(|array| &array.values[..])
    }
}

/// A copy of what a frame shows, which the analysis can leave behind.
#[derive(Default)]
pub(crate) struct Snapshot {
    /// Displacement, velocity and acceleration.
    motion: [Vec<f64>; 3],
    fields: Vec<PointFields>,
    pub stage: usize,
}

impl Snapshot {
    /// Allocates only the first time.
    pub fn take(&mut self, analysis: &Analysis) {
        self.stage = analysis.instant.stage;
        let motion = &analysis.motion;
        self.motion
            .iter_mut()
            .zip([&motion.displacement, &motion.velocity, &motion.acceleration])
            .for_each(|(copy, own)| copy.clone_from(own));
        self.fields.resize_with(analysis.system.solid.fields().count(), PointFields::default);
        self.fields.iter_mut().zip(analysis.system.solid.fields()).for_each(|(copy, own)| copy.copy_from(own));
    }
}

/// The arrays that every frame has, with their numbers of components. The materials' state variables follow.
const ARRAYS: [(&str, usize); 9] = [
    ("displacement", 3),
    ("velocity", 3),
    ("acceleration", 3),
    ("material", 1),
    ("pressure", 1),
    ("sqrt_j2", 1),
    ("stress", 6),
    ("strain", 6),
    ("strain_rate", 1),
];

/// The first of those that is averaged from the elements round a point.
const FIRST_AVERAGED: usize = 6;

/// Those that come last, if any material has a pore fluid.
const PORE_ARRAYS: [&str; 2] = ["pore_pressure", "effective_pressure"];

/// Carries values from the integration points to the points of the [`Fields`].
pub(crate) struct Recovery {
    /// For each point, its node and the number of cells that meet at it.
    points: Vec<(usize, f64)>,
    /// For each cell of the model, its batch and lane.
    slots: Vec<(usize, usize)>,
    /// The model's cell for each cell of the fields, which has only those of one stage.
    pub cells: Vec<usize>,
    /// Of the cells of the fields.
    groups: Vec<Group>,
    /// For each material.
    laws: Vec<Arc<dyn Material>>,
    /// For each material, the array of each of its state variables.
    variables: Vec<Vec<usize>>,
    has_pores: bool,
    pub fields: Fields,
}

impl Recovery {
    pub fn of(analysis: &Analysis) -> Recovery {
        let slots = (0..analysis.model.mesh.cells.len()).map(|cell| analysis.system.solid.slot(cell)).collect();
        Recovery::new(analysis.model, analysis.instant.stage, slots)
    }

    /// The same for the cells of another stage.
    pub fn in_stage(self, model: &Model, stage: usize) -> Recovery {
        Recovery::new(model, stage, self.slots)
    }

    fn new(model: &Model, stage: usize, slots: Vec<(usize, usize)>) -> Recovery {
        let present: Vec<usize> = model.cells_in(stage).collect();
        let mut groups = model.groups();
        for group in &mut groups {
            group.cells = group.cells.iter().filter_map(|cell| present.binary_search(cell).ok()).collect();
        }
        // A node is its own point for the first material that uses it.
        let mut owners = vec![None; model.mesh.nodes.len()];
        let mut points: Vec<(usize, f64)> = (0..owners.len()).map(|node| (node, 0.0)).collect();
        let (mut twins, mut cells) = (HashMap::new(), Vec::new());
        for (nodes, material) in present.iter().map(|&cell| (&model.mesh.cells[cell], model.cell_materials[cell])) {
            let mut point_of = |node: usize| {
                let mut point = node;
                if *owners[node].get_or_insert(material) != material {
                    point = *twins.entry((node, material)).or_insert_with(|| {
                        points.push((node, 0.0));
                        owners.push(Some(material));
                        points.len() - 1
                    });
                }
                points[point].1 += 1.0;
                point
            };
            cells.push(Cell::new(nodes.shape, |place| point_of(nodes[place])));
        }
        let mut arrays: Vec<PointArray> =
            ARRAYS.iter().map(|(name, components)| PointArray::zeros(name, *components, points.len())).collect();
        arrays[3].values = owners.iter().map(|owner| owner.unwrap_or(0) as f64).collect();
        let has_pores = model.materials.iter().any(|material| material.pore_fluid.is_some());
        let mut array_of = |name: &str| {
            let is_taken = ARRAYS.iter().any(|array| array.0 == name) || (has_pores && PORE_ARRAYS.contains(&name));
            let name = if is_taken { format!("state_{name}") } else { name.to_owned() };
            arrays.iter().position(|array| array.name == name).unwrap_or_else(|| {
                arrays.push(PointArray::zeros(&name, 1, points.len()));
                arrays.len() - 1
            })
        };
        let variables = model
            .materials
            .iter()
            .map(|material| material.law.state_names().iter().map(|name| array_of(name)).collect())
            .collect();
        arrays.extend(PORE_ARRAYS.iter().filter(|_| has_pores).map(|name| PointArray::zeros(name, 1, points.len())));
        let positions = points.iter().map(|point| model.mesh.nodes[point.0]).collect();
        let laws = model.materials.iter().map(|material| Arc::clone(&material.law)).collect();
        Recovery {
            points,
            slots,
            cells: present,
            groups,
            laws,
            variables,
            has_pores,
            fields: Fields { positions, cells, arrays },
        }
    }

    /// Fills in `fields`.
    pub fn evaluate(&mut self, snapshot: &Snapshot) {
        let arrays = &mut self.fields.arrays;
        for (array, nodal) in arrays.iter_mut().zip(&snapshot.motion) {
            array.set_vectors(self.points.iter().map(|point| point.0), nodal);
        }
        arrays[FIRST_AVERAGED..].iter_mut().for_each(|array| array.values.fill(0.0));
        let extrapolations = self.groups.iter().map(|group| {
            let mut weights = [[0.0; MAX_POINTS]; MAX_NODES];
            let nodes = weights.iter_mut().zip(group.rule.shape.nodes());
            nodes.for_each(|(weights, &natural)| *weights = group.rule.extrapolation(natural));
            (group, weights)
        });
        for (&Group { material, rule, ref cells }, weights) in extrapolations {
            for (points, (batch, lane)) in
                cells.iter().map(|&cell| (&self.fields.cells[cell], &self.slots[self.cells[cell]]))
            {
                let fields = &snapshot.fields[*batch];
                let shares: [f64; MAX_NODES] =
                    std::array::from_fn(|place| points.get(place).map_or(0.0, |&point| self.points[point].1.recip()));
                let stresses = arrays[FIRST_AVERAGED].values.as_chunks_mut::<6>().0;
                for ((&point, share), weights) in points.iter().zip(shares).zip(&weights) {
                    let stress = stress_at(&*self.laws[material], fields, *lane, &weights[..rule.count()]);
                    stresses[point].iter_mut().zip(stress).for_each(|(sum, stress)| *sum += share * stress);
                }
                if self.has_pores
                    && let [.., pores, _] = &mut arrays[..]
                {
                    for ((&point, share), weights) in points.iter().zip(shares).zip(&weights) {
                        pores.values[point] += share * pore_pressure_at(fields, *lane, &weights[..rule.count()]);
                    }
                }
                // Adds one component, given at each integration point, to the points of the cell.
                let mut add = |array: usize, component: usize, is_bounded: bool, at: &dyn Fn(usize) -> f64| {
                    let (mut sums, mut range) = ([0.0; MAX_NODES], Range::EMPTY);
                    for point in 0..rule.count() {
                        let value = at(point);
                        range.include(value);
                        sums.iter_mut().zip(&weights).for_each(|(sum, weights)| *sum += weights[point] * value);
                    }
                    let PointArray { components, values, .. } = &mut arrays[array];
                    for ((point, share), sum) in points.iter().zip(shares).zip(sums) {
                        values[point * *components + component] +=
                            share * if is_bounded { range.clamp(sum) } else { sum };
                    }
                };
                // A tensor's shear is half the engineering one.
                let strain = |point: usize| turned_strain(fields.strain(point, *lane), fields.turn(point, *lane));
                for (component, source, scale) in [(0, 0, 1.0), (1, 1, 1.0), (3, 2, 0.5)] {
                    add(FIRST_AVERAGED + 1, component, false, &|point| scale * strain(point)[source]);
                }
                add(FIRST_AVERAGED + 2, 0, true, &|point| fields.rate(point, *lane));
                for (index, &array) in self.variables[material].iter().enumerate() {
                    add(array, 0, true, &|point| fields.variable(point, *lane, index));
                }
            }
        }
        let [.., pressures, shears, stresses] = &mut arrays[..=FIRST_AVERAGED] else { return };
        for (point, &[xx, yy, zz, xy, _, _]) in stresses.values.as_chunks().0.iter().enumerate() {
            (pressures.values[point], shears.values[point]) = (pressure([xx, yy, zz, xy]), sqrt_j2([xx, yy, zz, xy]));
        }
        if self.has_pores
            && let [_, _, _, _, totals, .., pores, effective] = &mut arrays[..]
        {
            let differences = totals.values.iter().zip(&pores.values).map(|(total, pore)| total - pore);
            effective.values.iter_mut().zip(differences).for_each(|(value, difference)| *value = difference);
        }
    }
}
