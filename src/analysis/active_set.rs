//! Which springs stick, slide or part, found on the interfaces' own few unknowns.
//!
//! A spring that changes branch changes its stiffness a hundredfold, which no secant update can follow. But it is a
//! change of low rank. Let A be the factored matrix, and G take a nodal vector to the springs' relative displacements.
//! A correction d solves A d + Gᵀ e = r, where e is the force that the springs have in excess of what A gives them.
//! So their own correction is x = G A⁻¹ r − W e, with the compliance W = G A⁻¹ Gᵀ. On given branches e is linear in x,
//! which makes a small dense system (Woodbury's identity), and the branches are revised until x agrees with them.
//!
//! A spring has two components, numbered like a node's unknowns. Only those that differ from A need a column of W,
//! which costs a part of a solve and is kept as long as the factor is. The dense system need not be symmetric, so friction
//! follows the pressure exactly.

use super::solves::Solves;
use crate::assembly::{Branch, Link, Spring};
use crate::element::{Point, dot};
use crate::linalg::vector::add_scaled;
use crate::linalg::{Block, DenseLu};

/// With more components than this to correct, the dense system would cost more than a new factor.
const MOST_COMPONENTS: usize = 1024;

/// Revising every wrong branch at once can go round in a circle. After this many rounds only the first is revised,
/// which is Murty's rule.
const BOLD_ROUNDS: usize = 8;
const MOST_ROUNDS: usize = 24;

pub(super) struct ActiveSet {
    /// What the factored matrix has for each spring.
    pub factored: Vec<Point>,
    /// How it ties them to the nodes, which is G. Where faces slide far, that is no longer quite how they are.
    pub links: Vec<Link>,
    /// The branch on which each spring is assumed to be.
    branches: Vec<Branch>,
    /// On those branches e is `jumps` + `excess_slopes` × x. A jump is from the branch of the last trial.
    jumps: Vec<Point>,
    excess_slopes: Vec<Block>,
    /// The components in the dense system, in increasing order.
    active: Vec<usize>,
    system: DenseLu,
    /// The rows of that as it was factorised, each a component and its excess slopes; and those now wanted.
    rows: [Vec<(usize, Point)>; 2],
    compliance: Compliance,
    /// x without the excess forces, x with them, and they themselves.
    free: Vec<Point>,
    corrections: Vec<Point>,
    excess: Vec<Point>,
    /// A⁻¹ r, on the interfaces.
    free_motion: Vec<f64>,
    work: Vec<f64>,
}

/// The columns of W that have been needed.
struct Compliance {
    /// For each component, where its column is in `columns`.
    starts: Vec<Option<usize>>,
    columns: Vec<f64>,
    capacity: usize,
}

impl Compliance {
    fn clear(&mut self) {
        self.starts.fill(None);
        self.columns.clear();
    }

    fn provide(&mut self, components: &[usize], links: &[Link], solve: &mut Solves, work: &mut [f64]) {
        let missing = components.iter().filter(|&&component| self.starts[component].is_none()).count();
        if self.columns.len() + missing * self.starts.len() > self.capacity * self.starts.len() {
            self.clear();
        }
        for &component in components {
            if self.starts[component].is_none() {
                let mut unit = [0.0; 2];
                unit[component % 2] = 1.0;
                work.fill(0.0);
                links[component / 2].add_force(unit, work);
                solve.on_interfaces(work);
                self.starts[component] = Some(self.columns.len());
                self.columns.extend(links.iter().flat_map(|link| link.relative(work)));
            }
        }
    }

    fn column(&self, component: usize) -> &[Point] {
        let start = self.starts[component].expect("an active component has its column");
        self.columns[start..start + self.starts.len()].as_chunks().0
    }
}

impl ActiveSet {
    pub fn new(springs: usize, unknowns: usize) -> ActiveSet {
        let (components, zeros) = (2 * springs, || vec![[0.0; 2]; springs]);
        let capacity = components.min(MOST_COMPONENTS);
        let columns = Vec::with_capacity(capacity * components);
        ActiveSet {
            factored: zeros(),
            links: (0..springs).map(|_| Link::default()).collect(),
            branches: vec![Branch::default(); springs],
            jumps: zeros(),
            excess_slopes: vec![Block::default(); springs],
            active: Vec::with_capacity(components),
            system: DenseLu::new(capacity),
            rows: [(); 2].map(|()| Vec::with_capacity(components)),
            compliance: Compliance { starts: vec![None; components], columns, capacity },
            free: zeros(),
            corrections: zeros(),
            excess: zeros(),
            free_motion: vec![0.0; if springs == 0 { 0 } else { unknowns }],
            work: vec![0.0; if springs == 0 { 0 } else { unknowns }],
        }
    }

    /// There is a new factor.
    pub fn forget_compliance(&mut self) {
        self.rows[0].clear();
        self.system.factorize(0, |_, _| {});
        self.compliance.clear();
    }

    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// Whether the last trial bore out the branches that were assumed.
    pub fn is_confirmed(&self, springs: &[Spring]) -> bool {
        springs.iter().zip(&self.branches).all(|(spring, &branch)| spring.branch() == branch)
    }

