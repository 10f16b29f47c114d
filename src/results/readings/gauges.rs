//! The probes, and the gauges on pipes and walls: their present values and their peaks.

use serde::Serialize;

use super::envelope::{self, Envelope};
use super::sample::Sampler;
use super::wall_gauge::{DiameterGauge, StationGauge};
use crate::analysis::Analysis;
use crate::archive::{mismatch, sections};
use crate::error::Result;
use crate::model::{Model, Pipe, Quantity, Reading, Station};
use crate::units::Dimension;

enum Gauge {
    Probe(Sampler, Vec<Quantity>),
    Station(StationGauge, Vec<Reading>),
    Diameter(DiameterGauge),
    /// The stage and the share of its loads. The time cannot tell the rows of a static stage apart.
    Progress,
}

/// The extremes of one column, and when each was first reached.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Peak {
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub dimension: Dimension,
    pub min: f64,
    pub max: f64,
    pub time_of_min: f64,
    pub time_of_max: f64,
}

impl Peak {
    pub fn new(name: String, dimension: Dimension) -> Peak {
        Peak { name, dimension, min: f64::INFINITY, max: f64::NEG_INFINITY, time_of_min: 0.0, time_of_max: 0.0 }
    }

    /// The value of the greatest size, and its time.
    pub fn extreme(&self) -> (f64, f64) {
        if -self.min > self.max { (self.min, self.time_of_min) } else { (self.max, self.time_of_max) }
    }

    pub fn include(&mut self, value: f64, time: f64) {
        if value < self.min {
            (self.min, self.time_of_min) = (value, time);
        }
        if value > self.max {
            (self.max, self.time_of_max) = (value, time);
        }
    }
}

pub(crate) struct Gauges {
    gauges: Vec<Gauge>,
    columns: Vec<String>,
    row: Vec<f64>,
    /// One for each reading, with its column.
    peaks: Vec<(usize, Peak)>,
    envelope: Envelope,
}

impl Gauges {
    pub fn new(model: &Model) -> Gauges {
        let mut gauges = Vec::new();
        for probe in &model.probes {
            gauges.push(Gauge::Probe(
                Sampler::new(model, &probe.locations),
                probe.record.iter().map(|entry| entry.1).collect(),
            ));
        }
        let at = |station: &Station, readings: &[Reading]| {
            Gauge::Station(StationGauge::new(model, station), readings.to_vec())
        };
        for pipe in &model.pipes {
            gauges.extend(pipe.gauges.iter().map(|(_, station)| at(station, &Pipe::FIRST_READINGS)));
            gauges.extend(pipe.diameters().map(|(_, ends)| Gauge::Diameter(DiameterGauge::new(model, ends))));
        }
        for wall in &model.walls {
            gauges.extend(wall.sections.iter().map(|(_, station)| at(station, &wall.readings)));
        }
        let readings = model.readings();
        let mut columns: Vec<String> =
            ["time".to_owned()].into_iter().chain(readings.iter().map(|reading| reading.0.clone())).collect();
        let mut places: Vec<usize> = (1..columns.len()).collect();
        if !model.stages.iter().all(|stage| stage.is_dynamic()) {
            let first_later = columns.len() - model.later_readings().len();
            columns.splice(first_later..first_later, ["stage".to_owned(), "load_factor".to_owned()]);
            places[first_later - 1..].iter_mut().for_each(|place| *place += 2);
            gauges.push(Gauge::Progress);
        }
        for pipe in &model.pipes {
            gauges.extend(pipe.gauges.iter().map(|(_, station)| at(station, &pipe.later_readings)));
        }
        let peak = |(name, dimension)| Peak::new(name, dimension);
        let peaks = places.into_iter().zip(readings.into_iter().map(peak)).collect();
        Gauges { gauges, row: Vec::with_capacity(columns.len()), columns, peaks, envelope: Envelope::new(model) }
    }

    /// Reads every gauge, and gives a row of the history.
    pub fn read(&mut self, analysis: &Analysis, time: f64) -> &[f64] {
        self.row.clear();
        self.row.push(time);
        for gauge in &self.gauges {
            match gauge {
                Gauge::Probe(sampler, quantities) => {
                    self.row.extend(quantities.iter().map(|&quantity| sampler.read(analysis, quantity)))
                }
                Gauge::Station(gauge, readings) => {
                    let values = gauge.read(analysis);
                    self.row.extend(readings.iter().map(|&reading| values[reading as usize]));
                }
                Gauge::Diameter(gauge) => self.row.push(gauge.read(analysis)),
                Gauge::Progress => {
                    let load_factor = if analysis.stage().is_dynamic() { 1.0 } else { analysis.instant.progress };
                    self.row.extend([analysis.instant.stage as f64, load_factor]);
                }
            }
        }
        self.row.truncate(self.columns.len());
        // The way to a geostatic state is not a state that the model ever has.
        if analysis.is_settling() {
            return &self.row;
        }
        for (column, peak) in &mut self.peaks {
            peak.include(self.row[*column], time);
        }
        self.envelope.update(analysis);
        &self.row
    }

    pub fn save(&self) -> sections::Gauges {
        let peaks = self
            .peaks
            .iter()
            .map(|(_, peak)| (peak.name.clone(), [peak.min, peak.max, peak.time_of_min, peak.time_of_max]));
        let [envelopes, wall_envelopes] =
            [&self.envelope.pipes, &self.envelope.walls].map(|tracks| envelope::save(tracks));
        sections::Gauges { peaks: peaks.collect(), envelopes, wall_envelopes }
    }

    /// A run that began without the last columns goes on without them.
    pub fn restore(&mut self, stored: &sections::Gauges) -> Result<()> {
        while let Some((column, _)) = self.peaks.pop_if(|(_, peak)| !stored.peaks.contains_key(&peak.name)) {
            self.columns.truncate(column);
        }
        for (_, peak) in &mut self.peaks {
            [peak.min, peak.max, peak.time_of_min, peak.time_of_max] =
                *stored.peaks.get(&peak.name).ok_or_else(mismatch)?;
        }
        envelope::restore(&mut self.envelope.pipes, &stored.envelopes)?;
        envelope::restore(&mut self.envelope.walls, &stored.wall_envelopes)
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// None until a state has counted.
    pub(crate) fn peaks(&self) -> impl Iterator<Item = &Peak> {
        self.peaks.iter().map(|(_, peak)| peak).filter(|peak| peak.min <= peak.max)
    }

    pub(crate) fn envelope(&self) -> &Envelope {
        &self.envelope
    }
}
