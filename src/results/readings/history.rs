//! The columns of `history.csv`: their present values and their peaks.

use std::io::Write;

use serde::Serialize;

use super::envelope::Envelope;
use super::pipe_gauge::{DiameterGauge, StationGauge};
use super::sample::Sampler;
use crate::analysis::Analysis;
use crate::archive::Archive;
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

pub(crate) struct History {
    gauges: Vec<Gauge>,
    columns: Vec<String>,
    row: Vec<f64>,
    /// One for each column that a gauge fills. They follow the time.
    peaks: Vec<Peak>,
    envelope: Envelope,
}

/// A time without the last digit's noise, so that three steps of 0.06 ms are 0.00018 s.
pub(crate) fn tidy_time(time: f64) -> f64 {
    let mut text = std::io::Cursor::new([0; 32]);
    let written = write!(text, "{time:.14e}")
        .ok()
        .and_then(|()| std::str::from_utf8(&text.get_ref()[..text.position() as usize]).ok());
    written.and_then(|text| text.parse().ok()).unwrap_or(time)
}

impl History {
    pub fn new(model: &Model) -> History {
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
        History { gauges, row: Vec::with_capacity(columns.len()), columns, peaks, envelope: Envelope::new(model) }
    }

    /// Reads every gauge.
    pub fn update(&mut self, analysis: &Analysis) {
        let time = tidy_time(analysis.time());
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
            return;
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
    }

    pub(crate) fn exchange(&mut self, archive: &mut Archive) {
        self.row.resize(self.columns.len(), 0.0);
        archive.numbers(&mut self.row);
        self.peaks.iter_mut().for_each(|peak| {
            archive.scalars([&mut peak.min, &mut peak.max, &mut peak.time_of_min, &mut peak.time_of_max])
        });
        self.envelope.exchange(archive);
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    pub fn row(&self) -> &[f64] {
        &self.row
    }

    pub fn time(&self) -> f64 {
        self.row[0]
    }

    /// None until a state has counted.
    pub(crate) fn peaks(&self) -> impl Iterator<Item = &Peak> {
        self.peaks.iter().filter(|peak| peak.min <= peak.max)
    }

    pub(crate) fn envelope(&self) -> &Envelope {
        &self.envelope
    }
}
