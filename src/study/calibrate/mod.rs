//! `calibrate`: keys of a model, fitted to its measured records.

mod calibrated;
mod comparison;
mod journal;
mod report;
mod search;
mod shots;
mod trials;
mod unknowns;

use std::path::{Path, PathBuf};

use super::runner::hold_folder;
use super::template::Template;
use super::{Runner, settings};
use crate::error::{Result, Warning};
use crate::input::{Document, FileKind, Key, Kind, Section, folder_of, read_text, relative_path};
use crate::lab::fit::{Findings, Sheets};
use crate::material::Materials;
use crate::model::{Loader, Model};
use journal::Journal;
use shots::Shot;
use trials::Trials;
use unknowns::Unknown;

/// The file has it, and so may each shot.
const UNKNOWNS: Key =
    Key::new("unknowns", Kind::ByName(&Kind::Any), "Keys as for --set, each with its [lowest, highest]");

pub(crate) const CALIBRATION_FILE: FileKind = FileKind {
    name: "calibration",
    keys: &[
        Key::text("title", "Heads the report").default(&"Calibration"),
        Key::text("model", "The model file, relative to this one; its gauges name their `measured` records").required(),
        Key::new("set", Kind::ByName(&Kind::Any), "Values for every shot, under keys as for --set"),
        UNKNOWNS,
        Key::table("shots", shots::KEYS, "Several tests that share the unknowns").list(),
        Key::table("laboratory", LABORATORY_KEYS, "Sheets that count beside the gauges").list(),
        Key::count(
            "starts",
            1..=100,
            "How many searches: one from the model's values, the rest from across the bounds",
        )
        .default(&3),
        Key::flag("check_resolution", "Counts the error of the mesh and of the step in each interval").default(&true),
    ],
    presets: None,
};

const LABORATORY_KEYS: &[Key] =
    &[Key::text("material", "The model's material that was tested").required(), Sheets::KEY];

struct Laboratory {
    /// Its index in the first shot's model.
    material: usize,
    sheets: Sheets,
}

impl Laboratory {
    fn read(section: &Section, folder: &Path, model: &Model) -> Result<Laboratory> {
        section.declare(LABORATORY_KEYS)?;
        let names: Vec<(&str, usize)> =
            model.materials.iter().map(|material| material.name.as_str()).zip(0..).collect();
        let material = section.choice("material", &names)?;
        section.require("tests")?;
        let sheets = Sheets::read(section, folder)?;
        sheets.misfits(&model.materials[material])?;
        Ok(Laboratory { material, sheets })
    }
}

/// A calibration that has passed its checks.
pub(crate) struct Calibration {
    title: String,
    model_path: PathBuf,
    /// With no assignments.
    loader: Loader,
    /// The first is fitted, and is the one that is written out.
    shots: Vec<Shot>,
    unknowns: Vec<Unknown>,
    laboratories: Vec<Laboratory>,
    starts: usize,
    checks_resolution: bool,
    /// What checking found.
    pub warnings: Vec<Warning>,
}

impl Calibration {
    /// The `overrides` are of the model, in every shot.
    pub fn check(path: &Path, overrides: &[String], materials: Materials) -> Result<Calibration> {
        let document = Document::open(&read_text(path)?, &[], &CALIBRATION_FILE)?;
        let (root, folder) = (document.root(), folder_of(path));
        let model = root.require("model")?;
        let model_path = relative_path(folder, model.text()?);
        read_text(&model_path).map_err(|error| error.at(model.place()))?;
        let loader = Loader::new(materials);
        let bare = Template::new(&model_path, loader.clone());
        let (common, notes) = settings::choose(&settings::of(&root)?, |set| bare.with(set).load(overrides));
        notes.into_iter().for_each(|note| root.warn(note));
        let mut shots = shots::read_all(&root, &bare, &[&common, overrides].concat())?;
        let unknowns = unknowns::read_all(&root, &mut shots)?;
        let laboratories = root.sections("laboratory")?;
        let laboratories = laboratories.iter().map(|section| Laboratory::read(section, folder, &shots[0].given));
        let mut calibration = Calibration {
            title: root.text("title")?.to_owned(),
            laboratories: laboratories.collect::<Result<_>>()?,
            starts: root.count("starts")?,
            checks_resolution: root.flag("check_resolution")?,
            warnings: Vec::new(),
            model_path,
            loader,
            shots,
            unknowns,
        };
        comparison::check(&calibration).map_err(|error| error.at(model.place()))?;
        calibration.warnings = document.take_warnings();
        Ok(calibration)
    }

    fn start(&self) -> Vec<f64> {
        self.unknowns.iter().map(|unknown| unknown.start).collect()
    }

    /// Those that give one shot some values of the unknowns.
    fn assignments(&self, shot: usize, values: &[f64]) -> Vec<String> {
        let own = self.unknowns.iter().zip(values).filter(|(unknown, _)| unknown.shot.is_none_or(|own| own == shot));
        own.map(|(unknown, &value)| unknown.variable.assignment(value)).collect()
    }

    fn model(&self, shot: usize, values: &[f64]) -> Result<Model> {
        self.shots[shot].template.load(&self.assignments(shot, values))
    }

    /// Writes the results in a folder. `None` if it was interrupted; the runs that it has made are kept there.
    pub fn run(mut self, path: &Path, runner: &Runner) -> Result<Option<Findings>> {
        let folder = hold_folder(path, &[&report::FILES[..], &[journal::FILE]].concat())?;
        let journal = Journal::open(folder.file(journal::FILE))?;
        let (pool, trials) = Trials::new(&self, runner, &journal)?;
        let outcome = pool.install(|| search::solve(&trials).and_then(|solution| report::findings(&trials, solution)));
        journal.check()?;
        if runner.is_interrupted() {
            return Ok(None);
        }
        let (mut findings, values) = outcome?;
        let calibrated = self.model(0, &values)?;
        for Laboratory { material, sheets } in std::mem::take(&mut self.laboratories) {
            sheets
                .report(&mut findings, [&self.shots[0].given, &calibrated].map(|model| &model.materials[material]))?;
        }
        let text = self.calibrated_text(&values, &calibrated, path)?;
        folder.clear(&report::FILES, false)?;
        findings.warnings.extend(self.write_calibrated(&text, &calibrated, &folder)?);
        let told = self.warnings.len();
        findings.warnings.splice(..0, self.warnings);
        findings.write_into(&folder)?;
        findings.warnings.drain(..told);
        journal.drop_unused()?;
        Ok(Some(findings))
    }
}
