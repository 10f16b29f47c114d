//! The shape on which equilibrium is found, where it is not the drawn one: an imperfection, and large deformation.

use super::Analysis;
use super::closure::Surfaces;
use super::equilibrium::{Effort, Failure};
use crate::assembly::{Instant, LONGEST_SLIP, Response};
use crate::error::{Error, Result, Warning};
use crate::linalg::vector::{add_scaled, update};
use crate::model::{Model, StageKind};
use crate::units::{Dimension, show};

/// An interface's springs are aimed again if a step ends this far from where it was expected to, in turn or in slip.
const LARGEST_MISS: f64 = 2e-3;
const MOST_AIMS: usize = 5;

/// A static step is halved if its energies are off by more than this share of its work.
const LARGEST_IMBALANCE: f64 = 5e-3;

/// No more often than this, since a snap to another shape loses energy however short the step is.
const MOST_HALVINGS: usize = 6;

/// A step that turns and strains less than this is straight.
const LEAST_DOUBTFUL_CHANGE: f64 = 1e-3;

pub(super) struct Shape {
    /// Of each node; zeros if there is none.
    imperfection: Vec<f64>,
    /// Whether it changes with the displacements.
    is_changing: bool,
    /// Of the nodes, from where they were drawn, at the start of the step.
    offsets: Vec<f64>,
    /// The free ones of the present stage.
    surfaces: Surfaces,
    zeros: Vec<f64>,
}

impl Shape {
    /// `None` if the model keeps its drawn one.
    pub fn of(model: &Model, warnings: &mut Vec<Warning>) -> Result<Option<Shape>> {
        let (is_changing, zeros) = (model.solver.large_deformation, || vec![0.0; 2 * model.mesh.nodes.len()]);
        let imperfection = match super::buckling::imperfection(model, warnings)? {
            Some(imperfection) => imperfection,
            None if is_changing => zeros(),
            None => return Ok(None),
        };
        Ok(Some(Shape { imperfection, is_changing, offsets: zeros(), surfaces: Surfaces::default(), zeros: zeros() }))
    }
}

