//! How thick a body is at one of its cells, which tells a wall from the ground.

use super::{Mesh, Side};
use crate::element::{Edge, Element, Point, angle_between, distance};

/// A body this many times as thick as a cell is long is no wall, and is measured no further.
const DEEPEST: f64 = 8.0;

/// Nor is one that has this many cells in a row.
const MOST_CELLS: usize = 200;

/// A body is thin if it is less than this many times as thick as a cell is long.
const THIN: f64 = 2.0;

/// At this arching a cell keeps half of its hourglass stiffness.
const FADING_ARCHING: f64 = 0.05;

/// A cell's longest side, and the body across it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub length: f64,
    /// Of the body, through the cell's centre.
    pub thickness: f64,
    /// The most that one of its sides turns, in radians, weighted by its length over the longest.
    turn: f64,
    /// The angle between the two sides that leave the longest. A curved wall of straight sides turns by that.
    taper: f64,
}

impl Span {
    /// How far the cell curves, against the body's thickness: about four times its rise over that. Where this is
    /// not small, a polynomial cannot bend it without stretching it.
    pub fn arching(&self) -> f64 {
        self.arching_by(self.turn)
    }

    /// Whether the body is thin enough for its bending to curve the cell.
    pub fn is_thin(&self) -> bool {
        self.thickness < THIN * self.length
    }

    /// The same once the cell has been bent into an `element`, or as it was drawn if that curves more.
    pub fn bent_into(&self, element: &Element) -> Span {
        Span { turn: self.turn.max(greatest_turn(element, self.length)), ..*self }
    }

    fn arching_by(&self, angle: f64) -> f64 {
        0.5 * angle * self.length / self.thickness.max(f64::MIN_POSITIVE)
    }

    /// The share of its hourglass stiffness that a quadrilateral may have. The whole would stiffen a wall in bending
    /// by about a quarter of the square of its arching; this share adds less than 0.1%.
    pub fn hourglass_share(&self) -> f64 {
        (1.0 + (self.arching_by(self.turn.max(self.taper)) / FADING_ARCHING).powi(2)).recip()
    }
}

fn greatest_turn(element: &Element, length: f64) -> f64 {
    element.edges().map(|edge| edge.turn() * edge.chord() / length).fold(0.0, f64::max)
}

/// Measures the bodies of a mesh. Cells of one material that share a side are of one body.
pub(crate) struct Calipers<'a> {
    mesh: &'a Mesh,
    materials: &'a [usize],
    /// For a node in the middle of a side, the cells on both sides of it. On the surface they are the same.
    cells_at: Vec<[usize; 2]>,
}

impl<'a> Calipers<'a> {
    pub fn new(mesh: &'a Mesh, materials: &'a [usize]) -> Calipers<'a> {
        let mut cells_at = vec![[usize::MAX; 2]; mesh.nodes.len()];
        for side in mesh.sides() {
            let [first, second] = &mut cells_at[mesh.side_nodes(side)[2]];
            *first = side.cell.min(*first);
            *second = side.cell;
        }
        Calipers { mesh, materials, cells_at }
    }

    pub fn span(&self, cell: usize) -> Span {
        self.span_within(cell, |_| DEEPEST)
    }

    /// The same, but a thick body is measured only until the rest would change its hourglass share by under 1%.
    pub fn hourglass_span(&self, cell: usize) -> Span {
        self.span_within(cell, |angle| (0.5 * angle / (0.1 * FADING_ARCHING)).clamp(THIN, DEEPEST))
    }

    /// It measures as far as `depth` times the cell's length, given the angle by which the cell curves.
    fn span_within(&self, cell: usize, depth: impl Fn(f64) -> f64) -> Span {
        let cell = self.mesh.original(cell);
        let element = self.mesh.element(cell);
        let corners = element.shape.corners();
        let chord = |side: &usize| element.edge(*side).chord();
        let longest = (0..corners).max_by(|a, b| chord(a).total_cmp(&chord(b))).unwrap_or(0);
        let edge = element.edge(longest);
        let length = edge.chord();
        let inward = edge.node_normals()[2];
        let direction = |Edge([start, end, _]): Edge| [end[0] - start[0], end[1] - start[1]];
        let after = direction(element.edge((longest + 1) % corners));
        let before = direction(element.edge((longest + corners - 1) % corners));
        let (turn, taper) = (greatest_turn(&element, length), angle_between(after, before.map(|part| -part)));
        let (centre, limit) = (element.centre(), depth(turn.max(taper)) * length);
        let within = self.reach(cell, centre, inward, limit);
        let beyond = self.reach(cell, centre, inward.map(|part| -part), (limit - within).max(0.0));
        Span { length, thickness: within + beyond, turn, taper }
    }

    /// How far a ray from inside a cell runs through the cell's body, up to about `limit`.
    fn reach(&self, mut cell: usize, origin: Point, direction: Point, limit: f64) -> f64 {
        let (mut entry, mut reached) = (usize::MAX, 0.0);
        for _ in 0..MOST_CELLS {
            let Some((middle, at)) = self.exit(cell, entry, origin, direction) else { break };
            reached = distance(origin, at).max(reached);
            let [first, second] = self.cells_at[middle];
            let next = if first == cell { second } else { first };
            if next == cell || self.materials[next] != self.materials[cell] || reached > limit {
                break;
            }
            (cell, entry) = (next, middle);
        }
        reached
    }

    /// The middle node of the side by which a ray leaves a cell, and the place. It came in by the side of `entry`.
    fn exit(&self, cell: usize, entry: usize, origin: Point, direction: Point) -> Option<(usize, Point)> {
        let middle = |side: Side| self.mesh.side_nodes(side)[2];
        let crossings = self.mesh.sides_of(cell).filter(|&side| middle(side) != entry).flat_map(|side| {
            self.mesh.edge(side).crossings(origin, direction).map(move |(xi, along)| (side, xi, along))
        });
        let (side, xi, _) = crossings.max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some((middle(side), self.mesh.edge(side).position(xi)))
    }
}
