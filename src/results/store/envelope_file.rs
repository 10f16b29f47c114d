//! `pipe-envelope.csv`: the extremes of every reading, all round each pipe.

use std::path::PathBuf;

use super::csv_file::CsvFile;
use crate::error::Result;
use crate::model::STATION_READINGS as READINGS;
use crate::results::readings::envelope::Envelope;

/// Writes nothing if there are no pipes, or no state has counted.
pub(crate) fn write_envelope(path: PathBuf, envelope: &Envelope) -> Result<()> {
    let pipes = envelope.pipes();
    if !pipes.iter().flat_map(|pipe| &pipe.1).any(|station| station.extremes[0][0].is_finite()) {
        return Ok(());
    }
    let names = pipes.iter().flat_map(|(pipe, _)| {
        READINGS.iter().flat_map(move |(reading, _)| ["min", "max"].map(|end| format!("{pipe}.{reading}.{end}")))
    });
    let mut angles: Vec<f64> = pipes.iter().flat_map(|pipe| &pipe.1).map(|station| station.angle).collect();
    angles.sort_by(f64::total_cmp);
    angles.dedup();
    let rows = angles.into_iter().map(|angle| {
        let at_angle = pipes.iter().map(move |pipe| pipe.1.iter().find(|station| station.angle == angle));
        let cells =
            at_angle.flat_map(|station| station.map_or([[f64::NAN; 2]; READINGS.len()], |station| station.extremes));
        [angle].into_iter().chain(cells.flatten())
    });
    CsvFile::write_all(path, ["angle".to_owned()].into_iter().chain(names), rows)
}
