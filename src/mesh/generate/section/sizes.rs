//! How large an element should be at each point: small at walls and in narrow places, and growing away from them.

use std::f64::consts::TAU;

use super::curve::Curve;
use super::plan::{Piece, Plan};
use super::{Drawing, DrawnShape, Zone};
use crate::element::{Point, between, distance, dot};

/// The size grows by this share of the distance from a small element.
const GROWTH: f64 = 0.2;

/// The elements round a hollow shape, and round a solid one.
const ROUND_A_WALL: f64 = 48.0;
const ROUND_A_SOLID: f64 = 24.0;

/// The elements in a whole turn of any curve.
const ROUND_A_CURVE: f64 = 32.0;

/// At the corner of a wall, where the ground's stress is concentrated, they are this share of their size elsewhere.
const AT_A_CORNER: f64 = 0.4;

/// An element may be this many times as long as a gap is wide, or as a neighbour on a short border.
const MOST_STRETCH: f64 = 2.0;

/// A point, and the size there.
#[derive(Clone, Copy)]
pub(super) struct Seed(Point, f64);

pub(super) struct Sizes {
    /// All before refinement.
    seeds: Vec<Seed>,
    largest: f64,
    refinement: f64,
}

impl DrawnShape {
    /// The length of the elements along it, before refinement.
    pub(super) fn element_length(&self) -> f64 {
        let perimeter: f64 = self.outline.border(0.0).iter().map(Curve::length).sum();
        perimeter / if self.strips().is_empty() { ROUND_A_SOLID } else { ROUND_A_WALL }
    }
}

impl Sizes {
    pub fn of(drawing: &Drawing, plan: &Plan) -> Sizes {
        let mut sizes = Sizes { seeds: Vec::new(), largest: drawing.size, refinement: drawing.refinement };
        let lengths: Vec<f64> = drawing.shapes.iter().map(DrawnShape::element_length).collect();
        let is_wall: Vec<bool> = drawing.shapes.iter().map(|shape| !shape.strips().is_empty()).collect();
        // A gap is narrow only if it is to be triangulated.
        let is_open = |point: Point| match drawing.zone_at(point) {
            Zone::Body(shape) if is_wall[shape] => false,
            zone => drawing.region_of(zone).is_some(),
        };
        for piece in &plan.pieces {
            let own = piece.shapes().map(|shape| lengths[shape]).fold(drawing.size, f64::min);
            let own = own.min(MOST_STRETCH * piece.curve.length());
            let size_at = |at: f64| {
                let own = own.min(TAU * piece.curve.radius(at) / ROUND_A_CURVE);
                MOST_STRETCH * gap(plan, piece, piece.curve.at(at), own / MOST_STRETCH, &is_open)
            };
            let samples = piece.curve.samples(&|at| 0.5 * size_at(at));
            sizes.seeds.extend(samples.into_iter().map(|at| Seed(piece.curve.at(at), size_at(at))));
        }
        for (shape, length) in drawing.shapes.iter().zip(lengths) {
            sizes.seeds.extend(corners(shape).into_iter().map(|corner| Seed(corner, AT_A_CORNER * length)));
        }
        sizes.seeds.retain(|seed| seed.1 < drawing.size);
        sizes
    }

    pub fn seeds(&self) -> &[Seed] {
        &self.seeds
    }

    /// The size that one seed asks for at a point.
    pub fn near(&self, Seed(origin, size): Seed, point: Point) -> f64 {
        let [x, y] = [point[0] - origin[0], point[1] - origin[1]];
        (size + GROWTH * (x * x + y * y).sqrt()) / self.refinement
    }

    pub fn largest(&self) -> f64 {
        self.largest / self.refinement
    }

    pub fn at(&self, point: Point) -> f64 {
        self.seeds.iter().map(|&seed| self.near(seed, point)).fold(self.largest(), f64::min)
    }

    /// Makes the elements smaller at some points.
    pub fn tighten(&mut self, spots: &[Point]) {
        let seeds: Vec<Seed> = spots.iter().map(|&spot| Seed(spot, 0.6 * self.refinement * self.at(spot))).collect();
        self.seeds.extend(seeds);
    }

    /// The parameters that divide a curve into elements of the right size, or into the `fewest`.
    pub fn divide(&self, curve: &Curve, fewest: usize) -> Vec<f64> {
        let samples = curve.samples(&|at| 0.25 * self.at(curve.at(at)));
        let mut counts = vec![0.0];
        for span in samples.windows(2) {
            let [start, middle, end] = [span[0], 0.5 * (span[0] + span[1]), span[1]].map(|at| curve.at(at));
            counts.push(counts[counts.len() - 1] + distance(start, end) / self.at(middle));
        }
        let total = counts[counts.len() - 1];
        let elements = ((total * (1.0 - 1e-6)).ceil() as usize).max(fewest);
        let inner = (1..elements).map(|index| {
            let wanted = total * index as f64 / elements as f64;
            let after = counts.partition_point(|&count| count < wanted);
            let share = (wanted - counts[after - 1]) / (counts[after] - counts[after - 1]);
            samples[after - 1] + share * (samples[after] - samples[after - 1])
        });
        [0.0].into_iter().chain(inner).chain([1.0]).collect()
    }
}

/// How far it is from a point of a piece to any piece that it does not meet, up to a `limit`.
fn gap(plan: &Plan, piece: &Piece, point: Point, limit: f64, is_open: &dyn Fn(Point) -> bool) -> f64 {
    plan.pieces.iter().filter(|other| !other.adjoins(piece)).fold(limit, |least, other| {
        let (at, away) = other.curve.nearest(point);
        if away < least && is_open(between(point, other.curve.at(at), 0.5)) { away } else { least }
    })
}

/// Where the outside of a wall or a slab turns by more than 30 degrees.
fn corners(shape: &DrawnShape) -> Vec<Point> {
    let border = if shape.strips().is_empty() { Vec::new() } else { shape.outline.border(0.0) };
    let pairs = border.iter().zip(border.iter().cycle().skip(1));
    pairs.filter(|(side, next)| dot(side.normal(1.0), next.normal(0.0)) < 0.86).map(|(side, _)| side.at(1.0)).collect()
}
