//! A stored TOML file: parsed, overridden, completed from presets, and checked for its format.

use std::cell::RefCell;
use std::sync::Arc;

use serde_json::Value as Json;
use toml::de::DeTable;

use super::key::{Key, NEWEST_FORMAT};
use super::node::{Node, Value};
use super::{Defaults, Item, Presets, Section};
use crate::error::{Error, Place, Result, Source, Warning};

/// In TOML, `file = "data\table.csv"` would have a tab in it. Nobody means that in a path, so there a backslash
/// is a folder's separator.
pub(super) fn with_forward_slashes(source: &Arc<Source>) -> Arc<Source> {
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
        let has_path_ending =
            [".csv", ".txt", ".xlsx", ".xls", ".ods", ".lvm", ".msh", ".inp", ".toml", ".dat", ".tsv"]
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
    /// As in "the model file".
    pub name: &'static str,
    /// Those at its top level, beside `format`.
    pub keys: &'static [Key],
    pub presets: Option<Presets>,
}

impl FileKind {
    pub(super) fn all_keys(&self) -> [Key; 2] {
        let format = Key::count("format", 1..=NEWEST_FORMAT, "It chooses the defaults, and nothing else");
        [format.required().incidental(), Key::all_of(self.keys)]
    }
}

fn read_format(item: Item) -> Result<usize> {
    match item.count(1..=usize::from(u16::MAX))? {
        format if format <= NEWEST_FORMAT => Ok(format),
        format => Err(item
            .error(format!("this file is in format {format}, and this version reads up to format {NEWEST_FORMAT}"))
            .note("upgrade Groundshock to read it")),
    }
}

/// A parsed file, and the warnings that reading it has raised.
#[derive(Debug)]
pub(crate) struct Document {
    pub(super) root: Node,
    /// It chooses the defaults.
    pub(super) format: usize,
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
            format: 1,
            warnings: RefCell::default(),
        })
    }

    /// Parses a stored file, changes it by some `KEY=VALUE` overrides, and checks its format and its top-level keys.
    pub fn open(source: &Arc<Source>, overrides: &[String], kind: &FileKind) -> Result<Document> {
        let mut document = Document::parse(source)?;
        let complete = |document: &mut Document| kind.presets.map_or(Ok(()), |presets| document.apply_presets(presets));
        for assignment in overrides {
            // An override may reach into a preset's list. If the preset is unknown, a later one may yet mend that.
            let _ = complete(&mut document);
            document.set(assignment)?;
        }
        // A newer format has keys that are unknown here, and its number is the better explanation.
        document.format = document.root().optional("format", read_format)?.unwrap_or(NEWEST_FORMAT);
        let root = document.root();
        root.declare(&kind.all_keys())?;
        if !root.gives("format") {
            let error = root.error("the file does not say which format it is in");
            return Err(error.note(format!("make its first line: format = {NEWEST_FORMAT}")));
        }
        complete(&mut document)?;
        Ok(document)
    }

    pub fn root(&self) -> Section<'_> {
        Section::new(self, &self.root)
    }

    /// The file as it was understood: quantities in SI, with presets and defaults filled in.
    pub fn resolved(&self) -> Json {
        self.root.to_json()
    }

    /// What it could have left out, as far as it has been read.
    pub fn defaults(&self) -> Defaults {
        Defaults::of(&self.root)
    }

    pub fn take_warnings(&self) -> Vec<Warning> {
        self.warnings.take()
    }
}
