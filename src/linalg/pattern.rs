//! Where a matrix and its factor have entries, and how the work on them divides between threads.
//!
//! A front is a set of nodes that are eliminated together, its pivots, with the later nodes that they touch, its
//! border. A task is a run of fronts that one thread takes: a whole subtree, or one front above those. Tasks depend
//! on the mesh alone, so the order of every sum does too.

use std::ops::Range;

use super::dissection::{SeparatorTree, dissect};
use super::tiles::{TILE_NODES, WIDEST_PANEL};
use crate::element::Point;

/// A subtree with no more nodes than this is one task, since waking a thread would cost more than it saves.
const SMALLEST_PARALLEL: usize = 3000;

/// A large mesh is divided into about this many subtrees.
const SUBTREES: usize = 12;

/// A slot of a task's vector is 16 bits. This leaves half of them for its border, whose front would fit in no memory.
const LARGEST_SUBTREE: usize = 1 << 15;

pub(super) struct Front {
    /// The ranks of its pivots.
    pub pivots: Range<usize>,
    /// Its stretch of [`Task::slots`] and of [`Task::places`].
    pub border: Range<usize>,
    /// How many children it has in its own task.
    pub children: usize,
    /// Whether a watched node is among its pivots, or those of the fronts below it.
    pub is_watched: bool,
}

impl Front {
    /// Its pivots and its border, as counts of unknowns.
    pub fn size(&self) -> (usize, usize) {
        (2 * self.pivots.len(), 2 * self.border.len())
    }

    /// The rows of its dense matrix.
    pub fn dimension(&self) -> usize {
        2 * (self.pivots.len() + self.border.len())
    }

    /// The pivots of each of its panels, by their places in it. All but the first fill a tile with their own rows.
    pub fn panels(&self) -> impl Iterator<Item = Range<usize>> {
        let count = self.pivots.len();
        let first = count - count.saturating_sub(WIDEST_PANEL).next_multiple_of(TILE_NODES);
        (first..=count).step_by(TILE_NODES).filter(|&end| end > 0).map(move |end| {
            let start = if end == first { 0 } else { end - TILE_NODES };
            start..end
        })
    }

    /// How many tiles its rows make, from a place on.
    pub fn tiles_from(&self, place: usize) -> usize {
        (self.dimension() / 2 - place).div_ceil(TILE_NODES)
    }

    /// How many numbers its part of the factor has, if none is left out.
    pub fn factor_entries(&self) -> usize {
        self.panels().map(|pivots| 2 * pivots.len() * 2 * TILE_NODES * self.tiles_from(pivots.start)).sum()
    }
}

pub(super) struct Task {
    /// Children before parents.
    pub fronts: Vec<Front>,
    /// The ranks of all its pivots. Its vector holds these, the border of its last front, and a spare slot.
    pub ranks: Range<usize>,
    /// For each node of each border: where it is in the task's vector, and in the parent front.
    pub slots: Vec<u32>,
    pub places: Vec<u32>,
    pub children: Vec<Task>,
}

impl Task {
    pub fn root(&self) -> &Front {
        &self.fronts[self.fronts.len() - 1]
    }

    /// Where the node that has a `place` in one of its fronts is in its vector.
    #[inline(always)]
    pub fn slot_of(&self, front: &Front, place: usize) -> u16 {
        match place.checked_sub(front.pivots.len()) {
            None => (front.pivots.start + place - self.ranks.start) as u16,
            Some(in_border) => self.slots[front.border.start + in_border] as u16,
        }
    }

    pub fn spare_slot(&self) -> u16 {
        u16::try_from(self.ranks.len() + self.root().border.len()).expect("its front would fit in no memory")
    }

    /// Marks its fronts, given which ranks are watched. Says whether its root is.
    fn watch(&mut self, is_watched: &[bool]) -> bool {
        let by_child_tasks = self.children.iter_mut().map(|child| child.watch(is_watched)).filter(|&is| is).count() > 0;
        let mut waiting: Vec<bool> = Vec::new();
        for front in &mut self.fronts {
            let by_children = waiting.split_off(waiting.len() - front.children).contains(&true);
            front.is_watched = by_child_tasks || by_children || is_watched[front.pivots.clone()].contains(&true);
            waiting.push(front.is_watched);
        }
        self.root().is_watched
    }

