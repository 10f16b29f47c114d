//! Limited-memory BFGS: what the iterations of a step have shown of the stiffness, laid over the factor.
//!
//! It costs a few dot products an iteration, and no extra solve (Matthies and Strang's method, with Nocedal's
//! two-loop recursion). It remembers only what the elements did. The springs' share of each pair is worked out afresh
//! for the branches that they are on now, so a pair outlives a change of branch.

use crate::assembly::{Branch, Spring};
use crate::element::{self, Point};
use crate::linalg::vector::{add_scaled, dot, update};

const MEMORY: usize = 10;

struct Pair {
    moved: Vec<f64>,
    /// The fall in the residual that the move brought, but for the springs' share.
    relieved: Vec<f64>,
    /// Their product.
    curvature: f64,
}

/// The springs, each on a branch.
#[derive(Clone, Copy)]
pub(super) struct LinearSprings<'a> {
    pub springs: &'a [Spring],
    pub branches: &'a [Branch],
}

impl<'a> LinearSprings<'a> {
    fn forces_from(self, moved: &'a [f64]) -> impl Iterator<Item = (&'a Spring, Point)> {
        let pairs = self.springs.iter().zip(self.branches);
        pairs.map(|(spring, &branch)| (spring, spring.force_change(branch, spring.link.relative(moved))))
    }

    /// The work along `virtual_move` of the forces that `moved` causes.
    fn work(self, virtual_move: &[f64], moved: &'a [f64]) -> f64 {
        self.forces_from(moved).map(|(spring, force)| element::dot(force, spring.link.relative(virtual_move))).sum()
    }
}

pub(super) struct Secants {
    /// The first `count` are in use, the oldest first.
    pairs: Vec<Pair>,
    count: usize,
    /// Each spring's force before the move that is being made.
    spring_forces: Vec<Point>,
}

impl Secants {
    /// The number of nodal vectors that it holds.
    pub const VECTORS: usize = 2 * MEMORY;

    pub fn new(unknowns: usize, springs: usize) -> Secants {
        let pair = |_| Pair { moved: vec![0.0; unknowns], relieved: vec![0.0; unknowns], curvature: 0.0 };
        Secants { pairs: (0..MEMORY).map(pair).collect(), count: 0, spring_forces: vec![[0.0; 2]; springs] }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Notes the springs' forces before a move.
    pub fn begin_move(&mut self, springs: &[Spring]) {
        self.spring_forces.iter_mut().zip(springs).for_each(|(force, spring)| *force = spring.force());
    }

    /// Remembers that moving by `scale` times `direction` took the residual from `before` to `after`.
    pub fn learn(&mut self, scale: f64, direction: &[f64], [before, after]: [&[f64]; 2], springs: &[Spring]) {
        if self.count == MEMORY {
            self.pairs.rotate_left(1);
            self.count -= 1;
        }
        let pair = &mut self.pairs[self.count];
        update(&mut pair.moved, [direction], |_, [direction]| scale * direction);
        update(&mut pair.relieved, [before, after], |_, [before, after]| before - after);
        for (spring, start) in springs.iter().zip(&self.spring_forces) {
            let end = spring.force();
            spring.link.add_force([start[0] - end[0], start[1] - end[1]], &mut pair.relieved);
        }
        pair.curvature = dot(&pair.moved, &pair.relieved);
        // A move that met no stiffness would make the update singular.
        if pair.curvature > 1e-8 * dot(&pair.moved, before).abs() {
            self.count += 1;
        }
    }

    /// Turns a residual into what the factor should solve for. [`Secants::extend`] needs what it returns.
    pub fn project(&self, vector: &mut [f64], springs: LinearSprings) -> Projection {
        let mut projection = Projection { weights: [0.0; MEMORY], shares: [0.0; MEMORY] };
        for (index, pair) in self.pairs[..self.count].iter().enumerate().rev() {
            // Friction that follows the pressure can make the springs' work negative.
            let curvature = pair.curvature + springs.work(&pair.moved, &pair.moved);
            if curvature < 0.5 * pair.curvature {
                continue;
            }
            let weight = curvature.recip();
            let share = weight * dot(&pair.moved, vector);
            add_scaled(vector, -share, &pair.relieved);
            for (spring, force) in springs.forces_from(&pair.moved) {
                spring.link.add_force(force.map(|part| -share * part), vector);
            }
            projection.weights[index] = weight;
            projection.shares[index] = share;
        }
        projection
    }

    /// Turns the factor's solution into a direction.
    pub fn extend(&self, vector: &mut [f64], projection: &Projection, springs: LinearSprings) {
        for (index, pair) in self.pairs[..self.count].iter().enumerate() {
            let work = dot(&pair.relieved, vector) + springs.work(&pair.moved, vector);
            add_scaled(vector, projection.shares[index] - projection.weights[index] * work, &pair.moved);
        }
    }
}

/// For each pair, one over its curvature, and how much of its move the residual asked for.
pub(super) struct Projection {
    weights: [f64; MEMORY],
    shares: [f64; MEMORY],
}
