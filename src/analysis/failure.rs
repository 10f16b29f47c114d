//! A failed step, in words: when, where, and what to try.

use super::Analysis;
use super::equilibrium::Failure;
use crate::element::Point;
use crate::error::Error;
use crate::model::TangentPolicy;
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

    fn describe_node(&self, node: usize) -> String {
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
            Failure::Unconverged { unknown, ratio } => {
                let left = if ratio.is_finite() {
                    format!(
                        "after {} iterations the residual was {} of the reference force",
                        solver.max_iterations,
                        show_number(ratio)
                    )
                } else {
                    "the forces grew without bound".to_owned()
                };
                let advice = match (stage.is_dynamic(), solver.tangent) {
                    (false, TangentPolicy::Never | TangentPolicy::EachStep) => {
                        "the soil may have collapsed; tangent = \"adaptive\" gets nearer to the true limit"
                    }
                    (false, _) => "the soil has probably collapsed; a `displacement` load can follow it further",
                    (true, _) => "try a shorter step, a higher solver.max_iterations, or tangent = \"each-iteration\"",
                };
                failed(format!("no equilibrium was found, worst near {}", self.describe_node(unknown / 2)))
                    .note(format!("{left}, with the step halved {} times", solver.max_cuts))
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
        let accelerations: &[Point] = self.motion.acceleration.as_chunks().0;
        let size = |node: &usize| accelerations[*node][0].hypot(accelerations[*node][1]);
        let node = (0..accelerations.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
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
