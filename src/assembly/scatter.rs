//! The sums of the elements' forces at the nodes.

use super::batch::Batch;
use super::traversal::{fetch_forces, outgrow_the_cache};
use crate::element::MAX_NODES;
use crate::linalg::vector::{self, CHUNK};
use crate::simd::LANES;

/// The nodes of one chunk of a nodal vector.
const CHUNK_NODES: usize = CHUNK / 2;

/// How far ahead the forces are asked for, and asked for again.
const RUNS_AHEAD: [usize; 2] = [5, 2];

/// One force of a batch, and the node that it goes to.
#[derive(Clone, Copy)]
struct Term {
    /// Its place among the batch's forces.
    source: u16,
    /// Within its chunk.
    node: u16,
}

/// What one chunk of the nodal vector takes.
#[derive(Clone, Default)]
struct Chunk {
    terms: Vec<Term>,
    /// Each batch that gives any, and where its terms end.
    runs: Vec<(u32, u32)>,
}

/// A node's forces are summed in the order of the batches, whichever thread formed them.
pub(super) struct Scatter(Vec<Chunk>);

impl Scatter {
    pub fn new(batches: &[Batch], nodes: usize) -> Scatter {
        let mut chunks = vec![Chunk::default(); nodes.div_ceil(CHUNK_NODES)];
        for (batch, index) in batches.iter().zip(0..) {
            // Lane by lane, so that a node's sum is not wanted again at once.
            for (lane, place) in
                (0..batch.filled).flat_map(|lane| (0..batch.node_count).map(move |place| (lane, place)))
            {
                let node = batch.nodes[place][lane] as usize;
                let Chunk { terms, runs } = &mut chunks[node / CHUNK_NODES];
                terms.push(Term { source: (place * LANES + lane) as u16, node: (node % CHUNK_NODES) as u16 });
                runs.pop_if(|run| run.0 == index);
                runs.push((index, terms.len() as u32));
            }
        }
        Scatter(chunks)
    }

    pub fn sum(&self, batches: &[Batch], forces: &mut [f64]) {
        let is_large = outgrow_the_cache(batches);
        vector::for_each_chunk(forces, |start, chunk| {
            chunk.fill(0.0);
            let (Chunk { terms, runs }, sums) = (&self.0[start / CHUNK], chunk.as_chunks_mut::<2>().0);
            let mut first = 0;
            for (index, &(batch, end)) in runs.iter().enumerate() {
                for later in RUNS_AHEAD.iter().filter_map(|ahead| runs.get(index + ahead).filter(|_| is_large)) {
                    fetch_forces(&batches[later.0 as usize]);
                }
                let own = batches[batch as usize].forces.as_flattened();
                for term in &terms[first..end as usize] {
                    let [x, y] = own[usize::from(term.source) % (MAX_NODES * LANES)];
                    let sum = &mut sums[usize::from(term.node)];
                    *sum = [sum[0] + x, sum[1] + y];
                }
                first = end as usize;
            }
        });
    }
}
