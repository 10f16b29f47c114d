//! `[[interfaces]]`: borders between regions that may slip and part.

use super::names;
use crate::error::Result;
use crate::input::{Key, Section};
use crate::mesh::{Mesh, Side};
use crate::units::Dimension;

pub(crate) struct Interface {
    /// Each pair of sides that face each other: one of the first region, and one of the second.
    pub faces: Vec<[Side; 2]>,
    /// Coulomb's coefficient.
    pub friction: f64,
    pub adhesion: f64,
    /// The faces may part, and carry no tension.
    pub gap: bool,
}

pub(super) const KEYS: &[Key] = &[
    Key::name("between", "Two regions that share a border").tuple(2).required(),
    Key::number("friction", "Coulomb's coefficient; 0 slips freely").at_least(0.0).at_most(10.0).required(),
    Key::quantity("adhesion", Dimension::STRESS, "Shear strength at no pressure").at_least(0.0).default(&0.0),
    Key::flag("gap", "The faces may part").default(&true),
];

/// Reads the interfaces, and cuts the mesh open along them.
pub(super) fn insert_all(root: &Section, mesh: &mut Mesh) -> Result<Vec<Interface>> {
    let sections = root.sections("interfaces")?;
    if sections.is_empty() {
        return Ok(Vec::new());
    }
    let inner_sides = mesh.inner_sides();
    let mut taken = vec![false; inner_sides.len()];
    let mut interfaces = Vec::new();
    for section in sections {
        section.declare(KEYS)?;
        let between = section.require("between")?;
        let [first, second] = between.tuple("[\"pipe\", \"soil\"]")?.map(|item| names::region(item, mesh));
        let regions = [first?, second?];
        let is_in = |which: usize, cell: &usize| regions[which].cells.binary_search(cell).is_ok();
        // A region that lies within the other, as any does in "all", borders on the rest of that.
        let is_nested = [0, 1].map(|which| regions[which].cells.iter().all(|cell| is_in(1 - which, cell)));
        let only_in = |which: usize, side: Side| {
            let is_own = is_nested[which] && !is_nested[1 - which];
            is_in(which, &side.cell) && (is_own || !is_in(1 - which, &side.cell))
        };
        let pair = format!("\"{}\" and \"{}\"", regions[0].name, regions[1].name);
        let mut faces = Vec::new();
        for (&[near, far], taken) in inner_sides.iter().zip(&mut taken) {
            let Some(face) =
                [[near, far], [far, near]].into_iter().find(|face| only_in(0, face[0]) && only_in(1, face[1]))
            else {
                continue;
            };
            if std::mem::replace(taken, true) {
                return Err(between
                    .error(format!("the border of {pair} already has an interface"))
                    .note("remove one of the two"));
            }
            faces.push(face);
        }
        if faces.is_empty() {
            return Err(between
                .error(format!("{pair} have no border in common"))
                .note("name two regions that touch and share their nodes; the interface parts them itself"));
        }
        interfaces.push(Interface {
            faces,
            friction: section.require("friction")?.number().map_err(|error| {
                error.note("`friction` is Coulomb's coefficient, the tangent of the friction angle")
            })?,
            adhesion: section.number("adhesion")?,
            gap: section.flag("gap")?,
        });
    }
    mesh.split(&interfaces.iter().flat_map(|interface| interface.faces.clone()).collect::<Vec<_>>());
    Ok(interfaces)
}
