//! One value of a TOML file, with its place and what became of it.

use std::cell::{Cell, RefCell};

use serde_json::Value as Json;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Place, Result};

#[derive(Debug)]
pub(super) enum Value {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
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
    /// The defaults that were taken for a table's absent keys.
    pub defaults: RefCell<serde_json::Map<String, Json>>,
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
            defaults: RefCell::default(),
        }
    }

    /// This value under `key` in a table of its own.
    pub fn wrapped(&self, key: &str, value: Value) -> Node {
        let inner = Node::new(key, &self.key_place, self.place.clone(), value);
        Node::new(&self.key, &self.key_place, self.place.clone(), Value::Table(vec![inner]))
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

    pub fn to_json(&self) -> Json {
        let number = |value: f64| {
            if value.fract() == 0.0 && value.abs() < 1e15 { Json::from(value as i64) } else { Json::from(value) }
        };
        match (&self.value, self.resolved.get()) {
            (_, Some(value)) | (&Value::Number(value), None) => number(value),
            (Value::Text(text), _) => Json::from(text.as_str()),
            (Value::Flag(flag), _) => Json::from(*flag),
            (Value::List(items), _) => items.iter().map(Node::to_json).collect(),
            (Value::Table(entries), _) => {
                let used = entries.iter().filter(|entry| entry.was_read.get() || !entry.inherited);
                Json::Object(
                    used.map(|entry| (entry.key.clone(), entry.to_json()))
                        .chain(self.defaults.borrow().clone())
                        .collect(),
                )
            }
        }
    }
}
