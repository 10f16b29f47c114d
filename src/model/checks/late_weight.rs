//! A geostatic stage on a shape that has already changed.

use crate::error::{Error, Result};
use crate::model::{Model, Stage, StageKind};

/// Such a stage sets its stresses on the drawn shape, and takes the one that it ends on for that.
pub(super) fn refuse(model: &Model) -> Result<()> {
    let is_geostatic = |stage: &&Stage| matches!(stage.kind, StageKind::Geostatic { .. });
    let late = model.stages.iter().skip_while(is_geostatic).find(is_geostatic);
    match late.filter(|_| model.solver.large_deformation) {
        Some(stage) => Err(Error::input("with solver.large_deformation, a geostatic stage cannot follow another kind")
            .at(&stage.place)
            .note("move it to the start, or raise the weight by a `base-acceleration` in a static stage")),
        None => Ok(()),
    }
}
