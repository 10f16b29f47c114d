//! One material point under mixed control of stress and strain.

use std::sync::Arc;

use nalgebra::{Matrix4, Vector4};

use super::dummy::Dummy;
use super::program::{Control, Program};
use super::reading;
use super::test::Pace;
use super::{Outcome, Test};
use crate::error::{Result, Warning};
use crate::material::{Elasticity, Material, PointStep, Tangent, Tensor, octahedral_shear_strain, pressure};
use crate::material::{PoreFluid, Undrained};
use crate::units::{Dimension, outside_tested_range, show};

const MOST_CUTS: usize = 14;

/// A specimen that has strained by its own size has failed, whatever its law says.
const LARGEST_STRAIN: f64 = 1.0 + 1e-9;

struct Specimen<'a> {
    material: &'a dyn Material,
    stiffness_scale: f64,
    time: f64,
    strain: Tensor,
    stress: Tensor,
    state: Vec<f64>,
    /// Of the last step.
    rate: f64,
    /// The last reason that the material gave for refusing a step.
    refusal: Option<&'static str>,
    /// For a material that creeps under the cell's pressure.
    dummy: Option<Dummy>,
}

/// Where one strain increment would leave a specimen.
struct Attempt {
    increment: Tensor,
    duration: f64,
    stress: Tensor,
    state: Vec<f64>,
    tangent: Tangent,
    dummy: Option<Dummy>,
    /// How far each control is from its target, as a strain.
    misses: Vector4<f64>,
}

fn sum(weights: Tensor, values: Tensor) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

impl Specimen<'_> {
    fn elasticity(&self) -> Elasticity {
        self.material.elasticity().scaled(self.stiffness_scale)
    }

    fn value(&self, control: &Control) -> f64 {
        sum(control.weights, if control.is_stress { self.stress } else { self.strain })
    }

    fn try_increment(
        &mut self,
        controls: &[Control; 4],
        targets: [f64; 4],
        pace: Pace,
        increment: Tensor,
    ) -> Option<Attempt> {
        let duration = pace.duration(increment);
        let strain: Tensor = std::array::from_fn(|i| self.strain[i] + increment[i]);
        strain.iter().all(|part| part.abs() <= LARGEST_STRAIN).then_some(())?;
        let (mut state, mut tangent) = (self.state.clone(), self.elasticity().tangent());
        let dummy = self.dummy.as_ref().map(|dummy| dummy.after(self.material, duration));
        let creep = dummy.as_ref().map_or([0.0; 4], |dummy| dummy.creep);
        let step = PointStep {
            stiffness_scale: self.stiffness_scale,
            ..PointStep::new(self.stress, &self.state, std::array::from_fn(|i| increment[i] + creep[i]), duration)
        };
        let stress = self
            .material
            .update(&step, &mut state, Some(&mut tangent))
            .inspect_err(|failure| self.refusal = Some(failure.0))
            .ok()?;
        let miss = |i: usize| match controls[i] {
            Control { weights, is_stress: true } => {
                (sum(weights, stress) - targets[i]) / self.elasticity().constrained()
            }
            Control { weights, .. } => sum(weights, strain) - targets[i],
        };
        let misses = Vector4::from_fn(|i, _| miss(i));
        stress.iter().chain(&state).all(|value| value.is_finite()).then_some(Attempt {
            increment,
            duration,
            stress,
            state,
            tangent,
            dummy,
            misses,
        })
    }

    /// The change of strain that would remove `misses` if the material had this tangent.
    fn correction(&self, controls: &[Control; 4], tangent: &Tangent, misses: Vector4<f64>) -> Option<Tensor> {
        let slope = |row: usize, column: usize| match controls[row] {
            Control { weights, is_stress: true } => {
                sum(weights, tangent.map(|row| row[column])) / self.elasticity().constrained()
            }
            Control { weights, .. } => weights[column],
        };
        Matrix4::from_fn(slope).lu().solve(&-misses).map(Into::into)
    }

    /// Moves along `change` until the misses have turned round. On a corner of the surface the stress stands still
    /// over a range of strains, which a move that grows each time soon crosses.
    fn search(
        &mut self,
        controls: &[Control; 4],
        targets: [f64; 4],
        pace: Pace,
        start: &Attempt,
        change: Tensor,
    ) -> Option<Attempt> {
        let (mut short, mut long) = (0.0, f64::INFINITY);
        for _ in 0..120 {
            let scale = if long.is_finite() { 0.5 * (short + long) } else { (2.0f64 * short).max(1.0) };
            let trial = self.try_increment(
                controls,
                targets,
                pace,
                std::array::from_fn(|i| start.increment[i] + scale * change[i]),
            );
            match trial.as_ref().map(|trial| trial.misses.dot(&start.misses) / start.misses.norm_squared()) {
                Some(left) if left.abs() < 0.1 => return trial,
                Some(left) if left > 0.0 => short = scale,
                _ => long = scale,
            }
        }
        None
    }

    /// Newton's method from the elastic guess, with a search wherever its move does not help.
    fn solve(&mut self, controls: &[Control; 4], targets: [f64; 4], pace: Pace) -> Option<Attempt> {
        let (elastic, modulus) = (self.elasticity().tangent(), self.elasticity().constrained());
        let misses = Vector4::from_fn(|i, _| {
            (self.value(&controls[i]) - targets[i]) / if controls[i].is_stress { modulus } else { 1.0 }
        });
        let mut trial = self.try_increment(controls, targets, pace, self.correction(controls, &elastic, misses)?)?;
        for _ in 0..60 {
            let size = trial
                .stress
                .iter()
                .map(|part| part.abs() / modulus)
                .chain(self.strain.map(|part| 1e-3 * part.abs()))
                .fold(misses.norm(), f64::max);
            if trial.misses.norm() <= 1e-11 * size {
                return Some(trial);
            }
            let newton = self.correction(controls, &trial.tangent, trial.misses).and_then(|change| {
                self.try_increment(controls, targets, pace, std::array::from_fn(|i| trial.increment[i] + change[i]))
            });
            trial = match newton.filter(|next| next.misses.norm() < 0.9 * trial.misses.norm()) {
                Some(next) => next,
                None => {
                    self.search(controls, targets, pace, &trial, self.correction(controls, &elastic, trial.misses)?)?
                }
            };
        }
        None
    }

    /// Takes the controls to their targets, halving the way if it must. If it cannot, it goes as far as it can.
    fn advance(&mut self, controls: &[Control; 4], targets: [f64; 4], pace: Pace, cuts: usize) -> Option<()> {
        let is_timeless = matches!(pace, Pace::Seconds(seconds) if seconds == 0.0);
        self.material.begin_step(if is_timeless { 0.0 } else { self.rate }, &mut self.state);
        if let Some(trial) = self.solve(controls, targets, pace) {
            self.rate =
                if trial.duration > 0.0 { octahedral_shear_strain(trial.increment) / trial.duration } else { 0.0 };
            self.strain = std::array::from_fn(|i| self.strain[i] + trial.increment[i]);
            (self.time, self.stress, self.state) = (self.time + trial.duration, trial.stress, trial.state);
            self.dummy = trial.dummy;
            return Some(());
        }
        (cuts < MOST_CUTS).then_some(())?;
        let half = pace.divided(2);
        self.advance(controls, std::array::from_fn(|i| 0.5 * (self.value(&controls[i]) + targets[i])), half, cuts + 1)?;
        self.advance(controls, targets, half, cuts + 1)
    }

    fn row(&self, test: &Test) -> Vec<f64> {
        [
            reading::row(crate::results::tidy_time(self.time), self.strain, self.stress, test.is_triaxial()),
            self.state.clone(),
        ]
        .concat()
    }

    fn explain(&self, test: &Test) -> String {
        let [p, q] = [pressure(self.stress), super::Reading::Q.of(&self.row(test))]
            .map(|stress| show(stress, Dimension::STRESS));
        match self.refusal {
            Some(reason) => format!("the material could not go on from p = {p} and q = {q}: {reason}"),
            None => {
                format!("the soil cannot carry the stress that is asked of it; it got as far as p = {p} and q = {q}")
            }
        }
    }
}

