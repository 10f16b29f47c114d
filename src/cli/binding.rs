//! What the Python module needs beyond the public API. It is no part of that API, and may change in any release.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::converge::{parse_memory, parse_time, parse_tolerance};
use crate::error::{Error, Result, Warning};
use crate::lab::TestSet;
use crate::lab::fit::Findings;
use crate::model::Purpose;
use crate::study::{Calibration, Convergence, Goal, Progress, Runner, Sweep};
use crate::{Loader, Materials, Model};

/// The `groundshock` command, for a process whose own arguments are an interpreter's. Gives the exit code.
pub fn command(words: Vec<OsString>) -> u8 {
    super::obey(words, Materials::default()) as u8
}

/// Reads a model for its matrices, which need no stages.
pub fn load_at_rest(loader: &Loader, path: &Path) -> Result<Model> {
    loader.load_for(path, Purpose::Modes)
}

/// The same, from its text.
pub fn parse_at_rest(loader: &Loader, text: &str) -> Result<Model> {
    loader.parse_for(text, Purpose::Modes)
}

/// The message and the advice of each that is more than a note.
pub fn texts_of(warnings: &[Warning]) -> Vec<(String, String)> {
    let warnings = warnings.iter().filter(|warning| !warning.is_note());
    warnings.map(|warning| (warning.message().to_owned(), warning.advice().to_owned())).collect()
}

/// A command's arguments. Each method does what the command of its name does, but prints nothing and catches no
/// signal: it stops in good order once its flag is set.
#[allow(missing_docs, reason = "they are the command's")]
pub struct Request {
    pub file: PathBuf,
    pub assignments: Vec<String>,
    pub folder: PathBuf,
    pub jobs: Option<usize>,
}

/// What the command would have written to standard error, without its notes.
pub struct Remarks {
    /// The message and the advice of each.
    pub warnings: Vec<(String, String)>,
    /// Of the tests or the cases that failed while the others went on.
    pub failures: Vec<Error>,
}

impl Remarks {
    fn new(warnings: &[Warning], failures: Vec<Error>) -> Remarks {
        Remarks { warnings: texts_of(warnings), failures }
    }
}

/// The flag that says when to stop is all that follows such a study.
impl Progress for AtomicBool {
    fn expect(&self, _: usize) {}

    fn step(&self) -> ControlFlow<()> {
        if self.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn option(name: &str, text: &str, parse: fn(&str) -> std::result::Result<f64, &'static str>) -> Result<f64> {
    parse(text).map_err(|advice| Error::input(format!("`{name}` cannot be \"{text}\"")).note(advice))
}

#[allow(missing_docs, reason = "they are the commands")]
impl Request {
    pub fn soil_test(&self) -> Result<Remarks> {
        let set = TestSet::run(&self.file, &self.assignments, &Materials::default())?;
        set.write(&self.folder)?;
        Ok(Remarks::new(&set.warnings, set.failures().collect()))
    }

    pub fn fit(&self) -> Result<Remarks> {
        let mut findings = Findings::of(&self.file, &self.assignments, &Materials::default())?;
        findings.write(&self.folder)?;
        Ok(Remarks::new(&findings.warnings, Vec::new()))
    }

    pub fn sweep(&self, must_stop: &AtomicBool) -> Result<Remarks> {
        let runner = Runner::new(self.jobs, must_stop);
        let sweep = Sweep::check(&self.file, self.folder.clone(), &self.assignments, Materials::default(), &runner)?;
        sweep.prepare()?;
        let outcome = sweep.run([1, 1], &runner);
        let overview = sweep.write_overview();
        let failures = outcome?.failures;
        Ok(Remarks::new(&[sweep.warnings(), overview?.new_warnings].concat(), failures))
    }

    pub fn calibrate(&self, must_stop: &AtomicBool) -> Result<Remarks> {
        let calibration = Calibration::check(&self.file, &self.assignments, Materials::default())?;
        let mut warnings = calibration.warnings.clone();
        let findings = calibration.run(&self.folder, &Runner::new(self.jobs, must_stop))?;
        warnings.extend(findings.into_iter().flat_map(|findings| findings.warnings));
        Ok(Remarks::new(&warnings, Vec::new()))
    }

    pub fn converge(
        &self,
        tolerance: &str,
        time: &str,
        memory: Option<&str>,
        must_stop: &AtomicBool,
    ) -> Result<Remarks> {
        let goal = Goal {
            tolerance: option("tolerance", tolerance, parse_tolerance)?,
            seconds: option("time", time, parse_time)?,
            bytes: memory.map_or(Ok(f64::INFINITY), |memory| option("memory", memory, parse_memory))?,
        };
        let loader = self.assignments.iter().fold(Loader::default(), Loader::set);
        let mut convergence = Convergence::check(&self.file, loader, goal)?;
        let folder = Convergence::prepare(&self.folder)?;
        convergence.run(&Runner::new(self.jobs, must_stop))?;
        Ok(Remarks::new(&convergence.write(&folder)?.warnings, Vec::new()))
    }
}
