//! What is read off an analysis: probes, gauges, envelopes, misfits and fields. Nothing here touches a file.

pub(crate) mod envelope;
pub(crate) mod fields;
pub(crate) mod film;
pub(crate) mod findings;
pub(crate) mod gauges;
pub(crate) mod highlights;
pub(crate) mod history;
pub(crate) mod maxima;
mod misfit;
pub(crate) mod pictures;
mod reactions;
mod sample;
mod section_forces;
pub(crate) mod sites;
pub(crate) mod sketch;
pub(crate) mod spectrum;
pub(crate) mod stress;
pub(crate) mod summary;
mod wall_gauge;

use std::borrow::Cow;

use crate::analysis::Analysis;
use crate::model::{Filter, Model, StageKind};
use gauges::{Gauges, Peak};
use highlights::Highlights;
use history::{History, tidy_time};
use reactions::Reactions;

const ENERGY_COLUMNS: [&str; 9] =
    ["time", "work", "kinetic", "elastic", "plastic", "damped", "absorbed", "friction", "imbalance"];

/// All that has been read off a run so far.
pub(crate) struct Readings {
    pub gauges: Gauges,
    pub highlights: Highlights,
    supports: Reactions,
    /// Of the gauges.
    pub history: History,
    pub energy: History,
    pub reactions: History,
    /// By the name of a column.
    filters: Vec<(String, Filter)>,
    /// Whether `history` has been through them.
    is_filtered: bool,
}

impl Readings {
    /// Reads the initial state. Each history keeps about `most_numbers` at most.
    pub fn new(analysis: &Analysis, most_numbers: usize) -> Readings {
        let (gauges, supports) = (Gauges::new(analysis.model), Reactions::new(analysis.model));
        let history = |names: Vec<String>| History::new(names, analysis.model.steps() + 1, most_numbers);
        let mut readings = Readings {
            history: history(gauges.columns().to_vec()),
            energy: history(ENERGY_COLUMNS.map(str::to_owned).into()),
            reactions: history(supports.columns().collect()),
            highlights: Highlights::new(analysis),
            gauges,
            supports,
            filters: analysis.model.filters(),
            is_filtered: false,
        };
        readings.update(analysis);
        readings
    }

    /// Reads the state after a step.
    pub fn update(&mut self, analysis: &Analysis) {
        let (time, energy) = (tidy_time(analysis.time()), analysis.energy());
        self.history.push(self.gauges.read(analysis, time).iter().copied());
        let sinks = [energy.kinetic, energy.elastic, energy.plastic, energy.damped, energy.absorbed, energy.friction];
        self.energy.push([time, energy.work].into_iter().chain(sinks).chain([energy.imbalance()]));
        self.reactions.push([time].into_iter().chain(self.supports.values(analysis)));
        self.highlights.update(analysis);
        if analysis.is_finished() {
            self.conclude();
        }
    }

    /// Filters the history, to which no row may be added afterwards.
    pub fn conclude(&mut self) {
        if !std::mem::replace(&mut self.is_filtered, true) {
            self.history.filter(&self.filters);
        }
    }

    /// The history as it would be if the run ended now.
    pub fn filtered_history(&self) -> Cow<'_, History> {
        let mut history = Cow::Borrowed(&self.history);
        if !self.is_filtered && !self.filters.is_empty() {
            history.to_mut().filter(&self.filters);
        }
        history
    }

    pub fn filter_of(&self, column: &str) -> Option<Filter> {
        self.filters.iter().find(|filter| filter.0 == column).map(|filter| filter.1)
    }

    /// Those of filtered columns are taken from the [`filtered_history`](Readings::filtered_history).
    pub fn peaks(&self, model: &Model, filtered: &History) -> Vec<Peak> {
        let mut peaks: Vec<Peak> = self.gauges.peaks().cloned().collect();
        for peak in peaks.iter_mut().filter(|peak| self.filter_of(&peak.name).is_some()) {
            let rows = filtered.times().iter().zip(filtered.column(&peak.name).unwrap_or_default());
            *peak = Peak::new(std::mem::take(&mut peak.name), peak.dimension);
            let counted = rows.enumerate().filter(|&(row, _)| !is_settling(model, row));
            counted.for_each(|(_, (&time, &value))| peak.include(value, time));
        }
        peaks
    }

    pub fn histories(&self) -> [&History; 3] {
        [&self.history, &self.energy, &self.reactions]
    }

    pub fn histories_mut(&mut self) -> [&mut History; 3] {
        [&mut self.history, &mut self.energy, &mut self.reactions]
    }
}

/// Whether the state after so many steps is part-way through a geostatic stage.
fn is_settling(model: &Model, mut steps: usize) -> bool {
    for stage in &model.stages {
        if steps <= stage.steps {
            return matches!(stage.kind, StageKind::Geostatic { .. }) && steps < stage.steps;
        }
        steps -= stage.steps;
    }
    false
}
