//! Bringing a stress that no strain produced, such as an extrapolated one, within a law's strength.

use super::{Material, PointStep, Tensor, pressure, sqrt_j2};

/// A law that moves a stress by less than this share of itself has kept it. Iterated returns are no more exact.
const KEPT: f64 = 1e-7;

/// The largest difference between the components of two stresses.
pub(crate) fn stress_difference(first: Tensor, second: Tensor) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// A stress that was extrapolated from an element's `mean` to `wanted`, drawn back by the share of that way which lay
/// beyond the strength, where it was `limited`.
///
/// Limiting alone would keep the whole overshoot of the pressure, which no yield stress bounds. The face of a plate
/// bent past yield would then read half as much again as its fibres carry.
pub(crate) fn drawn_back(mean: Tensor, wanted: Tensor, limited: Tensor) -> Tensor {
    let distance_from = |other: Tensor| {
        let difference = std::array::from_fn(|i| wanted[i] - other[i]);
        sqrt_j2(difference).max(pressure(difference).abs())
    };
    let share = (distance_from(limited) / distance_from(mean)).min(1.0);
    std::array::from_fn(|i| wanted[i] + share * (mean[i] - wanted[i]))
}

/// [`Material::limit_stress`] for any law, by asking its `update`.
pub(super) fn by_straining<M: Material + ?Sized>(law: &M, wanted: Tensor, carried: Tensor, state: &[f64]) -> Tensor {
    let mut buffer = [0.0; super::MAX_STATE_VARIABLES];
    let mut update = |stress: Tensor, strain: Tensor| {
        let end_state = &mut buffer[..state.len()];
        end_state.copy_from_slice(state);
        let outcome = law.update(&PointStep::new(stress, state, strain, 0.0), end_state, None);
        outcome.ok().filter(|end| end.iter().all(|component| component.is_finite()))
    };
    let mut keeps = |stress: Tensor| {
        let tolerance = KEPT * stress_difference(stress, [0.0; 4]);
        update(stress, [0.0; 4]).is_some_and(|end| stress_difference(end, stress) <= tolerance)
    };
    // A law that is stronger in motion may not keep even its own stress at rest, and is then no judge of another.
    if keeps(wanted) || !keeps(carried) {
        return wanted;
    }
    let change = std::array::from_fn(|i| wanted[i] - carried[i]);
    update(carried, law.elasticity().strain_of(change)).unwrap_or(carried)
}

/// Whether there is a shear stress that it cannot carry.
pub(crate) fn has_strength(law: &dyn Material) -> bool {
    !law.admits([0.0, 0.0, 0.0, 1e6 * law.elasticity().shear()])
}

/// [`Material::utilisation`] for any law, from 0 to 10.
pub(super) fn utilisation<M: Material + ?Sized>(law: &M, stress: Tensor) -> f64 {
    let [too_low, _] = crate::numeric::bisect(0.0, 10.0, 24, |share| law.admits(stress.map(|part| part / share)));
    too_low
}
