//! The integration points of a batch of elements, as structures of arrays.
//!
//! A point's record is its stress, then its state variables, each as [`Lanes`].

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::{Material, PointFailure, PointStep, Tensor};
use crate::simd::{Lanes, Mask, Part, Vector};

pub(crate) const STRESS_COMPONENTS: usize = 4;

/// The point-wise path keeps a point's state on the stack, so that a step allocates nothing.
pub(crate) const MAX_STATE_VARIABLES: usize = 64;

/// One lane of a record, as a stress and a state held in `buffer`.
pub(crate) fn read_point<'a>(record: &[Lanes], lane: usize, buffer: &'a mut [f64]) -> (Tensor, &'a mut [f64]) {
    let (stress, variables) = record.split_at(STRESS_COMPONENTS);
    let state = &mut buffer[..variables.len()];
    state.iter_mut().zip(variables).for_each(|(value, lanes)| *value = lanes.0[lane]);
    (std::array::from_fn(|component| stress[component].0[lane]), state)
}

pub(crate) fn write_point(record: &mut [Lanes], lane: usize, stress: Tensor, state: &[f64]) {
    record.iter_mut().zip(stress.iter().chain(state)).for_each(|(lanes, value)| lanes.0[lane] = *value);
}

/// The vector form of [`Material::update`].
pub(super) trait VectorLaw: Material {
    /// Fills in one register's share of `end`, and gives the lanes that it leaves to the point-wise method, if any.
    /// `strain` is xx, yy and xy, already multiplied by the point's stiffness `scale`.
    fn update_part<S: Simd>(
        &self,
        part: Part<S>,
        strain: [Vector<S>; 3],
        scale: Vector<S>,
        start: &[Lanes],
        end: &mut [Lanes],
    ) -> Option<Mask<S>>;
}

/// Points to be taken through a step.
pub struct PointBatch<'a> {
    pub(crate) arch: Arch,
    /// The lanes from this one on are padding.
    pub(crate) filled: usize,
    pub(crate) duration: f64,
    /// The increments of xx, yy and xy at each point.
    pub(crate) strain: &'a [[Lanes; 3]],
    /// The stiffness scale of each point; empty if all are 1.
    pub(crate) scales: &'a [Lanes],
    /// The length of one point's record.
    pub(crate) width: usize,
    pub(crate) start: &'a [Lanes],
    pub(crate) end: &'a mut [Lanes],
    /// The first lane that failed, and why.
    pub(crate) failure: Option<(usize, PointFailure)>,
}

impl PointBatch<'_> {
    /// Where a point's record is.
    #[inline(always)]
    pub(super) fn record(&self, point: usize) -> Range<usize> {
        point * self.width..(point + 1) * self.width
    }

    /// A point's strain increment times its stiffness scale, and that.
    #[inline(always)]
    pub(super) fn scaled_strain<S: Simd>(&self, part: Part<S>, point: usize) -> ([Vector<S>; 3], Vector<S>) {
        let (scale, [xx, yy, xy]) = (part.load_or_one(self.scales.get(point)), part.load_array(&self.strain[point]));
        ([xx * scale, yy * scale, xy * scale], scale)
    }

    /// Takes the lanes that vector code has `left` through the point-wise method.
    #[inline(always)]
    pub(super) fn update_lanes<S: Simd>(&mut self, law: &impl Material, part: Part<S>, point: usize, left: Mask<S>) {
        let mut flags = Lanes::default();
        part.store(&mut flags, left.to_number());
        for lane in part.lanes() {
            if flags.0[lane] != 0.0 && lane < self.filled {
                self.update_point(law, point, lane);
            }
        }
    }

    #[inline(never)]
    fn update_point<M: Material + ?Sized>(&mut self, material: &M, point: usize, lane: usize) {
        let record = self.record(point);
        let (mut before, mut after) = ([0.0; MAX_STATE_VARIABLES], [0.0; MAX_STATE_VARIABLES]);
        let (stress, state) = read_point(&self.start[record.clone()], lane, &mut before);
        let after = &mut after[..state.len()];
        after.copy_from_slice(state);
        let [xx, yy, xy] = self.strain[point].map(|lanes| lanes.0[lane]);
        let stiffness_scale = self.scales.get(point).map_or(1.0, |scales| scales.0[lane]);
        let step = PointStep { stiffness_scale, ..PointStep::new(stress, state, [xx, yy, 0.0, xy], self.duration) };
        let outcome = material.update(&step, after, None).and_then(|stress| {
            let finite = stress.iter().chain(&*after).all(|value| value.is_finite());
            if finite { Ok(stress) } else { Err(PointFailure("its stress or state is not a finite number")) }
        });
        match outcome {
            Ok(stress) => write_point(&mut self.end[record], lane, stress, after),
            Err(failure) => drop(self.failure.get_or_insert((lane, failure))),
        }
    }

    pub(super) fn update_each<M: Material + ?Sized>(&mut self, material: &M) {
        for point in 0..self.strain.len() {
            (0..self.filled).for_each(|lane| self.update_point(material, point, lane));
        }
    }

    pub(super) fn update_in_vectors(&mut self, law: &impl VectorLaw) {
        self.arch.dispatch(Update { batch: self, law });
    }
}

struct Update<'a, 'b, L> {
    batch: &'a mut PointBatch<'b>,
    law: &'a L,
}

impl<L: VectorLaw> WithSimd for Update<'_, '_, L> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Update { batch, law } = self;
        for point in 0..batch.strain.len() {
            for part in Part::all(simd) {
                let ((strain, scale), record) = (batch.scaled_strain(part, point), batch.record(point));
                let left = law.update_part(part, strain, scale, &batch.start[record.clone()], &mut batch.end[record]);
                if let Some(left) = left {
                    batch.update_lanes(law, part, point, left);
                }
            }
        }
    }
}

/// Points about to start a step.
pub struct StartingBatch<'a> {
    pub(crate) arch: Arch,
    pub(crate) filled: usize,
    /// The strain rate at each point.
    pub(crate) rates: &'a [Lanes],
    pub(crate) records: &'a mut [Lanes],
}

impl StartingBatch<'_> {
    pub(super) fn begin_each<M: Material + ?Sized>(&mut self, material: &M) {
        let mut buffer = [0.0; MAX_STATE_VARIABLES];
        let width = self.records.len() / self.rates.len();
        for (record, rates) in
            self.records.chunks_exact_mut(width).zip(self.rates).filter(|_| width > STRESS_COMPONENTS)
        {
            for lane in 0..self.filled {
                let (stress, state) = read_point(record, lane, &mut buffer);
                material.begin_step(rates.0[lane], state);
                write_point(record, lane, stress, state);
            }
        }
    }
}
