//! The vector code for one panel of the factor: packing it into tiles, and solving with them.

use bytemuck::Pod;
use pulp::{Simd, WithSimd};

use crate::simd::{LANES, Lanes, Part, prefetch};

/// One column of a tile, in either precision.
pub(super) trait Stored: Pod {
    /// A tile of W is left out if all its entries are smaller than this.
    const NEGLIGIBLE: f64;

    fn narrow(lanes: Lanes) -> Self;
    fn widen(&self) -> Lanes;
}

impl Stored for [f64; LANES] {
    const NEGLIGIBLE: f64 = 0.0;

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
    const NEGLIGIBLE: f64 = f32::EPSILON as f64 / 2.0;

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

/// Turns the eliminated `columns` of a matrix of some `dimension`, which start at its `first`, into the tiles of a
/// panel.
pub(super) struct Pack<'a, T> {
    pub columns: &'a [f64],
    pub dimension: usize,
    pub first: usize,
    pub stored: &'a mut [T],
    /// It gains the offset of each tile that is kept.
    pub offsets: &'a mut Vec<u16>,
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
        let Pack { columns, dimension, first, stored, offsets } = self;
        let (width, mut stored) = (columns.len() / dimension, stored.iter_mut());
        let inverse = invert_triangle(width, |row, column| columns[column * dimension + first + row]);
        for (column, slot) in (0..width).zip(&mut stored) {
            let mut lanes = Lanes::default();
            for row in 0..width {
                lanes.0[LANES - width + row] = inverse.iter().map(|entries| entries[row] * entries[column]).sum();
            }
            *slot = T::narrow(lanes);
        }
        offsets.push(0);
        for (top, offset) in (first + width..dimension).step_by(LANES).zip(1..) {
            let [mut below, mut tile] = [[Lanes::default(); LANES]; 2];
            for (lanes, column) in below.iter_mut().zip(columns.chunks_exact(dimension)) {
                match column[top..].first_chunk() {
                    Some(whole) => lanes.0 = *whole,
                    None => lanes.0[..dimension - top].copy_from_slice(&column[top..]),
                }
            }
            let mut is_negligible = true;
            for (column, lanes) in tile[..width].iter_mut().enumerate() {
                for part in Part::all(simd) {
                    let mut sum = part.splat(0.0);
                    for (source, entries) in below.iter().zip(&inverse) {
                        sum = part.load(source).mul_add(part.splat(-entries[column]), sum);
                    }
                    part.store(lanes, sum);
                }
                is_negligible = is_negligible && lanes.0.iter().all(|entry| entry.abs() < T::NEGLIGIBLE);
            }
            if !is_negligible {
                for (lanes, slot) in tile[..width].iter().zip(&mut stored) {
                    *slot = T::narrow(*lanes);
                }
                offsets.push(offset);
            }
        }
    }
}

/// `rows` starts with the panel's own tile.
#[inline(always)]
pub(super) fn through_panel<S: Simd, T: Stored, const FORWARD: bool>(
    simd: S,
    width: usize,
    stored: &[T],
    offsets: &[u16],
    rows: &mut [Lanes],
) {
    match width {
        2 => through_tiles::<S, T, FORWARD, 2>(simd, stored, offsets, rows),
        4 => through_tiles::<S, T, FORWARD, 4>(simd, stored, offsets, rows),
        6 => through_tiles::<S, T, FORWARD, 6>(simd, stored, offsets, rows),
        _ => through_tiles::<S, T, FORWARD, LANES>(simd, stored, offsets, rows),
    }
}

#[inline(always)]
fn through_tiles<S: Simd, T: Stored, const FORWARD: bool, const WIDTH: usize>(
    simd: S,
    stored: &[T],
    offsets: &[u16],
    rows: &mut [Lanes],
) {
    let tiles = stored.as_chunks::<WIDTH>().0;
    if FORWARD {
        let own = rows[0];
        for (tile, &offset) in tiles.iter().zip(offsets).skip(1) {
            read_ahead::<_, FORWARD>(tile);
            let row = &mut rows[usize::from(offset)];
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
    for (tile, &offset) in tiles.iter().zip(offsets).rev() {
        read_ahead::<_, FORWARD>(tile);
        let row = &rows[usize::from(offset)];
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

/// Fetches the tile that a pass will come to a little later.
#[inline(always)]
fn read_ahead<T, const FORWARD: bool>(tile: &T) {
    const DISTANCE: isize = 4096;
    let later = std::ptr::from_ref(tile).wrapping_byte_offset(if FORWARD { DISTANCE } else { -DISTANCE });
    for line in 0..size_of::<T>() / size_of::<Lanes>() {
        prefetch(later.cast::<Lanes>().wrapping_add(line));
    }
}
