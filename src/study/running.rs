//! A sweep's cases, run side by side.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::record::{self, Record};
use super::{Sweep, Tally, count_of, jobs_that_fit};
use crate::error::{ErrorKind, Result, Warning};
use crate::results::{Folder, Status};
use crate::run::{Observer, RunOptions, Step};

type OnStep<'a> = &'a (dyn Fn() -> ControlFlow<()> + Sync);

enum Ending {
    Completed,
    Interrupted,
    /// Another process is running it.
    Busy,
    /// Another process has finished it meanwhile, with an error or without.
    Finished(Option<String>),
}

struct Listener<'a> {
    on_step: OnStep<'a>,
    warnings: Vec<Warning>,
}

impl Observer for Listener<'_> {
    fn step(&mut self, _: &Step) -> ControlFlow<()> {
        (self.on_step)()
    }

    fn warning(&mut self, warning: &Warning) {
        self.warnings.push(warning.clone());
    }
}

impl Sweep {
    /// Runs some cases, on no more than `cores` cores and as many at once as fit in the free memory. `on_step`
    /// hears of every step, and may stop them all.
    pub fn run(&self, cases: &[usize], cores: Option<usize>, tally: Tally, on_step: OnStep) -> Result<Tally> {
        let largest = cases.iter().map(|&index| self.checked[index].bytes).fold(1.0, f64::max);
        let jobs = jobs_that_fit(cores, largest).min(cases.len()).max(1);
        let (next, tally) = (AtomicUsize::new(0), Mutex::new(tally));
        let work = || -> Result<()> {
            while let Some(&index) = cases.get(next.fetch_add(1, Ordering::Relaxed)) {
                let outcome = self.run_case(index, count_of(cores) / jobs, on_step);
                let mut tally = tally.lock().unwrap_or_else(PoisonError::into_inner);
                match outcome {
                    Ok(Ending::Completed) => tally.completed += 1,
                    Ok(Ending::Busy) => tally.busy += 1,
                    Ok(Ending::Finished(None)) => tally.skipped += 1,
                    Ok(Ending::Finished(Some(error))) => tally.failures.push(self.failure(index, &error)),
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
        Ok(tally.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn run_case(&self, index: usize, threads: usize, on_step: OnStep) -> Result<Ending> {
        let folder = self.case_folder(index);
        let Some(_reservation) = Folder::reserve(&folder)? else { return Ok(Ending::Busy) };
        let was_started = match self.record(index) {
            Some(record) if record.is_finished(&folder) => return Ok(Ending::Finished(record.error)),
            Some(_) => true,
            None => Record::read(&folder).is_some_and(|record| record.is_unfinished_in_first_format()),
        };
        let model = self.model(&self.plan.cases[index])?;
        // A file may have been edited since the check, and the record must say what was really run.
        let mut record = Record::started(record::fingerprint(&model));
        record.write(&folder)?;
        let mut listener = Listener { on_step, warnings: model.warnings().to_vec() };
        let mut attempt = |resume: bool| {
            model.run(&RunOptions { output: Some(folder.clone()), threads: Some(threads), resume }, &mut listener)
        };
        let outcome = match attempt(was_started) {
            Err(error) if was_started && error.kind() == ErrorKind::Input => attempt(false),
            outcome => outcome,
        };
        if record.conclude(&outcome, &listener.warnings) {
            record.write(&folder)?;
        }
        Ok(if outcome?.status() == Status::Completed { Ending::Completed } else { Ending::Interrupted })
    }
}
