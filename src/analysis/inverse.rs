//! What turns a residual into a correction: the kept factor, the springs' branches and the secants.

use std::time::Instant;

use super::Statistics;
use super::active_set::ActiveSet;
use super::secant::{LinearSprings, Secants};
use super::solves::Solves;
use crate::archive::sections::{Age, KeptMatrix, PastShape};
use crate::archive::{Numbers, mismatch};
use crate::assembly::{Link, Spring, Stiffness, System, Weights};
use crate::linalg::vector::{norm, update};
use crate::linalg::{Factorization, LinearSolver, Matrix, MatrixKind, Pattern, Precision, Singular};

/// A factor in single precision is given up if a solve leaves more than this share of a uniform load. Two solves
/// would then not reach the usual tolerance, where one in double precision costs less than two.
const LARGEST_SINGLE_RESIDUAL: f64 = 1e-3;

/// How a dynamic step's factor is stored at first. Its matrix is usually well conditioned and its solves are many, so
/// that is in single precision once it has outgrown the cache. The residual is always formed in double precision, so the
/// answer is as good.
pub(super) fn first_precision(pattern: &Pattern) -> Precision {
    const LARGEST_CACHED_FACTOR: usize = 250_000;
    if pattern.factor_entries() > LARGEST_CACHED_FACTOR { Precision::Mixed } else { Precision::Double }
}

pub(super) struct Inverse {
    matrix: Matrix,
    factor: LinearSolver,
    precision_of_steps: Precision,
    /// What the factor is of.
    pub formed: Option<(Weights, Stiffness)>,
    /// Single precision did not serve the last elastic matrix, so it will not serve the tangents either.
    pub needs_double: bool,
    /// `None` unless it was formed on a shape that changes.
    pub age: Option<Age>,
    is_held: Vec<bool>,
    held: Vec<usize>,
    pub secants: Secants,
    active_set: ActiveSet,
    /// Whether the active set has been searched for with this factor, in this step.
    has_active_set: bool,
    /// Room to try the factor in.
    probe: [Vec<f64>; 2],
}

