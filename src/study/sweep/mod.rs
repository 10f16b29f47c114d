//! A sweep runs one model with many sets of values.
//!
//! Each case has a folder of its own, with a record of what was run there. `sweep.csv` is made from those records
//! alone, so shards and repeated runs need to agree on nothing but the folder.

mod cases;
mod charts;
mod first_format;
mod misfits;
mod overview;
mod readings;
mod record;
mod report;
mod running;
mod scatter;
mod threshold;
mod trial;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::fingerprint::fingerprint;
use super::runner::{Inspection, inspect};
use super::template::Template;
use super::{Runner, settings, warnings};
use crate::error::{Error, Result, Warning};
use crate::material::Materials;
use crate::model::{Loader, Model, hex_digest};
use crate::units::Dimension;
pub(crate) use cases::SWEEP_FILE;
use cases::{Case, Plan};
use record::Record;
use threshold::Threshold;

/// What checking a case found.
struct Checked {
    /// Those that a record of it may have: the present one, and any in an earlier format.
    fingerprints: Vec<String>,
    steps: usize,
    bytes: f64,
    columns: Vec<(String, Dimension)>,
    /// Those of the columns that have a measured record.
    measured: Vec<String>,
    warnings: Vec<Warning>,
    threshold: Option<Threshold>,
}

/// What is run for a case.
struct Subject {
    template: Template,
    /// With a threshold, it is at the upper bound.
    model: Model,
    fingerprint: String,
    threshold: Option<Threshold>,
}

/// A sweep whose every case has passed its checks.
pub(crate) struct Sweep {
    plan: Plan,
    template: Template,
    checked: Vec<Checked>,
    folder: PathBuf,
    /// On how the sweep's own file was understood.
    notes: Vec<Warning>,
}

/// What happened to the cases that one process was given.
#[derive(Default)]
pub(crate) struct Tally {
    pub completed: usize,
    /// Finished by an earlier run.
    pub skipped: usize,
    /// Another process is running them.
    pub busy: usize,
    pub failures: Vec<Error>,
}

impl Sweep {
    pub fn check(
        path: &Path,
        folder: PathBuf,
        overrides: &[String],
        materials: Materials,
        runner: &Runner,
    ) -> Result<Sweep> {
        let plan = Plan::read(path)?;
        let bare = Template::new(&plan.model, Loader::new(materials));
        // Hundreds of samples would fill a disk with frames that nobody looks at.
        let bare = bare.with(plan.scatter.as_ref().map(|_| "output.frames=0"));
        let with = |settings: &[String]| bare.with(settings).with(overrides);
        let (settings, notes) = settings::choose(&plan.settings, |settings| {
            with(settings).with(plan.assignments(&plan.cases[0])).load(&[])
        });
        let mut sweep = Sweep { plan, template: with(&settings), checked: Vec::new(), folder, notes };
        sweep.check_scatter()?;
        let check = |case: &Case| sweep.check_case(case);
        // The first case tells how many fit in the memory at once.
        let mut outcomes = vec![check(&sweep.plan.cases[0])];
        if let Ok(first) = &outcomes[0] {
            let others = &sweep.plan.cases[1..];
            runner.pool(others.len(), first.bytes)?.install(|| outcomes.par_extend(others.par_iter().map(check)));
        }
        let in_case = |(outcome, case): (Result<Checked>, &Case)| {
            outcome.map_err(|error| {
                let error = error.note(format!("this is {}; no case was run", sweep.describe(case)));
                let advice = sweep.plan.scatter.iter().map(|_| "`between` cuts off the tails of a distribution");
                advice.fold(error, Error::note)
            })
        };
        sweep.checked = outcomes.into_iter().zip(&sweep.plan.cases).map(in_case).collect::<Result<_>>()?;
        Ok(sweep)
    }

    /// A mistake in what scatters is shown at its own place, and not as that of a sample.
    fn check_scatter(&self) -> Result<()> {
        let Some(scatter) = &self.plan.scatter else { return Ok(()) };
        let template = self.template.with(self.plan.chosen_assignments(&self.plan.cases[0]));
        // A model that is not whole without the samples is left to their checks.
        if template.load(&[]).is_err() {
            return Ok(());
        }
        scatter.inputs.iter().try_for_each(|input| input.check(&template))
    }

    /// Samples, and the trials of a search, share the mesh of the case that they belong to.
    fn template_of(&self, case: &Case) -> Template {
        let searched = self.plan.threshold.iter().map(|request| &request.range.key);
        let varied: Vec<&String> = self.plan.keys[self.plan.chosen_keys().len()..].iter().chain(searched).collect();
        let chosen = self.template.with(self.plan.chosen_assignments(case));
        let size =
            if varied.is_empty() { None } else { chosen.load(&[]).ok().and_then(|model| model.pinned_size(varied)) };
        self.template.with(self.plan.assignments(case)).with(size)
    }

    fn check_case(&self, case: &Case) -> Result<Checked> {
        let Subject { model, fingerprint, threshold, .. } = self.subject(case)?;
        let Inspection { bytes, mut warnings } = inspect(&model)?;
        let (mut fingerprints, mut steps) = (vec![fingerprint], model.steps());
        if threshold.is_some() {
            // What holds at a bound need not hold at the threshold, whose own run will tell.
            warnings.retain(Warning::is_note);
            steps *= threshold::USUAL_RUNS;
        } else {
            fingerprints.extend(Record::first_format_digest(&self.folder.join(&case.folder), &model));
        }
        let measured = model.measured.iter().map(|measured| measured.column.clone()).collect();
        Ok(Checked { fingerprints, steps, bytes, columns: model.readings(), measured, warnings, threshold })
    }

    /// Reads a case from its files as they now stand.
    fn subject(&self, case: &Case) -> Result<Subject> {
        let template = self.template_of(case);
        let model = template.load(&[])?;
        let Some(request) = &self.plan.threshold else {
            return Ok(Subject { fingerprint: fingerprint(&model), template, model, threshold: None });
        };
        let (threshold, [low, high]) = request.resolve(&template)?;
        let parts = [fingerprint(&low), fingerprint(&high), threshold.fingerprint()];
        let fingerprint = hex_digest(Sha256::new_with_prefix(parts.concat()));
        inspect(&low)?;
        Ok(Subject { template, model: high, fingerprint, threshold: Some(threshold) })
    }

    fn describe(&self, case: &Case) -> String {
        let values: Vec<String> =
            self.plan.keys.iter().zip(&case.values).map(|(key, value)| format!("{key} = {}", value.shown)).collect();
        let name = self.plan.name_of(case).map_or(String::new(), |name| format!(" \"{name}\""));
        let values = if values.is_empty() { String::new() } else { format!(" ({})", values.join(", ")) };
        format!("case {}{name}{values}", case.number)
    }

    fn checked_warnings(&self) -> Vec<warnings::Group<'_>> {
        warnings::grouped((1..).zip(self.checked.iter().map(|checked| &checked.warnings[..])))
    }

    /// What checking found: each kind of warning once, with its cases.
    pub fn warnings(&self) -> Vec<Warning> {
        self.notes.iter().cloned().chain(self.checked_warnings().iter().map(warnings::Group::to_warning)).collect()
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
    fn pending(&self, [part, parts]: [usize; 2]) -> (Vec<usize>, Tally) {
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
}
