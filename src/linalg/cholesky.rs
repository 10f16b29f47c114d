//! The multifrontal Cholesky factor, kept from one solve to the next, and its tasks divided between threads.

use std::sync::{Arc, Mutex};

use faer::dyn_stack::MemBuffer;
use pulp::Arch;

use super::factor::{Factor, Precision, Singular};
use super::frontal;
use super::panels::{Panels, Reach};
use super::pattern::Task;
use super::vector::{self, has_threads};
use super::{Matrix, Pattern};
use crate::element::Point;

/// A task keeps a stack of up to this many entries between factorisations, so that a small model's steps allocate
/// nothing. Larger ones would double the memory of a large model, so they are handed from task to task and then freed.
const LARGEST_KEPT_STACK: usize = 1 << 19;

/// Under [`Precision::Mixed`], a panel stays in double precision if a pivot is this many times as stiff as the
/// typical node. Rounding there would leave forces in a steel wall that dwarf those in the soil.
const STIFFNESS_CONTRAST: f64 = 100.0;

pub(crate) struct Cholesky {
    pattern: Arc<Pattern>,
    root: TaskFactor,
    /// The tasks' vectors, each after those of its children, and where each node's solution is in them.
    vectors: Vec<Point>,
    places: Vec<u32>,
    /// The same for the watched nodes' own solves; empty if there are none.
    side_vectors: Vec<Point>,
    /// Of the solve that has been begun.
    begun: Scaling,
    precision: Precision,
    /// Of the typical node.
    stiffness: f64,
    arch: Arch,
}

/// One task's part of the factor, and the room that it works in.
struct TaskFactor {
    panels: Panels,
    /// Of its own vector and all those below it.
    length: usize,
    stack: Vec<f64>,
    stack_size: usize,
    /// The fronts whose updates are on the stack.
    waiting: Vec<usize>,
    scratch: MemBuffer,
    children: Vec<TaskFactor>,
}

/// Does the same to both `children` of a task, and at once if it can.
fn in_both<C: Send, T: Send>([first, second]: [C; 2], work: impl Fn(C) -> T + Sync) -> (T, T) {
    if has_threads() { rayon::join(|| work(first), || work(second)) } else { (work(first), work(second)) }
}

fn vector_length(task: &Task) -> usize {
    usize::from(task.spare_slot()) + 1
}

/// Fills in the places of a task's nodes and of those below it, whose vectors begin at `start`. Gives their end.
fn place_nodes(task: &Task, order: &[u32], start: usize, places: &mut [u32]) -> usize {
    let own = task.children.iter().fold(start, |start, child| place_nodes(child, order, start, places));
    order[task.ranks.clone()].iter().zip(own..).for_each(|(&node, place)| places[node as usize] = place as u32);
    own + vector_length(task)
}

#[derive(Clone, Copy)]
struct Scaling {
    /// What a right-hand side is multiplied by.
    scale: f64,
    /// The force on an unknown that counts as none, after that.
    floor: f64,
}

/// What all the tasks of one pass are given.
#[derive(Clone, Copy)]
struct Pass<'a> {
    order: &'a [u32],
    scaling: Scaling,
    reach: Reach,
    arch: Arch,
}

/// Fills a nodal `vector` from the tasks' `vectors`, given the `places` of its nodes.
fn read_solution(vectors: &[Point], places: &[u32], scaling: Scaling, vector: &mut [f64]) {
    let scale = scaling.scale.recip();
    vector::for_each_chunk(vector, |start, chunk| {
        for (pair, &place) in chunk.as_chunks_mut().0.iter_mut().zip(&places[start / 2..]) {
            let [x, y] = vectors[place as usize];
            *pair = [scale * x, scale * y];
        }
    });
}

