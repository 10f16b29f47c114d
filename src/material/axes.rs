//! A stress by its principal values, in order and positive in compression.

use pulp::Simd;

use crate::simd::{Mask, Vector};

/// The principal directions of a stress, and the order of its values along them.
pub(super) struct Axes<S: Simd> {
    /// Of Mohr's circle in the plane.
    pub radius: Vector<S>,
    /// The cosine and the sine of twice the angle from x to the greater compression in the plane.
    pub turn: [Vector<S>; 2],
    z_is_greatest: Mask<S>,
    z_is_least: Mask<S>,
}

impl<S: Simd> Axes<S> {
    #[inline(always)]
    pub fn of([xx, yy, zz, xy]: [Vector<S>; 4]) -> Axes<S> {
        let (zero, one) = (xx.splat(0.0), xx.splat(1.0));
        let (centre, half) = ((xx + yy) * -0.5, (yy - xx) * 0.5);
        let radius = half.mul_add(half, xy * xy).sqrt();
        let has_direction = zero.less_than(radius);
        let inverse = one / has_direction.select(radius, one);
        Axes {
            radius,
            turn: [has_direction.select(half * inverse, one), -xy * inverse],
            z_is_greatest: (centre + radius).less_than(-zz),
            z_is_least: (-zz).less_than(centre - radius),
        }
    }

    /// The normal components of any tensor along these axes, from the most compressed axis to the least.
    #[inline(always)]
    pub fn components(&self, [xx, yy, zz, xy]: [Vector<S>; 4]) -> [Vector<S>; 3] {
        let (centre, along) = ((xx + yy) * -0.5, (yy - xx) * 0.5 * self.turn[0] - xy * self.turn[1]);
        let (greater, lesser, across) = (centre + along, centre - along, -zz);
        [
            self.z_is_greatest.select(across, greater),
            self.z_is_greatest.select(greater, self.z_is_least.select(lesser, across)),
            self.z_is_least.select(across, lesser),
        ]
    }

    /// The tensor that has these principal values.
    #[inline(always)]
    pub fn tensor(&self, [greatest, middle, least]: [Vector<S>; 3]) -> [Vector<S>; 4] {
        let greater = self.z_is_greatest.select(middle, greatest);
        let lesser = self.z_is_least.select(middle, least);
        let across = self.z_is_greatest.select(greatest, self.z_is_least.select(least, middle));
        let (centre, radius) = ((greater + lesser) * -0.5, (greater - lesser) * 0.5);
        [centre - radius * self.turn[0], centre + radius * self.turn[0], -across, -radius * self.turn[1]]
    }
}
