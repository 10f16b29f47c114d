//! `[[stages]]`.

use super::curve::Curves;
use super::{Load, Purpose, load};
use crate::error::{Place, Result, Warning};
use crate::input::Section;
use crate::mesh::Mesh;
use crate::units::{Dimension, STANDARD_GRAVITY, show};

/// The most steps that a stage may have.
pub(super) const MOST_STEPS: usize = 100_000_000;

#[derive(Clone, Debug)]
pub(crate) enum StageKind {
    /// `k0` comes with its place, for the error that only the stresses can reveal.
    Geostatic {
        gravity: f64,
        k0: Option<(f64, Place)>,
    },
    Static,
    /// The last step is shorter if `step` does not divide `duration`.
    Dynamic {
        duration: f64,
        step: f64,
    },
}

pub(crate) struct Stage {
    pub name: String,
    pub kind: StageKind,
    /// Time steps, or load increments.
    pub steps: usize,
    /// The time at which it starts.
    pub start: f64,
    pub loads: Vec<Load>,
    pub place: Place,
}

impl Stage {
    pub fn is_dynamic(&self) -> bool {
        matches!(self.kind, StageKind::Dynamic { .. })
    }

    /// How far it has gone after some steps: the time since its start, or the share of its loads.
    pub fn progress(&self, steps: usize) -> f64 {
        match self.kind {
            StageKind::Dynamic { duration, step } if steps == self.steps && self.step_length(steps - 1) != step => {
                duration
            }
            StageKind::Dynamic { step, .. } => steps as f64 * step,
            _ => steps as f64 / self.steps as f64,
        }
    }

    /// The length of one of its steps, counted from 0, in the same measure. Whole steps are equal to the bit, so
    /// that they can share a factor.
    pub fn step_length(&self, index: usize) -> f64 {
        let StageKind::Dynamic { duration, step } = self.kind else { return 1.0 / self.steps as f64 };
        let left = duration - index as f64 * step;
        if left < step * (1.0 - WHOLE_STEP) { left } else { step }
    }

    pub fn end(&self) -> f64 {
        self.start + if self.is_dynamic() { self.progress(self.steps) } else { 0.0 }
    }
}

/// A duration within this share of a step of a whole number of them is that whole number.
const WHOLE_STEP: f64 = 1e-6;

pub(super) fn read_all(root: &Section, mesh: &Mesh, curves: &Curves, purpose: Purpose) -> Result<Vec<Stage>> {
    type Read = fn(&Section) -> Result<(StageKind, usize)>;
    const KINDS: [(&str, Read, &[&str]); 3] = [
        ("dynamic", read_dynamic, &["duration", "step"]),
        ("static", read_static, &["increments"]),
        ("geostatic", read_geostatic, &["gravity", "k0", "increments"]),
    ];
    let mut stages: Vec<Stage> = Vec::new();
    for (index, section) in root.sections("stages")?.iter().enumerate() {
        let (kind, steps) = section.kind("type", &["name", "loads"], &KINDS)?(section)?;
        let name = section.optional("name", |item| item.unique_name(stages.iter().map(|stage| &stage.name)))?;
        let start = stages.last().map_or(0.0, Stage::end);
        if let StageKind::Dynamic { step, .. } = kind
            && step < 1e-13 * start
        {
            let message =
                format!("the step is too short to tell apart from the time reached, {}", show(start, Dimension::TIME));
            return Err(section.invalid("step", message).note("lengthen it, or make the stages before it static"));
        }
        let loads = load::read_all(section, &kind, mesh, curves)?;
        let name = name.unwrap_or_else(|| index.to_string());
        stages.push(Stage { name, kind, steps, start, loads, place: section.place().clone() });
    }
    if stages.is_empty() && purpose == Purpose::Run {
        return Err(root
            .error("the model has no stage to run")
            .note("add a [[stages]] table with type = \"dynamic\", a duration and a step"));
    }
    Ok(stages)
}

fn read_dynamic(section: &Section) -> Result<(StageKind, usize)> {
    let (duration, step) = (section.positive("duration", Dimension::TIME)?, section.positive("step", Dimension::TIME)?);
    let [shown_duration, shown_step] = [duration, step].map(|time| show(time, Dimension::TIME));
    let count = duration / step;
    if count < 1.0 - WHOLE_STEP {
        let error =
            section.invalid("step", format!("the step, {shown_step}, is longer than the stage, {shown_duration}"));
        return Err(error.note("a bare number is in seconds"));
    }
    if count > MOST_STEPS as f64 {
        let error = section
            .invalid("step", format!("{shown_duration} in steps of {shown_step} is more than {MOST_STEPS} steps"));
        return Err(error.note("check their units; a bare number is in seconds"));
    }
    if (count - count.round()).abs() > WHOLE_STEP {
        section
            .warn(Warning::note(format!("{shown_step} does not divide {shown_duration}, so the last step is shorter")));
    }
    Ok((StageKind::Dynamic { duration, step }, (count - WHOLE_STEP).ceil() as usize))
}

fn read_static(section: &Section) -> Result<(StageKind, usize)> {
    Ok((StageKind::Static, section.count_or("increments", 1..=MOST_STEPS, 10)?))
}

fn read_geostatic(section: &Section) -> Result<(StageKind, usize)> {
    let gravity = section.read_or("gravity", STANDARD_GRAVITY, |item| item.within(Dimension::ACCELERATION, 0.0..));
    let gravity = gravity.map_err(|error| error.note("`gravity` is a magnitude, and acts toward −y"))?;
    let k0 = section.optional("k0", |item| Ok((item.within(Dimension::NONE, 0.0..)?, item.place().clone())))?;
    Ok((StageKind::Geostatic { gravity, k0 }, section.count_or("increments", 1..=MOST_STEPS, 1)?))
}