impl Analysis<'_> {
    /// A geostatic stage keeps the shape, since the model is drawn as it stands under its weight.
    pub(super) fn begin_shape_of_stage(&mut self) {
        let is_geostatic = matches!(self.stage().kind, StageKind::Geostatic { .. });
        let Some(shape) = &mut self.shape else { return };
        self.system.solid.follows_shape = shape.is_changing && !is_geostatic;
        if self.system.solid.follows_shape {
            shape.surfaces = Surfaces::of(self.model, self.instant.stage);
        }
        self.set_offsets();
        self.take_shape();
    }

    fn set_offsets(&mut self) {
        let Some(shape) = &mut self.shape else { return };
        update(&mut shape.offsets, [&shape.imperfection], |_, [imperfection]| imperfection);
        if self.system.solid.follows_shape {
            add_scaled(&mut shape.offsets, 1.0, &self.motion.displacement);
        }
    }

    fn take_shape(&mut self) {
        self.shape.iter().for_each(|shape| self.system.take_shape(&shape.offsets));
    }

    /// Moves on to the shape at the end of a step that has been accepted.
    pub(super) fn follow_shape(&mut self) {
        if self.system.solid.follows_shape {
            self.set_offsets();
            self.shape.iter().for_each(|shape| self.system.contact.ride_on(&self.model.mesh, &shape.offsets));
            self.take_shape();
        }
    }

    /// Takes the pressures of an instant, and adds to `forces` what they gain from acting on the present shape.
    pub(super) fn turn_pressures(&mut self, instant: Instant, forces: &mut [f64]) {
        let Some(shape) = &self.shape else { return };
        self.system.followers.clear();
        self.system.followers.extend(self.loading.followers(instant));
        self.system.followers.iter().for_each(|follower| follower.add_forces(&shape.offsets, forces));
    }

    /// Iterates on the step that is being tried.
    pub(super) fn solve_with(&mut self, effort: Effort, first_response: Response) -> std::result::Result<(), Failure> {
        let shape = self.shape.as_ref().filter(|_| self.system.solid.follows_shape);
        let mut response = first_response;
        for _ in 0..MOST_AIMS {
            if let Some(shape) = shape {
                let expected = if response == Response::Actual { &self.step.increment } else { &shape.zeros };
                self.system.contact.aim(&self.model.mesh, &shape.offsets, expected);
            }
            self.equilibrium.solve(effort, &mut self.system, &mut self.step, &self.applied[1], response)?;
            if shape.is_none() || self.system.contact.miss(&self.step.increment) <= LARGEST_MISS {
                return Ok(());
            }
            response = Response::Actual;
        }
        Err(Failure::TooLong)
    }

    /// Accepts a static step that has converged, unless the way there was too far from straight. Its energies then fail
    /// to add up, and its strains are not those of the true way.
    pub(super) fn accept_if_straight(&mut self, instant: Instant, length: f64) -> std::result::Result<(), Failure> {
        let halvings = MOST_HALVINGS.min(self.model.solver.max_cuts) as i32;
        let can_be_halved = length * 2f64.powi(halvings) > 1.5 * self.stage().step_length(0);
        let is_in_doubt = can_be_halved && self.system.solid.shape_change().largest > LEAST_DOUBTFUL_CHANGE;
        let (start, before) = (is_in_doubt.then(|| self.keep()), *self.energy());
        self.accept_step(instant, length, 0);
        let (work, imbalance) = (self.energy().work - before.work, self.energy().imbalance() - before.imbalance());
        let allowed = LARGEST_IMBALANCE * work.abs().max(0.01 * before.work.abs());
        let Some(start) = start.filter(|_| imbalance.abs() > allowed) else { return Ok(()) };
        self.go_back(start);
        Err(Failure::TooLong)
    }

    /// Ends an analysis whose shape has become one that it cannot stand for.
    pub(super) fn check_shape(&mut self) -> Result<()> {
        let follows_shape = self.system.solid.follows_shape;
        let Some(shape) = self.shape.as_mut().filter(|_| follows_shape) else { return Ok(()) };
        match shape.surfaces.closure(&self.model.mesh, &shape.offsets) {
            Some(closure) if closure.is_fold => {
                self.stability.seen.folded.get_or_insert((closure.cell, self.loading.time(self.instant)));
            }
            Some(closure) => {
                let advice =
                    "free surfaces do not bear on each other, so the run cannot go on; its results hold until then";
                return Err(self.failed(closure.describe(&self.model.mesh)).note(advice));
            }
            None => {}
        }
        match self.system.contact.departure() {
            Some(departure) if departure.is_out_of_reach => Err(self.slid_out_of_reach(departure.cells)),
            departure => {
                let slid_off = &mut self.stability.seen.slid_off;
                *slid_off = slid_off.or(departure.map(|departure| departure.cells));
                Ok(())
            }
        }
    }

    pub(super) fn fold_warning(&self) -> Option<Warning> {
        let ((cell, time), mesh) = (self.stability.seen.folded?, &self.model.mesh);
        let (time, place) = (show(time, Dimension::TIME), mesh.describe_cell(cell));
        Some(Warning::new(
            format!("the surface of \"{}\" folded through itself at {time}, in {place}", mesh.region_of(cell)),
            "free surfaces do not bear on each other, so do not trust the results near there after that",
        ))
    }

    fn slid_out_of_reach(&self, cells: [usize; 2]) -> Error {
        let mesh = &self.model.mesh;
        let [first, second] = cells.map(|cell| mesh.region_of(cell));
        let place = mesh.describe_cell(cells[0]);
        self.failed(format!(
            "the interface between \"{first}\" and \"{second}\" has slipped by over {LONGEST_SLIP} elements, beside {place}"
        ))
        .note("that is as far as a face is followed; use longer elements along it. The results hold until then")
    }
}
