//! The vector code of the elements: strains from nodes, forces from stresses, and the energies of a step.
//!
//! Inertia and Rayleigh damping are formed here too, element by element, so a residual needs no sparse matrix.
//! `N` is the number of nodes, so each shape has loops of a known length.

use pulp::{Arch, Simd, WithSimd};

use super::Trial;
use super::batch::{Batch, Totals, packed};
use crate::element::MAX_NODES;
use crate::material::{Elasticity, j2_vectors};
use crate::model::Rayleigh;
use crate::simd::{LANES, Lanes, Part, Vector};

/// x and y at each node of each element.
pub(super) type Nodal<const N: usize> = [[Lanes; 2]; N];

#[inline(always)]
fn zeros<const N: usize>() -> Nodal<N> {
    [[Lanes::default(); 2]; N]
}

/// Work on a batch, written once for elements of any number of nodes.
pub(super) trait Kernel: Sized {
    fn run<S: Simd, const N: usize>(self, simd: S);

    fn dispatch(self, arch: Arch, node_count: usize) {
        match node_count {
            6 => arch.dispatch(ForNodes::<_, 6>(self)),
            8 => arch.dispatch(ForNodes::<_, 8>(self)),
            _ => unreachable!("a shape of {node_count} nodes needs an arm here"),
        }
    }
}

struct ForNodes<K, const N: usize>(K);

impl<K: Kernel, const N: usize> WithSimd for ForNodes<K, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.0.run::<S, N>(simd);
    }
}

#[inline(always)]
fn gather<const N: usize>(nodes: &[[u32; LANES]; MAX_NODES], vector: &[f64]) -> Nodal<N> {
    let (pairs, mut nodal) = (vector.as_chunks::<2>().0, zeros());
    for (indices, [x, y]) in nodes.iter().zip(&mut nodal) {
        for lane in 0..LANES {
            [x.0[lane], y.0[lane]] = pairs[indices[lane] as usize];
        }
    }
    nodal
}

/// ε = B u, as xx, yy and the engineering shear.
#[inline(always)]
fn strain<S: Simd, const N: usize>(part: Part<S>, batch: &Batch, point: usize, nodal: &Nodal<N>) -> [Vector<S>; 3] {
    let [mut x_by_xi, mut x_by_eta, mut y_by_xi, mut y_by_eta] = [part.splat(0.0); 4];
    let [by_xi, by_eta] = &batch.rule.points[point].derivatives;
    for (node, moved) in nodal.iter().enumerate() {
        let (by_xi, by_eta, [x, y]) = (part.splat(by_xi[node]), part.splat(by_eta[node]), part.load_array(moved));
        (x_by_xi, x_by_eta) = (by_xi.mul_add(x, x_by_xi), by_eta.mul_add(x, x_by_eta));
        (y_by_xi, y_by_eta) = (by_xi.mul_add(y, y_by_xi), by_eta.mul_add(y, y_by_eta));
    }
    let [xi_by_x, eta_by_x, xi_by_y, eta_by_y] = part.load_array(batch.geometry[point].inverse.as_flattened());
    [
        x_by_xi.mul_add(xi_by_x, x_by_eta * eta_by_x),
        y_by_xi.mul_add(xi_by_y, y_by_eta * eta_by_y),
        x_by_xi.mul_add(xi_by_y, x_by_eta * eta_by_y) + y_by_xi.mul_add(xi_by_x, y_by_eta * eta_by_x),
    ]
}

/// Adds one point's share of Bᵀ σ along an axis. The traction is the stress's row for that axis, times the volume.
#[inline(always)]
fn add_forces<S: Simd, const N: usize>(
    part: Part<S>,
    batch: &Batch,
    point: usize,
    [x, y]: [Vector<S>; 2],
    forces: &mut [Vector<S>; N],
) {
    let [xi_by_x, eta_by_x, xi_by_y, eta_by_y] = part.load_array(batch.geometry[point].inverse.as_flattened());
    let (along_xi, along_eta) = (x.mul_add(xi_by_x, y * xi_by_y), x.mul_add(eta_by_x, y * eta_by_y));
    let [by_xi, by_eta] = &batch.rule.points[point].derivatives;
    for node in 0..N {
        forces[node] =
            part.splat(by_xi[node]).mul_add(along_xi, part.splat(by_eta[node]).mul_add(along_eta, forces[node]));
    }
}

