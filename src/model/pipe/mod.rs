//! `[[pipes]]`: a circular wall found in the mesh, and the sections through it that gauges read.

mod wall;

use super::{measured, names};
use crate::element::Point;
use crate::error::Result;
use crate::input::{Key, Section};
use crate::mesh::{Location, Mesh, Side};
use crate::units::Dimension;
use wall::Wall;

/// The spacing of the envelope's stations, in degrees.
const ENVELOPE_SPACING: usize = 5;

/// What is read at each station.
pub(crate) const STATION_READINGS: [(&str, Dimension); 6] = [
    ("earth_pressure", Dimension::STRESS),
    ("shear", Dimension::STRESS),
    ("thrust", Dimension::LINE_FORCE),
    ("moment", Dimension::FORCE),
    ("outer_strain", Dimension::NONE),
    ("inner_strain", Dimension::NONE),
];

/// A straight cut through the wall, along a radius.
pub(crate) struct Station {
    /// As the user gave it, in degrees clockwise from the crown.
    pub angle: f64,
    /// The unit vector from the centre through the cut.
    pub outward: Point,
    /// The mesh is half of a symmetric model, and this station is read at its mirror image.
    pub mirrored: bool,
    /// Quadrature points through the wall: the cells at each, its weight, and its distance outside mid-wall.
    pub samples: Vec<(Vec<Location>, f64, f64)>,
    pub inner: Vec<Location>,
    pub middle: Vec<Location>,
    pub outer: Vec<Location>,
}

pub(crate) struct Pipe {
    pub name: String,
    pub centre: Point,
    pub cells: Vec<usize>,
    /// The sides of its outer face.
    pub outside: Vec<Side>,
    /// The angles asked for.
    pub gauges: Vec<Station>,
    /// Evenly spaced, wherever there is a wall.
    pub envelope: Vec<Station>,
}

impl Pipe {
    /// The vertical and the horizontal diameter, as their names and their two ends, where the wall has both.
    pub fn diameters(&self) -> impl Iterator<Item = (&'static str, [&Station; 2])> {
        let at = |angle: f64| self.envelope.iter().find(|station| station.angle == angle);
        let both = [("vertical_diameter_change", 0.0), ("horizontal_diameter_change", 90.0)];
        both.into_iter().filter_map(move |(name, angle)| Some((name, [at(angle)?, at(angle + 180.0)?])))
    }

    /// Its columns of the history, without its own name.
    pub fn readings(&self) -> Vec<(String, Dimension)> {
        let at_stations = self.gauges.iter().flat_map(|station| {
            STATION_READINGS.map(|(name, dimension)| (format!("{}.{name}", station.angle), dimension))
        });
        at_stations.chain(self.diameters().map(|(name, _)| (name.to_owned(), Dimension::LENGTH))).collect()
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
];

pub(super) fn read_all(root: &Section, mesh: &Mesh) -> Result<Vec<Pipe>> {
    let mut pipes: Vec<Pipe> = Vec::new();
    for section in root.sections("pipes")? {
        section.declare(KEYS)?;
        let name = section.require("name")?.unique_name(pipes.iter().map(|pipe| &pipe.name))?;
        let item = section.require("region")?;
        let region = names::region(item, mesh)?;
        let wall = Wall::find(mesh, &region.cells).ok_or_else(|| {
            let message = format!("region \"{}\" is not a circular ring, or an arc of one", region.name);
            item.error(message).note("give each pipe a region of its own; for a wall of another shape, use [[probes]]")
        })?;
        let mut gauges: Vec<Station> = Vec::new();
        for item in section.optional("angles", |item| item.list())?.unwrap_or_default() {
            let angle = item.number()?;
            if gauges.iter().any(|gauge| gauge.angle == angle) {
                return Err(item.error(format!("the angle {angle} is listed twice")).note("remove one"));
            }
            let missing = || {
                item.error(format!("the pipe has no wall at {angle} degrees"))
                    .note("angles run clockwise from the crown")
            };
            gauges.push(wall.station(angle).ok_or_else(missing)?);
        }
        let envelope = (0..360).step_by(ENVELOPE_SPACING).filter_map(|angle| wall.station(f64::from(angle))).collect();
        pipes.push(Pipe {
            name,
            centre: wall.centre,
            cells: region.cells.clone(),
            outside: wall.outside,
            gauges,
            envelope,
        });
    }
    Ok(pipes)
}
