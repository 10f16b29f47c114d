//! `[[shots]]`: the tests that share a calibration's unknowns.

use super::UNKNOWNS;
use crate::error::{Error, Result, Warning};
use crate::input::{Key, Kind, Section};
use crate::model::{Measured, Model};
use crate::study::refinement::GIVEN;
use crate::study::runner::inspect;
use crate::study::settings;
use crate::study::template::Template;

pub(super) const KEYS: &[Key] = &[
    Key::text("name", "For the results").required(),
    Key::new("set", Kind::ByName(&Kind::Any), "What differs from the model, under keys as for --set"),
    Key::flag("held_out", "It is predicted, and not fitted").default(&false),
    UNKNOWNS,
];

/// What the model as it stands is called.
const OWN: &str = "model";

const NAME_A_RECORD: &str = "give a probe, a pipe or a wall its record, as in measured = \"gauge.csv\"";

pub(super) struct Shot {
    pub name: String,
    pub is_held_out: bool,
    /// Its index among the file's `[[shots]]`.
    pub listed: Option<usize>,
    /// All that makes it from the model's file.
    pub assignments: Vec<String>,
    pub template: Template,
    /// With none of the unknowns changed.
    pub given: Model,
    pub bytes: f64,
}

impl Shot {
    fn new(name: &str, bare: &Template, assignments: Vec<String>) -> Result<Shot> {
        let template = bare.with(&assignments);
        let given = template.load(&[])?;
        let bytes = inspect(&given)?.bytes;
        Ok(Shot { name: name.to_owned(), is_held_out: false, listed: None, assignments, template, given, bytes })
    }

    fn has_record(&self, record: &Measured) -> bool {
        let values = |record: &Measured| record.points.iter().map(|point| point[1]).collect::<Vec<_>>();
        self.given.measured.iter().any(|own| own.column == record.column && values(own) == values(record))
    }

    /// Whether it has so many elements, or steps, that half as fine would still follow its waves; and can be made so.
    pub fn can_be_coarsened(&self, axis: usize) -> bool {
        const FEWEST: [usize; 2] = [150, 200];
        let mut level = GIVEN;
        level[axis] = -1;
        let is_coarser = |model: Model| model.is_coarser_than(&self.given, axis);
        self.given.counts()[axis] >= FEWEST[axis]
            && self.template.load(&self.given.refined(level)).is_ok_and(is_coarser)
    }

    /// One of its records, in a sentence.
    pub fn describe(&self, column: &str) -> String {
        if self.listed.is_some() { format!("`{column}` of shot \"{}\"", self.name) } else { format!("`{column}`") }
    }
}

fn read(section: &Section, bare: &Template, common: &[String], earlier: &[Shot]) -> Result<Shot> {
    section.declare(KEYS)?;
    let name = section.require("name")?.unique_name(earlier.iter().map(|shot| &shot.name))?;
    let (own, _) = settings::choose(&settings::of(section)?, |own| bare.with(common).load(own));
    let shot = Shot::new(&name, bare, [common, &own].concat()).map_err(|refusal| {
        section.invalid("set", format!("the model of shot \"{name}\" is refused")).note(refusal.to_string())
    })?;
    if shot.given.measured.is_empty() {
        return Err(section.invalid("name", format!("shot \"{name}\" has no measured record")).note(NAME_A_RECORD));
    }
    Ok(Shot { is_held_out: section.flag("held_out")?, listed: Some(earlier.len()), ..shot })
}

/// A shot keeps whichever of the model's records it does not replace, which is easily overlooked.
fn shared_record(shots: &[Shot]) -> Option<Warning> {
    shots.iter().enumerate().find_map(|(index, shot)| {
        let mut pairs =
            shots[..index].iter().flat_map(|other| shot.given.measured.iter().map(move |record| (other, record)));
        let (other, record) = pairs.find(|(other, record)| other.has_record(record))?;
        Some(Warning::new(
            format!(
                "{} is the same record as in \"{}\", so one test is taken for two",
                shot.describe(&record.column),
                other.name
            ),
            "give each shot its own records under `set`, and leave out of the model those that not all of them have",
        ))
    })
}

/// The model as it stands is a shot too, unless it has no records or a listed shot has them all. The first of the
/// result is a fitted one.
pub(super) fn read_all(root: &Section, bare: &Template, common: &[String]) -> Result<Vec<Shot>> {
    let (sections, own) = (root.sections("shots")?, Shot::new(OWN, bare, common.to_vec()));
    let mut shots: Vec<Shot> = Vec::new();
    for section in &sections {
        let shot = read(section, bare, common, &shots);
        // A fault of the model itself is best shown as that.
        shots.push(shot.map_err(|error| own.as_ref().err().filter(|_| shots.is_empty()).map_or(error, Error::clone))?);
    }
    let is_any_fitted = shots.iter().any(|shot| !shot.is_held_out);
    match own {
        Ok(own) => {
            let records = &own.given.measured;
            if records.is_empty() && shots.is_empty() {
                return Err(root
                    .invalid("model", "the model has no measured record to be fitted to")
                    .note(NAME_A_RECORD));
            }
            if !shots.iter().any(|shot| records.iter().all(|record| shot.has_record(record))) {
                if is_any_fitted {
                    root.warn(Warning::note(format!(
                        "the model has records of its own, and counts as the shot \"{OWN}\""
                    )));
                }
                shots.insert(0, own);
            }
        }
        Err(error) if is_any_fitted => {
            root.warn(Warning::note(format!("the model alone is not one of the shots, since {}", error.message())));
        }
        Err(error) => return Err(error),
    }
    shared_record(&shots).into_iter().for_each(|warning| root.warn(warning));
    shots.sort_by_key(|shot| shot.is_held_out);
    if shots[0].is_held_out {
        let error = root.invalid("shots", "every shot is held out, so there is nothing to fit");
        return Err(error.note("remove `held_out` from one, or give the model records of its own"));
    }
    Ok(shots)
}
