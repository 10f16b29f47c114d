//! The corners of the elements between the borders: a collar along each shape, and the lattice beyond.

use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::borders::Borders;
use super::lattice::Lattice;
use super::plan::Plan;
use crate::element::{Point, between, distance};

/// No point is put within this share of an element of a border, or of a point of a collar.
const CLEARANCE: f64 = 0.6;

/// A point within this many elements of those may be moved to even the elements out.
const LOOSE: f64 = 1.6;

/// Where along a side its distance from a point is measured.
const SHARES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

pub(super) fn position(point: Point) -> Point2<f64> {
    spade::mitigate_underflow(point.into())
}

/// A point that others keep away from, and the size of the elements there.
#[derive(Clone, Copy)]
struct Obstacle(Point, f64);

impl HasPosition for Obstacle {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        position(self.0)
    }
}

#[derive(Default)]
struct Obstacles(DelaunayTriangulation<Obstacle>);

impl Obstacles {
    fn add(&mut self, obstacle: Obstacle) {
        // Only a coordinate that is not finite is refused, and a drawing has none.
        let _ = self.0.insert(obstacle);
    }

    /// How many elements away the nearest is.
    fn room_at(&self, point: Point) -> f64 {
        let nearest = self.0.nearest_neighbor(position(point));
        nearest.map_or(f64::INFINITY, |nearest| distance(nearest.data().0, point) / nearest.data().1)
    }
}

pub(super) struct InnerPoints {
    pub points: Vec<Point>,
    /// For each, whether it may be moved.
    pub is_loose: Vec<bool>,
    /// Points along every border.
    borders: Obstacles,
}

impl InnerPoints {
    /// `rungs` are the sides at which the columns of a wall end, where the rest of it is to be triangulated.
    pub fn new(plan: &Plan, borders: &Borders, rungs: &[[Point; 2]], lattice: &Lattice) -> InnerPoints {
        // The lattice already fits the ground lines that follow it, so it keeps away only from the rest.
        let [mut all, mut off_lattice] = [Obstacles::default(), Obstacles::default()];
        for &[start, end] in rungs {
            for obstacle in SHARES.map(|share| Obstacle(between(start, end, share), distance(start, end))) {
                all.add(obstacle);
                off_lattice.add(obstacle);
            }
        }
        let mut collar = Vec::new();
        for (piece, chain) in plan.pieces.iter().zip(&borders.chains) {
            let lengths: Vec<f64> =
                chain.nodes.windows(2).map(|side| distance(borders.nodes[side[0]], borders.nodes[side[1]])).collect();
            for (span, &length) in chain.parameters.windows(2).zip(&lengths) {
                for share in SHARES {
                    let obstacle = Obstacle(piece.curve.at(span[0] + share * (span[1] - span[0])), length);
                    all.add(obstacle);
                    if !chain.is_on_lattice {
                        off_lattice.add(obstacle);
                    }
                }
            }
            for (index, &at) in chain.parameters.iter().enumerate().filter(|_| !chain.is_on_lattice) {
                let size = 0.5 * (lengths[index.saturating_sub(1)] + lengths[index.min(lengths.len() - 1)]);
                collar.extend([size, -size].map(|offset| Obstacle(piece.curve.beside(at, offset), size)));
            }
        }
        let mut inner = InnerPoints { points: Vec::new(), is_loose: Vec::new(), borders: all };
        let mut placed = Obstacles::default();
        for Obstacle(point, size) in collar {
            if inner.borders.room_at(point) > CLEARANCE && placed.room_at(point) > CLEARANCE {
                placed.add(Obstacle(point, size));
                inner.points.push(point);
                inner.is_loose.push(false);
            }
        }
        let ground_lines: Vec<_> = plan.pieces.iter().filter(|piece| piece.is_ground_line).collect();
        for &point in &lattice.points {
            let room = off_lattice.room_at(point).min(placed.room_at(point));
            if room > CLEARANCE && !ground_lines.iter().any(|piece| plan.lies_on(&piece.curve, point)) {
                inner.points.push(point);
                inner.is_loose.push(room < LOOSE);
            }
        }
        inner
    }

    /// Moves a loose point, unless that takes it close to a border.
    pub fn shift(&mut self, index: usize, target: Point) {
        if self.borders.room_at(target) > 0.7 * CLEARANCE {
            self.points[index] = target;
        }
    }
}
