//! The extremes of every reading, all along each pipe and each wall.

use super::wall_gauge::StationGauge;
use crate::analysis::Analysis;
use crate::archive::sections::Extremes;
use crate::archive::{Numbers, mismatch};
use crate::error::Result;
use crate::model::{Axis, Model, Pipe, Reading, Station};
use crate::units::show_position;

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
    /// Whether its places are angles.
    pub is_round: bool,
    /// Whether its gauges are. Its extremes never are.
    pub is_filtered: bool,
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
        Track {
            name: name.to_owned(),
            readings,
            stations: stations.iter().map(tracked).collect(),
            is_round: false,
            is_filtered: false,
        }
    }

    /// The value of the greatest size anywhere along it. Of two that differ by round-off, it is the first.
    pub fn extreme(&self, reading: Reading) -> Option<(f64, &Tracked)> {
        let all = self.stations.iter().flat_map(|station| station.extremes(reading).map(|value| (value, station)));
        let known = all.filter(|(value, _)| value.is_finite() && self.readings.contains(&reading));
        known.reduce(|most, next| if next.0.abs() > (1.0 + 1e-7) * most.0.abs() { next } else { most })
    }

    pub fn show_place(&self, station: &Tracked) -> String {
        if self.is_round { format!("{}°", station.place) } else { show_position(station.axis.position) }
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
            let readings = [&Pipe::FIRST_READINGS[..], &pipe.later_readings].concat();
            Track {
                is_round: true,
                is_filtered: pipe.filter.is_some(),
                ..Track::new(model, &pipe.name, readings, &pipe.envelope)
            }
        });
        let walls = model.walls.iter().map(|wall| Track {
            is_filtered: wall.filter.is_some(),
            ..Track::new(model, &wall.name, wall.readings.clone(), &wall.envelope)
        });
        Envelope { pipes: pipes.collect(), walls: walls.collect() }
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Track> {
        self.pipes.iter().chain(&self.walls)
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
    for Track { name, readings, stations, .. } in tracks {
        let stored = stored.get(name).ok_or_else(mismatch)?;
        readings.retain(|reading| stored.contains_key(reading.name()));
        for &reading in &*readings {
            let pairs = stored[reading.name()].exactly(2 * stations.len())?.as_chunks().0;
            stations.iter_mut().zip(pairs).for_each(|(station, &pair)| station.extremes[reading as usize] = pair);
        }
    }
    Ok(())
}
