//! What decides a model's results, for telling whether stored ones belong to it.

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::Model;

pub(crate) fn hex_digest(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Removes keys at any depth, but not from tables whose keys are the user's own names.
fn strip(value: &mut Json, keys: &[&str], is_named: bool) {
    match value {
        Json::Object(entries) => {
            entries.retain(|key, _| is_named || !keys.contains(&key.as_str()));
            entries
                .iter_mut()
                .for_each(|(key, entry)| strip(entry, keys, !is_named && (key == "materials" || key == "curves")));
        }
        Json::Array(items) => items.iter_mut().for_each(|item| strip(item, keys, false)),
        _ => {}
    }
}

impl Model {
    /// The resolved model, with the contents of its files in place of their names, and without what only labels it.
    pub(crate) fn fingerprint(&self) -> Json {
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
        for curve in
            self.stages.iter().flat_map(|stage| &stage.loads).map(|load| &load.curve).filter(|curve| curve.is_from_file)
        {
            curve.points().for_each(|point| numbers(&mut curves, &point));
            numbers(&mut curves, &[curve.unit.as_ref().map_or(0.0, |unit| unit.to_si(1.0))]);
        }
        let mut fingerprint = self.resolved.clone();
        strip(&mut fingerprint, &["title", "file", "preset", "measured", "checkpoint_steps"], false);
        fingerprint["the mesh's content"] = json!(hex_digest(mesh));
        fingerprint["a curve file's content"] = json!(hex_digest(curves));
        fingerprint
    }
}

/// The first way in which two fingerprints differ, in words.
pub(crate) fn first_difference(old: &Json, new: &Json, path: &str) -> Option<String> {
    let below = |key: &dyn std::fmt::Display| if path.is_empty() { key.to_string() } else { format!("{path}.{key}") };
    let shown =
        |value: &Json| if value.is_null() { "absent".to_owned() } else { value.to_string().chars().take(60).collect() };
    match (old, new) {
        (Json::Object(before), Json::Object(after)) => {
            before.keys().chain(after.keys()).find_map(|key| first_difference(&old[key], &new[key], &below(key)))
        }
        (Json::Array(before), Json::Array(after)) => (0..before.len().max(after.len()))
            .find_map(|index| first_difference(&old[index], &new[index], &below(&index))),
        _ if old == new || old.as_f64().is_some_and(|number| Some(number) == new.as_f64()) => None,
        _ if path.ends_with("content") => Some(format!("{path} is different")),
        _ => Some(format!("`{path}` was {}, and is now {}", shown(old), shown(new))),
    }
}
