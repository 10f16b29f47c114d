//! `[[stages]]`.

use std::collections::HashSet;
use std::sync::Arc;

use super::curve::{Curves, Grid};
use super::{Action, Construction, Load, Purpose, construction, load};
use crate::error::{Place, Result, Warning};
use crate::input::{Key, Section, Usual};
use crate::mesh::Mesh;
use crate::units::{Dimension, STANDARD_GRAVITY, show};

/// The most steps that a model may have, in all its stages.
pub(super) const MOST_STEPS: usize = 100_000_000;

#[derive(Clone, Debug)]
pub(crate) enum StageKind {
    /// `k0` comes with its place, for the error that only the stresses can reveal.
    Geostatic {
        gravity: f64,
        k0: Option<(f64, Place)>,
        /// Its level; `None` leaves it where it was.
        water_table: Option<f64>,
    },
    Static,
    /// The last step is shorter if `step` does not divide `duration`.
    Dynamic {
        duration: f64,
        step: f64,
    },
}

#[derive(Clone)]
pub(crate) struct Stage {
    pub name: String,
    pub kind: StageKind,
    /// Time steps, or load increments.
    pub steps: usize,
    /// The time at which it starts.
    pub start: f64,
    pub loads: Vec<Load>,
    /// A static stage that keeps the pore fluid in.
    pub(super) is_sealed: bool,
    pub place: Place,
}

impl Stage {
    pub fn is_dynamic(&self) -> bool {
        matches!(self.kind, StageKind::Dynamic { .. })
    }

