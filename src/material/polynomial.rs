//! A constant that a file gives as a polynomial.

use crate::error::Result;
use crate::input::Item;

/// Coefficients, the constant first.
#[derive(Clone, Debug)]
pub(super) struct Polynomial(pub Vec<f64>);

impl Polynomial {
    pub fn read(item: Item) -> Result<Polynomial> {
        const MOST_TERMS: usize = 12;
        let terms = item.list()?;
        if terms.len() > MOST_TERMS {
            return Err(item
                .error(format!("`{}` has {} terms", item.key(), terms.len()))
                .note(format!("give at most {MOST_TERMS}")));
        }
        terms.into_iter().map(Item::number).collect::<Result<_>>().map(Polynomial)
    }

    pub fn at(&self, x: f64) -> f64 {
        crate::numeric::polynomial(&self.0, x)
    }

    pub fn varies(&self) -> bool {
        self.0.iter().skip(1).any(|&coefficient| coefficient != 0.0)
    }
}

/// Enough points of an interval to find where a polynomial of a few terms leaves its bounds.
pub(super) fn samples(start: f64, end: f64) -> impl Iterator<Item = f64> {
    (0..=256).map(move |index| start + (end - start) * f64::from(index) / 256.0)
}
