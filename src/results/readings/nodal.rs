//! A state as values at the points of a frame.
//!
//! A node on the border of two materials is two points, so that stress is never averaged across the border.

use std::collections::HashMap;

use super::sample::Range;
use crate::analysis::Analysis;
use crate::assembly::PointFields;
use crate::element::{MAX_NODES, MAX_POINTS};
use crate::material::{pressure, sqrt_j2};
use crate::mesh::Cell;
use crate::model::{Group, Model};
use crate::results::export::vtk::{Grid, PointArray};

/// A copy of what a frame shows, which the analysis can leave behind.
#[derive(Default)]
pub(crate) struct Snapshot {
    /// Displacement, velocity and acceleration.
    motion: [Vec<f64>; 3],
    pub fields: Vec<PointFields>,
}

impl Snapshot {
    /// Allocates only the first time.
    pub fn take(&mut self, analysis: &Analysis) {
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

pub(crate) struct NodalValues<'a> {
    model: &'a Model,
    /// For each point, its node and the number of cells that meet at it.
    points: Vec<(usize, f64)>,
    /// For each cell, its points, and its batch and lane.
    cells: Vec<(Cell, (usize, usize))>,
    groups: Vec<Group>,
    /// For each material, the array of each of its state variables.
    variables: Vec<Vec<usize>>,
    pub arrays: Vec<PointArray>,
}

impl<'a> NodalValues<'a> {
    pub fn new(analysis: &Analysis<'a>) -> NodalValues<'a> {
        let model = analysis.model;
        // A node is its own point for the first material that uses it.
        let mut owners = vec![None; model.mesh.nodes.len()];
        let mut points: Vec<(usize, f64)> = (0..owners.len()).map(|node| (node, 0.0)).collect();
        let (mut twins, mut cells) = (HashMap::new(), Vec::new());
        for (cell, (nodes, &material)) in model.mesh.cells.iter().zip(&model.cell_materials).enumerate() {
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
            cells.push((Cell::new(nodes.shape, |place| point_of(nodes[place])), analysis.system.solid.slot(cell)));
        }
        let mut arrays: Vec<PointArray> =
            ARRAYS.iter().map(|(name, components)| PointArray::zeros(name, *components, points.len())).collect();
        arrays[3].values = owners.iter().map(|owner| owner.unwrap_or(0) as f64).collect();
        let mut array_of = |name: &str| {
            let name =
                if ARRAYS.iter().any(|array| array.0 == name) { format!("state_{name}") } else { name.to_owned() };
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
        NodalValues { model, points, cells, groups: model.groups(), variables, arrays }
    }

    pub fn grid(&self) -> Grid {
        let mesh = &self.model.mesh;
        let positions: Vec<_> = self.points.iter().map(|point| mesh.nodes[point.0]).collect();
        let labels = [
            ("material", self.model.cell_materials.iter().map(|&material| material as i64).collect()),
            ("element", mesh.labels.iter().map(|&label| label as i64).collect()),
        ];
        Grid::new(&positions, &self.cells.iter().map(|cell| cell.0).collect::<Vec<_>>(), &labels)
    }

    /// Fills in `arrays`.
    pub fn evaluate(&mut self, snapshot: &Snapshot) {
        let arrays = &mut self.arrays;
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
            for (points, (batch, lane)) in cells.iter().map(|&cell| &self.cells[cell]) {
                let fields = &snapshot.fields[*batch];
                let shares: [f64; MAX_NODES] =
                    std::array::from_fn(|place| points.get(place).map_or(0.0, |&point| self.points[point].1.recip()));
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
                (0..4).for_each(|component| {
                    add(FIRST_AVERAGED, component, false, &|point| fields.stress(point, *lane)[component])
                });
                // A tensor's shear is half the engineering one.
                for (component, source, scale) in [(0, 0, 1.0), (1, 1, 1.0), (3, 2, 0.5)] {
                    add(FIRST_AVERAGED + 1, component, false, &|point| scale * fields.strain(point, *lane)[source]);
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
    }
}
