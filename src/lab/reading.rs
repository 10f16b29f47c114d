//! The quantities of a laboratory sheet, which are positive in compression, and the rows that they are read from.

use crate::material::{Tensor, pressure, sqrt_j2};
use crate::results::Scale;
use crate::units::Dimension;

/// The columns that every test's table starts with. The axial direction is y, and tension is positive.
pub(super) const COLUMNS: [&str; 11] = ["time", "exx", "eyy", "ezz", "gxy", "sxx", "syy", "szz", "sxy", "p", "q"];

/// One row of those. In a `triaxial` cell q is the axial stress less the cell's, and so negative in extension.
pub(super) fn row(time: f64, strain: Tensor, stress: Tensor, triaxial: bool) -> Vec<f64> {
    let q = if triaxial { stress[0] - stress[1] } else { 3f64.sqrt() * sqrt_j2(stress) };
    [&[time][..], &strain, &stress, &[pressure(stress), q]].concat()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    Time,
    AxialStrain,
    RadialStrain,
    VolumetricStrain,
    ShearStrain,
    AxialStress,
    RadialStress,
    ShearStress,
    P,
    Q,
}

impl Reading {
    pub fn of(self, row: &[f64]) -> f64 {
        match self {
            Reading::Time => row[0],
            Reading::AxialStrain => -row[2],
            Reading::RadialStrain => -row[1],
            Reading::VolumetricStrain => -(row[1] + row[2] + row[3]),
            Reading::ShearStrain => row[4],
            Reading::AxialStress => -row[6],
            Reading::RadialStress => -row[5],
            Reading::ShearStress => row[8],
            Reading::P => row[9],
            Reading::Q => row[10],
        }
    }

    /// Its key, then other headings that it goes by; and the column of our own tables that holds it, with its sign.
    pub(super) fn names(self) -> (&'static [&'static str], Option<(&'static str, f64)>) {
        match self {
            Reading::Time => (&["time", "t", "elapsed time"], None),
            Reading::AxialStrain => (&["axial_strain", "vertical strain", "strain", "ea", "e1"], Some(("eyy", -1.0))),
            Reading::RadialStrain => (&["radial_strain", "lateral strain", "er", "e3"], Some(("exx", -1.0))),
            Reading::VolumetricStrain => (&["volumetric_strain", "volume strain", "volume change", "ev"], None),
            Reading::ShearStrain => (&["shear_strain", "gamma"], Some(("gxy", 1.0))),
            Reading::AxialStress => (&["axial_stress", "vertical stress"], Some(("syy", -1.0))),
            Reading::RadialStress => (&["radial_stress", "lateral stress", "horizontal stress"], Some(("sxx", -1.0))),
            Reading::ShearStress => (&["shear_stress", "tau"], Some(("sxy", 1.0))),
            Reading::P => (&["p", "pressure", "mean stress"], None),
            Reading::Q => (&["q", "deviator", "deviator stress", "deviatoric stress"], None),
        }
    }

    pub fn key(self) -> &'static str {
        self.names().0[0]
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Reading::Time => Dimension::TIME,
            Reading::AxialStrain | Reading::RadialStrain | Reading::VolumetricStrain | Reading::ShearStrain => {
                Dimension::NONE
            }
            _ => Dimension::STRESS,
        }
    }

    pub(super) fn scale(self) -> Scale {
        if self.dimension() == Dimension::NONE { Scale::Percent } else { Scale::Unit(self.dimension()) }
    }
}
