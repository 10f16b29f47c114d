//! Which face of a wall is the outer one, and its stations.

use std::collections::BTreeMap;

use super::chord::Chord;
use crate::element::{Point, angle_between, between, combine, cross, difference, distance, dot, right_of, unit};
use crate::mesh::Side;
use crate::model::station::Cutter;
use crate::model::{Axis, Station};

/// In radians. A face that turns by more than this between two sides has a corner there.
const SHARPEST_BEND: f64 = 0.45;

/// A side that turns by less than this is straight.
const LEAST_TURN: f64 = 0.01;

/// A station at the very end of a side is moved in by this share of half its length.
const CLEAR_OF_AN_END: f64 = 2e-3;

pub(super) struct Faces<'a> {
    cutter: &'a Cutter<'a>,
    /// The closed lines of its border, each with the wall on its left, and whether it goes round a hollow.
    loops: Vec<(Vec<Side>, bool)>,
    /// For each side, its loop and its place in that.
    places: BTreeMap<Side, [usize; 2]>,
    centroid: Point,
    /// The sum of the normals of the sides that touch anything else, over half of the perimeter.
    toward_ground: Point,
    mean_thickness: f64,
    pub slenderness: f64,
}

fn loops(cutter: &Cutter) -> Vec<(Vec<Side>, bool)> {
    let mesh = &cutter.model.mesh;
    let mut starting_at: BTreeMap<usize, Vec<Side>> = BTreeMap::new();
    cutter.border.iter().for_each(|&side| starting_at.entry(mesh.side_nodes(side)[0]).or_default().push(side));
    let mut loops = Vec::new();
    for &first in &cutter.border {
        let (mut sides, mut node) = (Vec::new(), mesh.side_nodes(first)[0]);
        while let Some(side) = starting_at.get_mut(&node).and_then(Vec::pop) {
            sides.push(side);
            node = mesh.side_nodes(side)[1];
        }
        let origin = mesh.edge(first).0[0];
        let swept =
            |&side: &Side| cross(difference(mesh.edge(side).0[0], origin), difference(mesh.edge(side).0[1], origin));
        let is_hollow = sides.iter().map(swept).sum::<f64>() < 0.0;
        loops.extend((!sides.is_empty()).then_some((sides, is_hollow)));
    }
    loops
}

