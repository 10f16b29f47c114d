//! One value of a TOML file, with its place and what became of it.

use std::cell::{Cell, OnceCell, RefCell};

use serde_json::Value as Json;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Key;
use crate::error::{Error, Place, Result};

#[derive(Debug)]
pub(super) enum Value {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
}

/// What a table's reader has said that it may hold.
#[derive(Debug)]
pub(super) struct Declared {
    pub keys: Vec<Key>,
    /// The defaults in the file's format, to be read just as written values are.
    pub defaults: Vec<Node>,
}

#[derive(Debug)]
pub(super) struct Node {
    /// Its key, or the key of the list that holds it.
    pub key: String,
    pub key_place: Place,
    pub place: Place,
    pub value: Value,
    /// It came from a preset, so a material that has no use for it may pass it over.
    pub inherited: bool,
    pub was_read: Cell<bool>,
    /// A quantity's value in SI, once it has been read.
    pub resolved: Cell<Option<f64>>,
    pub declared: OnceCell<Box<Declared>>,
    /// The defaults that were worked out from other values, and taken for a table's absent keys.
    pub computed: RefCell<serde_json::Map<String, Json>>,
    /// All such defaults, taken or not.
    pub assumed: RefCell<serde_json::Map<String, Json>>,
}

impl Node {
    pub fn new(key: &str, key_place: &Place, place: Place, value: Value) -> Node {
        Node {
            key: key.to_owned(),
            key_place: key_place.clone(),
            place,
            value,
            inherited: false,
            was_read: Cell::new(false),
            resolved: Cell::new(None),
            declared: OnceCell::new(),
            computed: RefCell::default(),
            assumed: RefCell::default(),
        }
    }

    /// This value under `key` in a table of its own.
    pub fn wrapped(&self, key: &str, value: Value) -> Node {
        let inner = Node::new(key, &self.key_place, self.place.clone(), value);
        Node::new(&self.key, &self.key_place, self.place.clone(), Value::Table(vec![inner]))
    }

    /// A value that was not written, and so has the `place` of its table.
    pub fn from_json(key: &str, place: &Place, json: &Json) -> Node {
        let value = match json {
            Json::Bool(flag) => Value::Flag(*flag),
            Json::Number(number) => Value::Number(number.as_f64().unwrap_or_default()),
            Json::String(text) => Value::Text(text.clone()),
            Json::Array(items) => Value::List(items.iter().map(|item| Node::from_json(key, place, item)).collect()),
            Json::Object(_) | Json::Null => {
                let entries = json.as_object().into_iter().flatten();
                Value::Table(entries.map(|(key, entry)| Node::from_json(key, place, entry)).collect())
            }
        };
        Node::new(key, place, place.clone(), value)
    }

    /// Converts a parsed value; `locate` gives the place of a span of the parsed text.
    pub fn convert(
        key: &str,
        key_place: &Place,
        parsed: &Spanned<DeValue>,
        locate: &dyn Fn(std::ops::Range<usize>) -> Place,
    ) -> Result<Node> {
        let place = locate(parsed.span());
        let number = |value: Option<f64>| {
            let error =
                || Error::input(format!("`{key}` is not a finite number")).at(&place).note("give an ordinary number");
            value.filter(|value| value.is_finite()).map(Value::Number).ok_or_else(error)
        };
        let value = match parsed.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(time) => Value::Text(time.to_string()),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Float(float) => number(float.as_str().parse().ok())?,
            DeValue::Integer(whole) => {
                number(i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64))?
            }
            DeValue::Array(items) => Value::List(
                items.iter().map(|item| Node::convert(key, key_place, item, locate)).collect::<Result<_>>()?,
            ),
            DeValue::Table(table) => Value::Table(Node::entries(table, locate)?),
        };
        Ok(Node::new(key, key_place, place, value))
    }

    pub fn entries(table: &DeTable, locate: &dyn Fn(std::ops::Range<usize>) -> Place) -> Result<Vec<Node>> {
        table.iter().map(|(key, value)| Node::convert(key.get_ref(), &locate(key.span()), value, locate)).collect()
    }

    pub fn child(&self, key: &str) -> Option<&Node> {
        match &self.value {
            Value::Table(entries) => entries.iter().find(|entry| entry.key == key),
            _ => None,
        }
    }

    /// A table's keys, once they are declared.
    pub fn keys(&self) -> &[Key] {
        self.declared.get().map_or(&[], |declared| &declared.keys)
    }

    pub fn defaults(&self) -> &[Node] {
        self.declared.get().map_or(&[], |declared| &declared.defaults)
    }

    pub fn defaults_taken(&self) -> impl Iterator<Item = &Node> {
        self.defaults().iter().filter(|default| default.was_read.get())
    }

    pub fn to_json(&self) -> Json {
        match (&self.value, self.resolved.get()) {
            (_, Some(value)) | (&Value::Number(value), None) => json_number(value),
            (Value::Text(text), _) => Json::from(text.as_str()),
            (Value::Flag(flag), _) => Json::from(*flag),
            (Value::List(items), _) => items.iter().map(Node::to_json).collect(),
            (Value::Table(entries), _) => {
                let used = entries.iter().filter(|entry| entry.was_read.get() || !entry.inherited);
                let entries = used.chain(self.defaults_taken()).map(|entry| (entry.key.clone(), entry.to_json()));
                Json::Object(entries.chain(self.computed.borrow().clone()).collect())
            }
        }
    }
}

/// A whole number has no decimal point, however it was written.
pub(super) fn json_number(value: f64) -> Json {
    if value.fract() == 0.0 && value.abs() < 1e15 { Json::from(value as i64) } else { Json::from(value) }
}
