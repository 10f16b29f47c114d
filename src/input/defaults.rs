//! What a file need not have said, so that two ways of writing one model compare equal.
//!
//! The defaults here are always those of format 1. A key that a later version adds is then left out wherever it
//! keeps the old behaviour, just as it is absent from whatever an earlier version stored.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::node::{Node, Value, json_number};
use crate::units::parse_quantity;

/// What is known of one place in a file, whether or not anything is written there.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Defaults {
    /// What it is when left out; null if it has no default.
    #[serde(skip_serializing_if = "Json::is_null")]
    value: Json,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_incidental: bool,
    /// By key, or by index in a list.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    below: BTreeMap<String, Defaults>,
}

static NO_DEFAULTS: Defaults = Defaults { value: Json::Null, is_incidental: false, below: BTreeMap::new() };

impl Defaults {
    /// Of a value that has been read.
    pub(super) fn of(node: &Node) -> Defaults {
        let children: Vec<(String, &Node)> = match &node.value {
            Value::List(items) => items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
            Value::Table(entries) => {
                entries.iter().chain(node.defaults_taken()).map(|entry| (entry.key.clone(), entry)).collect()
            }
            _ => Vec::new(),
        };
        let mut below: BTreeMap<String, Defaults> =
            children.into_iter().map(|(key, child)| (key, Defaults::of(child))).collect();
        for key in node.keys() {
            let entry = below.entry(key.name.to_owned()).or_default();
            entry.value = key.default_in(1).unwrap_or_default();
            entry.is_incidental = key.is_incidental;
        }
        let mut defaults = Defaults { below, ..Defaults::default() };
        for (path, value) in node.assumed.borrow().iter() {
            let entry =
                path.split('.').fold(&mut defaults, |table, key| table.below.entry(key.to_owned()).or_default());
            entry.value = value.clone();
        }
        defaults.below.retain(|_, entry| *entry != NO_DEFAULTS);
        defaults
    }

    /// The default itself, with its parts in their shortest form.
    pub fn value(&self) -> Json {
        self.shorten_parts(&self.value)
    }

    pub fn below(&self, key: &str) -> &Defaults {
        self.below.get(key).unwrap_or(&NO_DEFAULTS)
    }

    /// A resolved value in its shortest form, which is null if it says nothing but what is incidental or the default.
    pub fn shortest(&self, value: &Json) -> Json {
        let shortened = self.shorten_parts(value);
        let default = self.value();
        let is_default = shortened == default || (default == 0 && is_zero_with_unit(value));
        if is_default || self.is_incidental { Json::Null } else { shortened }
    }

    fn shorten_parts(&self, value: &Json) -> Json {
        match value {
            Json::Object(entries) => {
                let entries = entries.iter().map(|(key, entry)| (key.clone(), self.below(key).shortest(entry)));
                Json::Object(entries.filter(|(_, entry)| !entry.is_null()).collect())
            }
            Json::Array(items) => match &items[..] {
                // A reader takes a single value as a list of one.
                [only] if !only.is_array() && !only.is_object() => NO_DEFAULTS.shorten_parts(only),
                _ => {
                    (0..items.len()).map(|index| self.below(&index.to_string()).shorten_parts(&items[index])).collect()
                }
            },
            Json::Number(number) => json_number(number.as_f64().unwrap_or_default()),
            other => other.clone(),
        }
    }
}

/// A curve keeps its values in its own unit, so they stay text in a resolved file.
fn is_zero_with_unit(value: &Json) -> bool {
    value.as_str().is_some_and(|text| parse_quantity(text).is_ok_and(|(number, _)| number == 0.0))
}

#[cfg(test)]
mod tests {
    use crate::error::Source;
    use crate::input::{Document, EmptyTable, FileKind, Key};

    const SIZE: Key = Key::number("size", "");
    const EARLIER: FileKind = FileKind { name: "", keys: &[SIZE], presets: None };

    /// The same kind of file, once it has gained a table with a key whose default depends on the format.
    const LATER: FileKind =
        FileKind { name: "", keys: &[SIZE, Key::table("extra", EXTRA, "").default(&EmptyTable {})], presets: None };
    const EXTRA: &[Key] = &[Key::flag("better", "").default(&false).default_from_format(2, &true)];

    fn open(text: &str, kind: &FileKind) -> Document {
        Document::open(&Source::new("test", text), &[], kind).unwrap()
    }

    /// The new key's value, and whether the file still matches what the earlier version stored.
    fn read_later(text: &str) -> (bool, bool) {
        let stored = open("format = 1\nsize = 3", &EARLIER).resolved();
        let document = open(text, &LATER);
        let extra = document.root().table("extra").unwrap();
        extra.declare(EXTRA).unwrap();
        let better = extra.flag("better").unwrap();
        let defaults = document.defaults();
        (better, defaults.shortest(&stored) == defaults.shortest(&document.resolved()))
    }

    #[test]
    fn a_new_key_matches_what_an_earlier_version_stored_only_at_its_first_default() {
        assert_eq!(read_later("format = 1\nsize = 3"), (false, true));
        assert_eq!(read_later("format = 1\nsize = 3\nextra.better = false"), (false, true));
        assert_eq!(read_later("format = 2\nsize = 3\nextra.better = false"), (false, true));
        assert_eq!(read_later("format = 1\nsize = 3\nextra.better = true"), (true, false));
        assert_eq!(read_later("format = 2\nsize = 3"), (true, false));
        assert_eq!(read_later("format = 1\nsize = 4"), (false, false));
    }
}
