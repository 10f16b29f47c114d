//! The vector code that solves with one panel of the factor, in the precision in which that is stored.

use bytemuck::Pod;
use pulp::Simd;

use crate::element::Point;
use crate::simd::{Lanes, prefetch};

/// The nodes whose rows make a tile.
pub(super) const TILE_NODES: usize = 4;

/// The most pivots of a panel: two by two elements have five nodes of their own.
pub(super) const WIDEST_PANEL: usize = 5;

/// One column of a tile.
pub(super) type Column<T> = [[T; 2]; TILE_NODES];

/// Where a tile's nodes are in the task's vector.
pub(super) type Slots = [u16; TILE_NODES];

/// A number of either precision.
pub(super) trait Real: Pod {
    type Register<S: Simd>: Pod;

    /// A node's rows of W are left out if no entry is larger than this.
    const NEGLIGIBLE: f64;

    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    fn splat<S: Simd>(self, simd: S) -> Self::Register<S>;
    fn add<S: Simd>(simd: S, terms: [Self::Register<S>; 2]) -> Self::Register<S>;
    fn mul_add<S: Simd>(simd: S, factors: [Self::Register<S>; 2], term: Self::Register<S>) -> Self::Register<S>;
    fn sum<S: Simd>(simd: S, register: Self::Register<S>) -> Self;
}

macro_rules! real {
    ($number:ident, $register:ident, $negligible:expr, $splat:ident, $add:ident, $mul_add:ident, $sum:ident) => {
        impl Real for $number {
            type Register<S: Simd> = S::$register;
            const NEGLIGIBLE: f64 = $negligible;

            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn splat<S: Simd>(self, simd: S) -> S::$register {
                simd.$splat(self)
            }

            #[inline(always)]
            fn add<S: Simd>(simd: S, [first, second]: [S::$register; 2]) -> S::$register {
                simd.$add(first, second)
            }

            #[inline(always)]
            fn mul_add<S: Simd>(simd: S, [first, second]: [S::$register; 2], term: S::$register) -> S::$register {
                simd.$mul_add(first, second, term)
            }

            #[inline(always)]
            fn sum<S: Simd>(simd: S, register: S::$register) -> Self {
                simd.$sum(register)
            }
        }
    };
}
real!(f32, f32s, f32::EPSILON as f64 / 2.0, splat_f32s, add_f32s, mul_add_e_f32s, reduce_sum_f32s);
real!(f64, f64s, 0.0, splat_f64s, add_f64s, mul_add_e_f64s, reduce_sum_f64s);

/// One panel. Its own nodes come first among its rows, and a spare slot that stays zero pads the last tile.
pub(super) struct Tiles<'a, T> {
    /// The slot of its first pivot.
    pub first: usize,
    pub slots: &'a [Slots],
    /// Tile by tile.
    pub columns: &'a [Column<T>],
}

#[inline(always)]
fn registers<S: Simd, T: Real>(column: &Column<T>) -> &[T::Register<S>] {
    bytemuck::cast_slice(column)
}

#[inline(always)]
fn is_within(values: &[Point], floor: f64) -> bool {
    for value in values.as_flattened() {
        if value.abs() > floor || value.is_nan() {
            return false;
        }
    }
    true
}

