//! The iteration that brings one step into equilibrium: modified Newton–Raphson on a factor that is kept.

use std::sync::Arc;
use std::time::Instant;

use super::Statistics;
use super::newmark::TrialStep;
use super::secant::Secants;
use crate::archive::Numbers;
use crate::archive::sections::{Iteration, KeptMatrix};
use crate::assembly::{CellFailure, Response, Stiffness, System, Weights};
use crate::linalg::vector::{add_scaled, dot, norm, update};
use crate::linalg::{LinearSolver, Matrix, MatrixKind, Pattern, Precision};
use crate::model::{Solver, TangentPolicy};

/// Forming and factorising a matrix costs about this many iterations, at any size. The adaptive policy does it
/// when it expects to save more than that. It counts, and never times, so that a run repeats to the bit.
const FACTORIZATION_COST: f64 = 30.0;

/// The iterations on one factor from which its rate of convergence is judged.
const JUDGED_AFTER: usize = 6;

/// A move has overshot if the work of the residual along it has reversed by more than this fraction.
const OVERSHOOT: f64 = 0.8;

/// A dynamic step's matrix is well conditioned and its solves are many, so it is stored in single precision once it
/// has outgrown the cache. The residual is always formed in double precision, so the answer is as good.
pub(super) fn precision_for(pattern: &Pattern, is_dynamic_step: bool) -> Precision {
    const LARGEST_CACHED_FACTOR: usize = 250_000;
    if is_dynamic_step && pattern.factor_entries() > LARGEST_CACHED_FACTOR {
        Precision::Mixed
    } else {
        Precision::Double
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    Point(CellFailure),
    /// The matrix is not positive definite.
    Singular,
    /// The unknown with the largest residual, and the residual's norm over the reference force.
    Unconverged {
        unknown: usize,
        ratio: f64,
    },
}

pub(super) struct Equilibrium {
    solver: Solver,
    matrix: Matrix,
    factor: LinearSolver,
    /// What the factor is of.
    formed: Option<(Weights, Stiffness)>,
    /// The factor of M alone, which is kept if interfaces will make the forces jump.
    mass_factor: Option<LinearSolver>,
    is_held: Vec<bool>,
    held: Vec<usize>,
    secants: Secants,
    internal: Vec<f64>,
    /// At the last trial, and at the one before.
    residuals: [Vec<f64>; 2],
    direction: Vec<f64>,
    /// The largest norm of the loads or the reactions so far. Measured against it, a load that has returned to zero
    /// still converges.
    reference_force: f64,
    pub statistics: Statistics,
}

/// The norms of a trial's residual and of its reactions.
#[derive(Clone, Copy)]
struct Norms {
    residual: f64,
    reactions: f64,
}

impl Equilibrium {
    pub fn new(pattern: &Arc<Pattern>, solver: Solver) -> Equilibrium {
        let zeros = || vec![0.0; pattern.unknowns()];
        Equilibrium {
            solver,
            matrix: Matrix::zeros_for(pattern, solver.linear_solver),
            factor: LinearSolver::new(pattern, solver.linear_solver),
            formed: None,
            mass_factor: None,
            is_held: Vec::new(),
            held: Vec::new(),
            secants: Secants::new(pattern.unknowns()),
            internal: zeros(),
            residuals: [zeros(), zeros()],
            direction: zeros(),
            reference_force: 0.0,
            statistics: Statistics::default(),
        }
    }

    pub fn hold(&mut self, is_held: Vec<bool>) {
        if is_held != self.is_held {
            self.held = (0..is_held.len()).filter(|&unknown| is_held[unknown]).collect();
            (self.is_held, self.formed) = (is_held, None);
        }
    }

    pub fn held(&self) -> &[usize] {
        &self.held
    }

    /// The internal, damping and inertia forces of the last trial.
    pub fn last_forces(&self) -> &[f64] {
        &self.internal
    }

    pub fn form(&mut self, system: &System, weights: Weights, stiffness: Stiffness) -> Result<(), Failure> {
        let clock = Instant::now();
        system.assemble(weights, stiffness, &mut self.matrix);
        self.matrix.hold(&self.is_held, 1.0);
        self.factorize(weights, stiffness, clock)
    }

    /// What the next step's iteration starts from.
    pub fn save(&self) -> Iteration {
        // A bonded matrix serves no step.
        let kept = self.formed.filter(|(_, stiffness)| *stiffness != Stiffness::Bonded);
        let matrix = kept.map(|(weights, stiffness)| KeptMatrix {
            weights: [weights.stiffness, weights.damping, weights.mass],
            tangent: (stiffness == Stiffness::Tangent).then(|| self.matrix.save()),
        });
        Iteration { internal_forces: Numbers::of(&self.internal), reference_force: self.reference_force, matrix }
    }

    pub fn restore(&mut self, system: &System, stored: &Iteration) -> crate::error::Result<()> {
        stored.internal_forces.copy_to(&mut self.internal)?;
        self.reference_force = stored.reference_force;
        self.formed = None;
        let Some(KeptMatrix { weights: [stiffness, damping, mass], ref tangent }) = stored.matrix else {
            return Ok(());
        };
        let weights = Weights { stiffness, damping, mass };
        // If this fails there is no factor, and the next step forms its own.
        let _ = match tangent {
            Some(blocks) => {
                self.matrix.restore(blocks)?;
                self.factorize(weights, Stiffness::Tangent, Instant::now())
            }
            None => self.form(system, weights, Stiffness::Elastic),
        };
        Ok(())
    }

    fn factorize(&mut self, weights: Weights, stiffness: Stiffness, clock: Instant) -> Result<(), Failure> {
        let precision = precision_for(self.matrix.pattern(), weights.damping > 0.0);
        let kind = if stiffness == Stiffness::Tangent { MatrixKind::General } else { MatrixKind::Definite };
        let outcome = self.factor.factorize(&self.matrix, kind, precision);
        self.formed = outcome.is_ok().then_some((weights, stiffness));
        self.secants.clear();
        self.statistics.factorizations += 1;
        self.statistics.factor_bytes = self.factor.bytes();
        self.statistics.seconds.factorizing += clock.elapsed().as_secs_f64();
        outcome.map_err(|_| Failure::Singular)
    }

    /// Forms the tangent matrix, or the elastic one if the linear solver cannot factorise that.
    fn form_tangent(&mut self, system: &System, weights: Weights) -> Result<(), Failure> {
        self.form(system, weights, Stiffness::Tangent).or_else(|_| self.form(system, weights, Stiffness::Elastic))
    }

    /// Solves with the matrix that was formed last.
    pub fn apply_inverse(&mut self, vector: &mut [f64]) {
        self.factor.solve(vector);
    }

    pub fn internal_forces(
        &mut self,
        system: &mut System,
        step: &TrialStep,
        response: Response,
    ) -> Result<(), Failure> {
        let clock = Instant::now();
        let outcome = system.internal_forces(step.trial(), response, &mut self.internal);
        self.statistics.seconds.element_forces += clock.elapsed().as_secs_f64();
        outcome.map_err(Failure::Point)
    }

    /// Factorises M for the present supports, if [`Equilibrium::balance_acceleration`] will be needed again and again.
    pub fn prepare_for_jumps(&mut self, system: &System) -> Result<(), Failure> {
        if !system.contact.is_empty() {
            self.form(system, Weights::MASS, Stiffness::Elastic)?;
            let unused = LinearSolver::new(&system.pattern, self.solver.linear_solver);
            self.mass_factor = Some(std::mem::replace(&mut self.factor, unused));
            self.formed = None;
        }
        Ok(())
    }

    /// Changes the acceleration of a step of no length so that its forces balance `loads`.
    pub fn balance_acceleration(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
    ) -> Result<(), Failure> {
        if self.form_residual(system, step, loads, Response::Elastic)?.residual <= 1e-13 * norm(loads) {
            return Ok(());
        }
        if self.mass_factor.is_none() {
            self.form(system, Weights::MASS, Stiffness::Elastic)?;
        }
        self.mass_factor.as_mut().unwrap_or(&mut self.factor).solve(&mut self.residuals[0]);
        add_scaled(&mut step.acceleration, 1.0, &self.residuals[0]);
        self.internal_forces(system, step, Response::Elastic)
    }

    /// Leaves the out-of-balance force of a trial in `residuals[0]`, with zeros where an unknown is held.
    fn form_residual(
        &mut self,
        system: &mut System,
        step: &TrialStep,
        loads: &[f64],
        response: Response,
    ) -> Result<Norms, Failure> {
        self.internal_forces(system, step, response)?;
        let residual = &mut self.residuals[0];
        update(residual, [loads, &self.internal], |_, [load, internal]| load - internal);
        let reactions: f64 = self.held.iter().map(|&unknown| std::mem::take(&mut residual[unknown]).powi(2)).sum();
        let norms = Norms { residual: norm(residual), reactions: reactions.sqrt() };
        if (norms.residual + norms.reactions).is_finite() { Ok(norms) } else { Err(self.unconverged(f64::INFINITY)) }
    }

    fn unconverged(&self, ratio: f64) -> Failure {
        let size = |unknown: &usize| self.residuals[0][*unknown].abs();
        Failure::Unconverged {
            unknown: (0..self.direction.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0),
            ratio,
        }
    }

    /// Corrects `step` until its forces balance `loads`. The materials answer its first guess by `first_response`.
    pub fn solve(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        first_response: Response,
    ) -> Result<(), Failure> {
        let outcome = self.iterate(system, step, loads, first_response);
        if outcome.is_err() && self.formed.is_some_and(|formed| formed.1 == Stiffness::Tangent) {
            // It belongs to a state that has been thrown away.
            self.formed = None;
        }
        outcome
    }

    fn iterate(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        first_response: Response,
    ) -> Result<(), Failure> {
        let mut norms = self.form_residual(system, step, loads, first_response)?;
        if first_response == Response::Elastic {
            if self.formed != Some((step.weights, Stiffness::Elastic)) {
                self.form(system, step.weights, Stiffness::Elastic)?;
            }
        } else if matches!(self.solver.tangent, TangentPolicy::EachStep | TangentPolicy::EachIteration) {
            self.form_tangent(system, step.weights)?;
        } else if self.formed.is_none_or(|formed| formed.0 != step.weights) {
            self.form(system, step.weights, Stiffness::Elastic)?;
        }
        self.secants.clear();
        let (known_force, first_residual) = (self.reference_force.max(norm(loads)), norms.residual);
        // The iterations on the present factor, and the residual after the first of them.
        let (mut age, mut opening_residual) = (0, first_residual);
        for iteration in 0..self.solver.max_iterations {
            let is_comparable = iteration > 0 || first_response == Response::Actual;
            let before = norms.residual;
            let scale;
            (norms, scale) = self.correct(system, step, loads, is_comparable)?;
            let reference = known_force.max(norms.reactions);
            // A body that is moved rigidly feels no force at all, and rounding limits what can be asked of any.
            let target = (self.solver.tolerance * reference).max(1e-11 * first_residual);
            let is_rounding =
                || norms.residual > 0.5 * before && scale * norm(&self.direction) < 1e-12 * norm(&step.increment);
            if norms.residual <= target || (norms.residual <= 1e-6 * reference && is_rounding()) {
                self.reference_force = reference;
                return Ok(());
            }
            age += 1;
            opening_residual = if age == 1 { norms.residual } else { opening_residual };
            let renews = match self.solver.tangent {
                TangentPolicy::EachIteration => true,
                TangentPolicy::EachStep => !is_comparable,
                TangentPolicy::Never => false,
                TangentPolicy::Adaptive => {
                    let rate = (opening_residual / norms.residual).ln() / (age - 1).max(1) as f64;
                    let allowed = FACTORIZATION_COST.min(0.5 * (self.solver.max_iterations - iteration) as f64);
                    age >= JUDGED_AFTER && (norms.residual / target).ln() > allowed * rate
                }
            };
            if renews {
                self.form_tangent(system, step.weights)?;
                age = 0;
            } else if is_comparable {
                self.secants.learn(scale, &self.direction, &self.residuals[1], &self.residuals[0]);
            }
        }
        Err(self.unconverged(norms.residual / known_force.max(norms.reactions)))
    }

    /// One iteration: a solve, and a move along its direction, of which it gives the scale. A move that overshoots
    /// is drawn back by a line search, which needs a starting residual that is `comparable` with the later ones.
    fn correct(
        &mut self,
        system: &mut System,
        step: &mut TrialStep,
        loads: &[f64],
        comparable: bool,
    ) -> Result<(Norms, f64), Failure> {
        const MOST_SEARCHES: usize = 8;
        self.statistics.iterations += 1;
        self.residuals.swap(0, 1);
        update(&mut self.direction, [&self.residuals[1]], |_, [residual]| residual);
        self.secants.apply_inverse(&mut self.direction, |vector| {
            let clock = Instant::now();
            self.factor.solve(vector);
            self.statistics.seconds.solving += clock.elapsed().as_secs_f64();
        });
        step.correct(1.0, &self.direction);
        let mut norms = self.form_residual(system, step, loads, Response::Actual)?;
        let mut scale = 1.0;

        let (opening, closing) = (dot(&self.direction, &self.residuals[1]), dot(&self.direction, &self.residuals[0]));
        if comparable && opening > 0.0 && closing < -OVERSHOOT * opening {
            // Regula falsi. Each end of the bracket is a scale, and the work of the residual there.
            let (mut short, mut long) = ((0.0, opening), (1.0, closing));
            for _ in 0..MOST_SEARCHES {
                let next = short.0 + (long.0 - short.0) * (short.1 / (short.1 - long.1)).clamp(0.1, 0.9);
                step.correct(next - scale, &self.direction);
                scale = next;
                norms = self.form_residual(system, step, loads, Response::Actual)?;
                let work = dot(&self.direction, &self.residuals[0]);
                if work.abs() <= 0.5 * opening {
                    break;
                }
                *(if work > 0.0 { &mut short } else { &mut long }) = (scale, work);
            }
        }
        Ok((norms, scale))
    }
}
