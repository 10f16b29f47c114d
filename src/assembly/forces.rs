//! The vector code of the elements' nodal forces.
//!
//! Inertia and Rayleigh damping are formed here too, element by element, so a residual needs no sparse matrix.

use pulp::Simd;

use super::Response;
use super::batch::{Batch, PointGeometry};
use super::kernels::{Kernel, Turn, Viscosity, blend, elastic_stress, gather, strain, viscous_stress, zeros};
use super::lag::starting_stress;
use super::pores::PRESSURE;
use super::surplus::dashpot_stress;
use crate::element::Derivatives;
use crate::material::Elasticity;
use crate::simd::{Part, Vector, join_pairs};

/// Adds one point's share of Bᵀ σ along an axis. The traction is the stress's row for that axis, times the volume.
#[inline(always)]
fn add_forces<S: Simd, const N: usize>(
    part: Part<S>,
    geometry: &PointGeometry,
    [by_xi, by_eta]: &Derivatives,
    [x, y]: [Vector<S>; 2],
    forces: &mut [Vector<S>; N],
) {
    let [xi_by_x, eta_by_x, xi_by_y, eta_by_y] = part.load_array(geometry.inverse.as_flattened());
    let (along_xi, along_eta) = (x.mul_add(xi_by_x, y * xi_by_y), x.mul_add(eta_by_x, y * eta_by_y));
    for node in 0..N {
        forces[node] =
            part.splat(by_xi[node]).mul_add(along_xi, part.splat(by_eta[node]).mul_add(along_eta, forces[node]));
    }
}

/// Fills in the nodal forces of a trial: ∫ Bᵀ σ dV + M (ü + a u̇), where σ includes the viscous stress.
pub(super) struct Forces<'a> {
    pub batch: &'a mut Batch,
    pub motion: Option<[&'a [f64]; 2]>,
    pub elasticity: Elasticity,
    /// Rayleigh's coefficient of M.
    pub mass_damping: f64,
    pub viscosity: Viscosity,
    pub response: Response,
    /// Whether the trial is a dynamic step on a changing shape, in which a batch that has a lag uses it.
    pub is_lagging: bool,
}

impl Kernel for Forces<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let (batch, is_dynamic) = (&*self.batch, self.motion.is_some());
        let has_shock = is_dynamic && batch.shock.as_ref().is_some_and(|shock| shock.is_on());
        let has_dashpots = is_dynamic && batch.surplus.as_ref().is_some_and(|surplus| surplus.is_on());
        let has_parts = batch.pores.is_some() || batch.drag.is_some() || batch.kinematics.is_some();
        if has_shock || has_dashpots || self.viscosity.is_kept || has_parts {
            self.fill::<S, N, true>(simd, has_shock, has_dashpots);
        } else {
            self.fill::<S, N, false>(simd, false, false);
        }
    }
}

