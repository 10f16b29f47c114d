//! A failed step, in words: when, where, and what to try.

use super::Analysis;
use super::equilibrium::Failure;
use crate::error::Error;
use crate::units::{Dimension, show, show_number};

impl Analysis<'_> {
    fn when(&self) -> String {
        let stage = self.stage();
        if stage.is_dynamic() {
            format!("at {} in stage \"{}\"", show(self.time(), Dimension::TIME), stage.name)
        } else {
            format!("in stage \"{}\" beyond {}% of its load", stage.name, show_number(100.0 * self.instant.progress))
        }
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
        let failed = |what: String| Error::analysis(format!("the analysis failed {}: {what}", self.when()));
        let hourglassing = super::hourglassing::worst_cell(self.model, &self.step.increment);
        let mut error = match failure {
            Failure::Point(failure) => failed(format!(
                "material \"{}\" could not go on in {}: {}",
                self.model.material_of(failure.cell).name,
                self.model.mesh.describe_cell(failure.cell),
                failure.reason.0,
            ))
            .note("check the material's constants, and the size of the loads"),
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
