//! Absorbing boundaries that cannot move, and so absorb nothing.

use crate::error::{Error, Result, Warning};
use crate::mesh::Side;
use crate::model::names::AXES;
use crate::model::{Action, Load, Model, Support, SupportKind};
use crate::units::show_position;

fn absorbing(model: &Model) -> impl Iterator<Item = (&Support, &[Side])> {
    model.supports.iter().filter_map(|support| match &support.kind {
        SupportKind::Absorbing(sides) => Some((support, &sides[..])),
        _ => None,
    })
}

/// Whether a whole side is held along an axis. A neighbouring boundary holds only its end.
fn is_held(model: &Model, held: &[bool], side: Side, axis: usize) -> bool {
    model.mesh.side_nodes(side).iter().all(|node| held[2 * node + axis])
}

pub(super) fn refuse_fixed(model: &Model) -> Result<()> {
    let fixed = model.supported(false);
    for (support, sides) in absorbing(model) {
        if let Some(&side) = sides.iter().find(|&&side| (0..2).all(|axis| is_held(model, &fixed, side, axis))) {
            let (name, position) = (&support.set.name, show_position(model.mesh.edge(side).0[2]));
            return Err(Error::input(format!("\"{name}\" is both absorbing and fixed in x and y, at {position}"))
                .at(&support.place)
                .note("a fixed boundary reflects every wave; remove one of the two [[supports]]")
                .note("an absorbing boundary needs no other support, since static stages hold it"));
        }
    }
    Ok(())
}

/// Whether a load sends waves that move the ground along an axis.
fn acts_along(model: &Model, load: &Load, along: usize) -> bool {
    match &load.action {
        Action::Pressure { sides, .. } => {
            sides.iter().any(|&side| model.mesh.edge(side).node_normals()[2][along].abs() > 0.5)
        }
        Action::Forces(forces) => forces.iter().any(|nodal| nodal.force[along] != 0.0),
        Action::Motion { axis, .. } | Action::BaseAcceleration { axis, .. } => *axis == along,
    }
}

/// Boundaries that are held in the one direction in which a load sends waves to them.
pub(super) fn held(model: &Model) -> Vec<Warning> {
    let Some(last) = model.stages.iter().rposition(|stage| stage.is_dynamic()) else { return Vec::new() };
    let held = model.held_in(last, false);
    let loads = || model.stages.iter().filter(|stage| stage.is_dynamic()).flat_map(|stage| &stage.loads);
    let mut warnings = Vec::new();
    for (support, sides) in absorbing(model) {
        for (direction, axis) in AXES {
            // Where the ground behind it is held too, as in a column, no such wave exists.
            let reflects = |&side: &Side| {
                is_held(model, &held, side, axis)
                    && model.mesh.sides_of(side.cell).any(|other| !is_held(model, &held, other, axis))
            };
            if sides.iter().any(reflects) && loads().any(|load| acts_along(model, load, axis)) {
                let name = &support.set.name;
                warnings.push(Warning::new(
                    format!("\"{name}\" is absorbing, but is also fixed or driven in {direction}, so it reflects all motion in {direction}"),
                    "take that direction out of `fix`; to send a wave in through an absorbing boundary, load it with a traction",
                ));
            }
        }
    }
    warnings
}
