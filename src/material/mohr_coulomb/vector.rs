//! The return of [`faces`](super::faces) in vector code.

use pulp::Simd;

use super::MohrCoulomb;
use crate::material::STRESS_COMPONENTS;
use crate::material::axes::Axes;
use crate::material::batch::VectorLaw;
use crate::material::cone::{Cone, SQRT_3};
use crate::material::invariants::TrialVectors;
use crate::material::strength::OPENING_PLACE;
use crate::simd::{Lanes, Mask, Part, Vector};

/// The sizes of the first and the last component of the normal to a face.
#[inline(always)]
fn normal<S: Simd>(slope: Vector<S>) -> [Vector<S>; 2] {
    [slope * (2.0 * SQRT_3) + 1.0, slope * -SQRT_3 + 1.0]
}

/// Sorted principal stresses after the return, in a soil whose Lamé's λ is `lame_ratio` times its shear modulus.
#[inline(always)]
fn flow<S: Simd>(
    [first, middle, last]: [Vector<S>; 3],
    cone: Cone<Vector<S>>,
    flow_slope: Vector<S>,
    lame_ratio: f64,
) -> [Vector<S>; 3] {
    let ([on_first, on_last], [down, up]) = (normal(cone.slope), normal(flow_slope));
    let common = (down - up) * lame_ratio;
    let (by_first, by_last) = (on_first * down, on_last * up);
    let excess = on_first * first - on_last * last - cone.intercept * SQRT_3;
    let stiffness = (on_first - on_last).mul_add(common, (by_first + by_last) * 2.0);
    let on_face = excess / stiffness;
    let on_upper_edge = (excess - on_first * (first - middle) * 0.5) / (stiffness - by_first);
    let on_lower_edge = (excess - on_last * (middle - last) * 0.5) / (stiffness - by_last);
    let amount = on_face.max(on_upper_edge).max(on_lower_edge).max(first.splat(0.0));

    let (first, last) = (first - amount * down * 2.0, last + amount * up * 2.0);
    let (highest, lowest) = (first.max((first + middle) * 0.5), last.min((last + middle) * 0.5));
    let shift = amount * common;
    [highest - shift, middle + (first - highest) + (last - lowest) - shift, lowest - shift]
}

/// Principal values from the most compressed and positive in compression, as those from the most tensile; or back.
#[inline(always)]
fn reversed<S: Simd>([first, middle, last]: [Vector<S>; 3]) -> [Vector<S>; 3] {
    [-last, -middle, -first]
}

impl MohrCoulomb {
    #[inline(always)]
    fn return_vectors<S: Simd>(&self, stress: [Vector<S>; 4], cone: Cone<Vector<S>>) -> [Vector<S>; 4] {
        let (axes, [xx, yy, zz, _]) = (Axes::of(stress), stress);
        let trial = reversed(axes.components(stress));

        let flow_slope = cone.slope.min(xx.splat(self.strength.flow_slope));
        let mut end = flow(trial, cone, flow_slope, self.elasticity.lame() / self.elasticity.shear());
        let (j1, ceiling) = (end[0] + end[1] + end[2], xx.splat(self.strength.ceiling));
        let is_held = ceiling.less_than(j1) | cone.intercept.less_than(cone.slope * j1);
        if is_held.any() {
            let shift = (cone.apex_vectors().min(ceiling) - (xx + yy + zz)) * (1.0 / 3.0);
            let held = flow([trial[0] + shift, trial[1] + shift, trial[2] + shift], cone, flow_slope, -2.0 / 3.0);
            for (end, held) in end.iter_mut().zip(held) {
                *end = is_held.select(held, *end);
            }
        }
        axes.tensor(reversed(end))
    }
}

impl VectorLaw for MohrCoulomb {
    #[inline(always)]
    fn update_part<S: Simd>(
        &self,
        part: Part<S>,
        strain: [Vector<S>; 3],
        scale: Vector<S>,
        start: &[Lanes],
        end: &mut [Lanes],
    ) -> Option<Mask<S>> {
        let elastic = self.elasticity.trial_vectors(part.load_array(start), strain);
        let [slope, intercept, plastic_shear] = part.load_array(&start[STRESS_COMPONENTS..]);
        let (trial, cone) = (TrialVectors::new(elastic), Cone { slope, intercept });
        let opening = self.strength.opening(part.load_or_zero(start.get(OPENING_PLACE)), cone);
        let eased = opening.ease_vectors(&trial, self.elasticity, scale);
        let is_open = part.splat(0.0).less_than(opening.volume).any();
        let stress = self.return_vectors(if is_open { trial.stress(eased.j1, eased.q) } else { elastic }, cone);
        let lost = TrialVectors::new([
            elastic[0] - stress[0],
            elastic[1] - stress[1],
            elastic[2] - stress[2],
            elastic[3] - stress[3],
        ]);
        let plastic_shear = plastic_shear + lost.plastic_shear(part.splat(0.0), self.elasticity) / scale;
        let yielding = trial.is_moved_by(lost.q + lost.j1.abs());
        if let Some(volume) = end.get_mut(OPENING_PLACE) {
            let j1 = [eased.j1, stress[0] + stress[1] + stress[2]];
            part.store(volume, opening.after_vectors(&trial, j1, part.splat(0.0), self.elasticity, scale));
        }
        part.store_array(end, stress);
        part.store_array(&mut end[STRESS_COMPONENTS..], [slope, intercept, plastic_shear, yielding.to_number()]);
        None
    }
}
