//! The dotted keys of `--set`, in which a list's entry goes by its name or its index.

use serde_json::Value as Json;

pub(super) fn segments(key: &str) -> Vec<&str> {
    key.split('.').map(|segment| segment.trim().trim_matches('"')).collect()
}

/// How many segments make up the name that follows the `walked` ones: the fewest that together are `known`. A new name
/// is one segment, unless it is a reading such as a pipe's `22.5.thrust` or a wall's `roof.moment`.
pub(super) fn name_length(segments: &[&str], walked: usize, is_known: impl Fn(&str) -> bool) -> usize {
    let (before, rest) = segments.split_at(walked);
    let of_new_name = match before {
        ["pipes", _, "measured"] => 1 + rest.iter().take_while(|segment| segment.parse::<i64>().is_ok()).count(),
        ["walls", _, "measured"] => 2,
        _ => 1,
    };
    (1..=rest.len()).find(|&count| is_known(&rest[..count].join("."))).unwrap_or(of_new_name.min(rest.len()))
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
    let mut walked = 0;
    while walked < segments.len() {
        let length = name_length(&segments, walked, |name| entry(value, name).is_some());
        value = entry(value, &segments[walked..walked + length].join("."))?;
        walked += length;
    }
    Some(value)
}
