//! The optional change of volume under shear (Fujimoto 1985, eq. 3.33 and 3.34).

use crate::error::Result;
use crate::input::{Key, Section};
use crate::material::cone::SQRT_3;
use crate::material::invariants::ElasticPredictor;
use crate::material::polynomial::Polynomial;
use crate::material::{PointStep, Tangent, Tensor, octahedral_shear_strain};

/// Shear makes the soil swell by n (η − M) Δγ_oct, where η = q / |J1| at the start of the step.
pub(super) struct Dilatancy {
    n: f64,
    /// M, in the same level of rate as the strength.
    pub neutral_ratio: Polynomial,
}

impl Dilatancy {
    pub const KEYS: &[Key] = &[
        Key::number("n", "Its strength").at_least(0.0).required(),
        Key::number("m", "The stress ratio at which it changes sign, or a polynomial").one_or_more().required(),
    ];

    pub fn read(section: &Section) -> Result<Dilatancy> {
        section.declare(Dilatancy::KEYS)?;
        Ok(Dilatancy { n: section.number("n")?, neutral_ratio: Polynomial::read(section.require("m")?)? })
    }

    /// The strain left for elasticity and the cap, and the derivative of the swelling by the whole strain.
    pub fn remove(&self, step: &PointStep, neutral_ratio: f64) -> (Tensor, Tensor) {
        let stress = ElasticPredictor::new(step.stress);
        // A cohesive soil has shear stress at no pressure, so η is held at its value in unconfined compression.
        let ratio = if stress.q > 0.0 { stress.q / (-stress.j1).max(SQRT_3 * stress.q) } else { 0.0 };
        let (rate, shear) = (self.n * (ratio - neutral_ratio), octahedral_shear_strain(step.strain_increment));
        let [xx, yy, zz, xy] = step.strain_increment;
        let (mean, third) = ((xx + yy + zz) / 3.0, rate * shear / 3.0);
        let scale = if shear > 0.0 { 4.0 * rate / (3.0 * shear) } else { 0.0 };
        ([xx - third, yy - third, zz - third, xy], [xx - mean, yy - mean, zz - mean, 0.5 * xy].map(|part| scale * part))
    }

    /// Turns a tangent by the strain that is left into one by the whole strain.
    pub fn chain(tangent: &mut Tangent, swelling_gradient: Tensor) {
        for row in tangent {
            let by_volume = (row[0] + row[1] + row[2]) / 3.0;
            row.iter_mut().zip(swelling_gradient).for_each(|(entry, gradient)| *entry -= by_volume * gradient);
        }
    }
}
