//! `[[pipes]]`: a circular wall found in the mesh, and the sections through it that gauges read.

use super::names;
use crate::element::{EDGE_RULE, Edge, Point, distance, dot};
use crate::error::Result;
use crate::input::Section;
use crate::mesh::{Location, Mesh, Side};
use crate::units::Dimension;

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

pub(super) fn read_all(root: &Section, mesh: &Mesh) -> Result<Vec<Pipe>> {
    let mut pipes: Vec<Pipe> = Vec::new();
    for section in root.sections("pipes")? {
        section.allow(&["name", "region", "angles", "measured"])?;
        let name = section.require("name")?.unique_name(pipes.iter().map(|pipe| &pipe.name))?;
        let item = section.require("region")?;
        let region = names::region(item, mesh)?;
        let wall = Wall::find(mesh, &region.cells).ok_or_else(|| {
            let message = format!("region \"{}\" is not a circular ring, or an arc of one", region.name);
            item.error(message).note("give each pipe a region of its own; for a wall of another shape, use [[probes]]")
        })?;
        let mut gauges: Vec<Station> = Vec::new();
        for item in section.optional("angles", |item| item.list())?.unwrap_or_default() {
            let angle = item.within(Dimension::ANGLE, -360.0..=360.0)?;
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

struct Wall<'a> {
    mesh: &'a Mesh,
    cells: &'a [usize],
    centre: Point,
    outside: Vec<Side>,
    /// The whole mesh lies to one side of the centre.
    is_half: bool,
}

impl<'a> Wall<'a> {
    fn find(mesh: &'a Mesh, cells: &'a [usize]) -> Option<Wall<'a>> {
        let sides: Vec<Side> = cells.iter().flat_map(|&cell| (0..4).map(move |side| Side { cell, side })).collect();
        let mut middles: Vec<usize> = sides.iter().map(|&side| mesh.side_nodes(side)[2]).collect();
        middles.sort_unstable();
        let is_shared = |node: usize| middles.get(middles.partition_point(|&known| known < node) + 1) == Some(&node);
        let border: Vec<Side> = sides.into_iter().filter(|&side| !is_shared(mesh.side_nodes(side)[2])).collect();

        // The ends of an arc run along a radius, and must not pull the centre, so the worst fits are dropped in turn.
        let mut arcs = border.clone();
        let centre = loop {
            let centre = bisectors_meet(arcs.iter().map(|&side| mesh.edge(side)))?;
            let skew = |side: &Side| {
                let [start, end, _] = mesh.edge(*side).0;
                (distance(start, centre) - distance(end, centre)).abs() / distance(start, end)
            };
            let worst = arcs.iter().map(skew).fold(0.0, f64::max);
            if worst < 0.02 {
                break centre;
            }
            arcs.retain(|side| skew(side) < 0.9 * worst);
        };
        let radius = |side: &Side| distance(mesh.edge(*side).0[0], centre);
        let length = |sides: &[Side]| {
            sides.iter().map(|&side| mesh.edge(side).tributary_lengths().iter().sum::<f64>()).sum::<f64>()
        };
        let (outside, bore): (Vec<Side>, Vec<Side>) = arcs.iter().partition(|&&side| {
            let edge = mesh.edge(side);
            dot(edge.inward(0.0), [edge.0[2][0] - centre[0], edge.0[2][1] - centre[1]]) < 0.0
        });
        let is_round = |face: &[Side]| {
            face.len() > 1 && face.iter().all(|side| (radius(side) / radius(&face[0]) - 1.0).abs() < 0.01)
        };
        let [low, high] = mesh.bounds();
        let is_half = [low, high].iter().any(|corner| (corner[0] - centre[0]).abs() < 1e-6 * mesh.size());
        (is_round(&outside) && is_round(&bore) && length(&arcs) > 0.4 * length(&border)).then_some(Wall {
            mesh,
            cells,
            centre,
            outside,
            is_half,
        })
    }

    fn station(&self, angle: f64) -> Option<Station> {
        self.cut(angle, false).or_else(|| self.cut(angle, true).filter(|_| self.is_half))
    }

    fn cut(&self, angle: f64, mirrored: bool) -> Option<Station> {
        let (sin, cos) = angle.to_radians().sin_cos();
        let outward = [if mirrored { -sin } else { sin }, cos];
        let sides = self.cells.iter().flat_map(|&cell| (0..4).map(move |side| Side { cell, side }));
        let mut radii: Vec<f64> = sides
            .flat_map(|side| self.mesh.edge(side).crossings(self.centre, outward).map(|crossing| crossing.1))
            .collect();
        radii.sort_by(f64::total_cmp);
        let (&inner, &outer) = (radii.first()?, radii.last()?);
        radii.dedup_by(|next, last| *next - *last < 1e-6 * (outer - inner));
        let at = |radius: f64| {
            let point = [0, 1].map(|axis| self.centre[axis] + radius * outward[axis]);
            Some(self.mesh.locate(point, self.cells.iter().copied())).filter(|found| !found.is_empty())
        };
        let middle = 0.5 * (inner + outer);
        let mut samples = Vec::new();
        for (layer, (xi, weight)) in radii.windows(2).flat_map(|layer| EDGE_RULE.map(|point| (layer, point))) {
            let half = 0.5 * (layer[1] - layer[0]);
            let radius = layer[0] + half * (1.0 + xi);
            samples.push((at(radius)?, half * weight, radius - middle));
        }
        (outer > inner).then_some(())?;
        Some(Station { angle, outward, mirrored, samples, inner: at(inner)?, middle: at(middle)?, outer: at(outer)? })
    }
}

/// The point nearest to the perpendicular bisectors of some sides' chords, by least squares.
fn bisectors_meet(edges: impl Iterator<Item = Edge>) -> Option<Point> {
    let (mut xx, mut xy, mut yy, mut right) = (0.0, 0.0, 0.0, [0.0; 2]);
    for Edge([start, end, _]) in edges {
        let chord = [end[0] - start[0], end[1] - start[1]];
        let level = 0.5 * (dot(chord, start) + dot(chord, end));
        (xx, xy, yy) = (xx + chord[0] * chord[0], xy + chord[0] * chord[1], yy + chord[1] * chord[1]);
        right = [right[0] + chord[0] * level, right[1] + chord[1] * level];
    }
    let determinant = xx * yy - xy * xy;
    (determinant > 1e-6 * (xx + yy).powi(2))
        .then(|| [(yy * right[0] - xy * right[1]) / determinant, (xx * right[1] - xy * right[0]) / determinant])
}
