//! Studies, which run one model many times. A sweep runs it with many sets of values.
//!
//! Each case has a folder of its own, with a record of what was run there. `sweep.csv` is made from those records
//! alone, so shards and repeated runs need to agree on nothing but the folder.

mod cases;
mod first_format;
mod overview;
mod record;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::analysis::{self, Size};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::material::Materials;
use crate::model::{Loader, Model};
use crate::results::Status;
use crate::run::{RunOptions, Step, thread_pool};
use crate::units::Dimension;
pub(crate) use cases::SWEEP_FILE;
use cases::{Case, Plan};
use record::Record;

/// What checking a case found.
struct Checked {
    /// Those that a record of it may have: the present one, and any in an earlier format.
    fingerprints: Vec<String>,
    steps: usize,
    bytes: f64,
    columns: Vec<(String, Dimension)>,
    warnings: Vec<Warning>,
}

/// A sweep whose every case has passed its checks.
pub(crate) struct Sweep {
    plan: Plan,
    loader: Loader,
    checked: Vec<Checked>,
    folder: PathBuf,
}

/// What happened to the cases that one process was given.
#[derive(Default)]
pub(crate) struct Tally {
    pub completed: usize,
    /// Finished by an earlier run.
    pub skipped: usize,
    pub failures: Vec<Error>,
    pub interrupted: usize,
}

impl Sweep {
    pub fn check(path: &Path, folder: PathBuf, overrides: &[String], materials: Materials) -> Result<Sweep> {
        let plan = Plan::read(path)?;
        let loader = plan.settings.iter().chain(overrides).fold(Loader::new(materials), Loader::set);
        let mut sweep = Sweep { plan, loader, checked: Vec::new(), folder };
        let check = |case: &Case| {
            let model = sweep.model(case)?;
            let warnings = [model.warnings(), &analysis::check(&model)?].concat();
            let bytes = Size::of(&model).bytes;
            crate::machine::check_memory(bytes)?;
            let mut fingerprints = vec![record::fingerprint(&model)];
            fingerprints.extend(Record::first_format_digest(&sweep.folder.join(&case.folder), &model));
            Ok(Checked { fingerprints, steps: model.steps(), bytes, columns: model.readings(), warnings })
        };
        let outcomes: Vec<Result<Checked>> =
            thread_pool(None)?.install(|| sweep.plan.cases.par_iter().map(check).collect());
        let in_case = |(outcome, case): (Result<Checked>, &Case)| {
            outcome.map_err(|error| error.note(format!("this is {}; no case was run", sweep.describe(case))))
        };
        sweep.checked = outcomes.into_iter().zip(&sweep.plan.cases).map(in_case).collect::<Result<_>>()?;
        Ok(sweep)
    }

    fn model(&self, case: &Case) -> Result<Model> {
        self.plan.assignments(case).fold(self.loader.clone(), Loader::set).load(&self.plan.model)
    }

    fn describe(&self, case: &Case) -> String {
        let values: Vec<String> =
            self.plan.keys.iter().zip(&case.values).map(|(key, value)| format!("{key} = {}", value.shown)).collect();
        format!("case {} ({})", case.number, values.join(", "))
    }

    /// Each different warning once.
    pub fn warnings(&self) -> Vec<&Warning> {
        let mut seen = std::collections::HashSet::new();
        self.checked
            .iter()
            .flat_map(|checked| &checked.warnings)
            .filter(|warning| seen.insert(warning.to_string()))
            .collect()
    }

    fn case_folder(&self, index: usize) -> PathBuf {
        self.folder.join(&self.plan.cases[index].folder)
    }

    /// The record of a case, if it is of the case as it now stands.
    fn record(&self, index: usize) -> Option<Record> {
        Record::read(&self.case_folder(index))
            .filter(|record| self.checked[index].fingerprints.contains(&record.fingerprint))
    }

    /// The cases of shard `part` of `parts`, counted from 1, that have yet to finish; and how the others ended.
    pub fn pending(&self, [part, parts]: [usize; 2]) -> (Vec<usize>, Tally) {
        let (mut pending, mut tally) = (Vec::new(), Tally::default());
        for index in (part - 1..self.checked.len()).step_by(parts) {
            match self.record(index).filter(|record| record.is_finished(&self.case_folder(index))) {
                Some(Record { error: Some(error), .. }) => tally.failures.push(self.failure(index, &error)),
                Some(_) => tally.skipped += 1,
                None => pending.push(index),
            }
        }
        (pending, tally)
    }

    fn failure(&self, index: usize, message: &str) -> Error {
        Error::analysis(format!("{}: {message}", self.describe(&self.plan.cases[index])))
            .note(format!("its results up to then are in {}", self.case_folder(index).display()))
    }

    pub fn steps(&self, cases: &[usize]) -> usize {
        cases.iter().map(|&index| self.checked[index].steps).sum()
    }

    /// Runs some cases, on no more than `cores` cores and as many at once as fit in the free memory. `on_step`
    /// hears of every step, and may stop them all.
    pub fn run(
        &self,
        cases: &[usize],
        cores: Option<usize>,
        tally: Tally,
        on_step: &(dyn Fn() -> ControlFlow<()> + Sync),
    ) -> Result<Tally> {
        let cores = cores.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let largest = cases.iter().map(|&index| self.checked[index].bytes).fold(1.0, f64::max);
        let fitting = (0.8 * crate::machine::free_memory() / largest) as usize;
        let jobs = cores.min(fitting).min(cases.len()).max(1);
        let (next, tally) = (AtomicUsize::new(0), Mutex::new(tally));
        let work = || -> Result<()> {
            while let Some(&index) = cases.get(next.fetch_add(1, Ordering::Relaxed)) {
                let outcome = self.run_case(index, cores / jobs, on_step);
                let mut tally = tally.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
                match outcome {
                    Ok(Status::Completed) => tally.completed += 1,
                    Err(error) if error.kind() != ErrorKind::Output => {
                        tally.failures.push(self.failure(index, error.message()))
                    }
                    // An interruption or a full disk would meet every case that is left.
                    outcome => {
                        tally.interrupted += 1;
                        next.store(cases.len(), Ordering::Relaxed);
                        outcome?;
                    }
                }
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })?;
        Ok(tally.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()))
    }

    fn run_case(&self, index: usize, threads: usize, on_step: &(dyn Fn() -> ControlFlow<()> + Sync)) -> Result<Status> {
        let (model, folder) = (self.model(&self.plan.cases[index])?, self.case_folder(index));
        let was_started = self.record(index).is_some()
            || Record::read(&folder).is_some_and(|record| record.is_unfinished_in_first_format());
        // A file may have been edited since the check, and the record must say what was really run.
        let mut record = Record::started(record::fingerprint(&model));
        record.write(&folder)?;
        let attempt = |resume: bool| {
            model.run(&RunOptions { output: Some(folder.clone()), threads: Some(threads), resume }, &mut |_: &Step| {
                on_step()
            })
        };
        let outcome = match attempt(was_started) {
            Err(error) if was_started && error.kind() == ErrorKind::Input => attempt(false),
            outcome => outcome,
        };
        if record.conclude(&outcome) {
            record.write(&folder)?;
        }
        outcome.map(|summary| summary.status())
    }
}
