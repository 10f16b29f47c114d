//! The shapes that can be drawn: their borders, their hollows, and the strips that make up their walls.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::crossing::crossings;
use super::curve::{Arc, Curve};
use crate::element::{Point, between, bounds, combine, cross, difference, distance, dot, polygon_holds};

/// A solid box this many times as long as it is thick is a slab, and is meshed as a wall is.
const SLENDER: f64 = 5.0;

#[derive(Clone, Debug)]
pub(crate) enum Outline {
    Ellipse {
        centre: Point,
        radii: [f64; 2],
    },
    /// Part of a circle, symmetric about its crown. `angle` is from foot to foot, in radians.
    Arch {
        centre: Point,
        radius: f64,
        angle: f64,
    },
    /// Its corners, anticlockwise.
    Polygon(Vec<Point>),
}

/// Part of a wall, between two faces that run the same way. The wall is on the left of the first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strip {
    pub faces: [Curve; 2],
    pub thickness: f64,
}

impl Outline {
    /// From corners that run either way round.
    pub fn polygon(mut corners: Vec<Point>) -> Outline {
        let fan =
            corners.windows(2).map(|side| cross(difference(side[0], corners[0]), difference(side[1], corners[0])));
        if fan.sum::<f64>() < 0.0 {
            corners.reverse();
        }
        Outline::Polygon(corners)
    }

    pub fn rectangle([x, y]: Point, [width, height]: [f64; 2]) -> Outline {
        let signs = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
        Outline::Polygon(signs.map(|[across, up]| [x + across * width, y + up * height]).into())
    }

    /// The border, anticlockwise, of what lies more than `inset` inside it. An arch has no wall under its floor.
    pub(super) fn border(&self, inset: f64) -> Vec<Curve> {
        match *self {
            Outline::Ellipse { centre, radii } => {
                vec![Curve::Arc(Arc { centre, radii, inset, angles: [FRAC_PI_2, FRAC_PI_2 + TAU] })]
            }
            Outline::Arch { centre, radius, angle } => {
                let angles = [FRAC_PI_2 - 0.5 * angle, FRAC_PI_2 + 0.5 * angle];
                let vault = Curve::Arc(Arc { centre, radii: [radius; 2], inset, angles });
                vec![vault, Curve::Line([vault.at(1.0), vault.at(0.0)])]
            }
            Outline::Polygon(ref corners) => sides(&inset_corners(corners, inset)),
        }
    }

    /// Whether a point lies within that border.
    pub(super) fn holds(&self, point: Point, inset: f64) -> bool {
        match self {
            Outline::Polygon(corners) => polygon_holds(&inset_corners(corners, inset), point),
            _ => self.border(inset).iter().all(|curve| curve.foot(point).1 > 0.0),
        }
    }

    /// Whether a point that is not in the hollow lies in a wall of this thickness.
    pub(super) fn wall_holds(&self, point: Point, wall: f64) -> bool {
        let Outline::Arch { .. } = self else { return self.holds(point, 0.0) };
        let (parameter, depth) = self.border(0.0)[0].foot(point);
        (0.0..=1.0).contains(&parameter) && (0.0..=wall).contains(&depth)
    }

    /// The borders of a wall and of its hollow.
    pub(super) fn wall_borders(&self, wall: f64) -> Vec<Curve> {
        let [mut outer, inner] = [self.border(0.0), self.border(wall)];
        if let Outline::Arch { .. } = self {
            outer.truncate(1);
            outer.extend([0.0, 1.0].map(|end| Curve::Line([outer[0].at(end), inner[0].at(end)])));
        }
        [outer, inner].concat()
    }

    pub(super) fn wall_strips(&self, thickness: f64) -> Vec<Strip> {
        let faces = self.border(0.0).into_iter().zip(self.border(thickness));
        let count = if let Outline::Arch { .. } = self { 1 } else { usize::MAX };
        faces.take(count).map(|faces| Strip { faces: faces.into(), thickness }).collect()
    }

    /// The one strip of a solid rectangle that is slender.
    pub(super) fn slab(&self) -> Option<Strip> {
        let Outline::Polygon(corners) = self else { return None };
        let [a, b, c, d]: [Point; 4] = corners[..].try_into().ok()?;
        let [a, b, c, d] = if distance(a, b) > distance(b, c) { [a, b, c, d] } else { [b, c, d, a] };
        let (length, thickness) = (distance(a, b), distance(b, c));
        let skew = distance(between(a, c, 0.5), between(b, d, 0.5)) + (distance(a, c) - distance(b, d)).abs();
        let faces = [Curve::Line([a, b]), Curve::Line([d, c])];
        (skew < 1e-3 * thickness && length >= SLENDER * thickness).then_some(Strip { faces, thickness })
    }