impl<T: Real> Tiles<'_, T> {
    /// Values of its own that are no larger than `floor` become zero.
    #[inline(always)]
    pub fn pass<S: Simd, const FORWARD: bool>(self, simd: S, nodes: usize, vector: &mut [Point], floor: f64) {
        match nodes {
            1 => self.pass_of::<S, FORWARD, 1>(simd, vector, floor),
            2 => self.pass_of::<S, FORWARD, 2>(simd, vector, floor),
            3 => self.pass_of::<S, FORWARD, 3>(simd, vector, floor),
            4 => self.pass_of::<S, FORWARD, 4>(simd, vector, floor),
            _ => self.pass_of::<S, FORWARD, WIDEST_PANEL>(simd, vector, floor),
        }
    }

    #[inline(always)]
    fn pass_of<S: Simd, const FORWARD: bool, const N: usize>(self, simd: S, vector: &mut [Point], floor: f64) {
        let own = if FORWARD {
            self.forward::<S, N>(simd, vector, floor)
        } else {
            self.backward::<S, N>(simd, vector, floor)
        };
        vector[self.first..self.first + N].copy_from_slice(&own);
    }

    /// Adds to the later rows, and gives its own.
    #[inline(always)]
    fn forward<S: Simd, const N: usize>(&self, simd: S, vector: &mut [Point], floor: f64) -> [Point; N] {
        let mut own = [[0.0; 2]; N];
        if is_within(&vector[self.first..self.first + N], floor) {
            return own;
        }
        own.copy_from_slice(&vector[self.first..self.first + N]);
        let zero = T::narrow(0.0).splat(simd);
        let mut factors = [[zero; 2]; N];
        for node in 0..N {
            factors[node] = [T::narrow(own[node][0]).splat(simd), T::narrow(own[node][1]).splat(simd)];
        }
        let tiles = self.columns.as_chunks::<2>().0.as_chunks::<N>().0;
        for index in N / TILE_NODES..tiles.len().min(self.slots.len()) {
            let (tile, mut gains) = (&tiles[index], [[T::zeroed(); 2]; TILE_NODES]);
            read_ahead::<_, true>(tile);
            for (part, gain) in bytemuck::cast_slice_mut(&mut gains).iter_mut().enumerate() {
                let mut sums = [zero; 2];
                for node in 0..N {
                    for axis in 0..2 {
                        let entries = registers::<S, T>(&tile[node][axis])[part];
                        sums[axis] = T::mul_add(simd, [entries, factors[node][axis]], sums[axis]);
                    }
                }
                *gain = T::add(simd, sums);
            }
            for place in 0..TILE_NODES {
                let (row, [x, y]) = (&mut vector[usize::from(self.slots[index][place])], gains[place]);
                *row = [row[0] + x.widen(), row[1] + y.widen()];
            }
        }
        own
    }

    #[inline(always)]
    fn is_at_rest(&self, vector: &[Point]) -> bool {
        for slots in self.slots {
            let mut bits = 0;
            for &slot in slots {
                let [x, y] = vector[usize::from(slot)];
                bits |= x.to_bits() | y.to_bits();
            }
            if bits != 0 {
                return false;
            }
        }
        true
    }

    /// Gives its own rows.
    #[inline(always)]
    fn backward<S: Simd, const N: usize>(&self, simd: S, vector: &[Point], floor: f64) -> [Point; N] {
        let mut own = [[0.0; 2]; N];
        if vector[self.first] == [0.0; 2] && self.is_at_rest(vector) {
            return own;
        }
        let mut sums = [[T::narrow(0.0).splat(simd); 2]; N];
        let tiles = self.columns.as_chunks::<2>().0.as_chunks::<N>().0;
        for index in (0..tiles.len().min(self.slots.len())).rev() {
            let (tile, mut known) = (&tiles[index], [[T::zeroed(); 2]; TILE_NODES]);
            read_ahead::<_, false>(tile);
            for (pair, &slot) in known.iter_mut().zip(&self.slots[index]) {
                let [x, y] = vector[usize::from(slot)];
                *pair = [T::narrow(x), T::narrow(y)];
            }
            for (part, &known) in registers::<S, T>(&known).iter().enumerate() {
                for node in 0..N {
                    for axis in 0..2 {
                        let entries = registers::<S, T>(&tile[node][axis])[part];
                        sums[node][axis] = T::mul_add(simd, [entries, known], sums[node][axis]);
                    }
                }
            }
        }
        for node in 0..N {
            own[node] = [T::sum(simd, sums[node][0]).widen(), T::sum(simd, sums[node][1]).widen()];
        }
        if is_within(&own, floor) { [[0.0; 2]; N] } else { own }
    }
}

/// Fetches the tile that a pass will come to a little later.
#[inline(always)]
fn read_ahead<T, const FORWARD: bool>(tile: &T) {
    const DISTANCE: isize = 4096;
    let later = std::ptr::from_ref(tile).wrapping_byte_offset(if FORWARD { DISTANCE } else { -DISTANCE });
    // The page after that is looked up early, since requests in a page that has not been may be dropped.
    prefetch(later.wrapping_byte_offset(if FORWARD { 2 * DISTANCE } else { -2 * DISTANCE }));
    for line in 0..size_of::<T>() / size_of::<Lanes>() {
        prefetch(later.cast::<Lanes>().wrapping_add(line));
    }
}
