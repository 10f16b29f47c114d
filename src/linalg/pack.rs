//! Turning a front's eliminated columns into the tiles of a panel.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::pattern::{Front, Task};
use super::tiles::{Column, Real, Slots, TILE_NODES, WIDEST_PANEL};
use crate::simd::{LANES, Lanes, Part};

/// Some pivots of a front whose `dense` matrix holds L.
pub(super) struct Eliminated<'a> {
    pub task: &'a Task,
    pub front: &'a Front,
    pub dense: &'a [f64],
    /// By their places in the front.
    pub pivots: Range<usize>,
}

pub(super) struct Pack<'a, T> {
    pub source: Eliminated<'a>,
    pub stored: &'a mut [Column<T>],
    /// It gains those of each tile.
    pub slots: &'a mut Vec<Slots>,
}

/// Row i is `[i]`.
type Square<const N: usize> = [[f64; N]; N];

/// The inverse of the lower triangle that starts at row `top` of some `columns`.
#[inline(always)]
fn invert_triangle<const N: usize>(columns: &[&[f64]; N], top: usize) -> Square<N> {
    let mut inverse = [[0.0; N]; N];
    for row in 0..N {
        let mut entries = [0.0; N];
        entries[row] = 1.0;
        for earlier in 0..row {
            let factor = columns[earlier][top + row];
            for column in 0..N {
                entries[column] -= factor * inverse[earlier][column];
            }
        }
        let scale = columns[row][top + row].recip();
        for column in 0..N {
            inverse[row][column] = entries[column] * scale;
        }
    }
    inverse
}

impl<T: Real> WithSimd for Pack<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.source.pivots.len() {
            1 => self.pack::<S, 2>(simd),
            2 => self.pack::<S, 4>(simd),
            3 => self.pack::<S, 6>(simd),
            4 => self.pack::<S, 8>(simd),
            _ => self.pack::<S, { 2 * WIDEST_PANEL }>(simd),
        }
    }
}

/// The tiles of a panel of `N` columns, as they are filled.
struct Filling<'a, T, const N: usize> {
    tiles: &'a mut [[Column<T>; N]],
    slots: &'a mut Vec<Slots>,
    spare_slot: u16,
    nodes: usize,
}

impl<T: Real, const N: usize> Filling<'_, T, N> {
    /// Adds the node that has some `place` in a `source`.
    #[inline(always)]
    fn push(&mut self, slot: u16, source: &[Column<T>; N], place: usize) {
        let (tile, own_place) = (&mut self.tiles[self.nodes / TILE_NODES], self.nodes % TILE_NODES);
        if own_place == 0 {
            *tile = [[[T::zeroed(); 2]; TILE_NODES]; N];
            self.slots.push([self.spare_slot; TILE_NODES]);
        }
        for column in 0..N {
            tile[column][own_place] = source[column][place];
        }
        let last = self.slots.len() - 1;
        self.slots[last][own_place] = slot;
        self.nodes += 1;
    }
}

/// Entries up to `least` become zero, since a processor is slow on products that have all but underflowed.
#[inline(always)]
fn narrowed<T: Real>(lanes: &Lanes, least: f64) -> Column<T> {
    let mut column = [[T::zeroed(); 2]; TILE_NODES];
    for (entry, &value) in column.as_flattened_mut().iter_mut().zip(&lanes.0) {
        *entry = T::narrow(if value.abs() <= least { 0.0 } else { value });
    }
    column
}

impl<T: Real> Pack<'_, T> {
    #[inline(always)]
    fn pack<S: Simd, const N: usize>(self, simd: S) {
        let Pack { source: Eliminated { task, front, dense, pivots }, stored, slots } = self;
        let (dimension, first) = (front.dimension(), 2 * pivots.start);
        let mut columns = [dense; N];
        for (index, column) in columns.iter_mut().enumerate() {
            *column = &dense[(first + index) * dimension..][..dimension];
        }
        let inverse = invert_triangle(&columns, first);
        let mut filling =
            Filling { tiles: stored.as_chunks_mut::<N>().0, slots, spare_slot: task.spare_slot(), nodes: 0 };
        let mut tile = [[[T::zeroed(); 2]; TILE_NODES]; N];
        for row in 0..N {
            let mut sums = [0.0; N];
            for entries in &inverse {
                for column in 0..N {
                    sums[column] += entries[row] * entries[column];
                }
            }
            for column in 0..N {
                let is_negligible = sums[column].abs() < 1e-3 * T::NEGLIGIBLE * sums[row];
                tile[column][0][row % 2] = T::narrow(if is_negligible { 0.0 } else { sums[column] });
            }
            if row % 2 == 1 {
                filling.push(task.slot_of(front, pivots.start + row / 2), &tile, 0);
            }
        }
        let mut top = first + N;
        while top < dimension {
            let (mut below, count) = ([Lanes::default(); N], LANES.min(dimension - top));
            for (lanes, column) in below.iter_mut().zip(&columns) {
                match column[top..].first_chunk() {
                    Some(whole) => lanes.0 = *whole,
                    None => lanes.0[..count].copy_from_slice(&column[top..]),
                }
            }
            let (mut products, mut largest) = ([Lanes::default(); N], Lanes::default());
            for part in Part::all(simd) {
                let mut most = part.splat(0.0);
                for column in 0..N {
                    let mut sum = part.splat(0.0);
                    for later in column..N {
                        sum = part.load(&below[later]).mul_add(part.splat(-inverse[later][column]), sum);
                    }
                    part.store(&mut products[column], sum);
                    most = most.max(sum.abs());
                }
                part.store(&mut largest, most);
            }
            for column in 0..N {
                tile[column] = narrowed(&products[column], 1e-3 * T::NEGLIGIBLE);
            }
            for place in 0..count / 2 {
                if largest.0[2 * place].max(largest.0[2 * place + 1]) > T::NEGLIGIBLE {
                    filling.push(task.slot_of(front, top / 2 + place), &tile, place);
                }
            }
            top += LANES;
        }
    }
}
