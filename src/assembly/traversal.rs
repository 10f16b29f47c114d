//! Going through the batches: on several threads, and with each one's memory fetched while the last is worked on.
//!
//! Beyond the cache a pass waits on memory, and half of what it would touch is the trial that it writes. Only a step's
//! last trial is needed again. So in the others a run of batches shares the room of its first, which stays in the cache.

use rayon::prelude::*;

use super::batch::Batch;
use crate::linalg::vector;
use crate::simd::{LANES, Lanes, prefetch};

/// With fewer batches than this, waking another thread costs more than it saves. They also stay in the cache.
const FEWEST_SHARED: usize = 100;

/// The batches that a thread takes at a time.
const RUN: usize = 32;

/// How many batches ahead their own fields are fetched.
const HEADERS_AHEAD: usize = 4;

pub(super) fn outgrow_the_cache(batches: &[Batch]) -> bool {
    batches.len() >= FEWEST_SHARED
}

/// Some cache lines.
#[derive(Clone, Copy)]
struct Span {
    start: *const Lanes,
    lines: usize,
}

impl Span {
    const EMPTY: Span = Span { start: std::ptr::null(), lines: 0 };

    fn of<T: ?Sized>(value: &T) -> Span {
        Span { start: std::ptr::from_ref(value).cast(), lines: size_of_val(value).div_ceil(size_of::<Lanes>()) }
    }

    /// All of a batch itself but its forces.
    fn of_header(batch: &Batch) -> Span {
        Span { lines: std::mem::offset_of!(Batch, forces).div_ceil(size_of::<Lanes>()), ..Span::of(batch) }
    }

    #[inline]
    fn fetch(self) {
        (0..self.lines).for_each(|line| prefetch(self.start.wrapping_add(line)));
    }

    fn of_any<T>(value: &Option<Box<T>>) -> Span {
        value.as_deref().map_or(Span::EMPTY, Span::of)
    }
}

/// The memory of the batch that comes next. A batch is several short arrays, too short for the processor to foresee.
///
/// The processor drops some of a long run of such requests, so asking twice in the course of a batch is the quicker.
pub(super) struct Upcoming<'a> {
    batch: Option<&'a Batch>,
    room: Room,
}

impl Upcoming<'_> {
    /// What every pass reads.
    pub fn fetch_inputs(&self) {
        let Some(batch) = self.batch else { return };
        Span::of(&batch.fields.records[..]).fetch();
        Span::of(&batch.geometry[..]).fetch();
        Span::of(&batch.mass.values[..]).fetch();
        Span::of(&batch.scales[..]).fetch();
        Span::of_any(&batch.hourglass).fetch();
        Span::of_any(&batch.shock).fetch();
    }

    /// What a trial writes.
    pub fn fetch_outputs(&self) {
        let Some(batch) = self.batch else { return };
        if self.room == Room::Own {
            Span::of(&batch.increment[..]).fetch();
            Span::of(&batch.trial[..]).fetch();
        }
        fetch_forces(batch);
    }

    /// What only the end of a step reads.
    pub fn fetch_history(&self) {
        let Some(batch) = self.batch else { return };
        Span::of(&batch.trial[..]).fetch();
        Span::of(&batch.increment[..]).fetch();
        Span::of(&batch.fields.strain[..]).fetch();
        Span::of(&batch.fields.rate[..]).fetch();
        Span::of(&batch.fields.viscous[..]).fetch();
        Span::of(&batch.ahead[..]).fetch();
    }

    /// Its nodes' values in a nodal `vector`.
    pub fn fetch_nodes(&self, vector: &[f64]) {
        let Some(batch) = self.batch else { return };
        batch.lines.iter().for_each(|&node| prefetch(vector.as_ptr().wrapping_add(2 * node as usize)));
    }
}

/// Asks for the memory of a batch's forces.
#[inline]
pub(super) fn fetch_forces(batch: &Batch) {
    Span::of(&batch.forces).fetch();
}

/// Where the work on a batch leaves its trial.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Room {
    Own,
    /// The batch then lacks it.
    Shared,
}

fn swap_room(first: &mut Batch, second: &mut Batch) {
    std::mem::swap(&mut first.trial, &mut second.trial);
    std::mem::swap(&mut first.increment, &mut second.increment);
}

/// Does some `work` on each batch that is present and `is_wanted`.
pub(super) fn for_each_batch(
    batches: &mut [Batch],
    room: Room,
    is_wanted: impl Fn(&mut Batch) -> bool + Sync,
    work: impl Fn(&mut Batch, &Upcoming) + Sync,
) {
    let is_large = outgrow_the_cache(batches);
    let take = |run: &mut [Batch]| {
        let mut wanted = [false; RUN];
        for index in 0..run.len() {
            if is_large && let Some(later) = run.get(index + HEADERS_AHEAD) {
                Span::of_header(later).fetch();
            }
            wanted[index] = run[index].is_present && is_wanted(&mut run[index]);
        }
        let mut chosen = run.iter_mut().zip(wanted).filter_map(|(batch, wanted)| wanted.then_some(batch)).peekable();
        let mut lender: Option<&mut Batch> = None;
        while let Some(batch) = chosen.next() {
            let upcoming = Upcoming { batch: chosen.peek().filter(|_| is_large).map(|next| &**next), room };
            // Batches of one material and one rule have room of one size.
            let fits =
                |lender: &&mut &mut Batch| lender.material == batch.material && std::ptr::eq(lender.rule, batch.rule);
            if let Some(lender) = lender.as_mut().filter(fits) {
                swap_room(lender, batch);
                work(batch, &upcoming);
                swap_room(lender, batch);
            } else {
                work(batch, &upcoming);
                // Padding must keep what it has, since a law may leave it unwritten.
                lender = (room == Room::Shared && batch.filled == LANES).then_some(batch);
            }
        }
    };
    if is_large && vector::has_threads() {
        batches.par_chunks_mut(RUN).for_each(take);
    } else {
        batches.chunks_mut(RUN).for_each(take);
    }
}
