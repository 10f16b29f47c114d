//! Reading a table by the descriptions of its keys.

use std::ops::Bound::{Excluded, Unbounded};

use super::key::{Key, Kind, Variant};
use super::node::{Declared, Node};
use super::{Item, Section};
use crate::error::{Error, Result};

impl<'a> Section<'a> {
    /// Refuses any key but these and those of the chosen variant, and gives the table their defaults. Call it before
    /// reading, so that a misspelt key is not reported as a missing one.
    pub(crate) fn declare(&self, keys: &[Key]) -> Result<()> {
        self.declare_with(keys, &[])
    }

    /// The same, for a table that chooses among the `registered` material models.
    pub(crate) fn declare_with(&self, keys: &[Key], registered: &[Variant]) -> Result<()> {
        let common = Key::flatten(keys);
        let mut keys = common.clone();
        for key in &common {
            let Some(variants) = key.variants(registered) else { continue };
            let Some(own) = self.keys_of_variant(key, &variants)? else {
                self.allow_any_variant(&common)?;
                let names: Vec<&str> = variants.iter().map(|variant| variant.0).collect();
                let error = self.error(format!("`{}` has no `{}`", self.key(), key.name));
                return Err(error.note(format!("it can be: {}", names.join(", "))));
            };
            keys.extend(Key::flatten(own));
        }
        self.allow(&names_of(&keys))?;
        let default_of = |key: &Key| {
            let value = key.default_in(self.context.format)?;
            Some(Node::from_json(key.name, self.place(), &value))
        };
        let defaults = keys.iter().filter_map(default_of).collect();
        // A fit reads its material many times, always with the same keys.
        self.node.declared.get_or_init(|| Box::new(Declared { keys, defaults }));
        Ok(())
    }

    /// `None` if the table chooses none, and there is no default.
    fn keys_of_variant<'k>(&self, key: &Key, variants: &[Variant<'k>]) -> Result<Option<&'k [Key]>> {
        if let Some(item) = self.get(key.name) {
            return item.choice(variants).map(Some);
        }
        let default = key.default_in(self.context.format).unwrap_or_default();
        Ok(variants.iter().find(|variant| default == variant.0).map(|variant| variant.1))
    }

    /// For a table that does not say which kind it is: refuses the keys that no kind has.
    pub(crate) fn allow_any_variant(&self, keys: &[Key]) -> Result<()> {
        let common = Key::flatten(keys);
        let variants = common.iter().filter_map(|key| key.variants(&[])).flatten();
        let own: Vec<Key> = variants.flat_map(|variant| Key::flatten(variant.1)).collect();
        self.allow(&names_of(&[common, own].concat()))
    }

    /// A quantity in SI, within the bounds of its description.
    pub(crate) fn number(&self, key: &str) -> Result<f64> {
        self.require(key)?.number()
    }

    /// The same, for a default that depends on other values.
    pub(crate) fn number_or(&self, key: &str, default: f64) -> Result<f64> {
        self.read_or(key, default, Item::number)
    }

    /// A quantity, or each of a list of them.
    pub(crate) fn numbers(&self, key: &str) -> Result<Vec<f64>> {
        self.require(key)?.list()?.into_iter().map(Item::number).collect()
    }

    pub(crate) fn count(&self, key: &str) -> Result<usize> {
        self.require(key)?.whole_number()
    }

    pub(crate) fn flag(&self, key: &str) -> Result<bool> {
        self.require(key)?.flag()
    }

    pub(crate) fn text(&self, key: &str) -> Result<&'a str> {
        self.require(key)?.text()
    }

    pub(crate) fn table(&self, key: &str) -> Result<Section<'a>> {
        self.require(key)?.section()
    }

    pub(crate) fn choice<T: Copy>(&self, key: &str, options: &[(&str, T)]) -> Result<T> {
        self.require(key)?.choice(options)
    }

    /// What the kind of this table stands for, which is usually its reader.
    pub(crate) fn variant<T: Copy>(&self, key: &str, variants: &[(&str, T, &[Key])]) -> Result<T> {
        let options: Vec<(&str, T)> = variants.iter().map(|variant| (variant.0, variant.1)).collect();
        self.choice(key, &options)
    }
}

/// Each name once.
fn names_of(keys: &[Key]) -> Vec<&'static str> {
    let is_first = |(index, key): &(usize, &Key)| keys[..*index].iter().all(|earlier| earlier.name != key.name);
    keys.iter().enumerate().filter(is_first).map(|(_, key)| key.name).collect()
}

impl<'a> Item<'a> {
    /// This value as that of `key`, for a reader that cannot know how its table was declared.
    pub fn described_by(self, key: &'a Key) -> Item<'a> {
        Item { description: Some(key), ..self }
    }

    /// A quantity in SI, with the dimension and within the bounds of its description.
    pub fn number(self) -> Result<f64> {
        if let Some(usual) = self.description.and_then(|key| key.usual).filter(|_| !self.follows_another) {
            self.doubt_unit(usual);
        }
        match self.description.map(|key| (key.kind, key.bounds)) {
            Some((Kind::Quantity(dimension), (Excluded(0.0), Unbounded))) => self.positive(dimension),
            Some((Kind::Quantity(dimension), bounds)) => self.within(dimension, bounds),
            _ => Err(self.undescribed("a quantity")),
        }
    }

    /// A count, within the range of its description.
    pub fn whole_number(self) -> Result<usize> {
        match self.description.map(|key| key.kind) {
            Some(Kind::Count(least, most)) => self.count(least..=most),
            _ => Err(self.undescribed("a count")),
        }
    }

    fn undescribed(&self, kind: &str) -> Error {
        let error = self.error(format!("`{}` is read as {kind}, but is not described as one", self.key()));
        error.note("this is a fault of the program, and not of the file")
    }
}
