//! The short stretch of a wall over which its forces are found by virtual work.
//!
//! The stretch is cut into thin slices, and each is given a virtual extension, curvature or shear, while the rest moves
//! rigidly. The work of the stresses is then a weighted mean of the thrust, the moment or the shear force. The nodes are
//! in equilibrium, so that is right however the stresses scatter. The weights make the mean of any parabola its value
//! at the station. They end at a corner, a free end or a concentrated load, beyond which the forces are not smooth.

use nalgebra::{Matrix3, Vector3};

use super::{Axis, Station};
use crate::element::{Point, combine, difference, dot, right_of};
use crate::mesh::{Mesh, Side};

/// In lengths of an element, to each side of the station.
const USUAL_REACH: f64 = 2.0;

/// The same where it must end sooner on one side.
pub(super) const LONGEST_REACH: f64 = 3.0;

const SLICES_TO_AN_ELEMENT: f64 = 12.0;

struct Slice {
    along: f64,
    /// Through its middle.
    axis: Axis,
    /// The offsets of its two faces from the station's axis.
    faces: [f64; 2],
    weight: f64,
}

pub(crate) struct Stretch {
    axis: Axis,
    /// Of a slice.
    width: f64,
    /// In order along the wall.
    slices: Vec<Slice>,
    /// Those that its motions strain.
    pub cells: Vec<usize>,
}

impl Stretch {
    /// `None` if there is too little wall. `length` is that of an element, and `border` has the sides nearby.
    /// The shear force jumps at the `concentrated` points.
    pub(super) fn new(
        mesh: &Mesh,
        concentrated: &[Point],
        border: &[Side],
        station: &Station,
        length: f64,
    ) -> Option<Stretch> {
        let (axis, width) = (station.axis, length / SLICES_TO_AN_ELEMENT);
        let loads = concentrated.iter().map(|&point| axis.coordinates(point));
        let loads: Vec<f64> = loads.filter(|[_, out]| out.abs() < station.thickness).map(|[along, _]| along).collect();
        let [mut before, mut after] = [-1.0, 1.0].map(|sign| {
            let beyond = loads.iter().map(|along| sign * along).filter(|&along| along > 0.5 * width);
            let reach = beyond.fold(LONGEST_REACH * length, f64::min);
            slices_toward(mesh, border, station, sign * width, (reach / width).round() as usize)
        });
        // Under a load it reads the clockwise side, unless that is the shorter.
        if loads.iter().any(|along| along.abs() <= 0.5 * width) {
            if after.len() >= before.len() { before.clear() } else { after.clear() }
        }
        let shorter = before.len().min(after.len()) as f64 / SLICES_TO_AN_ELEMENT;
        let reach = length * (LONGEST_REACH - shorter).max(USUAL_REACH);
        let mut slices: Vec<Slice> =
            before.into_iter().rev().chain(after).filter(|slice| slice.along.abs() < reach).collect();
        set_weights(&mut slices, reach)?;
        let mut stretch = Stretch { axis, width, slices, cells: Vec::new() };
        stretch.cells = station.cells.iter().copied().filter(|&cell| stretch.strains(mesh, cell)).collect();
        Some(stretch)
    }

    fn strains(&self, mesh: &Mesh, cell: usize) -> bool {
        let element = mesh.element(cell);
        let [low, high] = crate::element::bounds(element.nodes().iter().map(|&node| self.axis.coordinates(node)));
        let [along, out] = self.axis.coordinates(element.centre());
        let nearest = self.slices.partition_point(|slice| slice.along < along).min(self.slices.len() - 1);
        let [inner, outer] = self.slices[nearest].faces;
        let [first, last] = [0, self.slices.len() - 1].map(|index| self.slices[index].along);
        let is_in_wall = (out - 0.5 * (inner + outer)).abs() < 0.75 * (outer - inner);
        // Round a small ring, the coordinate starts again on the far side.
        let is_whole = (high[0] - low[0]) * self.axis.curvature.abs() < std::f64::consts::PI;
        is_in_wall && is_whole && low[0] < last + 0.5 * self.width && high[0] > first - 0.5 * self.width
    }

    /// The virtual displacements of a point whose work is the thrust, the moment and the shear force.
    pub fn motions(&self, point: Point) -> [Point; 3] {
        let [along, _] = self.axis.coordinates(point);
        self.slices.iter().fold([[0.0; 2]; 3], |sums, slice| {
            let passed = (0.5 + (along - slice.along) / self.width).clamp(0.0, 1.0);
            let Axis { position, outward, .. } = slice.axis;
            let motions = [right_of(outward), right_of(difference(point, position)), outward];
            std::array::from_fn(|which| combine(&[1.0, -slice.weight * passed], &[sums[which], motions[which]]))
        })
    }
}

/// Up to `most` slices from the station, each one `step` further, for as long as the faces go on smoothly.
fn slices_toward(mesh: &Mesh, border: &[Side], station: &Station, step: f64, most: usize) -> Vec<Slice> {
    let mut last = [-0.5, 0.5].map(|share| share * station.thickness);
    let slice = |index: usize| {
        let along = (index as f64 + 0.5) * step;
        let axis = station.axis.at(along);
        let start = last[0] - station.thickness - 2.0 * step.abs();
        let face = |which: usize| {
            let crossings = border.iter().flat_map(|&side| {
                let edge = mesh.edge(side);
                let is_this_face =
                    move |&(xi, _): &(f64, f64)| (dot(edge.inward(xi), axis.outward) < 0.0) == (which == 1);
                edge.crossings(axis.beside(start), axis.outward).filter(is_this_face)
            });
            let offsets = crossings.map(|(_, from_start)| start + from_start);
            let nearest = offsets.min_by(|a, b| (a - last[which]).abs().total_cmp(&(b - last[which]).abs()))?;
            ((nearest - last[which]).abs() < 1.5 * step.abs()).then_some(nearest)
        };
        let faces = [face(0)?, face(1)?];
        last = faces;
        let axis = Axis { position: axis.beside(0.5 * (faces[0] + faces[1])), ..axis };
        (faces[1] > faces[0]).then_some(Slice { along, axis, faces, weight: 0.0 })
    };
    (0..most).map_while(slice).collect()
}

/// A bell that ends at `reach`, times the polynomial that leaves it no moment but the zeroth.
fn set_weights(slices: &mut [Slice], reach: f64) -> Option<()> {
    // Less than one element and a half shows no curvature.
    let is_short = (slices.len() as f64) < 1.5 * SLICES_TO_AN_ELEMENT;
    let powers = |slice: &Slice| {
        let x = slice.along / reach;
        (Vector3::new(1.0, x, if is_short { 0.0 } else { x * x }), (1.0 - x * x).powi(3))
    };
    let mut moments: Matrix3<f64> =
        slices.iter().map(powers).map(|(powers, bell)| bell * powers * powers.transpose()).sum();
    moments[(2, 2)] += f64::from(u8::from(is_short));
    let polynomial =
        moments.try_inverse().filter(|_| slices.len() as f64 >= 0.75 * SLICES_TO_AN_ELEMENT)? * Vector3::x();
    for slice in slices {
        let (powers, bell) = powers(slice);
        slice.weight = bell * polynomial.dot(&powers);
    }
    Some(())
}
