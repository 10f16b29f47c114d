//! The extremes of every reading, all round each pipe.

use std::collections::BTreeMap;

use super::pipe_gauge::StationGauge;
use crate::analysis::Analysis;
use crate::archive::{Numbers, mismatch};
use crate::error::Result;
use crate::model::{Model, STATION_READINGS as READINGS};

pub(crate) struct Tracked {
    pub angle: f64,
    gauge: StationGauge,
    /// The least and the greatest of each reading.
    pub extremes: [[f64; 2]; READINGS.len()],
}

type StoredExtremes = BTreeMap<String, BTreeMap<String, Numbers>>;

/// For each pipe, its name and its stations.
pub(crate) struct Envelope(Vec<(String, Vec<Tracked>)>);

impl Envelope {
    pub(crate) fn new(model: &Model) -> Envelope {
        let pipes = model.pipes.iter().map(|pipe| {
            let stations = pipe.envelope.iter().map(|station| Tracked {
                angle: station.angle,
                gauge: StationGauge::new(model, pipe, station),
                extremes: [[f64::INFINITY, f64::NEG_INFINITY]; READINGS.len()],
            });
            (pipe.name.clone(), stations.collect())
        });
        Envelope(pipes.collect())
    }

    pub(crate) fn update(&mut self, analysis: &Analysis) {
        for station in self.0.iter_mut().flat_map(|pipe| &mut pipe.1) {
            for ([low, high], value) in station.extremes.iter_mut().zip(station.gauge.read(analysis)) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
    }

    pub(super) fn save(&self) -> StoredExtremes {
        let of_pipe = |stations: &[Tracked]| {
            let extremes = |reading: usize| stations.iter().flat_map(|station| station.extremes[reading]).collect();
            (0..).zip(READINGS).map(|(reading, (name, _))| (name.to_owned(), Numbers(extremes(reading)))).collect()
        };
        self.0.iter().map(|(pipe, stations)| (pipe.clone(), of_pipe(stations))).collect()
    }

    pub(super) fn restore(&mut self, stored: &StoredExtremes) -> Result<()> {
        for (pipe, stations) in &mut self.0 {
            for (reading, (name, _)) in READINGS.into_iter().enumerate() {
                let numbers = stored.get(pipe).and_then(|readings| readings.get(name)).ok_or_else(mismatch)?;
                let pairs = numbers.exactly(2 * stations.len())?.as_chunks().0;
                stations.iter_mut().zip(pairs).for_each(|(station, &pair)| station.extremes[reading] = pair);
            }
        }
        Ok(())
    }

    pub fn pipes(&self) -> &[(String, Vec<Tracked>)] {
        &self.0
    }
}
