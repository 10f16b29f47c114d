//! The multifrontal Cholesky factor, kept from one solve to the next, and its tasks divided between threads.

use std::sync::Arc;

use faer::dyn_stack::MemBuffer;
use pulp::Arch;

use super::frontal;
use super::panels::Panels;
use super::pattern::Task;
use super::solver::{Factor, Singular};
use super::vector::{self, has_threads};
use super::{Matrix, Pattern};
use crate::simd::Lanes;

/// A task keeps a stack of up to this many entries between factorisations, so that a small model's steps allocate
/// nothing. Larger ones would double the memory of a large model.
const LARGEST_KEPT_STACK: usize = 1 << 19;

/// Under [`Precision::Mixed`], a panel stays in double precision if a pivot is this many times as stiff as the
/// typical node. Rounding there would leave forces in a steel wall that dwarf those in the soil.
const STIFFNESS_CONTRAST: f64 = 100.0;

/// How a factor is stored. It is always computed, and applied, in double precision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    Double,
    /// Mostly single, which at least halves what a solve must read. A solve is then right to about 1e-6.
    Mixed,
}

pub(crate) struct Cholesky {
    pattern: Arc<Pattern>,
    root: TaskFactor,
    arch: Arch,
}

/// One task's part of the factor, and the room that it works in.
struct TaskFactor {
    panels: Panels,
    vector: Vec<[f64; 2]>,
    rows: Vec<Lanes>,
    stack: Vec<f64>,
    stack_size: usize,
    /// The fronts whose updates are on the stack.
    waiting: Vec<usize>,
    scratch: MemBuffer,
    children: Vec<TaskFactor>,
}

/// Does the same to both children of a task, if it has any, and at once if it can.
fn in_children<T: Send + Default>(
    factors: &mut [TaskFactor],
    tasks: &[Task],
    work: impl Fn(&mut TaskFactor, &Task) -> T + Sync,
) -> (T, T) {
    let ([first, second], [first_task, second_task]) = (factors, tasks) else { return Default::default() };
    if has_threads() {
        rayon::join(|| work(first, first_task), || work(second, second_task))
    } else {
        (work(first, first_task), work(second, second_task))
    }
}

impl Cholesky {
    pub fn new(pattern: &Arc<Pattern>) -> Cholesky {
        Cholesky { pattern: Arc::clone(pattern), root: TaskFactor::new(&pattern.task), arch: Arch::new() }
    }

    #[cfg(test)]
    pub(super) fn on(self, arch: Arch) -> Cholesky {
        Cholesky { arch, ..self }
    }

    /// About how many numbers the stacks hold while a factor of this pattern is formed.
    pub fn working_entries(pattern: &Pattern) -> usize {
        let kept = pattern
            .task
            .total(&|task| Some(frontal::stack_size(task)).filter(|&size| size <= LARGEST_KEPT_STACK).unwrap_or(0));
        kept + 2 * pattern.task.children.iter().map(frontal::stack_size).sum::<usize>()
    }

    /// The bytes that the factor takes, and that each half of a solve reads.
    pub fn bytes(&self) -> usize {
        self.root.bytes()
    }
}

impl Factor for Cholesky {
    fn factorize(&mut self, matrix: &Matrix, precision: Precision) -> Result<(), Singular> {
        const SAMPLES: usize = 101;
        let mut stiffnesses: [f64; SAMPLES] =
            std::array::from_fn(|index| matrix.stiffness_at(index * self.pattern.order.len() / SAMPLES));
        let typical = *stiffnesses.select_nth_unstable_by(SAMPLES / 2, f64::total_cmp).1;
        let fits_single = precision == Precision::Mixed && (1e-3..1e20).contains(&typical);
        self.root.factorize(
            &self.pattern.task,
            matrix,
            if fits_single { STIFFNESS_CONTRAST * typical } else { 0.0 },
            self.arch,
        )
    }

    fn solve(&mut self, vector: &mut [f64]) {
        let (pattern, pairs) = (&*self.pattern, vector.as_chunks::<2>().0);
        self.root.forward(&pattern.task, &pattern.order, pairs, self.arch);
        self.root.backward(&pattern.task, &[], self.arch);
        vector::for_each_chunk(vector, |start, chunk| {
            // Neighbouring nodes are mostly in the same task, so the last one is tried first.
            let (mut factor, mut task) = (&self.root, &pattern.task);
            for (pair, &rank) in chunk.as_chunks_mut().0.iter_mut().zip(&pattern.rank[start / 2..]) {
                if !task.ranks.contains(&(rank as usize)) {
                    (factor, task) = self.root.owner_of(&pattern.task, rank as usize);
                }
                *pair = factor.vector[rank as usize - task.ranks.start];
            }
        });
    }
}

