//! Hourglass control: a stiffness for the strains that the 2×2 points do not see (docs/theory.md).
//!
//! Each such strain has a stress of its own, as if it were one more integration point. Three things keep that from
//! locking. Its modulus is that of a strip free to spread, so it has no part in the bulk modulus. It relaxes as the
//! element's own deviatoric stress does, so it cannot carry a load that the material could not. And it fades in a
//! curved thin wall, where bending itself would strain it.

use pulp::Simd;

use super::StiffnessScales;
use super::kernels::{Nodal, Viscosity};
use crate::element::{Element, HOURGLASS_MODES, Hourglass, MAX_NODES, NodalWeights, Point, Quadrature};
use crate::mesh::{Calipers, Span};
use crate::model::Model;
use crate::simd::{LANES, Lanes, Part, Vector};

/// A deviatoric stress below this share of an hourglass stress is rounding, and tells nothing of yielding.
const NEGLIGIBLE_STRESS: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
struct ModeLanes {
    weights: [Lanes; MAX_NODES],
    direction: [Lanes; 2],
    /// The strain increment of the last trial, and the stress that it led to.
    increment: Lanes,
    trial: Lanes,
    /// The viscous stress that looking ahead gave.
    ahead: Lanes,
}

/// For the elements of one batch.
#[derive(Default)]
pub(super) struct HourglassControl {
    modes: [ModeLanes; HOURGLASS_MODES],
    /// The committed stress of each mode.
    pub stress: [Lanes; HOURGLASS_MODES],
    pub viscous: [Lanes; HOURGLASS_MODES],
    modulus: Lanes,
    volume: Lanes,
    /// What was left, in the last trial, of the stress that an elastic step would have brought.
    relaxation: Lanes,
    /// For each element of a thin wall that may bend far: its lane, its span, and its volume before any fading.
    thin: Vec<(usize, Span, f64)>,
}

impl ModeLanes {
    #[inline(always)]
    fn strain<S: Simd, const N: usize>(&self, part: Part<S>, nodal: &Nodal<N>) -> Vector<S> {
        let [mut along_x, mut along_y] = [part.splat(0.0); 2];
        for (weight, moved) in self.weights.iter().zip(nodal) {
            let (weight, [x, y]) = (part.load(weight), part.load_array(moved));
            along_x = weight.mul_add(x, along_x);
            along_y = weight.mul_add(y, along_y);
        }
        let [x, y] = part.load_array(&self.direction);
        along_x.mul_add(x, along_y * y)
    }
}

impl HourglassControl {
    /// `None` if the elements need none. The lanes from `filled` on are padding.
    pub fn new(
        model: &Model,
        cells: [usize; LANES],
        filled: usize,
        scales: &StiffnessScales,
        calipers: &Calipers,
    ) -> Option<Box<HourglassControl>> {
        let mut control = Box::new(HourglassControl { relaxation: Lanes([1.0; LANES]), ..Default::default() });
        for (lane, cell) in cells.into_iter().enumerate() {
            let element = model.mesh.element(cell);
            let hourglass = element.shape.hourglass(&element, model.material_of(cell).quadrature)?;
            control.set_modes(lane, &hourglass);
            control.modulus.0[lane] = scales.elasticity(model, cell).strip_modulus();
            if lane < filled {
                let span = calipers.hourglass_span(cell);
                control.volume.0[lane] = hourglass.volume * span.hourglass_share();
                control.thin.extend((model.solver.large_deformation && span.is_thin()).then_some((
                    lane,
                    span,
                    hourglass.volume,
                )));
            }
        }
        Some(control)
    }

    /// Gives a lane the modes of its `element` as it now lies, which see no rigid turn from there, however large.
    pub fn take_shape(&mut self, lane: usize, element: &Element, quadrature: Quadrature) {
        element.shape.hourglass(element, quadrature).iter().for_each(|hourglass| self.set_modes(lane, hourglass));
        if let Some((_, span, volume)) = self.thin.iter().find(|thin| thin.0 == lane) {
            self.volume.0[lane] = volume * span.bent_into(element).hourglass_share();
        }
    }

    fn set_modes(&mut self, lane: usize, hourglass: &Hourglass) {
        for (mode, own) in self.modes.iter_mut().zip(hourglass.modes) {
            mode.weights.iter_mut().zip(own.weights).for_each(|(lanes, weight)| lanes.0[lane] = weight);
            mode.direction.iter_mut().zip(own.direction).for_each(|(lanes, part)| lanes.0[lane] = part);
        }
    }

    /// Takes the displacement increments of a trial.
    #[inline(always)]
    pub fn set_increment<S: Simd, const N: usize>(&mut self, part: Part<S>, increment: &Nodal<N>) {
        for mode in &mut self.modes {
            let strain = mode.strain(part, increment);
            part.store(&mut mode.increment, strain);
        }
    }

