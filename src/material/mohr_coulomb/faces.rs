//! The return to the hexagon, in principal stresses from the most tensile to the most compressive.
//!
//! Flow takes σ₁ down and σ₃ up. Once either meets σ₂ the two move on together, along an edge. The yield function is
//! then the greatest of three straight lines in the amount of flow, so that amount is the greatest of their roots.

use nalgebra::{Matrix3, Vector3};

use crate::material::Elasticity;
use crate::material::cone::{Cone, SQRT_3};

pub(super) struct Hexagon {
    pub cone: Cone,
    pub flow_slope: f64,
    /// The greatest J1.
    pub ceiling: f64,
}

/// Where a return ends.
pub(super) struct ReturnedStresses {
    pub stresses: Vector3<f64>,
    /// Their derivatives by the trial stresses.
    pub slopes: Matrix3<f64>,
}

fn normal(slope: f64) -> Vector3<f64> {
    Vector3::new(1.0 + 2.0 * SQRT_3 * slope, 0.0, SQRT_3 * slope - 1.0)
}

/// For the face and its two edges, the matrix that makes the stresses which are equal there their mean.
const PLACES: [Matrix3<f64>; 3] = [
    Matrix3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0),
    Matrix3::new(0.5, 0.5, 0.0, 0.5, 0.5, 0.0, 0.0, 0.0, 1.0),
    Matrix3::new(1.0, 0.0, 0.0, 0.0, 0.5, 0.5, 0.0, 0.5, 0.5),
];

impl Hexagon {
    fn excess(&self, stresses: Vector3<f64>) -> f64 {
        normal(self.cone.slope).dot(&stresses) - SQRT_3 * self.cone.intercept
    }

    fn greatest_j1(&self) -> f64 {
        self.ceiling.min(self.cone.apex())
    }

    /// To within rounding.
    pub fn admits(&self, stresses: Vector3<f64>) -> bool {
        let slack = 1e-12 * stresses.sum().abs();
        self.excess(stresses) <= slack && stresses.sum() <= self.ceiling + slack
    }

    /// With no more tension than it can carry, and no more shear than its pressure allows.
    pub fn limit(&self, stresses: Vector3<f64>) -> Vector3<f64> {
        let (j1, deviator) = (stresses.sum().min(self.greatest_j1()), stresses.add_scalar(-stresses.mean()));
        let (room, wanted) = (SQRT_3 * self.cone.height(j1).max(0.0), normal(self.cone.slope).dot(&deviator));
        (deviator * if wanted > room { room / wanted } else { 1.0 }).add_scalar(j1 / 3.0)
    }

    /// Backward Euler. A return that would leave too much tension ends at the apex or the ceiling.
    pub fn return_to(&self, trial: Vector3<f64>, elasticity: Elasticity) -> ReturnedStresses {
        let free = self.flow(trial, elasticity.lame() / elasticity.shear());
        if free.stresses.sum() <= self.greatest_j1() {
            return free;
        }
        // With J1 held, the flow acts as it would in a soil of no bulk modulus.
        let held = self.flow(trial.add_scalar(self.greatest_j1() / 3.0 - trial.mean()), -2.0 / 3.0);
        ReturnedStresses { slopes: held.slopes * Matrix3::identity().add_scalar(-1.0 / 3.0), ..held }
    }

    /// The return in a soil whose Lamé's λ is `lame_ratio` times its shear modulus.
    fn flow(&self, trial: Vector3<f64>, lame_ratio: f64) -> ReturnedStresses {
        let (direction, normal) = (normal(self.flow_slope), normal(self.cone.slope));
        let relief = (2.0 * direction).add_scalar(lame_ratio * direction.sum());
        let (mut amount, mut reached) = (0.0, None);
        for place in &PLACES {
            let root = self.excess(place * trial) / normal.dot(&(place * relief));
            if root > amount {
                (amount, reached) = (root, Some(place));
            }
        }
        let Some(place) = reached else { return ReturnedStresses { stresses: trial, slopes: Matrix3::identity() } };
        let relief = place * relief;
        ReturnedStresses {
            stresses: place * trial - amount * relief,
            slopes: place - relief * (place * normal).transpose() / normal.dot(&relief),
        }
    }
}
