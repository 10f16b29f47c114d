//! One run of a model: the analysis, with its states handed to the result files and to an observer.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use crate::analysis::Analysis;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::model::Model;
use crate::results::{History, Recorder, Summary, Timings};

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
        self.history.time()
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
        self.history.columns()
    }

    /// The value of each column, in SI.
    pub fn values(&self) -> &[f64] {
        self.history.row()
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

/// Runs `work` with a pool of its own. Inside a pool, sharing a loop allocates nothing.
pub(crate) fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|cause| {
        Error::input(format!("cannot start the threads: {cause}")).note("ask for fewer with --threads")
    })?
    .install(work)
}

impl Model {
    /// Runs every stage. If the analysis fails, the results up to then are written before the error is returned.
    pub fn run(&self, options: &RunOptions, observer: &mut dyn Observer) -> Result<Summary> {
        // Below this size no loop is shared, so more threads would only have to be started and woken.
        const FEWEST_SHARED_CELLS: usize = 800;
        with_threads(if self.mesh.cells.len() < FEWEST_SHARED_CELLS { Some(1) } else { options.threads }, || {
            let clock = Instant::now();
            let (mut analysis, mut history) = (Analysis::new(self)?, History::new(self));
            analysis.opening_warnings().iter().for_each(|warning| observer.warning(warning));
            let before_steps = analysis.statistics().seconds;
            let mut timings = Timings { setup: clock.elapsed().as_secs_f64(), ..Timings::default() };
            std::thread::scope(|scope| {
                let open = |path: &PathBuf| Recorder::open(path, options.resume, &mut analysis, &mut history, scope);
                let mut recorder = options.output.as_ref().map(open).transpose()?;
                let outcome = take_steps(&mut analysis, &mut history, recorder.as_mut(), observer, &mut timings);
                let closing = Instant::now();
                let has_failed = outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Analysis);
                let closed =
                    recorder.as_mut().map_or(Ok(()), |recorder| recorder.close(&analysis, &history, has_failed));
                let outcome = outcome.and(closed);
                analysis.closing_warnings().iter().for_each(|warning| observer.warning(warning));
                timings.output += closing.elapsed().as_secs_f64();
                (timings.analysis, timings.total) =
                    (analysis.statistics().seconds.since(before_steps), clock.elapsed().as_secs_f64());
                let mut summary = Summary::new(&analysis, &history, outcome.as_ref().err(), timings);
                outcome
                    .and(recorder.map_or(Ok(()), |recorder| recorder.conclude(&analysis, &history, &mut summary)))
                    .map(|()| summary)
            })
        })
    }
}

fn take_steps(
    analysis: &mut Analysis,
    history: &mut History,
    mut recorder: Option<&mut Recorder>,
    observer: &mut dyn Observer,
    timings: &mut Timings,
) -> Result<()> {
    let count = analysis.model.steps();
    loop {
        let clock = Instant::now();
        let is_new = !recorder.as_mut().is_some_and(|recorder| recorder.skips_state());
        if is_new {
            history.update(analysis);
            recorder.as_mut().map_or(Ok(()), |recorder| recorder.record(analysis, history))?;
        }
        let step = Step { history, index: analysis.statistics().steps, count };
        let is_stopping = observer.step(&step).is_break() || analysis.is_finished();
        if let Some(recorder) = recorder.as_mut().filter(|_| is_new) {
            recorder.consider_checkpoint(analysis, history, is_stopping)?;
        }
        timings.output += clock.elapsed().as_secs_f64();
        if is_stopping {
            return Ok(());
        }
        analysis.advance()?;
    }
}