/// M times one component of a nodal field.
#[inline(always)]
fn times_mass<S: Simd, const N: usize>(part: Part<S>, mass: &[Lanes], field: [Vector<S>; N]) -> [Vector<S>; N] {
    let mut product = [part.splat(0.0); N];
    if let Some(mass) = mass.get(..packed(N, 0)) {
        for (row, sum) in product.iter_mut().enumerate() {
            for (column, &value) in field.iter().enumerate() {
                *sum = part.load(&mass[packed(row, column)]).mul_add(value, *sum);
            }
        }
    } else {
        for ((sum, mass), value) in product.iter_mut().zip(mass).zip(field) {
            *sum = part.load(mass) * value;
        }
    }
    product
}

/// One component of `first + weight × second`.
#[inline(always)]
fn blend<S: Simd, const N: usize>(
    part: Part<S>,
    axis: usize,
    first: &Nodal<N>,
    weight: f64,
    second: &Nodal<N>,
) -> [Vector<S>; N] {
    let mut field = [part.splat(0.0); N];
    for node in 0..N {
        field[node] = part.load(&second[node][axis]).mul_add(part.splat(weight), part.load(&first[node][axis]));
    }
    field
}

/// Fills in the strain increments of a trial.
pub(super) struct Strains<'a> {
    pub batch: &'a mut Batch,
    pub increment: &'a [f64],
}

impl Kernel for Strains<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let nodal = gather::<N>(&self.batch.nodes, self.increment);
        for point in 0..self.batch.geometry.len() {
            for part in Part::all(simd) {
                let strain = strain(part, self.batch, point, &nodal);
                part.store_array(&mut self.batch.increment[point], strain);
            }
        }
        if let Some(control) = &mut self.batch.hourglass {
            for part in Part::all(simd) {
                control.set_increment(part, &nodal);
            }
        }
    }
}

/// J2 summed over an element's points: at the trial, and as it would be if the step were elastic.
#[inline(always)]
fn summed_j2<S: Simd>(part: Part<S>, batch: &Batch, elasticity: Elasticity) -> [Vector<S>; 2] {
    let [mut actual, mut elastic] = [part.splat(0.0); 2];
    for (point, trial) in batch.trial.chunks_exact(batch.fields.width).enumerate() {
        let (scale, [xx, yy, xy]) =
            (part.load_or_one(batch.scales.get(point)), part.load_array(&batch.increment[point]));
        let start = part.load_array(batch.fields.record(point));
        actual = actual + j2_vectors(part.load_array(trial));
        elastic = elastic + j2_vectors(elasticity.trial_vectors(start, [xx * scale, yy * scale, xy * scale]));
    }
    [actual, elastic]
}

/// Fills in the nodal forces of a trial: ∫ Bᵀ (σ + b D ε̇) dV + M (ü + a u̇), with a and b Rayleigh's coefficients.
pub(super) struct Forces<'a> {
    pub batch: &'a mut Batch,
    pub motion: Option<[&'a [f64]; 2]>,
    pub elasticity: Elasticity,
    pub damping: Rayleigh,
}

impl Kernel for Forces<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let Forces { batch, motion, elasticity, damping } = self;
        let (mut velocity, mut acceleration) = (zeros::<N>(), zeros::<N>());
        if let Some([velocities, accelerations]) = motion {
            acceleration = gather(&batch.nodes, accelerations);
            if damping != Rayleigh::default() {
                velocity = gather(&batch.nodes, velocities);
            }
        }
        let width = batch.fields.width;
        for part in Part::all(simd) {
            let mut along_x = times_mass(part, &batch.mass, blend(part, 0, &acceleration, damping.mass, &velocity));
            let mut along_y = times_mass(part, &batch.mass, blend(part, 1, &acceleration, damping.mass, &velocity));
            for (point, (geometry, record)) in batch.geometry.iter().zip(batch.trial.chunks_exact(width)).enumerate() {
                let mut stress = part.load_array(record);
                if damping.stiffness > 0.0 {
                    let [xx, yy, xy] = strain(part, batch, point, &velocity);
                    let time = part.load_or_one(batch.scales.get(point)) * damping.stiffness;
                    stress = elasticity.trial_vectors(stress, [xx * time, yy * time, xy * time]);
                }
                let volume = part.load(&geometry.volume);
                let (xx, yy, xy) = (stress[0] * volume, stress[1] * volume, stress[3] * volume);
                add_forces(part, batch, point, [xx, xy], &mut along_x);
                add_forces(part, batch, point, [xy, yy], &mut along_y);
            }
            let j2 = if batch.hourglass.is_some() { summed_j2(part, batch, elasticity) } else { [part.splat(0.0); 2] };
            if let Some(control) = &mut batch.hourglass {
                control.update(part, j2[0], j2[1]);
                control.add_forces(part, damping.stiffness, &velocity, [&mut along_x, &mut along_y]);
            }
            for node in 0..N {
                part.store_array(&mut batch.forces[node], [along_x[node], along_y[node]]);
            }
        }
    }
}

