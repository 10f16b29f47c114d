//! Matsuoka's model of three mobilised planes: the strains of a soil under three different principal stresses.
//!
//! Compression is positive here, as in the paper. The model gives total strains from stresses under rising shear.
//! [`MatsuokaSoil`] makes a whole material of it.

mod point;
mod slide;
mod soil;
mod vector;

use crate::error::Result;
use crate::input::{Item, Key, Section};
use crate::units::Dimension;
pub(crate) use soil::MatsuokaSoil;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Matsuoka {
    /// λ and μ of τ/σ = λ (−dε/dγ) + μ on a mobilised plane (eq. 1).
    pub lambda: f64,
    pub mu: f64,
    /// μ′ of τ/σ = λ (−ε/γ) + μ′ (eq. 2).
    pub mu_prime: f64,
    /// γ₀, the shear strain at which the plane is most compressed.
    pub gamma0: f64,
    /// C_c / (1 + e): the volume strain of a tenfold rise in the mean stress (eq. 22), if it is known.
    pub compressibility: Option<f64>,
}

impl Matsuoka {
    pub const KEYS: &[Key] = &[
        Key::number("lambda", "λ, the slope of τ/σ against −dε/dγ on a mobilised plane").at_least(0.5).below(2.0),
        Key::number("mu", "μ, the value of τ/σ at which the plane starts to dilate").positive(),
        Key::number("mu_prime", "μ′, the value of τ/σ at which it is back at its first volume; above μ"),
        Key::number("gamma0", "γ₀, the shear strain at which it is most compressed").positive(),
        Key::number("compression_index", "The fall in the void ratio for a tenfold pressure").at_least(0.0),
        Key::number("void_ratio", "It goes with the compression index").positive(),
    ];

    pub fn read(section: &Section) -> Result<Matsuoka> {
        let (lambda, mu) = (section.number("lambda")?, section.number("mu")?);
        let mu_prime = section.require("mu_prime")?.within(Dimension::NONE, mu + 0.01..)?;
        let index = section.optional("compression_index", Item::number)?;
        let compressibility = index.map(|index| Ok(index / (1.0 + section.number("void_ratio")?))).transpose()?;
        Ok(Matsuoka { lambda, mu, mu_prime, gamma0: section.number("gamma0")?, compressibility })
    }

    /// γ/γ₀ at some τ/σ (eq. 3). Its limits, which no soil comes near, keep it a finite number above zero.
    fn relative_slip(&self, friction: f64) -> f64 {
        ((friction - self.mu) / (self.mu_prime - self.mu)).clamp(-100.0, 100.0).exp()
    }

    /// f and g of equations 6 and 7: the strains along the greater and the lesser of two stresses in this ratio.
    /// Both are zero for equal stresses. The exponent is positive, though equation 8 reprints it with a minus.
    pub fn plane_strains(&self, ratio: f64) -> [f64; 2] {
        if ratio <= 1.0 + 1e-12 {
            return [0.0; 2];
        }
        let (x, spread) = (ratio.sqrt() - ratio.sqrt().recip(), self.mu_prime - self.mu);
        let size = 0.5 * self.gamma0 * ((0.5 * x - self.mu) / spread).exp();
        let common = (0.5 - 1.0 / self.lambda) * x - spread + 2.0 * self.mu_prime / self.lambda;
        let opposed = x * x / 8.0 - 0.5 * spread * x + spread * spread + 1.0;
        [size * (common + opposed), size * (common - opposed)]
    }

    /// The strains of shear along three principal stresses, given in any order (eq. 8).
    pub fn shear_strains(&self, stresses: [f64; 3]) -> [f64; 3] {
        stresses.map(|own| {
            stresses.iter().map(|other| self.plane_strains(own / other)[0] + self.plane_strains(other / own)[1]).sum()
        })
    }

    /// The ratio of the principal stresses at which a triaxial specimen stops shrinking and starts to dilate
    /// (eq. 14 to 17), which serves as its strength.
    pub fn strength_ratio(&self) -> f64 {
        let half = 2.0 * self.mu / (2.0 - self.lambda);
        (half + half.hypot(1.0)).powi(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_values_hold() {
        let toyoura = Matsuoka { lambda: 1.2, mu: 0.25, mu_prime: 0.44, gamma0: 0.0045, compressibility: None };
        let [f, g] = toyoura.plane_strains(3.0);
        assert!((f - 0.015771).abs() < 1e-6 && (g + 0.011778).abs() < 1e-6, "{f} {g}");
        assert_eq!(toyoura.shear_strains([1.0, 3.0, 1.0]), [g, 2.0 * f, g]);
        assert_eq!(toyoura.shear_strains([2.0; 3]), [0.0; 3]);
        assert!((Matsuoka { mu: 0.28, ..toyoura }.strength_ratio() - 3.69).abs() < 5e-3);
    }
}
