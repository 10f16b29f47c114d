//! A symmetric matrix of 2×2 blocks, one for each two nodes that touch.

use std::sync::Arc;

use super::Pattern;
use crate::archive::Archive;

/// The coupling of one node's x and y (the rows) to another's (the columns).
pub(crate) type Block = [[f64; 2]; 2];

/// It holds the blocks whose row is eliminated no earlier than their column.
pub(crate) struct Matrix {
    pub(super) pattern: Arc<Pattern>,
    pub(super) blocks: Vec<Block>,
}

impl Matrix {
    pub fn zeros(pattern: &Arc<Pattern>) -> Matrix {
        Matrix { pattern: Arc::clone(pattern), blocks: vec![Block::default(); pattern.blocks()] }
    }

    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// Saves or restores its entries. False if they were saved under another ordering, and so are of no use.
    pub fn exchange(&mut self, archive: &mut Archive) -> bool {
        let own = self.pattern.rows.iter().fold(0u32, |sum, &row| sum.wrapping_mul(31).wrapping_add(row)) as usize;
        let mut ordering = own;
        archive.counts([&mut ordering]);
        archive.numbers(self.blocks.as_flattened_mut().as_flattened_mut());
        ordering == own
    }

    pub fn clear(&mut self) {
        self.blocks.fill(Block::default());
    }

    /// Adds a block and, for two different nodes, its mirror image. A node's block with itself must be symmetric.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, block: Block) {
        let pattern = &*self.pattern;
        let (row, column, [[xx, xy], [yx, yy]]) = if pattern.rank[row] < pattern.rank[column] {
            (column, row, [[block[0][0], block[1][0]], [block[0][1], block[1][1]]])
        } else {
            (row, column, block)
        };
        let entries = pattern.column(pattern.rank[column] as usize);
        let offset = pattern.rows[entries.clone()].iter().position(|&known| known as usize == row);
        let [top, bottom] = &mut self.blocks[entries.start + offset.expect("the two nodes share a clique")];
        (*top, *bottom) = ([top[0] + xx, top[1] + xy], [bottom[0] + yx, bottom[1] + yy]);
    }

    /// Uncouples the held unknowns from all others, and leaves `diagonal` in their place.
    pub fn hold(&mut self, held: &[bool], diagonal: f64) {
        let (pattern, held) = (&*self.pattern, held.as_chunks::<2>().0);
        for (rank, &column) in pattern.order.iter().enumerate() {
            for (block, &row) in self.blocks[pattern.column(rank)].iter_mut().zip(&pattern.rows[pattern.column(rank)]) {
                let (row_held, column_held) = (held[row as usize], held[column as usize]);
                for (i, j) in
                    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(i, j)| row_held[i] || column_held[j])
                {
                    block[i][j] = if row == column && i == j { diagonal } else { 0.0 };
                }
            }
        }
    }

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

    /// The larger diagonal entry of the node of some rank.
    pub(super) fn stiffness_at(&self, rank: usize) -> f64 {
        let block = self.blocks[self.pattern.column(rank).start];
        block[0][0].max(block[1][1])
    }
}
