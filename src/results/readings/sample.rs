//! Values anywhere in an element, from those at its nodes and its integration points.

use super::stress::{own_stress_at, pore_pressure_at, stress_at, turned_strain};
use crate::analysis::Analysis;
use crate::assembly::PointFields;
use crate::element::{MAX_POINTS, NodalWeights, Point};
use crate::material::{Material, Tensor, pressure, sqrt_j2};
use crate::mesh::Location;
use crate::model::{Model, Quantity};

/// The values that an element's integration points have. A rate or a state variable is extrapolated no further,
/// since a negative rate or plastic strain would mean nothing.
#[derive(Clone, Copy)]
pub(crate) struct Range(f64, f64);

impl Range {
    pub const EMPTY: Range = Range(f64::INFINITY, f64::NEG_INFINITY);

    #[inline]
    pub fn include(&mut self, value: f64) {
        *self = Range(if value < self.0 { value } else { self.0 }, if value > self.1 { value } else { self.1 });
    }

    #[inline]
    pub fn clamp(self, value: f64) -> f64 {
        let value = if value < self.0 { self.0 } else { value };
        if value > self.1 { self.1 } else { value }
    }
}

/// One element's integration points, seen from one place in it.
#[derive(Clone, Copy)]
struct View<'a> {
    pub law: &'a dyn Material,
    pub fields: &'a PointFields,
    pub lane: usize,
    /// From [`Rule::extrapolation`](crate::element::Rule::extrapolation), one for each point.
    pub weights: &'a [f64],
}

impl View<'_> {
    fn blend<const N: usize>(self, at: impl Fn(usize) -> [f64; N]) -> [f64; N] {
        let add = |sum: [f64; N], (point, weight): (usize, &f64)| {
            let values = at(point);
            std::array::from_fn(|i| sum[i] + weight * values[i])
        };
        self.weights.iter().enumerate().fold([0.0; N], add)
    }

    pub fn stress(self) -> Tensor {
        stress_at(self.law, self.fields, self.lane, self.weights)
    }

    pub fn strain(self) -> [f64; 3] {
        turned_strain(self.blend(|point| self.fields.strain(point, self.lane)), self.turn())
    }

    fn turn(self) -> Option<Point> {
        self.fields.turn_at(self.lane, self.weights)
    }

    fn bounded(self, at: impl Fn(usize) -> f64) -> f64 {
        let mut range = Range::EMPTY;
        (0..self.weights.len()).for_each(|point| range.include(at(point)));
        range.clamp(self.blend(|point| [at(point)])[0])
    }

    pub fn rate(self) -> f64 {
        self.bounded(|point| self.fields.rate(point, self.lane))
    }

    pub fn variable(self, index: usize) -> f64 {
        self.bounded(|point| self.fields.variable(point, self.lane, index))
    }
}

/// A point of the mesh, with the weights that read it from each cell that holds it.
pub(crate) struct Sampler {
    cells: Vec<CellWeights>,
}

struct CellWeights {
    cell: usize,
    of_nodes: NodalWeights,
    of_points: [f64; MAX_POINTS],
    points: usize,
}

impl Sampler {
    pub fn new(model: &Model, locations: &[Location]) -> Sampler {
        let weights = |&Location { cell, natural }: &Location| {
            let rule = model.rule(cell);
            let (of_nodes, of_points) = (rule.shape.values(natural), rule.extrapolation(natural));
            CellWeights { cell, of_nodes, of_points, points: rule.count() }
        };
        Sampler { cells: locations.iter().map(weights).collect() }
    }

    fn nodal(&self, analysis: &Analysis, vector: &[f64], axis: usize) -> f64 {
        let CellWeights { cell, of_nodes, .. } = &self.cells[0];
        let nodes = analysis.model.mesh.cells[*cell].iter();
        nodes.zip(of_nodes).map(|(node, weight)| weight * vector[2 * node + axis]).sum()
    }

    fn views<'a>(&'a self, analysis: &'a Analysis) -> impl Iterator<Item = View<'a>> {
        self.cells.iter().map(|weights| {
            let (fields, lane) = analysis.system.solid.fields_of(weights.cell);
            let law = &*analysis.model.material_of(weights.cell).law;
            View { law, fields, lane, weights: &weights.of_points[..weights.points] }
        })
    }

    fn mean(&self, analysis: &Analysis, read: impl Fn(View) -> f64) -> f64 {
        self.views(analysis).map(read).sum::<f64>() / self.cells.len() as f64
    }

    fn mean_stress(&self, analysis: &Analysis, read: impl Fn(View) -> Tensor) -> Tensor {
        let sum = self.views(analysis).map(read).fold([0.0; 4], |sum, one| std::array::from_fn(|i| sum[i] + one[i]));
        sum.map(|part| part / self.cells.len() as f64)
    }

    pub fn stress(&self, analysis: &Analysis) -> Tensor {
        self.mean_stress(analysis, |view| view.stress())
    }

    /// In axes that have turned with the material.
    pub fn own_stress(&self, analysis: &Analysis) -> Tensor {
        self.mean_stress(analysis, |view| own_stress_at(view.law, view.fields, view.lane, view.weights))
    }

    /// The cosine and the sine of that turn, if there can be one.
    pub fn turn(&self, analysis: &Analysis) -> Option<Point> {
        self.views(analysis).next()?.turn()
    }

    /// Since its cell was placed, if it was.
    fn displacement(&self, analysis: &Analysis, axis: usize) -> f64 {
        let (moved, datum) =
            (self.nodal(analysis, &analysis.motion.displacement, axis), analysis.datum(self.cells[0].cell));
        if datum.is_empty() { moved } else { moved - self.nodal(analysis, datum, axis) }
    }

    /// Zero while its cell is absent.
    pub fn read(&self, analysis: &Analysis, quantity: Quantity) -> f64 {
        if !analysis.is_present(self.cells[0].cell) {
            return 0.0;
        }
        let pore_pressure = || self.mean(analysis, |view| pore_pressure_at(view.fields, view.lane, view.weights));
        match quantity {
            Quantity::Displacement(axis) => self.displacement(analysis, axis),
            Quantity::Velocity(axis) => self.nodal(analysis, &analysis.motion.velocity, axis),
            Quantity::Acceleration(axis) => self.nodal(analysis, &analysis.motion.acceleration, axis),
            Quantity::Stress(component) => self.stress(analysis)[component],
            Quantity::Strain(component) => self.mean(analysis, |view| view.strain()[component]),
            Quantity::Pressure => pressure(self.stress(analysis)),
            Quantity::PorePressure => pore_pressure(),
            Quantity::EffectivePressure => pressure(self.stress(analysis)) - pore_pressure(),
            Quantity::SqrtJ2 => sqrt_j2(self.stress(analysis)),
            Quantity::StrainRate => self.mean(analysis, |view| view.rate()),
            Quantity::State(index) => self.mean(analysis, |view| view.variable(index)),
        }
    }
}
