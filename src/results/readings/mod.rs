//! What is read off an analysis: probes, gauges, envelopes, misfits and fields. Nothing here touches a file.

pub(crate) mod envelope;
pub(crate) mod fields;
pub(crate) mod gauges;
pub(crate) mod highlights;
pub(crate) mod history;
mod misfit;
mod reactions;
mod sample;
mod section_forces;
pub(crate) mod stress;
pub(crate) mod summary;
mod wall_gauge;

use crate::analysis::Analysis;
use gauges::Gauges;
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
    }

    pub fn histories(&self) -> [&History; 3] {
        [&self.history, &self.energy, &self.reactions]
    }

    pub fn histories_mut(&mut self) -> [&mut History; 3] {
        [&mut self.history, &mut self.energy, &mut self.reactions]
    }
}