    /// The lowest and the highest corner of the box round some of its borders.
    pub(super) fn bounds_of(curves: &[Curve]) -> [Point; 2] {
        let axes = [[1.0, 0.0], [0.0, 1.0]].map(|axis| Curve::Line([[0.0; 2], axis]));
        let turns = curves.iter().flat_map(|curve| {
            let parameters = axes.iter().flat_map(|axis| super::crossing::turning_points(curve, axis));
            parameters.map(|parameter| curve.at(parameter))
        });
        bounds(turns)
    }

    /// Where the border at some `inset` meets itself, other than from one side to the next.
    pub(super) fn self_crossing(&self, inset: f64, tolerance: f64) -> Option<Point> {
        let Outline::Polygon(_) = self else { return None };
        let sides = self.border(inset);
        for (index, side) in sides.iter().enumerate() {
            let next = (index + 1) % sides.len();
            let doubles_back = dot(side.normal(1.0), sides[next].normal(0.0)) < -1.0 + 1e-14;
            if side.length() <= tolerance || doubles_back {
                return Some(side.at(1.0));
            }
            for other in sides.iter().take(sides.len() - usize::from(index == 0)).skip(index + 2) {
                let touching =
                    [side.at(0.0), side.at(1.0)].into_iter().filter(|&end| other.nearest(end).1 <= tolerance);
                if let Some(point) = crossings(side, other, tolerance).into_iter().chain(touching).next() {
                    return Some(point);
                }
            }
        }
        None
    }

    /// Whether a wall leaves a hollow of the same shape.
    pub(super) fn has_room_for(&self, wall: f64, tolerance: f64) -> bool {
        /// Of the least radius of curvature. The inner face of an ellipse would have a corner at the whole of it.
        const THICKEST: f64 = 0.95;
        match *self {
            Outline::Ellipse { radii: [a, b], .. } => wall < THICKEST * a.min(b).powi(2) / a.max(b),
            Outline::Arch { radius, .. } => wall < THICKEST * radius,
            Outline::Polygon(_) => {
                let keeps_its_way = |strip: &Strip| dot(strip.faces[0].normal(0.0), strip.faces[1].normal(0.0)) > 0.0;
                let inner = self.border(wall);
                let stays_inside = self.border(0.0).iter().all(|side| {
                    inner.iter().all(|face| side.nearest(face.at(0.0)).1 > wall * (1.0 - 1e-6) - tolerance)
                });
                self.wall_strips(wall).iter().all(keeps_its_way)
                    && stays_inside
                    && self.self_crossing(wall, tolerance).is_none()
            }
        }
    }
}

fn sides(corners: &[Point]) -> Vec<Curve> {
    (0..corners.len()).map(|index| Curve::Line([corners[index], corners[(index + 1) % corners.len()]])).collect()
}

/// Where the sides meet once each has moved inward.
fn inset_corners(corners: &[Point], inset: f64) -> Vec<Point> {
    if inset == 0.0 {
        return corners.to_vec();
    }
    let normals: Vec<Point> = sides(corners).iter().map(|side| side.normal(0.0)).collect();
    let moved = |index: usize| {
        let (before, after) = (normals[(index + corners.len() - 1) % corners.len()], normals[index]);
        let reach = inset / (1.0 + dot(before, after));
        combine(&[1.0, reach, reach], &[corners[index], before, after])
    };
    (0..corners.len()).map(moved).collect()
}

impl Strip {
    /// The parameter on the other face that lies across the wall from one on this `face`. The way across is square to
    /// the wall, but near the mitre of a corner it turns to follow that.
    pub fn across(&self, face: usize, parameter: f64) -> f64 {
        let [outer, inner] = self.faces;
        if !outer.is_straight() {
            return parameter;
        }
        let [start, end] = [0.0, 1.0].map(|end| outer.foot(inner.at(end)).0);
        let lead = |mitre: f64| 1.5 * mitre.abs();
        let square = [start.max(0.0) + lead(start), end.min(1.0) - lead(1.0 - end)];
        if square[0] >= square[1] {
            return parameter;
        }
        let [first, second] = square.map(|on_outer| [on_outer, (on_outer - start) / (end - start)]);
        let [from, to] = match parameter {
            _ if parameter < first[face] && first[face] > 1e-9 => [[0.0; 2], first],
            _ if parameter > second[face] && second[face] < 1.0 - 1e-9 => [second, [1.0; 2]],
            _ => [first, second],
        };
        between(from, to, (parameter - from[face]) / (to[face] - from[face]))[1 - face]
    }
}
