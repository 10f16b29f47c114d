//! `[solver]`: the numerical settings.

use crate::element::Quadrature;
use crate::error::Result;
use crate::input::{Key, Kind, Section};
use crate::linalg::Factorization;
use crate::units::Dimension;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MassMatrix {
    Consistent,
    Lumped,
}

/// What is taken for a structure, beside bodies that are far stiffer than the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StructureGuess {
    /// The regions of `[[pipes]]`.
    Gauges,
    /// Linings, and what is built on rock.
    Shape,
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
    pub shock_viscosity: Option<ShockViscosity>,
    /// Whether equilibrium is found on the changing shape.
    pub large_deformation: bool,
    pub imperfection: Option<Imperfection>,
    pub mass: MassMatrix,
    pub structure_guess: StructureGuess,
    pub beta: f64,
    pub gamma: f64,
    /// Hilber, Hughes and Taylor's α, from −1/3 to 0; 0 is plain Newmark.
    pub hht_alpha: f64,
    pub tangent: TangentPolicy,
    /// For the tangent matrix.
    pub linear_solver: Factorization,
    pub tolerance: f64,
    pub max_iterations: usize,
    /// How many times a step may be halved.
    pub max_cuts: usize,
}

/// The coefficients of a bulk viscosity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShockViscosity {
    pub linear: f64,
    pub quadratic: f64,
}

/// A mode of buckling that the model has before it is loaded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Imperfection {
    /// From 1.
    pub mode: usize,
    /// Of its largest displacement in a wall.
    pub size: f64,
}

pub(super) const QUADRATURES: [(&str, Quadrature); 2] = [("2x2", Quadrature::Reduced), ("3x3", Quadrature::Full)];

const MASS_MATRICES: [(&str, MassMatrix); 2] = [("consistent", MassMatrix::Consistent), ("lumped", MassMatrix::Lumped)];

const STRUCTURE_GUESSES: [(&str, StructureGuess); 2] =
    [("gauges", StructureGuess::Gauges), ("shape", StructureGuess::Shape)];

const TANGENT_POLICIES: [(&str, TangentPolicy); 4] = [
    ("adaptive", TangentPolicy::Adaptive),
    ("never", TangentPolicy::Never),
    ("each-step", TangentPolicy::EachStep),
    ("each-iteration", TangentPolicy::EachIteration),
];

const LINEAR_SOLVERS: [(&str, Factorization); 3] =
    [("cholesky", Factorization::Cholesky), ("ldlt", Factorization::Ldlt), ("lu", Factorization::Lu)];

pub(super) const KEYS: &[Key] = &[
    Key::choice("quadrature", &QUADRATURES, "Integration points in a quadrilateral").default(&"2x2"),
    Key::flag("hourglass_control", "No zero-energy mode at 2x2, and no locking in a thin wall")
        .default(&false)
        .default_from_format(2, &true),
    Key::new(
        "shock_viscosity",
        Kind::Either(&[Kind::Flag, Kind::Table(ShockViscosity::KEYS)]),
        "Bulk viscosity where a soil is compressed into a shock; or a table of its coefficients",
    )
    .default(&false)
    .default_from_format(2, &true),
    Key::flag("large_deformation", "Follows the changing shape, with pressures that turn").default(&false),
    Key::table("imperfection", Imperfection::KEYS, "A mode of buckling that the model has before it is loaded"),
    Key::choice("mass", &MASS_MATRICES, "The mass matrix").default(&"consistent"),
    Key::choice("structure_guess", &STRUCTURE_GUESSES, "What tells a structure from the ground, beside its stiffness")
        .default(&"gauges")
        .default_from_format(2, &"shape"),
    Key::number("beta", "Newmark's β").at_least(1e-3).at_most(1.0).default(&0.25),
    Key::number("gamma", "Newmark's γ").at_least(0.5).at_most(1.5).default(&0.5),
    Key::number("hht_alpha", "HHT's α, which sets both").at_least(-1.0 / 3.0).at_most(0.0).default(&0.0),
    Key::choice("tangent", &TANGENT_POLICIES, "When the matrix is formed again").default(&"adaptive"),
    Key::choice("linear_solver", &LINEAR_SOLVERS, "How the tangent matrix is factorised").default(&"cholesky"),
    Key::number("tolerance", "The residual over the largest force so far").positive().at_most(0.1).default(&1e-6),
    Key::count("max_iterations", 1..=100_000, "In one step, before it is halved").default(&100),
    Key::count("max_cuts", 0..=20, "How often a step may be halved").default(&10),
];

