//! The factor as the solves read it, and the solves within one task.
//!
//! A front's pivots are taken eight at a time, in panels, of which the first may be narrower. With D a panel's
//! diagonal block of L and B its rows below, it stores S = (D Dᵀ)⁻¹ and W = −B D⁻¹. Going forward, the later rows
//! gain W y; going back, the panel's own become S y + Wᵀ x. So nothing waits on a division or a triangle.
//! Entries are stored as tiles of eight rows, in the order in which they are read.
//!
//! In a short step, inertia makes the couplings fade within a few elements. So a panel in single precision leaves out
//! the tiles of W that are smaller than its own rounding. The factor stays symmetric and positive definite.

use pulp::{Arch, Simd, WithSimd};

use super::pattern::{Front, Task};
use super::tiles::{Pack, through_panel};
use crate::simd::{LANES, Lanes};

#[derive(Clone, Copy)]
struct Panel {
    /// How many tiles it keeps, its own first.
    tiles: u16,
    is_single: bool,
}

/// The panels of one task's fronts, in order. All the room that they could need is set aside at once.
pub(super) struct Panels {
    list: Vec<Panel>,
    /// For each tile that is kept, how many tiles below its panel's own it lies.
    offsets: Vec<u16>,
    /// Zeroed and sized for double precision. What is left untouched takes no memory.
    storage: Vec<f64>,
    /// In units of a single-precision column of a tile.
    used: usize,
}

/// The storage from its first cache line on.
fn aligned(storage: &mut [f64]) -> &mut [[f32; LANES]] {
    bytemuck::cast_slice_mut(bytemuck::pod_align_to_mut::<f64, Lanes>(storage).1)
}

impl Panels {
    pub fn new(task: &Task) -> Panels {
        let total = |of: fn(&Front) -> usize| task.fronts.iter().map(of).sum::<usize>();
        Panels {
            list: Vec::with_capacity(total(|front| front.tiles().0)),
            offsets: Vec::with_capacity(total(|front| front.tiles().0 * (front.tiles().0 + front.tiles().1))),
            storage: vec![0.0; LANES * (total(Front::stored_tiles) + 1)],
            used: 0,
        }
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.offsets.clear();
        self.used = 0;
    }

    pub fn bytes(&self) -> usize {
        self.used * size_of::<[f32; LANES]>()
    }

    /// Takes the eliminated columns of a front's `dense` matrix. A panel is stored in single precision if the rank of
    /// each of its pivots `is_soft`.
    pub fn add(&mut self, front: &Front, dense: &[f64], is_soft: impl Fn(usize) -> bool, arch: Arch) {
        let (dimension, mut first) = (front.dimension(), 0);
        for panel in 0..front.tiles().0 {
            let width = if panel == 0 { first_width(front) } else { LANES };
            let is_single = (first / 2..(first + width) / 2).all(|pivot| is_soft(front.pivots.start + pivot));
            let (stored, offsets) = (&mut aligned(&mut self.storage)[self.used..], &mut self.offsets);
            let (columns, before) = (&dense[first * dimension..(first + width) * dimension], offsets.len());
            if is_single {
                arch.dispatch(Pack { columns, dimension, first, stored, offsets });
            } else {
                let whole = stored.len() / 2 * 2;
                let stored: &mut [[f64; LANES]] = bytemuck::cast_slice_mut(&mut stored[..whole]);
                arch.dispatch(Pack { columns, dimension, first, stored, offsets });
            }
            let panel = Panel { tiles: (self.offsets.len() - before) as u16, is_single };
            self.list.push(panel);
            (self.used, first) = (self.used + panel.length(width), first + width);
        }
    }

    /// One pass of a solve. `vector` is the task's, and `rows` has room for one front's.
    pub fn pass<const FORWARD: bool>(&mut self, task: &Task, vector: &mut [[f64; 2]], rows: &mut [Lanes], arch: Arch) {
        let stored = &aligned(&mut self.storage)[..self.used];
        let unread = Unread { list: &self.list, offsets: &self.offsets, stored };
        arch.dispatch(Pass::<FORWARD> { task, unread, vector, rows });
    }
}

impl Panel {
    #[inline(always)]
    fn length(self, width: usize) -> usize {
        usize::from(self.tiles) * if self.is_single { width } else { 2 * width }
    }
}

#[inline(always)]
fn first_width(front: &Front) -> usize {
    front.size().0 + LANES - LANES * front.tiles().0
}

/// One pass of a solve over the fronts of a task.
struct Pass<'a, const FORWARD: bool> {
    task: &'a Task,
    unread: Unread<'a>,
    vector: &'a mut [[f64; 2]],
    rows: &'a mut [Lanes],
}

impl<const FORWARD: bool> WithSimd for Pass<'_, FORWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Pass { task, mut unread, vector, rows } = self;
        for step in 0..task.fronts.len() {
            let index = if FORWARD { step } else { task.fronts.len() - 1 - step };
            let front = &task.fronts[index];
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
            unread.through_front::<S, FORWARD>(simd, front, rows);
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

/// What a pass has yet to read. Going forward it takes from the start of each slice, and going back from the end.
struct Unread<'a> {
    list: &'a [Panel],
    offsets: &'a [u16],
    stored: &'a [[f32; LANES]],
}

#[inline(always)]
fn take<'a, T, const FORWARD: bool>(slice: &mut &'a [T], count: usize) -> &'a [T] {
    let (start, end) = slice.split_at(if FORWARD { count } else { slice.len() - count });
    *slice = if FORWARD { end } else { start };
    if FORWARD { start } else { end }
}

impl Unread<'_> {
    #[inline(always)]
    fn through_front<S: Simd, const FORWARD: bool>(&mut self, simd: S, front: &Front, rows: &mut [Lanes]) {
        let panels = take::<_, FORWARD>(&mut self.list, front.tiles().0);
        for step in 0..panels.len() {
            let index = if FORWARD { step } else { panels.len() - 1 - step };
            let (panel, width) = (panels[index], if index == 0 { first_width(front) } else { LANES });
            let offsets = take::<_, FORWARD>(&mut self.offsets, panel.tiles.into());
            let (stored, rows) = (take::<_, FORWARD>(&mut self.stored, panel.length(width)), &mut rows[index..]);
            if panel.is_single {
                through_panel::<S, [f32; LANES], FORWARD>(simd, width, stored, offsets, rows);
            } else {
                through_panel::<S, [f64; LANES], FORWARD>(simd, width, bytemuck::cast_slice(stored), offsets, rows);
            }
        }
    }
}
