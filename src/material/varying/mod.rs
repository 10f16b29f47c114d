//! Any of the soils' laws, with elastic moduli that vary and yet store no more energy than they are given.
//!
//! The law keeps its linear elasticity. A [`Variation`] changes the stress from which it starts a step, so that its
//! elastic trial is the varied one. How much of the step is elastic is known only afterwards, so the law takes it twice.

mod pressure;
mod rate;

use std::sync::Arc;

use pulp::{Scalar, Simd, WithSimd};

use super::shibata::Grading;
use super::{ElasticState, Elasticity, MAX_STATE_VARIABLES, Material, PointBatch, PointFailure, PointStep};
use super::{STRESS_COMPONENTS, StartingBatch, Tangent, Tensor, UnstatedMatch, stress_difference};
use crate::error::Result;
use crate::input::Section;
use crate::simd::{Lanes, Part, Vector, lane};
use pressure::FollowsPressure;
pub(super) use rate::RateStiffening;

/// The most state variables that a variation has, and that the laws which take one have.
const OWN_VARIABLES: usize = 3;
const LONGEST_RECORD: usize = 20;

type Stress<S> = [Vector<S>; 4];

/// What a variation makes of a step's duration. It is the same at every point.
type Shares = [f64; 2];

/// One step, at one point or at a register of them.
#[derive(Clone, Copy)]
struct VectorStep<S: Simd> {
    stress: Stress<S>,
    own: [Vector<S>; OWN_VARIABLES],
    strain: [Vector<S>; 4],
    scale: Vector<S>,
    shares: Shares,
}

/// What the law is given, and the variation's state if the law's answer is kept.
struct Pass<S: Simd> {
    stress: Stress<S>,
    scale: Vector<S>,
    own: [Vector<S>; OWN_VARIABLES],
}

trait Variation: Send + Sync {
    const NAMES: &[&'static str];

    /// The moduli for the solver's matrix, the modes and K0.
    fn elasticity(&self) -> Elasticity;

    fn shares(&self, _duration: f64) -> Shares {
        Shares::default()
    }

    /// The first pass, or the second once the first has ended on some stress.
    fn pass<S: Simd>(&self, step: &VectorStep<S>, first_end: Option<Stress<S>>) -> Pass<S>;

    fn initialize(&self, stress: Tensor, own: &mut [f64]);

    fn elastic_state(&self, stress: Tensor, own: &[f64], scale: f64) -> ElasticState;
}

struct Varying<V> {
    law: Arc<dyn Material>,
    variation: V,
    names: Vec<&'static str>,
    /// How many of those are the law's.
    count: usize,
}

/// A built-in `law`, with the variation that its table asks for, if any.
pub(super) fn with_variation(section: &Section, law: Arc<dyn Material>) -> Result<Arc<dyn Material>> {
    let following = law.grading().filter(|grading| grading.follows_pressure);
    Ok(match (following, RateStiffening::read(section)?) {
        (Some(_), Some(_)) => {
            let message = "moduli that follow the present pressure cannot also rise with the strain rate";
            return Err(section
                .invalid("rate_stiffening", message)
                .note("remove it, or set moduli.follows = \"geostatic\""));
        }
        (Some(grading), None) => Varying::shared(FollowsPressure::new(law.elasticity(), grading), law),
        (None, Some(stiffening)) => Varying::shared(stiffening.on(law.elasticity()), law),
        (None, None) => law,
    })
}

impl<V: Variation + 'static> Varying<V> {
    fn shared(variation: V, law: Arc<dyn Material>) -> Arc<dyn Material> {
        let (names, count) = ([law.state_names(), V::NAMES].concat(), law.state_names().len());
        Arc::new(Varying { law, variation, names, count })
    }
}

