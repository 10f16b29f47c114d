//! Loads and supports on a border that an interface has cut, where every place has two faces.

use std::collections::BTreeSet;

use super::names;
use crate::element::Point;
use crate::error::{Result, Warning};
use crate::input::{Item, Section};
use crate::mesh::{Boundary, Location, Mesh, Side};
use crate::numeric::sorted_set;
use crate::units::show_position;

/// The boundary that `item` names, within the table's `region` if it gives one.
pub(super) fn boundary(section: &Section, item: Item, mesh: &Mesh) -> Result<Boundary> {
    let whole = names::boundary(item, mesh)?;
    let Some(region) = section.optional("region", |item| names::region(item, mesh))? else {
        if let Some(point) = place_on_both_faces(whole, mesh) {
            section.warn(no_face_named(&format!("\"{}\"", whole.name), point));
        }
        return Ok(whole.clone());
    };
    let is_inside = |side: &Side| region.cells.binary_search(&side.cell).is_ok();
    let mut sides: Vec<Side> = whole.sides.iter().copied().filter(is_inside).collect();
    let middles: BTreeSet<_> = sides.iter().map(|&side| middle(side, mesh)).collect();
    let (far_sides, lone_sides): (Vec<Side>, Vec<Side>) =
        whole.far_sides.iter().copied().filter(is_inside).partition(|&side| middles.contains(&middle(side, mesh)));
    sides.extend(lone_sides);
    let nodes = mesh.cell_nodes(&region.cells);
    let points: Vec<usize> = whole.points.iter().copied().filter(|node| nodes.binary_search(node).is_ok()).collect();
    if sides.is_empty() && points.is_empty() {
        return Err(item
            .error(format!("no part of \"{}\" is in region \"{}\"", whole.name, region.name))
            .note("`region` picks one face of an interface; leave it out elsewhere"));
    }
    Ok(Boundary { sides: sorted_set(sides), far_sides, points, ..whole.clone() })
}

/// Warns if the point of a table with no `region` was `found` on two faces.
pub(super) fn check_point(section: &Section, what: &str, point: Point, found: &[Location], mesh: &Mesh) {
    /// A point is located to within a few thousandths of an element.
    const LEAST_WEIGHT: f64 = 0.05;
    let nodes_that_move_it = |location: &Location| {
        let cell = &mesh.cells[location.cell];
        let weighted = cell.iter().zip(cell.shape.values(location.natural));
        sorted_set(weighted.filter(|(_, weight)| *weight > LEAST_WEIGHT).map(|(&node, _)| node))
    };
    let first = nodes_that_move_it(&found[0]);
    let is_apart = |location: &Location| !nodes_that_move_it(location).iter().any(|node| first.contains(node));
    if !section.gives("region") && found.iter().any(is_apart) {
        section.warn(no_face_named(what, point));
    }
}

fn no_face_named(what: &str, point: Point) -> Warning {
    Warning::new(
        format!("{what} is on an interface at {}, and no face is named", show_position(point)),
        "a support or a motion then ties the two faces together, and a force may go to either; name one with `region`, \
         or give region = \"all\" if both are meant",
    )
}

/// Something to compare positions by. Twins are at the very same one.
fn key(point: Point) -> [u64; 2] {
    point.map(f64::to_bits)
}

fn middle(side: Side, mesh: &Mesh) -> [u64; 2] {
    key(mesh.nodes[mesh.side_nodes(side)[2]])
}

/// Where a boundary runs along a cut, or has a lone point on one. One that crosses a cut, or covers the elements on
/// both of its faces, means both.
fn place_on_both_faces(boundary: &Boundary, mesh: &Mesh) -> Option<Point> {
    let points: BTreeSet<usize> = boundary.points.iter().copied().collect();
    let sides = || boundary.sides.iter().chain(&boundary.far_sides).copied();
    let uncovered = sides().filter(|side| !mesh.cells[side.cell].iter().all(|node| points.contains(node)));
    let on_sides: BTreeSet<usize> = sides().flat_map(|side| mesh.side_nodes(side)).collect();
    let middles = uncovered.map(|side| mesh.side_nodes(side)[2]);
    let nodes = sorted_set(middles.chain(points.difference(&on_sides).copied()));
    let mut seen = BTreeSet::new();
    nodes.into_iter().map(|node| mesh.nodes[node]).find(|&point| !seen.insert(key(point)))
}
