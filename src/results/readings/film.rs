//! A few dozen states of a run on its [`Sketch`], small enough to go in its report.

use std::borrow::Cow;

use serde_bytes::ByteBuf;

use super::sites::{InvariantLanes, Invariants, SiteMap};
use super::sketch::Sketch;
use crate::analysis::Analysis;
pub(crate) use crate::archive::pictures::Exposure;
use crate::archive::pictures::{self, CHANNELS};
use crate::element::MAX_POINTS;
use crate::model::{Model, Stage};
use crate::numeric::sorted_set;

/// It has as many exposures as make this many vertices in all, within the limits that follow.
const VERTICES_IN_ALL: usize = 80_000;
const FEWEST_EXPOSURES: usize = 40;
const MOST_EXPOSURES: usize = 64;

/// In a run with motion, at most one exposure in this many goes to static stages.
const STATIC_PORTION: usize = 5;

/// The first gap between exposures in time, over the mean gap. They widen evenly, since a shock comes early.
const FIRST_GAP: f64 = 0.15;

/// What is kept of each vertex.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Channel {
    DisplacementX,
    DisplacementY,
    Speed,
    Pressure,
    SqrtJ2,
}

pub(crate) struct Film {
    pub sketch: Sketch,
    /// The counts of steps after which an exposure is due, in order.
    plan: Vec<usize>,
    pub exposures: Vec<Exposure>,
    /// For each exposure, for each vertex: its channels, as multiples of that exposure's units.
    samples: Vec<[i16; CHANNELS]>,
    /// Room to work in, for each vertex.
    stresses: Vec<Invariants>,
    values: Vec<[f64; CHANNELS]>,
}

impl Film {
    pub fn new(model: &Model, sites: &SiteMap) -> Film {
        let sketch = Sketch::new(model, sites);
        let vertices = sketch.vertices.len();
        let plan = plan(&model.stages, (VERTICES_IN_ALL / vertices).clamp(FEWEST_EXPOSURES, MOST_EXPOSURES));
        // One more is for the state in which a run stops early.
        let room = plan.len() + 1;
        let (exposures, samples) = (Vec::with_capacity(room), Vec::with_capacity(room * vertices));
        Film {
            sketch,
            plan,
            exposures,
            samples,
            stresses: vec![[0.0; 2]; vertices],
            values: vec![[0.0; CHANNELS]; vertices],
        }
    }

    pub fn is_due(&self, analysis: &Analysis) -> bool {
        self.plan.binary_search(&analysis.statistics().steps).is_ok()
    }

    /// Takes the present state, unless it has it already.
    pub fn expose(&mut self, analysis: &Analysis, sites: &SiteMap) {
        let (step, instant) = (analysis.statistics().steps, analysis.instant);
        if self.exposures.last().is_some_and(|last| (last.stage, last.progress) == (instant.stage, instant.progress)) {
            return;
        }
        let Film { sketch, stresses, values, .. } = self;
        stresses.fill([0.0; 2]);
        sketch.add_stresses(stresses, |batch| {
            let (sites, mut buffer) = (sites.of_batch(batch), [InvariantLanes::default(); MAX_POINTS]);
            let values = &mut buffer[..sites.count];
            sites.read(analysis.system.solid.batch_fields(batch), values);
            sites.at_nodes(values)
        });
        let [moved, velocities] =
            [&analysis.motion.displacement, &analysis.motion.velocity].map(|nodal| nodal.as_chunks().0);
        for ((channels, vertex), &[pressure, shear]) in values.iter_mut().zip(&sketch.vertices).zip(&*stresses) {
            let ([x, y], [vx, vy]) = (moved[vertex.node], velocities[vertex.node]);
            *channels = [x, y, (vx * vx + vy * vy).sqrt(), pressure, shear];
        }
        let (ground, structure) = values.split_at(sketch.ground_vertices);
        let units = [ground, structure].map(|values| add_samples(values, &mut self.samples));
        self.exposures.push(Exposure {
            step,
            time: analysis.time(),
            stage: instant.stage,
            progress: instant.progress,
            units,
        });
    }

    /// In SI.
    pub fn value(&self, exposure: usize, vertex: usize, channel: Channel) -> f64 {
        let unit = self.exposures[exposure].units[usize::from(vertex >= self.sketch.ground_vertices)][channel as usize];
        unit * f64::from(self.samples[exposure * self.sketch.vertices.len() + vertex][channel as usize])
    }