impl<V: Variation> Varying<V> {
    fn stress_after(&self, step: &PointStep, state: &mut [f64]) -> std::result::Result<Tensor, PointFailure> {
        let (start, own) = step.state.split_at_checked(self.count).ok_or(PointFailure::WRONG_STATE)?;
        let vectors = VectorStep {
            stress: step.stress.map(lane),
            own: std::array::from_fn(|index| lane(own.get(index).copied().unwrap_or(0.0))),
            strain: step.strain_increment.map(lane),
            scale: lane(step.stiffness_scale),
            shares: self.variation.shares(step.duration),
        };
        let (end_state, own) = state.split_at_mut(self.count);
        let mut take = |pass: Pass<Scalar>| {
            own.iter_mut().zip(pass.own).for_each(|(value, found)| *value = found.sum());
            end_state.copy_from_slice(start);
            let (stress, stiffness_scale) = (pass.stress.map(Vector::sum), pass.scale.sum());
            self.law.update(&PointStep { stress, state: start, stiffness_scale, ..*step }, end_state, None)
        };
        let first_end = take(self.variation.pass(&vectors, None))?;
        take(self.variation.pass(&vectors, Some(first_end.map(lane))))
    }
}

/// One pass at one point of a batch.
struct Passes<'a, V> {
    variation: &'a V,
    strain: &'a [Lanes; 3],
    scale: Option<&'a Lanes>,
    shares: Shares,
    /// The records of the start and the end, each split into the law's part and the variation's.
    start: (&'a [Lanes], &'a [Lanes]),
    end: (&'a [Lanes], &'a mut [Lanes]),
    is_second: bool,
    /// What the law is to be given.
    given: (&'a mut [Lanes], &'a mut Lanes),
}

impl<V: Variation> WithSimd for Passes<'_, V> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for part in Part::all(simd) {
            let ([xx, yy, xy], zero) = (part.load_array(self.strain), part.splat(0.0));
            let mut own = [zero; OWN_VARIABLES];
            for (value, lanes) in own.iter_mut().zip(self.start.1) {
                *value = part.load(lanes);
            }
            let (stress, scale) = (part.load_array(self.start.0), part.load_or_one(self.scale));
            let step = VectorStep { stress, own, strain: [xx, yy, zero, xy], scale, shares: self.shares };
            let first_end = if self.is_second { Some(part.load_array(self.end.0)) } else { None };
            let pass = self.variation.pass(&step, first_end);
            part.store_array(self.given.0, pass.stress);
            part.store(self.given.1, pass.scale);
            for (lanes, value) in self.end.1.iter_mut().zip(pass.own) {
                part.store(lanes, value);
            }
        }
    }
}

impl<V: Variation> Material for Varying<V> {
    fn elasticity(&self) -> Elasticity {
        self.variation.elasticity()
    }

    /// The tangent is by differences, since it passes through the law twice.
    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> std::result::Result<Tensor, PointFailure> {
        let stress = self.stress_after(step, state)?;
        let Some(tangent) = tangent else { return Ok(stress) };
        let modulus =
            self.variation.elastic_state(stress, &state[self.count..], step.stiffness_scale).elasticity.shear();
        let size = stress_difference(stress, [0.0; 4]) / modulus + stress_difference(step.strain_increment, [0.0; 4]);
        let (nudge, spare) = (1e-7 * size + 1e-18, &mut [0.0; MAX_STATE_VARIABLES][..state.len()]);
        for column in 0..4 {
            let mut nudged = *step;
            nudged.strain_increment[column] -= nudge;
            let other = self.stress_after(&nudged, spare)?;
            for (row, (own, other)) in tangent.iter_mut().zip(stress.into_iter().zip(other)) {
                row[column] = (own - other) / nudge;
            }
        }
        Ok(stress)
    }

    fn state_names(&self) -> &[&'static str] {
        &self.names
    }

    fn initialize(&self, stress: Tensor, state: &mut [f64]) {
        let (inner, own) = state.split_at_mut(self.count);
        self.law.initialize(stress, inner);
        self.variation.initialize(stress, own);
    }

    fn admits(&self, stress: Tensor) -> bool {
        self.law.admits(stress)
    }

    fn limit_stress(&self, wanted: Tensor, carried: Tensor, state: &[f64]) -> Tensor {
        self.law.limit_stress(wanted, carried, &state[..self.count])
    }

