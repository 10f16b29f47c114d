//! How large a model is, and how much memory running it will take.

use super::inverse::first_precision;
use super::modes::LARGEST_DOUBLE_FACTOR;
use super::secant::Secants;
use crate::assembly::System;
use crate::linalg::{Cholesky, Pattern, Precision};
use crate::model::{Damping, MassMatrix, Model};

pub(crate) struct Size {
    /// Those that no support holds.
    pub unknowns: usize,
    pub factor_entries: usize,
    /// The peak, for the whole process.
    pub bytes: f64,
}

impl Size {
    pub fn of(model: &Model) -> Size {
        Size::with_pattern(model, &System::pattern_of(model))
    }

    pub(super) fn with_pattern(model: &Model, pattern: &Pattern) -> Size {
        /// The program itself, with its threads.
        const PROGRAM_BYTES: f64 = 14e6;
        // Everything below is counted in numbers of eight bytes.
        let (mut points, mut records, mut elements) = (0, 0, 0);
        for group in model.groups() {
            let (cells, nodes) = (group.cells.len(), group.rule.shape.node_count());
            let mass =
                if model.solver.mass == MassMatrix::Lumped { nodes } else { group.rule.shape.mass_rule().count() };
            points += cells * group.rule.count();
            records += cells * group.rule.count() * (4 + model.materials[group.material].law.state_names().len());
            let hourglass = if model.solver.hourglass_control { 30 } else { 0 };
            let material = &model.materials[group.material];
            let has_shock = model.solver.shock_viscosity.is_some() && !material.is_linear();
            let is_damped = !matches!(material.damping, Damping::Coefficients(own) if own.stiffness == 0.0);
            let viscous = if has_shock || is_damped { 8 * group.rule.count() } else { 0 };
            let kinematics = if model.solver.large_deformation { 16 * group.rule.count() } else { 0 };
            elements += cells * (mass + hourglass + viscous + kinematics + 10 * nodes);
        }
        elements += 12 * points + 2 * records;
        let vector = pattern.unknowns();
        let (matrix, vectors) = (5 * pattern.blocks(), 22 * vector);

        let has_modes = model
            .materials
            .iter()
            .any(|material| matches!(material.damping, Damping::Modes { ratio, .. } if ratio > 0.0));
        let starts_loaded = model.stages.iter().flat_map(|stage| &stage.loads).any(|load| load.curve.at(0.0) != 0.0);
        let has_double_modes = has_modes && pattern.factor_entries() <= LARGEST_DOUBLE_FACTOR;
        let only_steps = !has_double_modes && !starts_loaded && model.stages.iter().all(|stage| stage.is_dynamic());
        let step_share = if first_precision(pattern) == Precision::Mixed { 0.6 } else { 1.0 };
        let mut factors = if only_steps { step_share } else { 1.0 };
        if !model.interfaces.is_empty() && model.stages.iter().any(|stage| stage.is_dynamic()) {
            factors = 1.0 + step_share;
        }

        // The modes' basis is freed before the iterations and the frames take their room.
        let modes = if has_modes { 32 * vector } else { 0 };
        let snapshot = records + 4 * points + 3 * vector;
        // Each point keeps its peaks, and a checkpoint is a copy of the state.
        let frames = snapshot + 2 * points + if model.frames > 0 { 2 * snapshot + 24 * vector } else { 0 };
        let numbers = (elements
            + matrix
            + vectors
            + Cholesky::working_entries(pattern)
            + modes.max(frames + Secants::VECTORS / 3 * vector)) as f64;
        Size {
            unknowns: model.supported(false).iter().filter(|held| !**held).count(),
            factor_entries: pattern.factor_entries(),
            bytes: PROGRAM_BYTES + 8.0 * (numbers + factors * pattern.factor_entries() as f64),
        }
    }
}
