//! One value of a document, read as the type that its key calls for.

use std::cell::RefCell;
use std::ops::{Bound, RangeBounds};

use super::node::{Node, Value};
use super::{Key, Usual};
use crate::error::{Error, Place, Result, Warning};
use crate::units::{Dimension, Unit, parse_quantity, show};

/// What all the values of one document share.
#[derive(Debug)]
pub(super) struct Context {
    /// It chooses the defaults.
    pub format: usize,
    pub warnings: RefCell<Vec<Warning>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub(super) context: &'a Context,
    pub(super) node: &'a Node,
    /// Of its key, or of the key of the list that holds it.
    pub(super) description: Option<&'a Key>,
    /// It is in a list, and not the first.
    pub(super) follows_another: bool,
}

impl<'a> Item<'a> {
    pub fn key(&self) -> &'a str {
        &self.node.key
    }

    pub fn place(&self) -> &'a Place {
        &self.node.place
    }

    pub fn key_place(&self) -> &'a Place {
        &self.node.key_place
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place())
    }

    /// A value may be read more than once, and is warned of only the first time.
    pub fn warn(&self, warning: Warning) {
        let mut warnings = self.context.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub(super) fn mismatch(&self, wanted: &str, example: &str) -> Error {
        let found = match self.node.value {
            Value::Text(_) => "text",
            Value::Number(_) => "a number",
            Value::Flag(_) => "true or false",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
        };
        self.error(format!("`{}` must be {wanted}, not {found}", self.key())).note(format!("write it like {example}"))
    }

    pub fn as_text(&self) -> Option<&'a str> {
        if let Value::Text(text) = &self.node.value { Some(text) } else { None }
    }

    pub fn text(&self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.mismatch("text", "\"this\", in quotes"))
    }

    /// Text, or a whole number standing for a name, as an unnamed Gmsh group has.
    pub fn name(&self) -> Result<String> {
        match self.node.value {
            Value::Number(number) if number.fract() == 0.0 => Ok(number.to_string()),
            _ => self.text().map(str::to_owned),
        }
    }

    /// A name, which must differ from those `taken`.
    pub fn unique_name<'b>(&self, mut taken: impl Iterator<Item = &'b String>) -> Result<String> {
        const LONGEST_NAME: usize = 200;
        let name = self.text()?;
        if name.trim().is_empty() || name.len() > LONGEST_NAME || name.contains(char::is_control) {
            return Err(self
                .error("this cannot be a name")
                .note(format!("give up to {LONGEST_NAME} characters on one line")));
        }
        if taken.any(|other| other == name) {
            return Err(self.error(format!("the name \"{name}\" is used twice")).note("give each its own name"));
        }
        Ok(name.to_owned())
    }

    pub fn flag(&self) -> Result<bool> {
        match self.node.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.mismatch("true or false", "true, without quotes")),
        }
    }

    /// One of the named options.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        options.iter().find(|option| option.0 == text).map(|option| option.1).ok_or_else(|| {
            let error = self.error(format!("`{}` cannot be \"{text}\"", self.key()));
            error.suggest(text, "it can be", options.iter().map(|option| option.0))
        })
    }

    /// A whole number within `range`.
    pub fn count(&self, range: std::ops::RangeInclusive<usize>) -> Result<usize> {
        let Value::Number(number) = self.node.value else {
            return Err(self.mismatch("a whole number", "12, without quotes"));
        };
        if number.fract() == 0.0 && number >= *range.start() as f64 && number <= *range.end() as f64 {
            return Ok(number as usize);
        }
        let error = self.error(format!("`{}` cannot be {number}", self.key()));
        Err(error.note(format!("give a whole number from {} to {}", range.start(), range.end())))
    }

    /// The number as written, and its unit if it has one.
    pub fn with_unit(&self) -> Result<(f64, Option<Unit>)> {
        match &self.node.value {
            Value::Number(number) => Ok((*number, None)),
            Value::Text(text) => parse_quantity(text).map_err(|error| error.at(self.place())),
            _ => Err(self.mismatch("a number", "0.25 in SI, or \"25 cm\" with a unit")),
        }
    }

    /// A bare number in SI, or text with a unit of the given dimension.
    pub fn quantity(&self, dimension: Dimension) -> Result<f64> {
        /// Far beyond physics, and small enough that a product of several cannot overflow.
        const LARGEST_MAGNITUDE: f64 = 1e30;
        let (number, unit) = self.with_unit().map_err(|error| {
            if self.as_text().is_some() {
                error.note(format!("`{}` takes: {}", self.key(), dimension.examples()))
            } else {
                error
            }
        })?;
        let value = match unit {
            None => number,
            Some(unit) => {
                if dimension == Dimension::STRESS && unit.text == "mPa" {
                    let message = format!("`{}` is in mPa, which is a thousandth of a pascal", self.key());
                    self.warn(Warning::new(message, "a megapascal is written MPa"));
                }
                let label = || format!("`{}` is {}", self.key(), dimension.name());
                unit.measuring(dimension).map_err(|error| error.at(self.place()).label(label()))?.to_si(number)
            }
        };
        if value.is_nan() || value.abs() > LARGEST_MAGNITUDE {
            return Err(self.error(format!("`{}` is too large to be physical", self.key())).note("check its exponent"));
        }
        self.node.resolved.set(Some(value));
        Ok(value)
    }

    /// Warns if the user wrote a bare number that is not `usual`, but would be in another unit.
    pub fn doubt_unit(&self, usual: &Usual) {
        if !self.node.inherited
            && let Ok((number, None)) = self.with_unit()
            && let Some(warning) = usual.doubt(self.key(), number)
        {
            self.warn(warning);
        }
    }

    /// A unit on its own, such as `"mm"`.
    pub fn unit(&self, dimension: Dimension) -> Result<Unit> {
        Unit::parse(self.text()?).and_then(|unit| unit.measuring(dimension)).map_err(|error| error.at(self.place()))
    }

    /// A quantity that is impossible outside `range`.
    pub fn within(&self, dimension: Dimension, range: impl RangeBounds<f64>) -> Result<f64> {
        let value = self.quantity(dimension)?;
        if range.contains(&value) {
            return Ok(value);
        }
        let limit = |bound: Bound<&f64>, included: &str, excluded: &str| match bound {
            Bound::Included(&limit) => Some(format!("{included} {}", show(limit, dimension))),
            Bound::Excluded(&limit) => Some(format!("{excluded} {}", show(limit, dimension))),
            Bound::Unbounded => None,
        };
        let limits =
            [limit(range.start_bound(), "at least", "more than"), limit(range.end_bound(), "at most", "less than")];
        let limits: Vec<String> = limits.into_iter().flatten().collect();
        let error = self.error(format!("`{}` cannot be {}", self.key(), show(value, dimension)));
        Err(error.label(format!("it must be {}", limits.join(" and "))))
    }

    pub fn positive(&self, dimension: Dimension) -> Result<f64> {
        const SMALLEST_MAGNITUDE: f64 = 1e-30;
        match self.within(dimension, (Bound::Excluded(0.0), Bound::Unbounded))? {
            value if value >= SMALLEST_MAGNITUDE => Ok(value),
            _ => Err(self.error(format!("`{}` is too small to be physical", self.key())).note("check its exponent")),
        }
    }

    pub(super) fn wrap(&self, nodes: &'a [Node]) -> Vec<Item<'a>> {
        nodes.iter().enumerate().map(|(index, node)| Item { node, follows_another: index > 0, ..*self }).collect()
    }

    /// The entries of a list that is not empty. A single value counts as a list of one.
    pub fn list(&self) -> Result<Vec<Item<'a>>> {
        match &self.node.value {
            Value::List(nodes) if nodes.is_empty() => {
                Err(self.error(format!("`{}` is an empty list", self.key())).note("give at least one entry"))
            }
            Value::List(nodes) => Ok(self.wrap(nodes)),
            _ => Ok(vec![*self]),
        }
    }

    /// A list of exactly `N` entries; `shape` shows the user what they are, as in `[x, y]`.
    pub fn tuple<const N: usize>(&self, shape: &str) -> Result<[Item<'a>; N]> {
        let Value::List(nodes) = &self.node.value else { return Err(self.mismatch("a list", shape)) };
        self.wrap(nodes).try_into().map_err(|_| {
            self.error(format!("`{}` needs {N} values here, not {}", self.key(), nodes.len()))
                .note(format!("write {shape}"))
        })
    }

    /// An `[x, y]` pair.
    pub fn vector(&self, dimension: Dimension) -> Result<[f64; 2]> {
        let [x, y] = self.tuple("[x, y]")?;
        Ok([x.quantity(dimension)?, y.quantity(dimension)?])
    }

    /// As far as it has been read: in SI, with its defaults filled in.
    pub fn resolved(&self) -> serde_json::Value {
        self.node.to_json()
    }

    pub fn to_toml(self) -> String {
        super::inline_toml(&self.node.to_json(), 17)
    }
}
