//! The factor as the solves read it, and the solves within one task.
//!
//! A front's pivots are taken eight at a time, in panels, of which the first may be narrower. With D a panel's
//! diagonal block of L and B its rows below, it stores S = (D Dᵀ)⁻¹ and W = −B D⁻¹. Going forward, the later rows
//! gain W y; going back, the panel's own become S y + Wᵀ x. So nothing waits on a division or a triangle.
//! Entries are stored as tiles of eight rows, in the order in which they are read.

use bytemuck::Pod;
use pulp::{Simd, WithSimd};

use super::pattern::{Front, Task};
use crate::simd::{LANES, Lanes, Part};

/// One column of a tile, in either precision.
pub(super) trait Stored: Pod {
    fn narrow(lanes: Lanes) -> Self;
    fn widen(&self) -> Lanes;
}

impl Stored for [f64; LANES] {
    #[inline(always)]
    fn narrow(lanes: Lanes) -> Self {
        lanes.0
    }

    #[inline(always)]
    fn widen(&self) -> Lanes {
        Lanes(*self)
    }
}

impl Stored for [f32; LANES] {
    #[inline(always)]
    fn narrow(lanes: Lanes) -> Self {
        // Couplings fade with distance, and the processor is slow on numbers that have all but underflowed.
        lanes.0.map(|value| if value.abs() < 1e-36 { 0.0 } else { value as f32 })
    }

    #[inline(always)]
    fn widen(&self) -> Lanes {
        Lanes(self.map(f64::from))
    }
}

/// Where a front's share of the factor is, in units of a single-precision column of a tile.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    pub start: usize,
    pub end: usize,
    pub is_single: bool,
}

/// Turns the eliminated columns of a front's dense matrix into its panels.
pub(super) struct Pack<'a, T> {
    pub front: &'a Front,
    pub dense: &'a [f64],
    pub stored: &'a mut [T],
}

/// The inverse of a lower triangle of some `width`, whose entries `at` gives. Row i is `[i]`.
fn invert_triangle(width: usize, at: impl Fn(usize, usize) -> f64) -> [[f64; LANES]; LANES] {
    let mut inverse = [[0.0; LANES]; LANES];
    for row in 0..width {
        inverse[row][row] = 1.0;
        for earlier in 0..row {
            let (factor, known) = (at(row, earlier), inverse[earlier]);
            inverse[row].iter_mut().zip(known).for_each(|(entry, known)| *entry -= factor * known);
        }
        let scale = at(row, row).recip();
        inverse[row].iter_mut().for_each(|entry| *entry *= scale);
    }
    inverse
}

impl<T: Stored> WithSimd for Pack<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (order, mut stored) = (self.front.size().0 + self.front.size().1, self.stored.iter_mut());
        let mut first = 0;
        for panel in 0..self.front.tiles().0 {
            let width = if panel == 0 { first_width(self.front) } else { LANES };
            let columns = &self.dense[first * order..(first + width) * order];
            let inverse = invert_triangle(width, |row, column| columns[column * order + first + row]);
            for (column, slot) in (0..width).zip(&mut stored) {
                let mut lanes = Lanes::default();
                for row in 0..width {
                    lanes.0[LANES - width + row] = inverse.iter().map(|entries| entries[row] * entries[column]).sum();
                }
                *slot = T::narrow(lanes);
            }
            first += width;
            for top in (first..order).step_by(LANES) {
                let mut tile = [Lanes::default(); LANES];
                for (lanes, column) in tile.iter_mut().zip(columns.chunks_exact(order)) {
                    match column[top..].first_chunk() {
                        Some(whole) => lanes.0 = *whole,
                        None => lanes.0[..order - top].copy_from_slice(&column[top..]),
                    }
                }
                for (column, slot) in (0..width).zip(&mut stored) {
                    let mut lanes = Lanes::default();
                    for part in Part::all(simd) {
                        let mut sum = part.splat(0.0);
                        for (source, entries) in tile.iter().zip(&inverse) {
                            sum = part.load(source).mul_add(part.splat(-entries[column]), sum);
                        }
                        part.store(&mut lanes, sum);
                    }
                    *slot = T::narrow(lanes);
                }
            }
        }
    }
}

#[inline(always)]
fn first_width(front: &Front) -> usize {
    front.size().0 + LANES - LANES * front.tiles().0
}

