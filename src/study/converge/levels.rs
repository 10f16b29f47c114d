//! One model at several finenesses of its mesh and its step.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Instant;

use crate::error::{Error, Result, Warning};
use crate::model::Model;
use crate::numeric::signed_peak;
use crate::results::Summary;
use crate::study::Runner;
use crate::study::refinement::{GIVEN, Level, MESH, STEP};
use crate::study::template::Template;

/// One level coarser than the model's own is tried, since it costs little and may well suffice.
pub(super) const COARSEST: i32 = -1;

/// By how much a run's work and memory grow when its elements or its step are halved.
const WORK_GROWTH: [f64; 2] = [5.5, 2.0];
const MEMORY_GROWTH: f64 = 4.5;

pub(super) struct Outcome {
    /// One for each of the model's readings, with its sign.
    pub peaks: Vec<f64>,
    pub elements: usize,
    pub steps: usize,
    /// In seconds of one core.
    pub work: f64,
    pub warnings: Vec<Warning>,
}

/// It counts, and never times, so that the same runs are chosen on any machine and with any number of jobs.
fn work_of(model: &Model, summary: &Summary) -> f64 {
    /// For each element of a small mesh. A larger one has a fuller factor.
    const SECONDS_AN_ITERATION: f64 = 5e-7;
    const SMALL_MESH: f64 = 400.0;
    const ITERATIONS_A_FACTORIZATION: usize = 30;
    /// A step of the smallest mesh costs as much as this many elements would.
    const OVERHEAD: f64 = 20.0;
    let elements = model.mesh.cells.len() as f64;
    let iterations = summary.iterations + summary.steps / 2 + ITERATIONS_A_FACTORIZATION * (summary.factorizations + 1);
    SECONDS_AN_ITERATION * iterations as f64 * (elements + OVERHEAD) * (elements / SMALL_MESH).max(1.0).powf(0.2)
}

pub(super) struct Levels {
    template: Template,
    pub given: Model,
    /// What the given model needs.
    bytes: f64,
    pub runs: BTreeMap<Level, Result<Outcome>>,
}

/// The levels from one down to the coarsest, along one axis.
fn line(from: Level, axis: usize) -> impl Iterator<Item = Level> {
    (COARSEST..=from[axis])
        .rev()
        .map(move |halvings| if axis == MESH { [halvings, from[STEP]] } else { [from[MESH], halvings] })
}

impl Levels {
    pub fn new(template: Template, given: Model, bytes: f64) -> Levels {
        Levels { template, given, bytes, runs: BTreeMap::new() }
    }

    pub fn outcome(&self, level: Level) -> Option<&Outcome> {
        self.runs.get(&level)?.as_ref().ok()
    }

    /// The runs along one axis, from a level down to the first that is missing.
    pub fn along(&self, from: Level, axis: usize) -> impl Iterator<Item = (Level, &Outcome)> {
        line(from, axis).map_while(|level| Some((level, self.outcome(level)?)))
    }

    /// What has yet to be run for both errors of a level to be told. Each is measured with the other at its finest, since
    /// a coarse mesh hides the waves that a long step misses, and a long step those of a coarse mesh.
    pub fn needed_for(&self, level: Level) -> Vec<Level> {
        let both = line(level, MESH).chain(line(level, STEP).skip(1));
        both.filter(|level| !self.runs.contains_key(level)).collect()
    }

    pub fn bytes_at(&self, level: Level) -> f64 {
        /// The program's own, which does not grow.
        const FIXED: f64 = 7e6;
        FIXED + (self.bytes - FIXED).max(0.0) * MEMORY_GROWTH.powi(level[MESH].max(0))
    }

    /// The work of some levels, judged by one that has been run.
    pub fn expected_work(&self, levels: &[Level], known: Level) -> f64 {
        let growth = |level: &Level| [MESH, STEP].map(|axis| WORK_GROWTH[axis].powi(level[axis] - known[axis]));
        let times: f64 = levels.iter().map(|level| growth(level).iter().product::<f64>()).sum();
        self.outcome(known).map_or(0.0, |outcome| times * outcome.work)
    }

    pub fn work_done(&self) -> f64 {
        self.runs.values().flatten().map(|outcome| outcome.work).sum()
    }

    fn run_one(&self, level: Level, deadline: Instant, threads: usize, runner: &Runner) -> Result<Outcome> {
        let model = self.template.load(&self.given.refined(level))?;
        if [MESH, STEP].iter().any(|&axis| level[axis] < 0 && !model.is_coarser_than(&self.given, axis)) {
            return Err(Error::input("it cannot be made coarser"));
        }
        let run = runner.simulate(&model, threads, |_| level != GIVEN && Instant::now() > deadline)?;
        let summary = run.completed()?.summary;
        let peak = |name: &str| summary.range(name).map_or(0.0, |(min, max)| signed_peak([max, min]));
        Ok(Outcome {
            peaks: self.given.readings().iter().map(|(name, _)| peak(name)).collect(),
            elements: model.mesh.cells.len(),
            steps: model.steps(),
            work: work_of(&model, &summary),
            warnings: summary.warnings().to_vec(),
        })
    }

    /// The first should be the largest. Any that has not ended by the `deadline` counts as failed.
    pub fn run(&mut self, levels: &[Level], deadline: Instant, runner: &Runner) {
        let steps = levels.iter().map(|level| self.given.steps() as f64 * 2f64.powi(level[STEP]));
        runner.expect(steps.sum::<f64>() as usize);
        let bytes = levels.iter().map(|&level| self.bytes_at(level)).fold(1.0, f64::max);
        let outcomes = runner.side_by_side(levels, bytes, |&level, threads| {
            let outcome = self.run_one(level, deadline, threads, runner);
            if runner.is_interrupted() { ControlFlow::Break(outcome) } else { ControlFlow::Continue(outcome) }
        });
        self.runs.extend(levels.iter().copied().zip(outcomes));
    }
}
