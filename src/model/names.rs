//! Names in a model file, resolved to parts of the mesh.

use crate::element::Point;
use crate::error::Result;
use crate::input::{Item, Key, Section};
use crate::mesh::{Boundary, Location, Mesh, Region};
use crate::units::{Dimension, show_position};

pub(super) const AXES: [(&str, usize); 2] = [("x", 0), ("y", 1)];

pub(super) fn region<'a>(item: Item, mesh: &'a Mesh) -> Result<&'a Region> {
    let name = item.name()?;
    mesh.regions.iter().find(|region| mesh.is_same_name(&region.name, &name)).ok_or_else(|| {
        let known = mesh.regions.iter().map(|region| &region.name);
        item.error(format!("no region is named \"{name}\"")).suggest(&name, "the mesh has", known)
    })
}

pub(super) fn boundary<'a>(item: Item, mesh: &'a Mesh) -> Result<&'a Boundary> {
    let name = item.name()?;
    let boundary =
        mesh.boundaries.iter().find(|boundary| mesh.is_same_name(&boundary.name, &name)).ok_or_else(|| {
            let known = mesh.boundaries.iter().map(|boundary| &boundary.name);
            item.error(format!("no boundary is named \"{name}\"")).suggest(&name, "the mesh has", known)
        })?;
    if let Some(warning) = super::mesh_checks::partial_boundary(mesh, boundary) {
        item.warn(warning);
    }
    Ok(boundary)
}

const AT: Key = Key::quantity("at", Dimension::LENGTH, "A point of the mesh, as [x, y]").tuple(2);
pub(super) const REGION: Key = Key::name("region", "The side to take, on a border between regions");

/// The keys that [`locate`] reads, in a table that may give a boundary instead, and in one that may not.
pub(super) const POINT_KEYS: &[Key] = &[AT, REGION];
pub(super) const REQUIRED_POINT_KEYS: &[Key] = &[AT.required(), REGION];

/// The point that a table's `at` gives, and the cells that hold it, within its `region` if it names one.
pub(super) fn locate(section: &Section, what: &str, mesh: &Mesh) -> Result<(Point, Vec<Location>)> {
    let at = section.require("at")?;
    let point = at.vector(Dimension::LENGTH)?;
    let (found, place, cells) = match section.optional("region", |item| region(item, mesh))? {
        Some(region) => (
            mesh.locate(point, region.cells.iter().copied()),
            format!("region \"{}\"", region.name),
            region.cells.clone(),
        ),
        None => (mesh.locate(point, 0..mesh.cells.len()), "the mesh".to_owned(), (0..mesh.cells.len()).collect()),
    };
    if !found.is_empty() {
        return Ok((point, found));
    }
    let nodes = || cells.iter().flat_map(|&cell| mesh.cells[cell].iter().map(|&node| mesh.nodes[node]));
    let away = |node: &Point| crate::element::distance(*node, point);
    let nearest = nodes().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or_default();
    let [low, high] = crate::element::bounds(nodes()).map(show_position);
    Err(at
        .error(format!("{what} at {} is outside {place}", show_position(point)))
        .label(format!("the nearest node is at {}", show_position(nearest)))
        .note(format!("{place} reaches from {low} to {high}; a bare number is in metres, and y points up"))
        .notes_from(super::mesh_checks::millimetres(mesh).filter(|_| mesh.file.is_some())))
}
