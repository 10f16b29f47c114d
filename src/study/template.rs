//! A model file that a study reads many times, with other values.

use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use crate::error::Result;
use crate::model::{Loader, Model};

#[derive(Clone)]
pub(super) struct Template {
    path: PathBuf,
    loader: Loader,
}

impl Template {
    /// It and all that are made from it share their records and their meshes.
    pub fn new(path: &Path, loader: Loader) -> Template {
        Template { path: path.to_owned(), loader: loader.keeping_records() }
    }

    /// The same, with some assignments as for `--set`.
    pub fn with(&self, assignments: impl IntoIterator<Item = impl Into<String>>) -> Template {
        Template { path: self.path.clone(), loader: assignments.into_iter().fold(self.loader.clone(), Loader::set) }
    }

    pub fn load(&self, assignments: &[String]) -> Result<Model> {
        self.with(assignments).loader.load(&self.path)
    }
}

impl Model {
    /// What it has under a key of `--set`, as that was resolved.
    pub(super) fn value_at(&self, key: &str) -> Option<&Json> {
        crate::input::value_at(&self.resolved, key)
    }

    /// The assignment that keeps a drawn section's mesh as it is, which would otherwise follow the soil and the loads
    /// and so jump between runs. There is none if one of the `varied` keys is of the mesh.
    pub(super) fn pinned_size<'a>(&self, varied: impl IntoIterator<Item = &'a String>) -> Option<String> {
        let mesh = &self.resolved["mesh"];
        let is_pinned = mesh["generator"] == "section" && !varied.into_iter().any(|key| key.starts_with("mesh."));
        mesh["size"].as_f64().filter(|_| is_pinned).map(|size| format!("mesh.size={size:?}"))
    }
}
