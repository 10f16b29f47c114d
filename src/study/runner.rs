//! What runs every study's models: side by side, within the cores and the memory, and under one progress bar.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread::ScopedJoinHandle;

use rayon::ThreadPool;

use crate::analysis::{self, Size};
use crate::error::{Error, Result, Warning};
use crate::model::Model;
use crate::results::{Folder, History, Status, Summary};
use crate::run::{Simulation, thread_pool};

/// Follows a study.
pub(crate) trait Progress: Sync {
    /// About so many more steps are to come.
    fn expect(&self, steps: usize);

    /// Hears of every step of every run, and may stop them all.
    fn step(&self) -> ControlFlow<()>;
}

/// What can be told of a model without running it.
pub(super) struct Inspection {
    pub bytes: f64,
    pub warnings: Vec<Warning>,
}

/// Refuses whatever a run would refuse before its first step.
pub(super) fn inspect(model: &Model) -> Result<Inspection> {
    let warnings = [model.warnings(), &analysis::check(model)?].concat();
    let bytes = Size::of(model).bytes;
    crate::machine::check_memory(bytes)?;
    Ok(Inspection { bytes, warnings })
}

/// A run that was kept in memory.
pub(super) struct Run {
    pub history: History,
    pub summary: Summary,
    /// What ended it early. It was read up to then.
    pub failure: Option<Error>,
}

impl Run {
    /// An error unless it ran to its end.
    pub fn completed(self) -> Result<Run> {
        match self.failure {
            Some(error) => Err(error),
            None if self.summary.status() == Status::Completed => Ok(self),
            None => Err(Error::analysis("it was stopped before its end")),
        }
    }
}

/// Locks a folder for as long as a study lasts, and makes sure that it can take the files `names`. Those that are there
/// stay until the study has others to write.
pub(super) fn hold_folder(path: &Path, names: &[&str]) -> Result<Folder> {
    // Sharing would wait for a folder that is in use, where this refuses it.
    drop(Folder::lock(path)?);
    Folder::share(path, names)
}

pub(crate) struct Runner<'a> {
    cores: usize,
    progress: &'a dyn Progress,
    is_interrupted: AtomicBool,
}

fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Does some work on a thread of its own, and waits. A thread of a pool would take up other work while it waited for a
/// run's own pool, and so start more runs than there are jobs.
pub(super) fn apart<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| joined(scope.spawn(work)))
}

/// The memory that a study may fill.
pub(super) fn usable_memory() -> f64 {
    0.8 * crate::machine::free_memory()
}

impl<'a> Runner<'a> {
    /// `None` is every core.
    pub fn new(cores: Option<usize>, progress: &'a dyn Progress) -> Runner<'a> {
        let cores = cores.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        Runner { cores, progress, is_interrupted: AtomicBool::new(false) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    pub(super) fn expect(&self, steps: usize) {
        self.progress.expect(steps);
    }

    pub(super) fn step(&self) -> ControlFlow<()> {
        let flow = self.progress.step();
        self.is_interrupted.fetch_or(flow.is_break(), Ordering::Relaxed);
        flow
    }

    /// Runs a model to its end, or until its history `is_enough` or the study is interrupted.
    pub(super) fn simulate(
        &self,
        model: &Model,
        threads: usize,
        is_enough: impl Fn(&History) -> bool + Sync,
    ) -> Result<Run> {
        let mut simulation = Simulation::with_threads(model, threads)?;
        let failure = simulation.finish_unless(|history| self.step().is_break() || is_enough(history)).err();
        Ok(Run { summary: simulation.summary(), failure, history: simulation.into_history() })
    }

    /// How many of `count` runs of some size can go on at once, and the threads that each may then have.
    pub(super) fn jobs_and_threads(&self, count: usize, bytes: f64) -> [usize; 2] {
        let jobs = self.cores.min((usable_memory() / bytes) as usize).min(count).max(1);
        [jobs, self.cores / jobs]
    }

    /// A pool with a thread for each of those runs.
    pub(super) fn pool(&self, count: usize, bytes: f64) -> Result<ThreadPool> {
        let [jobs, _] = self.jobs_and_threads(count, bytes);
        thread_pool(Some(jobs))
    }

    /// Does `work` on each item, with a number of threads, and gives the outcomes in the items' order. Each may need
    /// so many `bytes`. After a `Break` no further item is begun.
    pub(super) fn side_by_side<I: Sync, T: Send>(
        &self,
        items: &[I],
        bytes: f64,
        work: impl Fn(&I, usize) -> ControlFlow<T, T> + Sync,
    ) -> Vec<T> {
        let [jobs, threads] = self.jobs_and_threads(items.len(), bytes);
        let next = AtomicUsize::new(0);
        let take_turns = || {
            let mut outcomes = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                match items.get(index).map(|item| work(item, threads)) {
                    Some(ControlFlow::Continue(outcome)) => outcomes.push((index, outcome)),
                    Some(ControlFlow::Break(outcome)) => {
                        next.store(items.len(), Ordering::Relaxed);
                        outcomes.push((index, outcome));
                    }
                    None => return outcomes,
                }
            }
        };
        let mut outcomes: Vec<(usize, T)> = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(take_turns)).collect();
            workers.into_iter().flat_map(joined).collect()
        });
        outcomes.sort_by_key(|outcome| outcome.0);
        outcomes.into_iter().map(|outcome| outcome.1).collect()
    }
}
