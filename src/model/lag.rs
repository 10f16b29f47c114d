//! The response of one pole to a record, exactly, where the record runs straight from each sample to the next.
//!
//! Filters and oscillators are sums of these, so neither needs evenly spaced samples.

use nalgebra::{Complex, ComplexField};

pub(crate) type Pole = Complex<f64>;

/// z' = p z + u, for a pole p and an input u.
pub(crate) struct Lag {
    pole: Pole,
    pub response: Complex<f64>,
    /// The interval that the `weights` are for.
    interval: f64,
    /// Of the response, of the input at the start, and of its rise.
    weights: [Complex<f64>; 3],
}

impl Lag {
    pub fn at_rest(pole: Pole) -> Lag {
        Lag { pole, response: 0.0.into(), interval: 0.0, weights: [1.0, 0.0, 0.0].map(Complex::from) }
    }

    /// After an input that has always had this `slope`, and is now at this `value`.
    pub fn following(pole: Pole, value: f64, slope: f64) -> Lag {
        Lag { response: -(value + slope / pole) / pole, ..Lag::at_rest(pole) }
    }

    pub fn advance(&mut self, interval: f64, [from, to]: [f64; 2]) {
        // Even steps differ in their last digits, which is not worth an exponential.
        if (interval - self.interval).abs() > 1e-9 * interval {
            self.interval = interval;
            self.weights = weights(self.pole, interval);
        }
        let [decay, of_start, of_rise] = self.weights;
        self.response = decay * self.response + of_start * from + of_rise * (to - from);
    }
}

fn weights(pole: Pole, interval: f64) -> [Complex<f64>; 3] {
    let exponent = pole * interval;
    let decay = ComplexField::exp(exponent);
    // For a short interval the closed form is all cancellation.
    let of_rise = if exponent.norm_sqr() < 1e-6 {
        0.5 + exponent * (1.0 + exponent / 4.0) / 6.0
    } else {
        (decay - 1.0 - exponent) / (exponent * exponent)
    };
    [decay, interval * (1.0 + exponent * of_rise), interval * of_rise]
}
