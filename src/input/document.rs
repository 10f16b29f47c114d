//! A stored TOML file: parsed, overridden, completed from presets, and checked for its format.

use std::cell::RefCell;
use std::sync::Arc;

use serde_json::Value as Json;

use super::item::Context;
use super::key::{Key, NEWEST_FORMAT};
use super::node::Node;
use super::{Defaults, Item, Presets, Section, parsing};
use crate::error::{Result, Source, Warning};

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
    context: Context,
}

impl Document {
    pub fn parse(source: &Arc<Source>) -> Result<Document> {
        Ok(Document { root: parsing::parse(source)?, context: Context { format: 1, warnings: RefCell::default() } })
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
        document.context.format = document.root().optional("format", read_format)?.unwrap_or(NEWEST_FORMAT);
        let root = document.root();
        root.declare(&kind.all_keys())?;
        if !root.gives("format") {
            let error = root.error("the file does not say which format it is in");
            return Err(error.note(format!("make its first line: format = {NEWEST_FORMAT}")));
        }
        complete(&mut document)?;
        Ok(document)
    }

    /// Completes every table that names one of `presets`.
    pub fn apply_presets(&mut self, presets: Presets) -> Result<()> {
        self.root.apply_presets(presets.path, presets.texts)
    }

    pub fn root(&self) -> Section<'_> {
        Section::new(&self.context, &self.root)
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
        self.context.warnings.take()
    }
}