    fn begin_step(&self, strain_rate: f64, state: &mut [f64]) {
        self.law.begin_step(strain_rate, &mut state[..self.count]);
    }

    fn tested_rates(&self) -> Option<[f64; 2]> {
        self.law.tested_rates()
    }

    fn caution(&self, state: &[f64]) -> Option<String> {
        self.law.caution(&state[..self.count])
    }

    fn yield_curve(&self, state: &[f64], pressure: f64) -> Vec<[f64; 2]> {
        self.law.yield_curve(&state[..self.count], pressure)
    }

    fn is_associated(&self) -> bool {
        self.law.is_associated()
    }

    fn grading(&self) -> Option<Grading> {
        self.law.grading()
    }

    fn unstated_match(&self) -> Option<UnstatedMatch> {
        self.law.unstated_match()
    }

    fn has_varying_moduli(&self) -> bool {
        true
    }

    fn elastic_state(&self, stress: Tensor, state: &[f64], scale: f64) -> Option<ElasticState> {
        Some(self.variation.elastic_state(stress, &state[self.count..], scale))
    }

    fn update_batch(&self, batch: &mut PointBatch) {
        let (inner, width) = (STRESS_COMPONENTS + self.count, STRESS_COMPONENTS + self.names.len());
        let PointBatch { arch, filled, duration, .. } = *batch;
        let shares = self.variation.shares(duration);
        let (mut buffer, mut scale) = ([Lanes::default(); LONGEST_RECORD], [Lanes::default()]);
        let records = batch.start.chunks_exact(width).zip(batch.end.chunks_exact_mut(width));
        for (point, ((start, end), strain)) in records.zip(batch.strain).enumerate() {
            let (given, start, (end, own)) = (&mut buffer[..inner], start.split_at(inner), end.split_at_mut(inner));
            given.copy_from_slice(start.0);
            for is_second in [false, true] {
                arch.dispatch(Passes {
                    variation: &self.variation,
                    strain,
                    scale: batch.scales.get(point),
                    shares,
                    start,
                    end: (end, own),
                    is_second,
                    given: (given, &mut scale[0]),
                });
                let strain = std::slice::from_ref(strain);
                let mut one = PointBatch {
                    arch,
                    filled,
                    duration,
                    strain,
                    scales: &scale,
                    width: given.len() / strain.len(),
                    start: given,
                    end,
                    failure: None,
                };
                self.law.update_batch(&mut one);
                batch.failure = batch.failure.or(one.failure);
            }
        }
    }

    fn begin_batch(&self, batch: &mut StartingBatch) {
        let (arch, filled) = (batch.arch, batch.filled);
        let records = batch.records.chunks_exact_mut(STRESS_COMPONENTS + self.names.len());
        for (record, rates) in records.zip(batch.rates.chunks(1)) {
            let records = &mut record[..STRESS_COMPONENTS + self.count];
            self.law.begin_batch(&mut StartingBatch { arch, filled, rates, records });
        }
    }
}

/// A stress as its mean, and its deviator's xx, yy and xy.
#[inline(always)]
fn split<S: Simd>([xx, yy, zz, xy]: Stress<S>) -> (Vector<S>, [Vector<S>; 3]) {
    let mean = (xx + yy + zz) * (1.0 / 3.0);
    (mean, [xx - mean, yy - mean, xy])
}

#[inline(always)]
fn join<S: Simd>(mean: Vector<S>, [xx, yy, xy]: [Vector<S>; 3]) -> Stress<S> {
    [mean + xx, mean + yy, mean - xx - yy, xy]
}

#[inline(always)]
fn j2<S: Simd>([xx, yy, xy]: [Vector<S>; 3]) -> Vector<S> {
    xx * xx + yy * yy + xx * yy + xy * xy
}

/// `first` + `weight` × `second`.
#[inline(always)]
fn add<S: Simd>(first: [Vector<S>; 3], weight: Vector<S>, second: [Vector<S>; 3]) -> [Vector<S>; 3] {
    [weight.mul_add(second[0], first[0]), weight.mul_add(second[1], first[1]), weight.mul_add(second[2], first[2])]
}
