//! Interfaces, as springs between the two copies of each node, with Coulomb's friction and gaps.
//!
//! Integrating at the nodes uncouples them, which keeps the tractions from oscillating. Slips are small, as strains
//! are: a node stays paired with its twin, and the normal stays where it was.
//!
//! The trapezoidal rule lets a traction that ends early in a step act for half of it. A stiff spring that opens or
//! reverses would gain energy so, and an undamped model would rattle itself apart. In such a step the end traction
//! is replaced by the one that gives back only what the spring had stored.

use std::collections::BTreeMap;

use super::{Response, Stiffness, StiffnessScales, Trial};
use crate::archive::{Numbers, sections};
use crate::element::{Point, between, dot};
use crate::error::Result;
use crate::linalg::{Block, Matrix};
use crate::material::Tensor;
use crate::mesh::Side;
use crate::model::Model;

/// The springs are this many times as stiff as the softer element beside them, in compression and in shear, so they
/// add that share of one element's compliance. Stiffer springs would gain little and slow the iteration.
const PENALTY: f64 = 30.0;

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
    /// Traction per unit of relative displacement, along the normal and the tangent.
    stiffness: [f64; 2],
    friction: f64,
    adhesion: f64,
    gap: bool,
    committed: SpringState,
    trial: SpringState,
    /// Of the last trial: the relative displacement and the traction that acted, along the normal and the tangent.
    moved: Point,
    acting: Point,
    is_sliding: bool,
}

/// What the interfaces did in a step. Energies are in J/m.
#[derive(Clone, Copy, Default)]
pub(crate) struct ContactTotals {
    pub friction: f64,
    /// Lost as faces struck each other.
    pub impact: f64,
    /// Some traction that acted is not the one that the next step starts from.
    pub was_limited: bool,
}

impl Spring {
    fn tangent(&self) -> Point {
        [-self.normal[1], self.normal[0]]
    }

    fn pressure(&self, opening: f64) -> f64 {
        -self.stiffness[0] * if self.gap { opening.min(0.0) } else { opening }
    }

    /// Adhesion fades as a gap opens, as fast as the spring would pull, so that the traction has no jump.
    fn strength(&self, opening: f64) -> f64 {
        let lost = if self.gap { self.stiffness[0] * opening.max(0.0) } else { 0.0 };
        (self.adhesion - lost).max(0.0) + self.friction * self.pressure(opening).max(0.0)
    }

    fn is_frictionless(&self) -> bool {
        self.friction == 0.0 && self.adhesion == 0.0
    }

    /// Along the normal, positive in tension, and along the tangent.
    fn traction(&self, state: SpringState) -> Point {
        [-self.pressure(state.opening), state.shear]
    }

    /// Takes a trial's relative displacement, along the normal and the tangent.
    fn try_move(&mut self, moved: Point, response: Response, has_inertia: bool) {
        self.moved = moved;
        let start = self.traction(self.committed);
        let stuck = [0, 1].map(|axis| start[axis] + self.stiffness[axis] * self.moved[axis]);
        if response == Response::Elastic {
            self.acting = [stuck[0], if self.is_frictionless() { 0.0 } else { stuck[1] }];
            return;
        }
        let opening = self.committed.opening + self.moved[0];
        self.trial = SpringState { opening, shear: stuck[1].abs().min(self.strength(opening)).copysign(stuck[1]) };
        (self.acting, self.is_sliding) = (self.traction(self.trial), self.trial.shear != stuck[1]);
        let let_go = [self.committed.opening < 0.0 && self.acting[0] == 0.0, self.is_sliding];
        for (axis, let_go) in let_go.into_iter().enumerate() {
            if has_inertia && let_go && self.moved[axis] != 0.0 && self.loss(axis) < 0.0 {
                self.acting[axis] -= 2.0 * self.loss(axis) / self.moved[axis];
            }
        }
    }

    /// The work done on a unit of it in the last trial, less what it has stored, along the normal or the tangent.
    fn loss(&self, axis: usize) -> f64 {
        let [start, end] = [self.committed, self.trial].map(|state| self.traction(state)[axis]);
        0.5 * ((start + self.acting[axis]) * self.moved[axis] - (end - start) * (end + start) / self.stiffness[axis])
    }
}

pub(crate) struct Contact(Vec<Spring>);

