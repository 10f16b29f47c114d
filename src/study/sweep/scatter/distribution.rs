//! How one key scatters.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::error::Result;
use crate::input::{Item, Key, Kind, Section};
use crate::study::variable::Written;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Normal,
    Lognormal,
    Uniform,
}

const SHAPES: [(&str, Shape); 3] =
    [("normal", Shape::Normal), ("lognormal", Shape::Lognormal), ("uniform", Shape::Uniform)];

pub(super) const KEYS: &[Key] = &[
    Key::choice("distribution", &SHAPES, "Its shape").required(),
    Key::new("mean", Kind::AnyQuantity, "The mean of the values themselves"),
    Key::number("variation", "The standard deviation over the mean").positive().at_most(10.0),
    Key::new("deviation", Kind::AnyQuantity, "The standard deviation, instead"),
    Key::new("between", Kind::AnyQuantity, "The ends of a uniform one, or where another is cut off").tuple(2),
];

/// Its numbers are in the unit of `typical`.
pub(super) struct Distribution {
    shape: Shape,
    /// One of its values as it was written, for the model to check.
    pub typical: Written,
    /// Those of the logarithm, for a lognormal one.
    centre: f64,
    spread: f64,
    /// The shares of the whole that lie below its two ends.
    kept: [f64; 2],
}

/// A value as a number of another's unit.
fn in_unit_of(reference: &Written, item: Item) -> Result<f64> {
    let value = Written::read(item)?;
    let Some(unit) = &reference.unit else { return Ok(value.in_si()) };
    let own = value.unit.as_ref().map(|own| own.measuring(unit.dimension)).transpose();
    let own = own.map_err(|error| error.at(&value.place))?;
    Ok(Written { unit: own, ..value }.in_si() / unit.to_si(1.0))
}

fn read_ends(reference: &Written, item: Item) -> Result<[f64; 2]> {
    let [low, high] = item.tuple("[lowest, highest]")?.map(|end| in_unit_of(reference, end));
    match (low?, high?) {
        (low, high) if low < high => Ok([low, high]),
        _ => Err(item.error("`between` must rise").note("write [lowest, highest]; a bare number is in SI")),
    }
}

fn read_deviation(section: &Section, mean: &Written) -> Result<f64> {
    section.exclusive("variation", &["deviation"])?;
    let (key, deviation) = match section.get("deviation") {
        Some(item) if mean.unit.is_none() && item.with_unit()?.1.is_some_and(|unit| unit.text != "%") => {
            return Err(mean.error("`deviation` has a unit, and `mean` has none").note("give both one"));
        }
        Some(item) => ("deviation", in_unit_of(mean, item)?),
        None => ("variation", section.number("variation")? * mean.number.abs()),
    };
    if deviation > 0.0 {
        return Ok(deviation);
    }
    Err(section.invalid(key, "this leaves no scatter").note("give a `deviation` above zero"))
}

impl Distribution {
    pub fn read(section: &Section) -> Result<Distribution> {
        section.declare(KEYS)?;
        let (shape, between) = (section.choice("distribution", &SHAPES)?, section.get("between"));
        if let Some(between) = between.filter(|_| shape == Shape::Uniform) {
            section.exclusive("between", &["mean", "variation", "deviation"])?;
            let [first, last] = between.tuple("[lowest, highest]")?.map(Written::read);
            let (first, last) = (first?, last?);
            let typical = if last.unit.is_some() { last } else { first };
            let [low, high] = read_ends(&typical, between)?;
            let (centre, spread) = (0.5 * (low + high), (high - low) / 12f64.sqrt());
            return Ok(Distribution {
                shape,
                typical: Written { number: centre, ..typical },
                centre,
                spread,
                kept: [0.0, 1.0],
            });
        }
        let typical = Written::read(section.require("mean")?)?;
        let (mut centre, mut spread) = (typical.number, read_deviation(section, &typical)?);
        if shape == Shape::Lognormal {
            if centre <= 0.0 {
                return Err(typical.error("a lognormal `mean` must be above zero").note("or choose \"normal\""));
            }
            spread = (spread / centre).powi(2).ln_1p().sqrt();
            centre = centre.ln() - 0.5 * spread * spread;
        }
        let mut distribution = Distribution { shape, typical, centre, spread, kept: [0.0, 1.0] };
        if let Some(between) = between {
            let ends = read_ends(&distribution.typical, between)?;
            if !(ends[0]..=ends[1]).contains(&distribution.typical.number) {
                return Err(between.error("`between` must hold the `mean`").note("a bare number is in SI"));
            }
            distribution.kept = ends.map(|end| distribution.share_below(end));
        }
        Ok(distribution)
    }

    /// For either kind of bell.
    fn share_below(&self, value: f64) -> f64 {
        let value = if self.shape == Shape::Lognormal { value.max(0.0).ln() } else { value };
        Normal::standard().cdf((value - self.centre) / self.spread)
    }

    /// The value below which a share of the samples lie. The share is strictly between 0 and 1.
    pub fn quantile(&self, share: f64) -> f64 {
        let share = self.kept[0] + share * (self.kept[1] - self.kept[0]);
        let of_bell = || self.centre + self.spread * Normal::standard().inverse_cdf(share);
        match self.shape {
            Shape::Normal => of_bell(),
            Shape::Lognormal => of_bell().exp(),
            Shape::Uniform => self.centre + self.spread * 12f64.sqrt() * (share - 0.5),
        }
    }
}
