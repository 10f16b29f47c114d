//! The energy that the trapezoidal rule creates where a soil opens or dilates, and the dashpots that take it back.
//!
//! A point that opens within a step pushes for half of that step, however soon it let go. So it gives out more than it
//! had stored, and soil that rattles would gain energy without bound. So does one that starts to dilate, and a pore
//! fluid as it nears a vacuum. Each point keeps account of that surplus, and has a dashpot until it is spent.

use pulp::{Arch, Simd};

use super::Trial;
use super::batch::Batch;
use super::commit::work;
use super::kernels::{Kernel, elastic_stress, gather, strain, zeros};
use super::pores::{COMPRESSION, PRESSURE};
use crate::material::{ATMOSPHERE, Elasticity, MAX_STATE_VARIABLES, Material, OPENING, read_point};
use crate::model::ModelMaterial;
use crate::simd::{Lanes, Part, Vector};

/// No step gains more than damping on the whole strain takes, if its coefficient of K is this share of the step.
const SAFE_DAMPING: f64 = 0.125;

/// A dashpot's coefficient of K is at most this share of the step, so that the elastic matrix still serves.
const STRONGEST: f64 = 2.0 * SAFE_DAMPING;

/// A pore fluid is as good as linear over a step in which it loses less than this share of its absolute pressure.
const GENTLE_FALL: f64 = 0.1;

/// Less than this share of a point's elastic energy is rounding.
const ROUNDING: f64 = 1e-9;

/// The places of a point's values, after its dashpot's xx, yy and xy: the surplus in J/m³, and the coefficient of K
/// for the coming step.
const ENERGY: usize = 3;
const TIME: usize = 4;

/// For the elements of one batch.
pub(super) struct Surplus {
    pub points: Vec<[Lanes; 5]>,
    /// Whether the law can create any.
    can_open: bool,
}

impl Surplus {
    /// `None` if the material can neither open nor cavitate.
    pub fn new(material: &ModelMaterial, points: usize) -> Option<Box<Surplus>> {
        let can_open = material.law.state_names().iter().any(|name| name.starts_with(OPENING));
        let is_needed = can_open || material.pore_fluid.is_some();
        is_needed.then(|| Box::new(Surplus { points: vec![Default::default(); points], can_open }))
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.points.iter().any(|point| !point[TIME].is_zero())
    }

    pub fn time(&self, point: usize, lane: usize) -> f64 {
        self.points[point][TIME].0[lane]
    }
}

/// The stress of a point's dashpot at a strain `rate`; or with none, that which the last step left.
#[inline(always)]
pub(super) fn dashpot_stress<S: Simd>(
    part: Part<S>,
    batch: &Batch,
    point: usize,
    elasticity: Elasticity,
    rate: Option<[Vector<S>; 3]>,
) -> [Vector<S>; 4] {
    let zeros = [part.splat(0.0); 4];
    let Some(surplus) = &batch.surplus else { return zeros };
    let [xx, yy, xy, _, time] = part.load_array(&surplus.points[point]);
    match rate {
        Some(rate) => elastic_stress::<S, false>(part, batch, point, zeros, rate, elasticity, time),
        None => [xx, yy, zeros[2], xy],
    }
}

/// Adds to the surplus what a law with constant moduli created in the last trial.
struct Create<'a> {
    batch: &'a mut Batch,
    elasticity: Elasticity,
}

impl Kernel for Create<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let Create { batch, elasticity } = self;
        let Some(surplus) = &mut batch.surplus else { return };
        for part in Part::all(simd) {
            for (point, values) in surplus.points.iter_mut().enumerate() {
                let start: [_; 4] = part.load_array(batch.fields.record(point));
                let end: [_; 4] = part.load_array(&batch.trial[point * batch.fields.width..]);
                let (scale, increment) =
                    (part.load_or_one(batch.scales.get(point)), part.load_array(&batch.increment[point]));
                let (before, after) = (elasticity.energy_vectors(start), elasticity.energy_vectors(end));
                let given = (work(start, increment) + work(end, increment)) * scale * 0.5;
                let created = after - before - given;
                let rise = (end[0] + end[1] + end[2]) - (start[0] + start[1] + start[2]);
                let dilates = rise.less_than((increment[0] + increment[1]) * scale * (3.0 * elasticity.bulk()));
                let counts = dilates & ((before + after) * ROUNDING).less_than(created);
                if counts.any() {
                    let energy = part.load(&values[ENERGY]);
                    part.store(&mut values[ENERGY], counts.select(energy + created / scale, energy));
                }
            }
        }
    }
}

/// Takes the dashpots' work in the last trial off the surplus, and sets them for the coming step.
struct Spend<'a> {
    batch: &'a mut Batch,
    velocity: &'a [f64],
    duration: f64,
    elasticity: Elasticity,
    spent: &'a mut Lanes,
}

