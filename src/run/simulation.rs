//! A run that its caller steps.

use std::sync::Arc;
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::analysis::{Analysis, Seconds};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::results::{Fields, History, Readings, Summary, Timings, tidy_time};

/// Below this size no loop is shared, so more threads would only have to be started and woken.
const FEWEST_SHARED_CELLS: usize = 800;

/// Inside a pool, sharing a loop allocates nothing. `None` is every core.
pub(crate) fn thread_pool(threads: Option<usize>) -> Result<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build().map_err(|cause| {
        Error::input(format!("cannot start the threads: {cause}")).note("ask for fewer with --threads")
    })
}

/// A model, set up once and then taken a step at a time. It holds its readings in memory, and writes no file.
///
/// ```
/// use groundshock::{Model, Simulation};
///
/// let model = Model::load("models/shock-tube-flexible-pipe.toml")?;
/// let mut simulation = Simulation::new(&model)?;
/// while simulation.time() < 0.006 {
///     simulation.step()?;
/// }
/// let crown = simulation.history().column("crown.uy").unwrap();
/// assert_eq!(crown.len(), 101);
/// let fields = simulation.fields();
/// assert_eq!(fields.values("pressure").unwrap().len(), fields.positions().len());
/// # Ok::<(), groundshock::Error>(())
/// ```
pub struct Simulation<'model> {
    pub(super) analysis: Analysis<'model>,
    pub(super) readings: Readings,
    pub(super) pool: Arc<ThreadPool>,
    /// What ended it, if anything has.
    pub(super) failure: Option<Error>,
    pub(super) timings: Timings,
    /// What setting up took of each phase.
    before_steps: Seconds,
}

impl<'model> Simulation<'model> {
    /// Sets a model up and reads its initial state. It will use every core.
    pub fn new(model: &'model Model) -> Result<Simulation<'model>> {
        Simulation::build(model, None, usize::MAX)
    }

    /// The same, on at most so many threads. Their number changes no result.
    pub fn with_threads(model: &'model Model, threads: usize) -> Result<Simulation<'model>> {
        Simulation::build(model, Some(threads), usize::MAX)
    }

    /// Each of its histories keeps about `most_numbers` at most.
    pub(super) fn build(
        model: &'model Model,
        threads: Option<usize>,
        most_numbers: usize,
    ) -> Result<Simulation<'model>> {
        let clock = Instant::now();
        let pool = Arc::new(thread_pool(if model.mesh.cells.len() < FEWEST_SHARED_CELLS { Some(1) } else { threads })?);
        let (analysis, readings) = pool.install(|| {
            let analysis = Analysis::new(model)?;
            let readings = Readings::new(&analysis, most_numbers);
            Ok::<_, Error>((analysis, readings))
        })?;
        let setup = clock.elapsed().as_secs_f64();
        let timings = Timings { setup, total: setup, ..Timings::default() };
        Ok(Simulation { before_steps: analysis.statistics().seconds, analysis, readings, pool, failure: None, timings })
    }

    /// Takes the next time step or load increment, and reads the gauges. Once it is finished this does nothing.
    ///
    /// After an error everything that was read before is still there, and every further call gives the same error.
    pub fn step(&mut self) -> Result<()> {
        if self.failure.is_none() && !self.is_finished() {
            self.failure = Arc::clone(&self.pool).install(|| self.advance()).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn advance(&mut self) -> Result<()> {
        let clock = Instant::now();
        let outcome = self.analysis.advance();
        if outcome.is_ok() {
            let reading = Instant::now();
            self.readings.update(&self.analysis);
            self.timings.output += reading.elapsed().as_secs_f64();
        }
        self.timings.total += clock.elapsed().as_secs_f64();
        outcome
    }

    /// Takes all the steps that are left.
    pub fn finish(&mut self) -> Result<()> {
        self.finish_unless(|_| false)
    }

    /// The same, but it stops at the first state whose history `is_enough`.
    pub(crate) fn finish_unless(&mut self, is_enough: impl Fn(&History) -> bool + Sync) -> Result<()> {
        Arc::clone(&self.pool).install(|| {
            while !is_enough(self.history()) && !self.is_finished() {
                self.step()?;
            }
            Ok(())
        })
    }

    pub(crate) fn into_history(self) -> History {
        self.readings.history
    }

    /// Whether every stage has run to its end.
    pub fn is_finished(&self) -> bool {
        self.analysis.is_finished()
    }

    /// The time reached, in seconds. None passes in a static stage.
    pub fn time(&self) -> f64 {
        tidy_time(self.analysis.time())
    }

    /// The probes and the gauges, as in `history.csv`.
    pub fn history(&self) -> &History {
        &self.readings.history
    }

    /// The work done and where it went, as in `energy.csv`.
    pub fn energy(&self) -> &History {
        &self.readings.energy
    }

    /// The forces of the supports and the driven boundaries, as in `reactions.csv`.
    pub fn reactions(&self) -> &History {
        &self.readings.reactions
    }

    /// The last state that was in equilibrium, at every node.
    pub fn fields(&self) -> Fields {
        Fields::of(&self.analysis)
    }

    /// The peaks, the misfits and the warnings so far. One that has steps left counts as interrupted.
    pub fn summary(&self) -> Summary {
        let timings = Timings { analysis: self.analysis.statistics().seconds.since(self.before_steps), ..self.timings };
        self.pool.install(|| Summary::new(&self.analysis, &self.readings, self.failure.as_ref(), timings))
    }
}
