//! A matrix of 2×2 blocks, one for each two nodes that touch.

use std::ops::Range;
use std::sync::Arc;

use super::Pattern;
use crate::archive::sections::Blocks;
use crate::archive::{Numbers, mismatch};
use crate::error::Result;

/// The coupling of one node's x and y (the rows) to another's (the columns).
pub(crate) type Block = [[f64; 2]; 2];

const AXIS_PAIRS: [(usize, usize); 4] = [(0, 0), (0, 1), (1, 0), (1, 1)];

/// The columns of fewer nodes than this are not worth a thread.
const FEWEST_SHARED_NODES: usize = 1500;

/// How a matrix that may be indefinite or unsymmetric is factorised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Factorization {
    /// Its symmetric part, if that is positive definite.
    Cholesky,
    /// Its symmetric part.
    Ldlt,
    /// The whole of it.
    Lu,
}

/// One number of a matrix. Its row and column are unknowns.
pub(crate) struct Entry {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// The sum of a symmetric part and, optionally, a skew-symmetric one. Of each it holds the blocks whose row is
/// eliminated no earlier than their column.
pub(crate) struct Matrix {
    pub(super) pattern: Arc<Pattern>,
    pub(super) blocks: Vec<Block>,
    /// Empty in a symmetric matrix.
    skew: Vec<Block>,
}

#[inline]
fn transpose([[xx, xy], [yx, yy]]: Block) -> Block {
    [[xx, yx], [xy, yy]]
}

#[inline]
fn add_block(sum: &mut Block, sign: f64, block: Block) {
    AXIS_PAIRS.into_iter().for_each(|(i, j)| sum[i][j] += sign * block[i][j]);
}

fn uncouple(pattern: &Pattern, blocks: &mut [Block], held: &[bool], diagonal: f64) {
    let held = held.as_chunks::<2>().0;
    for (rank, &column) in pattern.order.iter().enumerate() {
        for (block, &row) in blocks[pattern.column(rank)].iter_mut().zip(&pattern.rows[pattern.column(rank)]) {
            let (row_held, column_held) = (held[row as usize], held[column as usize]);
            for (i, j) in AXIS_PAIRS.into_iter().filter(|&(i, j)| row_held[i] || column_held[j]) {
                block[i][j] = if row == column && i == j { diagonal } else { 0.0 };
            }
        }
    }
}

/// The columns of a matrix's symmetric part that belong to the nodes of some ranks.
pub(crate) struct Columns<'a> {
    pattern: &'a Pattern,
    ranks: Range<usize>,
    blocks: &'a mut [Block],
}

impl Columns<'_> {
    #[inline]
    pub fn has(&self, node: usize) -> bool {
        self.ranks.contains(&(self.pattern.rank[node] as usize))
    }

    /// As [`Matrix::add`], if the block belongs to these columns.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, block: Block) {
        let (index, is_mirrored) = self.pattern.find(row, column).expect("the two nodes share a clique");
        let place = index.checked_sub(self.pattern.column(self.ranks.start).start);
        if let Some(sum) = place.and_then(|place| self.blocks.get_mut(place)) {
            add_block(sum, 1.0, if is_mirrored { transpose(block) } else { block });
        }
    }

    /// Has them filled in `count` parts at once. No sum depends on how many, since each lies in one.
    fn fill_in_parts(self, count: usize, fill: &(impl Fn(&mut Columns) + Sync)) {
        let Columns { pattern, ranks, blocks } = self;
        if count < 2 || ranks.len() < 2 * FEWEST_SHARED_NODES {
            return fill(&mut Columns { pattern, ranks, blocks });
        }
        let middle = ranks.start + ranks.len() * (count / 2) / count;
        let (first, second) = blocks.split_at_mut(pattern.column(middle).start - pattern.column(ranks.start).start);
        rayon::join(
            || Columns { pattern, ranks: ranks.start..middle, blocks: first }.fill_in_parts(count / 2, fill),
            || Columns { pattern, ranks: middle..ranks.end, blocks: second }.fill_in_parts(count - count / 2, fill),
        );
    }
}

impl Matrix {
    /// A symmetric matrix.
    pub fn zeros(pattern: &Arc<Pattern>) -> Matrix {
        Matrix { pattern: Arc::clone(pattern), blocks: vec![Block::default(); pattern.blocks()], skew: Vec::new() }
    }

    /// A matrix that keeps as much as `factorization` can use.
    pub fn zeros_for(pattern: &Arc<Pattern>, factorization: Factorization) -> Matrix {
        let skew_blocks = if factorization == Factorization::Lu { pattern.blocks() } else { 0 };
        Matrix { skew: vec![Block::default(); skew_blocks], ..Matrix::zeros(pattern) }
    }

    pub fn has_skew_part(&self) -> bool {
        !self.skew.is_empty()
    }

    pub fn save(&self) -> Blocks {
        Blocks {
            nodes: Numbers(self.pattern.node_pairs().flatten().map(|node| node as f64).collect()),
            symmetric: Numbers::of(self.blocks.as_flattened().as_flattened()),
            skew: Numbers::of(self.skew.as_flattened().as_flattened()),
        }
    }