impl Inverse {
    pub fn new(system: &System, factorization: Factorization) -> Inverse {
        let (pattern, springs) = (&system.pattern, system.contact.len());
        let (unknowns, precision_of_steps) = (pattern.unknowns(), first_precision(pattern));
        Inverse {
            matrix: Matrix::zeros_for(pattern, factorization),
            factor: LinearSolver::new(pattern, factorization),
            precision_of_steps,
            formed: None,
            needs_double: false,
            age: None,
            is_held: Vec::new(),
            held: Vec::new(),
            secants: Secants::new(unknowns, springs),
            active_set: ActiveSet::new(springs, unknowns),
            has_active_set: false,
            probe: [vec![0.0; unknowns], vec![0.0; unknowns]],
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

    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    pub fn form(
        &mut self,
        system: &System,
        (weights, stiffness): (Weights, Stiffness),
        statistics: &mut Statistics,
    ) -> Result<(), Singular> {
        let clock = Instant::now();
        system.assemble(weights, stiffness, &mut self.matrix);
        self.matrix.hold(&self.is_held, 1.0);
        let stiffnesses = system.contact.matrix_stiffnesses(weights, stiffness);
        self.active_set.factored.iter_mut().zip(stiffnesses).for_each(|(own, stiffness)| *own = stiffness);
        self.take_links(system);
        self.age = system.solid.follows_shape.then(Age::default);
        let outcome = self.factorize(weights, stiffness);
        statistics.factorizations += 1;
        statistics.seconds.factorizing += clock.elapsed().as_secs_f64();
        statistics.factor_bytes = self.factor_bytes();
        outcome
    }

    /// Stores the factors of dynamic steps in single precision from now on.
    pub fn narrow(&mut self) -> Result<(), Singular> {
        let was_double = std::mem::replace(&mut self.precision_of_steps, Precision::Mixed) == Precision::Double;
        match self.formed {
            Some((weights, stiffness)) if was_double && weights.is_dynamic_step() => self.factorize(weights, stiffness),
            _ => Ok(()),
        }
    }

    /// A bonded matrix serves no step.
    pub fn form_bonded(&mut self, system: &System, weights: Weights, precision: Precision) -> Result<(), Singular> {
        self.formed = None;
        system.assemble(weights, Stiffness::Bonded, &mut self.matrix);
        self.matrix.hold(&self.is_held, 1.0);
        self.factor.factorize(&self.matrix, MatrixKind::Definite, precision)
    }

    fn take_links(&mut self, system: &System) {
        let links = self.active_set.links.iter_mut().zip(system.contact.springs());
        links.for_each(|(link, spring)| link.copy_from(&spring.link));
    }

    pub fn factor_bytes(&self) -> usize {
        self.factor.bytes()
    }

    fn factorize(&mut self, weights: Weights, stiffness: Stiffness) -> Result<(), Singular> {
        self.formed = None;
        self.begin_step();
        self.active_set.forget_compliance();
        let is_tangent = stiffness == Stiffness::Tangent;
        let kind = if is_tangent { MatrixKind::General } else { MatrixKind::Definite };
        let may_be_single = weights.is_dynamic_step() && !(is_tangent && self.needs_double);
        let precision = if may_be_single { self.precision_of_steps } else { Precision::Double };
        self.factor.factorize(&self.matrix, kind, precision)?;
        if precision == Precision::Mixed && !is_tangent {
            self.needs_double = self.share_left_by_a_solve() > LARGEST_SINGLE_RESIDUAL;
            if self.needs_double {
                self.factor.factorize(&self.matrix, kind, Precision::Double)?;
            }
        }
        self.formed = Some((weights, stiffness));
        Ok(())
    }

    /// Of a uniform load, which bends a slender part as much as any load can.
    fn share_left_by_a_solve(&mut self) -> f64 {
        let [solution, residual] = &mut self.probe;
        solution.fill(1.0);
        self.factor.solve(solution);
        self.matrix.multiply(solution, residual);
        update(residual, [], |product, []| 1.0 - product);
        norm(residual) / (residual.len() as f64).sqrt()
    }

    /// A bonded matrix serves no step, and is not saved.
    pub fn save(&self) -> Option<KeptMatrix> {
        let (weights, stiffness) = self.formed.filter(|(_, stiffness)| *stiffness != Stiffness::Bonded)?;
        Some(KeptMatrix {
            weights: [weights.stiffness, weights.damping, weights.mass],
            tangent: (stiffness == Stiffness::Tangent || self.age.is_some()).then(|| self.matrix.save()),
            springs: Numbers::of(self.active_set.factored.as_flattened()),
            needs_double: self.needs_double,
            past_shape: self.age.map(|age| PastShape {
                is_elastic: stiffness == Stiffness::Elastic,
                links: self.active_set.links.iter().map(|link| Numbers(link.to_numbers())).collect(),
                age,
            }),
        })
    }

    /// If no factor comes of it, the next step forms its own.
    pub fn restore(&mut self, system: &System, stored: Option<&KeptMatrix>) -> crate::error::Result<()> {
        self.formed = None;
        let Some(stored) = stored else { return Ok(()) };
        let [stiffness, damping, mass] = stored.weights;
        let weights = Weights { stiffness, damping, mass };
        self.needs_double = stored.needs_double;
        let knows_springs = stored.springs.copy_to(self.active_set.factored.as_flattened_mut()).is_ok();
        self.take_links(system);
        self.age = stored.past_shape.as_ref().map(|shape| shape.age);
        for (link, numbers) in
            self.active_set.links.iter_mut().zip(stored.past_shape.iter().flat_map(|shape| &shape.links))
        {
            *link = Link::from_numbers(&numbers.0, self.is_held.len() / 2).ok_or_else(mismatch)?;
        }
        let is_elastic = stored.past_shape.as_ref().is_some_and(|shape| shape.is_elastic);
        let _ = match &stored.tangent {
            Some(blocks) if knows_springs => {
                self.matrix.restore(blocks)?;
                self.factorize(weights, if is_elastic { Stiffness::Elastic } else { Stiffness::Tangent })
            }
            _ => self.form(system, (weights, Stiffness::Elastic), &mut Statistics::default()),
        };
        Ok(())
    }

    /// Forgets what the iterations have shown.
    pub fn begin_step(&mut self) {
        self.secants.clear();
        self.has_active_set = false;
    }

    /// Solves with the matrix that was formed last, and nothing else.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.factor.solve(vector);
    }

    /// Turns the residual of the last trial into a correction. `springs` are those whose branches may differ from
    /// the matrix's: all of them, or none after an elastic trial. The solves may leave a residual of `allowance`.
    pub fn apply(&mut self, springs: &[Spring], vector: &mut [f64], allowance: f64, statistics: &mut Statistics) {
        let Inverse { factor, held, secants, active_set, has_active_set, .. } = self;
        let solve = &mut Solves { factor: factor.factor(), held, allowance, seconds: &mut statistics.seconds.solving };
        secants.begin_move(springs);
        let is_settled = *has_active_set && active_set.is_confirmed(springs);
        if !springs.is_empty() && !is_settled {
            active_set.search(springs, vector, solve);
            *has_active_set = true;
            if secants.is_empty() {
                return active_set.finish(vector, solve);
            }
            active_set.shift_residual(vector);
        }
        let projection = secants.project(vector, LinearSprings { springs, branches: active_set.branches() });
        if springs.is_empty() {
            solve.whole(vector);
        } else {
            active_set.solve(vector, solve);
        }
        secants.extend(vector, &projection, LinearSprings { springs, branches: active_set.branches() });
    }
}