impl Cholesky {
    pub fn new(pattern: &Arc<Pattern>) -> Cholesky {
        let (root, mut places) = (TaskFactor::new(&pattern.task), vec![0; pattern.order.len()]);
        let length = place_nodes(&pattern.task, &pattern.order, 0, &mut places);
        Cholesky {
            pattern: Arc::clone(pattern),
            root,
            vectors: vec![[0.0; 2]; length],
            places,
            side_vectors: vec![[0.0; 2]; if pattern.task.root().is_watched { length } else { 0 }],
            begun: Scaling { scale: 1.0, floor: 0.0 },
            precision: Precision::Double,
            stiffness: 1.0,
            arch: Arch::new(),
        }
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

    fn scaling_for(&self, right_side: &[f64], allowance: f64) -> Scaling {
        let (norm, is_mixed) = (vector::norm(right_side), self.precision == Precision::Mixed);
        // Forces and displacements then both lie well within the range of single precision, and no digit changes.
        let wanted = self.stiffness.sqrt() / norm;
        let scale = if is_mixed && wanted.is_normal() { wanted.log2().floor().exp2() } else { 1.0 };
        // Double precision is chosen where a small residual does not make a small error.
        let allowance = if is_mixed { allowance } else { 0.0 };
        let left_out = if norm.is_finite() { allowance.max(self.precision.rounding() * norm) } else { 0.0 };
        Scaling { scale, floor: scale * left_out / (right_side.len() as f64).sqrt() }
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
        (self.precision, self.stiffness) = (if fits_single { precision } else { Precision::Double }, typical);
        self.root.factorize(
            &self.pattern.task,
            matrix,
            if fits_single { STIFFNESS_CONTRAST * typical } else { 0.0 },
            &Mutex::default(),
            self.arch,
        )
    }

    fn solve(&mut self, vector: &mut [f64]) {
        self.solve_within(vector, 0.0);
    }

    fn solve_within(&mut self, vector: &mut [f64], allowance: f64) {
        let scaling = self.scaling_for(vector, allowance);
        let (task, pass) =
            (&self.pattern.task, Pass { order: &self.pattern.order, scaling, reach: Reach::All, arch: self.arch });
        self.root.forward(task, &mut self.vectors, vector.as_chunks().0, pass);
        self.root.backward(task, &mut self.vectors, &[], pass);
        read_solution(&self.vectors, &self.places, scaling, vector);
    }

    fn solve_watched(&mut self, vector: &mut [f64]) {
        let scaling = self.scaling_for(vector, 0.0);
        let (task, pass) =
            (&self.pattern.task, Pass { order: &self.pattern.order, scaling, reach: Reach::Watched, arch: self.arch });
        self.root.forward(task, &mut self.side_vectors, vector.as_chunks().0, pass);
        self.root.backward(task, &mut self.side_vectors, &[], pass);
        read_solution(&self.side_vectors, &self.places, scaling, vector);
    }

    fn begin_solve(&mut self, vector: &mut [f64], allowance: f64) {
        self.begun = self.scaling_for(vector, allowance);
        let (task, pass) = (
            &self.pattern.task,
            Pass { order: &self.pattern.order, scaling: self.begun, reach: Reach::All, arch: self.arch },
        );
        self.root.forward(task, &mut self.vectors, vector.as_chunks().0, pass);
        vector::update(self.side_vectors.as_flattened_mut(), [self.vectors.as_flattened()], |_, [value]| value);
        self.root.backward(task, &mut self.side_vectors, &[], Pass { reach: Reach::Watched, ..pass });
        read_solution(&self.side_vectors, &self.places, self.begun, vector);
    }

    fn finish_solve(&mut self, more: &mut [f64], _: &[f64]) {
        let (task, pass) = (
            &self.pattern.task,
            Pass { order: &self.pattern.order, scaling: self.begun, reach: Reach::All, arch: self.arch },
        );
        self.root.forward(task, &mut self.side_vectors, more.as_chunks().0, Pass { reach: Reach::Watched, ..pass });
        vector::add_scaled(self.vectors.as_flattened_mut(), 1.0, self.side_vectors.as_flattened());
        self.root.backward(task, &mut self.vectors, &[], pass);
        read_solution(&self.vectors, &self.places, self.begun, more);
    }
}

impl TaskFactor {
    fn new(task: &Task) -> TaskFactor {
        TaskFactor {
            panels: Panels::new(task),
            length: task.total(&vector_length),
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
    fn factorize(
        &mut self,
        task: &Task,
        matrix: &Matrix,
        single_below: f64,
        spare_stacks: &Mutex<Vec<Vec<f64>>>,
        arch: Arch,
    ) -> Result<(), Singular> {
        if let ([first, second], [first_task, second_task]) = (&mut self.children[..], &task.children[..]) {
            let outcomes = in_both([(first, first_task), (second, second_task)], |(factor, task)| {
                factor.factorize(task, matrix, single_below, spare_stacks, arch)
            });
            outcomes.0.and(outcomes.1)?;
        }
        if self.stack_size > LARGEST_KEPT_STACK {
            self.stack = spare_stacks.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_default();
        }
        if self.stack.len() < self.stack_size {
            self.stack.reserve_exact(self.stack_size - self.stack.len());
            self.stack.resize(self.stack_size, 0.0);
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
                if factor.stack_size > LARGEST_KEPT_STACK {
                    factor.stack = Vec::new();
                }
            }
            frontal::eliminate(front, dense, &mut self.scratch)?;
            self.panels.add((task, front), dense, |rank| matrix.stiffness_at(rank), single_below, arch);
            frontal::keep_update(front, &mut self.stack, start, top);
            top += front.size().1.pow(2);
            self.waiting.push(index);
        }
        if self.stack_size > LARGEST_KEPT_STACK {
            let update = self.stack[..top].to_vec();
            let stack = std::mem::replace(&mut self.stack, update);
            if let Ok(mut spare) = spare_stacks.lock() {
                spare.push(stack);
            }
        }
        Ok(())
    }

    /// Does the same to both children, if it has any, each with its part of the vectors `below` this task's.
    fn in_children(
        &mut self,
        task: &Task,
        below: &mut [Point],
        work: impl Fn(&mut TaskFactor, &Task, &mut [Point]) + Sync,
    ) {
        let ([first, second], [first_task, second_task]) = (&mut self.children[..], &task.children[..]) else { return };
        let (first_vectors, second_vectors) = below.split_at_mut(first.length);
        let children = [(first, first_task, first_vectors), (second, second_task, second_vectors)];
        in_both(children, |(factor, task, vectors)| work(factor, task, vectors));
    }

    /// Leaves in the border part of its vector, the last of `vectors`, what this task adds to later rows.
    fn forward(&mut self, task: &Task, vectors: &mut [Point], right_side: &[Point], pass: Pass) {
        let (below, vector) = vectors.split_at_mut(self.length - vector_length(task));
        self.in_children(task, below, |factor, task, vectors| factor.forward(task, vectors, right_side, pass));
        let (own, border) = vector.split_at_mut(task.ranks.len());
        for (pair, &node) in own.iter_mut().zip(&pass.order[task.ranks.clone()]) {
            let [x, y] = right_side[node as usize];
            *pair = [pass.scaling.scale * x, pass.scaling.scale * y];
        }
        border.fill([0.0; 2]);
        let mut end = 0;
        for (factor, child) in self.children.iter().zip(&task.children) {
            end += factor.length;
            let gains = &below[end - vector_length(child) + child.ranks.len()..];
            for (&[x, y], &place) in gains.iter().zip(&child.places[child.root().border.clone()]) {
                let sum = &mut vector[place as usize];
                *sum = [sum[0] + x, sum[1] + y];
            }
        }
        self.panels.pass::<true>(vector, pass.scaling.floor, pass.reach, pass.arch);
    }

    fn backward(&mut self, task: &Task, vectors: &mut [Point], parent: &[Point], pass: Pass) {
        let (below, vector) = vectors.split_at_mut(self.length - vector_length(task));
        let places = &task.places[task.root().border.clone()];
        vector[task.ranks.len()..].iter_mut().zip(places).for_each(|(pair, &place)| *pair = parent[place as usize]);
        self.panels.pass::<false>(vector, pass.scaling.floor, pass.reach, pass.arch);
        self.in_children(task, below, |factor, task, vectors| factor.backward(task, vectors, vector, pass));
    }
}
