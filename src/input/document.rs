//! The tree of a TOML file.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use serde_json::Value as Json;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Section;
use crate::error::{Error, Place, Result, Source, Warning};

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

    fn entries(table: &DeTable, locate: &dyn Fn(std::ops::Range<usize>) -> Place) -> Result<Vec<Node>> {
        table.iter().map(|(key, value)| Node::convert(key.get_ref(), &locate(key.span()), value, locate)).collect()
    }

    pub fn child(&self, key: &str) -> Option<&Node> {
        match &self.value {
            Value::Table(entries) => entries.iter().find(|entry| entry.key == key),
            _ => None,
        }
    }

    /// Fills this table's gaps from `preset`, table by table.
    fn inherit(&mut self, preset: Node) {
        let (Value::Table(own), Value::Table(offered)) = (&mut self.value, preset.value) else { return };
        for mut entry in offered {
            match own.iter_mut().find(|node| node.key == entry.key) {
                Some(node) => node.inherit(entry),
                None => {
                    entry.mark_inherited();
                    own.push(entry);
                }
            }
        }
    }

    fn mark_inherited(&mut self) {
        self.inherited = true;
        if let Value::List(nodes) | Value::Table(nodes) = &mut self.value {
            nodes.iter_mut().for_each(Node::mark_inherited);
        }
    }

    /// Drops what an earlier preset gave, unless it has been changed since.
    fn disinherit(&mut self) {
        if let Value::Table(entries) = &mut self.value {
            entries.retain(|entry| !entry.inherited);
            entries.iter_mut().for_each(Node::disinherit);
        }
    }

    fn apply_presets(&mut self, path: &[&str], presets: &[(&str, &str)]) -> Result<()> {
        if let (Some((first, rest)), Value::Table(entries)) = (path.split_first(), &mut self.value) {
            let mut matching = entries.iter_mut().filter(|entry| *first == "*" || entry.key == *first);
            return matching.try_for_each(|entry| entry.apply_presets(rest, presets));
        }
        self.disinherit();
        let Some(choice) = self.child("preset") else { return Ok(()) };
        let name = if let Value::Text(name) = &choice.value { name.as_str() } else { "" };
        let Some((_, text)) = presets.iter().find(|preset| preset.0 == name) else {
            let error = Error::input(format!("no preset is named \"{name}\"")).at(&choice.place);
            return Err(error.suggest(name, "the presets are", presets.iter().map(|preset| preset.0)));
        };
        let preset = Document::parse(&Source::new(format!("preset {name}"), *text))?;
        self.inherit(preset.root);
        Ok(())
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

/// In TOML, `file = "data\table.csv"` would have a tab in it. Nobody means that in a path, so there a backslash
/// is a folder's separator.
fn with_forward_slashes(source: &Arc<Source>) -> Arc<Source> {
    let (mut text, mut position) = (source.text.clone(), 0);
    if !text.contains('\\') {
        return Arc::clone(source);
    }
    while let Some(offset) = text[position..].find('=') {
        let (before, after) = source.text.split_at(position + offset);
        let (key, value) = (before.trim_end_matches([' ', '\t', '"']), after[1..].trim_start_matches([' ', '\t']));
        position += offset + 1;
        let length = value.strip_prefix('"').and_then(|rest| rest.find(['"', '\n'])).unwrap_or(0);
        let start = text.len() - value.len();
        let lowered = value.get(1..=length).filter(|path| path.len() < 4096).unwrap_or("").to_lowercase();
        let has_path_ending = [".csv", ".txt", ".xlsx", ".msh", ".inp", ".toml", ".dat", ".tsv"]
            .iter()
            .any(|ending| lowered.ends_with(ending));
        if length > 0 && (key.ends_with("file") || has_path_ending) {
            let path = value[..length + 1].replace('\\', "/");
            text.replace_range(start..start + path.len(), &path);
        }
    }
    Source::new(&source.name, text)
}

/// What one kind of stored file may hold.
pub(crate) struct FileKind {
    /// The newest version of its format.
    pub format: usize,
    pub keys: &'static [&'static str],
    pub preset_path: &'static [&'static str],
    pub presets: &'static [(&'static str, &'static str)],
}

/// A parsed file, and the warnings that reading it has raised.
#[derive(Debug)]
pub(crate) struct Document {
    pub(super) root: Node,
    pub(super) warnings: RefCell<Vec<Warning>>,
}

impl Document {
    pub fn parse(source: &Arc<Source>) -> Result<Document> {
        let source = &with_forward_slashes(source);
        let locate = |span| Place::new(source, span);
        let table = DeTable::parse(&source.text).map_err(|cause| {
            Error::input(format!("this is not valid TOML: {}", cause.message().trim()))
                .at(&locate(cause.span().unwrap_or(0..0)))
                .note("text, and a number with a unit, go in straight quotes, as in wall = \"0.5 mm\"; a key appears once in its table")
        })?;
        let entries = Node::entries(table.get_ref(), &locate)?;
        Ok(Document {
            root: Node::new("", &locate(0..0), locate(0..0), Value::Table(entries)),
            warnings: RefCell::default(),
        })
    }

    /// Completes every table at `path` that names one of `presets`, given as (name, TOML text). `*` is any key.
    pub fn apply_presets(&mut self, path: &[&str], presets: &[(&str, &str)]) -> Result<()> {
        self.root.apply_presets(path, presets)
    }

    /// Parses a stored file, changes it by some `KEY=VALUE` overrides, and checks its format and its top-level keys.
    pub fn open(source: &Arc<Source>, overrides: &[String], kind: &FileKind) -> Result<Document> {
        let mut document = Document::parse(source)?;
        for assignment in overrides {
            // An override may reach into a preset's list. If the preset is unknown, a later one may yet mend that.
            let _ = document.apply_presets(kind.preset_path, kind.presets);
            document.set(assignment)?;
        }
        // A newer format has keys that are unknown here, and its number is the better explanation.
        if document.root().gives("format") {
            document.root().check_format(kind.format)?;
        }
        document.root().allow(kind.keys)?;
        document.root().check_format(kind.format)?;
        document.apply_presets(kind.preset_path, kind.presets)?;
        Ok(document)
    }

    pub fn root(&self) -> Section<'_> {
        Section::new(self, &self.root)
    }

    /// The file as it was understood: quantities in SI, with presets and defaults filled in.
    pub fn resolved(&self) -> Json {
        self.root.to_json()
    }

    pub fn take_warnings(&self) -> Vec<Warning> {
        self.warnings.take()
    }
}