impl TaskFactor {
    fn new(task: &Task) -> TaskFactor {
        TaskFactor {
            panels: Panels::new(task),
            vector: vec![[0.0; 2]; task.ranks.len() + task.root().border.len()],
            rows: vec![
                Lanes::default();
                task.fronts.iter().map(|front| front.tiles().0 + front.tiles().1).max().unwrap_or(0)
            ],
            stack: Vec::new(),
            stack_size: frontal::stack_size(task),
            waiting: Vec::new(),
            scratch: frontal::scratch_for(task),
            children: task.children.iter().map(TaskFactor::new).collect(),
        }
    }

    fn bytes(&self) -> usize {
        self.panels.bytes() + self.children.iter().map(TaskFactor::bytes).sum::<usize>()
    }

    /// Leaves the last front's update at the bottom of the stack. Panels softer than `single_below` are stored in
    /// single precision.
    fn factorize(&mut self, task: &Task, matrix: &Matrix, single_below: f64, arch: Arch) -> Result<(), Singular> {
        let outcomes = in_children(&mut self.children, &task.children, |factor, task| {
            factor.factorize(task, matrix, single_below, arch).err()
        });
        outcomes.0.or(outcomes.1).map_or(Ok(()), Err)?;
        if self.stack.len() < self.stack_size {
            self.stack = vec![0.0; self.stack_size];
        }
        self.waiting.clear();
        self.panels.clear();
        let mut top = 0;
        for (index, front) in task.fronts.iter().enumerate() {
            let (start, dimension) = (top, front.dimension());
            let (updates, dense) = self.stack[..start + dimension * dimension].split_at_mut(start);
            frontal::gather(front, matrix, dense);
            for child in
                self.waiting.drain(self.waiting.len() - front.children..).rev().map(|child| &task.fronts[child])
            {
                let size = child.size().1.pow(2);
                top -= size;
                frontal::add_update(&updates[top..top + size], &task.places[child.border.clone()], dense, dimension);
            }
            for (factor, child) in self.children.iter_mut().zip(&task.children) {
                frontal::add_update(
                    &factor.stack[..child.root().size().1.pow(2)],
                    &child.places[child.root().border.clone()],
                    dense,
                    dimension,
                );
                factor.release_stack(0);
            }
            frontal::eliminate(front, dense, &mut self.scratch)?;

            self.panels.add(front, dense, |rank| matrix.stiffness_at(rank) < single_below, arch);
            frontal::keep_update(front, &mut self.stack, start, top);
            top += front.size().1.pow(2);
            self.waiting.push(index);
        }
        self.release_stack(top);
        Ok(())
    }

    fn release_stack(&mut self, needed: usize) {
        if self.stack_size > LARGEST_KEPT_STACK {
            self.stack.truncate(needed);
            self.stack.shrink_to_fit();
        }
    }

    /// Leaves in the border part of the vector what this task adds to later rows.
    fn forward(&mut self, task: &Task, order: &[u32], right_side: &[[f64; 2]], arch: Arch) {
        in_children(&mut self.children, &task.children, |factor, task| factor.forward(task, order, right_side, arch));
        let (own, border) = self.vector.split_at_mut(task.ranks.len());
        own.iter_mut().zip(&order[task.ranks.clone()]).for_each(|(pair, &node)| *pair = right_side[node as usize]);
        border.fill([0.0; 2]);
        for (factor, child) in self.children.iter().zip(&task.children) {
            for (&[x, y], &place) in
                factor.vector[child.ranks.len()..].iter().zip(&child.places[child.root().border.clone()])
            {
                let sum = &mut self.vector[place as usize];
                *sum = [sum[0] + x, sum[1] + y];
            }
        }
        self.panels.pass::<true>(task, &mut self.vector, &mut self.rows, arch);
    }

    fn backward(&mut self, task: &Task, parent: &[[f64; 2]], arch: Arch) {
        let places = &task.places[task.root().border.clone()];
        self.vector[task.ranks.len()..]
            .iter_mut()
            .zip(places)
            .for_each(|(pair, &place)| *pair = parent[place as usize]);
        self.panels.pass::<false>(task, &mut self.vector, &mut self.rows, arch);
        in_children(&mut self.children, &task.children, |factor, task| factor.backward(task, &self.vector, arch));
    }

    /// The task that eliminates some rank, and its part of the factor.
    fn owner_of<'a>(&'a self, task: &'a Task, rank: usize) -> (&'a TaskFactor, &'a Task) {
        let child = self.children.iter().zip(&task.children).find(|(_, child)| rank < child.ranks.end);
        child.map_or((self, task), |(factor, child)| factor.owner_of(child, rank))
    }
}
