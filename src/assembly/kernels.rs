//! The vector code of the elements: strains from nodes, and the pieces that their other passes share.
//!
//! `N` is the number of nodes, so each shape has loops of a known length.

use pulp::{Arch, Simd, WithSimd};

use super::batch::Batch;
use crate::element::{MAX_NODES, Rule};
use crate::material::{Elasticity, j2_vectors};
use crate::simd::{LANES, Lanes, Part, Vector, split_pairs};

/// x and y at each node of each element.
pub(super) type Nodal<const N: usize> = [[Lanes; 2]; N];

#[inline(always)]
pub(super) fn zeros<const N: usize>() -> Nodal<N> {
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

/// It fills `nodal` in place, since a returned array would be cleared first and copied afterwards.
#[inline(always)]
pub(super) fn gather<S: Simd, const N: usize>(
    simd: S,
    nodes: &[[u32; LANES]; MAX_NODES],
    vector: &[f64],
    nodal: &mut Nodal<N>,
) {
    let pairs = vector.as_chunks::<2>().0;
    for node in 0..N {
        nodal[node] = split_pairs(simd, pairs, &nodes[node]);
    }
}

/// `sum` += `scale` × `other`.
#[inline(always)]
pub(super) fn add_scaled<S: Simd, const N: usize>(simd: S, sum: &mut Nodal<N>, scale: f64, other: &Nodal<N>) {
    for part in Part::all(simd) {
        for (sum, other) in sum.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
            part.store(sum, part.load(other).mul_add(part.splat(scale), part.load(sum)));
        }
    }
}

/// The cosine and the sine of the angle by which a point's own axes have turned.
#[derive(Clone, Copy)]
pub(super) struct Turn<S: Simd>(pub [Vector<S>; 2]);

impl<S: Simd> Turn<S> {
    /// Of the last trial, if the batch may be `TURNED` and is.
    #[inline(always)]
    pub fn of<const TURNED: bool>(part: Part<S>, batch: &Batch, point: usize) -> Option<Turn<S>> {
        match &batch.kinematics {
            Some(kinematics) if TURNED => Some(Turn(part.load_array(&kinematics.points[point].turn))),
            _ => None,
        }
    }

    /// A vector in the model's axes, out of one in the point's.
    #[inline(always)]
    pub fn outward(self, [x, y]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        let [cosine, sine] = self.0;
        [cosine * x - sine * y, sine.mul_add(x, cosine * y)]
    }

    /// The other way round.
    #[inline(always)]
    pub fn back(self, [x, y]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        let [cosine, sine] = self.0;
        [cosine.mul_add(x, sine * y), cosine * y - sine * x]
    }

    /// The same for two derivatives of a field's x, and then of its y.
    #[inline(always)]
    pub fn inward(self, [x_first, x_second, y_first, y_second]: [Vector<S>; 4]) -> [Vector<S>; 4] {
        let ([x_first, y_first], [x_second, y_second]) =
            (self.back([x_first, y_first]), self.back([x_second, y_second]));
        [x_first, x_second, y_first, y_second]
    }
}

/// The derivatives of a field's x by ξ and η, and then of its y.
#[inline(always)]
pub(super) fn natural_gradient<S: Simd, const N: usize>(
    part: Part<S>,
    rule: &Rule,
    point: usize,
    nodal: &Nodal<N>,
) -> [Vector<S>; 4] {
    let [mut x_by_xi, mut x_by_eta, mut y_by_xi, mut y_by_eta] = [part.splat(0.0); 4];
    let [by_xi, by_eta] = &rule.points[point].derivatives;
    for (node, moved) in nodal.iter().enumerate() {
        let (by_xi, by_eta, [x, y]) = (part.splat(by_xi[node]), part.splat(by_eta[node]), part.load_array(moved));
        (x_by_xi, x_by_eta) = (by_xi.mul_add(x, x_by_xi), by_eta.mul_add(x, x_by_eta));
        (y_by_xi, y_by_eta) = (by_xi.mul_add(y, y_by_xi), by_eta.mul_add(y, y_by_eta));
    }
    [x_by_xi, x_by_eta, y_by_xi, y_by_eta]
}

/// ε = B u, as xx, yy and the engineering shear, in the point's own axes if the batch may be `TURNED`.
#[inline(always)]
pub(super) fn strain<S: Simd, const N: usize, const TURNED: bool>(
    part: Part<S>,
    batch: &Batch,
    point: usize,
    nodal: &Nodal<N>,
) -> [Vector<S>; 3] {
    let mut natural = natural_gradient(part, batch.rule, point, nodal);
    if let Some(turn) = Turn::of::<TURNED>(part, batch, point) {
        natural = turn.inward(natural);
    }
    let [x_by_xi, x_by_eta, y_by_xi, y_by_eta] = natural;
    let [xi_by_x, eta_by_x, xi_by_y, eta_by_y] = part.load_array(batch.geometry[point].inverse.as_flattened());
    [
        x_by_xi.mul_add(xi_by_x, x_by_eta * eta_by_x),
        y_by_xi.mul_add(xi_by_y, y_by_eta * eta_by_y),
        x_by_xi.mul_add(xi_by_y, x_by_eta * eta_by_y) + y_by_xi.mul_add(xi_by_x, y_by_eta * eta_by_x),
    ]
}

