//! A stress by its principal values: two in the plane, and the one along z.

use nalgebra::Vector3;

use super::faces::ReturnedStresses;
use crate::material::{Tangent, Tensor};

pub(super) struct Principal {
    /// The greater and the lesser in the plane, and zz.
    values: [f64; 3],
    /// The places in `values`, from the most tensile.
    order: [usize; 3],
    /// The cosine and the sine of twice the angle from x to the first.
    direction: [f64; 2],
}

impl Principal {
    pub fn of([xx, yy, zz, xy]: Tensor) -> Principal {
        let (centre, half) = (0.5 * (xx + yy), 0.5 * (xx - yy));
        let radius = (half * half + xy * xy).sqrt();
        let values = [centre + radius, centre - radius, zz];
        let order = match zz {
            zz if zz > values[0] => [2, 0, 1],
            zz if zz > values[1] => [0, 2, 1],
            _ => [0, 1, 2],
        };
        Principal { values, order, direction: if radius > 0.0 { [half / radius, xy / radius] } else { [1.0, 0.0] } }
    }

    fn sort(&self, values: [f64; 3]) -> Vector3<f64> {
        self.order.map(|place| values[place]).into()
    }

    fn unsort(&self, sorted: Vector3<f64>) -> [f64; 3] {
        let mut values = [0.0; 3];
        self.order.iter().zip(&sorted).for_each(|(&place, &value)| values[place] = value);
        values
    }

    pub fn sorted(&self) -> Vector3<f64> {
        self.sort(self.values)
    }

    /// The stress that has the same axes, and these values in place of the [`sorted`](Principal::sorted) ones.
    pub fn stress(&self, sorted: Vector3<f64>) -> Tensor {
        let ([greater, lesser, zz], [cos, sin]) = (self.unsort(sorted), self.direction);
        let (centre, radius) = (0.5 * (greater + lesser), 0.5 * (greater - lesser));
        [centre + radius * cos, centre - radius * cos, zz, radius * sin]
    }

    /// The tangent after a return, given that of this stress before it.
    pub fn chain(&self, returned: &ReturnedStresses, before: &Tangent) -> Tangent {
        let [cos, sin] = self.direction;
        let change_of_values = |values: [f64; 3]| returned.slopes * self.sort(values);
        let spread = |[greater, lesser, _]: [f64; 3]| greater - lesser;
        // What turns the axes shrinks as Mohr's circle has. A circle that is only a point has a limit for that.
        let shrinking = if spread(self.values) > 1e-9 * self.values[0].abs() {
            spread(self.unsort(returned.stresses)) / spread(self.values)
        } else {
            spread(self.unsort(change_of_values([0.5, -0.5, 0.0])))
        };
        let columns: Tangent = std::array::from_fn(|column| {
            let [xx, yy, zz, xy] = before.map(|row| row[column]);
            let (centre, half) = (0.5 * (xx + yy), 0.5 * (xx - yy));
            let (along, across) = (cos * half + sin * xy, shrinking * (cos * xy - sin * half));
            let [xx, yy, zz, xy] = self.stress(change_of_values([centre + along, centre - along, zz]));
            [xx - sin * across, yy + sin * across, zz, xy + cos * across]
        });
        std::array::from_fn(|row| columns.map(|column| column[row]))
    }
}
