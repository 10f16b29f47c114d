//! `[[pipes]]`: a circular wall found in the mesh, and the sections through it that gauges read.

mod ring;

use super::station::Cutter;
use super::{Filter, Model, Reading, Station, filter, measured, names};
use crate::error::Result;
use crate::input::{Key, Section};
use crate::units::Dimension;
use ring::Ring;

/// The spacing of the envelope's stations, in degrees.
const ENVELOPE_SPACING: usize = 5;

/// Each station comes with its angle, in degrees clockwise from the crown.
pub(crate) struct Pipe {
    pub name: String,
    pub cells: Vec<usize>,
    /// At the angles asked for.
    pub gauges: Vec<(f64, Station)>,
    /// Evenly spaced, wherever there is a wall.
    pub envelope: Vec<(f64, Station)>,
    /// What is read at each station, beside the first readings.
    pub later_readings: Vec<Reading>,
    pub filter: Option<Filter>,
}

impl Pipe {
    /// Those that pipes have always had.
    pub const FIRST_READINGS: [Reading; 6] = [
        Reading::EarthPressure,
        Reading::Shear,
        Reading::Thrust,
        Reading::Moment,
        Reading::OuterStrain,
        Reading::InnerStrain,
    ];

    /// The vertical and the horizontal diameter, as their names and their two ends, where the wall has both.
    pub fn diameters(&self) -> impl Iterator<Item = (&'static str, [&Station; 2])> {
        let at = |angle: f64| self.envelope.iter().find(|station| station.0 == angle).map(|station| &station.1);
        let both = [("vertical_diameter_change", 0.0), ("horizontal_diameter_change", 90.0)];
        both.into_iter().filter_map(move |(name, angle)| Some((name, [at(angle)?, at(angle + 180.0)?])))
    }

    fn columns_of(&self, readings: &[Reading]) -> impl Iterator<Item = (String, Dimension)> {
        self.gauges.iter().flat_map(move |(angle, _)| readings.iter().map(move |reading| reading.column(angle)))
    }

    /// Its columns of the history, without its own name.
    pub(super) fn first_columns(&self) -> Vec<(String, Dimension)> {
        let diameters = self.diameters().map(|(name, _)| (name.to_owned(), Dimension::LENGTH));
        self.columns_of(&Pipe::FIRST_READINGS).chain(diameters).collect()
    }

    pub(super) fn later_columns(&self) -> Vec<(String, Dimension)> {
        self.columns_of(&self.later_readings).collect()
    }
}

pub(super) const KEYS: &[Key] = &[
    Key::text("name", "Starts the names of its columns").required(),
    Key::name("region", "A circular wall").required(),
    Key::quantity("angles", Dimension::ANGLE, "Its gauges, clockwise from the crown")
        .at_least(-360.0)
        .at_most(360.0)
        .one_or_more(),
    measured::KEY,
    filter::KEY,
];

pub(super) fn read_all(root: &Section, model: &Model) -> Result<Vec<Pipe>> {
    let mut pipes: Vec<Pipe> = Vec::new();
    for section in root.sections("pipes")? {
        section.declare(KEYS)?;
        let name = section.require("name")?.unique_name(pipes.iter().map(|pipe| &pipe.name))?;
        let item = section.require("region")?;
        let region = names::region(item, &model.mesh)?;
        let cutter = Cutter::new(model, &region.cells);
        let ring = Ring::find(&cutter).ok_or_else(|| {
            let message = format!("region \"{}\" is not a circular ring, or an arc of one", region.name);
            item.error(message).note("give each pipe a region of its own; for a wall of another shape, use [[walls]]")
        })?;
        let mut gauges: Vec<(f64, Station)> = Vec::new();
        for item in section.optional("angles", |item| item.list())?.unwrap_or_default() {
            let angle = item.number()?;
            if gauges.iter().any(|gauge| gauge.0 == angle) {
                return Err(item.error(format!("the angle {angle} is listed twice")).note("remove one"));
            }
            let missing = || {
                item.error(format!("the pipe has no wall at {angle} degrees"))
                    .note("angles run clockwise from the crown")
            };
            gauges.push((angle, ring.station(angle).ok_or_else(missing)?));
        }
        let angles = (0..360).step_by(ENVELOPE_SPACING).map(f64::from);
        let envelope = angles.filter_map(|angle| Some((angle, ring.station(angle)?))).collect();
        let mut later_readings = vec![Reading::ShearForce, Reading::OuterStress, Reading::InnerStress];
        later_readings.extend(model.has_strength(&region.cells).then_some(Reading::Utilisation));
        pipes.push(Pipe {
            name,
            cells: region.cells.clone(),
            gauges,
            envelope,
            later_readings,
            filter: Filter::read(&section, model)?,
        });
    }
    Ok(pipes)
}
