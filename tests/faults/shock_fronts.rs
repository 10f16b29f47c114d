//! Shocks in soil that stiffens as it compacts.

use crate::common::*;
use crate::grid::*;

/// A soil with next to no shear strength, whose first loading has a closed form.
#[derive(Clone, Copy)]
struct Mud {
    density: f64,
    bulk: f64,
    w: f64,
    d: f64,
}

const LOOSE: Mud = Mud { density: 1700.0, bulk: 2e8, w: 0.066, d: 1e-6 };
const SOFT: Mud = Mud { density: 1400.0, bulk: 2e7, w: 0.03, d: 1e-5 };

impl Mud {
    fn compression(&self, pressure: f64) -> f64 {
        pressure / self.bulk + self.w * (1.0 - (-3.0 * self.d * pressure).exp())
    }

    /// A column of this `depth` under a `peak` pressure, with a gauge a quarter of the way down.
    fn column(&self, depth: f64, elements: usize, peak: f64, points: &str, [duration, step]: [f64; 2]) -> Case {
        let Mud { density, bulk, w, d } = self;
        let model = format!(
            "mesh = {{ generator = 'box', width = {}, depth = {depth}, across = 1, down = {elements} }}
             {TANK}curves.pulse.points = {points}
             output.frames = 0
             [materials.soil]
             regions = ['soil']
             density = {density}
             young = {}
             poisson = 0.3
             cap_ratio = 2.5
             strength = {{ friction_angle = 0, cohesion = '{} Pa' }}
             hardening = {{ law = 'exponential', w = {w}, d = {d} }}\n{}{}{}",
            depth / elements as f64,
            1.2 * bulk,
            1e-4 * peak,
            dynamic(duration, step, &format!("{{ type = 'pressure', on = 'top', value = {peak}, curve = 'pulse' }}")),
            probe("top", [0.0, 0.0], &["uy"]),
            probe("gauge", [0.0, -0.25 * depth], &["syy"]),
        );
        Case::new(&model).set("format=2")
    }

    /// The surface's movement and the peak pressure at a quarter of the depth, by von Neumann and Richtmyer's explicit
    /// differences.
    fn by_differences(&self, depth: f64, cells: usize, duration: f64, load: impl Fn(f64) -> f64) -> [f64; 2] {
        let (length, speed) = (depth / cells as f64, (self.bulk / self.density).sqrt());
        let steps = (duration * speed / (0.4 * length)).ceil();
        let step = duration / steps;
        let mut velocity = vec![0.0; cells + 1];
        let (mut strain, mut highest, mut total) = (vec![0.0; cells], vec![0.0; cells], vec![0.0; cells]);
        let mut peak_strain = vec![0.0; cells];
        let mut moved = 0.0;
        for index in 0..steps as usize {
            velocity[0] += 2.0 * step * (load(index as f64 * step) - total[0]) / (self.density * length);
            for node in 1..cells {
                velocity[node] += step * (total[node - 1] - total[node]) / (self.density * length);
            }
            moved += step * velocity[0];
            for cell in 0..cells {
                let closing = velocity[cell] - velocity[cell + 1];
                strain[cell] += step * closing / length;
                while strain[cell] > peak_strain[cell] + 1e-12 {
                    let slope = 1.0 / self.bulk + 3.0 * self.w * self.d * (-3.0 * self.d * highest[cell]).exp();
                    highest[cell] += (strain[cell] - peak_strain[cell]) / slope;
                    peak_strain[cell] = self.compression(highest[cell]);
                }
                let pressure = highest[cell] - self.bulk * (peak_strain[cell] - strain[cell]);
                total[cell] = pressure.max(0.0) + 0.8 * self.density * speed * closing.max(0.0);
            }
        }
        [moved, highest[cells / 4]]
    }
}

fn pressures(run: &Run) -> Vec<f64> {
    run.history.column("gauge.syy").into_iter().map(|stress| -stress).collect()
}