    pub fn is_drained(&self) -> bool {
        !self.is_dynamic() && !self.is_sealed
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

type Read = fn(&Section) -> Result<(StageKind, usize)>;

const TYPES: [(&str, Read, &[Key]); 3] = [
    ("dynamic", read_dynamic, DYNAMIC_KEYS),
    ("static", read_static, STATIC_KEYS),
    ("geostatic", read_geostatic, GEOSTATIC_KEYS),
];

pub(super) const KEYS: &[Key] = &[
    Key::variant("type", &TYPES, "Only dynamic stages advance the time").required(),
    Key::text("name", "For messages, and for picking it with --set; by default its index from 0"),
    Key::table("loads", load::KEYS, "They start with this stage, and stay through later ones").list(),
];

pub(super) fn read_all(
    root: &Section,
    mesh: &Mesh,
    curves: &Curves,
    purpose: Purpose,
) -> Result<(Vec<Stage>, Construction)> {
    let mut stages: Vec<Stage> = Vec::new();
    let mut names: HashSet<String> = HashSet::new();
    let mut all_steps = 0;
    let sections = root.sections("stages")?;
    for (index, section) in sections.iter().enumerate() {
        section.declare(KEYS)?;
        let (kind, steps) = section.variant("type", &TYPES)?(section)?;
        all_steps += steps;
        if all_steps > MOST_STEPS {
            let error = section.error(format!("with this stage, the model has more than {MOST_STEPS} steps"));
            return Err(error.note("check the units of each `step`; a bare number is in seconds"));
        }
        let name = section.optional("name", |item| item.unique_name(names.get(item.text()?).into_iter()))?;
        let start = stages.last().map_or(0.0, Stage::end);
        if let StageKind::Dynamic { step, .. } = kind
            && step < 1e-13 * start
        {
            let message =
                format!("the step is too short to tell apart from the time reached, {}", show(start, Dimension::TIME));
            return Err(section.invalid("step", message).note("lengthen it, or make the stages before it static"));
        }
        section.assume("name", index.to_string());
        let name = name.unwrap_or_else(|| index.to_string());
        names.insert(name.clone());
        let is_sealed = matches!(kind, StageKind::Static) && !section.flag("drained")?;
        stages.push(Stage { name, kind, steps, start, loads: Vec::new(), is_sealed, place: section.place().clone() });
    }
    if stages.is_empty() && purpose == Purpose::Run {
        return Err(root
            .error("the model has no stage to run")
            .note("add a [[stages]] table with type = \"dynamic\", a duration and a step"));
    }
    let construction = Construction::read(&sections, mesh)?;
    for (index, (stage, section)) in stages.iter_mut().zip(&sections).enumerate() {
        stage.loads =
            load::read_all(section, stage.is_dynamic(), mesh, &|cell| construction.is_present(cell, index), curves)?;
    }
    average_records(&mut stages);
    Ok((stages, construction))
}

/// Gives each force that follows a record the curve that its steps should feel. A motion is exact as it is.
fn average_records(stages: &mut [Stage]) {
    let is_recorded = |load: &Load| load.curve.origin.is_some() && !matches!(load.action, Action::Motion { .. });
    for index in 0..stages.len() {
        let ends = stages[index].loads.iter().filter(|load| is_recorded(load)).map(|load| load.curve.span()[1]);
        let Some(end) = ends.reduce(f64::max) else { continue };
        let (grids, is_dynamic) = (grids(&stages[index..], end), stages[index].is_dynamic());
        for load in stages[index].loads.iter_mut().filter(|load| is_recorded(load)) {
            if let Some(stepped) = load.curve.stepped(&grids, is_dynamic) {
                load.stepped = Arc::new(stepped);
            }
        }
    }
}

/// The steps of some stages, on the clock of the first, until a time. The last of them go on for ever.
fn grids(stages: &[Stage], until: f64) -> Vec<Grid> {
    let mut grids: Vec<Grid> = Vec::new();
    for stage in stages {
        let StageKind::Dynamic { step, .. } = stage.kind else { continue };
        let start = stage.start - stages[0].start;
        if let Some(last) = grids.last_mut() {
            let steps = (start - last.start) / step;
            if start > until + 2.0 * last.step {
                break;
            } else if last.step == step && (steps - steps.round()).abs() < WHOLE_STEP {
                continue;
            }
            last.end = start;
        }
        grids.push(Grid { start, step, end: f64::INFINITY });
    }
    grids
}

const DYNAMIC_KEYS: &[Key] = &[
    Key::quantity("duration", Dimension::TIME, "How long it lasts").positive().required(),
    Key::quantity("step", Dimension::TIME, "The time step").positive().required(),
];

fn read_dynamic(section: &Section) -> Result<(StageKind, usize)> {
    let (duration, step) = (section.number("duration")?, section.number("step")?);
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

const INCREMENTS: Key = Key::count("increments", 1..=MOST_STEPS, "The steps in which its loads rise");

const STATIC_KEYS: &[Key] = &[
    INCREMENTS.default(&10),
    Key::flag("drained", "False keeps any pore fluid in, as a dynamic stage does").default(&true),
    Key::all_of(construction::KEYS),
];

fn read_static(section: &Section) -> Result<(StageKind, usize)> {
    Ok((StageKind::Static, section.count("increments")?))
}

const GEOSTATIC_KEYS: &[Key] = &[
    Key::quantity("gravity", Dimension::ACCELERATION, "It acts toward −y")
        .usually(&Usual::GRAVITY)
        .at_least(0.0)
        .default(&STANDARD_GRAVITY),
    Key::number("k0", "Horizontal over vertical stress; by default it follows from Poisson's ratio").at_least(0.0),
    Key::quantity("water_table", Dimension::LENGTH, "The level y below which pore fluids are hydrostatic"),
    INCREMENTS.default(&1),
];

fn read_geostatic(section: &Section) -> Result<(StageKind, usize)> {
    let gravity =
        section.number("gravity").map_err(|error| error.note("`gravity` is a magnitude, and acts toward −y"))?;
    let k0 = section.optional("k0", |item| Ok((item.number()?, item.place().clone())))?;
    let water_table = section.optional("water_table", |item| item.number())?;
    Ok((StageKind::Geostatic { gravity, k0, water_table }, section.count("increments")?))
}
