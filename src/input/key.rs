//! The one description of a key: its name, its kind of value, its default in each format, and its meaning.
//!
//! A table's keys are a `&[Key]` beside its reader. The check for unknown keys, the bounds, the defaults, the JSON
//! Schema and the comparison of two models all come from that list.

use std::ops::{Bound, RangeInclusive};

use serde_json::Value as Json;

use super::Usual;
use crate::units::Dimension;

/// The newest format of every kind of input file. A format chooses defaults and nothing else.
pub(crate) const NEWEST_FORMAT: usize = 2;

/// A constant that can be a default: a switch, a number in SI, text, or an array of those.
pub(crate) trait Literal: Sync {
    fn to_json(&self) -> Json;
}

impl<T: serde::Serialize + Sync> Literal for T {
    fn to_json(&self) -> Json {
        serde_json::json!(self)
    }
}

/// The default of a table that may be left out, as all of its keys may.
#[derive(serde::Serialize)]
pub(crate) struct EmptyTable {}

/// A name that a key can have as its value, and the keys which that adds to the table.
pub(crate) type Variant<'a> = (&'static str, &'a [Key]);

/// A reader's own list of what each name stands for, so that no name is written twice.
pub(crate) trait Options: Sync {
    fn variants(&self) -> Vec<Variant<'static>>;
}

impl<T: Sync> Options for &[(&'static str, T)] {
    fn variants(&self) -> Vec<Variant<'static>> {
        self.iter().map(|option| (option.0, &[][..])).collect()
    }
}

impl<T: Sync, const N: usize> Options for [(&'static str, T); N] {
    fn variants(&self) -> Vec<Variant<'static>> {
        self.as_slice().variants()
    }
}

impl<T: Sync, const N: usize> Options for [(&'static str, T, &'static [Key]); N] {
    fn variants(&self) -> Vec<Variant<'static>> {
        self.iter().map(|option| (option.0, option.2)).collect()
    }
}

