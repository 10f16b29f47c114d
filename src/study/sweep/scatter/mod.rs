//! `[scatter]`: cases that are drawn at random.

mod distribution;
mod overview;
mod statistics;

use crate::error::{Place, Result};
use crate::input::{Key, Kind, Section};
use crate::study::template::Template;
use crate::study::variable::with_unit;
use distribution::Distribution;
pub(super) use overview::{FILES, Groups};

/// The sequence has no more points.
const MOST_SAMPLES: usize = 1 << 16;

pub(super) const KEYS: &[Key] = &[
    Key::count("samples", 2..=MOST_SAMPLES, "How many, for each of the sweep's other cases").required(),
    Key::count("seed", 0..=u32::MAX as usize, "Another seed gives other samples").default(&1),
    Key::new(
        "vary",
        Kind::ByName(&Kind::Either(&[Kind::Table(distribution::KEYS), Kind::ByName(&Kind::Any)])),
        "A distribution for each key, as for --set",
    )
    .required(),
];

pub(super) struct Input {
    pub key: String,
    pub place: Place,
    distribution: Distribution,
    /// One for each sample, in the unit that it was written in.
    values: Vec<f64>,
}

pub(super) struct Scatter {
    pub samples: usize,
    pub inputs: Vec<Input>,
}

/// A table of nothing but tables is the start of a dotted key.
fn read_inputs(section: &Section, prefix: &str) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for item in section.items() {
        let key = format!("{prefix}{}", item.key());
        let table = item.section().map_err(|_| {
            item.error(format!("`{key}` has no distribution"))
                .note("write it like { distribution = \"lognormal\", mean = \"2.3 MPa\", variation = 0.2 }")
        })?;
        let has_own_key = table.items().any(|inner| distribution::KEYS.iter().any(|key| key.name == inner.key()));
        if has_own_key || table.items().next().is_none() {
            let distribution = Distribution::read(&table)?;
            inputs.push(Input { key, place: item.key_place().clone(), distribution, values: Vec::new() });
        } else {
            inputs.extend(read_inputs(&table, &format!("{key}."))?);
        }
    }
    Ok(inputs)
}

impl Input {
    fn unit(&self) -> Option<&str> {
        self.distribution.typical.unit.as_ref().map(|unit| unit.text.as_str())
    }

    /// As a TOML value.
    pub fn setting(&self, sample: usize) -> String {
        with_unit(self.values[sample], self.unit(), 7)
    }

    pub fn check(&self, template: &Template) -> Result<()> {
        self.distribution.typical.give_to_model(&self.key, &self.place, template).map(drop)
    }
}

impl Scatter {
    /// The samples are a scrambled Sobol sequence. It fills the space evenly, and more samples begin with the same
    /// ones, so a sweep that is made larger keeps its finished cases.
    pub fn read(section: &Section) -> Result<Scatter> {
        /// Half of the spacing of the sequence's numbers, which keeps them off zero.
        const HALF_SPACING: f64 = 0.5 * f32::EPSILON as f64;
        section.declare(KEYS)?;
        let (samples, seed) = (section.count("samples")?, section.count("seed")?);
        let mut inputs = read_inputs(&section.table("vary")?, "")?;
        if !(1..=sobol_burley::NUM_DIMENSIONS as usize).contains(&inputs.len()) {
            let error = section.invalid("vary", format!("from 1 to {} keys can scatter", sobol_burley::NUM_DIMENSIONS));
            return Err(error.note("write vary.\"KEY\" = { distribution = …, mean = …, variation = … } for each"));
        }
        for (dimension, input) in (0..).zip(&mut inputs) {
            let shares = (0..samples as u32).map(|sample| sobol_burley::sample(sample, dimension, seed as u32));
            input.values = shares.map(|share| input.distribution.quantile(f64::from(share) + HALF_SPACING)).collect();
        }
        Ok(Scatter { samples, inputs })
    }
}
