//! Which states become frames, and where each stands in the two indices.
//!
//! `results.pvd` runs in time. A static stage takes none, so its increments go in `static.pvd`, where stage n runs
//! from n to n + 1, and only its outcome is in `results.pvd`. With no dynamic stage, `results.pvd` is that series.

use crate::analysis::Analysis;
use crate::archive::sections::Listing;
use crate::model::Stage;
use crate::results::readings::history::tidy_time;

/// Marks spread evenly over a length, each taken by the nearest step.
struct Marks {
    spacing: f64,
    passed: f64,
}

impl Marks {
    fn new(length: f64, count: usize) -> Marks {
        Marks { spacing: length / count.max(1) as f64, passed: 0.0 }
    }

    /// Whether the step that ends at `position` takes a mark, given the length of the next; `None` if it is the last.
    fn take(&mut self, position: f64, next_step: Option<f64>) -> bool {
        let Some(next_step) = next_step else { return true };
        let reached = ((position + 0.499 * next_step) / self.spacing).floor();
        reached > std::mem::replace(&mut self.passed, reached)
    }
}

pub(crate) struct Schedule {
    in_time: Marks,
    in_increments: Marks,
    is_timeless: bool,
    /// The last time in `results.pvd`.
    latest: f64,
    /// The state that was listed last, as its stage and progress.
    listed: Option<(usize, f64)>,
}

fn static_steps(stages: &[Stage]) -> f64 {
    stages.iter().filter(|stage| !stage.is_dynamic()).map(|stage| stage.steps as f64).sum()
}

impl Schedule {
    /// After the frames of `listings`, of which there are none unless the analysis has been resumed.
    pub fn new(analysis: &Analysis, listings: &[Listing]) -> Schedule {
        let model = analysis.model;
        let statics = || model.stages.iter().filter(|stage| !stage.is_dynamic());
        let duration = model.stages.last().map_or(0.0, Stage::end);
        // Room is left for the outcome of each static stage.
        let late_outcomes = statics().filter(|stage| stage.start > 0.0).count();
        let mut schedule = Schedule {
            in_time: Marks::new(duration, model.frames.saturating_sub(late_outcomes)),
            in_increments: Marks::new(
                static_steps(&model.stages),
                (model.frames + 1).saturating_sub(statics().count()),
            ),
            is_timeless: duration == 0.0,
            latest: listings.iter().rev().find_map(|listing| listing.time).unwrap_or(0.0),
            listed: None,
        };
        if !listings.is_empty() {
            schedule.pass_marks(analysis);
        }
        schedule
    }

    /// Whether the present state takes a mark in time, and one in increments.
    fn pass_marks(&mut self, analysis: &Analysis) -> [bool; 2] {
        let (stages, index, done) = (&analysis.model.stages, analysis.instant.stage, analysis.steps_done);
        let stage = &stages[index];
        let following =
            || stages[index + 1..].iter().find(|stage| stage.is_dynamic()).map(|stage| stage.step_length(0));
        let next_step =
            if stage.is_dynamic() && done < stage.steps { Some(stage.step_length(done)) } else { following() };
        let increments = static_steps(&stages[..index]) + if stage.is_dynamic() { 0.0 } else { done as f64 };
        [self.in_time.take(analysis.time(), next_step), self.in_increments.take(increments, Some(1.0))]
    }

    /// The listing of the state after a whole step, if it is to be a frame.
    pub fn due(&mut self, analysis: &Analysis) -> Option<Listing> {
        let (stage, done, [in_time, in_increments]) =
            (analysis.stage(), analysis.steps_done, self.pass_marks(analysis));
        let is_due = done == 0 || if stage.is_dynamic() { in_time } else { in_increments || done == stage.steps };
        if is_due { self.list(analysis, done == 0 || done == stage.steps) } else { None }
    }

    /// The listing of the present state, unless it has had one. A static state that `is_outcome` is also listed in time.
    pub fn list(&mut self, analysis: &Analysis, is_outcome: bool) -> Option<Listing> {
        let (stage, instant, time) = (analysis.stage(), analysis.instant, tidy_time(analysis.time()));
        let is_new =
            self.listed.is_none_or(|listed| listed != (instant.stage, instant.progress) && instant.progress > 0.0);
        self.listed = Some((instant.stage, instant.progress));
        let place = instant.stage as f64 + instant.progress;
        let listing = if stage.is_dynamic() {
            Listing {
                time: Some(time.max(if self.latest > 0.0 { self.latest.next_up() } else { 0.0 })),
                static_time: None,
            }
        } else if self.is_timeless {
            Listing { time: Some(place), static_time: None }
        } else {
            // After motion, the outcome of a static stage stands a moment later, so that times still increase.
            Listing { time: is_outcome.then_some(time.max(self.latest) * (1.0 + 1e-7)), static_time: Some(place) }
        };
        self.latest = listing.time.unwrap_or(self.latest);
        is_new.then_some(listing)
    }
}
