//! `[[tests]]`: what is done to a specimen. Strains and stresses here are positive in compression.

mod keys;

use super::Reading;
use super::measured::Measured;
use crate::error::{Error, Place};
use crate::material::{Tensor, octahedral_shear_strain};
use crate::results::file_stem;
pub(super) use keys::{TESTS, read_all};

/// What is held beside the axis of a sheared specimen.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sides {
    CellPressure,
    MeanPressure,
    /// Undrained: the stresses are effective ones.
    Volume,
    PlaneStrain,
    /// The intermediate stress is this share, b, of the way from the least to the axial one.
    Intermediate(f64),
    /// No strain at all, as in an oedometer.
    Rigid,
}

pub(super) enum Loading {
    /// The pressure at the end of each leg.
    Isotropic(Vec<f64>),
    /// The `driven` reading, which is the axial strain, the axial stress or q, at the end of each leg.
    Axial {
        sides: Sides,
        driven: Reading,
        targets: Vec<f64>,
    },
    SimpleShear {
        drained: bool,
        targets: Vec<f64>,
    },
    Cyclic {
        sides: Sides,
        driven: Reading,
        mean: f64,
        amplitude: f64,
        cycles: usize,
        period: f64,
    },
    Creep {
        deviator: f64,
    },
    /// Corners are the time and four components, with tension positive. A component may be a stress.
    Path {
        is_stress: [bool; 4],
        corners: Vec<[f64; 5]>,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Pace {
    /// The seconds that it takes. With none, the material is at its slowest rate and does not creep.
    Seconds(f64),
    /// An octahedral shear strain rate.
    Shear(f64),
    Axial(f64),
}

impl Pace {
    /// The time that a strain increment takes.
    pub fn duration(self, increment: Tensor) -> f64 {
        match self {
            Pace::Seconds(seconds) => seconds,
            Pace::Shear(rate) => octahedral_shear_strain(increment) / rate,
            Pace::Axial(rate) => increment[1].abs() / rate,
        }
    }

    /// The pace of each of some equal parts.
    pub fn divided(self, parts: usize) -> Pace {
        if let Pace::Seconds(seconds) = self { Pace::Seconds(seconds / parts as f64) } else { self }
    }
}

pub(crate) struct Test {
    pub name: String,
    pub(super) place: Place,
    /// The isotropic pressure that the specimen starts from.
    pub(super) confining: f64,
    pub(super) loading: Loading,
    pub(super) pace: Pace,
    /// In each leg, or in each cycle.
    pub(super) steps: usize,
    pub(super) measured: Option<Measured>,
}

impl Test {
    /// Whether it has the key `drained`, and that is true.
    pub(super) fn drains(&self) -> bool {
        match self.loading {
            Loading::Axial { sides, .. } | Loading::Cyclic { sides, .. } => {
                matches!(sides, Sides::CellPressure | Sides::MeanPressure)
            }
            Loading::SimpleShear { drained, .. } => drained,
            _ => false,
        }
    }

    pub fn file_name(&self) -> String {
        file_stem(&self.name) + ".csv"
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(format!("test \"{}\": {}", self.name, message.into())).at(&self.place)
    }

    /// Whether it is a triaxial test that can bring a specimen to failure.
    pub(super) fn shears_in_a_cell(&self) -> bool {
        matches!(self.loading, Loading::Axial { sides: Sides::CellPressure | Sides::MeanPressure | Sides::Volume, .. })
    }

    /// Its two lateral stresses are equal.
    pub(super) fn is_triaxial(&self) -> bool {
        match self.loading {
            Loading::Axial { sides, .. } => !matches!(sides, Sides::PlaneStrain | Sides::Intermediate(_)),
            Loading::SimpleShear { .. } | Loading::Path { .. } => false,
            _ => true,
        }
    }

    /// The reading that it is plotted and compared against, and those that show how the soil answers.
    pub(super) fn readings(&self) -> (Reading, &'static [Reading]) {
        use Reading::*;
        match self.loading {
            Loading::Isotropic(_) => (P, &[VolumetricStrain]),
            Loading::Axial { sides: Sides::Rigid, driven: AxialStrain, .. } => {
                (AxialStrain, &[AxialStress, RadialStress])
            }
            Loading::Axial { sides: Sides::Rigid, .. } => (AxialStress, &[AxialStrain, RadialStress]),
            Loading::Axial { sides: Sides::Volume, driven: AxialStrain, .. } => (AxialStrain, &[Q, P]),
            Loading::Axial { driven: AxialStrain, .. } => (AxialStrain, &[Q, VolumetricStrain, RadialStrain]),
            Loading::Axial { .. } => (Q, &[AxialStrain, VolumetricStrain, RadialStrain]),
            Loading::SimpleShear { drained: true, .. } => (ShearStrain, &[ShearStress, VolumetricStrain]),
            Loading::SimpleShear { .. } => (ShearStrain, &[ShearStress, AxialStress]),
            Loading::Cyclic { driven: AxialStrain, .. } => (Time, &[Q, VolumetricStrain]),
            Loading::Cyclic { .. } | Loading::Creep { .. } => (Time, &[AxialStrain, VolumetricStrain, RadialStrain]),
            Loading::Path { .. } => (Time, &[AxialStress, RadialStress, ShearStress]),
        }
    }
}
