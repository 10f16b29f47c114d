//! A kind of file as a JSON Schema, with which editors complete and check it.

use std::ops::Bound;

use serde_json::{Map, Value as Json, json};

use super::FileKind;
use super::key::{Arity, Key, Kind, NEWEST_FORMAT, Variant};
use crate::units::Dimension;

impl FileKind {
    /// `registered` are the material models that a file may name.
    pub fn schema(&self, registered: &[Variant]) -> Json {
        let mut schema = table(&self.all_keys(), registered);
        schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
        schema["title"] = format!("Groundshock {}", self.name).into();
        schema["description"] = "A quantity is a bare number in SI, or text with a unit, such as \"0.5 mm\".".into();
        schema
    }
}

/// The keys of all its variants are among its properties, so that an editor offers them before one is chosen.
fn table(keys: &[Key], registered: &[Variant]) -> Json {
    let common = Key::flatten(keys);
    let mut properties: Map<String, Json> =
        common.iter().map(|key| (key.name.to_owned(), property(key, registered))).collect();
    let mut rules = Vec::new();
    for chooser in &common {
        let variants = chooser.variants(registered).unwrap_or_default();
        for key in variants.iter().flat_map(|variant| Key::flatten(variant.1)) {
            properties.entry(key.name).or_insert_with(|| property_of_variants(key.name, &variants, registered));
        }
        rules.extend(variants.iter().map(|variant| rule(chooser, variant, &common)));
    }
    let mut schema = json!({
        "type": "object",
        "additionalProperties": false,
        "required": required(&common),
        "properties": properties,
    });
    if !rules.is_empty() {
        schema["allOf"] = rules.into();
    }
    schema
}

fn required(keys: &[Key]) -> Vec<&'static str> {
    keys.iter().filter(|key| key.is_required).map(|key| key.name).collect()
}

/// A table that has chosen this variant has its keys, and none of the others'.
fn rule(chooser: &Key, (name, own): &Variant, common: &[Key]) -> Json {
    let own = Key::flatten(own);
    let allowed: Vec<&str> = common.iter().chain(&own).map(|key| key.name).collect();
    let choice = json!({ chooser.name: { "const": name, "description": chooser.meaning } });
    json!({
        "if": { "required": [chooser.name], "properties": choice },
        "then": { "required": required(&own), "propertyNames": { "enum": allowed } },
    })
}

/// A key that only some variants have, and perhaps each with a meaning or a default of its own.
fn property_of_variants(name: &str, variants: &[Variant], registered: &[Variant]) -> Json {
    let mut forms: Vec<(Vec<&str>, Json)> = Vec::new();
    for (variant, keys) in variants {
        let Some(key) = Key::flatten(keys).into_iter().find(|key| key.name == name) else { continue };
        let form = property(&key, registered);
        match forms.iter_mut().find(|known| known.1 == form) {
            Some((owners, _)) => owners.push(variant),
            None => forms.push((vec![variant], form)),
        }
    }
    let mut descriptions = Vec::new();
    for (owners, form) in &mut forms {
        let description = format!("{}: {}", owners.join(", "), form["description"].as_str().unwrap_or_default());
        form["description"] = description.as_str().into();
        descriptions.push(description);
    }
    match &forms[..] {
        [(_, only)] => only.clone(),
        _ => {
            let forms: Vec<&Json> = forms.iter().map(|form| &form.1).collect();
            json!({ "anyOf": forms, "description": descriptions.join("\n") })
        }
    }
}

fn property(key: &Key, registered: &[Variant]) -> Json {
    let mut value = value(&key.kind, registered);
    let limits = [(key.bounds.0, "minimum", "exclusiveMinimum"), (key.bounds.1, "maximum", "exclusiveMaximum")];
    for (bound, included, excluded) in limits {
        match bound {
            Bound::Included(limit) => value[included] = limit.into(),
            Bound::Excluded(limit) => value[excluded] = limit.into(),
            Bound::Unbounded => {}
        }
    }
    let list = |items: &Json| json!({ "type": "array", "items": items });
    let tuple = |length: usize| json!({ "type": "array", "items": value, "minItems": length, "maxItems": length });
    let mut schema = match key.shape {
        Arity::One => value,
        Arity::OneOrMore => json!({ "anyOf": [value, list(&value)] }),
        Arity::List => list(&value),
        Arity::Tuple(length) => tuple(length),
        Arity::Rows(length) => list(&tuple(length)),
    };
    schema["description"] = description(key).into();
    if let Some(default) = key.default_in(NEWEST_FORMAT) {
        schema["default"] = default;
    }
    schema
}

/// Its meaning, its units and its default. A schema has room for one default only, so the others are told here.
fn description(key: &Key) -> String {
    let mut sentences = vec![key.meaning.to_owned()];
    if let Kind::Quantity(dimension) = key.kind
        && dimension != Dimension::NONE
    {
        sentences.push(format!("It is {}: {}", dimension.name(), dimension.examples()));
    }
    let shown = |format: usize| key.default_in(format).map_or("none".to_owned(), |value| value.to_string());
    if (1..NEWEST_FORMAT).any(|format| key.default_in(format) != key.default_in(NEWEST_FORMAT)) {
        let each: Vec<String> =
            (1..=NEWEST_FORMAT).map(|format| format!("{} in format {format}", shown(format))).collect();
        sentences.push(format!("Default: {}", each.join(", ")));
    } else if key.default_in(1).is_some_and(|value| !value.is_object() && value != "") {
        sentences.push(format!("Default: {}", shown(1)));
    }
    sentences.join(". ")
}

fn value(kind: &Kind, registered: &[Variant]) -> Json {
    let choice = |variants: &[Variant]| json!({ "enum": variants.iter().map(|variant| variant.0).collect::<Vec<_>>() });
    match kind {
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => json!({ "type": "string" }),
        Kind::Name => json!({ "type": ["string", "integer"] }),
        Kind::Count(least, most) => json!({ "type": "integer", "minimum": least, "maximum": most }),
        Kind::Quantity(_) | Kind::AnyQuantity => json!({ "type": ["number", "string"], "pattern": "^\\s*[-+−.0-9]" }),
        Kind::Choice(options) | Kind::Variant(options) => choice(&options.variants()),
        Kind::RegisteredVariant => choice(registered),
        Kind::Table(keys) | Kind::Group(keys) => table(keys, registered),
        Kind::ByName(kind) => json!({ "type": "object", "additionalProperties": value(kind, registered) }),
        Kind::Either(kinds) => json!({ "anyOf": kinds.iter().map(|kind| value(kind, registered)).collect::<Vec<_>>() }),
        Kind::Any => json!({}),
    }
}
