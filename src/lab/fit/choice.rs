//! `fit.constants`: which of the material's numbers are free, and within what bounds.

use super::constants::Constant;
use super::least_squares::Bounds;
use super::trials::Trials;
use crate::error::Result;
use crate::input::{Document, Item, Section};
use crate::lab::Soil;
use crate::units::show_number;

/// `document` must have had its material read.
pub(super) fn read(trials: &Trials, document: &Document) -> Result<Vec<Constant>> {
    let chosen = document
        .root()
        .table("fit")?
        .require("constants")
        .map_err(|error| error.note("list them, or give each its bounds, as young = [\"1 MPa\", \"10 MPa\"]"))?;
    match chosen.section() {
        Ok(table) => read_bounded(trials, document, &table, ""),
        Err(_) => chosen.list()?.into_iter().map(|item| read_unbounded(trials, document, item)).collect(),
    }
}

/// The value that the material has at a dotted path.
pub(super) fn value_at(document: &Document, path: &str) -> Option<f64> {
    let resolved = document.resolved();
    let value = resolved.pointer(&format!("/material/{}", path.replace('.', "/")))?;
    value.as_f64().or_else(|| value.as_array().filter(|list| list.len() == 1)?[0].as_f64())
}

pub(super) fn numeric_paths(value: &serde_json::Value, path: &str) -> Vec<String> {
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

fn start_of(document: &Document, path: &str, item: Item) -> Result<f64> {
    value_at(document, path).ok_or_else(|| {
        let known = numeric_paths(&document.resolved()["material"], "");
        item.error(format!("the material has no number `{path}` to start from")).suggest(path, "its numbers are", known)
    })
}

/// Tenfold either way, as far as the material allows.
pub(super) fn tenfold(trials: &Trials, path: &str, start: f64) -> Bounds {
    let is_allowed = |value: f64| trials.soil_with(&[format!("material.{path}={value:e}")]).is_ok();
    let [low, high] = [0.1f64, 10.0].map(|factor| {
        let mut powers = (0..=200).map(|step| start * factor.powf(1.0 - f64::from(step) / 200.0));
        powers.find(|&value| is_allowed(value)).unwrap_or(start)
    });
    Bounds([low.min(high), low.max(high)])
}

fn read_unbounded(trials: &Trials, document: &Document, item: Item) -> Result<Constant> {
    let (path, start) = (item.text()?, start_of(document, item.text()?, item)?);
    if start == 0.0 {
        return Err(item
            .error(format!("`{path}` starts at zero, so it needs bounds"))
            .note(format!("write [fit.constants], and \"{path}\" = [lowest, highest] under it")));
    }
    Ok(Constant { path: path.to_owned(), bounds: tenfold(trials, path, start), start, unit: None })
}

fn read_bounded(trials: &Trials, document: &Document, table: &Section, prefix: &str) -> Result<Vec<Constant>> {
    let mut constants = Vec::new();
    for item in table.items() {
        let path = format!("{prefix}{}", item.key());
        if let Ok(inner) = item.section() {
            constants.extend(read_bounded(trials, document, &inner, &format!("{path}."))?);
            continue;
        }
        let (start, ends) = (start_of(document, &path, item)?, item.tuple::<2>("[lowest, highest]")?);
        // The material itself knows the constant's dimension, so each bound is read by giving it to the material.
        let [low, high] = ends.map(|end| {
            let (value, unit) = end.with_unit()?;
            let text = format!("\"{value:e} {}\"", unit.as_ref().map_or("", |unit| &unit.text));
            let document = (trials.reopen)(&[format!("material.{path}={text}")])?;
            let outcome = Soil::read(&document.root(), trials.materials, trials.tests);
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