/// One pass of a solve over the fronts of a task.
pub(super) struct Pass<'a, const FORWARD: bool> {
    pub task: &'a Task,
    pub stretches: &'a [Stretch],
    pub stored: &'a [[f32; LANES]],
    /// The task's vector, a pair for each node.
    pub vector: &'a mut [[f64; 2]],
    /// Room for one front's rows.
    pub rows: &'a mut [Lanes],
}

impl<const FORWARD: bool> WithSimd for Pass<'_, FORWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Pass { task, stretches, stored, vector, rows } = self;
        for step in 0..task.fronts.len() {
            let index = if FORWARD { step } else { task.fronts.len() - 1 - step };
            let (front, stretch) = (&task.fronts[index], stretches[index]);
            let ((panels, below), slots) = (front.tiles(), &task.slots[front.border.clone()]);
            if panels == 0 {
                continue;
            }
            // The pivots end on the border of a tile, and the rows that pad the two ends are zero.
            let (rows, own) = (
                &mut rows[..panels + below],
                front.pivots.start - task.ranks.start..front.pivots.end - task.ranks.start,
            );
            let (border_start, pivot_start) = (panels * LANES / 2, panels * LANES / 2 - own.len());
            (rows[0], rows[panels + below - 1]) = Default::default();
            let pairs: &mut [[f64; 2]] = bytemuck::cast_slice_mut(rows);
            for (pair, value) in pairs[pivot_start..].iter_mut().zip(&vector[own.clone()]) {
                *pair = *value;
            }
            for (pair, &slot) in pairs[border_start..].iter_mut().zip(slots) {
                *pair = vector[slot as usize];
            }
            let stored = &stored[stretch.start..stretch.end];
            if stretch.is_single {
                through_front::<S, [f32; LANES], FORWARD>(simd, front, stored, rows);
            } else {
                through_front::<S, [f64; LANES], FORWARD>(simd, front, bytemuck::cast_slice(stored), rows);
            }
            let pairs: &[[f64; 2]] = bytemuck::cast_slice(rows);
            for (pair, value) in pairs[pivot_start..].iter().zip(&mut vector[own]) {
                *value = *pair;
            }
            if FORWARD {
                for (pair, &slot) in pairs[border_start..].iter().zip(slots) {
                    vector[slot as usize] = *pair;
                }
            }
        }
    }
}

#[inline(always)]
fn through_front<S: Simd, T: Stored, const FORWARD: bool>(
    simd: S,
    front: &Front,
    mut stored: &[T],
    rows: &mut [Lanes],
) {
    let panels = front.tiles().0;
    for step in 0..panels {
        let panel = if FORWARD { step } else { panels - 1 - step };
        let (width, rows) = (if panel == 0 { first_width(front) } else { LANES }, &mut rows[panel..]);
        let own;
        if FORWARD {
            (own, stored) = stored.split_at(width * rows.len());
        } else {
            (stored, own) = stored.split_at(stored.len() - width * rows.len());
        }
        match width {
            2 => through_panel::<S, T, FORWARD, 2>(simd, own, rows),
            4 => through_panel::<S, T, FORWARD, 4>(simd, own, rows),
            6 => through_panel::<S, T, FORWARD, 6>(simd, own, rows),
            _ => through_panel::<S, T, FORWARD, LANES>(simd, own, rows),
        }
    }
}

/// `rows` starts with the panel's own tile.
#[inline(always)]
fn through_panel<S: Simd, T: Stored, const FORWARD: bool, const WIDTH: usize>(
    simd: S,
    stored: &[T],
    rows: &mut [Lanes],
) {
    let tiles = stored.as_chunks::<WIDTH>().0;
    if FORWARD {
        let own = rows[0];
        for (tile, row) in tiles.iter().zip(rows).skip(1) {
            for part in Part::all(simd) {
                let mut sums = [part.load(row), part.splat(0.0)];
                for column in 0..WIDTH {
                    sums[column % 2] = part
                        .load(&tile[column].widen())
                        .mul_add(part.splat(own.0[LANES - WIDTH + column]), sums[column % 2]);
                }
                part.store(row, sums[0] + sums[1]);
            }
        }
        return;
    }
    let mut sums = [Part::first(simd).splat(0.0); WIDTH];
    for (tile, row) in tiles.iter().zip(&*rows).rev() {
        for part in Part::all(simd) {
            let known = part.load(row);
            for column in 0..WIDTH {
                sums[column] = part.load(&tile[column].widen()).mul_add(known, sums[column]);
            }
        }
    }
    for (column, sum) in sums.iter().enumerate() {
        rows[0].0[LANES - WIDTH + column] = sum.sum();
    }
}
