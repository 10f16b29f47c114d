//! `--set KEY=VALUE`: one value of a document replaced or added.

use toml::de::DeValue;

use super::Document;
use super::key_path::{is_short_for_record, name_length, segments};
use super::node::{Node, Value};
use crate::error::{Error, Place, Result, Source};

impl Document {
    /// Applies `KEY=VALUE`. The key is a dotted path, and a list's entry is picked by its name or its index.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        const DEEPEST_PATH: usize = 16;
        let source = Source::new("--set", assignment);
        let parts = assignment.split_once('=').filter(|(path, _)| path.split('.').count() <= DEEPEST_PATH);
        let Some((path, text)) = parts else {
            return Err(Error::input("--set needs KEY=VALUE")
                .at(&Place::new(&source, 0..assignment.len()))
                .note("for example: --set mesh.wall=\"2 mm\""));
        };
        let mut node = &mut self.root;
        let (segments, lengths): (Vec<&str>, Vec<usize>) = (segments(path), path.split('.').map(str::len).collect());
        let (mut walked, mut start) = (0, 0);
        while walked < segments.len() {
            if let Value::Text(file) = &node.value
                && is_short_for_record(&segments[..walked])
            {
                *node = node.wrapped("file", Value::Text(file.clone()));
            }
            let count = name_length(&segments, walked, |name| position(node, name).is_some());
            let end = start + lengths[walked..walked + count].iter().sum::<usize>() + count - 1;
            node = descend(node, &segments[walked..walked + count].join("."), &Place::new(&source, start..end))?;
            node.inherited = false;
            walked += count;
            start = end + 1;
        }
        let place = Place::new(&source, start..assignment.len());
        let text = text.trim();
        // The shell has eaten the quotes of a string, so what is not a TOML value is text.
        *node = match DeValue::parse(text) {
            Ok(parsed) => Node::convert(&node.key, &node.key_place, &parsed, &|_| place.clone())?,
            Err(_) if text.starts_with(['[', '{']) => {
                return Err(Error::input("this list or table is not valid TOML")
                    .at(&place)
                    .note("keep its quotes from the shell, as in --set 'supports.0.fix=[\"x\", \"y\"]'"));
            }
            Err(_) => Node::new(&node.key, &node.key_place, place, Value::Text(text.to_owned())),
        };
        Ok(())
    }
}

fn name_of(item: &Node) -> Option<&str> {
    match &item.child("name")?.value {
        Value::Text(name) => Some(name),
        _ => None,
    }
}

/// The index of the child that a name picks.
fn position(node: &Node, name: &str) -> Option<usize> {
    match &node.value {
        Value::Table(entries) => entries.iter().position(|entry| entry.key == name),
        Value::List(items) => {
            let by_name = items.iter().position(|item| name_of(item) == Some(name));
            by_name.or_else(|| name.parse().ok().filter(|index| *index < items.len()))
        }
        _ => None,
    }
}

/// The child of `node` that `segment` picks. A table gains the key if it lacks it.
fn descend<'a>(node: &'a mut Node, segment: &str, place: &Place) -> Result<&'a mut Node> {
    let (key, found) = (&node.key, position(node, segment));
    match &mut node.value {
        Value::Table(entries) => {
            let index = found.unwrap_or_else(|| {
                entries.push(Node::new(segment, place, place.clone(), Value::Table(Vec::new())));
                entries.len() - 1
            });
            Ok(&mut entries[index])
        }
        Value::List(items) => match found {
            Some(index) => Ok(&mut items[index]),
            None => {
                let names = items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| name_of(item).map_or(index.to_string(), str::to_owned));
                Err(Error::input(format!("`{key}` has no entry \"{segment}\"")).at(place).suggest(
                    segment,
                    "pick one by its name, or by its index from 0",
                    names,
                ))
            }
        },
        _ => Err(Error::input(format!("`{key}` is a single value, so it has no \"{segment}\""))
            .at(place)
            .note(format!("end the key at `{key}`"))),
    }
}
