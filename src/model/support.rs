//! `[[supports]]`.

use super::names::{self, AXES};
use super::node_set::{NodeSet, node_sets};
use crate::element::distance;
use crate::error::{Place, Result};
use crate::input::{Key, Section};
use crate::mesh::{Mesh, Side};
use crate::numeric::sorted_set;
use crate::units::show_position;

#[derive(Clone)]
pub(crate) enum SupportKind {
    /// Whether x and y are fixed.
    Fixed([bool; 2]),
    /// Dashpots on these sides in dynamic stages; held in x and y otherwise.
    Absorbing(Vec<Side>),
}

/// What holds one boundary.
#[derive(Clone)]
pub(crate) struct Support {
    pub set: NodeSet,
    pub kind: SupportKind,
    /// It means nothing for a fixed one.
    pub beyond: Beyond,
    pub place: Place,
}

/// What an absorbing boundary takes to lie beyond it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Beyond {
    /// Ground that stays elastic.
    Elastic,
    /// More of the same soil, yielding or not.
    Soil,
    /// Level ground under the model's own loads.
    FreeField,
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Fixed,
    Absorbing,
    FreeField,
}

const TYPES: [(&str, Type); 3] =
    [("fixed", Type::Fixed), ("absorbing", Type::Absorbing), ("free-field", Type::FreeField)];

const IMPEDANCES: [(&str, Beyond); 2] = [("elastic", Beyond::Elastic), ("soil", Beyond::Soil)];

pub(super) const KEYS: &[Key] = &[
    Key::name("on", "Boundaries, or whole regions; `at` holds one node instead").one_or_more(),
    Key::all_of(names::POINT_KEYS),
    Key::choice("fix", &AXES, "The directions that are held").one_or_more(),
    Key::choice(
        "type",
        &TYPES,
        "An absorbing boundary lets waves out, and a free-field side moves as level ground would",
    )
    .default(&"fixed"),
    Key::choice(
        "impedance",
        &IMPEDANCES,
        "What an absorbing boundary acts as: elastic ground, or more of the same soil",
    )
    .default(&"elastic")
    .default_from_format(2, &"soil"),
];

pub(super) fn read_all(root: &Section, mesh: &Mesh) -> Result<Vec<Support>> {
    let mut supports = Vec::new();
    for (index, section) in root.sections("supports")?.iter().enumerate() {
        section.declare(KEYS)?;
        section.exclusive("on", &["at"])?;
        let kind = section.choice("type", &TYPES)?;
        if kind == Type::Fixed && section.gives("impedance") {
            return Err(section
                .invalid("impedance", "a fixed support has no impedance")
                .note("remove it, or give type = \"absorbing\""));
        }
        if kind != Type::Fixed {
            let impedance = section.choice("impedance", &IMPEDANCES)?;
            section.exclusive("type", &["fix", "at", "region"])?;
            supports.extend(read_absorbing(
                section,
                mesh,
                if kind == Type::FreeField { Beyond::FreeField } else { impedance },
            )?);
            continue;
        }
        let fix =
            section.require("fix").map_err(|error| error.note("give fix = [\"x\", \"y\"], or type = \"absorbing\""))?;
        let mut fixed = [false; 2];
        for axis in fix.list()? {
            fixed[axis.choice(&AXES)?] = true;
        }
        let sets = if section.gives("at") {
            vec![NodeSet { name: format!("support {index}"), nodes: nodes_at(section, mesh)? }]
        } else {
            node_sets(section, mesh)?
        };
        supports.extend(sets.into_iter().map(|set| Support {
            set,
            kind: SupportKind::Fixed(fixed),
            beyond: Beyond::Elastic,
            place: section.place().clone(),
        }));
    }
    Ok(supports)
}

fn read_absorbing(section: &Section, mesh: &Mesh, beyond: Beyond) -> Result<Vec<Support>> {
    let support = |item| {
        let boundary = names::boundary(item, mesh)?;
        super::mesh_checks::doubtful_sides(boundary).into_iter().for_each(|warning| item.warn(warning));
        if boundary.sides.is_empty() || !boundary.far_sides.is_empty() {
            return Err(item
                .error(format!("\"{}\" cannot absorb waves", boundary.name))
                .note("an absorbing boundary is a line on the outside of the mesh"));
        }
        let set = NodeSet { name: boundary.name.clone(), nodes: mesh.boundary_nodes(boundary) };
        Ok(Support {
            set,
            kind: SupportKind::Absorbing(boundary.sides.clone()),
            beyond,
            place: section.place().clone(),
        })
    };
    section.require("on")?.list()?.into_iter().map(support).collect()
}

/// The node at a point, or its copies where an interface has parted it.
fn nodes_at(section: &Section, mesh: &Mesh) -> Result<Vec<usize>> {
    let (point, found) = names::locate(section, "the support", mesh)?;
    super::cut_border::check_point(section, "the support", point, &found, mesh);
    let away = |node: &usize| distance(mesh.nodes[*node], point);
    let reach = 1e-3 * mesh.element(found[0].cell).side_range()[1];
    let near = sorted_set(found.iter().flat_map(|location| mesh.cells[location.cell].iter().copied()));
    let nearest = near.iter().min_by(|a, b| away(a).total_cmp(&away(b))).copied().unwrap_or_default();
    if away(&nearest) > reach {
        let error = section.invalid("at", format!("there is no node at {}", show_position(point)));
        return Err(error.label(format!("the nearest is at {}", show_position(mesh.nodes[nearest]))));
    }
    Ok(near.into_iter().filter(|&node| mesh.nodes[node] == mesh.nodes[nearest]).collect())
}
