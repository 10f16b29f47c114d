//! Bands of colour between round numbers.

use std::fmt::Write;

use serde_json::{Value as Json, json};

use crate::results::markup::escape;
use crate::units::{Dimension, display_unit, show_number};

/// Colours that a scale passes through evenly, from its lowest value.
pub(crate) type Palette = &'static [[u8; 3]];

/// Viridis, which is even to the eye and survives printing in grey.
pub(crate) const OF_GROUND: Palette = &[
    [68, 1, 84],
    [72, 40, 120],
    [62, 73, 137],
    [49, 104, 142],
    [38, 130, 142],
    [31, 158, 137],
    [53, 183, 121],
    [110, 206, 88],
    [181, 222, 43],
    [253, 231, 37],
];

/// Reds, which the ground never has.
pub(crate) const OF_STRUCTURE: Palette = &[[255, 217, 204], [232, 84, 77], [92, 0, 23]];

const MOST_BANDS: f64 = 18.0;

/// A corner or a point load would use up the colours, so this share of the values may lie off each end.
const OFF_SCALE: f64 = 0.0015;

/// Each band starts this share of its width early, so that the noise in ground at rest is all of one colour.
const LEAD: f64 = 0.02;

/// On a phone. Only every few levels have room for their number.
const LETTERS_ALONG_A_BAR: f64 = 32.0;

pub(crate) struct ColourScale {
    /// What it is the scale of; it may be empty.
    label: &'static str,
    palette: Palette,
    dimension: Dimension,
    /// Its lowest level, in bands from zero.
    first: f64,
    /// The width of a band, in SI.
    band: f64,
    pub bands: usize,
    /// Whether there are values below it, and above it.
    is_passed: [bool; 2],
}

/// The nearest of 1, 2 and 5 times a power of ten that is no less than a positive value.
pub(crate) fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|step| step * power).find(|&round| round >= value).unwrap_or(10.0 * power)
}

impl ColourScale {
    /// It always includes zero.
    pub fn fitting(label: &'static str, palette: Palette, dimension: Dimension, values: Vec<f64>) -> ColourScale {
        ColourScale::leaving_off(OFF_SCALE, label, palette, dimension, values)
    }

    /// The same, with another `share` of the values off each end.
    pub fn leaving_off(
        share: f64,
        label: &'static str,
        palette: Palette,
        dimension: Dimension,
        mut values: Vec<f64>,
    ) -> ColourScale {
        values.retain(|value| value.is_finite());
        values.push(0.0);
        let (last, skipped) = (values.len() - 1, (share * values.len() as f64) as usize);
        let [least, low, high, most] =
            [0, skipped, last - skipped, last].map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
        // A wave that has only just started is all in the last few values.
        let is_local = high - low < 0.005 * (most - least);
        let [low, high] = if is_local { [least, most] } else { [low.min(0.0), high.max(0.0)] };
        let band = if high - low > 1e-300 { round_up((high - low) / MOST_BANDS) } else { 1.0 };
        let first = (low / band + 0.5).floor();
        let bands = ((high / band - 0.05).ceil() - first).max(1.0);
        let is_passed = [least < (first - 0.1) * band, most > (first + bands + 0.1) * band];
        ColourScale { label, palette, dimension, first, band, bands: bands as usize, is_passed }
    }

    /// Where a band starts.
    pub fn threshold(&self, band: usize) -> f64 {
        self.level(band) - LEAD * self.band
    }

    /// The round number at its start.
    fn level(&self, band: usize) -> f64 {
        (self.first + band as f64) * self.band
    }

    pub fn band_of(&self, value: f64) -> usize {
        (((value - self.threshold(0)) / self.band) as usize).min(self.bands - 1)
    }

    fn rgb(&self, band: usize) -> [u8; 3] {
        let place = (self.palette.len() - 1) as f64 * band as f64 / (self.bands - 1).max(1) as f64;
        let (below, above) = (self.palette[place.floor() as usize], self.palette[place.ceil() as usize]);
        [0, 1, 2].map(|i| (f64::from(below[i]) + place.fract() * (f64::from(above[i]) - f64::from(below[i]))) as u8)
    }

    pub fn colour(&self, band: usize) -> String {
        let [red, green, blue] = self.rgb(band);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    fn unit(&self) -> (&'static str, f64) {
        let largest = self.level(0).abs().max(self.level(self.bands).abs());
        if self.dimension == Dimension::NONE { ("%", 0.01) } else { display_unit(largest, self.dimension) }
    }

    /// As HTML. A pointed end has values beyond it.
    pub fn legend(&self) -> String {
        let (unit, size) = self.unit();
        let label = if self.label.is_empty() { unit.to_owned() } else { format!("{} ({unit})", self.label) };
        let ends: String =
            ["under", "over"].iter().zip(self.is_passed).filter(|end| end.1).flat_map(|end| [" ", end.0]).collect();
        let mut html = format!("<div class=\"scale{ends}\"><span>{}</span><div>", escape(&label));
        let longest = [0, 1, self.bands - 1].map(|band| show_number(self.level(band) / size).len()).into_iter().max();
        let stride = round_up((self.bands * (longest.unwrap_or(0) + 2)) as f64 / LETTERS_ALONG_A_BAR).max(1.0);
        for band in 0..=self.bands {
            if (self.first + band as f64) % stride == 0.0 {
                let _ = write!(html, "<small>{}</small>", show_number(self.level(band) / size));
            }
            if band < self.bands {
                let _ = write!(html, "<i style=\"background:{}\"></i>", self.colour(band));
            }
        }
        html + "</div></div>"
    }

    /// For the page's script.
    pub fn describe(&self) -> Json {
        let (unit, size) = self.unit();
        let colours: Vec<[u8; 3]> = (0..self.bands).map(|band| self.rgb(band)).collect();
        json!({ "label": self.label, "low": self.threshold(0), "band": self.band, "colours": colours, "unit": unit, "size": size })
    }
}
