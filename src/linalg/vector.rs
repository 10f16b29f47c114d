//! Long vectors, worked on in fixed chunks, so that no result depends on the number of threads.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::simd::{LANES, Lanes};

/// Even, so that a chunk holds whole nodes.
pub(crate) const CHUNK: usize = 4096;

/// Below this length, waking another thread costs more than it saves.
const SHORTEST_PARALLEL: usize = 8 * CHUNK;

pub(crate) fn has_threads() -> bool {
    rayon::current_num_threads() > 1
}

/// Calls `work` with each chunk and the index of its first entry.
pub(crate) fn for_each_chunk<T: Send>(vector: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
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
    let arch = Arch::new();
    for_each_chunk(target, |start, chunk| arch.dispatch(Update { chunk, start, sources, new: &new }));
}

struct Update<'a, F, const N: usize> {
    chunk: &'a mut [f64],
    start: usize,
    sources: [&'a [f64]; N],
    new: &'a F,
}

impl<F: Fn(f64, [f64; N]) -> f64, const N: usize> WithSimd for Update<'_, F, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Update { chunk, start, mut sources, new } = self;
        for source in &mut sources {
            *source = &source[start..][..chunk.len()];
        }
        // A block is read before any of it is written, which lets the compiler use vector code whatever `new` refers to.
        let (blocks, rest) = chunk.as_chunks_mut::<LANES>();
        for (block, first) in blocks.iter_mut().zip((0..).step_by(LANES)) {
            let mut parts = [[0.0; LANES]; N];
            for which in 0..N {
                parts[which].copy_from_slice(&sources[which][first..first + LANES]);
            }
            let mut entries = *block;
            for lane in 0..LANES {
                let mut values = [0.0; N];
                for which in 0..N {
                    values[which] = parts[which][lane];
                }
                entries[lane] = new(entries[lane], values);
            }
            *block = entries;
        }
        for (entry, index) in rest.iter_mut().zip(LANES * blocks.len()..) {
            *entry = new(*entry, sources.map(|source| source[index]));
        }
    }
}

/// The nodes that [`add_where_marked`] takes or leaves together.
const STRETCH: usize = 32;

/// `target += scale × source`, for a source that is zero but at the nodes that are `marked`.
pub(crate) fn add_where_marked(target: &mut [f64], scale: f64, source: &[f64], marks: &[bool]) {
    let (arch, new) = (Arch::new(), |own: f64, [other]: [f64; 1]| own + scale * other);
    for_each_chunk(target, |start, chunk| {
        for span in marked_spans(&marks[start / 2..][..chunk.len() / 2]) {
            arch.dispatch(Update { start: start + span.start, chunk: &mut chunk[span], sources: [source], new: &new });
        }
    });
}

/// The runs of unknowns that hold every marked node, in whole stretches.
fn marked_spans(marks: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let has_any = move |start: usize| match marks[start..].first_chunk::<STRETCH>() {
        Some(stretch) => *stretch != [false; STRETCH],
        None => true,
    };
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = (next..marks.len()).step_by(STRETCH).find(|&start| has_any(start))?;
        next = (start..marks.len()).step_by(STRETCH).find(|&start| !has_any(start)).unwrap_or(marks.len());
        Some(2 * start..2 * next)
    })
}

/// Marks each node at which any of some nodal `vectors` is not zero.
pub(crate) fn mark_nodes<const N: usize>(marks: &mut [bool], vectors: [&[f64]; N]) {
    let arch = Arch::new();
    for_each_chunk(marks, |start, marks| arch.dispatch(Mark { marks, start, vectors }));
}

struct Mark<'a, const N: usize> {
    marks: &'a mut [bool],
    start: usize,
    vectors: [&'a [f64]; N],
}

impl<const N: usize> WithSimd for Mark<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        self.marks.fill(false);
        for vector in self.vectors {
            for (mark, [x, y]) in self.marks.iter_mut().zip(&vector.as_chunks().0[self.start..]) {
                *mark |= (x.to_bits() | y.to_bits()) << 1 != 0;
            }
        }
    }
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