    /// Finds the stresses of a trial, given J2 summed over the element's points: as it is, and as an elastic step
    /// would have left it. That is the radial return of a small stress at right angles to the element's own.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, part: Part<S>, actual_j2: Vector<S>, elastic_j2: Vector<S>) {
        let modulus = part.load(&self.modulus);
        let mut elastic = part.load_array::<HOURGLASS_MODES>(&self.stress);
        let mut floor = part.splat(f64::MIN_POSITIVE);
        for (stress, mode) in elastic.iter_mut().zip(&self.modes) {
            *stress = modulus.mul_add(part.load(&mode.increment), *stress);
            floor = (*stress * NEGLIGIBLE_STRESS.powi(2)).mul_add(*stress, floor);
        }
        let relaxation = ((actual_j2 + floor) / (elastic_j2 + floor)).min(part.splat(1.0)).sqrt();
        part.store(&mut self.relaxation, relaxation);
        for (stress, mode) in elastic.into_iter().zip(&mut self.modes) {
            part.store(&mut mode.trial, stress * relaxation);
        }
    }

    /// Adds the nodal forces of the trial, along x and along y; `with_start`, those of the step's start too.
    #[inline(always)]
    pub fn add_forces<S: Simd, const N: usize>(
        &self,
        part: Part<S>,
        viscosity: Viscosity,
        velocity: &Nodal<N>,
        with_start: bool,
        [along_x, along_y]: [&mut [Vector<S>; N]; 2],
    ) {
        for ((mode, kept), start) in self.modes.iter().zip(&self.viscous).zip(&self.stress) {
            let mut stress = part.load(&mode.trial);
            if viscosity.is_kept {
                stress = stress + part.load(kept);
            } else if viscosity.direct > 0.0 {
                stress = (part.load(&self.modulus) * viscosity.direct).mul_add(mode.strain(part, velocity), stress);
            }
            if with_start {
                stress = stress + part.load(start) + part.load(kept);
            }
            let force = stress * part.load(&self.volume);
            let [x, y] = part.load_array(&mode.direction);
            let (x, y) = (x * force, y * force);
            for node in 0..N {
                let weight = part.load(&mode.weights[node]);
                along_x[node] = weight.mul_add(x, along_x[node]);
                along_y[node] = weight.mul_add(y, along_y[node]);
            }
        }
    }

    /// Each mode's stress at the last trial, and its place for the viscous stress of looking ahead.
    pub fn trials(&mut self) -> impl Iterator<Item = (&Lanes, &mut Lanes)> {
        self.modes.iter_mut().map(|mode| (&mode.trial, &mut mode.ahead))
    }

    /// Sets the viscous stresses to those of the last trial. Gives twice the energy that they took in its step.
    #[inline(always)]
    pub fn commit_viscous<S: Simd, const N: usize>(
        &mut self,
        part: Part<S>,
        viscosity: Viscosity,
        velocity: &Nodal<N>,
    ) -> Vector<S> {
        let mut sum = part.splat(0.0);
        for (mode, viscous) in self.modes.iter().zip(&mut self.viscous) {
            let ahead = if viscosity.ahead > 0.0 { part.load(&mode.ahead) } else { part.splat(0.0) };
            let after = (part.load(&self.modulus) * viscosity.direct).mul_add(mode.strain(part, velocity), ahead);
            sum = (part.load(viscous) + after).mul_add(part.load(&mode.increment), sum);
            part.store(viscous, after);
        }
        sum * part.load(&self.volume)
    }

    /// Accepts the last trial. Gives the energy that is now stored, its rise, and that which the step dissipated.
    #[inline(always)]
    pub fn commit<S: Simd>(&mut self, part: Part<S>) -> [Vector<S>; 3] {
        let [mut stored, mut rise, mut dissipated] = [part.splat(0.0); 3];
        let compliance = part.splat(1.0) / part.load(&self.modulus);
        for (mode, committed) in self.modes.iter().zip(&mut self.stress) {
            let (before, after) = (part.load(committed), part.load(&mode.trial));
            let inelastic_strain = part.load(&mode.increment) - (after - before) * compliance;
            stored = (after * compliance).mul_add(after, stored);
            rise = ((after - before) * compliance).mul_add(after + before, rise);
            dissipated = (before + after).mul_add(inelastic_strain, dissipated);
            part.store(committed, after);
        }
        let half_volume = part.load(&self.volume) * 0.5;
        [stored * half_volume, rise * half_volume, dissipated * half_volume]
    }

    /// The committed force that resists a unit of each mode's strain.
    pub fn forces(&self, lane: usize, with_viscous: bool) -> [f64; HOURGLASS_MODES] {
        let viscous = |mode: usize| if with_viscous { self.viscous[mode].0[lane] } else { 0.0 };
        std::array::from_fn(|mode| (self.stress[mode].0[lane] + viscous(mode)) * self.volume.0[lane])
    }

    /// The share of its elastic stiffness that an element had in the last trial.
    pub fn relaxation(&self, lane: usize) -> f64 {
        self.relaxation.0[lane]
    }

    /// For each mode of an element: its elastic stiffness, its weights and its direction.
    pub fn springs(&self, lane: usize) -> [(f64, NodalWeights, Point); HOURGLASS_MODES] {
        let stiffness = self.modulus.0[lane] * self.volume.0[lane];
        let in_lane = |lanes: Lanes| lanes.0[lane];
        self.modes.each_ref().map(|mode| (stiffness, mode.weights.map(in_lane), mode.direction.map(in_lane)))
    }
}
