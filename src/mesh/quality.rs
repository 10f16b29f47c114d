//! The checks that every mesh must pass, wherever it came from.

use super::overlap::Meeting;
use super::topology::SideIndex;
use super::{Mesh, Side};
use crate::element::{Quadrature, dot};
use crate::error::{Error, Result, Warning};
use crate::units::show_position;

/// A mesher leaves corners of 180 degrees, or a little more, beside curved sides. They do no harm, so the Jacobian
/// at a node may fall this far below zero, as a share of its mean.
const TOLERATED_FOLD: f64 = 0.05;

/// A corner is flat within two degrees of a straight line; this is the cosine of that.
const FLAT_CORNER: f64 = 0.999_39;

/// Where the Jacobian is under this share of its mean, a corner has all but collapsed.
const COLLAPSED_CORNER: f64 = 0.01;

/// A cell this many times as long as it is thick is flat. Those of a thin wall or a skin stay well under it.
const FLAT_ASPECT: f64 = 1000.0;

impl Mesh {
    /// See [`Element::jacobian_ratio`](crate::element::Element::jacobian_ratio).
    pub fn shape_quality(&self, cell: usize) -> f64 {
        self.element(cell).jacobian_ratio()
    }

    pub(super) fn is_inverted(&self, cell: usize) -> bool {
        let element = self.element(cell);
        let least = 1e-12 * element.side_range()[1].powi(2);
        let mut points = element.shape.rule(Quadrature::Reduced).points.iter().chain(&element.shape.mass_rule().points);
        let sound = points.all(|point| element.jacobian(&point.derivatives) > least);
        !(sound && self.shape_quality(cell) > -TOLERATED_FOLD)
    }

    fn is_nearly_flat(&self, cell: usize) -> bool {
        let element = self.element(cell);
        let corners = element.shape.corners();
        let is_flat_corner = |side: usize| {
            let [_, arriving, _] = element.edge(side).node_normals();
            let [leaving, _, _] = element.edge((side + 1) % corners).node_normals();
            dot(arriving, leaving) > FLAT_CORNER
        };
        self.shape_quality(cell) <= COLLAPSED_CORNER
            || element.side_range()[1].powi(2) > FLAT_ASPECT * element.area()
            || (0..corners).any(is_flat_corner)
    }

    pub(super) fn check_shapes(&self, warnings: &mut Vec<Warning>) -> Result<()> {
        let inverted: Vec<usize> = (0..self.cells.len()).filter(|&cell| self.is_inverted(cell)).collect();
        if let Some(&first) = inverted.first() {
            let error =
                Error::input(format!("{} is inverted: it folds over itself or has no area", self.describe_cell(first)))
                    .note("check the order and the positions of its nodes, or mesh that part more finely")
                    .note("beside a curved border, Gmsh's Mesh.HighOrderOptimize = 2 untangles such elements")
                    .note("a thin curved wall needs quadrilaterals, or first-order triangles");
            let others: Vec<String> = inverted[1..].iter().take(8).map(|&cell| self.labels[cell].to_string()).collect();
            return Err(match inverted.len() {
                1 => error,
                count => {
                    error.note(format!("{count} elements are inverted in all; among the others: {}", others.join(", ")))
                }
            });
        }
        let flat: Vec<usize> = (0..self.cells.len()).filter(|&cell| self.is_nearly_flat(cell)).collect();
        if let Some(&first) = flat.first() {
            warnings.push(Warning::new(
                format!(
                    "{} elements are nearly flat, or have a flat or collapsed corner; the first is {}",
                    flat.len(),
                    self.describe_cell(first)
                ),
                "stresses in them are less accurate; mesh again if they lie where it matters",
            ));
        }
        Ok(())
    }

    /// Two anticlockwise cells run along their common side in opposite directions, through the same middle node.
    pub(super) fn check_joints(&self, index: &SideIndex) -> Result<()> {
        let names = |[near, far]: [Side; 2]| (self.describe_cell(near.cell), self.describe_cell(far.cell));
        for pair in index.pairs() {
            let [near, far] = pair.map(|side| self.side_nodes(side));
            if near[0] == near[1] {
                continue;
            }
            if near[0] == far[0] {
                let meeting = Meeting { cells: pair.map(|side| side.cell), point: self.nodes[near[2]] };
                return Err(self.overlap_error(meeting));
            }
            if near[2] != far[2] {
                let ((first, second), middle) = (names(pair), show_position(self.nodes[near[2]]));
                return Err(Error::input(format!(
                    "{first} and {second} share a side, but not its middle node at {middle}"
                ))
                .note("merge the duplicate nodes; in Gmsh, use Coherence Mesh"));
            }
        }
        Ok(())
    }
}
