//! The columns of a laboratory's file, found by their headings or picked by keys.

use std::path::Path;

use crate::error::{Error, Result, Warning};
use crate::input::{Item, Key, Section};
use crate::table::Table;
use crate::units::Dimension;

/// Headings of columns that only count the rows.
const COUNTERS: [&str; 6] = ["no", "number", "index", "row", "step", "specimen"];

pub(super) struct Sheet<'a> {
    table: Table,
    section: Section<'a>,
    ignored: Vec<usize>,
    /// The columns that have been read, or that need no warning.
    accounted: Vec<usize>,
}

impl<'a> Sheet<'a> {
    pub const KEYS: &'static [Key] = &[
        Key::all_of(Table::KEYS),
        Key::name("ignore", "Columns that are meant to go unused, by their headings or numbers").one_or_more(),
    ];

    pub fn open(section: &Section<'a>, folder: &Path) -> Result<Sheet<'a>> {
        let table = Table::named_in(section, folder)?;
        let column = |item: Item| match item.as_text() {
            Some(name) => table.headed(name).ok_or_else(|| {
                item.error(format!("the file has no column \"{name}\"")).note("give its heading, or its number from 1")
            }),
            None => Ok(item.count(1..=usize::from(u16::MAX))? - 1),
        };
        let ignored = section.optional("ignore", |item| item.list()?.into_iter().map(column).collect())?;
        let mut sheet = Sheet { ignored: ignored.unwrap_or_default(), accounted: Vec::new(), table, section: *section };
        sheet.excuse(&COUNTERS);
        Ok(sheet)
    }

    /// The values in SI of the column that `names[0]` picks, or else of the one with any of `names` as its heading.
    /// The table may state its unit, as `NAME_unit`.
    pub fn find(&mut self, names: &[&str], dimension: Dimension) -> Result<Option<Vec<f64>>> {
        let (table, section) = (&self.table, &self.section);
        let (key, unit_key) = (names[0], format!("{}_unit", names[0]));
        let headed =
            || names.iter().filter_map(|name| table.headed(name)).find(|column| !self.ignored.contains(column));
        let Some(column) = table.picked(section, key)?.or_else(headed) else {
            return Ok(None);
        };
        self.accounted.push(column);
        let in_column = |error: Error| {
            error.at(section.place()).note(format!("{} is read as `{key}`", table.describe_column(column)))
        };
        let unit = table
            .unit(column, section, &unit_key)?
            .map(|unit| unit.measuring(dimension))
            .transpose()
            .map_err(in_column)?;
        let [values] = table.numbers([column])?;
        let units = unit.as_ref().map_or("as plain numbers in SI".to_owned(), |unit| format!("in {}", unit.text));
        section.warn(Warning::note(format!(
            "{}: `{key}` is {}, {units}",
            table.describe(values.len()),
            table.describe_column(column)
        )));
        if unit.is_none() && key.ends_with("strain") && values.iter().any(|value| value.abs() > 1.0) {
            return Err(section
                .invalid("file", format!("{} has strains above 100%", table.describe_column(column)))
                .note(format!("if they are in per cent, add {unit_key} = \"%\"")));
        }
        Ok(Some(values.into_iter().map(|value| unit.as_ref().map_or(value, |unit| unit.to_si(value))).collect()))
    }

    /// The same, for a column that must be there.
    pub fn column(&mut self, names: &[&str], dimension: Dimension) -> Result<Vec<f64>> {
        self.find(names, dimension)?.ok_or_else(|| {
            let error = self.section.invalid("file", format!("the file has no column for `{}`", names[0]));
            error.note(format!(
                "head one \"{}\", or pick it with {} = its heading or its number",
                names.join("\" or \""),
                names[0]
            ))
        })
    }

    /// A column of a table that `soil-test` wrote. Such a table has much that nobody measures, so none of it is missed.
    pub fn own_column(&mut self, name: &str) -> Result<Option<Vec<f64>>> {
        let Some(column) = self.table.headed(name) else { return Ok(None) };
        if super::reading::COLUMNS.iter().all(|name| self.table.headed(name).is_some()) {
            self.accounted = self.table.numeric_columns();
        }
        self.accounted.push(column);
        self.table.numbers([column]).map(|[values]| Some(values))
    }

    /// Says that columns with these headings add nothing to those that are read.
    pub fn excuse(&mut self, names: &[&str]) {
        self.accounted.extend(names.iter().filter_map(|name| self.table.headed(name)));
    }

    /// Warns of the columns of numbers that were neither read nor excused. `lacking` are the keys that found none.
    pub fn close(self, lacking: &[&str]) -> Result<()> {
        let is_unused = |column: &usize| !self.accounted.contains(column) && !self.ignored.contains(column);
        let unused: Vec<usize> = self.table.numeric_columns().into_iter().filter(is_unused).collect();
        if unused.is_empty() {
            return Ok(());
        }
        let names: Vec<String> = unused.iter().map(|&column| self.table.describe_column(column)).collect();
        let numbers: Vec<usize> = unused.iter().map(|column| column + 1).collect();
        let picking = match lacking {
            [] => String::new(),
            [key, ..] => format!(
                "nothing is read as `{}`: pick its column, as in {key} = {}; or ",
                lacking.join("` or `"),
                numbers[0]
            ),
        };
        self.section.warn(Warning::new(
            format!(
                "{} of {} {} not used",
                names.join(", "),
                self.section.text("file")?,
                if names.len() == 1 { "is" } else { "are" }
            ),
            format!("{picking}if that is meant, add ignore = {numbers:?} beside `file`"),
        ));
        Ok(())
    }
}

/// The two keys of a column: the one that picks it, and the one that states its unit.
macro_rules! column_keys {
    ($name:literal, $content:literal) => {
        Key::all_of(&[
            Key::name($name, concat!("The column of ", $content, ", by its heading or its number from 1")),
            Key::text(concat!($name, "_unit"), concat!("The unit of ", $content, ", if its heading has none")),
        ])
    };
}
pub(super) use column_keys;
