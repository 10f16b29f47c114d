//! Interfaces, as springs between the two copies of each node, with Coulomb's friction and gaps.
//!
//! Integrating at the nodes uncouples them, which keeps the tractions from oscillating. Slips are small, as strains
//! are: a node stays paired with its twin, and the normal stays where it was.

use std::collections::BTreeMap;

use super::{Response, Stiffness};
use crate::element::{Point, dot};
use crate::linalg::{Block, Matrix};
use crate::material::Tensor;
use crate::mesh::Side;
use crate::model::Model;

/// The springs are this many times as stiff as the softer element beside them, so they add a fiftieth of one
/// element's compliance. Stiffer springs would gain nothing and slow the iteration.
const PENALTY: f64 = 50.0;

/// The share of its stiffness that a slipping or open spring leaves in a matrix, so that a body held only by it,
/// such as a pipe that slips freely, does not make the matrix singular.
const RESIDUAL_STIFFNESS: f64 = 1e-6;

/// Sides that meet at a node with normals closer than this cosine share one spring; at a sharper corner each has its own.
const SMOOTH_CORNER: f64 = 0.8;

/// `along` n nᵀ + `across` t tᵀ, where t is perpendicular to the unit vector n.
pub(super) fn directional([x, y]: Point, [along, across]: [f64; 2]) -> Block {
    let shear = (along - across) * x * y;
    [[along * x * x + across * y * y, shear], [shear, along * y * y + across * x * x]]
}

#[derive(Clone, Copy, Default)]
pub(crate) struct SpringState {
    /// Negative while the faces press on each other.
    opening: f64,
    /// The traction along the tangent.
    shear: f64,
}

struct Spring {
    nodes: [usize; 2],
    /// The cells on the two faces.
    cells: [usize; 2],
    /// From the first face to the second.
    normal: Point,
    length: f64,
    /// Traction per unit of relative displacement.
    stiffness: f64,
    friction: f64,
    adhesion: f64,
    gap: bool,
    committed: SpringState,
    trial: SpringState,
    /// How far it slid in the last trial.
    slip: f64,
}

impl Spring {
    fn tangent(&self) -> Point {
        [-self.normal[1], self.normal[0]]
    }

    fn pressure(&self, opening: f64) -> f64 {
        -self.stiffness * if self.gap { opening.min(0.0) } else { opening }
    }

    /// Adhesion fades as a gap opens, as fast as the spring would pull, so that the traction has no jump.
    fn strength(&self, opening: f64) -> f64 {
        let lost = if self.gap { self.stiffness * opening.max(0.0) } else { 0.0 };
        (self.adhesion - lost).max(0.0) + self.friction * self.pressure(opening).max(0.0)
    }

    fn is_frictionless(&self) -> bool {
        self.friction == 0.0 && self.adhesion == 0.0
    }

    /// The pressure and the shear traction after a relative displacement.
    fn try_move(&mut self, moved: Point, response: Response) -> [f64; 2] {
        let (start, parted) = (self.committed, dot(moved, self.normal));
        let (opening, stuck) = (start.opening + parted, start.shear + self.stiffness * dot(moved, self.tangent()));
        if response == Response::Elastic {
            return [
                self.pressure(start.opening) - self.stiffness * parted,
                if self.is_frictionless() { 0.0 } else { stuck },
            ];
        }
        let shear = stuck.abs().min(self.strength(opening)).copysign(stuck);
        (self.trial, self.slip) = (SpringState { opening, shear }, (stuck - shear) / self.stiffness);
        [self.pressure(opening), shear]
    }
}

pub(crate) struct Contact(Vec<Spring>);