    /// The blocks may have been saved under another ordering.
    pub fn restore(&mut self, stored: &Blocks) -> Result<()> {
        let as_blocks = |numbers: &Numbers, count: usize| -> Result<Vec<Block>> {
            Ok(numbers.exactly(4 * count)?.as_chunks().0.as_chunks().0.to_vec())
        };
        let pairs = stored.nodes.exactly(2 * self.blocks.len())?.as_chunks::<2>().0;
        let symmetric = as_blocks(&stored.symmetric, self.blocks.len())?;
        let skew = as_blocks(&stored.skew, self.skew.len())?;
        for (place, pair) in pairs.iter().enumerate() {
            let (index, is_mirrored) = self.pattern.find(pair[0] as usize, pair[1] as usize).ok_or_else(mismatch)?;
            self.blocks[index] = if is_mirrored { transpose(symmetric[place]) } else { symmetric[place] };
            if let Some(&block) = skew.get(place) {
                self.skew[index] =
                    if is_mirrored { transpose(block).map(|row| row.map(|entry| -entry)) } else { block };
            }
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.blocks.fill(Block::default());
        self.skew.fill(Block::default());
    }

    /// Adds a block and, for two different nodes, its mirror image. A node's block with itself must be symmetric.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, block: Block) {
        self.columns().add(row, column, block);
    }

    /// All its columns.
    pub fn columns(&mut self) -> Columns<'_> {
        Columns { pattern: &self.pattern, ranks: 0..self.pattern.order.len(), blocks: &mut self.blocks }
    }

    /// Lets each thread `fill` its own share of the columns.
    pub fn fill_columns(&mut self, fill: impl Fn(&mut Columns) + Sync) {
        self.columns().fill_in_parts(rayon::current_num_threads(), &fill);
    }

    /// Adds a block and, for two different nodes, the negative of its mirror image. A node's block with itself must
    /// be skew-symmetric. Any matrix is a sum of what this and [`Matrix::add`] add. A symmetric one ignores this.
    pub fn add_skew(&mut self, row: usize, column: usize, block: Block) {
        let (index, is_mirrored) = self.pattern.find(row, column).expect("the two nodes share a clique");
        match self.skew.get_mut(index) {
            Some(sum) if is_mirrored => add_block(sum, -1.0, transpose(block)),
            Some(sum) => add_block(sum, 1.0, block),
            None => {}
        }
    }

    /// Uncouples the held unknowns from all others, and leaves `diagonal` in their place.
    pub fn hold(&mut self, held: &[bool], diagonal: f64) {
        uncouple(&self.pattern, &mut self.blocks, held, diagonal);
        if self.has_skew_part() {
            uncouple(&self.pattern, &mut self.skew, held, 0.0);
        }
    }

    /// Every entry of the pattern, on both sides of the diagonal, whether it is zero or not.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.entries_with(&self.skew)
    }

    /// The same of the symmetric part.
    pub(super) fn symmetric_entries(&self) -> impl Iterator<Item = Entry> {
        self.entries_with(&[])
    }

    fn entries_with(&self, skew: &[Block]) -> impl Iterator<Item = Entry> {
        let pattern = &*self.pattern;
        let stored = pattern.order.iter().enumerate().flat_map(move |(rank, &column_node)| {
            pattern.column(rank).map(move |index| (index, pattern.rows[index] as usize, column_node as usize))
        });
        stored.flat_map(move |(index, row_node, column_node)| {
            // Of a node's block with itself only the lower triangle counts, so that rounding spoils no symmetry.
            let lower = AXIS_PAIRS.into_iter().filter(move |(i, j)| row_node != column_node || i >= j);
            lower.flat_map(move |(i, j)| {
                let (row, column) = (2 * row_node + i, 2 * column_node + j);
                let symmetric = self.blocks[index][i][j];
                let skew = skew.get(index).map_or(0.0, |block| block[i][j]);
                let mirror = Entry { row: column, column: row, value: symmetric - skew };
                std::iter::once(Entry { row, column, value: symmetric + skew }).chain((row != column).then_some(mirror))
            })
        })
    }

    /// The product with its symmetric part.
    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        let (pattern, vector, product) = (&*self.pattern, vector.as_chunks::<2>().0, product.as_chunks_mut::<2>().0);
        for (rank, &column) in pattern.order.iter().enumerate() {
            let (entries, [x, y]) = (pattern.column(rank), vector[column as usize]);
            let mut sum = self.blocks[entries.start].map(|row| row[0] * x + row[1] * y);
            for (&[top, bottom], &row) in self.blocks[entries.clone()].iter().zip(&pattern.rows[entries]).skip(1) {
                let ([u, v], out) = (vector[row as usize], &mut product[row as usize]);
                *out = [out[0] + top[0] * x + top[1] * y, out[1] + bottom[0] * x + bottom[1] * y];
                sum = [sum[0] + top[0] * u + bottom[0] * v, sum[1] + top[1] * u + bottom[1] * v];
            }
            let out = &mut product[column as usize];
            *out = [out[0] + sum[0], out[1] + sum[1]];
        }
    }

    /// A bound on the norm of the error that rounding leaves in its product with `vector`, however that is formed.
    pub fn rounding_in_product(&self, vector: &[f64]) -> f64 {
        /// A row has some tens of terms, of which the diagonal one is the largest.
        const TERMS: f64 = 16.0;
        let vector = vector.as_chunks::<2>().0;
        let squares = self.pattern.order.iter().enumerate().map(|(rank, &node)| {
            let [x, y] = vector[node as usize];
            self.stiffness_at(rank).powi(2) * (x * x + y * y)
        });
        TERMS * f64::EPSILON * squares.sum::<f64>().sqrt()
    }

    /// The larger diagonal entry of the node of some rank.
    pub(super) fn stiffness_at(&self, rank: usize) -> f64 {
        let block = self.blocks[self.pattern.column(rank).start];
        block[0][0].max(block[1][1])
    }
}
