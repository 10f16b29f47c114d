//! Triangles, alone and among quadrilaterals, with the other features of a model.

use std::f64::consts::PI;

use crate::common::meshes::*;
use crate::common::*;

#[test]
fn a_footing_collapses_at_prandtls_pressure() {
    for every in [1, 3] {
        let mesh = cut_into_triangles(&mesh_of_example("strip-footing", &[]), every);
        let run = Case::example("strip-footing").with_mesh(mesh).set("format=2").run();
        assert_near(-run.table("reactions.csv").last("footing.fy"), (2.0 + PI) * 1e5, 0.05);
    }
}

#[test]
fn a_pulse_has_its_speed_and_leaves_through_an_absorbing_base_with_either_mass() {
    let (length, speed) = (0.03, pressure_wave_speed());
    let mesh = cut_into_triangles(&Mapped::new(1, 40, &|s, t| [0.25 * s, 10.0 * (t - 1.0)]).msh(), 1);
    let model = format!(
        "supports = [{{ on = 'bottom', type = 'absorbing' }}, {{ on = ['left', 'right'], fix = ['x'] }}]\n{SOIL}{}{}{}",
        curve("pulse", length, 300, |time| bump(time, length)),
        dynamic(0.12, 1e-4, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }"),
        probe("gauge", [0.1, -2.1], &["vy", "syy"]),
    );
    for mass in ["consistent", "lumped"] {
        let history = Case::new(&model).with_mesh(&mesh).set(format!("solver.mass={mass}")).run().history;
        let stress: Vec<f64> =
            history.column("time").iter().map(|time| -1e5 * bump(time - 2.1 / speed, length)).collect();
        let velocity: Vec<f64> = stress.iter().map(|stress| stress / (DENSITY * speed)).collect();
        assert_follows(&history.column("gauge.syy"), &stress, 0.01);
        assert_follows(&history.column("gauge.vy"), &velocity, 0.01);
    }
}

#[test]
fn level_ground_has_its_weight_and_its_lowest_frequency() {
    let mesh = cut_into_triangles(&Mapped::new(3, 8, &|s, t| [3.0 * s, 10.0 * (t - 1.0)]).msh(), 2);
    let model = format!(
        "supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ on = 'all', fix = ['x'] }}]\ndamping.ratio = 0.05\n{SOIL}[[stages]]\ntype = 'geostatic'\n{}{}",
        dynamic(0.01, 1e-3, ""),
        probe("gauge", [1.3, -6.1], &["syy"]),
    );
    let run = Case::new(&model).with_mesh(mesh).run();
    assert_near(run.history.last("gauge.syy"), -6.1 * DENSITY * 9.80665, 1e-9);
    assert_near(run.summary["frequencies"][0].as_f64().unwrap(), pressure_wave_speed() / 40.0, 1e-5);
}
