//! The slip of many points at once, by Newton's method with no bracket.
//!
//! The rare lane that it does not settle is left to the [point-wise method](super::point).

use pulp::Simd;

use super::slide::Step;
use super::soil::MatsuokaSoil;
use crate::material::STRESS_COMPONENTS;
use crate::material::batch::VectorLaw;
use crate::simd::{Lanes, Mask, Part, Vector};

const MOST_ITERATIONS: usize = 10;

impl VectorLaw for MatsuokaSoil {
    #[inline(always)]
    fn update_part<S: Simd>(
        &self,
        part: Part<S>,
        strain: [Vector<S>; 3],
        scale: Vector<S>,
        start: &[Lanes],
        end: &mut [Lanes],
    ) -> Option<Mask<S>> {
        let (stress, zero) = (part.load_array(start), part.splat(0.0));
        let trial = self.elasticity.trial_vectors(stress, strain);
        let step = Step::new(self, stress, trial, part.load_array(&start[STRESS_COMPONENTS..]), scale);
        let (mut slip, mut guess, mut iterations) = (zero, step.greatest_pressure(), 0);
        loop {
            let slid = step.slide(slip, guess);
            let has_slid_too_far = zero.less_than(slip) & slid.residual.less_than(-step.tolerance);
            let must_slide = !slid.residual.less_than(step.tolerance) | has_slid_too_far;
            let unsettled = must_slide | slid.needs_new_guess;
            iterations += 1;
            if !unsettled.any() || iterations == MOST_ITERATIONS {
                let (stress, state) = step.finish(&slid);
                part.store_array(end, stress);
                part.store_array(&mut end[STRESS_COMPONENTS..], state);
                return if unsettled.any() { Some(unsettled) } else { None };
            }
            let (stress_slopes, slope) = step.change(&slid, [zero; 3], part.splat(1.0));
            let next = must_slide.select((slip - slid.residual / slope).max(zero), slip);
            let pressure_slope = (stress_slopes[0] + stress_slopes[1] + stress_slopes[2]) * (1.0 / 3.0);
            let pressure = slid.pressure + pressure_slope * (next - slip);
            (slip, guess) = (next, unsettled.select(pressure.max(step.greatest_pressure()), guess));
        }
    }
}
