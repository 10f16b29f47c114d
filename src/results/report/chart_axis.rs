//! One axis of a chart: its unit, its range and its ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;
use serde_json::{Value as Json, json};

use crate::units::{Dimension, display_unit, show_number};

/// How an axis shows its SI values.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    /// In whichever everyday unit suits them.
    Unit(Dimension),
    Percent,
    /// A logarithmic axis, in a unit of this name and size.
    Log(&'static str, f64),
}

#[derive(Clone)]
pub(super) struct ChartAxis {
    label: String,
    unit: &'static str,
    /// Of the unit, in SI.
    pub size: f64,
    /// In that unit, or its logarithm.
    range: Range<f64>,
    scale: Scale,
}

impl ChartAxis {
    pub fn new(label: &str, scale: Scale, [low, high]: [f64; 2]) -> ChartAxis {
        let (unit, size) = match scale {
            Scale::Unit(dimension) => display_unit(low.abs().max(high.abs()), dimension),
            Scale::Percent => ("%", 0.01),
            Scale::Log(unit, _) => (unit, 1.0),
        };
        let (low, high) = (low / size, high / size);
        // A flat line still needs a range, and rounding must not be blown up into a signal.
        let margin = (0.03 * (high - low)).max(1e-3 * high.abs().max(low.abs())).max(1e-9);
        ChartAxis { label: label.to_owned(), unit, size, range: low - margin..high + margin, scale }
    }

    pub fn title(&self) -> String {
        if self.unit.is_empty() { self.label.clone() } else { format!("{} ({})", self.label, self.unit) }
    }

    fn is_logarithmic(&self) -> bool {
        matches!(self.scale, Scale::Log(..))
    }

    pub fn tick_label(&self, tick: f64) -> String {
        show_number(if self.is_logarithmic() { 10f64.powf(tick) } else { (tick * 1e12).round() / 1e12 })
    }

    /// What a script needs to turn a place into a value, given the pixels at which the axis starts and ends.
    pub fn describe(&self, pixels: [i32; 2]) -> Json {
        json!({
            "label": self.label,
            "unit": self.unit,
            "size": self.size,
            "range": [self.range.start, self.range.end],
            "pixels": pixels,
            "isLogarithmic": self.is_logarithmic(),
        })
    }

    /// The multiples of a `spacing` that lie on it, each moved by all of the `offsets`.
    fn ticks(&self, spacing: f64, offsets: &[f64]) -> Vec<f64> {
        let [first, last] = [self.range.start, self.range.end].map(|end| (end / spacing).floor() as i64);
        let all = (first..=last).flat_map(|index| offsets.iter().map(move |offset| index as f64 * spacing + offset));
        all.filter(|tick| self.range.contains(tick)).collect()
    }
}

impl Ranged for ChartAxis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let span = self.range.end - self.range.start;
        match self.scale {
            _ if hint.weight().allow_light_points() => Vec::new(),
            Scale::Unit(Dimension::ANGLE) if (180.0..800.0).contains(&span) => self.ticks(90.0, &[0.0]),
            Scale::Log(..) if span > 2.5 => self.ticks((span / 7.0).ceil(), &[0.0]),
            Scale::Log(..) if span > 1.0 => self.ticks(1.0, &[1.0, 2.0, 5.0].map(f64::log10)),
            _ => RangedCoordf64::from(self.range()).key_points(hint),
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
