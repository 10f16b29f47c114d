//! The traction on a wall's outer face.
//!
//! It comes from the forces that the nodes pass to the wall, so it is the same whether the soil is bonded or slips. The
//! forces alternate between corners and mid-sides, so each corner takes its own and half of its neighbours', and the
//! traction is linear between corners.

use super::{Axis, FaceNode};
use crate::element::{Point, distance, dot};
use crate::mesh::{Mesh, Side};
use crate::model::{Model, SupportKind};

/// Two sides whose normals have a greater cosine than this belong to one face.
const SAME_FACE: f64 = 0.5;

/// A cut whose cosine with the face's normal is less than this is a mitre, and the traction goes by the face.
const SQUARE_CUT: f64 = 0.9;

fn outward(mesh: &Mesh, side: Side) -> Point {
    mesh.edge(side).node_normals()[2].map(|part| -part)
}

fn ends_along(mesh: &Mesh, side: Side, axis: Axis) -> [f64; 2] {
    [0, 1].map(|end| axis.coordinates(mesh.edge(side).0[end])[0])
}

/// The side of a `border` at which a cut comes out, at an `offset` from the axis.
pub(super) fn outer_side(mesh: &Mesh, border: &[Side], axis: Axis, offset: f64) -> Option<Side> {
    let is_near = |side: &Side| {
        let edge = mesh.edge(*side);
        dot(outward(mesh, *side), axis.outward) > SAME_FACE && distance(edge.0[2], axis.beside(offset)) < edge.chord()
    };
    let miss = |side: &Side| {
        let [start, end] = ends_along(mesh, *side, axis);
        start.min(end).max(-start.max(end))
    };
    border.iter().copied().filter(is_near).min_by(|a, b| miss(a).total_cmp(&miss(b)))
}

/// For a cut that comes out at this `side`.
pub(super) fn weights(model: &Model, border: &[Side], side: Side, axis: Axis, mirrored: bool) -> Vec<FaceNode> {
    let mesh = &model.mesh;
    let ([start, end, _], [from, to]) = (mesh.side_nodes(side), ends_along(mesh, side, axis));
    let toward_end = (from / (from - to)).clamp(0.0, 1.0);
    let is_square = dot(outward(mesh, side), axis.outward) > SQUARE_CUT;
    let outward_at = |node: usize| if is_square { axis.outward_at(mesh.nodes[node]) } else { outward(mesh, side) };
    let mut nodes = Vec::new();
    for (corner, share) in [(start, 1.0 - toward_end), (end, toward_end)] {
        let meeting = border.iter().copied().filter(|&other| mesh.side_nodes(other)[..2].contains(&corner));
        let beside: Vec<Side> =
            meeting.filter(|&other| dot(outward(mesh, other), outward(mesh, side)) > SAME_FACE).collect();
        let length: f64 = beside.iter().flat_map(|&side| mesh.edge(side).tributary_lengths()).sum();
        // At the end of a face the corner carries another's force too. On a line of symmetry, that is only shear.
        let (own, halves) = match beside.len() {
            1 if outward_at(corner)[0].abs() < 1e-6 && is_on_rollers(model, corner) => ([2.0, 0.0], [1.0, 0.0]),
            1 => ([0.0, 0.0], [1.5, 1.5]),
            _ => ([2.0, 2.0], [1.0, 1.0]),
        };
        let face_node = |node: usize, [normal, shear]: [f64; 2]| FaceNode {
            node,
            outward: outward_at(node),
            weights: [normal, if mirrored { -shear } else { shear }].map(|weight| share * weight / length),
        };
        nodes.push(face_node(corner, own));
        nodes.extend(beside.iter().map(|&side| face_node(mesh.side_nodes(side)[2], halves)));
    }
    nodes
}

/// Whether a node is held in x, and only in x.
fn is_on_rollers(model: &Model, node: usize) -> bool {
    let holding = model.supports.iter().filter(|support| support.set.nodes.binary_search(&node).is_ok());
    let is_roller: Vec<bool> =
        holding.map(|support| matches!(support.kind, SupportKind::Fixed([true, false]))).collect();
    !is_roller.is_empty() && !is_roller.contains(&false)
}
