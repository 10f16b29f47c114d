//! The vector code of the end of a step: the state that it leaves, and its energies by the trapezoidal rule.

use pulp::Simd;

use super::Trial;
use super::batch::{Batch, Totals};
use super::kernels::{Kernel, Viscosity, blend, gather, strain, viscous_stress, zeros};
use super::pores::PRESSURE;
use super::shock::Compression;
use crate::element::MAX_POINTS;
use crate::material::Elasticity;
use crate::simd::{Lanes, Part, Vector};

/// σ : ε, for a plane strain.
#[inline(always)]
pub(super) fn work<S: Simd>(stress: [Vector<S>; 4], [xx, yy, xy]: [Vector<S>; 3]) -> Vector<S> {
    stress[0].mul_add(xx, stress[1].mul_add(yy, stress[3] * xy))
}

/// Sets the viscous stresses to those at the end of the last trial, and sums the energy that they took in its step.
pub(super) struct ViscousStresses<'a> {
    pub batch: &'a mut Batch,
    /// `None` where there is no inertia.
    pub velocity: Option<&'a [f64]>,
    /// Of the step; zero if none was taken.
    pub duration: f64,
    pub elasticity: Elasticity,
    pub viscosity: Viscosity,
    pub damped: &'a mut Lanes,
}

impl Kernel for ViscousStresses<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let ViscousStresses { batch, elasticity, viscosity, .. } = self;
        let mut velocity = zeros::<N>();
        if let Some(velocities) = self.velocity {
            gather(simd, &batch.nodes, velocities, &mut velocity);
        }
        if let Some(shock) = batch.shock.as_mut().filter(|_| self.velocity.is_none()) {
            shock.reset();
        }
        for part in Part::all(simd) {
            let zero = part.splat(0.0);
            let (mut damped, mut rates) = (zero, [[zero; 3]; MAX_POINTS]);
            for (point, rate) in rates[..batch.geometry.len()].iter_mut().enumerate() {
                *rate = strain::<S, N, true>(part, batch, point, &velocity);
                let ahead = if viscosity.ahead > 0.0 { part.load_array(&batch.ahead[point]) } else { [zero; 4] };
                let after = viscous_stress(part, batch, point, ahead, *rate, elasticity, viscosity.direct);
                let (before, increment) =
                    (part.load_array(&batch.fields.viscous[point]), part.load_array(&batch.increment[point]));
                damped = (work(before, increment) + work(after, increment))
                    .mul_add(part.load(&batch.geometry[point].volume), damped);
                part.store_array(&mut batch.fields.viscous[point], after);
            }
            if let Some(control) = &mut batch.hourglass {
                damped = damped + control.commit_viscous(part, viscosity, &velocity);
            }
            if batch.shock.is_some() && self.duration > 0.0 {
                let step = compression(part, batch, elasticity);
                if let Some(shock) = &mut batch.shock {
                    shock.prepare(part, &batch.geometry, &rates, step, self.duration);
                }
            }
            part.store(self.damped, damped * if self.velocity.is_some() { 0.5 } else { 0.0 });
        }
    }
}

#[inline(always)]
fn compression<S: Simd>(part: Part<S>, batch: &Batch, elasticity: Elasticity) -> Compression<S> {
    let zero = part.splat(0.0);
    let mut step = Compression { total: zero, elastic: zero, level: zero, stiffness: part.load(&batch.stiffness) };
    let weight = 1.0 / batch.geometry.len() as f64;
    let fluid_modulus = batch.pores.as_ref().map_or(zero, |pores| part.load(&pores.elastic_modulus()));
    for (point, trial) in batch.trial.chunks_exact(batch.fields.width).enumerate() {
        let bulk = part.load_or_one(batch.scales.get(point)) * elasticity.bulk() + fluid_modulus;
        let compliance = part.splat(weight / 3.0) / bulk;
        let ([a, b, c], [d, e, f]) = (part.load_array(batch.fields.record(point)), part.load_array(trial));
        let [xx, yy] = part.load_array(&batch.increment[point]);
        let [mut change, mut level] = [(d - a) + (e - b) + (f - c), d + e + f];
        if let Some(pores) = &batch.pores {
            let (start, end) =
                (part.load(&batch.fields.pores[point][PRESSURE]), part.load(&pores.trial[point][PRESSURE]));
            change = change - (end - start) * 3.0;
            level = level - end * 3.0;
        }
        step.total = step.total - (xx + yy) * part.load_or_one(batch.volume_ratio(point)) * weight;
        step.elastic = step.elastic - change * compliance;
        step.level = step.level + level.abs() * compliance;
    }
    step
}

