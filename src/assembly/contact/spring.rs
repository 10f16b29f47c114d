//! One spring between a node and its twin: Coulomb's law, as linear branches.
//!
//! A pair of numbers here is along the normal and then along the tangent. Tension and opening are positive.

use super::Link;
use crate::element::{Point, dot};
use crate::linalg::Block;

/// The share of its stiffness that a slipping or open spring leaves in a matrix, so that a body held only by it,
/// such as a pipe that slips freely, does not make the matrix singular.
const RESIDUAL_STIFFNESS: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
pub(super) struct SpringState {
    /// Negative while the faces press on each other.
    pub opening: f64,
    /// What the opening was taken to grow by, in a dynamic step.
    pub lead: f64,
    /// The traction along the tangent.
    pub shear: f64,
}

/// One linear part of the law. The normal traction is `normal` × opening, and the shear is
/// `offset` + `shear` × slip + `coupling` × opening.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Branch {
    normal: f64,
    shear: f64,
    coupling: f64,
    offset: f64,
    /// ±1 while it slides against some strength, and otherwise 0.
    direction: f64,
}

impl Branch {
    fn traction(&self, [opening, slip]: Point) -> Point {
        [self.normal * opening, self.offset + self.shear * slip + self.coupling * opening]
    }
}

/// A trial, as a spring sees it.
#[derive(Clone, Copy, Default)]
pub(super) struct SpringTrial {
    pub state: SpringState,
    /// The relative displacement in the step.
    pub moved: Point,
    /// The opening and the slip that the law answers, and their derivatives by the relative displacement.
    pub felt: Point,
    pub gain: Point,
    pub branch: Branch,
    pub traction: Point,
}

pub(crate) struct Spring {
    pub(super) nodes: [usize; 2],
    /// The cells on the two faces.
    pub(super) cells: [usize; 2],
    pub link: Link,
    /// What the opening grows by in a step beyond what the link gives, where the faces curve or turn.
    pub(super) bias: f64,
    /// The length of the interface that it stands for, in the present stage.
    pub(super) length: f64,
    /// The cells of each pair of sides that it is on, and what those add to its length.
    pub(super) faces: Vec<([usize; 2], f64)>,
    /// The length of the longest side that it is on.
    pub(super) side_length: f64,
    /// The time in which a pressure wave crosses the softer element beside it.
    pub(super) transit_time: f64,
    /// Traction per unit of relative displacement.
    pub(super) stiffness: Point,
    pub(super) friction: f64,
    pub(super) adhesion: f64,
    /// The part of its pressure that the pore fluid carried at the start of the step, which brings no friction.
    pub(super) pore_pressure: f64,
    pub(super) gap: bool,
    pub(super) committed: SpringState,
    pub(super) trial: SpringTrial,
}

impl Spring {
    /// Stands for those of its sides that are present. Those that are renewed bring no traction with them.
    pub(super) fn set_stage(&mut self, is_present: &dyn Fn(usize) -> bool, is_renewed: &dyn Fn(usize) -> bool) {
        let present = self.faces.iter().filter(|face| face.0.iter().all(|&cell| is_present(cell)));
        let kept: f64 =
            present.clone().filter(|face| !face.0.iter().any(|&cell| is_renewed(cell))).map(|face| face.1).sum();
        self.length = present.clone().map(|face| face.1).sum();
        self.cells = present.map(|face| face.0).next().unwrap_or(self.cells);
        let share = if kept > 0.0 { kept / self.length } else { 0.0 };
        let SpringState { opening, lead, shear } = self.committed;
        self.committed = SpringState { opening: share * opening, lead: share * lead, shear: share * shear };
    }

    pub(super) fn is_present(&self) -> bool {
        self.length > 0.0
    }

    fn is_frictionless(&self) -> bool {
        self.friction == 0.0 && self.adhesion == 0.0
    }

    pub(super) fn is_closed(&self, state: SpringState) -> bool {
        !self.gap || state.opening + state.lead <= 0.0
    }

    pub(super) fn traction(&self, state: SpringState) -> Point {
        let stiffness = if self.is_closed(state) { self.stiffness[0] } else { 0.0 };
        [stiffness * (state.opening + state.lead), state.shear]
    }

    /// The strength near some opening, as its value at no opening and its slope. Adhesion fades as a gap opens, as
    /// fast as the spring would pull, so that the traction has no jump.
    fn strength_line(&self, opening: f64) -> [f64; 2] {
        if self.stiffness[0] * opening <= -self.pore_pressure {
            [self.adhesion - self.friction * self.pore_pressure, -self.friction * self.stiffness[0]]
        } else if !self.gap || opening <= 0.0 {
            [self.adhesion, 0.0]
        } else if self.stiffness[0] * opening < self.adhesion {
            [self.adhesion, -self.stiffness[0]]
        } else {
            [0.0; 2]
        }
    }

