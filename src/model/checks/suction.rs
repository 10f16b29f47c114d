//! Air that pulls harder than a vacuum can.

use crate::error::Warning;
use crate::mesh::Side;
use crate::model::{Action, Load, Model, Stage};
use crate::shock::ATMOSPHERE;
use crate::units::{Dimension, show};

/// Only dynamic stages are looked at, since a static pull is no blast wave.
pub(super) fn below_vacuum(model: &Model) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for (index, stage) in model.stages.iter().enumerate().filter(|(_, stage)| stage.is_dynamic()) {
        for load in &stage.loads {
            let Some((time, pressure)) = strongest_suction(model, index, load) else { continue };
            warnings.push(Warning::new(
                format!(
                    "the {} falls to {} at {}, but a vacuum pulls with only {}, so the rebound is overstated",
                    load.label,
                    show(pressure, Dimension::STRESS),
                    show(time, Dimension::TIME),
                    show(ATMOSPHERE, Dimension::STRESS)
                ),
                "give a blast curve a larger `decay`, or negative_phase = false; for a pull that is not of air, use type = \"traction\"",
            ));
        }
    }
    warnings
}

/// When a load pulls hardest within the run, and the whole pressure then, if that is below a vacuum.
fn strongest_suction(model: &Model, index: usize, load: &Load) -> Option<(f64, f64)> {
    let Action::Pressure { sides, value, .. } = &load.action else { return None };
    let stage = &model.stages[index];
    let span = model.stages.last()?.end() - stage.start;
    let times = load.curve.corners(0.0, span).iter().copied().chain([0.0, span]);
    let pressures = times.map(|time| (stage.start + time, value * load.curve.at(time)));
    let (time, own) = pressures.min_by(|a, b| a.1.total_cmp(&b.1))?;
    if own >= 0.0 {
        return None;
    }
    let started = model.stages.partition_point(|stage| stage.start < time).max(index + 1);
    let least =
        sides.iter().map(|side| pressure_on(&model.stages[..started], side, time)).fold(f64::INFINITY, f64::min);
    (least < -ATMOSPHERE * (1.0 + 1e-9)).then_some((time, least))
}

/// Of all loads together, so that one may take off a surcharge that another put on.
fn pressure_on(stages: &[Stage], side: &Side, time: f64) -> f64 {
    let pressure = |stage: &Stage, load: &Load| match &load.action {
        Action::Pressure { sides, value, .. } if sides.binary_search(side).is_ok() => {
            value * load.curve.at(time - stage.start)
        }
        _ => 0.0,
    };
    stages.iter().flat_map(|stage| stage.loads.iter().map(move |load| pressure(stage, load))).sum()
}
