//! A test as four controlled quantities, and the values that they must reach at each step.

use std::f64::consts::TAU;

use super::Reading;
use super::test::{Loading, Pace, Sides, Test};
use crate::material::Tensor;

/// A sum of components of strain, or of stress, with tension positive.
#[derive(Clone, Copy)]
pub(super) struct Control {
    pub weights: Tensor,
    pub is_stress: bool,
}

fn strain(weights: Tensor) -> Control {
    Control { weights, is_stress: false }
}

fn stress(weights: Tensor) -> Control {
    Control { weights, is_stress: true }
}

const XX: Tensor = [1.0, 0.0, 0.0, 0.0];
const YY: Tensor = [0.0, 1.0, 0.0, 0.0];
const ZZ: Tensor = [0.0, 0.0, 1.0, 0.0];
const XY: Tensor = [0.0, 0.0, 0.0, 1.0];

pub(super) struct Target {
    pub targets: [f64; 4],
    pub pace: Pace,
    /// A load that goes on at once is reached in several steps, of which only the last makes a row.
    pub is_recorded: bool,
}

pub(super) struct Program {
    pub controls: [Control; 4],
    pub steps: Vec<Target>,
    /// Where the last leg ended.
    reached: [f64; 4],
}

/// The steps in which a load that takes no time is put on.
const SUDDEN_STEPS: usize = 20;

impl Program {
    /// From a specimen under an isotropic pressure, with its strains at zero.
    fn start(controls: [Control; 4], pressure: f64) -> Program {
        let at_start = |control: Control| {
            if control.is_stress { -pressure * control.weights[..3].iter().sum::<f64>() } else { 0.0 }
        };
        Program { controls, steps: Vec::new(), reached: controls.map(at_start) }
    }

    fn leg(&mut self, end: [f64; 4], count: usize, pace: Pace, is_recorded: bool) {
        let start = std::mem::replace(&mut self.reached, end);
        let pace = pace.divided(count);
        self.steps.extend((1..=count).map(|index| {
            let share = index as f64 / count as f64;
            Target {
                targets: std::array::from_fn(|i| start[i] + share * (end[i] - start[i])),
                pace,
                is_recorded: is_recorded || index == count,
            }
        }));
    }

    /// A leg in which only the first control moves.
    fn drive(&mut self, target: f64, count: usize, pace: Pace, is_recorded: bool) {
        self.leg([target, self.reached[1], self.reached[2], self.reached[3]], count, pace, is_recorded);
    }

    fn isotropic(pressure: f64) -> Program {
        Program::start(
            [
                stress([-1.0 / 3.0, -1.0 / 3.0, -1.0 / 3.0, 0.0]),
                stress([1.0, -1.0, 0.0, 0.0]),
                stress([1.0, 0.0, -1.0, 0.0]),
                strain(XY),
            ],
            pressure,
        )
    }

    /// Slow isotropic compression from no stress.
    pub fn consolidation(pressure: f64) -> Program {
        let mut program = Program::isotropic(0.0);
        program.drive(pressure, if pressure > 0.0 { SUDDEN_STEPS } else { 0 }, Pace::Seconds(0.0), false);
        program
    }

    fn axial(sides: Sides, driven: Reading, pressure: f64) -> Program {
        let axis = match driven {
            Reading::AxialStrain => strain([0.0, -1.0, 0.0, 0.0]),
            Reading::AxialStress => stress([0.0, -1.0, 0.0, 0.0]),
            _ => stress([1.0, -1.0, 0.0, 0.0]),
        };
        // A round specimen strains alike in x and z, which perfect plasticity alone would leave open.
        let round = strain([1.0, 0.0, -1.0, 0.0]);
        let [first, second] = match sides {
            Sides::CellPressure => [stress(XX), round],
            Sides::MeanPressure => [stress([1.0, 1.0, 1.0, 0.0]), round],
            Sides::Volume => [strain([1.0, 1.0, 1.0, 0.0]), round],
            Sides::PlaneStrain => [stress(XX), strain(ZZ)],
            Sides::Intermediate(b) => [stress(XX), stress([b - 1.0, -b, 1.0, 0.0])],
            Sides::Rigid => [strain(XX), strain(ZZ)],
        };
        Program::start([axis, first, second, strain(XY)], pressure)
    }

    /// A specimen that `has_fluid` keeps its volume by itself, as far as it does, so its cell's pressure is held instead.
    pub fn of(test: &Test, has_fluid: bool) -> Program {
        let held = |sides: Sides| if has_fluid && sides == Sides::Volume { Sides::CellPressure } else { sides };
        let (pressure, at_once) = (test.confining, Pace::Seconds(0.0));
        let through = |mut program: Program, targets: &[f64]| {
            let pace = test.pace.divided(targets.len());
            targets.iter().for_each(|&target| program.drive(target, test.steps, pace, true));
            program
        };
        match test.loading {
            Loading::Isotropic(ref targets) => through(Program::isotropic(pressure), targets),
            Loading::Axial { sides, driven, ref targets } => {
                through(Program::axial(held(sides), driven, pressure), targets)
            }
            Loading::SimpleShear { drained, ref targets } => through(
                Program::start(
                    [strain(XY), if drained || has_fluid { stress(YY) } else { strain(YY) }, strain(XX), strain(ZZ)],
                    pressure,
                ),
                targets,
            ),
            Loading::Creep { deviator } => {
                let mut program = Program::axial(Sides::CellPressure, Reading::Q, pressure);
                program.drive(deviator, SUDDEN_STEPS, at_once, false);
                through(program, &[deviator])
            }
            Loading::Cyclic { sides, driven, mean, amplitude, cycles, period } => {
                let mut program = Program::axial(held(sides), driven, pressure);
                program.drive(mean, if mean == 0.0 { 0 } else { SUDDEN_STEPS }, at_once, false);
                for index in 1..=cycles * test.steps {
                    let phase = TAU * (index % test.steps) as f64 / test.steps as f64;
                    program.drive(mean + amplitude * phase.sin(), 1, Pace::Seconds(period / test.steps as f64), true);
                }
                program
            }
            Loading::Path { is_stress, ref corners } => {
                let mut program = Program::start(
                    std::array::from_fn(|i| Control { weights: [XX, YY, ZZ, XY][i], is_stress: is_stress[i] }),
                    pressure,
                );
                let mut time = 0.0;
                for (index, &[end_time, xx, yy, zz, xy]) in corners.iter().enumerate() {
                    if index > 0 || end_time > 0.0 || program.reached != [xx, yy, zz, xy] {
                        program.leg([xx, yy, zz, xy], test.steps, Pace::Seconds(end_time - time), index > 0);
                    }
                    time = end_time;
                }
                program
            }
        }
    }
}