/// Accepts the last trial.
pub(super) struct Commit<'a> {
    pub batch: &'a mut Batch,
    pub trial: Trial<'a>,
    pub start_velocity: &'a [f64],
    pub elasticity: Elasticity,
    /// Rayleigh's coefficient of M.
    pub mass_damping: f64,
    /// What [`ViscousStresses`] took.
    pub viscous_energy: Lanes,
    pub highest_rate: f64,
}

impl Commit<'_> {
    /// The kinetic energy at the end of the step, and the energy that mass damping took during it, in each lane.
    #[inline(always)]
    fn motion_energies<S: Simd, const N: usize>(&self, simd: S, velocity: &[f64]) -> [Lanes; 2] {
        let (batch, mut energies) = (&*self.batch, [Lanes::default(); 2]);
        let (start, end, increment) = (&mut zeros::<N>(), &mut zeros::<N>(), &mut zeros::<N>());
        gather(simd, &batch.nodes, velocity, end);
        if self.mass_damping > 0.0 {
            gather(simd, &batch.nodes, self.start_velocity, start);
            gather(simd, &batch.nodes, self.trial.increment, increment);
        }
        for part in Part::all(simd) {
            let speeds = blend(part, end, 0.0, start);
            let (kinetic, mut damped) = (batch.mass.product(part, [&speeds, &speeds]), part.splat(0.0));
            if self.mass_damping > 0.0 {
                damped = batch.mass.product(part, [&blend(part, end, 1.0, start), &blend(part, increment, 0.0, start)]);
            }
            part.store_array(&mut energies, [kinetic * 0.5, damped * (0.5 * self.mass_damping)]);
        }
        energies
    }
}

impl Kernel for Commit<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let [kinetic, by_mass] = match self.trial.motion {
            Some([velocity, _]) => self.motion_energies::<S, N>(simd, velocity),
            None => Default::default(),
        };
        let Commit { batch, trial, elasticity, viscous_energy, highest_rate, .. } = self;
        let per_time = if trial.duration > 0.0 { trial.duration.recip() } else { 0.0 };
        let (width, mut sums) = (batch.fields.width, [Lanes::default(); 6]);
        for part in Part::all(simd) {
            let zero = part.splat(0.0);
            let [mut elastic, mut plastic, mut too_fast, mut largest, mut friction, mut gained] = [zero; 6];
            for (point, geometry) in batch.geometry.iter().enumerate() {
                let (before, after) =
                    (part.load_array(batch.fields.record(point)), part.load_array(&batch.trial[point * width..]));
                let (increment, volume) = (part.load_array(&batch.increment[point]), part.load(&geometry.volume));
                let (mut stored, mut stored_before) =
                    (elasticity.energy_vectors(after), elasticity.energy_vectors(before));
                if let Some(scale) = batch.scales.get(point) {
                    (stored, stored_before) = (stored / part.load(scale), stored_before / part.load(scale));
                }
                let dissipated = (work(before, increment) + work(after, increment)) * 0.5 - (stored - stored_before);
                (elastic, plastic) = (stored.mul_add(volume, elastic), dissipated.mul_add(volume, plastic));
                gained = (stored - stored_before).mul_add(volume, gained);

                let [xx, yy, xy] = increment;
                let rate = ((xx * xx + yy * yy - xx * yy) * 2.0 + xy * xy * 1.5).sqrt() * (2.0 / 3.0 * per_time);
                part.store(&mut batch.fields.rate[point], rate);
                too_fast = too_fast + (part.splat(highest_rate).less_than(rate) & zero.less_than(volume)).to_number();
                for (total, increment) in batch.fields.strain[point].iter_mut().zip(increment) {
                    let sum = part.load(total) + increment;
                    part.store(total, sum);
                    largest = largest.max(sum.abs());
                }
            }
            if let Some(control) = &mut batch.hourglass {
                let [stored, rise, dissipated] = control.commit(part);
                (elastic, gained, plastic) = (elastic + stored, gained + rise, plastic + dissipated);
            }
            if let Some(drag) = &mut batch.drag {
                let [stored, rise, dissipated] = drag.commit(part, &batch.geometry);
                (elastic, gained, friction) = (elastic + stored, gained + rise, dissipated);
            }
            part.store_array(&mut sums, [elastic, plastic, too_fast, largest, friction, gained]);
        }
        std::mem::swap(&mut batch.fields.records, &mut batch.trial);
        let [elastic, plastic, too_fast, _, friction, gained] = sums.map(Lanes::sum);
        let (kinetic, damped) = (kinetic.sum(), by_mass.sum() + viscous_energy.sum());
        let strains = sums[3].0.into_iter().zip(batch.cells);
        let largest_strain = strains.fold((0.0, 0), |most, next| if next.0 > most.0 { next } else { most });
        batch.totals =
            Totals { kinetic, elastic, gained, plastic, damped, friction, drained: 0.0, too_fast, largest_strain };
    }
}
