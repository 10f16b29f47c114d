//! Where a cone agrees with Mohr–Coulomb. A circle meets that hexagon in one kind of straining only.

use pulp::Simd;

use crate::error::Warning;
use crate::material::Tensor;
use crate::material::cone::{Cone, SQRT_3};
use crate::simd::Vector;
use crate::units::show_number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Match {
    /// In a triaxial cell (Fujimoto 1985, eq. 3.4 and 3.5).
    Compression,
    /// In steady flow with no strain along z. The stress along z then depends on the dilatancy, and so does the cone.
    PlaneStrain,
}

pub(super) const MATCHES: [(&str, Match); 2] =
    [("compression", Match::Compression), ("plane-strain", Match::PlaneStrain)];

impl Match {
    /// The cone of a friction angle in radians. A `dilatancy`, sin ψ, above sin φ means associated flow.
    pub fn cone(self, friction_angle: f64, cohesion: f64, dilatancy: f64) -> Cone {
        let (sin, cos) = friction_angle.sin_cos();
        match self {
            Match::Compression => {
                let scale = SQRT_3 * (3.0 - sin);
                Cone { slope: 2.0 * sin / scale, intercept: 6.0 * cohesion * cos / scale }
            }
            Match::PlaneStrain => {
                let dilatancy = dilatancy.min(sin);
                let scale = (9.0 + 3.0 * dilatancy * dilatancy).sqrt() / (3.0 + dilatancy * sin);
                Cone { slope: sin * scale / 3.0, intercept: cohesion * cos * scale }
            }
        }
    }

    /// The same in vector code, as the slope and the intercept.
    #[inline(always)]
    pub fn cone_vectors<S: Simd>(
        self,
        friction_angle: Vector<S>,
        cohesion: Vector<S>,
        dilatancy: f64,
    ) -> [Vector<S>; 2] {
        let [sin, cos] = friction_angle.sin_cos();
        match self {
            Match::Compression => {
                let scale = sin.splat(1.0 / SQRT_3) / (sin.splat(3.0) - sin);
                [sin * scale * 2.0, cohesion * cos * scale * 6.0]
            }
            Match::PlaneStrain => {
                let dilatancy = sin.min(sin.splat(dilatancy));
                let scale = (dilatancy * dilatancy * 3.0 + 9.0).sqrt() / (dilatancy * sin + 3.0);
                [sin * scale * (1.0 / 3.0), cohesion * cos * scale]
            }
        }
    }

    /// The slope of the cone to which flow at `angle`, in radians, is normal.
    pub fn slope(self, angle: f64) -> f64 {
        self.cone(angle, 0.0, 1.0).slope
    }

    /// The angle in radians that has this slope, or a right angle if none has.
    pub fn angle(self, slope: f64) -> f64 {
        let sin = match self {
            Match::Compression => 3.0 * SQRT_3 * slope / (2.0 + SQRT_3 * slope),
            Match::PlaneStrain => plane_strain_friction(slope, slope),
        };
        sin.min(1.0).asin()
    }
}

/// The sin φ that a cone has in steady plane flow, normal to `flow_slope`. From 1 on, the flow never becomes steady.
pub(super) fn plane_strain_friction(slope: f64, flow_slope: f64) -> f64 {
    let flow_slope = flow_slope.min(slope);
    3.0 * slope * (1.0 - 3.0 * flow_slope * flow_slope).sqrt() / (1.0 - 3.0 * slope * flow_slope)
}

/// A stress may pass the strength that was typed by this factor, before that is warned of.
const MOST_OVERSTRENGTH: f64 = 1.05;

/// A strength that was typed as Mohr–Coulomb's, with the match left to a default or to a preset.
#[derive(Clone, Copy, Debug)]
pub struct UnstatedMatch {
    pub(super) matched: Match,
    /// At rest.
    pub(super) cone: Cone,
    pub(super) flow_slope: f64,
    /// At rest, in degrees.
    pub(super) friction_angle: f64,
}

impl UnstatedMatch {
    /// Whether the cone is stronger in plane strain than was typed.
    pub(crate) fn is_overstrong(&self) -> bool {
        self.matched == Match::Compression
    }

    /// For an overstrong cone: the greatest shear stress in the plane, and how far that is beyond the typed strength.
    /// `cone` is the point's first two state variables.
    pub(crate) fn shear_and_excess([xx, yy, _, xy]: Tensor, [slope, intercept]: [f64; 2]) -> [f64; 2] {
        let shear = (0.25 * (xx - yy).powi(2) + xy * xy).sqrt();
        let strength = SQRT_3 * (intercept - 1.5 * slope * (xx + yy)) / (2.0 + SQRT_3 * slope);
        [shear, shear - MOST_OVERSTRENGTH * strength]
    }

    /// For an overstrong cone, of which `subject` has carried more than was typed.
    pub(crate) fn warning(&self, subject: &str) -> Warning {
        let friction = plane_strain_friction(self.cone.slope, self.flow_slope);
        let effect = if friction >= 1.0 {
            "it never fails".to_owned()
        } else if self.friction_angle < 1.0 {
            "its cohesion acts as 15% more".to_owned()
        } else {
            self.acts_as(friction.asin())
        };
        Warning::new(
            format!(
                "{subject} carried more than its friction angle and cohesion allow: the cone is matched in \
                 triaxial compression, so in plane strain {effect}"
            ),
            "set strength.match = \"plane-strain\", which is the default in format 2; or \"compression\" if that is meant",
        )
    }

    /// For a cone that is matched in plane strain, and is put to a triaxial test.
    pub(crate) fn triaxial_note(&self) -> Warning {
        let effect = if self.friction_angle < 1.0 {
            "its cohesion acts as 13% less".to_owned()
        } else {
            self.acts_as(Match::Compression.angle(self.cone.slope))
        };
        Warning::note(format!(
            "the cone is matched in plane strain, so in triaxial compression {effect}; for that test's own strength, \
             set strength.match = \"compression\" or model = \"mohr-coulomb\""
        ))
    }

    fn acts_as(&self, angle: f64) -> String {
        let [typed, acting] =
            [self.friction_angle, angle.to_degrees()].map(|angle| show_number((10.0 * angle).round() / 10.0));
        format!("{typed} degrees act as {acting}")
    }
}
