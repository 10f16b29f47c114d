//! The solves of one iteration, with the unknowns that are held left out and the time counted.

use std::time::Instant;

use crate::linalg::Factor;

pub(super) struct Solves<'a> {
    pub factor: &'a mut dyn Factor,
    pub held: &'a [usize],
    /// The norm of the residual that a correction may leave.
    pub allowance: f64,
    pub seconds: &'a mut f64,
}

impl Solves<'_> {
    fn timed(&mut self, vector: &mut [f64], solve: impl FnOnce(&mut dyn Factor, &mut [f64], f64)) {
        let clock = Instant::now();
        self.held.iter().for_each(|&unknown| vector[unknown] = 0.0);
        solve(self.factor, vector, self.allowance);
        *self.seconds += clock.elapsed().as_secs_f64();
    }

    /// Turns a right-hand side into the solution.
    pub fn whole(&mut self, vector: &mut [f64]) {
        self.timed(vector, |factor, vector, allowance| factor.solve_within(vector, allowance));
    }

    /// The same for forces on the interfaces, and only there.
    pub fn on_interfaces(&mut self, vector: &mut [f64]) {
        self.timed(vector, |factor, vector, _| factor.solve_watched(vector));
    }

    /// Turns a right-hand side into the solution on the interfaces.
    pub fn begin(&mut self, vector: &mut [f64]) {
        self.timed(vector, |factor, vector, allowance| factor.begin_solve(vector, allowance));
    }

    /// Turns `more` forces on the interfaces into the whole solution for them and for what was `begun`.
    pub fn finish(&mut self, more: &mut [f64], begun: &[f64]) {
        self.timed(more, |factor, more, _| factor.finish_solve(more, begun));
    }
}
