//! Finding a circular wall among the cells of a region, and cutting through it.

use crate::element::{Edge, Point, combine, distance, dot};
use crate::mesh::Side;
use crate::model::station::Cutter;
use crate::model::{Axis, Station};

pub(super) struct Ring<'a> {
    cutter: &'a Cutter<'a>,
    centre: Point,
    /// The whole mesh lies to one side of the centre.
    is_half: bool,
    has_triangles: bool,
}

impl<'a> Ring<'a> {
    pub fn find(cutter: &'a Cutter) -> Option<Ring<'a>> {
        let (mesh, border) = (&cutter.model.mesh, &cutter.border);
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
        let has_triangles = cutter.cells.iter().any(|&cell| mesh.cells[cell].shape.corners() == 3);
        let is_ring = is_round(&outside) && is_round(&bore) && length(&arcs) > 0.4 * length(border);
        is_ring.then_some(Ring { cutter, centre, is_half, has_triangles })
    }

    pub fn station(&self, angle: f64) -> Option<Station> {
        self.cut(angle, false).or_else(|| self.cut(angle, true).filter(|_| self.is_half))
    }

    fn cut(&self, angle: f64, mirrored: bool) -> Option<Station> {
        let (sin, cos) = angle.to_radians().sin_cos();
        let outward = [if mirrored { -sin } else { sin }, cos];
        let edges = self.cutter.border.iter().map(|&side| self.cutter.model.mesh.edge(side));
        let radii = edges.flat_map(|edge| edge.crossings(self.centre, outward)).map(|(_, radius)| [radius; 2]);
        let [inner, outer] =
            radii.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).filter(|[inner, outer]| outer > inner)?;
        let radius = 0.5 * (inner + outer);
        let axis =
            Axis { position: combine(&[1.0, radius], &[self.centre, outward]), outward, curvature: radius.recip() };
        self.cutter.station(axis, outer - inner, mirrored, |_| !self.has_triangles)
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