impl Contact {
    pub(super) fn new(model: &Model, scales: &StiffnessScales) -> Contact {
        let mesh = &model.mesh;
        let mut springs: Vec<Spring> = Vec::new();
        for interface in &model.interfaces {
            let mut known: BTreeMap<[usize; 2], usize> = BTreeMap::new();
            for &[near, far] in &interface.faces {
                let (edge, [start, end, middle]) = (mesh.edge(far), mesh.side_nodes(near));
                let lengths = edge.tributary_lengths();
                let element_stiffness = |side: Side| {
                    let thickness = mesh.element(side.cell).area() / lengths.iter().sum::<f64>();
                    let elasticity = scales.elasticity(model, side.cell);
                    [elasticity.constrained() / thickness, elasticity.shear() / thickness]
                };
                let stiffness =
                    [0, 1].map(|axis| PENALTY * element_stiffness(near)[axis].min(element_stiffness(far)[axis]));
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
                            spring.stiffness = between(spring.stiffness, stiffness, length / (spring.length + length));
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
                                moved: [0.0; 2],
                                acting: [0.0; 2],
                                is_sliding: false,
                            });
                        }
                    }
                }
            }
        }
        Contact(springs)
    }

    pub fn save(&self) -> sections::Interfaces {
        let states = || self.0.iter().map(|spring| spring.committed);
        sections::Interfaces {
            opening: Numbers(states().map(|state| state.opening).collect()),
            shear: Numbers(states().map(|state| state.shear).collect()),
        }
    }

    pub fn restore(&mut self, stored: &sections::Interfaces) -> Result<()> {
        let states = stored.opening.exactly(self.len())?.iter().zip(stored.shear.exactly(self.len())?);
        for (spring, (&opening, &shear)) in self.0.iter_mut().zip(states) {
            spring.committed = SpringState { opening, shear };
        }
        Ok(())
    }

    /// The number of springs.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn node_pairs(&self) -> impl Iterator<Item = &[usize]> {
        self.0.iter().map(|spring| &spring.nodes[..])
    }

    pub(super) fn add_forces(&mut self, trial: Trial, response: Response, forces: &mut [f64]) {
        for spring in &mut self.0 {
            let [first, second] = spring.nodes.map(|node| 2 * node);
            let moved = [0, 1].map(|axis| trial.increment[second + axis] - trial.increment[first + axis]);
            spring.try_move(
                [dot(moved, spring.normal), dot(moved, spring.tangent())],
                response,
                trial.motion.is_some(),
            );
            for axis in 0..2 {
                let force = spring.length * dot(spring.acting, [spring.normal[axis], spring.tangent()[axis]]);
                forces[second + axis] += force;
                forces[first + axis] -= force;
            }
        }
    }

    /// Accepts the last trial.
    pub(super) fn commit(&mut self) -> ContactTotals {
        let mut totals = ContactTotals::default();
        for spring in &mut self.0 {
            if spring.gap && (spring.committed.opening < 0.0) != (spring.trial.opening < 0.0) {
                totals.impact += spring.length * spring.loss(0);
            }
            if spring.is_sliding {
                totals.friction += spring.length * spring.loss(1);
            }
            totals.was_limited |= spring.acting != spring.traction(spring.trial);
            spring.committed = spring.trial;
        }
        totals
    }

    pub(super) fn stored_energy(&self) -> f64 {
        let energy = |spring: &Spring| {
            let SpringState { opening, shear } = spring.committed;
            0.5 * spring.length
                * (spring.pressure(opening).powi(2) / spring.stiffness[0] + shear * shear / spring.stiffness[1])
        };
        self.0.iter().map(energy).sum()
    }

    /// Adds to every spring the traction of a stress, given for a node and the cells on its two faces, as far as
    /// its strength allows.
    pub fn add_stress(&mut self, stress_at: impl Fn(usize, [usize; 2]) -> Tensor) {
        for spring in &mut self.0 {
            let [xx, yy, _, xy] = stress_at(spring.nodes[0], spring.cells);
            let traction = [dot([xx, xy], spring.normal), dot([xy, yy], spring.normal)];
            let moved = [
                dot(traction, spring.normal) / spring.stiffness[0],
                dot(traction, spring.tangent()) / spring.stiffness[1],
            ];
            spring.try_move(moved, Response::Actual, false);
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
                    [closed, !spring.is_sliding && !spring.is_frictionless()]
                }
            };
            let shares = engaged.map(|engaged| weight * spring.length * if engaged { 1.0 } else { RESIDUAL_STIFFNESS });
            let block = directional(spring.normal, [0, 1].map(|axis| shares[axis] * spring.stiffness[axis]));
            let [first, second] = spring.nodes;
            matrix.add(first, first, block);
            matrix.add(second, second, block);
            matrix.add(first, second, block.map(|row| row.map(|entry| -entry)));
        }
    }
}
