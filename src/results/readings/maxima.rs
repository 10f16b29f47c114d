//! The greatest values that each point of the mesh has had, and which cells have yielded.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use serde_bytes::ByteBuf;

use super::fields::{Fields, PointArray, Recovery};
use super::sites::{InvariantLanes, Invariants, NodeLanes, SiteMap, Sites};
use crate::analysis::Analysis;
use crate::archive::{Numbers, pictures};
use crate::assembly::PointFields;
use crate::element::{MAX_NODES, MAX_POINTS};
use crate::linalg::vector::for_each_chunk;
use crate::model::Model;
use crate::simd::{LANES, Lanes, Part};

/// Fewer batches than this are not worth another thread.
const FEWEST_SHARED_BATCHES: usize = 64;

/// A cap that starts from nothing yields under the round-off far ahead of a wave. So a stress counts only if it is this
/// much of the shear modulus.
const LEAST_YIELD_STRAIN: f64 = 1e-6;

const NOT_YET: InvariantLanes = [Lanes([f64::NEG_INFINITY; LANES]), Lanes([0.0; LANES])];

/// Those of one batch.
struct BatchMaxima {
    /// At each site.
    stresses: Vec<InvariantLanes>,
    /// 1 in each lane that has.
    has_yielded: Lanes,
    /// The state variable that says so, if the material has one, and the least stress that counts.
    flag: Option<(usize, f64)>,
}

impl BatchMaxima {
    fn new(model: &Model, sites: &Sites) -> BatchMaxima {
        let least_stress = LEAST_YIELD_STRAIN * model.materials[sites.group.material].law.elasticity().shear();
        let flag = sites.variable(&["yielding"]).map(|variable| (variable, least_stress));
        BatchMaxima { stresses: vec![NOT_YET; sites.count], has_yielded: Lanes::default(), flag }
    }
}

/// Raises a batch's maxima to its present `values`.
struct Raise<'a> {
    maxima: &'a mut BatchMaxima,
    values: &'a [InvariantLanes],
    fields: &'a PointFields,
    points: usize,
}

impl WithSimd for Raise<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Raise { maxima, values, fields, points } = self;
        for part in Part::all(simd) {
            for (most, value) in maxima.stresses.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
                let (known, value) = (part.load(most), part.load(value));
                part.store(most, known.less_than(value).select(value, known));
            }
            let (zero, mut has_yielded) = (part.splat(0.0), part.load(&maxima.has_yielded));
            let Some((flag, least_stress)) = maxima.flag else { continue };
            if !has_yielded.less_than(part.splat(1.0)).any() {
                continue;
            }
            for point in 0..points {
                let [xx, yy, zz, xy] = fields.stress_vectors(part, point);
                let counts = part.splat(least_stress).less_than(xx.abs().max(yy.abs()).max(zz.abs()).max(xy.abs()));
                let yields = zero.less_than(fields.variable_vector(part, point, flag).abs());
                has_yielded = has_yielded.max((counts & yields).to_number());
            }
            part.store(&mut maxima.has_yielded, has_yielded);
        }
    }
}

pub(crate) struct Maxima {
    /// For each node, the squares of its displacement, its velocity and its acceleration.
    motion: Vec<[f64; 3]>,
    batches: Vec<BatchMaxima>,
    /// The time from which they count, if the run was resumed from a checkpoint that did not have them.
    pub since: Option<f64>,
}

impl Maxima {
    pub fn new(analysis: &Analysis, sites: &SiteMap) -> Maxima {
        Maxima {
            motion: vec![[0.0; 3]; analysis.model.mesh.nodes.len()],
            batches: sites.batches().map(|sites| BatchMaxima::new(analysis.model, sites)).collect(),
            since: None,
        }
    }

