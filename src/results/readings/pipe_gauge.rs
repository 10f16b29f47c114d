//! What gauges on a pipe would read.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use super::sample::Sampler;
use super::section_forces::by_virtual_work;
use crate::analysis::Analysis;
use crate::assembly::{NodalMass, weighed_masses};
use crate::element::{Point, dot};
use crate::mesh::Location;
use crate::model::{Model, Pipe, Quantity, Station};

fn outward(pipe: &Pipe, position: Point) -> Point {
    let [x, y] = [position[0] - pipe.centre[0], position[1] - pipe.centre[1]];
    [x / x.hypot(y), y / x.hypot(y)]
}

/// The tangent that points clockwise.
fn clockwise([x, y]: Point) -> Point {
    [y, -x]
}

/// One integration point's share of some readings.
struct PointTerm {
    cell: usize,
    point: usize,
    /// The weights of its xx, yy and xy: of the stress in the thrust and in the moment, and of the strain in the outer
    /// and the inner strain.
    weights: [[f64; 3]; 4],
}

/// One element's share of the force on a node of the outer face.
struct ForceTerm {
    cell: usize,
    place: usize,
    weighed_mass: f64,
    outward: Point,
    /// Its weights in the pressure and in the shear.
    weights: [f64; 2],
}

pub(crate) struct StationGauge {
    points: Vec<PointTerm>,
    forces: Vec<ForceTerm>,
}

impl StationGauge {
    pub fn new(model: &Model, pipe: &Pipe, station: &Station) -> StationGauge {
        let mut weights: BTreeMap<(usize, usize), [f64; 4]> = BTreeMap::new();
        let mut add = |locations: &[Location], shares: [f64; 4]| {
            for location in locations {
                let rule = model.rule(location.cell);
                for (point, weight) in rule.extrapolation(location.natural)[..rule.count()].iter().enumerate() {
                    let sums = weights.entry((location.cell, point)).or_default();
                    sums.iter_mut()
                        .zip(shares)
                        .for_each(|(sum, share)| *sum += share * weight / locations.len() as f64);
                }
            }
        };
        // Thrust is positive in compression, and the moment with the bore in tension.
        let section_forces = by_virtual_work(model, pipe, station);
        for (locations, length, offset) in station.samples.iter().filter(|_| section_forces.is_none()) {
            add(locations, [-length, -length * offset, 0.0, 0.0]);
        }
        add(&station.outer, [0.0, 0.0, 1.0, 0.0]);
        add(&station.inner, [0.0, 0.0, 0.0, 1.0]);
        // The hoop component is taken at the point itself, before it is interpolated, because the wall turns within
        // an element.
        let hoop = weights.into_iter().map(|((cell, point), [thrust, moment, outer, inner])| {
            let natural = model.rule(cell).points[point].natural;
            let [x, y] = clockwise(outward(pipe, model.mesh.element(cell).position(natural)));
            let of_stress = |weight: f64| [x * x, y * y, 2.0 * x * y].map(|part| weight * part);
            let of_strain = |weight: f64| [x * x, y * y, x * y].map(|part| weight * part);
            PointTerm {
                cell,
                point,
                weights: [of_stress(thrust), of_stress(moment), of_strain(outer), of_strain(inner)],
            }
        });
        let virtual_work = section_forces.into_iter().flatten().map(|((cell, point), [thrust, moment])| PointTerm {
            cell,
            point,
            weights: [thrust, moment, [0.0; 3], [0.0; 3]],
        });
        StationGauge { points: hoop.chain(virtual_work).collect(), forces: force_terms(model, pipe, station) }
    }

    /// In the order of [`STATION_READINGS`](crate::model::STATION_READINGS).
    pub fn read(&self, analysis: &Analysis) -> [f64; 6] {
        let (solid, body_force) = (&analysis.system.solid, analysis.loading.body_force(analysis.instant));
        let mut readings = [0.0; 6];
        for term in &self.forces {
            let mass = NodalMass { weighed: term.weighed_mass, inertial: solid.cell_mass(term.cell, term.place) };
            let (force, weight) = (solid.cell_force(term.cell, term.place), body_force.on(mass));
            let from_outside = [force[0] - weight[0], force[1] - weight[1]];
            readings[0] -= term.weights[0] * dot(from_outside, term.outward);
            readings[1] += term.weights[1] * dot(from_outside, clockwise(term.outward));
        }
        for PointTerm { cell, point, weights } in &self.points {
            let (fields, lane) = solid.fields_of(*cell);
            let ([xx, yy, _, xy], strain) = (fields.total_stress(*point, lane), fields.strain(*point, lane));
            let sources = [[xx, yy, xy], [xx, yy, xy], strain, strain];
            for ((reading, weights), values) in readings[2..].iter_mut().zip(weights).zip(sources) {
                *reading += weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2];
            }
        }
        readings
    }
}

