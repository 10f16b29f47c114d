//! The material point: the trait that a stress–strain law implements, and the built-in laws.
//!
//! Nothing here knows of meshes or solvers.

mod axes;
mod batch;
mod cap;
mod cone;
mod drucker_prager;
mod elastic;
mod elasticity;
pub(crate) mod hatano;
mod invariants;
mod limit;
mod matsuoka;
mod mohr_coulomb;
mod opening;
mod polynomial;
mod pore_fluid;
mod registry;
pub(crate) mod shibata;
mod strength;
#[cfg(test)]
mod tests;
mod undrained;
mod varying;
mod viscoelastic;
mod viscous_keys;
mod von_mises;

pub(crate) use batch::{MAX_STATE_VARIABLES, PointBatch, STRESS_COMPONENTS, StartingBatch, read_point, write_point};
pub(crate) use elastic::Elastic;
pub use elasticity::Elasticity;
pub(crate) use invariants::{j2_vectors, octahedral_shear_strain, pressure, sqrt_j2, turned_stress};
pub(crate) use limit::{drawn_back, has_strength, stress_difference};
pub(crate) use matsuoka::{Matsuoka, MatsuokaSoil};
pub(crate) use opening::OPENING;
pub(crate) use pore_fluid::{ATMOSPHERE, FluidState, PoreFluid, WATER_DENSITY};
pub use registry::Materials;
pub(crate) use registry::PRESETS;
pub(crate) use strength::UnstatedMatch;
pub(crate) use undrained::{Undrained, pressed};

/// A stress or a strain, in the order xx, yy, zz, xy. Tension is positive, and a strain's shear is the
/// engineering γ, twice the tensor component.
pub type Tensor = [f64; 4];

/// The derivative of each stress component (the row) by each strain component (the column).
pub type Tangent = [[f64; 4]; 4];

/// One step at one point: where it starts, and how far it is strained.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PointStep<'a> {
    /// The stress at the start of the step, in Pa.
    pub stress: Tensor,
    /// The state variables at the start of the step.
    pub state: &'a [f64],
    /// The strain added during the step.
    pub strain_increment: Tensor,
    /// The length of the step in seconds. It is zero in a static stage.
    pub duration: f64,
    /// The point's moduli over the material's, for one that has a [`Material::grading`].
    pub(crate) stiffness_scale: f64,
}

impl<'a> PointStep<'a> {
    /// A step, for testing a material on its own.
    pub fn new(stress: Tensor, state: &'a [f64], strain_increment: Tensor, duration: f64) -> PointStep<'a> {
        PointStep { stress, state, strain_increment, duration, stiffness_scale: 1.0 }
    }
}

/// Why a material could not take a step. The solver tries a shorter one, and reports the reason if all fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PointFailure(pub &'static str);

impl PointFailure {
    const WRONG_STATE: PointFailure = PointFailure("its state has the wrong number of variables");
}

/// The moduli that a small elastic wave would meet, and the elastic energy in a unit of volume.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct ElasticState {
    pub(crate) elasticity: Elasticity,
    pub(crate) energy: f64,
}

/// A stress–strain law at one point. Only [`elasticity`](Material::elasticity) and
/// [`update`](Material::update) must be written; `examples/custom_material.rs` shows a whole one.
pub trait Material: Send + Sync {
    /// The elastic constants. They set the natural modes, the damping, the elastic matrix and the elastic energy.
    fn elasticity(&self) -> Elasticity;

    /// The stress at the end of `step`.
    ///
    /// `state` arrives as a copy of `step.state`, and is left as the state at the end. If `tangent` is given, it
    /// arrives as the elastic one, and is left as the derivative of the result by the strain increment; an
    /// approximation costs iterations, not accuracy. The solver calls this many times for one step, and keeps
    /// the last outcome, so it must depend on its arguments alone.
    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure>;

    /// The names of the state variables, at most 64. Probes can record them, and frames show them.
    fn state_names(&self) -> &[&'static str] {
        &[]
    }

    /// Makes `state` fit a stress that is imposed rather than reached by straining. It is called on zeros before
    /// the analysis, and again with the stress of each geostatic stage.
    fn initialize(&self, _stress: Tensor, _state: &mut [f64]) {}

    /// Whether the material can carry `stress` at rest, once initialized for it.
    fn admits(&self, _stress: Tensor) -> bool {
        true
    }

    /// As much of the stress `wanted` as a point could carry, given the stress that it has `carried` and its `state`.
    /// Stresses that are extrapolated to probes and frames pass through this, and the analysis never does. By default
    /// it is what [`update`](Material::update) gives for the elastic strain from one stress to the other.
    fn limit_stress(&self, wanted: Tensor, carried: Tensor, state: &[f64]) -> Tensor {
        limit::by_straining(self, wanted, carried, state)
    }

    /// Work that is the same for every iteration of a step. It is called before each step, with the octahedral
    /// shear strain rate of the last converged one in 1/s, which is zero at first and in static stages.
    fn begin_step(&self, _strain_rate: f64, _state: &mut [f64]) {}

    /// The slowest and the fastest strain rate for which the law was calibrated, if it depends on the rate. A run
    /// reports how much of it went faster.
    fn tested_rates(&self) -> Option<[f64; 2]> {
        None
    }

    /// In what way a state has gone beyond the law's calibration, if it has. It is asked at the end of a run.
    fn caution(&self, _state: &[f64]) -> Option<String> {
        None
    }

    /// The yield surface of a state, as points (p, q) of the triaxial plane up to about `pressure`, for plots.
    fn yield_curve(&self, _state: &[f64], _pressure: f64) -> Vec<[f64; 2]> {
        Vec::new()
    }

    /// A stress over the greatest multiple of it that the material [`admits`](Material::admits).
    #[doc(hidden)]
    fn utilisation(&self, stress: Tensor) -> f64 {
        limit::utilisation(self, stress)
    }

    /// Whether its stress is always its elasticity times its strain, which spares the solver some work.
    #[doc(hidden)]
    fn is_linear(&self) -> bool {
        false
    }

    /// Whether it flows normally to its yield surface. If not, it is unstable in shear, which the solver allows for.
    #[doc(hidden)]
    fn is_associated(&self) -> bool {
        true
    }

    /// How the moduli grow with a point's geostatic pressure, if they do.
    #[doc(hidden)]
    fn grading(&self) -> Option<shibata::Grading> {
        None
    }

    /// Whether it has an [`elastic_state`](Material::elastic_state).
    #[doc(hidden)]
    fn has_varying_moduli(&self) -> bool {
        false
    }

    /// For a law whose moduli change with its state, at a point with this stiffness scale.
    #[doc(hidden)]
    fn elastic_state(&self, _stress: Tensor, _state: &[f64], _scale: f64) -> Option<ElasticState> {
        None
    }

    /// Its cone, if the user typed a friction angle and did not say where the two agree. The cone's slope and
    /// intercept are its first two state variables.
    #[doc(hidden)]
    fn unstated_match(&self) -> Option<UnstatedMatch> {
        None
    }

    /// [`update`](Material::update) for a batch of points; the built-in materials do it in vector code.
    #[doc(hidden)]
    fn update_batch(&self, batch: &mut PointBatch) {
        batch.update_each(self);
    }

    /// [`begin_step`](Material::begin_step) for a batch of points.
    #[doc(hidden)]
    fn begin_batch(&self, batch: &mut StartingBatch) {
        batch.begin_each(self);
    }
}
