//! Limited-memory BFGS: what the iterations of a step have shown of the stiffness, laid over the factor.
//!
//! It costs a few dot products an iteration, and no extra solve (Matthies and Strang's method, with Nocedal's
//! two-loop recursion).

use crate::linalg::vector::{add_scaled, dot, update};

const MEMORY: usize = 10;

struct Pair {
    moved: Vec<f64>,
    /// The fall in the residual that the move brought.
    relieved: Vec<f64>,
    /// One over their product.
    weight: f64,
}

pub(super) struct Secants {
    /// The first `count` are in use, the oldest first.
    pairs: Vec<Pair>,
    count: usize,
}

impl Secants {
    /// The number of nodal vectors that it holds.
    pub const VECTORS: usize = 2 * MEMORY;

    pub fn new(unknowns: usize) -> Secants {
        let pair = |_| Pair { moved: vec![0.0; unknowns], relieved: vec![0.0; unknowns], weight: 0.0 };
        Secants { pairs: (0..MEMORY).map(pair).collect(), count: 0 }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Remembers that moving by `scale` times `direction` took the residual from `before` to `after`.
    pub fn learn(&mut self, scale: f64, direction: &[f64], before: &[f64], after: &[f64]) {
        if self.count == MEMORY {
            self.pairs.rotate_left(1);
            self.count -= 1;
        }
        let pair = &mut self.pairs[self.count];
        update(&mut pair.moved, [direction], |_, [direction]| scale * direction);
        update(&mut pair.relieved, [before, after], |_, [before, after]| before - after);
        let curvature = dot(&pair.moved, &pair.relieved);
        // A move that met no stiffness would make the update singular.
        if curvature > 1e-8 * dot(&pair.moved, before).abs() {
            pair.weight = curvature.recip();
            self.count += 1;
        }
    }

    /// Turns a residual into a direction; `solve` applies the inverse of the factored matrix.
    pub fn apply_inverse(&self, vector: &mut [f64], solve: impl FnOnce(&mut [f64])) {
        let (pairs, mut shares) = (&self.pairs[..self.count], [0.0; MEMORY]);
        for (pair, share) in pairs.iter().zip(&mut shares).rev() {
            *share = pair.weight * dot(&pair.moved, vector);
            add_scaled(vector, -*share, &pair.relieved);
        }
        solve(vector);
        for (pair, share) in pairs.iter().zip(shares) {
            let correction = share - pair.weight * dot(&pair.relieved, vector);
            add_scaled(vector, correction, &pair.moved);
        }
    }
}
