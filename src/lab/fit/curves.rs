//! Any constants of any material, fitted to the measured curves of its tests.

use super::constants::{Constant, as_block};
use super::least_squares::{Bounds, minimize, standard_errors};
use super::{Findings, Task, cells};
use crate::error::{Error, Result, Warning};
use crate::input::{Document, Item, Key, Kind, Section};
use crate::lab::{Outcome, Soil, Test, TestSet, plots, test};
use crate::units::{show, show_number};

pub(super) const KEYS: &[Key] = &[Key::new(
    "constants",
    Kind::Either(&[Kind::Text, Kind::ByName(&Kind::Any)]),
    "The material's keys to fit: a list of them, or a table that gives each its [lowest, highest]",
)
.one_or_more()
.required()];

pub(super) fn fit(task: &Task) -> Result<Findings> {
    let section = task.document.root().table("fit")?;
    let tests = test::read_all(&task.document.root(), task.folder)?;
    Soil::read(&task.document.root(), task.materials, &tests)?;
    let chosen = section
        .require("constants")
        .map_err(|error| error.note("list them, or give each its bounds, as young = [\"1 MPa\", \"10 MPa\"]"))?;
    let constants = match chosen.section() {
        Ok(table) => read_bounded(task, &tests, &table, "")?,
        Err(_) => chosen.list()?.into_iter().map(|item| unbounded(task, &tests, item)).collect::<Result<_>>()?,
    };
    fit_constants(task, &constants, tests)
}

/// The value that the material has at a dotted path.
fn value_at(document: &Document, path: &str) -> Option<f64> {
    let resolved = document.resolved();
    let value = resolved.pointer(&format!("/material/{}", path.replace('.', "/")))?;
    value.as_f64().or_else(|| value.as_array().filter(|list| list.len() == 1)?[0].as_f64())
}

fn numeric_paths(value: &serde_json::Value, path: &str) -> Vec<String> {
    let below =
        |key: &dyn std::fmt::Display, value| numeric_paths(value, format!("{path}.{key}").trim_start_matches('.'));
    match value {
        serde_json::Value::Number(_) => vec![path.to_owned()],
        serde_json::Value::Array(items) => {
            items.iter().enumerate().flat_map(|(index, item)| below(&index, item)).collect()
        }
        serde_json::Value::Object(entries) => entries.iter().flat_map(|(key, item)| below(key, item)).collect(),
        _ => Vec::new(),
    }
}

fn start_of(task: &Task, path: &str, item: Item) -> Result<f64> {
    value_at(task.document, path).ok_or_else(|| {
        let known = numeric_paths(&task.document.resolved()["material"], "");
        item.error(format!("the material has no number `{path}` to start from")).suggest(path, "its numbers are", known)
    })
}

/// A constant that is only named may move tenfold either way, as far as the material allows.
fn unbounded(task: &Task, tests: &[Test], item: Item) -> Result<Constant> {
    let (path, start) = (item.text()?, start_of(task, item.text()?, item)?);
    if start == 0.0 {
        return Err(item
            .error(format!("`{path}` starts at zero, so it needs bounds"))
            .note(format!("write [fit.constants], and \"{path}\" = [lowest, highest] under it")));
    }
    let is_allowed = |value: f64| build(task, tests, &[format!("material.{path}={value:e}")]).is_ok();
    let [low, high] = [0.1f64, 10.0].map(|factor| {
        let mut powers = (0..=200).map(|step| start * factor.powf(1.0 - f64::from(step) / 200.0));
        powers.find(|&value| is_allowed(value)).unwrap_or(start)
    });
    Ok(Constant { path: path.to_owned(), bounds: Bounds([low.min(high), low.max(high)]), start, unit: None })
}

fn read_bounded(task: &Task, tests: &[Test], table: &Section, prefix: &str) -> Result<Vec<Constant>> {
    let mut constants = Vec::new();
    for item in table.items() {
        let path = format!("{prefix}{}", item.key());
        if let Ok(inner) = item.section() {
            constants.extend(read_bounded(task, tests, &inner, &format!("{path}."))?);
            continue;
        }
        let (start, ends) = (start_of(task, &path, item)?, item.tuple::<2>("[lowest, highest]")?);
        // The material itself knows the constant's dimension, so each bound is read by giving it to the material.
        let [low, high] = ends.map(|end| {
            let (value, unit) = end.with_unit()?;
            let text = format!("\"{value:e} {}\"", unit.as_ref().map_or("", |unit| &unit.text));
            let document = (task.reopen)(&[format!("material.{path}={text}")])?;
            let outcome = Soil::read(&document.root(), task.materials, tests);
            value_at(&document, &path).ok_or_else(|| {
                end.error(
                    outcome.err().map_or("this bound is not a number".to_owned(), |error| error.message().to_owned()),
                )
            })
        });
        let (low, high) = (low?, high?);
        if low >= high || !(low..=high).contains(&start) {
            let message =
                format!("the bounds of `{path}` must rise, and hold its start, which is {} in SI", show_number(start));
            return Err(item.error(message).note("widen them, or change its value under [material]"));
        }
        let unit = ends.iter().zip([low, high]).rev().find_map(|(end, si)| {
            end.with_unit().ok().and_then(|(value, unit)| Some((unit.filter(|_| value != 0.0)?.text, si / value)))
        });
        constants.push(Constant { path, bounds: Bounds([low, high]), start, unit });
    }
    Ok(constants)
}

fn build(task: &Task, tests: &[Test], overrides: &[String]) -> Result<(Soil, Document)> {
    let document = (task.reopen)(overrides)?;
    Ok((Soil::read(&document.root(), task.materials, tests)?, document))
}

