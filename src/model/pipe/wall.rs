//! Finding a circular wall among the cells of a region, and cutting through it.

use super::Station;
use crate::element::{EDGE_RULE, Edge, Point, distance, dot};
use crate::mesh::{Mesh, Side};

pub(super) struct Wall<'a> {
    mesh: &'a Mesh,
    cells: &'a [usize],
    pub centre: Point,
    pub outside: Vec<Side>,
    /// The whole mesh lies to one side of the centre.
    is_half: bool,
}

impl<'a> Wall<'a> {
    pub fn find(mesh: &'a Mesh, cells: &'a [usize]) -> Option<Wall<'a>> {
        let sides: Vec<Side> = cells.iter().flat_map(|&cell| mesh.sides_of(cell)).collect();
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

    pub fn station(&self, angle: f64) -> Option<Station> {
        self.cut(angle, false).or_else(|| self.cut(angle, true).filter(|_| self.is_half))
    }

    fn cut(&self, angle: f64, mirrored: bool) -> Option<Station> {
        let (sin, cos) = angle.to_radians().sin_cos();
        let outward = [if mirrored { -sin } else { sin }, cos];
        let sides = self.cells.iter().flat_map(|&cell| self.mesh.sides_of(cell));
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
