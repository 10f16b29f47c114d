//! What a study's stored runs are matched by.

use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use crate::model::{Model, hex_digest};

/// It changes with the model's values, its mesh and its curve files.
pub(super) fn fingerprint(model: &Model) -> String {
    digest(model.shortest_fingerprint(), model)
}

pub(super) fn digest(mut fingerprint: Json, model: &Model) -> String {
    // The order of the materials decides which side a probe reads, and no other order matters.
    fingerprint["order"] = model.materials.iter().map(|material| material.name.as_str()).collect();
    fingerprint.sort_all_objects();
    hex_digest(Sha256::new_with_prefix(fingerprint.to_string()))
}
