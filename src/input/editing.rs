//! A user's file with some of its values changed, and its comments and its layout kept.

use std::sync::Arc;

use serde_json::Value as Json;
use toml_edit::{DocumentMut, InlineTable, Item, Value};

use super::inline_toml;
use super::key_path::{entry, is_short_for_record, name_length, segments};
use super::parsing::with_forward_slashes;
use crate::error::{Error, Result, Source};

/// The text after some assignments as for `--set`, with each path in it put through `relocate`. What an assignment
/// changes in a list that only a preset or a default has is written out whole, from the `resolved` file.
pub(crate) fn edited(
    source: &Arc<Source>,
    assignments: &[String],
    resolved: &Json,
    relocate: &dyn Fn(&str) -> String,
) -> Result<String> {
    let cannot = |what: &str| Error::output(format!("cannot write {} again with {what}", source.name));
    let mut document: DocumentMut = with_forward_slashes(source).text.parse().map_err(|_| cannot("its comments"))?;
    for assignment in assignments {
        let (key, text) = assignment.split_once('=').ok_or_else(|| cannot(assignment))?;
        let target = find(document.as_item_mut(), &segments(key), resolved).ok_or_else(|| cannot(assignment))?;
        replace(target, text.trim().parse().unwrap_or_else(|_| Value::from(text.trim())));
    }
    relocate_files(document.as_item_mut(), relocate);
    Ok(document.to_string())
}

fn replace(item: &mut Item, mut value: Value) {
    value.decor_mut().clear();
    match (item, value) {
        (Item::Table(table), Value::InlineTable(entries)) => {
            table.clear();
            table.extend(entries);
        }
        (Item::Value(old), mut value) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        (item, value) => *item = Item::Value(value),
    }
}

/// The index of a list's entry.
fn position(list: &Item, name: &str) -> Option<usize> {
    let mut names =
        (0..).map_while(|index: usize| list.get(index)).map(|entry| entry.get("name").and_then(Item::as_str));
    names
        .position(|known| known == Some(name))
        .or_else(|| name.parse().ok().filter(|&index: &usize| list.get(index).is_some()))
}

/// Tables gain the keys that they lack.
fn find<'a>(mut item: &'a mut Item, segments: &[&str], resolved: &Json) -> Option<&'a mut Item> {
    let (mut walked, mut resolved) = (0, Some(resolved));
    while walked < segments.len() {
        if let Some(list) = resolved.filter(|resolved| resolved.is_array() && item.is_none()) {
            *item = Item::Value(inline_toml(list, 17).parse().ok()?);
        }
        if let Some(file) = item.as_str().filter(|_| is_short_for_record(&segments[..walked])) {
            let table = InlineTable::from_iter([("file", file)]);
            replace(item, Value::InlineTable(table));
        }
        let is_list = item.is_array() || item.is_array_of_tables();
        let is_known = |name: &str| if is_list { position(item, name).is_some() } else { item.get(name).is_some() };
        let length = name_length(segments, walked, is_known);
        let name = segments[walked..walked + length].join(".");
        resolved = resolved.and_then(|resolved| entry(resolved, &name));
        item = if is_list { item.get_mut(position(item, &name)?)? } else { item.get_mut(&name)? };
        walked += length;
    }
    Some(item)
}

fn relocate_text(item: &mut Item, relocate: &dyn Fn(&str) -> String) {
    if let Some(path) = item.as_str().map(relocate) {
        replace(item, path.into());
    }
}

/// A gauge's `measured` is a file's name, a record's table, or a table of either under the names of readings.
fn relocate_records(measured: &mut Item, relocate: &dyn Fn(&str) -> String) {
    relocate_text(measured, relocate);
    let is_record = ["file", "points", "type"].iter().any(|key| measured.get(key).is_some());
    if let Some(by_reading) = measured.as_table_like_mut().filter(|_| !is_record) {
        by_reading.iter_mut().for_each(|(_, record)| relocate_text(record, relocate));
    }
}

fn relocate_files(item: &mut Item, relocate: &dyn Fn(&str) -> String) {
    for (key, inner) in item.as_table_like_mut().into_iter().flat_map(|table| table.iter_mut()) {
        if key.get() == "file" {
            relocate_text(inner, relocate);
        }
        relocate_files(inner, relocate);
    }
    let count = (0..).map_while(|index: usize| item.get(index)).count();
    for index in 0..count {
        let Some(entry) = item.get_mut(index) else { continue };
        if let Some(measured) = entry.as_table_like_mut().and_then(|table| table.get_mut("measured")) {
            relocate_records(measured, relocate);
        }
        relocate_files(entry, relocate);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_and_paths_change_and_comments_stay() {
        let text = "mesh = { file = 'a.msh' } # one\n[soil]\nyoung = 1 # two\n\n# three\n[[pipes]]\nname = 'p'\n\
                    measured.'0.thrust' = 'b.csv' # four\nmeasured.c = 'c.csv'\n";
        let resolved = serde_json::json!({ "soil": { "strength": { "cohesion": [1, 2] } } });
        let assignments = ["soil.young=2 MPa", "soil.strength.cohesion.1=5", "pipes.p.measured.\"0.thrust\".scale=-1"];
        let relocate = |path: &str| format!("../{path}");
        let found = edited(&Source::new("", text), &assignments.map(String::from), &resolved, &relocate).unwrap();
        let expected = "mesh.file = '../a.msh'\nsoil = { young = '2 MPa', strength.cohesion = [1, 5] }\n\
                        pipes = [{ name = 'p', measured = { '0.thrust' = { file = '../b.csv', scale = -1 }, c = '../c.csv' } }]";
        assert_eq!(found.parse::<toml::Table>().unwrap(), expected.parse().unwrap());
        assert!(
            ["# one", "\"2 MPa\" # two", "# three", "# four"].iter().all(|comment| found.contains(comment)),
            "{found}"
        );
    }
}
