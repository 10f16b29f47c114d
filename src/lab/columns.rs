//! The columns of a laboratory's file, found by their headings or picked by keys.

use crate::error::{Result, Warning};
use crate::input::Section;
use crate::table::Table;
use crate::units::Dimension;

/// The values in SI of the column that `names[0]` picks, or else of the one with any of `names` as its heading.
/// The table may state its unit, as `NAME_unit`.
pub(super) fn find_column(
    table: &Table,
    section: &Section,
    names: &[&str],
    dimension: Dimension,
) -> Result<Option<Vec<f64>>> {
    let (key, unit_key) = (names[0], format!("{}_unit", names[0]));
    let Some(column) = table.picked(section, key)?.or_else(|| names.iter().find_map(|name| table.headed(name))) else {
        return Ok(None);
    };
    let in_column = |error: crate::Error| {
        error.at(section.place()).note(format!("{} is read as `{key}`", table.describe_column(column)))
    };
    let unit =
        table.unit(column, section, &unit_key)?.map(|unit| unit.measuring(dimension)).transpose().map_err(in_column)?;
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
pub(super) fn column(table: &Table, section: &Section, names: &[&str], dimension: Dimension) -> Result<Vec<f64>> {
    find_column(table, section, names, dimension)?.ok_or_else(|| {
        let error = section.invalid("file", format!("the file has no column for `{}`", names[0]));
        error.note(format!(
            "head one \"{}\", or pick it with {} = its heading or its number",
            names.join("\" or \""),
            names[0]
        ))
    })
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
