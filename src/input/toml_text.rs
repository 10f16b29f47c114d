//! Resolved values, written back as TOML.

use serde_json::Value as Json;

/// A resolved value as TOML on one line, with its numbers rounded to some significant `digits`.
pub(crate) fn inline_toml(value: &Json, digits: usize) -> String {
    match value {
        Json::Number(number) => {
            let rounded: f64 = format!("{:.*e}", digits - 1, number.as_f64().unwrap_or(0.0)).parse().unwrap_or(0.0);
            if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
                rounded.to_string()
            } else {
                format!("{rounded:e}")
            }
        }
        Json::Array(items) => {
            format!("[{}]", items.iter().map(|item| inline_toml(item, digits)).collect::<Vec<_>>().join(", "))
        }
        Json::Object(entries) => {
            let entries: Vec<String> = entries
                .iter()
                .map(|(name, item)| format!("{} = {}", toml_key(name), inline_toml(item, digits)))
                .collect();
            format!("{{ {} }}", entries.join(", "))
        }
        // JSON's strings and switches are TOML's too.
        other => other.to_string(),
    }
}

/// A resolved file, with a line for each top-level key, named table and entry of a list of tables.
pub(crate) fn as_toml(file: &Json, digits: usize) -> String {
    let line = |(key, value): (&String, &Json)| match value {
        Json::Array(items) if items.first().is_some_and(Json::is_object) => {
            format!(
                "{key} = [\n{}]\n",
                items.iter().map(|item| format!("    {},\n", inline_toml(item, digits))).collect::<String>()
            )
        }
        Json::Object(entries) if entries.values().all(Json::is_object) => entries
            .iter()
            .map(|(name, entry)| format!("{key}.{} = {}\n", toml_key(name), inline_toml(entry, digits)))
            .collect(),
        _ => format!("{key} = {}\n", inline_toml(value, digits)),
    };
    file.as_object().into_iter().flatten().map(line).collect()
}

fn toml_key(key: &str) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
    if is_bare { key.to_owned() } else { Json::from(key).to_string() }
}
