//! The constants that a fit is free to change, and how they are reported.

use serde_json::Value as Json;

use super::least_squares::Bounds;
use super::uncertainty::Uncertainty;
use super::{Findings, cells};
use crate::error::Warning;
use crate::units::show_number;

#[derive(Clone)]
pub(crate) struct Constant {
    /// A dotted path within the material's table, or the model.
    pub path: String,
    pub bounds: Bounds,
    pub start: f64,
    /// The unit in which the user thinks of it, and its size in SI.
    pub unit: Option<(String, f64)>,
}

impl Constant {
    /// What its error is judged against. One that may have either sign can be well known to be near zero.
    pub fn size_at(&self, value: f64) -> f64 {
        let [low, high] = self.bounds.0;
        if low > 0.0 { value } else { value.abs().max(0.1 * (high - low)) }
    }

    pub fn show(&self, value: f64) -> String {
        self.unit
            .as_ref()
            .map_or_else(|| show_number(value), |(name, size)| format!("{} {name}", show_number(value / size)))
    }
}

impl Findings {
    /// Adds the table of the constants, and a warning for each that the data do not settle.
    pub(crate) fn report(&mut self, constants: &[Constant], values: &[f64], uncertainty: &Uncertainty) {
        let mut table = vec![cells([&"Constant", &"Start", &"Fitted", &"Standard error", &""])];
        let mut file = vec![cells([&"constant", &"value", &"standard_error", &"determined"])];
        for ((constant, &value), &error) in constants.iter().zip(values).zip(&uncertainty.errors) {
            let size = constant.size_at(value);
            let (path, is_determined) = (&constant.path, error.is_some_and(|error| error < 0.5 * size));
            let remark = if !is_determined {
                let why = if error.is_some() {
                    "its standard error is over half of its size"
                } else {
                    "it has no effect here, or others can make up for it"
                };
                let advice = "leave it out of the fit, or add a test in which it matters";
                self.warnings.push(Warning::new(format!("the data cannot determine `{path}`: {why}"), advice));
                "not determined"
            } else if constant.bounds.is_reached_by(value) {
                self.warnings.push(Warning::new(
                    format!("`{path}` ended at a bound"),
                    "widen the bounds if they are not physical ones; its error is only a guide",
                ));
                "at a bound"
            } else {
                ""
            };
            let shown_error = error.map_or("unknown".to_owned(), |error| constant.show(error));
            table.push(cells([path, &constant.show(constant.start), &constant.show(value), &shown_error, &remark]));
            file.push(cells([
                path,
                &format!("{value:?}"),
                &error.map_or(String::new(), |error| format!("{error:?}")),
                &is_determined,
            ]));
        }
        self.tables.push(table);
        self.files.push(("constants.csv", file));
        self.list_correlations(constants, uncertainty);
    }

    /// Adds each constant's 95% interval to what [`Self::report`] has just added, and to the file how a finer model
    /// `shifts` it.
    pub(crate) fn add_intervals(
        &mut self,
        constants: &[Constant],
        values: &[f64],
        uncertainty: &Uncertainty,
        shifts: Option<&[f64]>,
    ) {
        let file = self.files.iter_mut().find(|file| file.0 == "constants.csv");
        let Some((table, (_, file))) = self.tables.last_mut().zip(file) else { return };
        let before_remark = table[0].len() - 1;
        table[0].insert(before_remark, "95% interval".to_owned());
        file[0].extend(cells([&"low", &"high", &"shift_by_refining"]));
        for (index, (constant, &value)) in constants.iter().zip(values).enumerate() {
            let (bounds, error) = (constant.bounds, uncertainty.errors[index]);
            let end = |errors: f64| Some(bounds.at(bounds.share(value) + errors * error? / bounds.stretch(value)));
            let (low, high) = (end(-2.0), end(2.0));
            let shown = low.zip(high).map(|(low, high)| format!("{} to {}", constant.show(low), constant.show(high)));
            table[index + 1].insert(before_remark, shown.unwrap_or_default());
            let shift = error.and(shifts).map(|shifts| shifts[index]);
            file[index + 1]
                .extend([low, high, shift].map(|number| number.map_or(String::new(), |number| format!("{number:?}"))));
        }
    }

    /// A constant that the data leave free has none.
    fn list_correlations(&mut self, constants: &[Constant], uncertainty: &Uncertainty) {
        let paths = || constants.iter().map(|constant| constant.path.clone());
        let table = |corner: &str, show: &dyn Fn(f64) -> String| {
            let cell = |row: usize, column: usize| match uncertainty.errors[row].and(uncertainty.errors[column]) {
                Some(_) => show(uncertainty.correlations[(row, column)]),
                None => String::new(),
            };
            let line =
                |(row, path)| [path].into_iter().chain((0..constants.len()).map(|column| cell(row, column))).collect();
            let header = [corner.to_owned()].into_iter().chain(paths()).collect();
            [header].into_iter().chain(paths().enumerate().map(line)).collect()
        };
        let heading = "Correlations: near ±1, the one constant can make up for the other";
        self.details.push((heading, table("", &|value| format!("{value:.2}"))));
        self.files.push(("correlations.csv", table("constant", &|value| format!("{value:?}"))));
    }
}

/// A resolved material as the keys of a TOML table. Its numbers are in SI, to seven digits.
pub(super) fn as_block(material: &Json) -> String {
    let keys = material.as_object().into_iter().flatten().filter(|(key, _)| *key != "preset");
    keys.map(|(key, value)| format!("{key} = {}\n", crate::input::inline_toml(value, 7))).collect()
}