    /// Takes in the present state. It must be given that after every step.
    pub fn include(&mut self, analysis: &Analysis, sites: &SiteMap) {
        let (motion, model, arch) = (&analysis.motion, analysis.model, Arch::new());
        for_each_chunk(&mut self.motion, |start, chunk| {
            let vectors = [&motion.displacement, &motion.velocity, &motion.acceleration];
            for (which, vector) in vectors.into_iter().enumerate() {
                for (squares, [x, y]) in chunk.iter_mut().zip(&vector.as_chunks().0[start..]) {
                    let (square, most) = (x * x + y * y, squares[which]);
                    squares[which] = if square > most { square } else { most };
                }
            }
        });
        let (solid, each) = (&analysis.system.solid, self.batches.par_iter_mut().enumerate());
        each.with_min_len(FEWEST_SHARED_BATCHES).filter(|(batch, _)| !solid.has_slept(*batch)).for_each(
            |(batch, maxima)| {
                let (fields, sites) = (solid.batch_fields(batch), sites.of_batch(batch));
                // What has just been placed has no past.
                if analysis.steps_done <= 1
                    && model.construction.tenure(sites.group.cells[0]).changes_in(analysis.instant.stage)
                {
                    maxima.stresses.fill(NOT_YET);
                    maxima.has_yielded = Lanes::default();
                }
                let values = &mut [InvariantLanes::default(); MAX_POINTS][..sites.count];
                sites.read(fields, values);
                arch.dispatch(Raise { maxima, values, fields, points: sites.group.rule.count() });
            },
        );
    }

    /// The greatest lengths of a node's displacement, velocity and acceleration.
    pub fn of_node(&self, node: usize) -> [f64; 3] {
        self.motion[node].map(f64::sqrt)
    }

    /// The greatest stresses at the nodes of a batch.
    pub fn of_batch(&self, sites: &SiteMap, batch: usize) -> NodeLanes {
        sites.of_batch(batch).at_nodes(&self.batches[batch].stresses)
    }

    /// Those at each node of a cell, by its place.
    pub fn of_cell(&self, sites: &SiteMap, cell: usize) -> [Invariants; MAX_NODES] {
        let (batch, lane) = sites.slots[cell];
        self.of_batch(sites, batch).each_ref().map(|[pressure, shear]| [pressure.0[lane], shear.0[lane]])
    }

    pub fn has_yielded(&self, sites: &SiteMap, cell: usize) -> bool {
        let (batch, lane) = sites.slots[cell];
        self.batches[batch].has_yielded.0[lane] != 0.0
    }

    /// At the points of a frame of the present stage.
    pub fn at_points(&self, analysis: &Analysis, sites: &SiteMap) -> PointMaxima {
        let Recovery { cells, fields: Fields { positions, cells: grid, .. }, .. } = Recovery::of(analysis);
        let mut arrays = Array::ALL.map(|(_, name)| PointArray::zeros(name, 1, positions.len()));
        let (mut counts, mut is_structure) = (vec![0.0; positions.len()], vec![false; positions.len()]);
        for (&cell, points) in cells.iter().zip(&grid) {
            let nodes = analysis.model.mesh.cells[cell].iter().zip(self.of_cell(sites, cell));
            for (&point, (&node, stresses)) in points.iter().zip(nodes) {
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
        let (cells, mut stresses) = (0..sites.slots.len(), Vec::new());
        for &(batch, lane) in &sites.slots {
            stresses.extend(self.batches[batch].stresses.as_flattened().iter().map(|lanes| lanes.0[lane]));
        }
        pictures::Maxima {
            motion: Numbers::of(self.motion.as_flattened()),
            stresses: Numbers(stresses),
            has_yielded: ByteBuf::from(cells.map(|cell| u8::from(self.has_yielded(sites, cell))).collect::<Vec<_>>()),
            structural_materials: sites.is_structural.clone(),
            since: self.since,
        }
    }

    /// No result depends on them, so if none that fit were stored they start afresh.
    pub fn restore(&mut self, stored: Option<pictures::Maxima>, analysis: &Analysis, sites: &SiteMap) {
        let site_count: usize = sites.slots.iter().map(|slot| sites.of_batch(slot.0).count).sum();
        let lengths = [3 * self.motion.len(), 2 * site_count, sites.slots.len()];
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
        let mut stresses = stored.stresses.0.iter();
        for (&(batch, lane), &has_yielded) in sites.slots.iter().zip(stored.has_yielded.iter()) {
            let own = &mut self.batches[batch];
            own.stresses
                .as_flattened_mut()
                .iter_mut()
                .zip(&mut stresses)
                .for_each(|(lanes, &most)| lanes.0[lane] = most);
            own.has_yielded.0[lane] = f64::from(has_yielded.min(1));
        }
    }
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
