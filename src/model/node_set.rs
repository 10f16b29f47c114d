//! The nodes that a support or a motion acts on.

use super::cut_border;
use super::names::{boundary, region};
use crate::error::Result;
use crate::input::{Item, Section};
use crate::mesh::Mesh;

/// A named set of nodes, whose reactions are reported together.
#[derive(Clone, Debug)]
pub(crate) struct NodeSet {
    pub name: String,
    pub nodes: Vec<usize>,
}

/// The nodes of each boundary or region that a table's `on` names.
pub(super) fn node_sets(section: &Section, mesh: &Mesh) -> Result<Vec<NodeSet>> {
    let set = |item: Item| match (boundary(item, mesh), region(item, mesh)) {
        (Err(_), Ok(region)) => {
            section.exclusive("on", &["region"]).map_err(|error| error.note("`on` names a region already"))?;
            Ok(NodeSet { name: region.name.clone(), nodes: mesh.cell_nodes(&region.cells) })
        }
        _ => {
            let boundary = cut_border::boundary(section, item, mesh)?;
            Ok(NodeSet { nodes: mesh.boundary_nodes(&boundary), name: boundary.name })
        }
    };
    section.require("on")?.list()?.into_iter().map(set).collect()
}
