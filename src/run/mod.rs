//! One run of a model: a [`Simulation`], with its states handed to the result files and to an observer.

mod recorder;
mod simulation;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::Scope;
use std::time::Instant;

use crate::error::{Result, Warning};
use crate::model::Model;
use crate::results::{History, Summary};
use recorder::Recorder;
pub use simulation::Simulation;
pub(crate) use simulation::thread_pool;

/// The most of a history that a run keeps in memory, for its report and its misfits. Its file has every row.
const MOST_NUMBERS_KEPT: usize = 1 << 23;

/// How to run a model. The default writes no files and uses every core.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The folder for the result files.
    pub output: Option<PathBuf>,
    /// The most threads to use, which changes no result.
    pub threads: Option<usize>,
    /// Go on from the checkpoint in `output`, if there is one.
    pub resume: bool,
}

/// The state at the start of a run, or after one of its steps.
pub struct Step<'a> {
    history: &'a History,
    index: usize,
    count: usize,
}

impl Step<'_> {
    /// The time in seconds.
    pub fn time(&self) -> f64 {
        self.history.latest()[0]
    }

    /// The steps taken so far, in all stages.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The steps that the whole run has.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The names of the columns of `history.csv`, such as `"crown.uy"`.
    pub fn columns(&self) -> &[String] {
        self.history.names()
    }

    /// The value of each column, in SI.
    pub fn values(&self) -> &[f64] {
        self.history.latest()
    }
}

/// Follows a run. A closure that takes a [`Step`] is one, and `()` is one that does nothing.
pub trait Observer: Send {
    /// Sees each state, and may stop the run there.
    fn step(&mut self, step: &Step) -> ControlFlow<()>;

    /// Hears of each warning as it arises, other than those of [`Model::warnings`].
    fn warning(&mut self, _warning: &Warning) {}
}

impl Observer for () {
    fn step(&mut self, _: &Step) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<F: FnMut(&Step) -> ControlFlow<()> + Send> Observer for F {
    fn step(&mut self, step: &Step) -> ControlFlow<()> {
        self(step)
    }
}

impl Model {
    /// Runs every stage. If the analysis fails, the results up to then are written before the error is returned.
    /// To have them in memory, use a [`Simulation`].
    pub fn run(&self, options: &RunOptions, observer: &mut dyn Observer) -> Result<Summary> {
        let clock = Instant::now();
        let needs_every_row = !self.filters().is_empty() || self.probes.iter().any(|probe| probe.has_spectrum);
        let most_numbers = if needs_every_row { usize::MAX } else { MOST_NUMBERS_KEPT };
        let simulation = Simulation::build(self, options.threads, most_numbers)?;
        let pool = Arc::clone(&simulation.pool);
        pool.install(|| std::thread::scope(|scope| run_recorded(simulation, options, observer, clock, scope)))
    }
}

fn run_recorded<'scope>(
    mut simulation: Simulation<'scope>,
    options: &RunOptions,
    observer: &mut dyn Observer,
    clock: Instant,
    scope: &'scope Scope<'scope, '_>,
) -> Result<Summary> {
    let mut recorder = match &options.output {
        Some(path) => Some(Recorder::open(path, options.resume, &mut simulation, scope)?),
        None => None,
    };
    let opening = simulation.analysis.opening_warnings();
    opening.iter().for_each(|warning| observer.warning(warning));
    let already_told = simulation.analysis.model.warnings().len() + opening.len();

    let stepped = take_steps(&mut simulation, recorder.as_mut(), observer);
    let closing = Instant::now();
    simulation.readings.conclude();
    let closed = recorder.as_mut().map_or(Ok(()), |recorder| recorder.close(&simulation));
    simulation.failure = stepped.and(closed).err();
    simulation.timings.output += closing.elapsed().as_secs_f64();
    simulation.timings.total = clock.elapsed().as_secs_f64();

    let mut summary = simulation.summary();
    summary.warnings.extend(recorder.as_ref().and_then(Recorder::warning));
    summary.warnings()[already_told..].iter().for_each(|warning| observer.warning(warning));
    let concluded = recorder.map_or(Ok(()), |recorder| recorder.conclude(&simulation, &summary));
    match simulation.failure {
        Some(error) => Err(error),
        None => concluded.map(|()| summary),
    }
}

fn take_steps(
    simulation: &mut Simulation,
    mut recorder: Option<&mut Recorder>,
    observer: &mut dyn Observer,
) -> Result<()> {
    let count = simulation.analysis.model.steps();
    loop {
        let clock = Instant::now();
        if let Some(recorder) = &mut recorder {
            recorder.record(simulation)?;
        }
        let step = Step { history: simulation.history(), index: simulation.analysis.statistics().steps, count };
        let is_stopping = observer.step(&step).is_break() || simulation.is_finished();
        if let Some(recorder) = &mut recorder {
            recorder.consider_checkpoint(simulation, is_stopping)?;
        }
        simulation.timings.output += clock.elapsed().as_secs_f64();
        if is_stopping {
            return Ok(());
        }
        simulation.step()?;
    }
}