/// The traction on the outer face comes from the forces that its nodes pass to the wall, so it is the same whether
/// the soil is bonded or slips. The forces alternate between corners and mid-sides, so each corner takes its own and
/// half of its neighbours', and the traction is linear between corners.
fn force_terms(model: &Model, pipe: &Pipe, station: &Station) -> Vec<ForceTerm> {
    let mesh = &model.mesh;
    let angle_of = |node: usize| {
        let direction = outward(pipe, mesh.nodes[node]);
        let turn = direction[0].atan2(direction[1]) - station.outward[0].atan2(station.outward[1]);
        (turn + PI).rem_euclid(TAU) - PI
    };
    let sides: Vec<([usize; 3], f64)> = pipe
        .outside
        .iter()
        .map(|&side| (mesh.side_nodes(side), mesh.edge(side).tributary_lengths().iter().sum()))
        .collect();
    let away = |side: &&([usize; 3], f64)| angle_of(side.0[0]).abs() + angle_of(side.0[1]).abs();
    let Some(&([start, end, _], _)) = sides.iter().min_by(|a, b| away(a).total_cmp(&away(b))) else {
        return Vec::new();
    };
    let toward_end = (angle_of(start) / (angle_of(start) - angle_of(end))).clamp(0.0, 1.0);

    let mut nodes: Vec<(usize, [f64; 2])> = Vec::new();
    for (corner, share) in [(start, 1.0 - toward_end), (end, toward_end)] {
        let beside: Vec<_> = sides.iter().filter(|side| side.0[..2].contains(&corner)).collect();
        let length: f64 = beside.iter().map(|side| side.1).sum();
        // At the end of an arc the corner also carries a reaction. On a line of symmetry, that is only shear.
        let on_axis = outward(pipe, mesh.nodes[corner])[0].abs() < 1e-6;
        let (own, halves) = match beside.len() {
            1 if on_axis => ([2.0, 0.0], [1.0, 0.0]),
            1 => ([0.0, 0.0], [1.5, 1.5]),
            _ => ([2.0, 2.0], [1.0, 1.0]),
        };
        let scaled = |[normal, shear]: [f64; 2]| {
            [normal, if station.mirrored { -shear } else { shear }].map(|weight| share * weight / length)
        };
        nodes.push((corner, scaled(own)));
        nodes.extend(beside.iter().map(|side| (side.0[2], scaled(halves))));
    }
    let places = pipe.cells.iter().flat_map(|&cell| (0..mesh.cells[cell].len()).map(move |place| (cell, place)));
    let terms = places.flat_map(|(cell, place)| {
        let here = nodes.iter().filter(move |node| node.0 == mesh.cells[cell][place]);
        here.map(move |&(node, weights)| ForceTerm {
            cell,
            place,
            weighed_mass: weighed_masses(model, cell)[place],
            outward: outward(pipe, mesh.nodes[node]),
            weights,
        })
    });
    terms.collect()
}

/// The growth of a diameter, at mid-wall.
pub(crate) struct DiameterGauge([(Sampler, Point); 2]);

impl DiameterGauge {
    pub fn new(model: &Model, ends: [&Station; 2]) -> DiameterGauge {
        DiameterGauge(ends.map(|station| (Sampler::new(model, &station.middle), station.outward)))
    }

    pub fn read(&self, analysis: &Analysis) -> f64 {
        let moved_out = |(sampler, outward): &(Sampler, Point)| {
            dot([0, 1].map(|axis| sampler.read(analysis, Quantity::Displacement(axis))), *outward)
        };
        self.0.iter().map(moved_out).sum()
    }
}
