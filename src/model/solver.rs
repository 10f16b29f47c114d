//! `[solver]`: the numerical settings.

use std::ops::Bound::{Excluded, Included};

use crate::element::Quadrature;
use crate::error::Result;
use crate::input::Section;
use crate::units::Dimension;

pub(super) const QUADRATURES: [(&str, Quadrature); 2] = [("2x2", Quadrature::Reduced), ("3x3", Quadrature::Full)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MassMatrix {
    Consistent,
    Lumped,
}

/// When the matrix of the iteration is formed again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TangentPolicy {
    Adaptive,
    Never,
    EachStep,
    EachIteration,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Solver {
    /// For the materials that have none of their own.
    pub quadrature: Quadrature,
    /// Whether 2×2 quadrilaterals resist the motions that their points do not see.
    pub hourglass_control: bool,
    pub mass: MassMatrix,
    pub beta: f64,
    pub gamma: f64,
    /// Hilber, Hughes and Taylor's α, from −1/3 to 0; 0 is plain Newmark.
    pub hht_alpha: f64,
    pub tangent: TangentPolicy,
    pub tolerance: f64,
    pub max_iterations: usize,
    /// How many times a step may be halved.
    pub max_cuts: usize,
}

impl Solver {
    pub(super) fn read(section: &Section, format: usize) -> Result<Solver> {
        section.allow(&[
            "quadrature",
            "hourglass_control",
            "mass",
            "beta",
            "gamma",
            "hht_alpha",
            "tangent",
            "tolerance",
            "max_iterations",
            "max_cuts",
        ])?;
        section.exclusive("hht_alpha", &["beta", "gamma"])?;
        let hht_alpha = section.optional("hht_alpha", |item| item.within(Dimension::NONE, -1.0 / 3.0..=0.0))?;
        let (beta, gamma) = match hht_alpha {
            Some(alpha) => (0.25 * (1.0 - alpha).powi(2), 0.5 - alpha),
            None => (
                section.read_or("beta", 0.25, |item| item.within(Dimension::NONE, 1e-3..=1.0))?,
                section.read_or("gamma", 0.5, |item| item.within(Dimension::NONE, 0.5..=1.5))?,
            ),
        };
        let policies = [
            ("adaptive", TangentPolicy::Adaptive),
            ("never", TangentPolicy::Never),
            ("each-step", TangentPolicy::EachStep),
            ("each-iteration", TangentPolicy::EachIteration),
        ];
        Ok(Solver {
            quadrature: section.choice_or_first("quadrature", &QUADRATURES)?,
            hourglass_control: section.optional("hourglass_control", |item| item.flag())?.unwrap_or(format >= 2),
            mass: section
                .choice_or_first("mass", &[("consistent", MassMatrix::Consistent), ("lumped", MassMatrix::Lumped)])?,
            beta,
            gamma,
            hht_alpha: hht_alpha.unwrap_or(0.0),
            tangent: section.choice_or_first("tangent", &policies)?,
            tolerance: section
                .read_or("tolerance", 1e-6, |item| item.within(Dimension::NONE, (Excluded(0.0), Included(0.1))))?,
            max_iterations: section.count_or("max_iterations", 1..=100_000, 100)?,
            max_cuts: section.count_or("max_cuts", 0..=20, 10)?,
        })
    }

    /// The greatest ω Δt at which an undamped mode is stable; `None` if every step is.
    pub fn stability_limit(&self) -> Option<f64> {
        let shortfall = 0.5 * self.gamma - self.beta;
        (shortfall > 1e-12).then(|| shortfall.sqrt().recip())
    }
}
