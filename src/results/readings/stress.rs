//! The stress at any place in an element, within what its material can carry.
//!
//! Extrapolation takes the stress to be smooth. Where a material yields it has a plateau, and a straight line through
//! the integration points would pass its strength by up to 73%.

use crate::assembly::PointFields;
use crate::material::{MAX_STATE_VARIABLES, Material, Tensor, drawn_back, stress_difference};

/// The stress that `weights`, one for each integration point, give in the element of a `lane`.
///
/// The points may have hardened or been strained at different rates, so the one that carries the most of it decides.
pub(crate) fn stress_at(law: &dyn Material, fields: &PointFields, lane: usize, weights: &[f64]) -> Tensor {
    let mut wanted = [0.0; 4];
    for (point, weight) in weights.iter().enumerate() {
        wanted.iter_mut().zip(fields.stress(point, lane)).for_each(|(sum, stress)| *sum += weight * stress);
    }
    let limited = within_strength(law, fields, lane, weights.len(), wanted);
    if limited == wanted {
        return wanted;
    }
    let sum = |i: usize| (0..weights.len()).map(|point| fields.stress(point, lane)[i]).sum::<f64>();
    let mean = std::array::from_fn(|i| sum(i) / weights.len() as f64);
    within_strength(law, fields, lane, weights.len(), drawn_back(mean, wanted, limited))
}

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
