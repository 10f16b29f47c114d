//! A smooth stretch of a body's surface, on which another's may slide.
//!
//! A place on it is a number: the index of a side, plus the share of the way along that.

use std::collections::BTreeMap;

use super::layout::SMOOTH_CORNER;
use crate::element::{Edge, Point, combine, difference, dot, edge_slopes};
use crate::mesh::{Mesh, Side};

pub(super) struct Track {
    /// The nodes of each side, in order. The body lies to the left.
    sides: Vec<[usize; 3]>,
    is_closed: bool,
    pub length: f64,
}

/// All the surface of a mesh as tracks, and for each side its track and its index in that.
pub(super) fn tracks(mesh: &Mesh) -> (Vec<Track>, BTreeMap<Side, (usize, usize)>) {
    let sides = mesh.outer_sides();
    let mut starting_at: BTreeMap<usize, Vec<Side>> = BTreeMap::new();
    sides.iter().for_each(|&side| starting_at.entry(mesh.side_nodes(side)[0]).or_default().push(side));
    let next_of = |side: Side| {
        let normal = mesh.edge(side).node_normals()[1];
        let following = starting_at.get(&mesh.side_nodes(side)[1])?.iter().copied();
        following.into_iter().find(|&next| dot(normal, mesh.edge(next).node_normals()[0]) > SMOOTH_CORNER)
    };
    let mut starts = sides.clone();
    let followers: std::collections::BTreeSet<Side> = sides.iter().filter_map(|&side| next_of(side)).collect();
    // Those that follow no other come first, so that what is left over is closed.
    starts.sort_by_key(|side| followers.contains(side));
    let (mut tracks, mut places) = (Vec::new(), BTreeMap::new());
    for start in starts {
        let mut track = Track { sides: Vec::new(), is_closed: false, length: 0.0 };
        let mut next = Some(start);
        while let Some(side) = next.filter(|side| !places.contains_key(side)) {
            places.insert(side, (tracks.len(), track.sides.len()));
            track.sides.push(mesh.side_nodes(side));
            track.length += mesh.edge(side).chord();
            next = next_of(side);
        }
        track.is_closed = next == Some(start);
        tracks.extend((!track.sides.is_empty()).then_some(track));
    }
    (tracks, places)
}

/// The mesh as it lies, or as it will after a step.
#[derive(Clone, Copy)]
pub(super) struct Positions<'a> {
    pub mesh: &'a Mesh,
    /// Of the nodes, from where they were drawn.
    pub offsets: &'a [f64],
    pub increment: Option<&'a [f64]>,
}

impl Positions<'_> {
    pub fn of(self, node: usize) -> Point {
        let further = |axis: usize| self.increment.map_or(0.0, |increment| increment[2 * node + axis]);
        [0, 1].map(|axis| self.mesh.nodes[node][axis] + (self.offsets[2 * node + axis] + further(axis)))
    }

    pub fn edge(self, nodes: [usize; 3]) -> Edge {
        Edge(nodes.map(|node| self.of(node)))
    }
}

/// The part of a track that one side of the other body may touch.
#[derive(Clone, Copy)]
pub(super) struct Reach<'a> {
    pub track: &'a Track,
    /// The least and the greatest place.
    pub ends: [f64; 2],
}

impl Track {
    /// That which is within some `sides` of the one of this `index`.
    pub fn reach(&self, index: usize, sides: usize) -> Reach<'_> {
        let (first, last) = (index as f64 - sides as f64, (index + 1 + sides) as f64);
        let ends = match self.is_closed {
            true if self.sides.len() <= 2 * sides + 1 => [f64::NEG_INFINITY, f64::INFINITY],
            true => [first, last],
            false => [first.max(0.0), last.min(self.sides.len() as f64)],
        };
        Reach { track: self, ends }
    }
}

impl Reach<'_> {
    fn side(self, index: f64) -> [usize; 3] {
        self.track.sides[index.rem_euclid(self.track.sides.len() as f64) as usize]
    }

    pub fn nodes(self) -> impl Iterator<Item = usize> {
        let [first, end] = if self.ends[0].is_finite() { self.ends } else { [0.0, self.track.sides.len() as f64] };
        (0..(end - first) as usize).flat_map(move |step| self.side(first + step as f64))
    }

    /// The nodes of the side at a place, and its ξ there. Beyond an end, they are those of the end.
    pub fn locate(self, place: f64) -> ([usize; 3], f64) {
        let place = place.clamp(self.ends[0], self.ends[1]);
        let index = place.floor().min(self.ends[1] - 1.0);
        (self.side(index), 2.0 * (place - index) - 1.0)
    }

    /// By how many sides a place lies beyond an end.
    pub fn overhang(self, place: f64) -> f64 {
        (self.ends[0] - place).max(place - self.ends[1]).max(0.0)
    }

    /// Whether the track goes on beyond the end that is nearer to a place.
    pub fn is_cut_short_at(self, place: f64) -> bool {
        let end = if place - self.ends[0] < self.ends[1] - place { self.ends[0] } else { self.ends[1] };
        self.track.is_closed || (0.0 < end && end < self.track.sides.len() as f64)
    }

    /// The place that is nearest to a `point`, found from one near that. Beyond an end, the track goes straight on.
    pub fn project(self, positions: Positions, point: Point, mut place: f64) -> f64 {
        const MOST_MOVES: usize = 60;
        const LONGEST_MOVE: f64 = 0.5;
        const CLOSE_ENOUGH: f64 = 1e-9;
        let (mut longest, mut last) = (LONGEST_MOVE, 0.0);
        for _ in 0..MOST_MOVES {
            let (nodes, xi) = self.locate(place);
            let edge = positions.edge(nodes);
            let tangent = combine(&edge_slopes(xi), &edge.0);
            let along = 0.5 * dot(difference(point, edge.position(xi)), tangent) / dot(tangent, tangent);
            let wanted = place.clamp(self.ends[0], self.ends[1]) + along - place;
            // Opposite a kink, each side would send it to the other.
            if wanted * last < 0.0 {
                longest = 0.5 * longest.min(last.abs());
            }
            last = if wanted.is_finite() { wanted.clamp(-longest, longest) } else { 0.0 };
            place += last;
            if last.abs() < CLOSE_ENOUGH {
                break;
            }
        }
        place
    }
}
