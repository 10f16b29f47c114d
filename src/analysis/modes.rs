//! Natural modes, and the two things that a run needs of them: its damping and its critical step.

use super::equilibrium::Equilibrium;
use super::geostatic::Ground;
use crate::assembly::{Stiffness, System, Weights};
use crate::error::{Error, Result, Warning};
use crate::linalg::vector::dot;
use crate::linalg::{Eigenpair, Matrix, Precision, largest_eigenpairs};
use crate::model::{Damping, Model, Rayleigh};
use crate::numeric::signed_peak;
use crate::units::{Dimension, show, show_number};

/// For the modes that set the damping. A frequency's error is of the order of this residual squared.
const ANCHOR_TOLERANCE: f64 = 1e-4;

/// Those modes are sought with a factor in single precision if it has more entries than this, which halves their time.
pub(super) const LARGEST_DOUBLE_FACTOR: usize = 2_000_000;

pub(crate) struct Mode {
    /// In rad/s; zero for a rigid-body motion.
    pub frequency: f64,
    /// Its largest component is 1.
    pub shape: Vec<f64>,
}

/// The model as its natural modes have it, undamped.
pub(super) fn system_at_rest(model: &Model) -> Result<System<'_>> {
    let ground = Ground::survey(model, &mut Vec::new())?;
    Ok(System::new(model, Ground::stiffness_scales(ground.as_ref(), model, &mut Vec::new()), model.stage_of_modes()))
}

/// The lowest `count` modes, or all if there are fewer.
pub(crate) fn natural_modes(model: &Model, count: usize) -> Result<Vec<Mode>> {
    let mut system = system_at_rest(model)?;
    let mut equilibrium = Equilibrium::new(&system, model.solver);
    lowest_modes(model, &mut system, &mut equilibrium, count, 1e-8)
}

/// Whether Rayleigh's quotient with the exact `matrix` agrees with a value that a factor in single precision gave.
fn is_borne_out(pair: &Eigenpair, matrix: &Matrix) -> bool {
    const LARGEST_DISAGREEMENT: f64 = 1e-5;
    let mut product = vec![0.0; pair.vector.len()];
    matrix.multiply(&pair.vector, &mut product);
    (pair.value * dot(&pair.vector, &product) - 1.0).abs() < LARGEST_DISAGREEMENT
}

/// The largest eigenvalues of A⁻¹ B, where each matrix is a blend of K and M over the unknowns not `held`.
fn dominant_pairs(
    system: &mut System,
    equilibrium: &mut Equilibrium,
    held: Vec<bool>,
    [a, b]: [Weights; 2],
    count: usize,
    tolerance: f64,
) -> Result<Vec<Eigenpair>> {
    // The mass alone needs no matrix.
    let matrix = (b != Weights::MASS).then(|| {
        let mut matrix = Matrix::zeros(&system.pattern);
        system.assemble(b, Stiffness::Bonded, &mut matrix);
        matrix
    });
    let held_unknowns: Vec<usize> = (0..held.len()).filter(|&unknown| held[unknown]).collect();
    let (length, free) = (held.len(), held.len() - held_unknowns.len());
    equilibrium.hold(held);
    let may_be_single = tolerance >= ANCHOR_TOLERANCE && system.pattern.factor_entries() > LARGEST_DOUBLE_FACTOR;
    let mut find = |precision: Precision| {
        equilibrium.form_bonded(system, a, precision).ok()?;
        if free == 0 {
            return Some(Vec::new());
        }
        let weigh = &mut |vector: &[f64], product: &mut [f64]| {
            match &matrix {
                Some(matrix) => matrix.multiply(vector, product),
                None => system.solid.times_mass(vector, product),
            }
            held_unknowns.iter().for_each(|&unknown| product[unknown] = 0.0);
        };
        let operate = |[_, product]: [&[f64]; 2], image: &mut [f64]| {
            image.copy_from_slice(product);
            equilibrium.apply_inverse(image);
        };
        let pairs = largest_eigenpairs(weigh, operate, [length, free], count, [tolerance, f64::NEG_INFINITY])?;
        let is_borne_out = |pair: &Eigenpair| is_borne_out(pair, equilibrium.matrix());
        (precision == Precision::Double || pairs.iter().all(is_borne_out)).then_some(pairs)
    };
    let pairs = may_be_single.then(|| find(Precision::Mixed)).flatten().or_else(|| find(Precision::Double));
    pairs.ok_or_else(|| {
        Error::analysis("the natural modes could not be found")
            .note("check the supports, and that no two materials differ in stiffness by more than about 1e12")
    })
}

