//! Springs that follow their faces through a large slip.
//!
//! One face rides on the other. Each of its nodes keeps its spring, whose far end is a weighted mean of the surface
//! that now lies under it. The weights are the dual shape functions of the mortar method (Wohlmuth's), so an even
//! pressure passes through however the nodes lie, and where they are still twins the spring is that of small slip.
//!
//! Within an iteration the links stay as they are, so that the springs stay piecewise linear. They are aimed at the
//! shape that the step is expected to end on, and again if it ends elsewhere.

use super::layout::Face;
use super::spring::Spring;
use super::track::{Positions, Reach, Track, tracks};
use crate::element::{EDGE_RULE, Point, combine, difference, dot, edge_shape, unit};
use crate::mesh::Mesh;
use crate::model::Model;
use crate::numeric::sorted_set;

/// The sides to each hand on which a side may come to ride. The matrix has room for all of them from the start.
pub(crate) const LONGEST_SLIP: usize = 12;

/// A node lets go as it passes the end of a face, between these shares of a side.
const LETTING_GO: [f64; 2] = [0.1, 0.5];

/// Each is orthogonal to the shape functions of a side's other two nodes.
fn dual_shape(xi: f64) -> [f64; 3] {
    let even = 1.25 * xi * xi - 0.25;
    [even - 0.5 * xi, even + 0.5 * xi, 1.5 - 2.5 * xi * xi]
}

/// Their integrals over ξ.
const DUAL_INTEGRALS: [f64; 3] = [1.0 / 3.0, 1.0 / 3.0, 4.0 / 3.0];

/// A side of the face that rides.
struct Rider {
    nodes: [usize; 3],
    cells: [usize; 2],
    springs: [Option<usize>; 3],
    track: usize,
    /// The index of the side that it lay on at first.
    home: usize,
    /// 1 if it rides on the springs' second face, and −1 if on their first.
    sign: f64,
    is_present: bool,
    /// Where its nodes are on the track, at the start of the step.
    places: [f64; 3],
}

impl Rider {
    fn go_home(&mut self) {
        self.places = [1.0, 0.0, 0.5].map(|share| self.home as f64 + share);
    }

    fn reach<'a>(&self, tracks: &'a [Track]) -> Reach<'a> {
        tracks[self.track].reach(self.home, LONGEST_SLIP + 1)
    }

    fn places_at(&self, reach: Reach, positions: Positions) -> [f64; 3] {
        [0, 1, 2].map(|node| reach.project(positions, positions.of(self.nodes[node]), self.places[node]))
    }

    /// Adds its part to the links of its springs, which is not yet divided by their lengths.
    fn add_to_links(&self, reach: Reach, positions: Positions, places: [f64; 3], springs: &mut [Spring]) {
        let areas = positions.edge(self.nodes).pressure_forces();
        let lengths = [0, 1, 2].map(|node| areas[node][0].hypot(areas[node][1]) * hold(reach.overhang(places[node])));
        let mut normals = [[0.0; 2]; 3];
        for_each_point(places, |xi, weight, place| {
            let (nodes, track_xi) = reach.locate(place);
            let normal = unit(positions.edge(nodes).inward(track_xi));
            for (own, dual) in dual_shape(xi).into_iter().enumerate() {
                let Some(spring) = self.springs[own] else { continue };
                let share = weight * dual / DUAL_INTEGRALS[own];
                normals[own] = combine(&[1.0, share], &[normals[own], normal]);
                for (node, shape) in nodes.into_iter().zip(edge_shape(track_xi)) {
                    springs[spring].link.add_term(node, self.sign * lengths[own] * share * shape);
                }
            }
        });
        for own in 0..3 {
            let Some(spring) = self.springs[own].map(|spring| &mut springs[spring]) else { continue };
            spring.link.add_term(self.nodes[own], -self.sign * lengths[own]);
            spring.link.normal = combine(&[1.0, self.sign * lengths[own]], &[spring.link.normal, unit(normals[own])]);
            spring.length += lengths[own];
        }
    }
}

/// The share of its length that a node keeps with this overhang.
fn hold(overhang: f64) -> f64 {
    ((LETTING_GO[1] - overhang) / (LETTING_GO[1] - LETTING_GO[0])).clamp(0.0, 1.0)
}

