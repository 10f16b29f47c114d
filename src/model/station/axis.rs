//! The middle line of a wall near one point, as a circle or a straight line.

use crate::element::{Point, combine, difference, dot, right_of};

/// Lengths along it run clockwise: to the right, with the outer face up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub position: Point,
    /// A unit vector toward the outer face.
    pub outward: Point,
    /// Positive where the wall curves round its inner face.
    pub curvature: f64,
}

impl Axis {
    /// A point's distance along the wall from here, and outside its middle.
    pub fn coordinates(&self, point: Point) -> Point {
        let away = difference(point, self.position);
        let (along, out, curvature) = (dot(away, right_of(self.outward)), dot(away, self.outward), self.curvature);
        if curvature == 0.0 {
            return [along, out];
        }
        let [sine, cosine] = [curvature * along, 1.0 + curvature * out];
        [sine.atan2(cosine) / curvature, (sine.hypot(cosine) - 1.0) / curvature]
    }

    /// The axis at a distance `along` it.
    pub fn at(&self, along: f64) -> Axis {
        let (frame, angle) = ([right_of(self.outward), self.outward], self.curvature * along);
        let (sine, cosine) = angle.sin_cos();
        let moved = if angle == 0.0 { [along, 0.0] } else { [sine, cosine - 1.0].map(|part| part / self.curvature) };
        let position = combine(&[1.0; 2], &[self.position, combine(&moved, &frame)]);
        Axis { position, outward: combine(&[sine, cosine], &frame), ..*self }
    }

    /// The outward direction of the cut through a point.
    pub fn outward_at(&self, point: Point) -> Point {
        self.at(self.coordinates(point)[0]).outward
    }

    /// The point at an `offset` outside the middle.
    pub fn beside(&self, offset: f64) -> Point {
        combine(&[1.0, offset], &[self.position, self.outward])
    }
}
