//! `--set KEY=VALUE`: one value of a document replaced or added.

use toml::de::DeValue;

use super::Document;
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
        let mut start = 0;
        for segment in path.split('.') {
            node = descend(node, segment.trim().trim_matches('"'), &Place::new(&source, start..start + segment.len()))?;
            node.inherited = false;
            start += segment.len() + 1;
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

/// The child of `node` that `segment` picks. A table gains the key if it lacks it.
fn descend<'a>(node: &'a mut Node, segment: &str, place: &Place) -> Result<&'a mut Node> {
    let key = &node.key;
    match &mut node.value {
        Value::Table(entries) => {
            let index = entries.iter().position(|entry| entry.key == segment).unwrap_or_else(|| {
                entries.push(Node::new(segment, place, place.clone(), Value::Table(Vec::new())));
                entries.len() - 1
            });
            Ok(&mut entries[index])
        }
        Value::List(items) => {
            let name_of = |item: &Node| match item.child("name").map(|name| &name.value) {
                Some(Value::Text(name)) => Some(name.clone()),
                _ => None,
            };
            let by_name = items.iter().position(|item| name_of(item).as_deref() == Some(segment));
            match by_name.or_else(|| segment.parse().ok().filter(|index| *index < items.len())) {
                Some(index) => Ok(&mut items[index]),
                None => {
                    let names =
                        items.iter().enumerate().map(|(index, item)| name_of(item).unwrap_or(index.to_string()));
                    Err(Error::input(format!("`{key}` has no entry \"{segment}\"")).at(place).suggest(
                        segment,
                        "pick one by its name, or by its index from 0",
                        names,
                    ))
                }
            }
        }
        _ => Err(Error::input(format!("`{key}` is a single value, so it has no \"{segment}\""))
            .at(place)
            .note(format!("end the key at `{key}`"))),
    }
}