/// Visits the points of a rule of integration for a rider whose nodes are at some `places`, each as its ξ, its weight
/// and its place. The rule is in pieces, each of which lies on one side of the track.
fn for_each_point([start, end, middle]: [f64; 3], mut visit: impl FnMut(f64, f64, f64)) {
    /// A piece that is less than this share of a half is only rounding.
    const SHORTEST_PIECE: f64 = 1e-9;
    for (outer_xi, outer) in [(-1.0, start), (1.0, end)] {
        let (low, high) = (middle.min(outer), middle.max(outer));
        let corners = (1..).map(|step| low.floor() + f64::from(step)).take_while(|&corner| corner < high);
        let mut from = 0.0;
        for to in corners.map(|corner| (corner - low) / (high - low)).chain([1.0]) {
            let half = 0.5 * (to - from);
            for (xi, weight) in EDGE_RULE.into_iter().filter(|_| half > SHORTEST_PIECE) {
                let from_low = from + half * (1.0 + xi);
                let from_middle = if middle <= outer { from_low } else { 1.0 - from_low };
                visit(outer_xi * from_middle, weight * half, low + from_low * (high - low));
            }
            from = to;
        }
    }
}

/// How far a face has left what it can ride on.
#[derive(Clone, Copy)]
pub(crate) struct Departure {
    /// Those of the two faces, where they first touched.
    pub cells: [usize; 2],
    /// The other face goes on there, but beyond [`LONGEST_SLIP`].
    pub is_out_of_reach: bool,
}

pub(super) struct Sliding {
    tracks: Vec<Track>,
    riders: Vec<Rider>,
    /// For each spring, the distance between its faces at the start of the step.
    gaps: Vec<f64>,
    /// The increment that the links were aimed at.
    aim: Vec<f64>,
}

impl Sliding {
    /// The shorter face of each interface rides on the longer, or else the softer on the stiffer.
    pub fn new(model: &Model, faces: &[Face], springs: usize) -> Sliding {
        let (mesh, (tracks, places)) = (&model.mesh, tracks(&model.mesh));
        let mut riders = Vec::new();
        for faces in faces.chunk_by(|a, b| a.interface == b.interface) {
            let sum = |of: &dyn Fn(crate::mesh::Side) -> f64| {
                [0, 1].map(|which| faces.iter().map(|face| of(face.sides[which])).sum::<f64>())
            };
            let lengths = sum(&|side| tracks[places[&side].0].length);
            let moduli = sum(&|side| model.material_of(side.cell).law.elasticity().shear());
            let [first, second] = if (lengths[0] / lengths[1] - 1.0).abs() > 1e-3 { lengths } else { moduli };
            let (carrying, sign) = if second >= first { (1, 1.0) } else { (0, -1.0) };
            riders.extend(faces.iter().map(|face| {
                let (track, home) = places[&face.sides[carrying]];
                let (nodes, springs) = (mesh.side_nodes(face.sides[1 - carrying]), face.springs_of(1 - carrying));
                let cells = face.sides.map(|side| side.cell);
                Rider { nodes, cells, springs, track, home, sign, is_present: true, places: [0.0; 3] }
            }));
        }
        riders.iter_mut().for_each(Rider::go_home);
        Sliding { tracks, riders, gaps: vec![0.0; springs], aim: vec![0.0; 2 * mesh.nodes.len()] }
    }

    /// For each of so many `springs`, all the nodes that it may come to tie together.
    pub fn couplings(&self, springs: usize) -> Vec<Vec<usize>> {
        let mut nodes = vec![Vec::new(); springs];
        for rider in &self.riders {
            for (spring, own) in rider.springs.into_iter().zip(rider.nodes) {
                spring
                    .into_iter()
                    .for_each(|spring| nodes[spring].extend(rider.reach(&self.tracks).nodes().chain([own])));
            }
        }
        nodes.into_iter().map(sorted_set).collect()
    }

    pub fn set_stage(&mut self, is_present: &dyn Fn(usize) -> bool, is_renewed: &dyn Fn(usize) -> bool) {
        for rider in &mut self.riders {
            rider.is_present = rider.cells.into_iter().all(is_present);
            if rider.cells.into_iter().any(is_renewed) {
                rider.go_home();
            }
        }
    }

    pub fn places(&self) -> Vec<f64> {
        self.riders.iter().flat_map(|rider| rider.places).collect()
    }