/// For each measured series in turn, what was computed less what was measured.
fn misfits<'a>(tests: impl IntoIterator<Item = (&'a Test, &'a Outcome)>) -> Vec<Vec<f64>> {
    let each = tests.into_iter().filter_map(|(test, outcome)| Some((test.measured.as_ref()?, outcome))).flat_map(
        |(measured, outcome)| {
            measured.series.iter().map(move |(reading, values)| {
                measured
                    .computed(outcome, *reading)
                    .into_iter()
                    .zip(values)
                    .map(|(ours, theirs)| ours - theirs)
                    .collect()
            })
        },
    );
    each.collect()
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len().max(1) as f64).sqrt()
}

pub(super) fn fit_constants(task: &Task, constants: &[Constant], tests: Vec<Test>) -> Result<Findings> {
    let series = || tests.iter().flat_map(|test| &test.measured).flat_map(|measured| &measured.series);
    let count: usize = series().map(|series| series.1.len()).sum();
    if count <= constants.len() || constants.is_empty() {
        let error = task
            .document
            .root()
            .invalid("fit", format!("there are {count} measured values for {} constants", constants.len()));
        return Err(error.note(format!(
            "a fit needs a constant, and at least {} values; give each test a [tests.measured] file",
            constants.len() + 1
        )));
    }
    let settings = |values: &[f64]| {
        constants
            .iter()
            .zip(values)
            .map(|(constant, value)| format!("material.{}={value:e}", constant.path))
            .collect::<Vec<_>>()
    };
    let attempt = |values: &[f64]| -> Result<Vec<Vec<f64>>> {
        let (soil, _) = build(task, &tests, &settings(values))?;
        let outcomes: Vec<Outcome> = tests.iter().map(|test| soil.run(test)).collect::<Result<_>>()?;
        Ok(misfits(tests.iter().zip(&outcomes)))
    };
    let (bounds, mut values): (Vec<Bounds>, Vec<f64>) =
        constants.iter().map(|constant| (constant.bounds, constant.start)).unzip();
    attempt(&values)?;

    // Each series counts first by its size. Then it counts by its scatter, which the standard errors rest on.
    let sizes: Vec<f64> = series()
        .map(|(reading, values)| {
            root_mean_square(values).max(if reading.dimension() == crate::Dimension::NONE { 1e-6 } else { 1.0 })
        })
        .collect();
    let (mut scatters, mut findings, mut errors) = (sizes.clone(), Findings::default(), Vec::new());
    for round in 0..3 {
        let residuals = |values: &[f64]| {
            let weighed = attempt(values)
                .ok()?
                .into_iter()
                .zip(&scatters)
                .flat_map(|(misfits, scatter)| misfits.into_iter().map(move |misfit| misfit / scatter));
            Some(weighed.collect::<Vec<f64>>())
        };
        let minimum = minimize(&residuals, &bounds, &values, count);
        values = minimum.values;
        if round == 2 {
            errors = standard_errors(
                &residuals,
                &bounds,
                &values,
                &residuals(&values).ok_or_else(|| Error::analysis("the fit lost its way").note("narrow the bounds"))?,
            );
            findings.warnings.extend((!minimum.has_settled).then(|| {
                Warning::new(
                    "the fit had not settled when it was stopped",
                    "start it again from these values, or fit fewer constants",
                )
            }));
        }
        scatters = attempt(&values)?
            .iter()
            .zip(&sizes)
            .map(|(misfits, size)| root_mean_square(misfits).max(1e-4 * size))
            .collect();
    }
    findings.report(constants, &values, &errors);
    let (soil, document) = build(task, &tests, &settings(&values))?;
    findings.block = Some(as_block(&document.resolved()["material"]));
    findings.describe(&TestSet::with(String::new(), soil, tests, Vec::new())?);
    Ok(findings)
}

impl Findings {
    /// Adds the residuals and the curves of the fitted soil.
    fn describe(&mut self, set: &TestSet) {
        let mut table = vec![cells([&"Test", &"Measured", &"Values", &"RMS residual", &"Of the peak"])];
        let mut file = vec![cells([&"test", &"reading", &"position", &"measured", &"computed", &"residual"])];
        for (test, outcome) in &set.tests {
            let Some(measured) = &test.measured else { continue };
            let reach = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, |most, value| value.abs().max(most));
            if reach(&mut measured.along.1.iter().copied())
                > 1.02 * reach(&mut outcome.rows.iter().map(|row| measured.along.0.of(row)))
            {
                let message = format!(
                    "the measurements of test \"{}\" go further in {} than the computed test",
                    test.name,
                    measured.along.0.key()
                );
                self.warnings.push(Warning::new(
                    message,
                    "those beyond it were compared with its last row; lengthen the test, or check the units",
                ));
            }
            for ((reading, values), misfits) in measured.series.iter().zip(misfits([(test, outcome)])) {
                let (scatter, peak) = (root_mean_square(&misfits), reach(&mut values.iter().copied()));
                let share = if peak > 0.0 { format!("{:.2}%", 100.0 * scatter / peak) } else { String::new() };
                table.push(cells([
                    &test.name,
                    &reading.key(),
                    &values.len(),
                    &show(scatter, reading.dimension()),
                    &share,
                ]));
                for ((position, value), misfit) in measured.along.1.iter().zip(values).zip(misfits) {
                    let numbers = [*position, *value, value + misfit, misfit].map(|number| format!("{number:?}"));
                    file.push([cells([&test.name, &reading.key()]), numbers.into()].concat());
                }
            }
        }
        self.tables.push(table);
        self.files.push(("residuals.csv", file));
        self.warnings.extend(set.warnings.iter().cloned());
        self.warnings
            .extend(set.failures().map(|failure| Warning::new(failure.message(), "its last row stood for the rest")));
        self.charts = plots::charts(set);
    }
}
