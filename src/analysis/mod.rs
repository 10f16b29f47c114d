//! The stages of a model, taken one step at a time. Nothing here prints or writes.

mod active_set;
mod buckling;
mod closure;
mod construction;
mod drag;
mod energy;
mod equilibrium;
mod failure;
mod free_field;
mod geostatic;
mod hourglassing;
mod inverse;
mod k0;
mod matrices;
mod memory;
mod modes;
mod newmark;
mod overburden;
mod overstrength;
mod relaxation;
mod renewal;
mod restart;
mod secant;
mod shape;
mod sliding;
mod solves;
mod stability;
mod stages;
mod statistics;
mod stepping;
mod structures;
mod unconverged;
mod walls;
mod watch;
mod water_table;

use crate::assembly::{Instant, Loading, System};
use crate::error::{Result, Warning};
use crate::model::{Model, Rayleigh, Stage, StageKind};
pub(crate) use buckling::{Buckling, BucklingMode, buckling_modes};
use drag::Drag;
pub(crate) use energy::Energy;
use energy::Ledger;
use equilibrium::Equilibrium;
use free_field::Neighbour;
use geostatic::Ground;
pub(crate) use hourglassing::hourglass_warning;
pub use matrices::{Matrices, Unknown};
pub(crate) use memory::Size;
pub(crate) use modes::{Mode, natural_modes};
pub(crate) use newmark::Motion;
use newmark::TrialStep;
use shape::Shape;
use stability::Stability;
pub(crate) use statistics::{Seconds, Statistics};
pub(crate) use structures::ground_cells;
use watch::Watch;

pub(crate) struct Analysis<'a> {
    pub model: &'a Model,
    pub system: System<'a>,
    pub loading: Loading<'a>,
    pub motion: Motion,
    /// For each unknown that a support or a driven boundary acts on, the force that it puts on the model.
    pub reactions: Vec<f64>,
    /// For each material.
    pub damping: Vec<Rayleigh>,
    /// The angular frequencies that were found to set it.
    pub frequencies: Vec<f64>,
    /// The last converged moment. After a failure it may lie inside a step.
    pub instant: Instant,
    /// The steps finished in the current stage.
    pub steps_done: usize,
    equilibrium: Equilibrium,
    ground: Option<Ground>,
    /// The ground beside each free-field side.
    neighbours: Vec<Neighbour<'a>>,
    /// The unknowns that a stage holds whether or not it has inertia.
    is_fixed: Vec<bool>,
    /// `None` if it is the drawn one.
    shape: Option<Shape>,
    stability: Stability,
    watch: Watch,
    ledger: Ledger,
    drag: Drag,
    step: TrialStep,
    /// The last converged increment and its length, from which a static stage predicts the next.
    last_increment: (Vec<f64>, Option<f64>),
    /// All external forces at `instant`, reactions included, and those at the end of the step being tried.
    applied: [Vec<f64>; 2],
    /// A force carried over from the stage before. In a dynamic stage it stays: the static reactions of absorbing
    /// boundaries. In a static one it is taken off gradually: whatever was out of balance at the start.
    carried: Vec<f64>,
    /// The unknowns whose reactions are kept.
    supported: Vec<usize>,
    /// For each tenure, the displacements when its cells were last placed; empty if they never were.
    datums: Vec<Vec<f64>>,
    critical_step: Option<f64>,
    warnings: Vec<Warning>,
}

/// Everything that `check` can find wrong without solving anything.
pub(crate) fn check(model: &Model) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    let ground = Ground::survey(model, &mut warnings)?;
    Ground::stiffness_scales(ground.as_ref(), model, &mut warnings);
    Ok(warnings)
}

impl<'a> Analysis<'a> {
    /// Prepares the model, up to the start of its first stage.
    pub fn new(model: &'a Model) -> Result<Analysis<'a>> {
        Analysis::with_damping(model, None)
    }

    /// The same, with the coefficients of each material if they are not to be those that the model asks for.
    fn with_damping(model: &'a Model, given: Option<&[Rayleigh]>) -> Result<Analysis<'a>> {
        let mut warnings = Vec::new();
        let shape = Shape::of(model, &mut warnings)?;
        Analysis::on_shape(model, given, shape, warnings)
    }

    /// The same, on a given `shape` whatever the model asks for, and with the `warnings` so far.
    fn on_shape(
        model: &'a Model,
        given: Option<&[Rayleigh]>,
        shape: Option<Shape>,
        mut warnings: Vec<Warning>,
    ) -> Result<Analysis<'a>> {
        let ground = Ground::survey(model, &mut warnings)?;
        let scales = Ground::stiffness_scales(ground.as_ref(), model, &mut warnings);
        let mut system = System::new(model, scales, model.stage_of_modes());
        crate::machine::check_memory(Size::with_pattern(model, &system.pattern).bytes)?;
        let mut equilibrium = Equilibrium::new(&system, model.solver);
        let (damping, frequencies) = match given {
            Some(damping) => (damping.to_vec(), Vec::new()),
            None => modes::rayleigh_coefficients(model, &mut system, &mut equilibrium, &mut warnings)?,
        };
        let critical_step = modes::critical_step(model, &mut system, &mut equilibrium, &mut warnings)?;
        system.set_damping(damping.clone());
        let zeros = || vec![0.0; system.pattern.unknowns()];
        let mut analysis = Analysis {
            model,
            loading: Loading::new(model, &system.solid, 0),
            motion: Motion::at_rest(system.pattern.unknowns()),
            reactions: zeros(),
            neighbours: model.free_fields.iter().map(|field| Neighbour::new(field, &damping)).collect::<Result<_>>()?,
            is_fixed: Vec::new(),
            shape,
            stability: Stability::new(model),
            watch: Watch::new(model),
            drag: Drag::new(model, &damping),
            damping,
            frequencies,
            instant: Instant { stage: 0, progress: 0.0 },
            steps_done: 0,
            equilibrium,
            ground,
            ledger: Ledger::default(),
            step: TrialStep::new(system.pattern.unknowns()),
            last_increment: (zeros(), None),
            applied: [zeros(), zeros()],
            carried: zeros(),
            supported: Vec::new(),
            datums: vec![Vec::new(); model.construction.tenures().len()],
            critical_step,
            warnings,
            system,
        };
        analysis.begin_stage(0)?;
        Ok(analysis)
    }

    pub fn stage(&self) -> &'a Stage {
        &self.model.stages[self.instant.stage]
    }

    pub fn time(&self) -> f64 {
        self.loading.time(self.instant)
    }

    pub fn energy(&self) -> &Energy {
        &self.ledger.energy
    }

    /// The largest imbalance of energy so far, over the largest work done.
    pub fn energy_error(&self) -> f64 {
        self.ledger.error()
    }

    pub fn statistics(&self) -> &Statistics {
        &self.equilibrium.statistics
    }

    pub fn is_finished(&self) -> bool {
        self.instant.stage + 1 == self.model.stages.len() && self.steps_done == self.stage().steps
    }

    /// Whether it is part-way through a geostatic stage.
    pub fn is_settling(&self) -> bool {
        matches!(self.stage().kind, StageKind::Geostatic { .. }) && self.steps_done < self.stage().steps
    }

    /// What preparing the model found.
    pub fn opening_warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