/// Accepts the last trial, and sums the step's energies by the trapezoidal rule.
pub(super) struct Commit<'a> {
    pub batch: &'a mut Batch,
    pub trial: Trial<'a>,
    pub start_velocity: &'a [f64],
    pub elasticity: Elasticity,
    pub damping: Rayleigh,
    pub highest_rate: f64,
}

/// σ : ε, for a plane strain.
#[inline(always)]
fn work<S: Simd>(stress: [Vector<S>; 4], [xx, yy, xy]: [Vector<S>; 3]) -> Vector<S> {
    stress[0].mul_add(xx, stress[1].mul_add(yy, stress[3] * xy))
}

impl Commit<'_> {
    /// The kinetic energy at the end of the step, and the energy damped during it, in each lane.
    #[inline(always)]
    fn motion_energies<S: Simd, const N: usize>(&self, simd: S, velocity: &[f64]) -> [Lanes; 2] {
        let (batch, damping, mut energies) = (&*self.batch, self.damping, [Lanes::default(); 2]);
        let end = gather::<N>(&batch.nodes, velocity);
        let (mut start, mut increment) = (zeros::<N>(), zeros::<N>());
        if damping != Rayleigh::default() {
            (start, increment) =
                (gather(&batch.nodes, self.start_velocity), gather(&batch.nodes, self.trial.increment));
        }
        for part in Part::all(simd) {
            let [mut kinetic, mut by_mass, mut by_stiffness] = [part.splat(0.0); 3];
            for axis in 0..2 {
                let field = blend(part, axis, &end, 0.0, &start);
                for (momentum, speed) in times_mass(part, &batch.mass, field).into_iter().zip(field) {
                    kinetic = momentum.mul_add(speed, kinetic);
                }
                if damping.mass > 0.0 {
                    let momenta = times_mass(part, &batch.mass, blend(part, axis, &end, 1.0, &start));
                    for (momentum, moved) in momenta.into_iter().zip(&increment) {
                        by_mass = momentum.mul_add(part.load(&moved[axis]), by_mass);
                    }
                }
            }
            if damping.stiffness > 0.0 {
                for (point, (geometry, strained)) in batch.geometry.iter().zip(&batch.increment).enumerate() {
                    let stress = self.elasticity.trial_vectors([part.splat(0.0); 4], part.load_array(strained));
                    let power = work(stress, strain(part, batch, point, &start))
                        + work(stress, strain(part, batch, point, &end));
                    let weight = part.load(&geometry.volume) * part.load_or_one(batch.scales.get(point));
                    by_stiffness = power.mul_add(weight, by_stiffness);
                }
                if let Some(control) = &batch.hourglass {
                    by_stiffness = by_stiffness + control.viscous_work(part, &start) + control.viscous_work(part, &end);
                }
            }
            part.store_array(
                &mut energies,
                [kinetic * 0.5, (by_mass * damping.mass + by_stiffness * damping.stiffness) * 0.5],
            );
        }
        energies
    }
}

impl Kernel for Commit<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let [kinetic, damped] = match self.trial.motion {
            Some([velocity, _]) => self.motion_energies::<S, N>(simd, velocity),
            None => Default::default(),
        };
        let Commit { batch, trial, elasticity, highest_rate, .. } = self;
        let per_time = if trial.duration > 0.0 { trial.duration.recip() } else { 0.0 };
        let (width, mut sums) = (batch.fields.width, [Lanes::default(); 4]);
        for part in Part::all(simd) {
            let zero = part.splat(0.0);
            let [mut elastic, mut plastic, mut too_fast, mut largest] = [zero; 4];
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
                let [stored, dissipated] = control.commit(part);
                (elastic, plastic) = (elastic + stored, plastic + dissipated);
            }
            part.store_array(&mut sums, [elastic, plastic, too_fast, largest]);
        }
        std::mem::swap(&mut batch.fields.records, &mut batch.trial);
        let [kinetic, damped, elastic, plastic, too_fast] =
            [kinetic, damped, sums[0], sums[1], sums[2]].map(|lanes| lanes.0.iter().sum());
        let strains = sums[3].0.into_iter().zip(batch.cells);
        let largest_strain = strains.fold((0.0, 0), |most, next| if next.0 > most.0 { next } else { most });
        batch.totals = Totals { kinetic, elastic, plastic, damped, too_fast, largest_strain };
    }
}
