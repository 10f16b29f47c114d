//! The ground on each face of a lining, as springs that may yield at Rankine's limits.

use super::DISPLACEMENT;
use super::frame::{Bed, Frame};
use super::ground::Ground;
use super::shape::Outline;
use crate::element::Point;

/// The part of the lining that one node stands for.
#[derive(Clone, Copy, Default)]
struct Share {
    length: f64,
    /// How much of that length has ground in front of it as well.
    buried: f64,
    /// The sum of its beams' normals.
    normal: [f64; 2],
}

fn shares(frame: &Frame, floor: f64) -> Vec<Share> {
    let mut shares = vec![Share::default(); frame.nodes.len()];
    for beam in frame.beams() {
        let [x, y] = frame.span(beam);
        for node in beam {
            let Share { length, buried, normal } = &mut shares[node];
            *length += 0.5 * x.hypot(y);
            *buried += if -frame.nodes[beam[0]][1] >= floor { 0.5 * x.hypot(y) } else { 0.0 };
            *normal = [normal[0] + y, normal[1] - x];
        }
    }
    shares
}

/// The ground on one face of a node.
#[derive(Clone, Copy)]
struct Face {
    length: f64,
    /// The pressure before the node moves.
    at_rest: f64,
    /// Its rise with the node's inward displacement.
    slope: f64,
    /// The active and the passive pressure.
    limits: [f64; 2],
}

impl Face {
    fn pressure(&self, moved: f64) -> f64 {
        self.at_rest + self.slope * moved
    }

    /// The face as it acts near this displacement: past a limit, its pressure stays there.
    fn yielded(&self, moved: f64) -> Face {
        let limited = self.pressure(moved).max(self.limits[0]).min(self.limits[1]);
        if limited == self.pressure(moved) { *self } else { Face { at_rest: limited, slope: 0.0, ..*self } }
    }
}

#[derive(Clone, Copy)]
struct Node {
    direction: Point,
    free_field: f64,
    behind: Face,
    in_front: Face,
}

impl Node {
    fn bed(&self) -> Bed {
        let Node { direction, behind, in_front, .. } = *self;
        Bed {
            direction,
            spring: in_front.slope * in_front.length - behind.slope * behind.length,
            force: behind.at_rest * behind.length - in_front.at_rest * in_front.length,
        }
    }
}

/// For each node, its values in the order of [`READINGS`](super::READINGS).
pub(super) type Rows = Vec<[f64; 6]>;

pub(super) struct Springs<'a> {
    shape: &'a Outline,
    nodes: Vec<Node>,
}

impl<'a> Springs<'a> {
    pub fn new(shape: &'a Outline, ground: &Ground) -> Springs<'a> {
        const UP: Point = [0.0, 1.0];
        let floor = shape.excavation.unwrap_or(f64::INFINITY);
        let node = |(&position, Share { length, buried, normal: [x, y] }): (&Point, Share)| {
            let (direction, depth) = ([x, y].map(|part| part / x.hypot(y)), -position[1]);
            let weight = ground.pressure_of_weight(depth, direction);
            let added = ground.pressure_of_surcharges(position, direction);
            let late = added + if ground.is_at_rest { 0.0 } else { weight };
            let vertical = ground.pressure_of_weight(depth, UP) + ground.pressure_of_surcharges(position, UP);
            let [active, passive] = ground.limits(vertical);
            // Round a ring or an arch the ground can arch, and so press less than behind a wall.
            let least = if shape.excavation.is_some() { active } else { f64::NEG_INFINITY };
            let (modulus, embedment) = (ground.modulus(direction), (depth - floor).max(0.0));
            let at_rest = weight + added + ground.spring_ratio * late;
            let behind = Face { length, at_rest, slope: -modulus, limits: [least, passive] };
            let in_front = Face {
                length: buried,
                at_rest: ground.pressure_of_weight(embedment, direction),
                slope: if buried > 0.0 { modulus } else { 0.0 },
                limits: ground.limits(ground.pressure_of_weight(embedment, UP)),
            };
            Node { direction, free_field: weight + added, behind, in_front }
        };
        Springs { shape, nodes: shape.frame.nodes.iter().zip(shares(&shape.frame, floor)).map(node).collect() }
    }

    fn solve(&self, nodes: &[Node]) -> Option<Rows> {
        let mut beds: Vec<Bed> = nodes.iter().map(Node::bed).collect();
        beds[0].force += self.shape.head_force;
        let row = |(node, [moved, thrust, moment]): (&Node, [f64; 3])| {
            [node.free_field, node.behind.pressure(moved), moved, thrust, moment, node.in_front.pressure(moved)]
        };
        Some(nodes.iter().zip(self.shape.frame.solve(&beds)?).map(row).collect())
    }

    /// Whether a pull on the lining would pass a limit, and so be judged by [`Springs::limited`].
    pub fn limit_pulling(&self) -> bool {
        self.nodes.iter().all(|node| node.behind.limits[0] >= 0.0)
    }

    /// With springs that never yield. `None` if they cannot hold the lining.
    pub fn linear(&self) -> Option<Rows> {
        self.solve(&self.nodes)
    }

    /// With every pressure within its limits, by Newton's method from the `linear` answer. `None` if the lining fails.
    pub fn limited(&self, linear: &Rows) -> Option<Rows> {
        const MOST_ITERATIONS: usize = 40;
        let furthest = 0.1 * self.nodes.iter().map(|node| node.behind.length).sum::<f64>();
        let (mut rows, mut last) = (linear.clone(), self.nodes.clone());
        for _ in 0..MOST_ITERATIONS {
            let yielded = |(node, row): (&Node, &[f64; 6])| Node {
                behind: node.behind.yielded(row[DISPLACEMENT]),
                in_front: node.in_front.yielded(row[DISPLACEMENT]),
                ..*node
            };
            let nodes: Vec<Node> = self.nodes.iter().zip(&rows).map(yielded).collect();
            let branches = |node: &Node| [node.behind, node.in_front].map(|face| [face.at_rest, face.slope]);
            if nodes.iter().map(branches).eq(last.iter().map(branches)) {
                return Some(rows);
            }
            // Rounding can leave a mechanism with a little stiffness, and so with an answer.
            rows = self.solve(&nodes).filter(|rows| rows.iter().all(|row| row[DISPLACEMENT].abs() < furthest))?;
            last = nodes;
        }
        None
    }
}
