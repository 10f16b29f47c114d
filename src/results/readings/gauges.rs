//! The probes and the pipes' gauges: their present values and their peaks.

use serde::Serialize;

use super::envelope::Envelope;
use super::pipe_gauge::{DiameterGauge, StationGauge};
use super::sample::Sampler;
use crate::analysis::Analysis;
use crate::archive::{mismatch, sections};
use crate::error::Result;
use crate::model::{Model, Quantity};
use crate::units::Dimension;

enum Gauge {
    Probe(Sampler, Vec<Quantity>),
    Station(StationGauge),
    Diameter(DiameterGauge),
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

pub(crate) struct Gauges {
    gauges: Vec<Gauge>,
    columns: Vec<String>,
    row: Vec<f64>,
    /// One for each column that a gauge fills. They follow the time.
    peaks: Vec<Peak>,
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
        for pipe in &model.pipes {
            gauges.extend(pipe.gauges.iter().map(|station| Gauge::Station(StationGauge::new(model, pipe, station))));
            gauges.extend(pipe.diameters().map(|(_, ends)| Gauge::Diameter(DiameterGauge::new(model, ends))));
        }
        let readings = model.readings();
        let mut columns: Vec<String> =
            ["time".to_owned()].into_iter().chain(readings.iter().map(|reading| reading.0.clone())).collect();
        // The time cannot tell the rows of a static stage apart.
        if !model.stages.iter().all(|stage| stage.is_dynamic()) {
            columns.extend(["stage".to_owned(), "load_factor".to_owned()]);
        }
        let peak = |(name, dimension)| Peak {
            name,
            dimension,
            min: f64::INFINITY,
            max: f64::NEG_INFINITY,
            time_of_min: 0.0,
            time_of_max: 0.0,
        };
        let peaks = readings.into_iter().map(peak).collect();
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
                Gauge::Station(gauge) => self.row.extend(gauge.read(analysis)),
                Gauge::Diameter(gauge) => self.row.push(gauge.read(analysis)),
            }
        }
        if self.row.len() < self.columns.len() {
            let load_factor = if analysis.stage().is_dynamic() { 1.0 } else { analysis.instant.progress };
            self.row.extend([analysis.instant.stage as f64, load_factor]);
        }
        // The way to a geostatic state is not a state that the model ever has.
        if analysis.is_settling() {
            return &self.row;
        }
        for (peak, &value) in self.peaks.iter_mut().zip(&self.row[1..]) {
            if value < peak.min {
                (peak.min, peak.time_of_min) = (value, time);
            }
            if value > peak.max {
                (peak.max, peak.time_of_max) = (value, time);
            }
        }
        self.envelope.update(analysis);
        &self.row
    }

    pub fn save(&self) -> sections::Gauges {
        let peaks =
            self.peaks.iter().map(|peak| (peak.name.clone(), [peak.min, peak.max, peak.time_of_min, peak.time_of_max]));
        sections::Gauges { peaks: peaks.collect(), envelopes: self.envelope.save() }
    }

    pub fn restore(&mut self, stored: &sections::Gauges) -> Result<()> {
        for peak in &mut self.peaks {
            [peak.min, peak.max, peak.time_of_min, peak.time_of_max] =
                *stored.peaks.get(&peak.name).ok_or_else(mismatch)?;
        }
        self.envelope.restore(&stored.envelopes)
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// None until a state has counted.
    pub(crate) fn peaks(&self) -> impl Iterator<Item = &Peak> {
        self.peaks.iter().filter(|peak| peak.min <= peak.max)
    }

    pub(crate) fn envelope(&self) -> &Envelope {
        &self.envelope
    }
}