fn lowest_modes(
    model: &Model,
    system: &mut System,
    equilibrium: &mut Equilibrium,
    count: usize,
    tolerance: f64,
) -> Result<Vec<Mode>> {
    // Shifting by a small fraction of the lowest ω² to be expected keeps the matrix regular where the model is free.
    let slowest = model.materials.iter().map(|material| material.shear_wave_speed()).fold(f64::INFINITY, f64::min);
    let (shift, rigid) = (1e-3 * (slowest / model.mesh.size()).powi(2), model.rigid_modes());
    let pencil = [Weights { mass: shift, ..Weights::STIFFNESS }, Weights::MASS];
    let pairs = dominant_pairs(system, equilibrium, model.held_in_modes(), pencil, count, tolerance)?;
    let mode = |(index, pair): (usize, Eigenpair)| {
        let square = pair.value.recip() - shift;
        let largest = signed_peak(pair.vector.iter().copied());
        let shape = pair.vector.iter().map(|value| value / largest).collect();
        Mode { frequency: if index < rigid || square < 1e-9 * shift { 0.0 } else { square.sqrt() }, shape }
    };
    Ok(pairs.into_iter().enumerate().map(mode).collect())
}

/// Each material's coefficients, and the frequencies of the modes that were needed for them.
pub(super) fn rayleigh_coefficients(
    model: &Model,
    system: &mut System,
    equilibrium: &mut Equilibrium,
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<Rayleigh>, Vec<f64>)> {
    let is_needed = model.stages.iter().any(|stage| stage.is_dynamic());
    let modes = if is_needed { anchor_modes(model, system, equilibrium)? } else { Vec::new() };
    let spurious = |(number, mode): (usize, &Mode)| {
        super::hourglass_warning(model, &format!("mode {number}, on which the damping depends,"), &mode.shape)
    };
    warnings.extend((1..).zip(&modes).find_map(spurious));
    let frequencies: Vec<f64> = modes.iter().map(|mode| mode.frequency).collect();
    Ok((coefficients_at(model, &frequencies)?, frequencies))
}

/// The coefficients that a dynamic stage would have, whether the model has one or not.
pub(super) fn dynamic_damping(model: &Model, system: &mut System) -> Result<Vec<Rayleigh>> {
    let mut equilibrium = Equilibrium::new(system, model.solver);
    let modes = anchor_modes(model, system, &mut equilibrium)?;
    coefficients_at(model, &modes.iter().map(|mode| mode.frequency).collect::<Vec<_>>())
}

/// The modes up to the highest at which a ratio of damping is given.
fn anchor_modes(model: &Model, system: &mut System, equilibrium: &mut Equilibrium) -> Result<Vec<Mode>> {
    let needed = model.materials.iter().filter_map(|material| match material.damping {
        Damping::Modes { ratio, modes, .. } if ratio > 0.0 => Some(modes[0].max(modes[1])),
        _ => None,
    });
    let Some(count) = needed.max() else { return Ok(Vec::new()) };
    lowest_modes(model, system, equilibrium, count, ANCHOR_TOLERANCE)
}

/// With no `frequencies`, a ratio at modes gives no damping.
fn coefficients_at(model: &Model, frequencies: &[f64]) -> Result<Vec<Rayleigh>> {
    let coefficients = |damping: &Damping| match *damping {
        Damping::Coefficients(rayleigh) => Ok(rayleigh),
        Damping::Frequencies { ratio, frequencies } => Ok(Rayleigh::anchored(ratio, frequencies)),
        Damping::Modes { ratio, .. } if ratio == 0.0 || frequencies.is_empty() => Ok(Rayleigh::default()),
        Damping::Modes { ratio, modes, ref place } => {
            match modes.map(|mode| frequencies.get(mode - 1).copied().unwrap_or(0.0)) {
                anchors if anchors.contains(&0.0) => {
                    Err(Error::input("a mode that sets the damping is a mechanism, and has no frequency")
                        .at(place)
                        .note("`groundshock modes` shows it; add supports, or give `frequencies` instead"))
                }
                anchors => Ok(Rayleigh::anchored(ratio, anchors)),
            }
        }
    };
    model.materials.iter().map(|material| coefficients(&material.damping)).collect()
}

/// The longest stable step, with a warning, if the scheme is only conditionally stable.
pub(super) fn critical_step(
    model: &Model,
    system: &mut System,
    equilibrium: &mut Equilibrium,
    warnings: &mut Vec<Warning>,
) -> Result<Option<f64>> {
    let steps = model.stages.iter().filter(|stage| stage.is_dynamic()).map(|stage| stage.step_length(0));
    let Some((limit, step)) = model.solver.stability_limit().zip(steps.reduce(f64::max)) else { return Ok(None) };
    let mut held = model.supported(false);
    model.hold_absent_nodes(model.stage_of_modes(), &mut held);
    let pairs = dominant_pairs(system, equilibrium, held, [Weights::MASS, Weights::STIFFNESS], 1, 3e-3)?;
    let Some(critical) = pairs.first().map(|highest| limit / highest.value.sqrt()) else { return Ok(None) };
    let (beta, stable_beta) = (show_number(model.solver.beta), show_number(0.5 * model.solver.gamma));
    let verdict = if step > critical { "longer, so the run may blow up" } else { "within it" };
    let [critical_text, step] = [critical, step].map(|time| show(time, Dimension::TIME));
    warnings.push(Warning::new(
        format!(
            "beta = {beta} is stable only up to the critical step, {critical_text}; the step of {step} is {verdict}"
        ),
        format!("beta = {stable_beta} is stable at any step"),
    ));
    Ok(Some(critical))
}
