//! A calibration's shots, run with other values of the unknowns.

use std::sync::Arc;

use rayon::ThreadPool;

use super::Calibration;
use super::journal::{Journal, Trace};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::results::History;
use crate::study::Runner;
use crate::study::fingerprint::fingerprint;
use crate::study::runner::{apart, usable_memory};

/// A longer history is kept as the means of its neighbouring rows.
const MOST_ROWS: usize = 1 << 14;

/// A shot that ran to its end.
pub(super) struct Trial {
    /// With its records, which an unknown may have moved.
    pub model: Model,
    pub trace: Arc<Trace>,
}

pub(super) struct Trials<'a> {
    pub calibration: &'a Calibration,
    pub journal: &'a Journal,
    runner: &'a Runner<'a>,
    jobs: usize,
    threads: usize,
}

/// A column from the end of any static stages at the start, which take no time.
fn kept(history: &History, column: &[f64]) -> Vec<f64> {
    let first = history.times().partition_point(|&time| time <= 0.0).saturating_sub(1);
    let later = column[first + 1..].chunks(column.len().div_ceil(MOST_ROWS));
    [column[first]].into_iter().chain(later.map(|rows| rows.iter().sum::<f64>() / rows.len() as f64)).collect()
}

impl<'a> Trials<'a> {
    /// With the pool that they are to be run in.
    pub fn new(
        calibration: &'a Calibration,
        runner: &'a Runner,
        journal: &'a Journal,
    ) -> Result<(ThreadPool, Trials<'a>)> {
        let fitted = || calibration.shots.iter().filter(|shot| !shot.is_held_out);
        let unknowns = calibration.unknowns.len();
        let at_once = calibration.starts.max(2) * unknowns * fitted().count();
        let bytes = calibration.shots.iter().map(|shot| shot.bytes).fold(1.0, f64::max);
        let [jobs, threads] = runner.jobs_and_threads(at_once, bytes);
        // Each search takes about six iterations, with a run for each unknown and one more.
        let runs = 6 * (calibration.starts + 2) * (unknowns + 1);
        runner.expect(runs * fitted().map(|shot| shot.given.steps()).sum::<usize>());
        Ok((runner.pool(at_once, bytes)?, Trials { calibration, journal, runner, jobs, threads }))
    }

    /// Whether runs with elements of half the size fit in the memory.
    pub fn has_room_to_refine(&self) -> bool {
        let shots = &self.calibration.shots;
        let largest = shots.iter().map(|shot| shot.bytes).fold(1.0, f64::max);
        largest * (self.jobs + 4 * self.jobs.min(shots.len())) as f64 <= usable_memory()
    }

    /// `None` if it was interrupted.
    fn trace(&self, model: &Model) -> Option<Trace> {
        let run = self.runner.simulate(model, self.threads, |_| false).and_then(|run| run.completed());
        let run = match run {
            _ if self.runner.is_interrupted() => return None,
            Ok(run) => run,
            Err(error) => return Some(Trace { failure: Some(error.message().to_owned()), ..Trace::default() }),
        };
        let history = &run.history;
        let columns = model.measured.iter().map(|record| Some(kept(history, history.column(&record.column)?)));
        let arisen =
            run.summary.warnings().iter().filter(|warning| !warning.is_note() && !model.warnings().contains(warning));
        Some(Trace {
            times: kept(history, history.times()),
            columns: columns.collect::<Option<_>>()?,
            warnings: arisen.map(|warning| [warning.message(), warning.advice()].map(str::to_owned)).collect(),
            failure: None,
        })
    }

    /// One shot, with some more assignments.
    pub fn run(&self, shot: usize, assignments: &[String]) -> Result<Trial> {
        let interrupted = || Error::analysis("it was interrupted");
        if self.runner.is_interrupted() {
            return Err(interrupted());
        }
        apart(|| {
            let model = self.calibration.shots[shot].template.load(assignments)?;
            // Another version may give slightly other answers, and slopes must come from one.
            let columns: Vec<&String> = model.measured.iter().map(|record| &record.column).collect();
            let key = format!("{} {} {columns:?}", env!("CARGO_PKG_VERSION"), fingerprint(&model));
            let trace = self.journal.trace(&key, || self.trace(&model)).ok_or_else(interrupted)?;
            match &trace.failure {
                Some(message) => Err(Error::analysis(message)),
                None => Ok(Trial { model, trace }),
            }
        })
    }
}