/// What one value is.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Flag,
    Text,
    /// Text, or a whole number standing for a name.
    Name,
    /// A whole number from the first to the second.
    Count(usize, usize),
    Quantity(Dimension),
    /// A quantity whose dimension depends on other keys, or on its place in a row.
    AnyQuantity,
    Choice(&'static dyn Options),
    /// A choice that says which kind of table this is, and so which other keys it has.
    Variant(&'static dyn Options),
    /// The same, among the material models that a program has registered.
    RegisteredVariant,
    Table(&'static [Key]),
    /// A table whose keys are the user's own names.
    ByName(&'static Kind),
    Either(&'static [Kind]),
    Any,
    /// No key itself: these stand in its place.
    Group(&'static [Key]),
}

/// How many values a key has.
#[derive(Clone, Copy)]
pub(super) enum Arity {
    One,
    OneOrMore,
    List,
    Tuple(usize),
    /// A list of tuples of this length.
    Rows(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub name: &'static str,
    pub(super) kind: Kind,
    pub(super) shape: Arity,
    /// Of a quantity, in SI.
    pub(super) bounds: (Bound<f64>, Bound<f64>),
    pub(super) usual: Option<&'static Usual>,
    /// For each format, from the first.
    defaults: [Option<&'static dyn Literal>; NEWEST_FORMAT],
    pub(super) is_required: bool,
    pub(super) is_incidental: bool,
    pub(super) meaning: &'static str,
}

impl Key {
    pub const fn new(name: &'static str, kind: Kind, meaning: &'static str) -> Key {
        Key {
            name,
            kind,
            shape: Arity::One,
            bounds: (Bound::Unbounded, Bound::Unbounded),
            usual: None,
            defaults: [None; NEWEST_FORMAT],
            is_required: false,
            is_incidental: false,
            meaning,
        }
    }

    pub const fn flag(name: &'static str, meaning: &'static str) -> Key {
        Key::new(name, Kind::Flag, meaning)
    }

    pub const fn text(name: &'static str, meaning: &'static str) -> Key {
        Key::new(name, Kind::Text, meaning)
    }

    /// The name of a part of a mesh or of a table, which may be a number.
    pub const fn name(name: &'static str, meaning: &'static str) -> Key {
        Key::new(name, Kind::Name, meaning)
    }

    pub const fn count(name: &'static str, range: RangeInclusive<usize>, meaning: &'static str) -> Key {
        Key::new(name, Kind::Count(*range.start(), *range.end()), meaning)
    }

    /// A pure number.
    pub const fn number(name: &'static str, meaning: &'static str) -> Key {
        Key::quantity(name, Dimension::NONE, meaning)
    }

    pub const fn quantity(name: &'static str, dimension: Dimension, meaning: &'static str) -> Key {
        Key::new(name, Kind::Quantity(dimension), meaning)
    }

    pub const fn choice(name: &'static str, options: &'static dyn Options, meaning: &'static str) -> Key {
        Key::new(name, Kind::Choice(options), meaning)
    }

    /// A choice whose every option brings keys of its own, as a stage's `type` does.
    pub const fn variant(name: &'static str, options: &'static dyn Options, meaning: &'static str) -> Key {
        Key::new(name, Kind::Variant(options), meaning)
    }

    pub const fn table(name: &'static str, keys: &'static [Key], meaning: &'static str) -> Key {
        Key::new(name, Kind::Table(keys), meaning)
    }

    /// Keys that several tables share.
    pub const fn all_of(keys: &'static [Key]) -> Key {
        Key::new("", Kind::Group(keys), "")
    }

    pub const fn one_or_more(self) -> Key {
        Key { shape: Arity::OneOrMore, ..self }
    }

    pub const fn list(self) -> Key {
        Key { shape: Arity::List, ..self }
    }

    pub const fn tuple(self, length: usize) -> Key {
        Key { shape: Arity::Tuple(length), ..self }
    }

    pub const fn rows(self, length: usize) -> Key {
        Key { shape: Arity::Rows(length), ..self }
    }

    pub const fn at_least(self, least: f64) -> Key {
        Key { bounds: (Bound::Included(least), self.bounds.1), ..self }
    }

    pub const fn above(self, limit: f64) -> Key {
        Key { bounds: (Bound::Excluded(limit), self.bounds.1), ..self }
    }

    pub const fn at_most(self, most: f64) -> Key {
        Key { bounds: (self.bounds.0, Bound::Included(most)), ..self }
    }

    pub const fn below(self, limit: f64) -> Key {
        Key { bounds: (self.bounds.0, Bound::Excluded(limit)), ..self }
    }

    pub const fn positive(self) -> Key {
        self.above(0.0)
    }

    /// A bare number that would be usual only in another unit gets a warning. In a list, that is the first number.
    pub const fn usually(self, usual: &'static Usual) -> Key {
        Key { usual: Some(usual), ..self }
    }

    /// Its value where it is left out. For a new key, this must be what the program did before it had the key.
    pub const fn default(self, value: &'static dyn Literal) -> Key {
        self.default_from_format(1, value)
    }

    /// Another default, for files in this format or a later one.
    pub const fn default_from_format(mut self, format: usize, value: &'static dyn Literal) -> Key {
        let mut index = format - 1;
        while index < NEWEST_FORMAT {
            self.defaults[index] = Some(value);
            index += 1;
        }
        self
    }

    /// Every table must have it, since no other key and no preset can stand in for it.
    pub const fn required(self) -> Key {
        Key { is_required: true, ..self }
    }

    /// A run may be resumed after it has changed: it is a label, or says where to find what is compared by content.
    pub const fn incidental(self) -> Key {
        Key { is_incidental: true, ..self }
    }

    pub(super) fn default_in(&self, format: usize) -> Option<Json> {
        self.defaults[format - 1].map(Literal::to_json)
    }

    /// The kinds of table that it chooses between, if that is its job.
    pub(super) fn variants<'a>(&self, registered: &[Variant<'a>]) -> Option<Vec<Variant<'a>>> {
        match self.kind {
            Kind::Variant(options) => Some(options.variants()),
            Kind::RegisteredVariant => Some(registered.to_vec()),
            _ => None,
        }
    }

    /// Some keys, with each group replaced by its members.
    pub fn flatten(keys: &[Key]) -> Vec<Key> {
        let members = |key: &Key| if let Kind::Group(group) = key.kind { Key::flatten(group) } else { vec![*key] };
        keys.iter().flat_map(members).collect()
    }
}

impl std::fmt::Debug for Key {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}
