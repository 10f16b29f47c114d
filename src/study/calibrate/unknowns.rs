//! `[unknowns]`: the keys that a calibration is free to change.

use serde_json::Value as Json;

use super::shots::Shot;
use crate::error::{Error, Result, Warning};
use crate::input::Section;
use crate::lab::fit::Constant;
use crate::model::Model;
use crate::study::settings::flatten;
use crate::study::variable::{Range, Variable};
use crate::units::parse_quantity;

pub(super) struct Unknown {
    pub name: String,
    pub variable: Variable,
    /// The only shot that has it; `None` for all of them.
    pub shot: Option<usize>,
    pub start: f64,
}

impl Unknown {
    pub fn constant(&self) -> Constant {
        let Variable { bounds, unit, .. } = self.variable.clone();
        Constant { path: self.name.clone(), bounds, start: self.start, unit }
    }
}

fn ranges(section: &Section) -> Result<Vec<Range>> {
    let items = section.optional("unknowns", |item| Ok(flatten(&item.section()?, "")))?.unwrap_or_default();
    items.iter().map(|(key, item)| Range::read(key, item.key_place(), *item)).collect()
}

/// In SI. A curve's values keep their unit, and of a polynomial it is the constant.
fn number_of(value: &Json) -> Option<f64> {
    match value {
        Json::String(text) => {
            parse_quantity(text).ok().map(|(number, unit)| unit.map_or(number, |unit| unit.to_si(number)))
        }
        Json::Array(items) => number_of(items.first()?),
        _ => value.as_f64(),
    }
}

/// The model's own value, or with none the middle of the bounds.
fn start_of(range: &Range, variable: &Variable, model: &Model, root: &Section) -> Result<f64> {
    /// Bare bounds that miss by this factor were meant in another unit.
    const SLIP_OF_UNIT: f64 = 50.0;
    let Some(own) = model.value_at(&range.key).and_then(number_of) else { return Ok(variable.bounds.at(0.5)) };
    let start = own.clamp(variable.bounds.0[0], variable.bounds.0[1]);
    let [key, own_shown, start_shown] = [range.key.clone(), variable.show(own), variable.show(start)];
    let is_far = own != 0.0 && start != 0.0 && (own / start).abs().ln().abs() > SLIP_OF_UNIT.ln();
    if is_far && variable.unit.is_none() {
        let error =
            range.ends[0].error(format!("the bounds of `{key}` are far from the model's own value, {own_shown}"));
        return Err(error.note("a bare number is in SI; give the bounds their unit, or the model a value between them"));
    }
    if (own - start).abs() > 1e-9 * own.abs() {
        root.warn(Warning::note(format!(
            "`{key}` is {own_shown} in the model, outside its bounds, so it starts at {start_shown}"
        )));
    }
    Ok(start)
}

/// The shared ones, and then each shot's own. It also pins the shots' meshes.
pub(super) fn read_all(root: &Section, shots: &mut [Shot]) -> Result<Vec<Unknown>> {
    let mut wanted: Vec<(Range, Option<usize>)> = ranges(root)?.into_iter().map(|range| (range, None)).collect();
    let sections = root.sections("shots")?;
    for (index, shot) in shots.iter().enumerate() {
        let Some(section) = shot.listed.map(|listed| &sections[listed]) else { continue };
        if shot.is_held_out && section.gives("unknowns") {
            let error = section.invalid("unknowns", "a shot that is held out cannot have unknowns of its own");
            return Err(error.note("give it their values under `set`"));
        }
        wanted.extend(ranges(section)?.into_iter().map(|range| (range, Some(index))));
    }
    if wanted.is_empty() {
        let error = root.invalid("unknowns", "there is no unknown to fit");
        return Err(error.note("add [unknowns], with a line such as \"damping.ratio\" = [0.01, 0.4]"));
    }
    for shot in shots.iter_mut() {
        let size = shot.given.pinned_size(wanted.iter().map(|(range, _)| &range.key));
        shot.template = shot.template.with(&size);
        shot.assignments.extend(size);
    }
    let mut unknowns: Vec<Unknown> = Vec::new();
    for (range, owner) in &wanted {
        let refuse = |message: String, advice: &str| Err(Error::input(message).at(&range.place).note(advice));
        let (key, first) = (&range.key, &shots[owner.unwrap_or(0)]);
        if unknowns.iter().any(|other| other.variable.key == *key && other.shot.is_none_or(|shot| Some(shot) == *owner))
        {
            return refuse(format!("`{key}` is an unknown twice"), "remove one");
        }
        let variable = range.resolve(&first.template)?;
        for shot in shots.iter().skip(1).filter(|_| owner.is_none()) {
            range.resolve(&shot.template).map_err(|error| error.note(format!("this is in shot \"{}\"", shot.name)))?;
            let own = shot.listed.and_then(|listed| sections[listed].get("set")).and_then(|set| set.section().ok());
            if own.is_some_and(|own| flatten(&own, "").iter().any(|entry| entry.0 == *key)) {
                let advice =
                    "the shots share an unknown; for one that differs between them, use each shot's `unknowns`";
                return refuse(format!("`{key}` is an unknown, and shot \"{}\" sets it", shot.name), advice);
            }
        }
        let name = if owner.is_some() { format!("shots.{}.{key}", first.name) } else { key.clone() };
        let start = start_of(range, &variable, &first.given, root)?;
        unknowns.push(Unknown { name, variable, shot: *owner, start });
    }
    Ok(unknowns)
}