/// The x and the y of `first + weight × second`.
#[inline(always)]
pub(super) fn blend<S: Simd, const N: usize>(
    part: Part<S>,
    first: &Nodal<N>,
    weight: f64,
    second: &Nodal<N>,
) -> [[Vector<S>; N]; 2] {
    let mut field = [[part.splat(0.0); N]; 2];
    for axis in 0..2 {
        for node in 0..N {
            field[axis][node] =
                part.load(&second[node][axis]).mul_add(part.splat(weight), part.load(&first[node][axis]));
        }
    }
    field
}

/// How the viscous stress of a trial is found. Its two times sum to Rayleigh's coefficient of K.
#[derive(Clone, Copy, Default)]
pub(super) struct Viscosity {
    /// The stress gains this times D ε̇.
    pub direct: f64,
    /// The material is strained on by this times ε̇, so that its own law limits the viscous stress.
    pub ahead: f64,
    /// The trial takes no time, and has the viscous stress that the last step left.
    pub is_kept: bool,
}

/// Fills in the strain increments of a trial.
pub(super) struct Strains<'a> {
    pub batch: &'a mut Batch,
    pub increment: &'a [f64],
    /// A time to look ahead by, and the velocities.
    pub ahead: Option<(f64, &'a [f64])>,
}

impl Kernel for Strains<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let batch = self.batch;
        let mut nodal = zeros::<N>();
        gather(simd, &batch.nodes, self.increment, &mut nodal);
        batch.move_drag(simd, &nodal);
        if let Some((time, velocities)) = self.ahead {
            let mut velocity = zeros::<N>();
            gather(simd, &batch.nodes, velocities, &mut velocity);
            add_scaled(simd, &mut nodal, time, &velocity);
        }
        for point in 0..batch.geometry.len() {
            for part in Part::all(simd) {
                let strain = strain::<S, N, false>(part, batch, point, &nodal);
                part.store_array(&mut batch.increment[point], strain);
            }
        }
        batch.move_hourglass(simd, &nodal);
    }
}

impl Batch {
    #[inline(always)]
    pub fn move_drag<S: Simd, const N: usize>(&mut self, simd: S, increment: &Nodal<N>) {
        if let Some(drag) = &mut self.drag {
            for part in Part::all(simd) {
                drag.set_increment(part, self.rule, increment);
            }
        }
    }

    #[inline(always)]
    pub fn move_hourglass<S: Simd, const N: usize>(&mut self, simd: S, increment: &Nodal<N>) {
        if let Some(control) = &mut self.hourglass {
            for part in Part::all(simd) {
                control.set_increment(part, increment);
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

/// Fills in the hourglass stresses of a trial, once its points have theirs.
pub(super) struct HourglassStresses<'a> {
    pub batch: &'a mut Batch,
    pub elasticity: Elasticity,
}

impl Kernel for HourglassStresses<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        for part in Part::all(simd) {
            let [actual, elastic] = summed_j2(part, self.batch, self.elasticity);
            if let Some(control) = &mut self.batch.hourglass {
                control.update(part, actual, elastic);
            }
        }
    }
}

/// `base` + `factor` × D ε, with the part of any pore fluid unless the batch is known to be `DRY`.
#[inline(always)]
pub(super) fn elastic_stress<S: Simd, const DRY: bool>(
    part: Part<S>,
    batch: &Batch,
    point: usize,
    base: [Vector<S>; 4],
    [xx, yy, xy]: [Vector<S>; 3],
    elasticity: Elasticity,
    factor: Vector<S>,
) -> [Vector<S>; 4] {
    let mut base = base;
    if !DRY && let Some(pores) = &batch.pores {
        let mean = part.load(&pores.elastic_modulus()) * (xx + yy) * factor;
        base = [base[0] + mean, base[1] + mean, base[2] + mean, base[3]];
    }
    let factor = part.load_or_one(batch.scales.get(point)) * factor;
    elasticity.trial_vectors(base, [xx * factor, yy * factor, xy * factor])
}

/// Adds to a `stress` what a strain `rate` brings: `time` times D ε̇, and the pressure of shock viscosity.
#[inline(always)]
pub(super) fn viscous_stress<S: Simd>(
    part: Part<S>,
    batch: &Batch,
    point: usize,
    stress: [Vector<S>; 4],
    rate: [Vector<S>; 3],
    elasticity: Elasticity,
    time: f64,
) -> [Vector<S>; 4] {
    let [xx, yy, zz, xy] = elastic_stress::<S, false>(part, batch, point, stress, rate, elasticity, part.splat(time));
    let Some(shock) = &batch.shock else { return [xx, yy, zz, xy] };
    let mean = shock.stress(part, rate);
    [xx + mean, yy + mean, zz + mean, xy]
}
