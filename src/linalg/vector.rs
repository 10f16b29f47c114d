//! Long vectors, worked on in fixed chunks, so that no result depends on the number of threads.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::simd::{LANES, Lanes};

/// Even, so that a chunk holds whole nodes.
const CHUNK: usize = 4096;

/// Below this length, waking another thread costs more than it saves.
const SHORTEST_PARALLEL: usize = 8 * CHUNK;

pub(crate) fn has_threads() -> bool {
    rayon::current_num_threads() > 1
}

/// Calls `work` with each chunk and the index of its first entry.
pub(crate) fn for_each_chunk(vector: &mut [f64], work: impl Fn(usize, &mut [f64]) + Sync) {
    if vector.len() >= SHORTEST_PARALLEL && has_threads() {
        vector.par_chunks_mut(CHUNK).enumerate().for_each(|(index, chunk)| work(index * CHUNK, chunk));
    } else {
        vector.chunks_mut(CHUNK).enumerate().for_each(|(index, chunk)| work(index * CHUNK, chunk));
    }
}

/// Sets each entry of `target` from itself and the same entry of each of `sources`.
#[inline]
pub(crate) fn update<const N: usize>(
    target: &mut [f64],
    sources: [&[f64]; N],
    new: impl Fn(f64, [f64; N]) -> f64 + Sync,
) {
    for_each_chunk(target, |start, chunk| {
        let sources = sources.map(|source| &source[start..start + chunk.len()]);
        for (index, entry) in chunk.iter_mut().enumerate() {
            *entry = new(*entry, std::array::from_fn(|which| sources[which][index]));
        }
    });
}

/// `target += scale × source`.
pub(crate) fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    update(target, [source], |own, [other]| own + scale * other);
}

/// Summed by halves, whose borders depend on the length alone.
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    if left.len() <= CHUNK {
        return Arch::new().dispatch(Dot(left, right));
    }
    let half = (left.len() / 2).next_multiple_of(CHUNK);
    let (first, second) = (|| dot(&left[..half], &right[..half]), || dot(&left[half..], &right[half..]));
    let sums =
        if left.len() >= SHORTEST_PARALLEL && has_threads() { rayon::join(first, second) } else { (first(), second()) };
    sums.0 + sums.1
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

struct Dot<'a>(&'a [f64], &'a [f64]);

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> f64 {
        const WIDTH: usize = 2 * LANES;
        let ((left, left_rest), (right, right_rest)) = (self.0.as_chunks::<WIDTH>(), self.1.as_chunks::<WIDTH>());
        let mut sums = [Lanes::default(); 2];
        let sums: &mut [f64; WIDTH] = bytemuck::cast_mut(&mut sums);
        for (left, right) in left.iter().zip(right) {
            for lane in 0..WIDTH {
                sums[lane] += left[lane] * right[lane];
            }
        }
        sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
    }
}
