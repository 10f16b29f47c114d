//! Cells that lie on each other or against each other without being joined.
//!
//! Either shows at the surface of the mesh: a point just inside a free side, or just outside it, is in another cell.

use super::{Mesh, Side};
use crate::element::{Point, between, combine, edge_shape};
use crate::error::{Error, Result};
use crate::units::show_position;

/// Where a side is tried, as ξ.
const STATIONS: [f64; 5] = [0.0, -0.5, 0.5, -0.98, 0.98];

/// How far inside a side it is tried, as a share of the way to the centre. Less than this may be rounding in a file.
const INSET: f64 = 0.01;

/// A gap under this share of a side's length is no gap.
const NARROWEST_GAP: f64 = 2e-3;

/// A point beside one cell that lies in another.
pub(crate) struct Meeting {
    pub cells: [usize; 2],
    pub point: Point,
}

struct Sample {
    point: Point,
    side: Side,
    /// Near a corner, a sound cell that is folded a little reaches into those that share the corner.
    is_near_corner: bool,
}

impl Mesh {
    pub(super) fn check_overlap(&self) -> Result<()> {
        let inside = |side: Side, xi: f64| {
            let element = self.element(side.cell);
            let on_side =
                combine(&edge_shape(xi), &element.shape.side(side.side).map(|node| element.shape.nodes()[node]));
            element.position(between(on_side, element.shape.centre(), INSET))
        };
        self.first_meeting(inside).map_or(Ok(()), |meeting| Err(self.overlap_error(meeting)))
    }

    pub(super) fn overlap_error(&self, Meeting { cells, point }: Meeting) -> Error {
        let [first, second] = cells.map(|cell| self.region_of(cell));
        let what = match first == second {
            true => format!("two parts of region \"{first}\""),
            false => format!("regions \"{first}\" and \"{second}\""),
        };
        let [near, far] = cells.map(|cell| self.describe_cell(cell));
        Error::input(format!("{what} overlap at {}", show_position(point)))
            .note(format!("both {near} and {far} cover that point: one is inverted, or the area was meshed twice"))
            .note("cut one out of the other, so that they share their border; in Gmsh, use BooleanFragments")
    }

    /// A free side with another cell right against it.
    pub fn unjoined_contact(&self) -> Option<Meeting> {
        let outside = |side: Side, xi: f64| {
            let edge = self.edge(side);
            // The normal is half as long as the side. In a notch, the neighbour is nearer toward the corner.
            let (point, normal) = (edge.position(0.5 * xi), edge.inward(0.5 * xi));
            [0, 1].map(|axis| point[axis] - 2.0 * NARROWEST_GAP * normal[axis])
        };
        self.first_meeting(outside)
    }

    /// The first cell that holds one of the points which `beside` gives for the free sides of other cells.
    fn first_meeting(&self, beside: impl Fn(Side, f64) -> Point) -> Option<Meeting> {
        let mut samples = Vec::new();
        for side in self.outer_sides().into_iter().filter(|&side| self.edge(side).chord() > 0.0) {
            samples.extend(STATIONS.map(|xi| Sample { point: beside(side, xi), side, is_near_corner: xi.abs() > 0.9 }));
        }
        samples.sort_by(|a, b| a.point[0].total_cmp(&b.point[0]));
        (0..self.cells.len()).find_map(|cell| {
            let element = self.element(cell);
            let [low, high] = element.bounds();
            let first = samples.partition_point(|sample| sample.point[0] < low[0]);
            let in_strip = samples[first..].iter().take_while(|sample| sample.point[0] <= high[0]);
            let mut in_box = in_strip.filter(|sample| (low[1]..=high[1]).contains(&sample.point[1]));
            let found = in_box.find(|sample| {
                let is_neighbour = || self.cells[sample.side.cell].iter().any(|node| self.cells[cell].contains(node));
                let holds =
                    || element.locate(sample.point).is_some_and(|(_, miss)| miss <= 1e-7 * element.side_range()[0]);
                sample.side.cell != cell && !(sample.is_near_corner && is_neighbour()) && holds()
            })?;
            Some(Meeting { cells: [found.side.cell, cell], point: found.point })
        })
    }
}
