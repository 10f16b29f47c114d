//! The extremes of every reading, all along each pipe and each wall.

use super::wall_gauge::StationGauge;
use crate::analysis::Analysis;
use crate::archive::sections::Extremes;
use crate::archive::{Numbers, mismatch};
use crate::error::Result;
use crate::model::{Axis, Model, Pipe, Reading, Station};

pub(crate) struct Tracked {
    /// A pipe's angle, or the distance along a wall.
    pub place: f64,
    pub axis: Axis,
    pub thickness: f64,
    gauge: StationGauge,
    extremes: [[f64; 2]; Reading::COUNT],
}

impl Tracked {
    /// The least and the greatest value.
    pub fn extremes(&self, reading: Reading) -> [f64; 2] {
        self.extremes[reading as usize]
    }
}

/// The stations of one pipe or one wall.
pub(crate) struct Track {
    pub name: String,
    pub readings: Vec<Reading>,
    pub stations: Vec<Tracked>,
}

impl Track {
    fn new(model: &Model, name: &str, readings: Vec<Reading>, stations: &[(f64, Station)]) -> Track {
        let tracked = |(place, station): &(f64, Station)| Tracked {
            place: *place,
            axis: station.axis,
            thickness: station.thickness,
            gauge: StationGauge::new(model, station),
            extremes: [[f64::INFINITY, f64::NEG_INFINITY]; Reading::COUNT],
        };
        Track { name: name.to_owned(), readings, stations: stations.iter().map(tracked).collect() }
    }

    /// Whether any state has counted.
    pub fn has_extremes(&self) -> bool {
        self.stations.iter().any(|station| station.extremes[0][0].is_finite())
    }
}

pub(crate) struct Envelope {
    pub pipes: Vec<Track>,
    pub walls: Vec<Track>,
}

impl Envelope {
    pub(crate) fn new(model: &Model) -> Envelope {
        let pipes = model.pipes.iter().map(|pipe| {
            Track::new(model, &pipe.name, [&Pipe::FIRST_READINGS[..], &pipe.later_readings].concat(), &pipe.envelope)
        });
        let walls = model.walls.iter().map(|wall| Track::new(model, &wall.name, wall.readings.clone(), &wall.envelope));
        Envelope { pipes: pipes.collect(), walls: walls.collect() }
    }

    pub(crate) fn update(&mut self, analysis: &Analysis) {
        for station in self.pipes.iter_mut().chain(&mut self.walls).flat_map(|track| &mut track.stations) {
            for ([low, high], value) in station.extremes.iter_mut().zip(station.gauge.read(analysis)) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
    }
}

pub(super) fn save(tracks: &[Track]) -> Extremes {
    let of_track = |track: &Track| {
        let extremes = |reading: Reading| track.stations.iter().flat_map(|station| station.extremes(reading)).collect();
        track.readings.iter().map(|&reading| (reading.name().to_owned(), Numbers(extremes(reading)))).collect()
    };
    tracks.iter().map(|track| (track.name.clone(), of_track(track))).collect()
}

/// A reading that the checkpoint does not have is dropped, since its extremes so far are not known.
pub(super) fn restore(tracks: &mut [Track], stored: &Extremes) -> Result<()> {
    for Track { name, readings, stations } in tracks {
        let stored = stored.get(name).ok_or_else(mismatch)?;
        readings.retain(|reading| stored.contains_key(reading.name()));
        for &reading in &*readings {
            let pairs = stored[reading.name()].exactly(2 * stations.len())?.as_chunks().0;
            stations.iter_mut().zip(pairs).for_each(|(station, &pair)| station.extremes[reading as usize] = pair);
        }
    }
    Ok(())
}