impl Forces<'_> {
    /// Without `EXTRAS` there is only the law's stress and Rayleigh's damping, and the loop stays in the registers.
    #[inline(always)]
    fn fill<S: Simd, const N: usize, const EXTRAS: bool>(self, simd: S, has_shock: bool, has_dashpots: bool) {
        let Forces { batch, motion, elasticity, mass_damping, viscosity, response, is_lagging } = self;
        let (has_lag, is_lagging) = (EXTRAS && batch.lag.is_some(), EXTRAS && is_lagging && batch.lag.is_some());
        let is_kept = EXTRAS && viscosity.is_kept;
        let needs_rates = !is_kept && (viscosity.direct > 0.0 || has_shock || has_dashpots);
        let mut velocity = zeros::<N>();
        let mut acceleration = zeros::<N>();
        if let Some([velocities, accelerations]) = motion {
            gather(simd, &batch.nodes, accelerations, &mut acceleration);
            if mass_damping > 0.0 || needs_rates {
                gather(simd, &batch.nodes, velocities, &mut velocity);
            }
        }
        let (width, mut forces) = (batch.fields.width, zeros::<N>());
        for part in Part::all(simd) {
            let [mut along_x, mut along_y] =
                batch.mass.times(part, blend(part, &acceleration, mass_damping, &velocity));
            if has_lag && let Some(lag) = &mut batch.lag {
                for node in 0..N {
                    part.store_array(&mut lag.trial[node], [along_x[node], along_y[node]]);
                    if is_lagging {
                        let [x, y] = part.load_array(&lag.committed[node]);
                        (along_x[node], along_y[node]) = (along_x[node] - x, along_y[node] - y);
                    }
                }
            }
            let direct = part.splat(viscosity.direct);
            for point in 0..batch.geometry.len() {
                let mut stress = part.load_array(&batch.trial[point * width..]);
                let effective_zz = stress[2];
                let rate = if needs_rates { Some(strain::<S, N, EXTRAS>(part, batch, point, &velocity)) } else { None };
                if has_dashpots || is_kept {
                    let [xx, yy, _, xy] = dashpot_stress(part, batch, point, elasticity, rate);
                    stress = [stress[0] + xx, stress[1] + yy, stress[2], stress[3] + xy];
                }
                if let Some(rate) = rate {
                    stress = match EXTRAS {
                        true => viscous_stress(part, batch, point, stress, rate, elasticity, viscosity.direct),
                        false => elastic_stress::<S, true>(part, batch, point, stress, rate, elasticity, direct),
                    };
                } else if is_kept && let Some(kept) = batch.fields.viscous.get(point) {
                    let [xx, yy, zz, xy] = part.load_array(kept);
                    stress = [stress[0] + xx, stress[1] + yy, stress[2] + zz, stress[3] + xy];
                }
                if EXTRAS && let Some(pores) = &batch.pores {
                    let pressure = part.load(&pores.trial[point][PRESSURE]);
                    stress = [stress[0] - pressure, stress[1] - pressure, effective_zz, stress[3]];
                }
                let volume = part.load(&batch.geometry[point].volume);
                let (xx, yy, xy) = (stress[0] * volume, stress[1] * volume, stress[3] * volume);
                let [mut first, mut second] = [[xx, xy], [xy, yy]];
                let mut geometry = &batch.geometry[point];
                if is_lagging && let Some(kinematics) = &batch.kinematics {
                    let (own, start) = (&kinematics.points[point], starting_stress(part, batch, point, elasticity));
                    let doubled_mean = [start[0] + stress[0], start[1] + stress[1], start[2] + stress[3]];
                    [first, second] =
                        own.middle_tractions(part, Turn(part.load_array(&batch.fields.turns[point])), doubled_mean);
                    geometry = &own.drawn;
                } else if let Some(turn) = Turn::of::<EXTRAS>(part, batch, point) {
                    (first, second) = (turn.outward(first), turn.outward(second));
                }
                let derivatives = &batch.rule.points[point].derivatives;
                add_forces(part, geometry, derivatives, [first[0], second[0]], &mut along_x);
                add_forces(part, geometry, derivatives, [first[1], second[1]], &mut along_y);
                if EXTRAS && let Some(drag) = &mut batch.drag {
                    let [mut x, mut y] = drag.update(part, point, (response == Response::Actual).then_some(stress[2]));
                    if is_lagging {
                        let [start_x, start_y] = part.load_array(&drag.committed[point]);
                        (x, y) = (x + start_x, y + start_y);
                    }
                    for node in 0..N {
                        let weight = volume * batch.rule.points[point].values[node];
                        along_x[node] = x.mul_add(weight, along_x[node]);
                        along_y[node] = y.mul_add(weight, along_y[node]);
                    }
                }
            }
            if let Some(control) = &batch.hourglass {
                control.add_forces(part, viscosity, &velocity, is_lagging, [&mut along_x, &mut along_y]);
            }
            if has_lag && let Some(lag) = &mut batch.lag {
                for node in 0..N {
                    // It has held the inertia until now.
                    let [x, y] = part.load_array(&lag.trial[node]);
                    part.store_array(&mut lag.trial[node], [along_x[node] - x, along_y[node] - y]);
                }
            }
            for node in 0..N {
                part.store_array(&mut forces[node], [along_x[node], along_y[node]]);
            }
        }
        for (lanes, pairs) in forces.iter().zip(&mut batch.forces) {
            join_pairs(lanes, pairs);
        }
    }
}
