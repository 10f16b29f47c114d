//! The mass matrices of a batch of elements.

use pulp::Simd;

use super::Solid;
use super::batch::Batch;
use super::kernels::{Kernel, blend, gather, zeros};
use super::traversal::{Room, for_each_batch};
use crate::element::{Element, NodalWeights, Rule, Shape};
use crate::model::MassMatrix;
use crate::simd::{Lanes, Part, Vector, join_pairs};

/// A consistent matrix is kept as the masses of the points that integrate it. They are a quarter as many as its
/// entries, and a pass waits on memory more than on arithmetic.
pub(super) struct Mass {
    /// At each node if it is lumped, and else at each point of the rule.
    pub values: Vec<Lanes>,
    /// `None` if it is lumped.
    rule: Option<&'static Rule>,
}

impl Mass {
    pub fn zeros(shape: &'static dyn Shape, kind: MassMatrix) -> Mass {
        let rule = (kind == MassMatrix::Consistent).then(|| shape.mass_rule());
        Mass { values: vec![Lanes::default(); rule.map_or(shape.node_count(), Rule::count)], rule }
    }

    pub fn set(&mut self, lane: usize, element: &Element, density: f64) {
        let Some(rule) = self.rule else {
            let nodes = self.values.iter_mut().zip(element.lumped_mass());
            return nodes.for_each(|(lanes, area)| lanes.0[lane] = density * area);
        };
        for (lanes, point) in self.values.iter_mut().zip(&rule.points) {
            lanes.0[lane] = density * point.weight * element.jacobian(&point.derivatives);
        }
    }

    /// One row of a lane's matrix.
    pub fn row(&self, row: usize, lane: usize) -> NodalWeights {
        let mut entries = NodalWeights::default();
        let Some(rule) = self.rule else {
            entries[row] = self.values[row].0[lane];
            return entries;
        };
        for (mass, point) in self.values.iter().zip(&rule.points) {
            let share = mass.0[lane] * point.values[row];
            entries.iter_mut().zip(point.values).for_each(|(entry, value)| *entry += share * value);
        }
        entries
    }

    /// M times the x and the y of a nodal field.
    #[inline(always)]
    pub fn times<S: Simd, const N: usize>(&self, part: Part<S>, [x, y]: [[Vector<S>; N]; 2]) -> [[Vector<S>; N]; 2] {
        let zero = part.splat(0.0);
        let [mut along_x, mut along_y] = [[zero; N]; 2];
        let Some(rule) = self.rule else {
            for (node, mass) in self.values[..N].iter().enumerate() {
                (along_x[node], along_y[node]) = (part.load(mass) * x[node], part.load(mass) * y[node]);
            }
            return [along_x, along_y];
        };
        for (mass, point) in self.values.iter().zip(&rule.points) {
            let [at_x, at_y] = interpolate(part, &point.values, [&x, &y]);
            let (at_x, at_y) = (at_x * part.load(mass), at_y * part.load(mass));
            for node in 0..N {
                let weight = part.splat(point.values[node]);
                (along_x[node], along_y[node]) =
                    (weight.mul_add(at_x, along_x[node]), weight.mul_add(at_y, along_y[node]));
            }
        }
        [along_x, along_y]
    }

    /// The product of two nodal fields through M.
    #[inline(always)]
    pub fn product<S: Simd, const N: usize>(
        &self,
        part: Part<S>,
        [first, second]: [&[[Vector<S>; N]; 2]; 2],
    ) -> Vector<S> {
        let mut sum = part.splat(0.0);
        let Some(rule) = self.rule else {
            for (node, mass) in self.values[..N].iter().enumerate() {
                let product = first[0][node].mul_add(second[0][node], first[1][node] * second[1][node]);
                sum = product.mul_add(part.load(mass), sum);
            }
            return sum;
        };
        for (mass, point) in self.values.iter().zip(&rule.points) {
            let [a, b] = interpolate(part, &point.values, [&first[0], &first[1]]);
            let [c, d] = interpolate(part, &point.values, [&second[0], &second[1]]);
            sum = a.mul_add(c, b * d).mul_add(part.load(mass), sum);
        }
        sum
    }
}

#[inline(always)]
fn interpolate<S: Simd, const N: usize>(
    part: Part<S>,
    weights: &NodalWeights,
    [x, y]: [&[Vector<S>; N]; 2],
) -> [Vector<S>; 2] {
    let [mut at_x, mut at_y] = [part.splat(0.0); 2];
    for node in 0..N {
        let weight = part.splat(weights[node]);
        (at_x, at_y) = (weight.mul_add(x[node], at_x), weight.mul_add(y[node], at_y));
    }
    [at_x, at_y]
}

/// Leaves M times a nodal field in a batch's forces.
struct Inertia<'a> {
    batch: &'a mut Batch,
    field: &'a [f64],
}

impl Kernel for Inertia<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let (batch, mut nodal, mut forces) = (self.batch, zeros::<N>(), zeros::<N>());
        gather(simd, &batch.nodes, self.field, &mut nodal);
        for part in Part::all(simd) {
            let [along_x, along_y] = batch.mass.times(part, blend(part, &nodal, 0.0, &nodal));
            for node in 0..N {
                part.store_array(&mut forces[node], [along_x[node], along_y[node]]);
            }
        }
        for (lanes, pairs) in forces.iter().zip(&mut batch.forces) {
            join_pairs(lanes, pairs);
        }
    }
}

impl Solid<'_> {
    /// Fills in the `product` of M with a nodal `field`. The forces of the last trial are lost.
    pub fn times_mass(&mut self, field: &[f64], product: &mut [f64]) {
        let arch = self.arch;
        for_each_batch(
            &mut self.batches,
            Room::Own,
            |_| true,
            |batch, upcoming| {
                upcoming.fetch_nodes(field);
                let node_count = batch.node_count;
                Inertia { batch, field }.dispatch(arch, node_count);
            },
        );
        self.scatter.sum(&self.batches, product);
    }
}
