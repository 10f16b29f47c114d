//! The dotted keys of `--set`, in which a list's entry goes by its name or its index.

use serde_json::Value as Json;

pub(super) fn segments(key: &str) -> Vec<&str> {
    key.split('.').map(|segment| segment.trim().trim_matches('"')).collect()
}

/// How many of some segments make up the next name. That is one, unless only more of them together are `known`, as in
/// a pipe's reading `0.thrust`.
pub(super) fn name_length(segments: &[&str], is_known: impl Fn(&str) -> bool) -> usize {
    (1..=segments.len()).find(|&count| is_known(&segments[..count].join("."))).unwrap_or(1)
}

/// Whether text under this key is short for a table with that `file`, as a gauge's record is.
pub(super) fn is_short_for_record(segments: &[&str]) -> bool {
    segments.get(2) == Some(&"measured") && segments.last() != Some(&"file")
}

/// The entry of a resolved table or list.
pub(super) fn entry<'a>(value: &'a Json, name: &str) -> Option<&'a Json> {
    match value {
        Json::Array(items) => {
            items.iter().find(|item| item["name"] == name).or_else(|| items.get(name.parse::<usize>().ok()?))
        }
        _ => value.get(name),
    }
}

/// What a resolved file has under a key.
pub(crate) fn value_at<'a>(mut value: &'a Json, key: &str) -> Option<&'a Json> {
    let segments = segments(key);
    let mut rest = &segments[..];
    while !rest.is_empty() {
        let (name, after) = rest.split_at(name_length(rest, |name| entry(value, name).is_some()));
        value = entry(value, &name.join("."))?;
        rest = after;
    }
    Some(value)
}