    pub fn total(&self, of: &dyn Fn(&Task) -> usize) -> usize {
        of(self) + self.children.iter().map(|child| child.total(of)).sum::<usize>()
    }
}

pub(crate) struct Pattern {
    /// The nodes in the order of their elimination, and each node's rank in that.
    pub(super) order: Vec<u32>,
    pub(super) rank: Vec<u32>,
    /// For each rank in turn, its own node and then the later ones that it touches.
    pub(super) rows: Vec<u32>,
    starts: Vec<usize>,
    /// For each of `rows`, its place in the front that eliminates its column.
    pub(super) places: Vec<u32>,
    pub(super) task: Task,
    factor_entries: usize,
}

fn list_in_order(tree: &SeparatorTree, order: &mut Vec<u32>) {
    tree.children.iter().for_each(|child| list_in_order(child, order));
    order.extend(&tree.nodes);
}

fn count_nodes(tree: &SeparatorTree) -> usize {
    tree.nodes.len() + tree.children.iter().map(count_nodes).sum::<usize>()
}

impl Pattern {
    /// Every two nodes of each of `cliques` are coupled. A clique is an element, or all that a spring may tie.
    pub fn new(positions: &[Point], cliques: &[&[usize]]) -> Pattern {
        let (tree, mut order, mut rank) = (dissect(positions, cliques), Vec::new(), vec![0; positions.len()]);
        list_in_order(&tree, &mut order);
        order.iter().zip(0..).for_each(|(&node, index)| rank[node as usize] = index);
        let (rows, starts) = later_neighbours(cliques, &order, &rank);
        let mut builder = Builder {
            rank: &rank,
            rows: &rows,
            starts: &starts,
            places: vec![0; rows.len()],
            lookup: vec![0; order.len()],
            next: 0,
        };
        let (task, _) = builder.task(&tree, (order.len() / SUBTREES).clamp(SMALLEST_PARALLEL, LARGEST_SUBTREE));
        let factor_entries = task.total(&|task| task.fronts.iter().map(Front::factor_entries).sum());
        Pattern { places: builder.places, order, rank, rows, starts, task, factor_entries }
    }

    /// Names the few `nodes` whose solution is often wanted alone, and for loads on them alone.
    pub fn watching(mut self, nodes: impl Iterator<Item = usize>) -> Pattern {
        let mut is_watched = vec![false; self.order.len()];
        nodes.for_each(|node| is_watched[self.rank[node] as usize] = true);
        self.task.watch(&is_watched);
        self
    }

    pub fn unknowns(&self) -> usize {
        2 * self.order.len()
    }

    /// The number of 2×2 blocks in a matrix.
    pub fn blocks(&self) -> usize {
        self.rows.len()
    }

    /// The number of entries in a factor.
    pub fn factor_entries(&self) -> usize {
        self.factor_entries
    }

    /// The row's node and the column's node of each block of a matrix.
    pub fn node_pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let columns = self.order.iter().enumerate();
        columns.flat_map(|(rank, &column)| {
            self.rows[self.column(rank)].iter().map(move |&row| [row as usize, column as usize])
        })
    }

    /// Which block couples two nodes, and whether it has them the other way round.
    #[inline]
    pub(super) fn find(&self, row: usize, column: usize) -> Option<(usize, bool)> {
        let is_mirrored = self.rank.get(row)? < self.rank.get(column)?;
        let (row, column) = if is_mirrored { (column, row) } else { (row, column) };
        let entries = self.column(self.rank[column] as usize);
        let offset = self.rows[entries.clone()].iter().position(|&known| known as usize == row)?;
        Some((entries.start + offset, is_mirrored))
    }

    #[inline]
    pub(super) fn column(&self, rank: usize) -> Range<usize> {
        self.starts[rank]..self.starts[rank + 1]
    }
}

