//! The states of a run that have moved the most and are the most stressed, by which its readings are judged.

use crate::analysis::Analysis;
use crate::archive::{Numbers, sections};
use crate::error::Result;
use crate::linalg::vector;
use crate::numeric::signed_peak;

/// A state is taken again only when it has been outdone by this much, since a copy at every step would slow the run.
const GROWTH: f64 = 1.02;

/// The state in which some measure was greatest.
struct Greatest<State> {
    measure: f64,
    time: f64,
    state: State,
}

impl<State> Greatest<State> {
    fn new(state: State) -> Greatest<State> {
        Greatest { measure: -1.0, time: 0.0, state }
    }

    /// The state to write over, if the present `measure` outdoes it.
    fn outdone_by(&mut self, measure: f64, analysis: &Analysis) -> Option<&mut State> {
        let margin = if analysis.is_finished() { 1.0 } else { GROWTH };
        (!analysis.is_settling() && measure > margin * self.measure).then(|| {
            (self.measure, self.time) = (measure, analysis.time());
            &mut self.state
        })
    }
}

pub(crate) struct Highlights {
    /// By the norm of the displacements.
    moved: Greatest<Vec<f64>>,
    /// By the elastic energy. Only its largest component of stress is kept.
    stressed: Greatest<f64>,
}

impl Highlights {
    pub fn new(analysis: &Analysis) -> Highlights {
        Highlights { moved: Greatest::new(analysis.motion.displacement.clone()), stressed: Greatest::new(0.0) }
    }

    pub fn update(&mut self, analysis: &Analysis) {
        // Only the cells that there are at the end are looked at.
        if analysis.steps_done == 1 && analysis.model.construction.changes_in(analysis.instant.stage) {
            (self.moved.measure, self.stressed.measure) = (-1.0, -1.0);
        }
        let displacement = &analysis.motion.displacement;
        if let Some(kept) = self.moved.outdone_by(vector::norm(displacement), analysis) {
            kept.copy_from_slice(displacement);
        }
        if let Some(kept) = self.stressed.outdone_by(analysis.energy().elastic.max(0.0), analysis) {
            *kept = analysis.system.solid.sampled_largest_stress();
        }
    }

    pub fn save(&self) -> sections::Highlights {
        let Highlights { moved, stressed } = self;
        sections::Highlights {
            moved_at: [moved.measure, moved.time],
            stressed_at: [stressed.measure, stressed.time],
            displacement: Numbers::of(&moved.state),
            largest_stress: stressed.state,
            stresses: Default::default(),
        }
    }

    pub fn restore(&mut self, stored: &sections::Highlights) -> Result<()> {
        let Highlights { moved, stressed } = self;
        [moved.measure, moved.time] = stored.moved_at;
        [stressed.measure, stressed.time] = stored.stressed_at;
        let components =
            stored.stresses.values().flat_map(|own| sections::STRESSES.iter().filter_map(|name| own.get(*name)));
        let of_version_1 = signed_peak(components.flat_map(|numbers| numbers.0.iter().copied()));
        stressed.state = stored.largest_stress.max(of_version_1.abs());
        stored.displacement.copy_to(&mut moved.state)
    }

    /// The displacements near their peak.
    pub fn most_moved(&self) -> &[f64] {
        &self.moved.state
    }

    /// The size of the stresses near the peak of the elastic energy.
    pub fn largest_stress(&self) -> f64 {
        self.stressed.state
    }
}
