//! A sweep's cases, run side by side.

use std::ops::ControlFlow;

use super::record::Record;
use super::trial::Trial;
use super::{Subject, Sweep, Tally};
use crate::error::{ErrorKind, Result, Warning};
use crate::results::{Folder, Status};
use crate::run::{Observer, RunOptions, Step};
use crate::study::Runner;

enum Ending {
    Completed,
    Interrupted,
    /// Another process is running it.
    Busy,
    /// Another process has finished it meanwhile, with an error or without.
    Finished(Option<String>),
}

struct Listener<'a> {
    runner: &'a Runner<'a>,
    warnings: Vec<Warning>,
}

impl Observer for Listener<'_> {
    fn step(&mut self, _: &Step) -> ControlFlow<()> {
        self.runner.step()
    }

    fn warning(&mut self, warning: &Warning) {
        self.warnings.push(warning.clone());
    }
}

impl Sweep {
    /// Runs those cases of a shard that have yet to finish.
    pub fn run(&self, shard: [usize; 2], runner: &Runner) -> Result<Tally> {
        let (cases, mut tally) = self.pending(shard);
        runner.expect(cases.iter().map(|&index| self.checked[index].steps + 1).sum());
        let largest = cases.iter().map(|&index| self.checked[index].bytes).fold(1.0, f64::max);
        let endings = runner.side_by_side(&cases, largest, |&index, threads| {
            let ending = self.run_case(index, threads, runner);
            // An interruption or a full disk would meet every case that is left.
            let stops_all = match &ending {
                Ok(ending) => matches!(ending, Ending::Interrupted),
                Err(error) => error.kind() == ErrorKind::Output,
            };
            if stops_all { ControlFlow::Break(ending) } else { ControlFlow::Continue(ending) }
        });
        for (&index, ending) in cases.iter().zip(endings) {
            match ending {
                Ok(Ending::Completed) => tally.completed += 1,
                Ok(Ending::Interrupted) => {}
                Ok(Ending::Busy) => tally.busy += 1,
                Ok(Ending::Finished(None)) => tally.skipped += 1,
                Ok(Ending::Finished(Some(error))) => tally.failures.push(self.failure(index, &error)),
                Err(error) if error.kind() == ErrorKind::Output => return Err(error),
                Err(error) => tally.failures.push(self.failure(index, error.message())),
            }
        }
        Ok(tally)
    }

    fn run_case(&self, index: usize, threads: usize, runner: &Runner) -> Result<Ending> {
        let folder = self.case_folder(index);
        let Some(_reservation) = Folder::reserve(&folder)? else { return Ok(Ending::Busy) };
        let was_started = match self.record(index) {
            Some(record) if record.is_finished(&folder) => return Ok(Ending::Finished(record.error)),
            Some(_) => true,
            None => Record::read(&folder).is_some_and(|record| record.is_unfinished_in_first_format()),
        };
        let Subject { template, mut model, fingerprint, threshold } = self.subject(&self.plan.cases[index])?;
        // A file may have been edited since the check, and the record must say what was really run.
        let earlier = Record::read(&folder).filter(|earlier| earlier.fingerprint == fingerprint);
        let mut record = Record::started(fingerprint);
        record.trials = earlier.map(|earlier| earlier.trials).unwrap_or_default();
        record.write(&folder)?;
        let mut of_search = None;
        if let Some(threshold) = &threshold {
            let known = record.trials.clone();
            let keep = |trial: &Trial| {
                record.trials.push(trial.clone());
                record.write(&folder)
            };
            let found = threshold.search(&template, &known, keep, threads, runner)?;
            let Some((nearest, answer, warning)) = found else { return Ok(Ending::Interrupted) };
            model = nearest;
            record.threshold = Some(answer);
            of_search = warning;
        }
        let mut listener =
            Listener { runner, warnings: of_search.into_iter().chain(model.warnings().to_vec()).collect() };
        let mut attempt = |resume: bool| {
            model.run(&RunOptions { output: Some(folder.clone()), threads: Some(threads), resume }, &mut listener)
        };
        let outcome = match attempt(was_started) {
            Err(error) if was_started && error.kind() == ErrorKind::Input => attempt(false),
            outcome => outcome,
        };
        if let (Some(threshold), Ok(summary)) = (&threshold, &outcome) {
            listener.warnings.extend(threshold.check_length(summary));
        }
        if record.conclude(&outcome, &listener.warnings) {
            record.write(&folder)?;
        }
        Ok(if outcome?.status() == Status::Completed { Ending::Completed } else { Ending::Interrupted })
    }
}