impl Kernel for Spend<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let Spend { batch, duration, elasticity, .. } = self;
        let mut velocity = zeros::<N>();
        gather(simd, &batch.nodes, self.velocity, &mut velocity);
        for part in Part::all(simd) {
            let (zero, one) = (part.splat(0.0), part.splat(1.0));
            let strongest = part.load(&batch.stiffness).max(one) * STRONGEST;
            let mut spent = zero;
            for point in 0..batch.geometry.len() {
                let increment = part.load_array(&batch.increment[point]);
                let rate = strain::<S, N, true>(part, batch, point, &velocity);
                let before = work(dashpot_stress(part, batch, point, elasticity, None), increment) * 0.5;
                let stress = dashpot_stress(part, batch, point, elasticity, Some(rate));
                let after = work(stress, increment) * 0.5;
                spent = (before + after).mul_add(part.load(&batch.geometry[point].volume), spent);
                let elastic = elastic_stress::<S, false>(part, batch, point, [zero; 4], increment, elasticity, one);
                let capacity = work(elastic, increment);
                let Some(surplus) = &mut batch.surplus else { return };
                let values = &mut surplus.points[point];
                let left = (part.load(&values[ENERGY]) - before - after).max(zero);
                // The stress at the end of this step also acts through the first half of the next.
                let share = (left - after.max(zero)).max(zero) / (capacity + f64::MIN_POSITIVE);
                part.store_array(values, [stress[0], stress[1], stress[3], left, share.min(strongest) * duration]);
            }
            part.store(self.spent, spent);
        }
    }
}

impl Batch {
    /// The energy that one point's law created in the last trial, in J/m³, if its moduli vary.
    fn varying_surplus(&self, law: &dyn Material, point: usize, lane: usize) -> f64 {
        let (width, mut buffer) = (self.fields.width, [0.0; MAX_STATE_VARIABLES]);
        let scale = self.scales.get(point).map_or(1.0, |scales| scales.0[lane]);
        let [xx, yy, xy] = self.increment[point].map(|lanes| lanes.0[lane]);
        let [(start_work, before), (end_work, after)] = [&self.fields.records, &self.trial].map(|records| {
            let (stress, state) = read_point(&records[point * width..][..width], lane, &mut buffer);
            let stored = law.elastic_state(stress, state, scale).map_or(0.0, |own| own.energy);
            (0.5 * (stress[0] * xx + stress[1] * yy + stress[3] * xy), stored)
        });
        let created = after - before - start_work - end_work;
        if created > ROUNDING * (before + after) { created } else { 0.0 }
    }

    /// The same for its pore fluid.
    fn fluid_surplus(&self, point: usize, lane: usize) -> f64 {
        let Some(pores) = &self.pores else { return 0.0 };
        let values = |place: usize| [self.fields.pores[point][place].0[lane], pores.trial[point][place].0[lane]];
        let ([start, end], compression) = (values(PRESSURE), values(COMPRESSION));
        if start - end <= GENTLE_FALL * (start + ATMOSPHERE) {
            return 0.0;
        }
        let stored = compression.map(|compression| pores.fluid.at(compression).energy);
        (stored[1] - stored[0] - 0.5 * (start + end) * (compression[1] - compression[0])).max(0.0)
    }

    /// Adds what the last trial created to each point's surplus. Gives the fluid's part in J/m.
    fn add_surplus(&mut self, law: &dyn Material, arch: Arch) -> f64 {
        let can_open = self.surplus.as_ref().is_some_and(|surplus| surplus.can_open);
        let varies = can_open && law.has_varying_moduli();
        if can_open && !varies {
            let node_count = self.node_count;
            Create { batch: self, elasticity: law.elasticity() }.dispatch(arch, node_count);
        }
        let Some(mut surplus) = self.surplus.take_if(|_| varies || self.pores.is_some()) else { return 0.0 };
        let mut of_fluid = 0.0;
        for (point, values) in surplus.points.iter_mut().enumerate() {
            for lane in 0..self.filled {
                let by_law = if varies { self.varying_surplus(law, point, lane) } else { 0.0 };
                let by_fluid = self.fluid_surplus(point, lane);
                values[ENERGY].0[lane] += by_law + by_fluid;
                of_fluid += by_fluid * self.drawn_volume(point, lane);
            }
        }
        self.surplus = Some(surplus);
        of_fluid
    }

    /// Settles the account of the last trial, before that is committed. The material has `direct` damping. Gives what
    /// must be added to the plastic work, in which the law's own surplus counts already.
    pub fn settle_surplus(&mut self, law: &dyn Material, trial: Trial, direct: f64, arch: Arch) -> f64 {
        let Some(surplus) = &mut self.surplus else { return 0.0 };
        let Some([velocity, _]) = trial.motion else {
            surplus.points.fill(Default::default());
            return 0.0;
        };
        let of_fluid = if direct < SAFE_DAMPING * trial.duration { self.add_surplus(law, arch) } else { 0.0 };
        let mut spent = Lanes::default();
        if self.surplus.iter().any(|surplus| !surplus.points.as_flattened().iter().all(Lanes::is_zero)) {
            let (node_count, elasticity) = (self.node_count, law.elasticity());
            Spend { batch: self, velocity, duration: trial.duration, elasticity, spent: &mut spent }
                .dispatch(arch, node_count);
        }
        spent.sum() - of_fluid
    }
}
