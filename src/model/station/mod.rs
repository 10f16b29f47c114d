//! A section through a wall, round or not, and what is read there.

mod axis;
mod cutter;
mod face;
mod stretch;

use crate::element::Point;
use crate::mesh::Location;
use crate::units::Dimension;
pub(crate) use axis::Axis;
pub(super) use cutter::Cutter;
use stretch::Stretch;

/// Thrust and earth pressure are positive in compression, the moment with the inner face in tension, and the shear
/// force where the moment grows clockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    EarthPressure,
    /// The traction along the outer face.
    Shear,
    Thrust,
    Moment,
    ShearForce,
    OuterStress,
    InnerStress,
    OuterStrain,
    InnerStrain,
    Utilisation,
}

impl Reading {
    pub const COUNT: usize = Reading::Utilisation as usize + 1;

    pub fn name(self) -> &'static str {
        match self {
            Reading::EarthPressure => "earth_pressure",
            Reading::Shear => "shear",
            Reading::Thrust => "thrust",
            Reading::Moment => "moment",
            Reading::ShearForce => "shear_force",
            Reading::OuterStress => "outer_stress",
            Reading::InnerStress => "inner_stress",
            Reading::OuterStrain => "outer_strain",
            Reading::InnerStrain => "inner_strain",
            Reading::Utilisation => "utilisation",
        }
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Reading::EarthPressure | Reading::Shear | Reading::OuterStress | Reading::InnerStress => Dimension::STRESS,
            Reading::Thrust | Reading::ShearForce => Dimension::LINE_FORCE,
            Reading::Moment => Dimension::FORCE,
            Reading::OuterStrain | Reading::InnerStrain | Reading::Utilisation => Dimension::NONE,
        }
    }

    /// Its column, at the station of this name.
    pub(super) fn column(self, station: impl std::fmt::Display) -> (String, Dimension) {
        (format!("{station}.{}", self.name()), self.dimension())
    }
}

/// A node of the outer face, and how the force on it counts.
pub(crate) struct FaceNode {
    pub node: usize,
    pub outward: Point,
    /// In the earth pressure, and in the shear.
    pub weights: [f64; 2],
}

/// A straight cut through a wall.
pub(crate) struct Station {
    pub axis: Axis,
    pub thickness: f64,
    /// The mesh is half of a symmetric model, and this station is read at its mirror image.
    pub mirrored: bool,
    /// Quadrature points through the wall: the cells at each, its weight, and its distance outside mid-wall.
    pub samples: Vec<(Vec<Location>, f64, f64)>,
    pub inner: Vec<Location>,
    pub middle: Vec<Location>,
    pub outer: Vec<Location>,
    pub face: Vec<FaceNode>,
    /// The wall's cells nearby.
    pub cells: Vec<usize>,
    /// With one, its forces are found by virtual work, and not from the samples.
    pub stretch: Option<Stretch>,
}