    /// Finds the branches on which the springs end when `residual` is removed.
    pub fn search(&mut self, springs: &[Spring], residual: &[f64], solve: &mut Solves) {
        self.move_freely(residual, solve);
        self.assume_last_trial(springs);
        for round in 1..=MOST_ROUNDS {
            if !self.form_system(springs, solve) {
                // The secants, and soon a tangent, must do without.
                self.assume_last_trial(springs);
                self.jumps.fill([0.0; 2]);
                return;
            }
            self.find_excess(true);
            self.find_corrections();
            let most_changes = if round <= BOLD_ROUNDS { springs.len() } else { usize::from(round < MOST_ROUNDS) };
            if self.revise(springs, most_changes) == 0 {
                return;
            }
        }
    }

    /// Fills in the correction, once the excess forces are known.
    pub fn finish(&self, correction: &mut [f64], solve: &mut Solves) {
        correction.fill(0.0);
        subtract(&self.links, &self.excess, correction);
        solve.finish(correction, &self.free_motion);
    }

    /// Turns the residual that was searched with into the one that the assumed branches would give.
    pub fn shift_residual(&self, vector: &mut [f64]) {
        subtract(&self.links, &self.jumps, vector);
    }

    /// Solves with the matrix that has the springs on their assumed branches.
    pub fn solve(&mut self, vector: &mut [f64], solve: &mut Solves) {
        if self.active.is_empty() {
            return solve.whole(vector);
        }
        self.move_freely(vector, solve);
        self.find_excess(false);
        self.finish(vector, solve);
    }

    fn assume_last_trial(&mut self, springs: &[Spring]) {
        self.branches.iter_mut().zip(springs).for_each(|(branch, spring)| *branch = spring.branch());
    }

    fn move_freely(&mut self, forces: &[f64], solve: &mut Solves) {
        self.free_motion.copy_from_slice(forces);
        solve.begin(&mut self.free_motion);
        self.free.iter_mut().zip(&self.links).for_each(|(free, link)| *free = link.relative(&self.free_motion));
    }

    /// Factorises the dense system for the assumed branches, or leaves it empty if it would be too large.
    fn form_system(&mut self, springs: &[Spring], solve: &mut Solves) -> bool {
        self.active.clear();
        for (index, (spring, &branch)) in springs.iter().zip(&self.branches).enumerate() {
            let (force, mut slopes) = (spring.force_on(branch), spring.slopes(branch));
            for axis in 0..2 {
                self.jumps[index][axis] = force[axis] - spring.force()[axis];
                slopes[axis][axis] -= self.factored[index][axis];
                if slopes[axis] != [0.0; 2] || self.jumps[index][axis] != 0.0 {
                    self.active.push(2 * index + axis);
                }
            }
            self.excess_slopes[index] = slopes;
        }
        let fits = self.active.len() <= self.compliance.capacity;
        if !fits {
            self.active.clear();
            self.excess.fill([0.0; 2]);
        }
        self.compliance.provide(&self.active, &self.links, solve, &mut self.work);
        let [factorised, wanted] = &mut self.rows;
        wanted.clear();
        wanted.extend(self.active.iter().map(|&row| (row, self.excess_slopes[row / 2][row % 2])));
        if wanted != factorised {
            std::mem::swap(factorised, wanted);
            self.system.factorize(factorised.len(), |place, entries| {
                let column = self.compliance.column(factorised[place].0);
                for (entry, &(row, slopes)) in entries.iter_mut().zip(&*factorised) {
                    *entry = dot(slopes, column[row / 2]);
                }
                entries[place] += 1.0;
            });
        }
        fits
    }

    /// Solves for the excess forces.
    fn find_excess(&mut self, with_jumps: bool) {
        let solution = self.system.solve(|place| {
            let (index, axis) = (self.active[place] / 2, self.active[place] % 2);
            let jump = if with_jumps { self.jumps[index][axis] } else { 0.0 };
            jump + dot(self.excess_slopes[index][axis], self.free[index])
        });
        self.excess.fill([0.0; 2]);
        for (&component, &force) in self.active.iter().zip(solution) {
            self.excess[component / 2][component % 2] = force;
        }
    }

    /// Finds the springs' corrections from the excess forces.
    fn find_corrections(&mut self) {
        self.corrections.copy_from_slice(&self.free);
        for &component in &self.active {
            let (force, compliances) = (self.excess[component / 2][component % 2], self.compliance.column(component));
            add_scaled(self.corrections.as_flattened_mut(), -force, compliances.as_flattened());
        }
    }

    /// Changes up to `most` of the branches that the corrections belie, and says how many.
    fn revise(&mut self, springs: &[Spring], most: usize) -> usize {
        let mut changes = 0;
        for ((branch, spring), &correction) in self.branches.iter_mut().zip(springs).zip(&self.corrections) {
            let next = spring.branch_after(*branch, correction);
            if next != *branch && changes < most {
                *branch = next;
                changes += 1;
            }
        }
        changes
    }
}

fn subtract(links: &[Link], forces: &[Point], vector: &mut [f64]) {
    links.iter().zip(forces).for_each(|(link, force)| link.add_force(force.map(|part| -part), vector));
}
