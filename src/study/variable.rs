//! A key of a model that a study gives values of its own choosing.

use serde_json::Value as Json;

use super::template::Template;
use crate::error::{Error, Place, Result};
use crate::input::{Item, inline_toml};
use crate::lab::fit::Bounds;
use crate::units::{Unit, show_number};

/// A quantity whose dimension only the model can tell.
#[derive(Clone)]
pub(super) struct Written {
    pub number: f64,
    pub unit: Option<Unit>,
    pub place: Place,
}

impl Written {
    pub fn read(item: Item) -> Result<Written> {
        let (number, unit) = item.with_unit()?;
        Ok(Written { number, unit, place: item.place().clone() })
    }

    pub fn in_si(&self) -> f64 {
        self.unit.as_ref().map_or(self.number, |unit| unit.to_si(self.number))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.place)
    }

    /// In SI. Only the model knows the key and its dimension, so it is read by giving it to the model.
    pub fn give_to_model(&self, key: &str, key_place: &Place, template: &Template) -> Result<f64> {
        let model = template.load(&[format!("{key}={}", self.text())]).map_err(|refusal| {
            let is_of_key = ["unknown key", "has no"].iter().any(|words| refusal.message().contains(words));
            Error::input(format!("the model cannot take `{key}` = {}", self.text()))
                .at(if is_of_key { key_place } else { &self.place })
                .note(refusal.to_string())
        })?;
        Ok(model.value_at(key).and_then(Json::as_f64).unwrap_or(self.in_si()))
    }

    fn text(&self) -> String {
        with_unit(self.number, self.unit.as_ref().map(|unit| unit.text.as_str()), 15)
    }
}

/// As a TOML value, to some significant `digits`.
pub(super) fn with_unit(number: f64, unit: Option<&str>, digits: usize) -> String {
    let number = inline_toml(&number.into(), digits);
    unit.map_or(number.clone(), |unit| Json::from(format!("{number} {unit}")).to_string())
}

/// Two bounds as they were written.
#[derive(Clone)]
pub(super) struct Range {
    pub key: String,
    pub ends: [Written; 2],
    /// Of what names the key.
    pub place: Place,
}

/// Its values are written in the unit of its bounds, since to a curve a bare number is not the same in SI.
#[derive(Clone)]
pub(super) struct Variable {
    pub key: String,
    /// In SI.
    pub bounds: Bounds,
    /// Its name, and its size in SI.
    pub unit: Option<(String, f64)>,
}

impl Range {
    pub fn read(key: &str, place: &Place, bounds: Item) -> Result<Range> {
        let [low, high] = bounds.tuple("[lowest, highest]")?.map(Written::read);
        Ok(Range { key: key.to_owned(), ends: [low?, high?], place: place.clone() })
    }

    pub fn resolve(&self, template: &Template) -> Result<Variable> {
        let [first, last] = &self.ends;
        let in_si = |end: &Written| end.give_to_model(&self.key, &self.place, template);
        let (low, high) = (in_si(first)?, in_si(last)?);
        if let Some((first_unit, last_unit)) = first.unit.as_ref().zip(last.unit.as_ref()) {
            let same = last_unit.measuring(first_unit.dimension).or_else(|_| first_unit.measuring(last_unit.dimension));
            same.map_err(|error| error.at(&last.place))?;
        }
        if low >= high {
            let message =
                format!("the bounds of `{}` must rise, and {} is not below {}", self.key, first.text(), last.text());
            return Err(first.error(message).note("write [lowest, highest]; a bare number is in SI"));
        }
        let unit = [(last, high), (first, low)].into_iter().find_map(|(end, si)| {
            let unit = end.unit.as_ref().filter(|_| end.number != 0.0)?;
            Some((unit.text.clone(), si / end.number))
        });
        let variable = Variable { key: self.key.clone(), bounds: Bounds([low, high]), unit };
        // An irrational share of the way, which no whole number lies at.
        let inner = variable.bounds.at(std::f64::consts::FRAC_1_SQRT_2);
        template.load(&[variable.assignment(inner)]).map_err(|refusal| {
            Error::input(format!("`{}` cannot take every value between its bounds", self.key))
                .at(&self.place)
                .note("to try some whole numbers, list them under [vary] in a sweep")
                .note(refusal.to_string())
        })?;
        Ok(variable)
    }
}

impl Variable {
    fn in_unit(&self, value: f64) -> (f64, Option<&str>) {
        self.unit.as_ref().map_or((value, None), |(name, size)| (value / size, Some(name)))
    }

    /// With digits enough to tell apart a ten-millionth of its range.
    pub fn assignment(&self, value: f64) -> String {
        let [low, high] = self.bounds.0;
        let shared_digits = (low.abs().max(high.abs()) / (high - low)).log10().clamp(0.0, 9.0) as usize;
        let (number, unit) = self.in_unit(value);
        format!("{}={}", self.key, with_unit(number, unit, 7 + shared_digits))
    }

    pub fn show(&self, value: f64) -> String {
        let (number, unit) = self.in_unit(value);
        format!("{} {}", show_number(number), unit.unwrap_or_default()).trim_end().to_owned()
    }
}
