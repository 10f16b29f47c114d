//! `[threshold]`: for each case, the value of a key at which a reading's peak meets a limit.

mod diagram;
mod search;

use super::trial::{Answer, Ending, Trial};
use crate::error::{Error, Place, Result, Warning};
use crate::input::{Key, Kind, Section};
use crate::model::Model;
use crate::results::{History, Summary};
use crate::study::Runner;
use crate::study::template::Template;
use crate::study::variable::{Range, Variable, Written};
use crate::units::{Dimension, show};
use search::{Found, Search, Verdict};

pub(super) const KEYS: &[Key] = &[
    Key::text("key", "What is searched for, as a key for --set").required(),
    Key::new("between", Kind::AnyQuantity, "Its lowest and its highest value").tuple(2).required(),
    Key::text("reading", "A column of the history, such as \"crown.uy\"").required(),
    Key::new("limit", Kind::AnyQuantity, "Of the reading's absolute value").required(),
    Key::number("tolerance", "How closely the value is found, as a share of it")
        .at_least(1e-5)
        .at_most(0.1)
        .default(&1e-3),
];

/// A search takes about this many runs, with the last one that is written.
pub(super) const USUAL_RUNS: usize = 7;

/// A trial is stopped at this many times the limit. It has told what it can, and such runs are the slow ones.
const FAR_PAST: f64 = 10.0;

/// As it was written.
pub(super) struct Request {
    pub range: Range,
    reading: String,
    reading_place: Place,
    limit: Written,
    tolerance: f64,
}

/// The same, as one case's model understands it.
pub(super) struct Threshold {
    pub variable: Variable,
    reading: String,
    dimension: Dimension,
    limit: f64,
    tolerance: f64,
    /// A filter acts only when a run ends, so until then the reading may be far from what counts.
    is_filtered: bool,
    /// The stage and the load that the key changes, if it is of a dynamic load; and that load's dimension.
    load: Option<([usize; 2], Dimension)>,
}

impl Request {
    pub fn read(section: &Section) -> Result<Request> {
        section.declare(KEYS)?;
        let (key, reading) = (section.require("key")?, section.require("reading")?);
        let limit = Written::read(section.require("limit")?)?;
        if limit.number == 0.0 {
            return Err(limit.error("every peak meets a limit of zero").note("give the size that it must not pass"));
        }
        Ok(Request {
            range: Range::read(key.text()?, key.place(), section.require("between")?)?,
            reading: reading.text()?.to_owned(),
            reading_place: reading.place().clone(),
            limit,
            tolerance: section.number("tolerance")?,
        })
    }

    /// With the model at each bound.
    pub fn resolve(&self, template: &Template) -> Result<(Threshold, [Model; 2])> {
        let variable = self.range.resolve(template)?;
        let [low, high] = variable.bounds.0.map(|value| template.load(&[variable.assignment(value)]));
        let ends = [low?, high?];
        let readings = ends[0].readings();
        let Some(&(_, dimension)) = readings.iter().find(|reading| reading.0 == self.reading) else {
            let error = Error::input(format!("the model has no reading \"{}\"", self.reading)).at(&self.reading_place);
            return Err(error.suggest(&self.reading, "its readings are", readings.iter().map(|reading| &reading.0)));
        };
        let unit = self.limit.unit.as_ref().map(|unit| unit.measuring(dimension)).transpose();
        let unit = unit.map_err(|error| error.at(&self.limit.place))?;
        let threshold = Threshold {
            variable,
            reading: self.reading.clone(),
            dimension,
            limit: Written { unit, ..self.limit.clone() }.in_si().abs(),
            tolerance: self.tolerance,
            is_filtered: ends[0].filters().iter().any(|(reading, _)| *reading == self.reading),
            load: diagram::changed_load(&ends),
        };
        Ok((threshold, ends))
    }
}

impl Threshold {
    /// All that decides the answer, beside the models at the bounds.
    pub fn fingerprint(&self) -> String {
        format!("{:?}", (&self.variable.key, &self.reading, self.limit, self.tolerance))
    }