    pub fn places_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f64; 3]> {
        self.riders.iter_mut().map(|rider| &mut rider.places)
    }

    /// Finds where the riders are, once a step has ended on these `offsets`.
    pub fn ride_on(&mut self, mesh: &Mesh, offsets: &[f64]) {
        let positions = Positions { mesh, offsets, increment: None };
        for rider in self.riders.iter_mut().filter(|rider| rider.is_present) {
            rider.places = rider.places_at(rider.reach(&self.tracks), positions);
        }
    }

    fn link(&self, positions: Positions, springs: &mut [Spring]) {
        for spring in springs.iter_mut() {
            spring.link.terms.clear();
            (spring.link.normal, spring.length) = ([0.0; 2], 0.0);
        }
        for rider in self.riders.iter().filter(|rider| rider.is_present) {
            let reach = rider.reach(&self.tracks);
            let places = if positions.increment.is_some() { rider.places_at(reach, positions) } else { rider.places };
            rider.add_to_links(reach, positions, places, springs);
        }
        for spring in springs.iter_mut().filter(|spring| spring.length > 0.0) {
            spring.link.terms.iter_mut().for_each(|term| term.1 /= spring.length);
            spring.length = spring.link.normal[0].hypot(spring.link.normal[1]);
            spring.link.normal = unit(spring.link.normal);
        }
    }

    /// Links the springs on the shape from which steps are to start.
    pub fn take_shape(&mut self, mesh: &Mesh, offsets: &[f64], springs: &mut [Spring]) {
        let positions = Positions { mesh, offsets, increment: None };
        self.link(positions, springs);
        for (spring, start) in springs.iter_mut().zip(&mut self.gaps) {
            (*start, spring.bias) = (gap(spring, positions), 0.0);
        }
    }

    /// Links them on the shape that an `increment` leads to.
    pub fn aim(&mut self, mesh: &Mesh, offsets: &[f64], increment: &[f64], springs: &mut [Spring]) {
        let positions = Positions { mesh, offsets, increment: Some(increment) };
        self.link(positions, springs);
        self.aim.copy_from_slice(increment);
        for (spring, start) in springs.iter_mut().zip(&self.gaps) {
            spring.bias = gap(spring, positions) - start - spring.link.relative(increment)[0];
        }
    }

    /// How far an `increment` has missed the aim, as the most that a spring is off in turn, or in slip over a side.
    pub fn miss(&self, increment: &[f64], springs: &[Spring]) -> f64 {
        let missed =
            |node: usize| -> Point { [0, 1].map(|axis| increment[2 * node + axis] - self.aim[2 * node + axis]) };
        let riding = self.riders.iter().filter_map(|rider| Some((rider, &springs[rider.springs[2]?])));
        let misses = riding.filter(|(_, spring)| spring.is_present()).map(|(rider, spring)| {
            let slip = spring.link.relative(increment)[1] - spring.link.relative(&self.aim)[1];
            let turn = dot(difference(missed(rider.nodes[0]), missed(rider.nodes[1])), spring.link.normal);
            slip.abs().max(turn.abs()) / spring.side_length
        });
        misses.fold(0.0, f64::max)
    }

    /// The first side that was pressed on its track when it passed an end. Any that is out of reach comes first.
    pub fn departure(&self, springs: &[Spring]) -> Option<Departure> {
        let departures = self.riders.iter().filter(|rider| rider.is_present).flat_map(|rider| {
            let reach = rider.reach(&self.tracks);
            let has_left = move |&(spring, place): &(Option<usize>, f64)| {
                let is_pressed = spring.is_some_and(|spring| springs[spring].is_closed(springs[spring].committed));
                is_pressed && reach.overhang(place) > LETTING_GO[1]
            };
            let places = rider.springs.into_iter().zip(rider.places).filter(has_left);
            places
                .map(move |(_, place)| Departure { cells: rider.cells, is_out_of_reach: reach.is_cut_short_at(place) })
        });
        departures.min_by_key(|departure| !departure.is_out_of_reach)
    }
}

/// The distance between a spring's faces, but for a constant.
fn gap(spring: &Spring, positions: Positions) -> f64 {
    let origin = positions.of(spring.nodes[0]);
    let terms = spring.link.terms.iter();
    terms.map(|&(node, weight)| weight * dot(difference(positions.of(node), origin), spring.link.normal)).sum()
}
