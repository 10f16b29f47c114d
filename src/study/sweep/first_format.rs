//! A `case.json` of format 1, whose digest is of the model as version 0.1 spelt it out, defaults and all.
//!
//! That spelling is in the case's `summary.json`. The digest proves that it is what was run, on this mesh and these
//! curves, and it can then be compared with the model as a checkpoint's is.

use std::path::Path;

use serde_json::Value as Json;

use crate::model::{Model, first_difference};
use crate::study::fingerprint::digest;

/// What the digest leaves out. The list belongs to the format, and never changes.
const LABELS: [&str; 5] = ["title", "file", "preset", "measured", "checkpoint_steps"];

/// Whether the case in `folder`, which has the digest `stored`, was run with this model.
pub(super) fn was_run_with(model: &Model, folder: &Path, stored: &str) -> bool {
    let Some(mut resolved) = resolved_model(folder) else { return false };
    remove_labels(&mut resolved, false);
    let fingerprint = model.with_file_contents(resolved);
    first_difference(&fingerprint, &model.fingerprint(), "").is_none() && digest(fingerprint, model) == stored
}

fn resolved_model(folder: &Path) -> Option<Json> {
    let summary: Json = serde_json::from_slice(&std::fs::read(folder.join("summary.json")).ok()?).ok()?;
    summary.get("model").filter(|model| model.is_object()).cloned()
}

/// At any depth, but not from tables whose keys are the user's own names.
fn remove_labels(value: &mut Json, is_named: bool) {
    match value {
        Json::Object(entries) => {
            entries.retain(|key, _| is_named || !LABELS.contains(&key.as_str()));
            for (key, entry) in entries {
                remove_labels(entry, !is_named && (key == "materials" || key == "curves"));
            }
        }
        Json::Array(items) => items.iter_mut().for_each(|item| remove_labels(item, false)),
        _ => {}
    }
}