    /// Closed, and stuck if it has any strength.
    pub(super) fn elastic_branch(&self) -> Branch {
        let shear = if self.is_frictionless() { 0.0 } else { self.stiffness[1] };
        Branch { normal: self.stiffness[0], shear, offset: self.committed.shear, ..Branch::default() }
    }

    fn branch_at(&self, [opening, slip]: Point) -> Branch {
        let normal = if self.gap && opening > 0.0 { 0.0 } else { self.stiffness[0] };
        let [intercept, slope] = self.strength_line(opening);
        let stuck_shear = self.committed.shear + self.stiffness[1] * slip;
        if intercept == 0.0 && slope == 0.0 {
            Branch { normal, ..Branch::default() }
        } else if stuck_shear.abs() <= intercept + slope * opening {
            Branch { normal, ..self.elastic_branch() }
        } else {
            let direction = stuck_shear.signum();
            Branch { normal, shear: 0.0, coupling: direction * slope, offset: direction * intercept, direction }
        }
    }

    /// Answers a relative displacement `moved`, with the opening taken to grow by `lead` more, and this `slip`.
    pub(super) fn try_move(&mut self, moved: Point, [lead, slip]: [f64; 2], gain: Point) {
        let opening = self.committed.opening + moved[0];
        let felt = [opening + lead, slip];
        let branch = self.branch_at(felt);
        let traction = branch.traction(felt);
        let state = SpringState { opening, lead, shear: traction[1] };
        self.trial = SpringTrial { state, moved, felt, gain, branch, traction };
    }

    /// Answers it as if nothing slipped or parted. Such a trial cannot be committed.
    pub(super) fn try_elastic_move(&mut self, moved: Point) {
        let (start, branch) = (self.traction(self.committed), self.elastic_branch());
        self.trial.traction = [start[0] + branch.normal * moved[0], start[1] + branch.shear * moved[1]];
    }

    /// The branch of the last trial.
    pub fn branch(&self) -> Branch {
        self.trial.branch
    }

    /// The force of the last trial.
    pub fn force(&self) -> Point {
        self.trial.traction.map(|traction| self.length * traction)
    }

    /// The force that the last trial would have on another branch.
    pub fn force_on(&self, branch: Branch) -> Point {
        branch.traction(self.trial.felt).map(|traction| self.length * traction)
    }

    /// The branch to try next, when one that was `assumed` has led to a `correction` of the last trial. A slide that
    /// reverses is first tried stuck: the way between is so short that an iteration would leap over it for ever.
    pub fn branch_after(&self, assumed: Branch, correction: Point) -> Branch {
        let found = self.branch_at([0, 1].map(|axis| self.trial.felt[axis] + self.trial.gain[axis] * correction[axis]));
        if found.direction * assumed.direction < 0.0 {
            Branch { normal: found.normal, ..self.elastic_branch() }
        } else {
            found
        }
    }

    /// The derivatives of the force on a branch by the relative displacement, for a matrix.
    pub fn slopes(&self, branch: Branch) -> Block {
        self.slopes_with(branch, self.trial.gain)
    }

    pub(super) fn slopes_with(&self, branch: Branch, gain: Point) -> Block {
        let normal = (gain[0] * branch.normal).max(RESIDUAL_STIFFNESS * self.stiffness[0]);
        let shear = (gain[1] * branch.shear).max(RESIDUAL_STIFFNESS * self.stiffness[1]);
        [[self.length * normal, 0.0], [self.length * gain[0] * branch.coupling, self.length * shear]]
    }

    /// How much the force changes with a `correction`, on some branch.
    pub fn force_change(&self, branch: Branch, correction: Point) -> Point {
        self.slopes(branch).map(|row| dot(row, correction))
    }

    /// Closed and stuck, whatever its strength.
    pub(super) fn bonded_branch(&self) -> Branch {
        Branch { shear: self.stiffness[1], ..self.elastic_branch() }
    }

    /// Closed, and with at least a `share` of its stiffness against slip.
    pub(super) fn gripping_branch(&self, share: f64) -> Branch {
        let elastic = self.elastic_branch();
        Branch { shear: elastic.shear.max(share * self.stiffness[1]), ..elastic }
    }

    pub(super) fn is_sliding(&self) -> bool {
        self.trial.branch.shear == 0.0
    }

    pub(super) fn stored_energy(&self, state: SpringState) -> Point {
        let traction = self.traction(state);
        [0, 1].map(|axis| 0.5 * self.length * traction[axis].powi(2) / self.stiffness[axis])
    }

    /// The work done on it in the last trial, by the trapezoidal rule, less what it has stored.
    pub(super) fn losses(&self) -> Point {
        let (start, end) = (self.traction(self.committed), self.trial.traction);
        let (before, after) = (self.stored_energy(self.committed), self.stored_energy(self.trial.state));
        [0, 1].map(|axis| {
            let work = 0.5 * self.length * (start[axis] + end[axis]) * self.trial.moved[axis];
            work - (after[axis] - before[axis])
        })
    }
}
