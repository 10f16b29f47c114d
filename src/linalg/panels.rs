//! The factor as the solves read it, and the solves within one task.
//!
//! A front's pivots are taken a few nodes at a time, in panels. With D a panel's diagonal block of L and B its rows
//! below, it stores S = (D Dᵀ)⁻¹ and then W = −B D⁻¹. Going forward, the later rows gain W y; going back, the panel's
//! own become S y + Wᵀ x. So nothing waits on a division or a triangle. Rows are stored as tiles of any four nodes, in
//! the order in which they are read.
//!
//! In a short step, inertia makes the couplings fade within a few elements. So a panel leaves out the nodes whose rows
//! of W are smaller than its own rounding. The factor stays symmetric and positive definite. For the same reason a
//! solve passes over the panels that a load does not reach, and leaves exact zeros there.

use pulp::{Arch, Simd, WithSimd};

use super::pack::{Eliminated, Pack};
use super::pattern::{Front, Task};
use super::tiles::{Column, Slots, Tiles};
use crate::element::Point;
use crate::simd::{Lanes, narrower};

#[derive(Clone, Copy)]
struct Panel {
    /// The slot of its first pivot in the task's vector, and how many it has.
    first: u16,
    nodes: u8,
    is_single: bool,
    is_watched: bool,
    tiles: u16,
    /// Of its stiffest pivot.
    stiffness: f64,
}

impl Panel {
    /// In columns of single precision.
    #[inline(always)]
    fn length(self) -> usize {
        usize::from(self.tiles) * usize::from(self.nodes) * if self.is_single { 2 } else { 4 }
    }
}

/// Which fronts a pass goes through.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    All,
    /// They are all that a load on the watched nodes reaches going forward, and all that those need going back.
    Watched,
}

/// The panels of one task's fronts, in order. All the room that they could need is set aside at once.
pub(super) struct Panels {
    list: Vec<Panel>,
    /// For each tile.
    slots: Vec<Slots>,
    /// Zeroed and sized for double precision. What is left untouched takes no memory.
    storage: Vec<f64>,
    /// In columns of single precision.
    used: usize,
}

/// The storage from its first cache line on.
fn aligned(storage: &mut [f64]) -> &mut [Column<f32>] {
    bytemuck::cast_slice_mut(bytemuck::pod_align_to_mut::<f64, Lanes>(storage).1)
}

impl Panels {
    pub fn new(task: &Task) -> Panels {
        let total = |of: fn(&Front) -> usize| task.fronts.iter().map(of).sum::<usize>();
        Panels {
            list: Vec::with_capacity(total(|front| front.panels().count())),
            slots: Vec::with_capacity(total(|front| front.panels().map(|pivots| front.tiles_from(pivots.start)).sum())),
            storage: vec![0.0; total(Front::factor_entries) + size_of::<Lanes>()],
            used: 0,
        }
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.slots.clear();
        self.used = 0;
    }

    pub fn bytes(&self) -> usize {
        self.used * size_of::<Column<f32>>() + size_of_val(&self.slots[..])
    }

    /// Takes the eliminated columns of a front's `dense` matrix. A panel is stored in single precision if the
    /// `stiffness` at the rank of each of its pivots is under `single_below`.
    pub fn add(
        &mut self,
        (task, front): (&Task, &Front),
        dense: &[f64],
        stiffness: impl Fn(usize) -> f64,
        single_below: f64,
        arch: Arch,
    ) {
        for pivots in front.panels() {
            let stiffness = pivots.clone().map(|pivot| stiffness(front.pivots.start + pivot)).fold(0.0, f64::max);
            let (first, nodes) = (task.slot_of(front, pivots.start), pivots.len() as u8);
            let source = Eliminated { task, front, dense, pivots };
            let (stored, slots) = (&mut aligned(&mut self.storage)[self.used..], &mut self.slots);
            let (is_single, tiles_before) = (stiffness < single_below, slots.len());
            if is_single {
                arch.dispatch(Pack::<f32> { source, stored, slots });
            } else {
                let whole = stored.len() / 2 * 2;
                arch.dispatch(Pack::<f64> { source, stored: bytemuck::cast_slice_mut(&mut stored[..whole]), slots });
            }
            let panel = Panel {
                first,
                nodes,
                is_single,
                is_watched: front.is_watched,
                tiles: (self.slots.len() - tiles_before) as u16,
                stiffness,
            };
            self.list.push(panel);
            self.used += panel.length();
        }
    }

    /// One pass of a solve on the task's `vector`. A force of up to `floor` on an unknown counts as none.
    pub fn pass<const FORWARD: bool>(&mut self, vector: &mut [Point], floor: f64, reach: Reach, arch: Arch) {
        let stored = &aligned(&mut self.storage)[..self.used];
        narrower(arch).dispatch(Pass::<FORWARD> { list: &self.list, slots: &self.slots, stored, vector, floor, reach });
    }
}

/// Going forward it takes from the start of each slice, and going back from the end.
struct Pass<'a, const FORWARD: bool> {
    list: &'a [Panel],
    slots: &'a [Slots],
    stored: &'a [Column<f32>],
    vector: &'a mut [Point],
    floor: f64,
    reach: Reach,
}

#[inline(always)]
fn take<'a, T, const FORWARD: bool>(slice: &mut &'a [T], count: usize) -> &'a [T] {
    let (start, end) = slice.split_at(if FORWARD { count } else { slice.len() - count });
    *slice = if FORWARD { end } else { start };
    if FORWARD { start } else { end }
}

impl<const FORWARD: bool> WithSimd for Pass<'_, FORWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Pass { mut list, mut slots, mut stored, vector, floor, reach } = self;
        while !list.is_empty() {
            let panel = take::<_, FORWARD>(&mut list, 1)[0];
            let slots = take::<_, FORWARD>(&mut slots, panel.tiles.into());
            let columns = take::<_, FORWARD>(&mut stored, panel.length());
            if reach == Reach::Watched && !panel.is_watched {
                continue;
            }
            let (first, nodes) = (usize::from(panel.first), usize::from(panel.nodes));
            let floor = if FORWARD { floor } else { floor / panel.stiffness };
            if panel.is_single {
                Tiles::<f32> { first, slots, columns }.pass::<S, FORWARD>(simd, nodes, vector, floor);
            } else {
                let columns = bytemuck::cast_slice(columns);
                Tiles::<f64> { first, slots, columns }.pass::<S, FORWARD>(simd, nodes, vector, floor);
            }
        }
    }
}