impl<'a> Faces<'a> {
    pub fn of(cutter: &'a Cutter) -> Faces<'a> {
        let (model, mesh, loops) = (cutter.model, &cutter.model.mesh, loops(cutter));
        let places = loops
            .iter()
            .enumerate()
            .flat_map(|(index, (sides, _))| sides.iter().enumerate().map(move |(place, &side)| (side, [index, place])));
        let (areas, centres): (Vec<f64>, Vec<Point>) =
            cutter.cells.iter().map(|&cell| (mesh.element(cell).area(), mesh.element(cell).centre())).unzip();
        let area: f64 = areas.iter().sum();
        let length = 0.5 * cutter.border.iter().map(|&side| mesh.edge(side).chord()).sum::<f64>();
        let pairs = mesh.inner_sides().into_iter().chain(model.faces_in(model.last_stage()));
        let touching = pairs.flat_map(|[near, far]| [(near, far), (far, near)]).filter(|(own, other)| {
            cutter.border.binary_search(own).is_ok() && model.is_present(other.cell, model.last_stage())
        });
        let normals = touching.map(|(own, _)| right_of(difference(mesh.edge(own).0[1], mesh.edge(own).0[0])));
        Faces {
            cutter,
            places: places.collect(),
            loops,
            centroid: combine(&areas, &centres).map(|moment| moment / area),
            toward_ground: normals.fold([0.0; 2], |sum, normal| combine(&[1.0, length.recip()], &[sum, normal])),
            mean_thickness: area / length,
            slenderness: length * length / area,
        }
    }

    /// The chord with its inner end first. The outer face is the one away from a hollow; or else the convex one; or
    /// else the one against the ground; or else the upper one, or that toward +x.
    fn outward(&self, chord: Chord) -> Chord {
        let (direction, [first, second]) = (chord.direction(), chord.0);
        let is_hollow = chord.0.map(|end| f64::from(u8::from(self.loops[self.places[&end.side][0]].1)));
        let off_centre = dot(direction, difference(chord.middle(), self.centroid)) / chord.length();
        let tests = [
            (is_hollow[0] - is_hollow[1], 0.5),
            (off_centre, 0.75),
            (dot(direction, self.toward_ground), 0.1),
            (direction[1], 0.3),
        ];
        let verdict =
            tests.into_iter().find(|(measure, least)| measure.abs() > *least).map_or(direction[0], |test| test.0);
        if verdict > 0.0 { chord } else { Chord([second, first]) }
    }

    /// The sides before and after one, and whether the face goes on smoothly into each.
    fn neighbours(&self, side: Side) -> [(Side, bool); 2] {
        let ([index, place], mesh) = (self.places[&side], &self.cutter.model.mesh);
        let sides = &self.loops[index].0;
        let [before, after] = [sides.len() - 1, 1].map(|step| sides[(place + step) % sides.len()]);
        let is_smooth = |from: Side, to: Side| {
            angle_between(mesh.edge(from).inward(1.0), mesh.edge(to).inward(-1.0)) < SHARPEST_BEND
        };
        [(before, is_smooth(before, side)), (after, is_smooth(side, after))]
    }

    /// Of the face at a side: positive where it is convex. A face of straight sides curves at their ends.
    fn curvature(&self, side: Side) -> f64 {
        let edge = |side: Side| self.cutter.model.mesh.edge(side);
        let turn = |from: Point, to: Point| cross(from, to).atan2(dot(from, to));
        let (own, [before, after]) = (edge(side), self.neighbours(side));
        let at_start = if before.1 { turn(edge(before.0).inward(1.0), own.inward(-1.0)) } else { 0.0 };
        let at_end = if after.1 { turn(own.inward(1.0), edge(after.0).inward(-1.0)) } else { 0.0 };
        let whole = turn(own.inward(-1.0), own.inward(1.0)) + 0.5 * (at_start + at_end);
        if whole.abs() < 1e-6 { 0.0 } else { whole / own.tributary_lengths().iter().sum::<f64>() }
    }

    fn station(&self, chord: Chord) -> Option<Station> {
        let mesh = &self.cutter.model.mesh;
        let (of_face, thickness) = (self.curvature(chord.0[1].side), chord.length());
        let curvature = of_face / (1.0 - 0.5 * thickness * of_face).max(0.5);
        let axis = Axis { position: chord.middle(), outward: chord.direction(), curvature };
        // Virtual work is the better in a straight wall. In a thin curved one it lets the thrust leak into the moment.
        let is_in_rows = |cell: usize| {
            let runs_along = |side: &Side| {
                let edge = mesh.edge(*side);
                dot(edge.node_normals()[2], axis.outward_at(edge.0[2])).abs() > 0.999
            };
            mesh.cells[cell].shape.corners() == 4 && mesh.sides_of(cell).filter(runs_along).count() == 2
        };
        let is_curved = mesh.edge(chord.0[1].side).turn() > LEAST_TURN;
        self.cutter.station(axis, thickness, false, |station| {
            is_curved && station.samples.iter().flat_map(|sample| &sample.0).all(|at| is_in_rows(at.cell))
        })
    }

    /// `None` if the point is not in the wall.
    pub fn station_through(&self, point: Point) -> Option<Station> {
        let (mesh, cells) = (&self.cutter.model.mesh, self.cutter.cells_near(point, 0.0));
        let found = *mesh.locate(point, cells).first()?;
        let element = mesh.element(found.cell);
        // A point on the border is moved just inside it.
        let mut natural = found.natural;
        for side in self.cutter.border_of(&[found.cell]) {
            let [start, end, _] = element.shape.side(side.side).map(|place| element.shape.nodes()[place]);
            let inward = crate::element::left_of(unit(difference(end, start)));
            let clearance = dot(difference(natural, start), inward);
            natural = combine(&[1.0, (CLEAR_OF_AN_END - clearance).max(0.0)], &[natural, inward]);
        }
        let chord = Chord::through(self.cutter, element.position(natural), 2.0 * self.mean_thickness)?;
        self.station(self.outward(chord))
    }

    /// The station that starts from a place on a side, if that is on the inner face.
    fn station_from(&self, side: Side, xi: f64) -> Option<Station> {
        let edge = self.cutter.model.mesh.edge(side);
        let (start, inward) = (edge.position(xi), unit(edge.inward(xi)));
        let just_inside = combine(&[1.0, 1e-3 * self.mean_thickness.min(edge.chord())], &[start, inward]);
        let across = Chord::along(self.cutter, &self.cutter.border, just_inside, inward)?;
        let chord = self.outward(Chord::through(
            self.cutter,
            between(start, across.0[1].position, 0.5),
            2.0 * self.mean_thickness,
        )?);
        let starts_here =
            distance(chord.0[0].position, start) < 0.25 * chord.length() && dot(chord.direction(), inward) > 0.8;
        if starts_here { self.station(chord) } else { None }
    }

    /// At the ends and the middle of each side of the inner face, clockwise, each with its distance from the first.
    pub fn all_along(&self) -> Vec<(f64, Station)> {
        const MOST_STATIONS: usize = 400;
        let mut stations: Vec<(f64, Station)> = Vec::new();
        let stride = self.cutter.border.len().div_ceil(MOST_STATIONS);
        for (sides, is_hollow) in &self.loops {
            let places = sides.iter().enumerate().flat_map(|(index, &side)| {
                let ([before, after], is_taken) = (self.neighbours(side), index % stride == 0);
                let ends = [
                    (CLEAR_OF_AN_END - 1.0, is_taken || !before.1),
                    (0.0, is_taken),
                    (1.0 - CLEAR_OF_AN_END, !after.1),
                ];
                ends.into_iter().filter(|place| place.1).map(move |(xi, _)| (side, xi))
            });
            let mut run: Vec<Station> = places.filter_map(|(side, xi)| self.station_from(side, xi)).collect();
            let first = first_of(&run, *is_hollow);
            run.rotate_left(first);
            for station in run {
                let from_last =
                    |(reached, last): &(f64, Station)| reached + distance(last.axis.position, station.axis.position);
                stations.push((stations.last().map_or(0.0, from_last), station));
            }
        }
        stations
    }
}

/// Where a loop's stations start: round a hollow, at the crown; and in an open wall, after the longest gap.
fn first_of(run: &[Station], is_hollow: bool) -> usize {
    let [low, high] = crate::element::bounds(run.iter().map(|station| station.axis.position));
    let merit = |index: &usize| {
        let (position, before) = (run[*index].axis.position, run[(index + run.len() - 1) % run.len()].axis.position);
        if is_hollow { -distance(position, [0.5 * (low[0] + high[0]), high[1]]) } else { distance(position, before) }
    };
    (0..run.len()).max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0)
}
