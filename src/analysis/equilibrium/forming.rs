//! Which matrix a step starts on, goes on with, and leaves to the next.

use super::{Equilibrium, Failure};
use crate::analysis::renewal::{has_outlived_its_shape, is_far_from_its_shape};
use crate::assembly::{Response, Stiffness, System, Weights};
use crate::model::TangentPolicy;

impl Equilibrium {
    pub(super) fn has_tangent(&self) -> bool {
        self.inverse.formed.is_some_and(|formed| formed.1 == Stiffness::Tangent)
    }

    /// Forms a step's first matrix, unless the kept one serves. Says whether that was too far from the present shape.
    pub(super) fn open_matrix(
        &mut self,
        system: &System,
        weights: Weights,
        first_response: Response,
    ) -> Result<bool, Failure> {
        let is_far = |age| is_far_from_its_shape(age, system.solid.shape_change().drift(), weights.is_dynamic_step());
        let is_stale = self.inverse.age.as_ref().is_some_and(is_far);
        if first_response == Response::Elastic {
            if is_stale || self.inverse.formed != Some((weights, Stiffness::Elastic)) {
                self.form(system, weights, Stiffness::Elastic)?;
            }
        } else if matches!(self.solver.tangent, TangentPolicy::EachStep | TangentPolicy::EachIteration) {
            self.form_tangent(system, weights)?;
        } else if is_stale {
            self.form_on_new_shape(system, weights)?;
        } else if self.inverse.formed.is_none_or(|formed| formed.0 != weights) {
            self.form(system, weights, Stiffness::Elastic)?;
        }
        Ok(is_stale)
    }

    /// Leaves the matrix that the next step should find.
    pub(super) fn close_matrix(&mut self, weights: Weights, has_failed: bool) {
        if let Some(elastic) = self.spare.as_mut().filter(|_| self.has_set_aside) {
            std::mem::swap(&mut self.inverse, elastic);
            self.has_set_aside = false;
        } else if self.has_tangent() && (has_failed || self.returns_to_elastic(weights)) {
            self.inverse.formed = None;
        }
    }

    /// Forms the tangent matrix, or the elastic one if the linear solver cannot factorise that.
    pub(super) fn form_tangent(&mut self, system: &System, weights: Weights) -> Result<(), Failure> {
        self.form(system, weights, Stiffness::Tangent).or_else(|_| self.form(system, weights, Stiffness::Elastic))
    }

    /// Forms the matrix again because the shape has changed.
    pub(super) fn form_on_new_shape(&mut self, system: &System, weights: Weights) -> Result<(), Failure> {
        let wants_tangent = match self.solver.tangent {
            TangentPolicy::Never => false,
            TangentPolicy::Adaptive => !weights.is_dynamic_step() || self.has_set_aside,
            TangentPolicy::EachStep | TangentPolicy::EachIteration => true,
        };
        if wants_tangent { self.form_tangent(system, weights) } else { self.form(system, weights, Stiffness::Elastic) }
    }

    /// Counts a step that has been accepted after some `iterations` against a matrix of a past shape.
    pub(in crate::analysis) fn age_matrix(&mut self, system: &System, iterations: usize) {
        let Some(age) = &mut self.inverse.age else { return };
        if has_outlived_its_shape(age, iterations, system.solid.shape_change().drift(), system.contact.len()) {
            self.forget_matrix();
        }
    }

    /// A small factor starts in double precision, so that steps of one or two solves keep every digit. Where they take
    /// more, the iteration ends at its tolerance anyway.
    pub(super) fn narrow_if_laborious(&mut self) -> Result<(), Failure> {
        const MOST_EXTRA_ITERATIONS: usize = 30;
        const FINEST_USUAL_TOLERANCE: f64 = 1e-7;
        if self.statistics.extra_iterations <= MOST_EXTRA_ITERATIONS || self.solver.tolerance < FINEST_USUAL_TOLERANCE {
            return Ok(());
        }
        if let Some(spare) = &mut self.spare {
            spare.formed = None;
            spare.narrow()?;
        }
        self.inverse.narrow()?;
        self.statistics.factor_bytes = self.inverse.factor_bytes();
        Ok(())
    }

    /// A dynamic step that needs a tangent has points that yield and unload by turns. The next has others, and a matrix
    /// that is too soft for them is worse than the elastic one.
    fn returns_to_elastic(&self, weights: Weights) -> bool {
        self.solver.tangent == TangentPolicy::Adaptive && weights.is_dynamic_step()
    }

    pub(super) fn set_elastic_aside(&mut self, weights: Weights) {
        let is_wanted = self.returns_to_elastic(weights) && !self.has_set_aside;
        if let Some(spare) = self.spare.as_mut().filter(|_| is_wanted) {
            spare.needs_double = self.inverse.needs_double;
            std::mem::swap(&mut self.inverse, spare);
            self.has_set_aside = true;
        }
    }
}
