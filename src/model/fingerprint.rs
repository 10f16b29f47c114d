//! What decides a model's results, for telling whether stored ones belong to it.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::Model;
use crate::input::Defaults;

/// Where a fingerprint holds its model's [`Defaults`].
const DEFAULTS: &str = "the defaults";

pub(crate) fn hex_digest(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Model {
    /// The resolved model, the contents of its files, and its defaults.
    ///
    /// It has every value that was used, so it shows a change even if a later version works a default out otherwise.
    pub(crate) fn fingerprint(&self) -> Json {
        let mut fingerprint = self.with_file_contents(self.resolved.clone());
        fingerprint[DEFAULTS] = json!(self.defaults);
        fingerprint
    }

    /// A fingerprint that is the same however many defaults are written out, and however many keys are added later.
    pub(crate) fn shortest_fingerprint(&self) -> Json {
        self.with_file_contents(self.defaults.shortest(&self.resolved))
    }

    /// Adds the digests of this model's mesh and curve files to the table of a resolved model.
    pub(crate) fn with_file_contents(&self, mut fingerprint: Json) -> Json {
        let (mut mesh, mut curves) = (Sha256::new(), Sha256::new());
        let numbers =
            |hash: &mut Sha256, numbers: &[f64]| numbers.iter().for_each(|number| hash.update(number.to_le_bytes()));
        let mut indices = |indices: &mut dyn Iterator<Item = usize>| {
            indices.chain([usize::MAX]).for_each(|index| mesh.update((index as u32).to_le_bytes()))
        };
        indices(&mut self.mesh.cells.iter().flat_map(|cell| cell.iter()).chain(&self.cell_materials).copied());
        self.mesh
            .regions
            .iter()
            .filter(|region| !region.is_implied)
            .for_each(|region| indices(&mut region.name.bytes().map(usize::from).chain(region.cells.iter().copied())));
        self.mesh.boundaries.iter().filter(|boundary| !boundary.is_implied).for_each(|boundary| {
            indices(&mut boundary.name.bytes().map(usize::from).chain(self.mesh.boundary_nodes(boundary)))
        });
        numbers(&mut mesh, self.mesh.nodes.as_flattened());
        for curve in self
            .stages
            .iter()
            .flat_map(|stage| &stage.loads)
            .map(|load| &load.curve)
            .filter(|curve| curve.origin.is_some())
        {
            curve.points().for_each(|point| numbers(&mut curves, &point));
            numbers(&mut curves, &[curve.unit.as_ref().map_or(0.0, |unit| unit.to_si(1.0))]);
        }
        fingerprint["the mesh's content"] = json!(hex_digest(mesh));
        fingerprint["a curve file's content"] = json!(hex_digest(curves));
        fingerprint
    }
}

/// The first way in which a stored fingerprint differs from the `current` one, in words.
///
/// Both are shortened by the current defaults, since the stored one may be from a version with fewer keys.
pub(crate) fn first_difference(stored: &Json, current: &Json, path: &str) -> Option<String> {
    let defaults = Defaults::deserialize(&current[DEFAULTS]).unwrap_or_default();
    let [old, new] = [stored, current].map(|fingerprint| {
        let mut model = fingerprint.as_object().cloned().unwrap_or_default();
        model.shift_remove(DEFAULTS);
        defaults.shortest(&model.into())
    });
    difference(&old, &new, &defaults, path)
}

fn difference(old: &Json, new: &Json, defaults: &Defaults, path: &str) -> Option<String> {
    if old == new {
        return None;
    }
    let below = |key: &str, old: &Json, new: &Json| {
        let path = if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
        difference(old, new, defaults.below(key), &path)
    };
    let shown =
        |value: &Json| if value.is_null() { "absent".to_owned() } else { value.to_string().chars().take(60).collect() };
    let default = defaults.value();
    let [old, new] = [old, new].map(|value| if value.is_null() { &default } else { value });
    match (old, new) {
        (Json::Object(before), Json::Object(after)) => {
            before.keys().chain(after.keys()).find_map(|key| below(key, &old[key], &new[key]))
        }
        (Json::Array(before), Json::Array(after)) => {
            (0..before.len().max(after.len())).find_map(|index| below(&index.to_string(), &old[index], &new[index]))
        }
        _ if path.ends_with("content") => Some(format!("{path} is different")),
        _ => Some(format!("`{path}` was {}, and is now {}", shown(old), shown(new))),
    }
}
