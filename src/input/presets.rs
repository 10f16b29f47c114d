//! Named sets of values that fill the gaps of a table.

use super::node::{Node, Value};
use super::parsing;
use crate::error::{Error, Result, Source};

/// The presets that the tables at one path of a file may name.
#[derive(Clone, Copy)]
pub(crate) struct Presets {
    /// The keys that lead to those tables. `*` is any key.
    pub path: &'static [&'static str],
    /// Each name, with its TOML.
    pub texts: &'static [(&'static str, &'static str)],
}

pub(crate) fn find_preset<'a>(texts: &[(&str, &'a str)], name: &str) -> Result<&'a str> {
    texts.iter().find(|preset| preset.0 == name).map(|preset| preset.1).ok_or_else(|| {
        let known = texts.iter().map(|preset| preset.0);
        Error::input(format!("no preset is named \"{name}\"")).suggest(name, "the presets are", known)
    })
}

impl Node {
    /// Fills this table's gaps from `preset`, table by table.
    fn inherit(&mut self, preset: Node) {
        let (Value::Table(own), Value::Table(offered)) = (&mut self.value, preset.value) else { return };
        for mut entry in offered {
            match own.iter_mut().find(|node| node.key == entry.key) {
                Some(node) => node.inherit(entry),
                None => {
                    entry.mark_inherited();
                    own.push(entry);
                }
            }
        }
    }

    fn mark_inherited(&mut self) {
        self.inherited = true;
        if let Value::List(nodes) | Value::Table(nodes) = &mut self.value {
            nodes.iter_mut().for_each(Node::mark_inherited);
        }
    }

    /// Drops what an earlier preset gave, unless it has been changed since.
    fn disinherit(&mut self) {
        if let Value::Table(entries) = &mut self.value {
            entries.retain(|entry| !entry.inherited);
            entries.iter_mut().for_each(Node::disinherit);
        }
    }

    pub(super) fn apply_presets(&mut self, path: &[&str], presets: &[(&str, &str)]) -> Result<()> {
        if let (Some((first, rest)), Value::Table(entries)) = (path.split_first(), &mut self.value) {
            let mut matching = entries.iter_mut().filter(|entry| *first == "*" || entry.key == *first);
            return matching.try_for_each(|entry| entry.apply_presets(rest, presets));
        }
        self.disinherit();
        let Some(choice) = self.child("preset") else { return Ok(()) };
        let name = if let Value::Text(name) = &choice.value { name.as_str() } else { "" };
        let text = find_preset(presets, name).map_err(|error| error.at(&choice.place))?;
        let title = format!("preset {name}");
        let parse = |text: &str| parsing::parse(&Source::new(title.clone(), text));
        // A comment `# With KEY: { … }` has other values for a table that has that key, and gives none of them itself.
        for (key, values) in text.lines().filter_map(|line| line.strip_prefix("# With ")?.split_once(": {")) {
            let values = parse(&values.trim_end_matches('}').replace(", ", "\n"))?;
            let Value::Table(entries) = &values.value else { continue };
            if self.child(key).is_some() && entries.iter().all(|entry| self.child(&entry.key).is_none()) {
                self.inherit(values);
            }
        }
        self.inherit(parse(text)?);
        Ok(())
    }
}
