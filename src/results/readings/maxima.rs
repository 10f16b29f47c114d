//! The greatest values that each point of the mesh has had, and which cells have yielded.

use rayon::prelude::*;
use serde_bytes::ByteBuf;

use super::fields::{Fields, PointArray, Recovery};
use super::sites::{Invariants, SiteMap};
use crate::analysis::Analysis;
use crate::archive::{Numbers, pictures};
use crate::element::dot;
use crate::numeric::signed_peak;

/// Fewer cells or nodes than this are not worth another thread.
const FEWEST_SHARED: usize = 4096;

/// A cap that starts from nothing yields under the round-off far ahead of a wave. So a stress counts only if it is this
/// much of the shear modulus.
const LEAST_YIELD_STRAIN: f64 = 1e-6;

const NOT_YET: Invariants = [f64::NEG_INFINITY, 0.0];

pub(crate) struct Maxima {
    /// For each node, the squares of its displacement, its velocity and its acceleration.
    motion: Vec<[f64; 3]>,
    /// For each group, at each site of each cell.
    stresses: Vec<Vec<Invariants>>,
    /// For each group, for each cell.
    has_yielded: Vec<Vec<bool>>,
    /// The time from which they count, if the run was resumed from a checkpoint that did not have them.
    pub since: Option<f64>,
}

impl Maxima {
    pub fn new(analysis: &Analysis, sites: &SiteMap) -> Maxima {
        let groups = sites.groups.iter();
        Maxima {
            motion: vec![[0.0; 3]; analysis.model.mesh.nodes.len()],
            stresses: groups.clone().map(|sites| vec![NOT_YET; sites.count * sites.group.cells.len()]).collect(),
            has_yielded: groups.map(|sites| vec![false; sites.group.cells.len()]).collect(),
            since: None,
        }
    }

    pub fn include(&mut self, analysis: &Analysis, sites: &SiteMap) {
        let (motion, solid) = (&analysis.motion, &analysis.system.solid);
        let vectors = [&motion.displacement, &motion.velocity, &motion.acceleration].map(|nodal| nodal.as_chunks().0);
        self.motion.par_iter_mut().enumerate().with_min_len(FEWEST_SHARED).for_each(|(node, squares)| {
            squares.iter_mut().zip(vectors).for_each(|(most, vector)| raise(most, dot(vector[node], vector[node])));
        });
        for ((sites, stresses), has_yielded) in sites.groups.iter().zip(&mut self.stresses).zip(&mut self.has_yielded) {
            let (cells, points) = (&sites.group.cells, sites.group.rule.count());
            // What has just been placed has no past.
            if analysis.steps_done <= 1
                && analysis.model.construction.tenure(cells[0]).changes_in(analysis.instant.stage)
            {
                stresses.fill(NOT_YET);
                has_yielded.fill(false);
            }
            let flag = sites.variable(&["yielding"]);
            let least_stress =
                LEAST_YIELD_STRAIN * analysis.model.materials[sites.group.material].law.elasticity().shear();
            let each = stresses.par_chunks_mut(sites.count).zip(has_yielded).zip(cells).with_min_len(FEWEST_SHARED);
            each.for_each(|((stresses, has_yielded), &cell)| {
                sites.read(solid, cell, stresses, |most, values| {
                    most.iter_mut().zip(values).for_each(|(most, value)| raise(most, value))
                });
                if let (false, Some(flag)) = (*has_yielded, flag) {
                    let (fields, lane) = solid.fields_of(cell);
                    *has_yielded = (0..points).any(|point| {
                        fields.variable(point, lane, flag) != 0.0
                            && signed_peak(fields.stress(point, lane)).abs() > least_stress
                    });
                }
            });
        }
    }

    /// The greatest lengths of a node's displacement, velocity and acceleration.
    pub fn of_node(&self, node: usize) -> [f64; 3] {
        self.motion[node].map(f64::sqrt)
    }

    /// At each of its sites.
    pub fn of_cell(&self, sites: &SiteMap, cell: usize) -> &[Invariants] {
        let ((group, place), count) = (sites.places[cell], sites.of(cell).count);
        &self.stresses[group][place * count..][..count]
    }

    pub fn has_yielded(&self, sites: &SiteMap, cell: usize) -> bool {
        let (group, place) = sites.places[cell];
        self.has_yielded[group][place]
    }

