//! The slip of one point, within a bracket that cannot fail; and its tangent.

use pulp::Scalar;

use super::slide::{Slid, Step};
use super::soil::{MatsuokaSoil, STATE};
use crate::material::{PointFailure, PointStep, Tangent, Tensor};
use crate::simd::{Vector, lane};

const MOST_ITERATIONS: usize = 200;

/// [`Step::slide`], repeated until consolidation has been worked out at the right pressure.
fn consolidated(step: &Step<Scalar>, slip: f64, guess: Vector<Scalar>) -> Slid<Scalar> {
    let mut slid = step.slide(lane(slip), guess.max(step.greatest_pressure()));
    for _ in 0..MOST_ITERATIONS {
        if !slid.needs_new_guess.any() {
            break;
        }
        slid = step.slide(lane(slip), slid.pressure);
    }
    slid
}

fn find_slip(step: &Step<Scalar>) -> Result<Slid<Scalar>, PointFailure> {
    let (mut slid, tolerance) = (consolidated(step, 0.0, step.greatest_pressure()), step.tolerance.sum());
    if slid.residual.sum() < tolerance {
        return Ok(slid);
    }
    // A slip distorts the soil by at least itself, so this one would take away twice the shear stress.
    let (mut short, mut long) = (0.0, ((step.principal[0] - step.principal[2]) / step.shear_modulus()).sum());
    for _ in 0..MOST_ITERATIONS {
        let (slip, residual) = (slid.slip.sum(), slid.residual.sum());
        *(if residual > 0.0 { &mut short } else { &mut long }) = slip;
        if residual.abs() < tolerance || long - short <= 4.0 * f64::EPSILON * long {
            return Ok(slid);
        }
        let newton = slip - residual / step.change(&slid, [lane(0.0); 3], lane(1.0)).1.sum();
        let next = if short < newton && newton < long { newton } else { 0.5 * (short + long) };
        slid = consolidated(step, next, slid.pressure);
    }
    Err(PointFailure("no slip of its mobilised plane balances its stress"))
}

/// The change of the stress, for a change of the trial stress.
fn response(step: &Step<Scalar>, slid: &Slid<Scalar>, trial: Tensor) -> Tensor {
    let along_axes = |trial: Tensor| {
        let components = step.axes.components(trial.map(lane));
        let residual = step.change(slid, components, lane(0.0)).1;
        let slope = step.change(slid, [lane(0.0); 3], lane(1.0)).1;
        let slip = if slid.slip.sum() > 0.0 { -residual / slope } else { lane(0.0) };
        step.axes.tensor(step.change(slid, components, slip).0).map(Vector::sum)
    };
    // The rest of the change turns the axes, and Mohr's circle turns with them.
    let [cos, sin] = step.axes.turn.map(Vector::sum);
    let radius_of = |[xx, yy, _, xy]: Tensor| 0.5 * (yy - xx) * cos - xy * sin;
    let radius_ratio = if step.axes.radius.sum() > 1e3 * step.tolerance.sum() {
        radius_of(step.axes.tensor(slid.stress).map(Vector::sum)) / step.axes.radius.sum()
    } else {
        radius_of(along_axes([-cos, cos, 0.0, -sin]))
    };
    let turning = radius_ratio * (0.5 * (trial[0] - trial[1]) * sin - trial[3] * cos);
    let [xx, yy, zz, xy] = along_axes(trial);
    [xx + turning * sin, yy - turning * sin, zz, xy - turning * cos]
}

pub(super) fn update(
    soil: &MatsuokaSoil,
    start: &PointStep,
    state: &mut [f64],
    tangent: Option<&mut Tangent>,
) -> Result<Tensor, PointFailure> {
    let state: &mut [f64; STATE.len()] = state.try_into().map_err(|_| PointFailure::WRONG_STATE)?;
    let elasticity = soil.elasticity.scaled(start.stiffness_scale);
    let trial = elasticity.trial_stress(start.stress, start.strain_increment);
    let step = Step::new(soil, start.stress.map(lane), trial.map(lane), state.map(lane), lane(start.stiffness_scale));
    let slid = find_slip(&step)?;
    if let Some(tangent) = tangent {
        // The elastic tangent is symmetric, so its rows are its columns.
        let column =
            |elastic: Tensor| if step.is_open(&slid).any() { [0.0; 4] } else { response(&step, &slid, elastic) };
        let columns = elasticity.tangent().map(column);
        *tangent = std::array::from_fn(|row| columns.map(|column| column[row]));
    }
    let (stress, end) = step.finish(&slid);
    *state = end.map(Vector::sum);
    Ok(stress.map(Vector::sum))
}
