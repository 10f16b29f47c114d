//! Absorbing sides that would drag on ground which should move as one with its surroundings.

use crate::error::Warning;
use crate::mesh::Side;
use crate::model::{Action, Beyond, Model, SupportKind};

/// What moves the ground far beyond some sides too, if anything does.
fn far_reaching<'a>(model: &'a Model, sides: &[Side]) -> Option<&'a str> {
    let mesh = &model.mesh;
    let nodes = crate::numeric::sorted_set(sides.iter().flat_map(|&side| mesh.side_nodes(side)));
    let touches = |node: &usize| nodes.binary_search(node).is_ok();
    let mut loads = model.stages.iter().flat_map(|stage| &stage.loads);
    let load = loads.find(|load| match &load.action {
        Action::Pressure { sides: loaded, .. } => {
            loaded.iter().any(|&side| !sides.contains(&side) && mesh.side_nodes(side).iter().any(touches))
        }
        Action::Forces(forces) => {
            forces.len() > 2
                && forces.iter().filter(|nodal| nodal.force != [0.0; 2] && touches(&nodal.node)).count() == 1
        }
        Action::Motion { sets, .. } => {
            sets.iter().any(|set| set.nodes.len() > 2 && set.nodes.iter().filter(|node| touches(node)).count() == 1)
        }
        Action::BaseAcceleration { .. } => true,
    });
    load.map(|load| load.label.as_str())
}

pub(super) fn dragging_sides(model: &Model) -> Option<Warning> {
    let is_upright = |side: &Side| model.mesh.edge(*side).node_normals()[2][0].abs() > 0.9;
    let plain = model.supports.iter().filter(|support| support.beyond != Beyond::FreeField);
    let dragging = plain.filter_map(|support| match &support.kind {
        SupportKind::Absorbing(sides) if sides.iter().all(is_upright) => {
            Some((&support.set.name, far_reaching(model, sides)?))
        }
        _ => None,
    });
    let (names, loads): (Vec<String>, Vec<&str>) = dragging.map(|(name, load)| (format!("\"{name}\""), load)).unzip();
    let message = format!(
        "the {} reaches the absorbing side {}, which holds the ground back as if that beyond it stood still",
        loads.first()?,
        names.join(" and "),
    );
    Some(Warning::new(message, "if the ground beyond is loaded too, use type = \"free-field\"; if not, widen the mesh"))
}
