//! `pipe-envelope.csv`: the extremes of every reading, all round each pipe.

use std::path::PathBuf;

use super::pipe_gauge::StationGauge;
use crate::analysis::Analysis;
use crate::archive::Archive;
use crate::error::Result;
use crate::model::{Model, STATION_READINGS as READINGS};
use crate::results::report::chart::{Chart, Scale, Stroke};
use crate::results::store::csv_file::CsvFile;
use crate::units::Dimension;

struct Tracked {
    angle: f64,
    gauge: StationGauge,
    /// The least and the greatest of each reading.
    extremes: [[f64; 2]; READINGS.len()],
}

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

    pub(crate) fn exchange(&mut self, archive: &mut Archive) {
        self.0
            .iter_mut()
            .flat_map(|pipe| &mut pipe.1)
            .for_each(|station| archive.numbers(station.extremes.as_flattened_mut()));
    }

    /// The extremes of the tractions and the forces, against the angle.
    pub(crate) fn charts(&self) -> impl Iterator<Item = Chart> {
        self.0.iter().flat_map(|(pipe, stations)| {
            READINGS.into_iter().take(4).enumerate().map(move |(reading, (name, dimension))| {
                let (label, axis) =
                    (name.replace('_', " "), ("clockwise from the crown", Scale::Unit(Dimension::ANGLE)));
                let mut chart =
                    Chart::new(format!("{pipe}: extremes of {label}"), axis, (&label, Scale::Unit(dimension)));
                for (end, name) in ["least", "greatest"].into_iter().enumerate() {
                    chart.add(
                        name,
                        end,
                        Stroke::Line,
                        stations.iter().map(|station| [station.angle, station.extremes[reading][end]]),
                    );
                }
                chart
            })
        })
    }

    /// Writes nothing if there are no pipes, or no state has counted.
    pub(crate) fn write(&self, path: PathBuf) -> Result<()> {
        if !self.0.iter().flat_map(|pipe| &pipe.1).any(|station| station.extremes[0][0].is_finite()) {
            return Ok(());
        }
        let names = self.0.iter().flat_map(|(pipe, _)| {
            READINGS.iter().flat_map(move |(reading, _)| ["min", "max"].map(|end| format!("{pipe}.{reading}.{end}")))
        });
        let mut file = CsvFile::create(path, ["angle".to_owned()].into_iter().chain(names))?;
        let mut angles: Vec<f64> = self.0.iter().flat_map(|pipe| &pipe.1).map(|station| station.angle).collect();
        angles.sort_by(f64::total_cmp);
        angles.dedup();
        for angle in angles {
            let at_angle = self.0.iter().map(|pipe| pipe.1.iter().find(|station| station.angle == angle));
            let cells = at_angle
                .flat_map(|station| station.map_or([[f64::NAN; 2]; READINGS.len()], |station| station.extremes))
                .flatten();
            file.write_row([angle].into_iter().chain(cells))?;
        }
        file.flush()
    }
}
