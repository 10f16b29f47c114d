//! The borders of a drawing that can be seen, as pieces that meet only at their ends.

use super::crossing::crossings;
use super::curve::Curve;
use super::{Drawing, Zone};
use crate::element::{Point, distance};

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub curve: Curve,
    /// Vertices of the plan.
    pub ends: [usize; 2],
    /// On its left, and on its right.
    pub zones: [Zone; 2],
    /// It lies along the border of the ground, or of a layer.
    pub is_ground_line: bool,
    /// Which of the drawing's curves it is part of.
    source: usize,
}

impl Piece {
    /// The shapes that it borders.
    pub fn shapes(&self) -> impl Iterator<Item = usize> {
        self.zones.into_iter().filter_map(|zone| match zone {
            Zone::Body(index) | Zone::Hollow(index) => Some(index),
            Zone::Outside | Zone::Layer(_) => None,
        })
    }

    pub fn adjoins(&self, other: &Piece) -> bool {
        self.ends.iter().any(|end| other.ends.contains(end))
    }

    pub fn joins(&self, [first, second]: [usize; 2]) -> bool {
        self.ends == [first, second] || self.ends == [second, first]
    }
}

pub(super) struct Plan {
    /// Some belong to no piece.
    pub vertices: Vec<Point>,
    pub pieces: Vec<Piece>,
    pub tolerance: f64,
}

impl Plan {
    pub fn of(drawing: &Drawing) -> Plan {
        let mut curves = drawing.ground_lines();
        let ground_lines = curves.len();
        curves.extend(drawing.shapes.iter().flat_map(|shape| shape.curves()));
        let mut plan = Plan { vertices: Vec::new(), pieces: Vec::new(), tolerance: drawing.tolerance() };
        for curve in &curves {
            plan.vertex_at(curve.at(0.0));
            plan.vertex_at(curve.at(1.0));
        }
        for (index, curve) in curves.iter().enumerate() {
            for point in curves[..index].iter().flat_map(|earlier| crossings(curve, earlier, drawing.tolerance())) {
                plan.vertex_at(point);
            }
        }
        for (source, curve) in curves.iter().enumerate() {
            plan.add_curve(drawing, curve, source, source < ground_lines);
        }
        // The ends of the curves were added first, so a closed one keeps its own start.
        (0..plan.vertices.len()).rev().for_each(|vertex| plan.dissolve(vertex));
        plan
    }

    fn vertex_at(&mut self, point: Point) -> usize {
        self.vertices.iter().position(|&known| distance(known, point) <= self.tolerance).unwrap_or_else(|| {
            self.vertices.push(point);
            self.vertices.len() - 1
        })
    }

    /// Adds the parts of a curve that have different zones on their two sides, and that no earlier curve gave.
    fn add_curve(&mut self, drawing: &Drawing, curve: &Curve, source: usize, is_ground_line: bool) {
        let mut marks = self.marks_on(curve, 0..self.vertices.len());
        if curve.is_closed() {
            marks.push((marks[0].0 + 1.0, marks[0].1));
        }
        for span in marks.windows(2) {
            let (part, ends) = (curve.part(span[0].0, span[1].0), [span[0].1, span[1].1]);
            let zones = [2.0, -2.0].map(|offset| drawing.zone_at(part.beside(0.5, offset * self.tolerance)));
            let is_known = |known: &Piece| known.joins(ends) && self.lies_on(&known.curve, part.at(0.5));
            if zones[0] != zones[1] && !self.pieces.iter().any(is_known) {
                self.pieces.push(Piece { curve: part, ends, zones, is_ground_line, source });
            }
        }
    }

    pub fn lies_on(&self, curve: &Curve, point: Point) -> bool {
        curve.nearest(point).1 <= self.tolerance
    }

    /// Those of some `vertices` that lie on a curve, in its order, each after its parameter.
    pub fn marks_on(&self, curve: &Curve, vertices: impl IntoIterator<Item = usize>) -> Vec<(f64, usize)> {
        let mark = |vertex: usize| {
            let (parameter, away) = curve.nearest(self.vertices[vertex]);
            (away <= self.tolerance).then_some((parameter, vertex))
        };
        let mut marks: Vec<(f64, usize)> = vertices.into_iter().filter_map(mark).collect();
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        marks
    }

    /// Joins two pieces of one curve at a vertex where only a hidden border meets them.
    fn dissolve(&mut self, vertex: usize) {
        let meeting: Vec<usize> = (0..self.pieces.len()).filter(|&at| self.pieces[at].ends.contains(&vertex)).collect();
        let [first, second] = meeting[..] else { return };
        let [before, after] = if self.pieces[first].ends[1] == vertex { [first, second] } else { [second, first] };
        let (next, piece) = (self.pieces[after], &mut self.pieces[before]);
        if piece.source == next.source && piece.ends[0] != vertex && next.ends[1] != vertex {
            piece.curve = piece.curve.followed_by(&next.curve);
            piece.ends[1] = next.ends[1];
            self.pieces.remove(after);
        }
    }

    /// The vertices at which pieces end, in increasing order.
    pub fn ends(&self) -> Vec<usize> {
        crate::numeric::sorted_set(self.pieces.iter().flat_map(|piece| piece.ends))
    }

    /// Makes a point the end of the pieces that it lies on, and gives its vertex; `None` if it lies on none.
    pub fn split_at(&mut self, point: Point) -> Option<usize> {
        let index = self.pieces.iter().position(|piece| self.lies_on(&piece.curve, point))?;
        let (vertex, piece) = (self.vertex_at(point), self.pieces[index]);
        if !piece.ends.contains(&vertex) {
            let (parameter, _) = piece.curve.nearest(point);
            let [start, end] = piece.ends;
            self.pieces[index] = Piece { curve: piece.curve.part(0.0, parameter), ends: [start, vertex], ..piece };
            self.pieces.push(Piece { curve: piece.curve.part(parameter, 1.0), ends: [vertex, end], ..piece });
        }
        Some(vertex)
    }
}
