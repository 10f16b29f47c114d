//! Hand formulas, and the quick method for a lining.

mod lining;
mod soils;
mod waves;

use crate::error::Warning;
use crate::units::{Dimension, show};
pub(crate) use lining::{LINING_FILE, Lining};
pub(crate) use soils::{Sand, viscoelastic};
pub(crate) use waves::{moving_pipe, shock, strength_gain, three_phase};

#[derive(Default)]
pub(crate) struct Estimate {
    /// Each a name, a value with its unit, and where it comes from.
    pub rows: Vec<[String; 3]>,
    pub warnings: Vec<Warning>,
}

impl Estimate {
    fn add(&mut self, name: &str, value: f64, dimension: Dimension, source: &str) {
        self.rows.push([name.to_owned(), show(value, dimension), source.to_owned()]);
    }
}
