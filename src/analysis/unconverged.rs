//! What an iteration that found no equilibrium has shown, and what fits the model as a cure.

use super::Analysis;
use crate::element::Point;
use crate::linalg::Factorization;
use crate::model::{Action, StageKind, TangentPolicy};
use crate::units::{Dimension, show};

/// A model has given way when a load moves it this many times as far as it did before. A soil that only compacts
/// is some tens of times softer than its elastic moduli.
pub(super) const GIVING_WAY: f64 = 100.0;

/// The longest of a nodal vector's entries, and its node.
pub(super) fn largest(vector: &[f64]) -> (f64, usize) {
    let pairs: &[Point] = vector.as_chunks().0;
    let sizes = pairs.iter().map(|[x, y]| x.hypot(*y)).zip(0..);
    sizes.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

impl Analysis<'_> {
    /// What was found, and then what to do. The iteration made its first guess grow by `growth`.
    pub(super) fn diagnose(&self, growth: f64) -> [String; 2] {
        let (model, stage) = (self.model, self.stage());
        let (farthest, node) = largest(&self.step.increment);
        let moved = if farthest.is_finite() {
            format!("the last attempt moved {} by {}", self.describe_node(node), show(farthest, Dimension::LENGTH))
        } else {
            "the last attempt moved without bound".to_owned()
        };
        let can_yield = model.materials.iter().any(|material| !material.is_linear());
        if !can_yield && model.interfaces.is_empty() && !model.solver.large_deformation {
            return [
                format!("the model is linear, so rounding has swamped its equations; {moved}"),
                "look for a part that is joined at a single node or is extremely slender, or raise solver.tolerance"
                    .into(),
            ];
        }
        if stage.is_dynamic() {
            return [moved, format!("try a shorter step, or {}", self.iteration_cures())];
        }
        if !can_yield && model.interfaces.is_empty() {
            let advice =
                "it may be buckling or snapping through; follow that with a `displacement` load, or in a dynamic stage";
            return [moved, advice.into()];
        }
        if self.is_driven() || growth.max(self.softening(farthest)) < GIVING_WAY {
            return [moved, format!("try more `increments`, or {}", self.iteration_cures())];
        }
        let springs = self.system.contact.springs().iter();
        let parted = springs
            .flat_map(|spring| spring.link.relative(&self.step.increment))
            .fold(0.0, |most, part| part.abs().max(most));
        let (found, strength) = if !model.interfaces.is_empty() && (!can_yield || parted >= 0.5 * farthest) {
            (
                "a part slides or lifts off at an interface, and nothing stops it",
                "the interface's `friction` and `adhesion`, and the supports",
            )
        } else {
            ("the model yields and gives way, as in a collapse", "the materials' strengths, and the supports")
        };
        let advice = if stage.loads.is_empty() || matches!(stage.kind, StageKind::Geostatic { .. }) {
            format!("it does not stand under its weight and the earlier loads; check {strength}")
        } else if matches!(model.solver.tangent, TangentPolicy::Never | TangentPolicy::EachStep) {
            "solver.tangent = \"adaptive\" gets nearer to the true limit".to_owned()
        } else {
            "a `displacement` load can follow it further".to_owned()
        };
        [format!("{found}: {moved}"), advice]
    }

    pub(super) fn is_driven(&self) -> bool {
        self.stage().loads.iter().any(|load| matches!(load.action, Action::Motion { .. }))
    }

    /// How much farther the shortest step moved the model, for its load, than the stage had until then.
    fn softening(&self, farthest: f64) -> f64 {
        let length = self.stage().step_length(0) / 2f64.powi(self.model.solver.max_cuts as i32);
        let (so_far, _) = largest(&self.motion.displacement);
        if so_far > 0.0 { (farthest / length) * (self.instant.progress / so_far) } else { 0.0 }
    }

    /// The settings that help a slow iteration, but for those that the model has.
    fn iteration_cures(&self) -> String {
        let solver = &self.model.solver;
        let cures = [
            (true, "a higher solver.max_iterations"),
            (solver.tangent != TangentPolicy::EachIteration, "solver.tangent = \"each-iteration\""),
            (solver.linear_solver != Factorization::Lu, "solver.linear_solver = \"lu\""),
        ];
        let open: Vec<&str> = cures.into_iter().filter_map(|(is_open, cure)| is_open.then_some(cure)).collect();
        open.join(", or ")
    }
}
