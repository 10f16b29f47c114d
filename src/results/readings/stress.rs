//! The stress at any place in an element, within what its material can carry.
//!
//! Extrapolation takes the stress to be smooth. Where a material yields it has a plateau, and a straight line through
//! the integration points would pass its strength by up to 73%.

use crate::assembly::PointFields;
use crate::element::{MAX_POINTS, Point};
use crate::material::{
    ATMOSPHERE, MAX_STATE_VARIABLES, Material, Tensor, drawn_back, pressed, stress_difference, turned_stress,
};

fn blend(weights: &[f64], at: impl Fn(usize) -> Tensor) -> Tensor {
    let mut blended = [0.0; 4];
    for (point, weight) in weights.iter().enumerate() {
        blended.iter_mut().zip(at(point)).for_each(|(sum, stress)| *sum += weight * stress);
    }
    blended
}

/// The total stress that `weights`, one for each integration point, give in the element of a `lane`.
pub(crate) fn stress_at(law: &dyn Material, fields: &PointFields, lane: usize, weights: &[f64]) -> Tensor {
    let own = own_stress_at(law, fields, lane, weights);
    fields.turn_at(lane, weights).map_or(own, |turn| turned_stress(own, turn))
}

/// xx, yy and the engineering shear in the model's axes, out of those in axes that have had a `turn`.
pub(super) fn turned_strain([xx, yy, shear]: [f64; 3], turn: Option<Point>) -> [f64; 3] {
    let Some(turn) = turn else { return [xx, yy, shear] };
    let [xx, yy, _, xy] = turned_stress([xx, yy, 0.0, 0.5 * shear], turn);
    [xx, yy, 2.0 * xy]
}

/// The same stress in axes that have turned with the material.
pub(super) fn own_stress_at(law: &dyn Material, fields: &PointFields, lane: usize, weights: &[f64]) -> Tensor {
    let effective = effective_stress_at(law, fields, lane, weights);
    if fields.pore_pressure(0, lane).is_some() {
        pressed(effective, pore_pressure_at(fields, lane, weights))
    } else {
        effective
    }
}

pub(crate) fn pore_pressure_at(fields: &PointFields, lane: usize, weights: &[f64]) -> f64 {
    let terms = weights.iter().enumerate().map(|(point, weight)| weight * fields.shown_pore_pressure(point, lane));
    // Adding zero turns −0 into 0.
    terms.sum::<f64>().max(-ATMOSPHERE) + 0.0
}

fn effective_stress_at(law: &dyn Material, fields: &PointFields, lane: usize, weights: &[f64]) -> Tensor {
    let limited = |stress: Tensor| within_strength(law, fields, lane, weights.len(), stress);
    // The stress that extrapolation gives, and what is left of it.
    let extrapolated = |at: &dyn Fn(usize) -> Tensor| {
        let wanted = blend(weights, at);
        let nearest = limited(wanted);
        if nearest == wanted {
            return [wanted; 2];
        }
        let mean = blend(&[1.0 / weights.len() as f64; MAX_POINTS][..weights.len()], at);
        [wanted, limited(drawn_back(mean, wanted, nearest))]
    };
    let [wanted, shown] = extrapolated(&|point| fields.shown_stress(point, lane));
    // A viscous stress may lie beyond the strength at the points themselves, and is then no fault of extrapolation.
    let is_within = |point: usize| {
        let own = fields.shown_stress(point, lane);
        stress_difference(limited(own), own) <= 1e-6 * stress_difference(own, [0.0; 4])
    };
    if shown == wanted || fields.shown_viscous(0, lane).is_none() || (0..weights.len()).all(is_within) {
        return shown;
    }
    let [_, solid] = extrapolated(&|point| fields.stress(point, lane));
    let viscous = blend(weights, |point| fields.shown_viscous(point, lane).unwrap_or_default());
    std::array::from_fn(|i| solid[i] + viscous[i])
}

/// The points may have hardened or been strained at different rates, so the one that carries the most of it decides.
fn within_strength(law: &dyn Material, fields: &PointFields, lane: usize, points: usize, wanted: Tensor) -> Tensor {
    let mut buffer = [0.0; MAX_STATE_VARIABLES];
    let state = &mut buffer[..law.state_names().len()];
    let (mut nearest, mut least_loss) = (wanted, f64::INFINITY);
    for point in 0..points {
        state.iter_mut().enumerate().for_each(|(index, value)| *value = fields.variable(point, lane, index));
        let limited = law.limit_stress(wanted, fields.stress(point, lane), state);
        if limited == wanted {
            return wanted;
        }
        let loss = stress_difference(limited, wanted);
        if loss < least_loss {
            (nearest, least_loss) = (limited, loss);
        }
    }
    nearest
}
