//! The text of a TOML file, as a tree of values with their places.

use std::sync::Arc;

use toml::de::DeTable;

use super::node::{Node, Value};
use crate::error::{Error, Place, Result, Source};

pub(super) fn parse(source: &Arc<Source>) -> Result<Node> {
    let source = &with_forward_slashes(source);
    let locate = |span| Place::new(source, span);
    let table = DeTable::parse(&source.text).map_err(|cause| {
            Error::input(format!("this is not valid TOML: {}", cause.message().trim()))
                .at(&locate(cause.span().unwrap_or(0..0)))
                .note("text, and a number with a unit, go in straight quotes, as in wall = \"0.5 mm\"; a key appears once in its table")
        })?;
    let entries = Node::entries(table.get_ref(), &locate)?;
    Ok(Node::new("", &locate(0..0), locate(0..0), Value::Table(entries)))
}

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
