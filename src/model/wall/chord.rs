//! The shortest way across a wall through one of its points.

use crate::element::{Edge, Point, between, combine, difference, distance, dot, unit};
use crate::mesh::Side;
use crate::model::station::Cutter;

/// A place on a wall's border.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub side: Side,
    pub position: Point,
    /// Out of the wall.
    pub normal: Point,
}

#[derive(Clone, Copy)]
pub(super) struct Chord(pub [End; 2]);

impl Chord {
    pub fn length(&self) -> f64 {
        distance(self.0[0].position, self.0[1].position)
    }

    pub fn middle(&self) -> Point {
        between(self.0[0].position, self.0[1].position, 0.5)
    }

    /// From its first end to its second.
    pub fn direction(&self) -> Point {
        unit(difference(self.0[1].position, self.0[0].position))
    }

    /// The direction that is as square as any to both faces, if they face away from each other.
    fn square_direction(&self) -> Option<Point> {
        let [first, second] = self.0.map(|end| end.normal);
        (dot(first, second) < -0.8).then(|| unit(difference(second, first)))
    }

    /// Through a point within the wall, in a `direction`.
    pub fn along(cutter: &Cutter, sides: &[Side], point: Point, direction: Point) -> Option<Chord> {
        let [first, second] = [direction.map(|part| -part), direction].map(|toward| exit(cutter, sides, point, toward));
        Some(Chord([first?, second?]))
    }

    /// Through a point within the wall, which is thought to be no thicker than `thickness`.
    pub fn through(cutter: &Cutter, point: Point, thickness: f64) -> Option<Chord> {
        let mut reach = thickness;
        loop {
            let cells = cutter.cells_near(point, reach);
            let chord = Chord::shortest(cutter, &cutter.border_of(&cells), point);
            if chord.is_some_and(|chord| chord.length() <= reach) || cells.len() == cutter.cells.len() {
                return chord;
            }
            reach *= 2.0;
        }
    }

    /// Of those toward the nearest place of each side. That may be a corner, as where a roof meets its wall.
    fn shortest(cutter: &Cutter, sides: &[Side], point: Point) -> Option<Chord> {
        const MOST_TRIED: usize = 12;
        let nearest: Vec<(Point, bool)> = sides.iter().map(|&side| foot(cutter.model.mesh.edge(side), point)).collect();
        // The end of a side counts only if it is the nearest place of the next side too.
        let is_shared = |end: Point| nearest.iter().filter(|other| other.0 == end).count() > 1;
        let mut feet: Vec<Point> =
            nearest.iter().filter(|&&(foot, is_end)| !is_end || is_shared(foot)).map(|foot| foot.0).collect();
        feet.sort_by(|a, b| distance(*a, point).total_cmp(&distance(*b, point)));
        let chords = feet
            .iter()
            .take(MOST_TRIED)
            .filter_map(|&foot| Chord::along(cutter, sides, point, unit(difference(foot, point))));
        // A chord that only shaves a face or a corner is short too, but leaves at a slant.
        let is_across = |chord: &Chord| {
            chord.0.iter().all(|end| dot(end.normal, chord.direction()).abs() > 0.1)
                && dot(chord.0[0].normal, chord.0[1].normal) < 0.1
        };
        let crossing = chords.filter(is_across).map(|chord| (chord.length() / chord.squareness(), chord));
        let (_, mut chord) = crossing.min_by(|a, b| a.0.total_cmp(&b.0))?;
        for _ in 0..3 {
            let squared = chord.square_direction().and_then(|direction| Chord::along(cutter, sides, point, direction));
            chord = squared.filter(|squared| squared.length() < 1.05 * chord.length()).unwrap_or(chord);
        }
        Some(chord)
    }

    /// 1 between parallel faces. Of a chord that cuts a corner off, it falls faster than the length does.
    fn squareness(&self) -> f64 {
        (0.5 - 0.5 * dot(self.0[0].normal, self.0[1].normal)).powi(8)
    }
}

/// The nearest point of a side, and whether that is one of its ends.
fn foot(edge: Edge, point: Point) -> (Point, bool) {
    let closer = |xi: f64, _| {
        let tangent = crate::element::right_of(edge.inward(xi));
        (xi + dot(difference(point, edge.position(xi)), tangent) / dot(tangent, tangent)).clamp(-1.0, 1.0)
    };
    let xi = (0..6).fold(0.0, closer);
    (edge.position(xi), xi.abs() == 1.0)
}

/// Where a ray from within the wall leaves it. At a node, the normal is the mean of those of its two sides.
fn exit(cutter: &Cutter, sides: &[Side], origin: Point, direction: Point) -> Option<End> {
    let crossings = sides.iter().flat_map(|&side| {
        let edge = cutter.model.mesh.edge(side);
        let with_normal = move |(xi, away): (f64, f64)| (away, side, unit(edge.inward(xi)).map(|part| -part));
        edge.crossings(origin, direction).map(with_normal)
    });
    let exits: Vec<_> = crossings.filter(|&(_, _, normal)| dot(normal, direction) > 0.0).collect();
    let &(away, side, _) = exits.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let tolerance = 1e-5 * cutter.model.mesh.edge(side).chord();
    let normals = exits.iter().filter(|exit| exit.0 < away + tolerance).map(|exit| exit.2);
    let normal = unit(normals.fold([0.0; 2], |sum, normal| combine(&[1.0; 2], &[sum, normal])));
    Some(End { side, position: combine(&[1.0, away], &[origin, direction]), normal })
}
