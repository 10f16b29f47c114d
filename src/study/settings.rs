//! `[set]`: what changes in every case.
//!
//! A table there can mean two things. It changes only the keys that it lists, if the model is then sound. If not, it
//! takes the place of the model's table, as it does with `--set`.

use crate::error::{Result, Warning};
use crate::input::{Item, Section};
use crate::model::Model;

pub(super) struct Setting {
    key: String,
    /// `KEY=VALUE` for each value in it.
    by_keys: Vec<String>,
    /// For a table, the one assignment that replaces it.
    whole: Option<String>,
}

/// A table's values under their dotted paths, whether or not those were written in quotes.
pub(super) fn flatten<'a>(section: &Section<'a>, prefix: &str) -> Vec<(String, Item<'a>)> {
    let entries = section.items().map(|item| (format!("{prefix}{}", item.key()), item));
    entries
        .flat_map(|(key, item)| {
            item.section().map_or_else(|_| vec![(key.clone(), item)], |inner| flatten(&inner, &format!("{key}.")))
        })
        .collect()
}

/// Those under a table's `set`.
pub(super) fn of(table: &Section) -> Result<Vec<Setting>> {
    Ok(table.optional("set", |item| Ok(read(&item.section()?, "")))?.unwrap_or_default())
}

fn read(section: &Section, prefix: &str) -> Vec<Setting> {
    let mut settings = Vec::new();
    for item in section.items() {
        let key = format!("{prefix}{}", item.key());
        let (whole, place) = (format!("{key}={}", item.to_toml()), item.place());
        // A dotted key makes tables too, but nobody wrote those.
        let is_written = place.source.text.get(place.span.clone()).is_some_and(|text| text.starts_with(['{', '[']));
        match item.section() {
            Ok(table) if is_written => {
                let values = flatten(&table, &format!("{key}.")).into_iter();
                let by_keys = values.map(|(key, item)| format!("{key}={}", item.to_toml())).collect();
                settings.push(Setting { key, by_keys, whole: Some(whole) });
            }
            Ok(table) => settings.extend(read(&table, &format!("{key}."))),
            Err(_) => settings.push(Setting { key, by_keys: vec![whole], whole: None }),
        }
    }
    settings
}

/// The assignments for every case, with as few tables replaced as lets `load` read a case, and notes on that choice.
pub(super) fn choose(settings: &[Setting], load: impl Fn(&[String]) -> Result<Model>) -> (Vec<String>, Vec<Warning>) {
    /// Every choice among this many is tried, and any further tables are only replaced all together.
    const MOST_TABLES: usize = 6;
    let tables: Vec<&Setting> = settings.iter().filter(|setting| setting.whole.is_some()).collect();
    let assignments = |replaced: &[&str]| -> Vec<String> {
        let of = |setting: &Setting| match &setting.whole {
            Some(whole) if replaced.contains(&setting.key.as_str()) => vec![whole.clone()],
            _ => setting.by_keys.clone(),
        };
        settings.iter().flat_map(of).collect()
    };
    let keys = || tables.iter().map(|table| table.key.as_str());
    let subset = |bits: usize| {
        keys().take(MOST_TABLES).enumerate().filter(|(index, _)| bits >> index & 1 == 1).map(|key| key.1).collect()
    };
    let mut choices: Vec<Vec<&str>> =
        (0..1 << tables.len().min(MOST_TABLES)).map(subset).chain([keys().collect()]).collect();
    choices.sort_by_key(Vec::len);
    let sound = choices
        .into_iter()
        .filter(|_| !tables.is_empty())
        .find_map(|replaced| Some((load(&assignments(&replaced)).ok()?, replaced)));
    let Some((model, replaced)) = sound else { return (assignments(&[]), Vec::new()) };
    let differs = |key: &&str| {
        load(&assignments(&[&replaced[..], &[*key]].concat())).is_ok_and(|other| other.resolved != model.resolved)
    };
    let notes = keys().filter(|key| !replaced.contains(key)).filter(differs).map(|key| {
        Warning::note(format!(
            "`{key}` under [set] keeps the model's other keys; to replace it whole, list it alone under [vary]"
        ))
    });
    (assignments(&replaced), notes.collect())
}
