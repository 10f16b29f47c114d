//! A symmetric matrix of 2×2 blocks, one for each two nodes that touch.

use std::sync::Arc;

/// The coupling of one node's x and y (the rows) to another's (the columns).
pub(crate) type Block = [[f64; 2]; 2];

/// Where the lower triangle has entries, as compressed columns.
pub(crate) struct Pattern {
    pub(super) starts: Vec<usize>,
    pub(super) rows: Vec<usize>,
}

impl Pattern {
    /// Every two nodes of each of `cliques` are coupled.
    pub fn new(nodes: usize, cliques: &[&[usize]]) -> Pattern {
        let mut later: Vec<Vec<usize>> = (0..nodes).map(|node| vec![node]).collect();
        for clique in cliques {
            clique.iter().for_each(|&column| later[column].extend(clique.iter().filter(|&&row| row > column)));
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for mut neighbours in later {
            neighbours.sort_unstable();
            neighbours.dedup();
            for axis in 0..2 {
                rows.extend(neighbours.iter().flat_map(|node| [2 * node, 2 * node + 1]).skip(axis));
                starts.push(rows.len());
            }
        }
        Pattern { starts, rows }
    }

    pub fn unknowns(&self) -> usize {
        self.starts.len() - 1
    }

    fn column(&self, column: usize) -> std::ops::Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }
}

pub(crate) struct Matrix {
    pub(super) pattern: Arc<Pattern>,
    pub(super) values: Vec<f64>,
}

impl Matrix {
    pub fn zeros(pattern: &Arc<Pattern>) -> Matrix {
        Matrix { pattern: Arc::clone(pattern), values: vec![0.0; pattern.rows.len()] }
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// Adds a block and, for two different nodes, its mirror image. A node's block with itself must be symmetric.
    pub fn add(&mut self, row: usize, column: usize, block: Block) {
        if row < column {
            return self.add(column, row, [[block[0][0], block[1][0]], [block[0][1], block[1][1]]]);
        }
        let (first, second) = (self.pattern.column(2 * column), self.pattern.starts[2 * column + 1]);
        let offset = self.pattern.rows[first.clone()].partition_point(|&known| known < 2 * row);
        self.values[first.start + offset] += block[0][0];
        self.values[first.start + offset + 1] += block[1][0];
        if row != column {
            self.values[second + offset - 1] += block[0][1];
        }
        self.values[second + offset] += block[1][1];
    }

    /// Uncouples the held unknowns from all others, and leaves `diagonal` in their place.
    pub fn hold(&mut self, held: &[bool], diagonal: f64) {
        for (column, &column_held) in held.iter().enumerate() {
            let range = self.pattern.column(column);
            for (value, &row) in self.values[range.clone()].iter_mut().zip(&self.pattern.rows[range]) {
                if column_held || held[row] {
                    *value = if row == column { diagonal } else { 0.0 };
                }
            }
        }
    }

    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        for (column, &factor) in vector.iter().enumerate() {
            let range = self.pattern.column(column);
            let mut sum = self.values[range.start] * factor;
            for (&value, &row) in self.values[range.clone()].iter().zip(&self.pattern.rows[range]).skip(1) {
                product[row] += value * factor;
                sum += value * vector[row];
            }
            product[column] += sum;
        }
    }
}