/// [`Pattern::rows`], and where each rank's start.
fn later_neighbours(cliques: &[&[usize]], order: &[u32], rank: &[u32]) -> (Vec<u32>, Vec<usize>) {
    let memberships =
        cliques.iter().zip(0u32..).flat_map(|(clique, index)| clique.iter().map(move |&node| (rank[node], index)));
    let mut memberships: Vec<u64> =
        memberships.map(|(rank, clique)| u64::from(rank) << 32 | u64::from(clique)).collect();
    memberships.sort_unstable();
    let (mut rows, mut starts, mut seen_by) = (Vec::new(), vec![0], vec![u32::MAX; order.len()]);
    let mut memberships = memberships.into_iter().peekable();
    for (&node, own) in order.iter().zip(0u32..) {
        rows.push(node);
        while let Some(membership) = memberships.next_if(|membership| (membership >> 32) as u32 == own) {
            let later = cliques[membership as u32 as usize].iter().filter(|&&other| rank[other] > own);
            rows.extend(
                later.filter(|&&other| std::mem::replace(&mut seen_by[other], own) != own).map(|&other| other as u32),
            );
        }
        starts.push(rows.len());
    }
    (rows, starts)
}

struct Builder<'a> {
    rank: &'a [u32],
    rows: &'a [u32],
    starts: &'a [usize],
    places: Vec<u32>,
    /// By rank: the place of each node of the present front, or of the present task.
    lookup: Vec<u32>,
    /// The first rank that no front has yet.
    next: usize,
}

impl Builder<'_> {
    /// The task of a tree's root, and the ranks of its border.
    fn task(&mut self, tree: &SeparatorTree, grain: usize) -> (Task, Vec<u32>) {
        let mut task =
            Task { fronts: Vec::new(), ranks: 0..0, slots: Vec::new(), places: Vec::new(), children: Vec::new() };
        let border = if count_nodes(tree) <= grain {
            self.subtree(tree, &mut task)
        } else {
            let (mut children, borders): (Vec<Task>, Vec<Vec<u32>>) =
                tree.children.iter().map(|child| self.task(child, grain)).unzip();
            let border = self.front(tree.nodes.len(), &borders, 0, &mut task);
            for (child, border) in children.iter_mut().zip(&borders) {
                let stretch = child.root().border.clone();
                self.look_up(border, &mut child.places[stretch]);
            }
            task.children = children;
            border
        };
        task.ranks = task.fronts[0].pivots.start..self.next;
        self.number(task.ranks.clone(), &border);
        task.slots.iter_mut().for_each(|slot| *slot = self.lookup[*slot as usize]);
        (task, border)
    }

    fn subtree(&mut self, tree: &SeparatorTree, task: &mut Task) -> Vec<u32> {
        let children = tree.children.iter().map(|child| (self.subtree(child, task), task.root().border.clone()));
        let (borders, stretches): (Vec<Vec<u32>>, Vec<Range<usize>>) = children.unzip();
        let border = self.front(tree.nodes.len(), &borders, borders.len(), task);
        borders.iter().zip(stretches).for_each(|(border, stretch)| self.look_up(border, &mut task.places[stretch]));
        border
    }

    /// Adds the front of the next `count` ranks, and leaves its places in `lookup`. Its slots are still ranks.
    fn front(&mut self, count: usize, child_borders: &[Vec<u32>], children: usize, task: &mut Task) -> Vec<u32> {
        let pivots = self.next..self.next + count;
        let entries = self.starts[pivots.start]..self.starts[pivots.end];
        let touched = self.rows[entries.clone()]
            .iter()
            .map(|&node| self.rank[node as usize])
            .chain(child_borders.iter().flatten().copied());
        let mut border: Vec<u32> = touched.filter(|&rank| rank as usize >= pivots.end).collect();
        border.sort_unstable();
        border.dedup();
        self.number(pivots.clone(), &border);
        entries.for_each(|entry| self.places[entry] = self.lookup[self.rank[self.rows[entry] as usize] as usize]);
        self.next = pivots.end;
        task.fronts.push(Front {
            pivots,
            border: task.slots.len()..task.slots.len() + border.len(),
            children,
            is_watched: false,
        });
        task.slots.extend(&border);
        task.places.resize(task.slots.len(), 0);
        border
    }

    fn number(&mut self, pivots: Range<usize>, border: &[u32]) {
        pivots
            .chain(border.iter().map(|&rank| rank as usize))
            .zip(0..)
            .for_each(|(rank, place)| self.lookup[rank] = place);
    }

    fn look_up(&self, ranks: &[u32], places: &mut [u32]) {
        places.iter_mut().zip(ranks).for_each(|(place, &rank)| *place = self.lookup[rank as usize]);
    }
}
