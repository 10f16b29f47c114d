//! Isotropic linear elasticity, which every material starts from.

use pulp::Simd;

use super::{Tangent, Tensor};
use crate::error::Result;
use crate::input::{Key, Section, Usual};
use crate::simd::{Vector, lane};
use crate::units::Dimension;

pub(super) const YOUNG: Key =
    Key::quantity("young", Dimension::STRESS, "Young's modulus").usually(&Usual::MODULUS).positive();
pub(super) const POISSON: Key = Key::number("poisson", "Poisson's ratio").above(-1.0).below(0.5);

/// A pair of isotropic elastic moduli.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elasticity {
    bulk: f64,
    shear: f64,
}

impl Elasticity {
    /// From Young's modulus in Pa, and Poisson's ratio.
    pub fn new(young: f64, poisson: f64) -> Elasticity {
        Elasticity { bulk: young / (3.0 * (1.0 - 2.0 * poisson)), shear: young / (2.0 * (1.0 + poisson)) }
    }

    pub(crate) fn from_wave_moduli(constrained: f64, shear: f64) -> Elasticity {
        Elasticity { bulk: constrained - 4.0 / 3.0 * shear, shear }
    }

    pub(crate) fn scaled(self, scale: f64) -> Elasticity {
        Elasticity { bulk: scale * self.bulk, shear: scale * self.shear }
    }

    pub(crate) fn with_shear_times(self, factor: f64) -> Elasticity {
        Elasticity { shear: factor * self.shear, ..self }
    }

    /// The elastic energy of a stress, in a unit of volume.
    #[inline]
    pub(crate) fn energy(self, stress: Tensor) -> f64 {
        self.energy_vectors(stress.map(lane)).sum()
    }

    /// With a pore fluid that adds this `modulus` in compression.
    pub(crate) fn with_fluid(self, modulus: f64) -> Elasticity {
        Elasticity { bulk: self.bulk + modulus, ..self }
    }

    pub(crate) fn poisson(self) -> f64 {
        0.5 * self.lame() / (self.lame() + self.shear)
    }

    pub(crate) fn young(self) -> f64 {
        2.0 * self.shear * (1.0 + self.poisson())
    }

    /// Reads and checks the keys `young` and `poisson`.
    pub fn read(section: &Section) -> Result<Elasticity> {
        // A registered model gives only the names of its keys.
        let young = section.require("young")?.described_by(&YOUNG).number()?;
        let poisson = section.require("poisson")?.described_by(&POISSON).number()?;
        Ok(Elasticity::new(young, poisson))
    }

    /// The bulk modulus K, in Pa.
    #[inline]
    pub fn bulk(self) -> f64 {
        self.bulk
    }

    /// The shear modulus G, in Pa.
    #[inline]
    pub fn shear(self) -> f64 {
        self.shear
    }

    /// Lamé's λ.
    #[inline]
    pub(crate) fn lame(self) -> f64 {
        self.bulk - 2.0 / 3.0 * self.shear
    }

    /// The modulus in one-dimensional compression, which sets the speed of pressure waves.
    pub(crate) fn constrained(self) -> f64 {
        self.lame() + 2.0 * self.shear
    }

    /// E / (1 − ν²): the modulus, in plane strain, of a strip that is free to spread.
    pub(crate) fn strip_modulus(self) -> f64 {
        2.0 * self.shear / (1.0 - self.poisson())
    }

    /// The stress that `stress` would become if all of `strain_increment` were elastic.
    #[inline]
    pub fn trial_stress(self, stress: Tensor, strain_increment: Tensor) -> Tensor {
        let [xx, yy, zz, xy] = strain_increment;
        let (common, twice) = (self.lame() * (xx + yy + zz), 2.0 * self.shear);
        let change = [common + twice * xx, common + twice * yy, common + twice * zz, self.shear * xy];
        std::array::from_fn(|i| stress[i] + change[i])
    }

    /// The elastic strain that a stress gives.
    pub(super) fn strain_of(self, stress: Tensor) -> Tensor {
        let mean = -super::pressure(stress);
        let normal = |component: f64| mean / (3.0 * self.bulk) + (component - mean) / (2.0 * self.shear);
        [normal(stress[0]), normal(stress[1]), normal(stress[2]), stress[3] / self.shear]
    }

    /// [`Elasticity::trial_stress`] for a plane strain increment (xx, yy, xy), in vector code.
    #[inline(always)]
    pub(crate) fn trial_vectors<S: Simd>(self, stress: [Vector<S>; 4], [xx, yy, xy]: [Vector<S>; 3]) -> [Vector<S>; 4] {
        let (common, twice) = ((xx + yy) * self.lame(), xx.splat(2.0 * self.shear));
        let shear = xy.mul_add(xy.splat(self.shear), stress[3]);
        [xx.mul_add(twice, stress[0] + common), yy.mul_add(twice, stress[1] + common), stress[2] + common, shear]
    }

    /// The elastic energy in a unit of volume, J1² / 18 K + J2 / 2 G, in vector code.
    #[inline(always)]
    pub(crate) fn energy_vectors<S: Simd>(self, stress: [Vector<S>; 4]) -> Vector<S> {
        let j1 = stress[0] + stress[1] + stress[2];
        j1 * j1 * (1.0 / (18.0 * self.bulk)) + super::invariants::j2_vectors(stress) * (0.5 / self.shear)
    }

    /// The elastic tangent.
    pub fn tangent(self) -> Tangent {
        let (lame, along) = (self.lame(), self.constrained());
        [[along, lame, lame, 0.0], [lame, along, lame, 0.0], [lame, lame, along, 0.0], [0.0, 0.0, 0.0, self.shear]]
    }
}