/// A pore `fluid` is sealed in once the specimen has consolidated.
pub(super) fn run(law: &Arc<dyn Material>, fluid: Option<&Arc<PoreFluid>>, test: &Test) -> Result<Outcome> {
    let (material, undrained) = (&**law, fluid.map(|fluid| Undrained::new(Arc::clone(law), Arc::clone(fluid))));
    if material.grading().is_some_and(|grading| !grading.follows_pressure) && test.confining == 0.0 {
        return Err(test
            .error("the moduli follow the pressure, but there is no `confining`")
            .note("give it, or give `moduli` a `pressure`"));
    }
    let mut state = vec![0.0; material.state_names().len()];
    material.initialize([0.0; 4], &mut state);
    let stiffness_scale = material.grading().map_or(1.0, |grading| grading.scale(test.confining));
    let mut specimen = Specimen {
        material,
        stiffness_scale,
        time: 0.0,
        strain: [0.0; 4],
        stress: [0.0; 4],
        state,
        rate: 0.0,
        refusal: None,
        dummy: None,
    };
    let mut outcome = Outcome { variables: material.state_names().to_vec(), ..Outcome::default() };
    let mut fastest = 0.0f64;
    'test: for (is_consolidation, program) in
        [(true, Program::consolidation(test.confining)), (false, Program::of(test, fluid.is_some()))]
    {
        if !is_consolidation {
            if let Some(undrained) = &undrained {
                specimen.state = Undrained::sealed_state(specimen.stress, &specimen.state);
                specimen.material = undrained;
                outcome.variables = undrained.state_names().to_vec();
            }
            specimen.strain = [0.0; 4];
            specimen.dummy = Dummy::if_creeping(material, specimen.stress, &specimen.state);
            outcome.rows.push(specimen.row(test));
        }
        for step in &program.steps {
            let is_reached = specimen.advance(&program.controls, step.targets, step.pace, 0).is_some();
            fastest = fastest.max(specimen.rate);
            if !is_reached || (step.is_recorded && !is_consolidation) {
                outcome.rows.push(specimen.row(test));
            }
            if !is_reached {
                outcome.stopped = Some(specimen.explain(test));
                break 'test;
            }
        }
    }
    if let Some(range) = material.tested_rates().filter(|_| fastest > 0.0) {
        let what = format!("the strain rate of test \"{}\"", test.name);
        let warning = outside_tested_range(&what, fastest, range, Dimension::RATE, "the material's source");
        outcome.warnings.extend(
            warning.map(|warning| warning.advise("the strength was held at its value for the nearest tested rate")),
        );
    }
    let caution = specimen.material.caution(&specimen.state);
    outcome.warnings.extend(
        caution.map(|caution| {
            Warning::new(format!("in test \"{}\" the material left its tested range", test.name), caution)
        }),
    );
    Ok(outcome)
}
