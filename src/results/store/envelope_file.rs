//! `pipe-envelope.csv` and `wall-envelope.csv`: the extremes of every reading, all along each pipe and each wall.
//!
//! Neither is written if it has no pipe or wall, or if no state has counted.

use std::path::PathBuf;

use super::csv_file::CsvFile;
use crate::error::Result;
use crate::model::{Pipe, Reading};
use crate::results::readings::envelope::{Track, Tracked};

/// A reading of one of some tracks, which has a column for its least value and one for its greatest.
type Pair = (usize, Reading);

fn pairs(tracks: &[Track]) -> Vec<Pair> {
    tracks
        .iter()
        .enumerate()
        .flat_map(|(index, track)| track.readings.iter().map(move |&reading| (index, reading)))
        .collect()
}

fn header(first: &[&str], tracks: &[Track], pairs: &[Pair]) -> Vec<String> {
    let of_pair =
        |&(track, reading): &Pair| ["min", "max"].map(|end| format!("{}.{}.{end}", tracks[track].name, reading.name()));
    first.iter().map(|name| (*name).to_owned()).chain(pairs.iter().flat_map(of_pair)).collect()
}

/// The cells of a track that has no station in this row are empty.
fn cells<'a>(pairs: &[Pair], station_of: impl Fn(usize) -> Option<&'a Tracked>) -> Vec<f64> {
    pairs
        .iter()
        .flat_map(|&(track, reading)| station_of(track).map_or([f64::NAN; 2], |station| station.extremes(reading)))
        .collect()
}

/// A row for each angle.
pub(crate) fn write_pipe_envelope(path: PathBuf, pipes: &[Track]) -> Result<()> {
    if !pipes.iter().any(Track::has_extremes) {
        return Ok(());
    }
    let mut pairs = pairs(pipes);
    pairs.sort_by_key(|(_, reading)| !Pipe::FIRST_READINGS.contains(reading));
    let mut angles: Vec<f64> = pipes.iter().flat_map(|pipe| &pipe.stations).map(|station| station.place).collect();
    angles.sort_by(f64::total_cmp);
    angles.dedup();
    let rows = angles.into_iter().map(|angle| {
        [angle]
            .into_iter()
            .chain(cells(&pairs, |pipe| pipes[pipe].stations.iter().find(|station| station.place == angle)))
    });
    CsvFile::write_all(path, header(&["angle"], pipes, &pairs), rows)
}

/// A row for each station of each wall in turn.
pub(crate) fn write_wall_envelope(path: PathBuf, walls: &[Track]) -> Result<()> {
    if !walls.iter().any(Track::has_extremes) {
        return Ok(());
    }
    let pairs = pairs(walls);
    let stations =
        walls.iter().enumerate().flat_map(|(index, wall)| wall.stations.iter().map(move |station| (index, station)));
    let rows = stations.map(|(index, station)| {
        let [x, y] = station.axis.position;
        [station.place, x, y].into_iter().chain(cells(&pairs, |wall| (wall == index).then_some(station)))
    });
    CsvFile::write_all(path, header(&["distance", "x", "y"], walls, &pairs), rows)
}
