//! A failed step, in words: when, where, and what to try.

use super::Analysis;
use super::equilibrium::Failure;
use crate::assembly::INSIDE_OUT;
use crate::error::Error;
use crate::units::{Dimension, show, show_number};

/// With less than this share of its volume left, a point may be why an iteration failed.
const CRUSHED: f64 = 0.3;

impl Analysis<'_> {
    fn when(&self) -> String {
        let stage = self.stage();
        if stage.is_dynamic() {
            format!("at {} in stage \"{}\"", show(self.time(), Dimension::TIME), stage.name)
        } else {
            format!("in stage \"{}\" beyond {}% of its load", stage.name, show_number(100.0 * self.instant.progress))
        }
    }

    pub(super) fn failed(&self, what: String) -> Error {
        Error::analysis(format!("the analysis failed {}: {what}", self.when()))
    }

    pub(super) fn describe_node(&self, node: usize) -> String {
        let mesh = &self.model.mesh;
        mesh.describe_cell(mesh.cells.iter().position(|cell| cell.contains(&node)).unwrap_or(0))
    }

    fn with_stability_advice(&self, error: Error) -> Error {
        match self.critical_step.filter(|&critical| self.stage().is_dynamic() && critical < self.stage().step_length(0))
        {
            Some(critical) => error.note(format!(
                "with this beta, steps longer than {} are unstable; use beta = {}, or shorten the step",
                show(critical, Dimension::TIME),
                show_number(0.5 * self.model.solver.gamma),
            )),
            None => error,
        }
    }

    pub(super) fn explain(&self, failure: Failure) -> Error {
        let (stage, solver) = (self.stage(), &self.model.solver);
        let failed = |what: String| self.failed(what);
        let hourglassing = super::hourglassing::worst_cell(self.model, &self.step.increment);
        let volume_left = |cell: usize| self.system.solid.least_volume_ratio(cell);
        let mut error = match failure {
            Failure::Point(failure) if failure.reason == INSIDE_OUT && volume_left(failure.cell) > CRUSHED => {
                let place = self.model.mesh.describe_cell(failure.cell);
                failed(format!("no equilibrium was found: the iteration strayed until {place} was inside out")).note(
                    if stage.is_dynamic() {
                        "try a shorter step; or, if a thin wall is ringing, solver.hht_alpha = -0.1"
                    } else {
                        "it may be collapsing; follow that with a `displacement` load, or in a dynamic stage"
                    },
                )
            }
            Failure::Point(failure) if failure.reason == INSIDE_OUT => failed(format!(
                "{}, in \"{}\", turned inside out or was crushed flat",
                self.model.mesh.describe_cell(failure.cell),
                self.model.mesh.region_of(failure.cell),
            ))
            .note("the mesh cannot follow the deformation any further there; the results hold until then")
            .note("larger elements there, a load that is spread wider, or a stronger material lets it go further"),
            Failure::Point(failure) => failed(format!(
                "material \"{}\" could not go on in {}: {}",
                self.model.material_of(failure.cell).name,
                self.model.mesh.describe_cell(failure.cell),
                failure.reason.0,
            ))
            .note("check the material's constants, and the size of the loads"),
            Failure::TooLong => failed("the faces of an interface would not come to rest on each other".into())
                .note("part of the model may be sliding away; check the interface's `friction`, and the supports"),
            Failure::Singular => failed("part of the model can move without resistance".into())
                .note("look for parts that are joined at a single node, or a lone 2x2 element without solver.hourglass_control")
                .note("stiffnesses that differ by more than about 1e12 have the same effect"),
            Failure::Unconverged { unknown, ratio, growth } => {
                let left = if ratio.is_finite() {
                    format!(
                        "after {} iterations the residual was {} of the reference force",
                        solver.max_iterations,
                        show_number(ratio)
                    )
                } else {
                    "the forces grew without bound".to_owned()
                };
                let [found, advice] = self.diagnose(growth);
                failed(format!("no equilibrium was found, worst near {}", self.describe_node(unknown / 2)))
                    .note(format!("{left}, with the step halved {} times", solver.max_cuts))
                    .note(found)
                    .note(advice)
            }
        };
        let cells = self.model.cells_in(self.instant.stage).map(|cell| (cell, volume_left(cell)));
        let crushed = cells.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, ratio)| *ratio < CRUSHED);
        if let (Failure::Unconverged { .. }, Some((cell, ratio))) = (failure, crushed) {
            let (place, left) = (self.model.mesh.describe_cell(cell), show_number((100.0 * ratio).round()));
            error = error.note(format!("{place} was nearly inside out, with {left}% of its volume left at one point"));
        }
        if let Some(cell) = hourglassing {
            let place = self.model.mesh.describe_cell(cell);
            error = error.note(format!("{place} was hourglassing; {}", super::hourglassing::CURE));
        }
        if !stage.is_dynamic() && !stage.loads.is_empty() {
            let loads: Vec<String> = stage.loads.iter().map(|load| load.describe(self.instant.progress)).collect();
            error = error.note(format!("the last load that was carried: {}", loads.join("; ")));
        }
        self.with_stability_advice(error)
    }

    pub(super) fn explain_energy_gain(&self) -> Error {
        let (_, node) = super::unconverged::largest(&self.motion.acceleration);
        let message = format!(
            "the analysis failed {}: it is unstable and gains energy, fastest near {}",
            self.when(),
            self.describe_node(node)
        );
        let error = self.with_stability_advice(Error::analysis(message));
        if self.critical_step.is_some() {
            error
        } else {
            error.note("shorten the step, or damp the highest frequencies with solver.hht_alpha = -0.1")
        }
    }
}