impl Contact {
    pub(super) fn new(model: &Model) -> Contact {
        let mesh = &model.mesh;
        let mut springs: Vec<Spring> = Vec::new();
        for interface in &model.interfaces {
            let mut known: BTreeMap<[usize; 2], usize> = BTreeMap::new();
            for &[near, far] in &interface.faces {
                let (edge, [start, end, middle]) = (mesh.edge(far), mesh.side_nodes(near));
                let lengths = edge.tributary_lengths();
                let element_stiffness = |side: Side| {
                    let thickness = mesh.quad(side.cell).area() / lengths.iter().sum::<f64>();
                    model.material_of(side.cell).law.elasticity().constrained() / thickness
                };
                let stiffness = PENALTY * element_stiffness(near).min(element_stiffness(far));
                // With ∫ Nᵢ n ds for each spring's length and normal, a uniform pressure passes through exactly.
                for (nodes, area) in
                    [end, start, middle].into_iter().zip(mesh.side_nodes(far)).zip(edge.pressure_forces())
                {
                    let (nodes, length) = ([nodes.0, nodes.1], area[0].hypot(area[1]));
                    let normal = area.map(|part| part / length);
                    match known.get(&nodes).map(|&index| &mut springs[index]) {
                        _ if nodes[0] == nodes[1] || length == 0.0 => {}
                        Some(spring) if dot(spring.normal, normal) > SMOOTH_CORNER => {
                            let sum = [0, 1].map(|axis| spring.length * spring.normal[axis] + area[axis]);
                            spring.stiffness =
                                (spring.stiffness * spring.length + stiffness * length) / (spring.length + length);
                            spring.length = sum[0].hypot(sum[1]);
                            spring.normal = sum.map(|part| part / spring.length);
                        }
                        _ => {
                            known.insert(nodes, springs.len());
                            springs.push(Spring {
                                nodes,
                                cells: [near.cell, far.cell],
                                normal,
                                length,
                                stiffness,
                                friction: interface.friction,
                                adhesion: interface.adhesion,
                                gap: interface.gap,
                                committed: SpringState::default(),
                                trial: SpringState::default(),
                                slip: 0.0,
                            });
                        }
                    }
                }
            }
        }
        Contact(springs)
    }

    pub(super) fn node_pairs(&self) -> impl Iterator<Item = &[usize]> {
        self.0.iter().map(|spring| &spring.nodes[..])
    }

    pub(super) fn resist(&mut self, increment: &[f64], response: Response, forces: &mut [f64]) {
        for spring in &mut self.0 {
            let [first, second] = spring.nodes.map(|node| 2 * node);
            let [pressure, shear] =
                spring.try_move([0, 1].map(|axis| increment[second + axis] - increment[first + axis]), response);
            for axis in 0..2 {
                let force = spring.length * (shear * spring.tangent()[axis] - pressure * spring.normal[axis]);
                forces[second + axis] += force;
                forces[first + axis] -= force;
            }
        }
    }

    /// Accepts the last trial, and gives the energy that sliding took.
    pub(super) fn commit(&mut self) -> f64 {
        self.0.iter_mut().fold(0.0, |sum, spring| {
            let start = std::mem::replace(&mut spring.committed, spring.trial);
            sum + 0.5 * (start.shear + spring.trial.shear) * spring.slip * spring.length
        })
    }

    pub(super) fn stored_energy(&self) -> f64 {
        let energy = |spring: &Spring| {
            let SpringState { opening, shear } = spring.committed;
            0.5 * spring.length * (spring.pressure(opening).powi(2) + shear * shear) / spring.stiffness
        };
        self.0.iter().map(energy).sum()
    }

    /// Adds to every spring the traction of a stress, given for a node and the cells on its two faces, as far as
    /// its strength allows.
    pub fn add_stress(&mut self, stress_at: impl Fn(usize, [usize; 2]) -> Tensor) {
        for spring in &mut self.0 {
            let [xx, yy, _, xy] = stress_at(spring.nodes[0], spring.cells);
            let traction = [dot([xx, xy], spring.normal), dot([xy, yy], spring.normal)];
            let moved = traction.map(|part| part / spring.stiffness);
            spring.try_move(moved, Response::Actual);
            spring.committed = spring.trial;
        }
    }

    pub(super) fn assemble(&self, weight: f64, stiffness: Stiffness, matrix: &mut Matrix) {
        for spring in &self.0 {
            let engaged = match stiffness {
                Stiffness::Bonded => [true, true],
                Stiffness::Elastic => [true, !spring.is_frictionless()],
                Stiffness::Tangent => {
                    let closed = !spring.gap || spring.trial.opening <= 0.0;
                    [closed, spring.slip == 0.0 && !spring.is_frictionless()]
                }
            };
            let full = weight * spring.stiffness * spring.length;
            let block = directional(
                spring.normal,
                engaged.map(|engaged| if engaged { full } else { RESIDUAL_STIFFNESS * full }),
            );
            let [first, second] = spring.nodes;
            matrix.add(first, first, block);
            matrix.add(second, second, block);
            matrix.add(first, second, block.map(|row| row.map(|entry| -entry)));
        }
    }
}
