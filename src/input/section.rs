//! One table of a document.

use super::item::{Context, Item};
use super::node::{Node, Value};
use crate::error::{Error, Place, Result, Warning};
use crate::units::Dimension;

/// A table of a model file, from which a material reads its constants.
///
/// Every error that it gives points at the line at fault.
#[derive(Clone, Copy)]
pub struct Section<'a> {
    pub(super) context: &'a Context,
    pub(super) node: &'a Node,
}

impl Section<'_> {
    /// The value of `key` in SI. The user writes a bare number, or text with a unit of this dimension.
    pub fn quantity(&self, key: &str, dimension: Dimension) -> Result<f64> {
        self.require(key)?.quantity(dimension)
    }

    /// The same, for a constant that must be greater than zero.
    pub fn positive(&self, key: &str, dimension: Dimension) -> Result<f64> {
        self.require(key)?.positive(dimension)
    }

    /// The same, for a key that may be left out.
    pub fn quantity_or(&self, key: &str, dimension: Dimension, default: f64) -> Result<f64> {
        self.read_or(key, default, |item| item.quantity(dimension))
    }

    /// A switch that may be left out.
    pub fn flag_or(&self, key: &str, default: bool) -> Result<bool> {
        self.read_or(key, default, |item| item.flag())
    }

    /// An error that points at `key`, for a constant that is impossible.
    pub fn invalid(&self, key: &str, message: impl Into<String>) -> Error {
        Error::input(message).at(self.node.child(key).map_or(self.place(), |node| &node.place))
    }
}

impl<'a> Section<'a> {
    pub(super) fn new(context: &'a Context, node: &'a Node) -> Section<'a> {
        Section { context, node }
    }

    /// The key that it stands under.
    pub(crate) fn key(&self) -> &'a str {
        &self.node.key
    }

    pub(crate) fn place(&self) -> &'a Place {
        &self.node.place
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place())
    }

    pub(crate) fn warn(&self, warning: Warning) {
        self.context.warnings.borrow_mut().push(warning);
    }

    fn nodes(&self) -> &'a [Node] {
        if let Value::Table(nodes) = &self.node.value { nodes } else { &[] }
    }

    /// Refuses any key but these, in a table whose keys are names from elsewhere in the file.
    pub(crate) fn allow(&self, keys: &[&str]) -> Result<()> {
        match self.nodes().iter().find(|node| !node.inherited && !keys.contains(&node.key.as_str())) {
            Some(node) => Err(Error::input(format!("unknown key `{}`", node.key)).at(&node.key_place).suggest(
                &node.key,
                "the keys here are",
                keys,
            )),
            None => Ok(()),
        }
    }

    /// The value that was written, or else the preset's, or else the default.
    pub(crate) fn get(&self, key: &str) -> Option<Item<'a>> {
        let default = || self.node.defaults().iter().find(|default| default.key == key);
        let node = self.node.child(key).or_else(default)?;
        node.was_read.set(true);
        let description = self.node.keys().iter().find(|description| description.name == key);
        Some(Item { context: self.context, node, description, follows_another: false })
    }

    /// Every value, for a table whose keys are the user's own.
    pub(crate) fn items(&self) -> impl Iterator<Item = Item<'a>> {
        let context = self.context;
        self.nodes().iter().map(move |node| Item { context, node, description: None, follows_another: false })
    }

    /// The user wrote this key, rather than leaving it to a preset or a default.
    pub(crate) fn gives(&self, key: &str) -> bool {
        self.node.child(key).is_some_and(|node| !node.inherited)
    }

    /// The user or a preset gives this key.
    pub(crate) fn has(&self, key: &str) -> bool {
        self.node.child(key).is_some()
    }

    pub(crate) fn require(&self, key: &str) -> Result<Item<'a>> {
        self.get(key).ok_or_else(|| match self.key() {
            "" => self.error(format!("the file has no `{key}`")).note(format!("add `{key}` to it")),
            table => self.error(format!("`{table}` has no `{key}`")).label(format!("add `{key} = …` to this table")),
        })
    }

    /// Refuses `key` if any of `rivals`, which say the same thing another way, is given too.
    pub(crate) fn exclusive(&self, key: &str, rivals: &[&str]) -> Result<()> {
        match rivals.iter().find(|rival| self.gives(key) && self.gives(rival)) {
            Some(rival) => {
                Err(self.invalid(rival, format!("`{key}` and `{rival}` cannot both be given")).note("remove one"))
            }
            None => Ok(()),
        }
    }

    /// Reads a key whose default depends on other values, and so cannot stand in its description.
    pub(crate) fn read_or<T>(&self, key: &str, default: T, read: impl FnOnce(Item<'a>) -> Result<T>) -> Result<T>
    where
        T: Copy + Into<serde_json::Value>,
    {
        self.assume(key, default);
        self.get(key).map(read).unwrap_or_else(|| {
            self.node.computed.borrow_mut().insert(key.to_owned(), default.into());
            Ok(default)
        })
    }

    /// Says that leaving `key` out is the same as writing `value`, where its reader has no use for [`Self::read_or`].
    /// `key` may be a dotted path. This outranks its description, and null says that no value is the same.
    pub(crate) fn assume(&self, key: &str, value: impl Into<serde_json::Value>) {
        self.node.assumed.borrow_mut().insert(key.to_owned(), value.into());
    }

    pub(crate) fn optional<T>(&self, key: &str, read: impl FnOnce(Item<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The tables of the `[[key]]` list; none if it is absent.
    pub(crate) fn sections(&self, key: &str) -> Result<Vec<Section<'a>>> {
        self.assume(key, serde_json::json!([]));
        self.get(key).map_or(Ok(Vec::new()), |item| item.sections())
    }

    /// The `[key.NAME]` tables; none if there are none.
    pub(crate) fn named_sections(&self, key: &str) -> Result<Vec<Section<'a>>> {
        self.assume(key, serde_json::json!({}));
        let Some(parent) = self.optional(key, |item| item.section())? else { return Ok(Vec::new()) };
        let section = |node: &'a Node| match node.value {
            Value::Table(_) => Ok(Section::new(self.context, node)),
            _ => Err(Error::input(format!("`{}` stands directly under [{key}]", node.key))
                .at(&node.key_place)
                .note(format!("give the table a name, as in [{key}.NAME]"))),
        };
        parent.nodes().iter().map(section).collect()
    }
}

impl<'a> Item<'a> {
    pub fn section(&self) -> Result<Section<'a>> {
        match self.node.value {
            Value::Table(_) => Ok(Section::new(self.context, self.node)),
            _ => Err(self.mismatch("a table", &format!("[{}], in single brackets, with its keys below", self.key()))),
        }
    }

    /// Reads text that is short for a table with only `key`, as `"a.csv"` is for `{ file = "a.csv" }`.
    pub fn as_table<T>(&self, key: &str, read: impl FnOnce(Section) -> Result<T>) -> Result<T> {
        read(Section::new(self.context, &self.node.wrapped(key, Value::Text(self.text()?.to_owned()))))
    }

    /// The tables of a `[[list]]`.
    fn sections(&self) -> Result<Vec<Section<'a>>> {
        match &self.node.value {
            Value::List(nodes) => self.wrap(nodes).iter().map(Item::section).collect(),
            _ => Err(self.mismatch("a list of tables", &format!("[[{}]], in double brackets", self.key()))),
        }
    }
}
