//! `[tank_walls]`: the two faces of a thin tank, in front of the plane and behind it.

use super::names;
use crate::error::Result;
use crate::input::{Key, Section};
use crate::mesh::Mesh;
use crate::numeric::sorted_set;
use crate::units::Dimension;

#[derive(Clone)]
pub(crate) struct TankWalls {
    /// Those that rub on the faces, in increasing order.
    pub cells: Vec<usize>,
    pub spacing: f64,
    pub friction: f64,
    pub adhesion: f64,
}

pub(super) const KEYS: &[Key] = &[
    Key::name("regions", "The regions that rub on the two faces").one_or_more().required(),
    Key::quantity("spacing", Dimension::LENGTH, "Between the two faces").positive().required(),
    Key::number("friction", "Coulomb's coefficient on each face").at_least(0.0).at_most(10.0).required(),
    Key::quantity("adhesion", Dimension::STRESS, "Shear strength at no pressure").at_least(0.0).default(&0.0),
];

/// `None` if there are none, or they are smooth.
pub(super) fn read(root: &Section, mesh: &Mesh) -> Result<Option<TankWalls>> {
    let Some(section) = root.optional("tank_walls", |item| item.section())? else { return Ok(None) };
    section.declare(KEYS)?;
    let regions = section.require("regions")?.list()?.into_iter().map(|item| names::region(item, mesh));
    let regions: Vec<_> = regions.collect::<Result<_>>()?;
    let friction = section.number("friction");
    let walls = TankWalls {
        cells: sorted_set(regions.iter().flat_map(|region| region.cells.iter().copied())),
        spacing: section.number("spacing")?,
        friction: friction.map_err(|error| error.note("`friction` is the tangent of the friction angle"))?,
        adhesion: section.number("adhesion")?,
    };
    Ok(Some(walls).filter(|walls| walls.friction > 0.0 || walls.adhesion > 0.0))
}