    fn trial(&self, value: f64, template: &Template, threads: usize, runner: &Runner) -> Trial {
        // The way to a geostatic state takes no time, and its readings are not the model's.
        let is_far_past = |history: &History| {
            let latest = history.column(&self.reading).filter(|_| !self.is_filtered).and_then(<[f64]>::last);
            history.latest()[0] > 0.0 && latest.is_some_and(|latest| latest.abs() > FAR_PAST * self.limit)
        };
        let model = template.load(&[self.variable.assignment(value)]);
        let run = match model.and_then(|model| runner.simulate(&model, threads, is_far_past)) {
            Ok(run) => run,
            Err(error) => return Trial { value, peak: 0.0, ending: Ending::Failed(error.message().to_owned()) },
        };
        let ending = match &run.failure {
            Some(error) => Ending::Failed(error.message().to_owned()),
            None if is_far_past(&run.history) => Ending::Stopped,
            None => Ending::Completed,
        };
        let peak = run.summary.range(&self.reading).map_or(0.0, |(min, max)| min.abs().max(max.abs()));
        Trial { value, peak, ending }
    }

    /// Gives the model that comes nearest to the limit, the answer, and a warning if that needs one; or `None` if it was
    /// interrupted. The `known` trials are not run again, and `keep` hears of each new one.
    pub fn search(
        &self,
        template: &Template,
        known: &[Trial],
        mut keep: impl FnMut(&Trial) -> Result<()>,
        threads: usize,
        runner: &Runner,
    ) -> Result<Option<(Model, Answer, Option<Warning>)>> {
        let search = Search { bounds: self.variable.bounds, limit: self.limit, tolerance: self.tolerance };
        let found = search.find(|value| {
            if let Some(trial) = known.iter().find(|trial| trial.value == value) {
                return Ok(trial.clone());
            }
            let trial = self.trial(value, template, threads, runner);
            if runner.is_interrupted() {
                return Err(None);
            }
            keep(&trial).map_err(Some)?;
            Ok(trial)
        });
        let found = match found {
            Ok(found) => found,
            Err(Some(error)) => return Err(error),
            Err(None) => return Ok(None),
        };
        let model = template.load(&[self.variable.assignment(found.nearest.value)])?;
        let (status, has_value) = match found.verdict {
            Verdict::Met => ("met", true),
            Verdict::Jumps => ("jumps", true),
            Verdict::NotReached => ("not reached", false),
            Verdict::AlwaysExceeded => ("always exceeded", false),
            Verdict::FailsFirst => ("fails first", false),
        };
        let answer = Answer {
            value: has_value.then_some(found.nearest.value),
            status: status.to_owned(),
            pulse: self.load.filter(|_| has_value).and_then(|(load, _)| diagram::pulse(&model, load)),
        };
        Ok(Some((model, answer, self.explain(&found))))
    }

    fn explain(&self, found: &Found) -> Option<Warning> {
        let Threshold { variable, reading, .. } = self;
        let (key, value) = (&variable.key, variable.show(found.nearest.value));
        let [limit, peak] = [self.limit, found.nearest.peak].map(|value| show(value, self.dimension));
        let failure = match &found.beyond.as_ref().unwrap_or(&found.nearest).ending {
            Ending::Failed(message) => format!(" ({message})"),
            _ => String::new(),
        };
        let (message, advice) = match found.verdict {
            Verdict::Met => return None,
            Verdict::Jumps => (
                format!("`{reading}` does not meet its limit of {limit}, but jumps past it from {peak}{failure}"),
                format!(
                    "the threshold is the last value before the jump; run the model just past `{key}` = {value} to see why"
                ),
            ),
            Verdict::NotReached => (
                format!(
                    "there is no threshold: `{reading}` does not reach {limit}, and comes nearest with {peak} at {value}"
                ),
                "widen `threshold.between`; the case's results are of that nearest value".to_owned(),
            ),
            Verdict::AlwaysExceeded => (
                format!("there is no threshold: `{reading}` is past {limit} at every value of `{key}` that was tried"),
                "widen `threshold.between`, or check the unit of `limit`".to_owned(),
            ),
            Verdict::FailsFirst => (
                format!(
                    "there is no threshold: the analysis fails near {value}, before `{reading}` reaches {limit}{failure}"
                ),
                "if that is a collapse, it comes before the limit; the case's results are of the last value that ran"
                    .to_owned(),
            ),
        };
        Some(Warning::new(message, advice))
    }

    /// Warns if the run that was written ended with the reading still growing.
    pub fn check_length(&self, summary: &Summary) -> Option<Warning> {
        let peak = summary.peaks.iter().find(|peak| peak.name == self.reading)?;
        let time = if peak.min.abs() > peak.max.abs() { peak.time_of_min } else { peak.time_of_max };
        (time > 0.0 && time == summary.time).then(|| {
            Warning::new(
                format!("`{}` is at its peak when the run ends, so it may yet pass the limit", self.reading),
                "lengthen the last stage's `duration`, unless the reading has settled",
            )
        })
    }
}