#[test]
fn a_steady_shock_meets_rankine_and_hugoniot() {
    for (mud, depth, peak) in [(LOOSE, 8.0, 2e6), (LOOSE, 8.0, 6e5), (SOFT, 0.6, 1.5e5)] {
        let compression = mud.compression(peak);
        let speed = (peak / (mud.density * compression)).sqrt();
        let (duration, step) = (0.6 * depth / speed, 0.0015 * depth / speed);
        let points = format!("[[0, 0], [{}, 1]]", 10.0 * step);
        for setting in ["damping.ratio=0", "damping={ mass = 0, stiffness = 2e-5 }"] {
            let run = mud.column(depth, 80, peak, &points, [duration, step]).set(setting).run();
            let (pressure, moved) = (pressures(&run), run.history.column("top.uy"));
            assert_near(largest(pressure.iter().copied()), peak, 0.05);
            assert_near(pressure[300..].iter().sum::<f64>() / 101.0, peak, 0.01);
            assert_near((moved[200] - moved[400]) / (200.0 * step), compression * speed, 0.01);
            let arrival = pressure.iter().position(|&pressure| pressure > 0.5 * peak).unwrap() as f64 - 5.0;
            assert_near(0.25 * depth / (arrival * step), speed, 0.03);
            assert!(run.number("energy_error") < 1e-4 && run.table("energy.csv").last("damped") > 0.0);
            assert_quiet(&run);
        }
    }
}

#[test]
fn a_front_spans_a_few_elements_on_any_mesh() {
    let speed = (2e6 / (LOOSE.density * LOOSE.compression(2e6))).sqrt();
    for elements in [40, 160] {
        let step = 8e-3 / elements as f64;
        let pressure = pressures(&LOOSE.column(8.0, elements, 2e6, "[[0, 0], [1e-3, 1]]", [0.03, step]).run());
        let [start, end] = [2e5, 1.8e6].map(|level| pressure.iter().position(|&pressure| pressure > level).unwrap());
        let width = (end - start) as f64 * step * speed / (8.0 / elements as f64);
        assert!((1.0..4.0).contains(&width), "{width} elements");
    }
}

#[test]
fn a_decaying_pulse_follows_a_solution_by_differences() {
    let load = |time: f64| 2e6 * (time / 1e-3).min((0.02 - time) / 0.019).max(0.0);
    let [moved, peak] = LOOSE.by_differences(8.0, 4800, 0.04, load);
    let [coarse, fine] = [160, 320].map(|elements| {
        let run =
            LOOSE.column(8.0, elements, 2e6, "[[0, 0], [1e-3, 1], [0.02, 0]]", [0.04, 8e-3 / elements as f64]).run();
        assert_near(-run.history.last("top.uy"), moved, 0.02);
        largest(pressures(&run))
    });
    // The front's width rounds the peak off, in proportion to the elements.
    assert_near(2.0 * fine - coarse, peak, 0.05);
}

#[test]
fn smooth_and_elastic_motion_are_left_alone() {
    let histories = |case: &dyn Fn() -> Case| {
        [true, false].map(|is_on| pressures(&case().set(format!("solver.shock_viscosity={is_on}")).run()))
    };
    let slow = || LOOSE.column(2.0, 40, 3e5, "[[0, 0], [0.5, 1], [1, 0]]", [1.0, 1e-3]);
    let [with, without] = histories(&slow);
    assert_follows(&with, &without, 0.01);
    assert_quiet(&slow().set("format=1").run());

    let stiff = || {
        let case = LOOSE.column(8.0, 40, 1e3, "[[0, 0], [2e-3, 1]]", [0.02, 2e-4]);
        case.set("materials.soil.preconsolidation=1e6").set("materials.soil.strength.cohesion=1e5")
    };
    let [with, without] = histories(&stiff);
    assert_eq!(with, without);
}

#[test]
fn a_front_without_viscosity_is_warned_of() {
    for (mud, depth, peak, duration) in [(LOOSE, 8.0, 2e6, 0.025), (SOFT, 0.6, 1.5e5, 0.006)] {
        let points = format!("[[0, 0], [{}, 1]]", duration / 25.0);
        let run = mud.column(depth, 80, peak, &points, [duration, duration / 250.0]).set("format=1").run();
        assert!(largest(pressures(&run)) > 1.3 * peak);
        assert_warns(&run, &["overshoot", "solver.shock_viscosity"]);
    }
}
