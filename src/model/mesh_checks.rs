//! Meshes that are valid, but not what their author meant.

use crate::element::bounds;
use crate::error::Warning;
use crate::mesh::{Boundary, Mesh};
use crate::units::{Dimension, show, show_position};

/// For a mesh file whose unit was not stated.
pub(super) fn millimetres(mesh: &Mesh) -> Option<Warning> {
    const LARGEST_LIKELY_SITE: f64 = 150.0;
    let [low, high] = mesh.bounds();
    let extent = (high[0] - low[0]).max(high[1] - low[1]);
    (extent >= LARGEST_LIKELY_SITE).then(|| {
        Warning::new(
            format!("the mesh is {} across, so it is probably in millimetres", show(extent, Dimension::LENGTH)),
            "add unit = \"mm\" to [mesh]; or unit = \"m\" if it really is that large",
        )
    })
}

pub(super) fn unjoined_regions(mesh: &Mesh) -> Option<Warning> {
    let meeting = mesh.unjoined_contact()?;
    let [first, second] = meeting.cells.map(|cell| mesh.region_of(cell));
    let place = show_position(meeting.point);
    Some(Warning::new(
        format!(
            "\"{first}\" and \"{second}\" touch at {place} but share no nodes there, so no force passes between them"
        ),
        "join them in the mesher (in Gmsh, use Coherence or BooleanFragments); [[interfaces]] can then let them slip",
    ))
}

/// For a boundary that the model uses.
pub(super) fn partial_boundary(mesh: &Mesh, boundary: &Boundary) -> Option<Warning> {
    if !boundary.is_partial {
        return None;
    }
    let nodes = mesh.boundary_nodes(boundary);
    let [low, high] = bounds(nodes.iter().map(|&node| mesh.nodes[node])).map(show_position);
    let extent =
        if low == high { format!("the point {low}") } else { format!("what lies level with {low} and {high}") };
    Some(Warning::new(
        format!(
            "the mesh file names no \"{}\", so it is only {extent}; the rest of that side is neither loaded nor held",
            boundary.name
        ),
        "name the boundary that you mean in the mesh file, and give that name in `on`",
    ))
}

/// For a boundary whose sides the model uses, and not only its nodes.
pub(super) fn doubtful_sides(boundary: &Boundary) -> Option<Warning> {
    boundary.is_in_doubt.then(|| {
        Warning::new(
            format!(
                "the nodes of \"{}\" are on both faces of a strip one element thick, and its ends are left out",
                boundary.name
            ),
            "name the sides that you mean with a *SURFACE in the mesh file, or with a set of nodes for each face",
        )
    })
}