impl ShockViscosity {
    const DEFAULT: ShockViscosity = ShockViscosity { linear: 1.5, quadratic: 1.5 };

    const KEYS: &[Key] = &[
        Key::number("linear", "Of the term in the rate of compression")
            .at_least(0.0)
            .at_most(10.0)
            .default(&Self::DEFAULT.linear),
        Key::number("quadratic", "Of the term in its square")
            .at_least(0.0)
            .at_most(100.0)
            .default(&Self::DEFAULT.quadratic),
    ];

    fn read(solver: &Section) -> Result<Option<ShockViscosity>> {
        let Some(table) = solver.get("shock_viscosity").and_then(|item| item.section().ok()) else {
            let is_on =
                solver.flag("shock_viscosity").map_err(|error| error.note("or give { linear = …, quadratic = … }"));
            return Ok(is_on?.then_some(ShockViscosity::DEFAULT));
        };
        table.declare(ShockViscosity::KEYS)?;
        Ok(Some(ShockViscosity { linear: table.number("linear")?, quadratic: table.number("quadratic")? }))
    }
}

impl Imperfection {
    const KEYS: &[Key] = &[
        Key::count("mode", 1..=100, "As `groundshock buckling` numbers them").default(&1),
        Key::quantity("size", Dimension::LENGTH, "Its largest displacement in a wall; a negative one reverses it")
            .required(),
    ];

    fn read(solver: &Section) -> Result<Option<Imperfection>> {
        let Some(table) = solver.optional("imperfection", |item| item.section())? else { return Ok(None) };
        table.declare(Imperfection::KEYS)?;
        Ok(Some(Imperfection { mode: table.count("mode")?, size: table.number("size")? }))
    }
}

impl Solver {
    pub(super) fn read(section: &Section) -> Result<Solver> {
        section.declare(KEYS)?;
        section.exclusive("hht_alpha", &["beta", "gamma"])?;
        // Only one form is read, so that the resolved model never holds both.
        let (hht_alpha, beta, gamma) = if section.gives("hht_alpha") {
            let alpha = section.number("hht_alpha")?;
            (alpha, 0.25 * (1.0 - alpha).powi(2), 0.5 - alpha)
        } else {
            (0.0, section.number("beta")?, section.number("gamma")?)
        };
        Ok(Solver {
            quadrature: section.choice("quadrature", &QUADRATURES)?,
            hourglass_control: section.flag("hourglass_control")?,
            shock_viscosity: ShockViscosity::read(section)?,
            large_deformation: section.flag("large_deformation")?,
            imperfection: Imperfection::read(section)?,
            mass: section.choice("mass", &MASS_MATRICES)?,
            structure_guess: section.choice("structure_guess", &STRUCTURE_GUESSES)?,
            beta,
            gamma,
            hht_alpha,
            tangent: section.choice("tangent", &TANGENT_POLICIES)?,
            linear_solver: section.choice("linear_solver", &LINEAR_SOLVERS)?,
            tolerance: section.number("tolerance")?,
            max_iterations: section.count("max_iterations")?,
            max_cuts: section.count("max_cuts")?,
        })
    }

    /// The derivative of the velocity by the displacement, at the end of a step of this `duration`.
    pub fn velocity_gain(&self, duration: f64) -> f64 {
        self.gamma / (self.beta * duration)
    }

    /// The greatest ω Δt at which an undamped mode is stable; `None` if every step is.
    pub fn stability_limit(&self) -> Option<f64> {
        let shortfall = 0.5 * self.gamma - self.beta;
        (shortfall > 1e-12).then(|| shortfall.sqrt().recip())
    }
}