    /// At the points of a frame of the present stage.
    pub fn at_points(&self, analysis: &Analysis, sites: &SiteMap) -> PointMaxima {
        let Recovery { cells, fields: Fields { positions, cells: grid, .. }, .. } = Recovery::of(analysis);
        let mut arrays = Array::ALL.map(|(_, name)| PointArray::zeros(name, 1, positions.len()));
        let (mut counts, mut is_structure) = (vec![0.0; positions.len()], vec![false; positions.len()]);
        for (&cell, points) in cells.iter().zip(&grid) {
            for (place, (&point, &node)) in points.iter().zip(analysis.model.mesh.cells[cell].iter()).enumerate() {
                let stresses = sites.of(cell).at_node(place, self.of_cell(sites, cell));
                counts[point] += 1.0;
                is_structure[point] = sites.is_structure(cell);
                for (array, value) in arrays.iter_mut().zip(self.of_node(node).into_iter().chain(stresses)) {
                    array.values[point] += (value - array.values[point]) / counts[point];
                }
            }
        }
        PointMaxima { fields: Fields { positions, cells: grid, arrays: arrays.into() }, cells, is_structure }
    }

    pub fn save(&self, sites: &SiteMap) -> pictures::Maxima {
        let cells = 0..sites.places.len();
        pictures::Maxima {
            motion: Numbers::of(self.motion.as_flattened()),
            stresses: Numbers(
                cells.clone().flat_map(|cell| self.of_cell(sites, cell).as_flattened()).copied().collect(),
            ),
            has_yielded: ByteBuf::from(cells.map(|cell| u8::from(self.has_yielded(sites, cell))).collect::<Vec<_>>()),
            structural_materials: sites.is_structural.clone(),
            since: self.since,
        }
    }

    /// No result depends on them, so if none that fit were stored they start afresh.
    pub fn restore(&mut self, stored: Option<pictures::Maxima>, analysis: &Analysis, sites: &SiteMap) {
        let lengths =
            [3 * self.motion.len(), 2 * self.stresses.iter().map(Vec::len).sum::<usize>(), sites.places.len()];
        let fits = |stored: &pictures::Maxima| {
            stored.structural_materials == sites.is_structural
                && [stored.motion.0.len(), stored.stresses.0.len(), stored.has_yielded.len()] == lengths
        };
        let Some(stored) = stored.filter(fits) else {
            self.since = Some(analysis.time());
            return self.include(analysis, sites);
        };
        self.since = stored.since;
        self.motion.as_flattened_mut().copy_from_slice(&stored.motion.0);
        let mut rest = stored.stresses.0.as_chunks().0;
        for (&(group, place), &has_yielded) in sites.places.iter().zip(stored.has_yielded.iter()) {
            let count = sites.groups[group].count;
            self.stresses[group][place * count..][..count].copy_from_slice(&rest[..count]);
            self.has_yielded[group][place] = has_yielded != 0;
            rest = &rest[count..];
        }
    }
}

#[inline]
fn raise(most: &mut f64, value: f64) {
    *most = if value > *most { value } else { *most };
}

/// The arrays of [`PointMaxima`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Array {
    Displacement,
    Velocity,
    Acceleration,
    Pressure,
    SqrtJ2,
}

impl Array {
    const ALL: [(Array, &str); 5] = [
        (Array::Displacement, "peak_displacement"),
        (Array::Velocity, "peak_velocity"),
        (Array::Acceleration, "peak_acceleration"),
        (Array::Pressure, "peak_pressure"),
        (Array::SqrtJ2, "peak_sqrt_j2"),
    ];
}

pub(crate) struct PointMaxima {
    pub fields: Fields,
    /// The model's cell for each cell of the fields.
    pub cells: Vec<usize>,
    /// For each point.
    is_structure: Vec<bool>,
}

impl PointMaxima {
    /// The greatest value in the structures or else in the ground, and where it is.
    pub fn greatest(&self, array: Array, in_structure: bool) -> Option<(f64, [f64; 2])> {
        let values = &self.fields.arrays[array as usize].values;
        let points =
            self.fields.elements().flatten().copied().filter(|&point| self.is_structure[point] == in_structure);
        let point = points.max_by(|&a, &b| values[a].total_cmp(&values[b]))?;
        Some((values[point], self.fields.positions[point]))
    }
}