    /// Every sample, little-endian.
    pub fn bytes(&self) -> Cow<'_, [u8]> {
        let samples = self.samples.as_flattened();
        if cfg!(target_endian = "little") {
            return Cow::Borrowed(bytemuck::cast_slice(samples));
        }
        samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
    }

    fn nodes(&self) -> Vec<usize> {
        self.sketch.vertices.iter().map(|vertex| vertex.node).collect()
    }

    pub fn save(&self) -> pictures::Film {
        pictures::Film {
            nodes: self.nodes(),
            exposures: self.exposures.clone(),
            samples: ByteBuf::from(self.bytes().into_owned()),
        }
    }

    /// Keeps the stored exposures that are nearest to those it would have taken, which differ if the run has been
    /// lengthened. No result depends on them, so if none that fit were stored it goes on without.
    pub fn restore(&mut self, stored: Option<pictures::Film>, analysis: &Analysis) {
        let length = 2 * CHANNELS * self.sketch.vertices.len();
        let fits = |stored: &pictures::Film| {
            stored.nodes == self.nodes() && stored.samples.len() == length * stored.exposures.len()
        };
        let Some(pictures::Film { exposures, samples, .. }) = stored.filter(fits) else { return };
        let passed = self.plan.iter().filter(|&&step| step <= analysis.statistics().steps);
        let nearest = |&step: &usize| (0..exposures.len()).min_by_key(|&index| exposures[index].step.abs_diff(step));
        for index in sorted_set(passed.filter_map(nearest)) {
            let vertices = samples[index * length..][..length].as_chunks::<2>().0.as_chunks::<CHANNELS>().0;
            self.samples.extend(vertices.iter().map(|pairs| pairs.map(i16::from_le_bytes)));
            self.exposures.push(exposures[index].clone());
        }
    }
}

/// Adds some `values` as multiples of the units that just hold them, and gives those.
fn add_samples(values: &[[f64; CHANNELS]], samples: &mut Vec<[i16; CHANNELS]>) -> [f64; CHANNELS] {
    let mut largest = [0.0; CHANNELS];
    for channels in values {
        for (most, value) in largest.iter_mut().zip(channels) {
            *most = if value.abs() > *most { value.abs() } else { *most };
        }
    }
    let units = largest.map(|most| (most / f64::from(i16::MAX)).max(f64::MIN_POSITIVE));
    let (scales, start) = (units.map(f64::recip), samples.len());
    samples.resize(start + values.len(), [0; CHANNELS]);
    for (sample, channels) in samples[start..].iter_mut().zip(values) {
        for channel in 0..CHANNELS {
            sample[channel] = (channels[channel] * scales[channel] + 0.5f64.copysign(channels[channel])) as i16;
        }
    }
    units
}

/// About `count` counts of steps, among them the first and the last, and that at which the motion starts.
fn plan(stages: &[Stage], count: usize) -> Vec<usize> {
    let steps_of = |is_dynamic: bool| -> usize {
        stages.iter().filter(|stage| stage.is_dynamic() == is_dynamic).map(|stage| stage.steps).sum()
    };
    // The count of all steps once `count` of one kind have been taken.
    let overall = |is_dynamic: bool, mut count: usize| {
        let mut steps = 0;
        for stage in stages {
            let is_counted = stage.is_dynamic() == is_dynamic;
            if is_counted && count <= stage.steps {
                return steps + count;
            }
            count -= if is_counted { stage.steps } else { 0 };
            steps += stage.steps;
        }
        steps
    };
    let (statics, dynamics) = (steps_of(false), steps_of(true));
    let static_count = statics.min(if dynamics == 0 { count } else { count / STATIC_PORTION });
    let dynamic_count = dynamics.min(count - static_count);
    let in_static = (1..=static_count).map(|index| overall(false, (index * statics).div_ceil(static_count)));
    let in_motion = (0..=dynamic_count).map(|index| {
        let share = index as f64 / dynamic_count.max(1) as f64;
        let taken = dynamics as f64 * share * (FIRST_GAP + (1.0 - FIRST_GAP) * share);
        overall(true, (taken.round() as usize).max(index))
    });
    sorted_set([0].into_iter().chain(in_static).chain(in_motion))
}
