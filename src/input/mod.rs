//! TOML files as trees whose every value remembers where it was written.
//!
//! A [`Document`] joins a file, its `--set` overrides and its presets. Readers walk it through [`Section`] and
//! [`Item`], which check it against the [`Key`]s that describe each table, and record what they resolved.

mod declared;
mod defaults;
mod document;
mod editing;
mod item;
mod key;
mod key_path;
mod node;
mod overrides;
mod parsing;
mod presets;
mod schema;
mod section;
mod text;
mod toml_text;
mod usual;

pub(crate) use defaults::Defaults;
pub(crate) use document::{Document, FileKind};
pub(crate) use editing::edited;
pub(crate) use item::Item;
pub(crate) use key::{EmptyTable, Key, Kind, Variant};
pub(crate) use key_path::value_at;
pub(crate) use presets::{Presets, find_preset};
pub use section::Section;
pub(crate) use text::{LARGEST_MESH_FILE, LARGEST_TABLE_FILE, folder_of, read_bytes, read_text, relative_path};
pub(crate) use toml_text::{as_toml, inline_toml};
pub(crate) use usual::Usual;
