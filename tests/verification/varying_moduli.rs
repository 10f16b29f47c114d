//! Moduli that follow the present pressure, or the strain rate.

use crate::common::*;

/// Shibata, Toki and Terada's constrained modulus and shear modulus, at a porosity of 0.4.
fn shibata(pressure: f64) -> [f64; 2] {
    [11_500.0, 4200.0].map(|factor| factor * 0.3 * (pressure * 98_066.5).sqrt())
}

const SAND: &str = "materials.soil={ regions = 'soil', model = 'elastic', density = 2000, moduli = { law = 'shibata', porosity = 0.4, follows = 'current' } }";

#[test]
fn moduli_follow_the_pressure_and_a_closed_cycle_leaves_nothing() {
    let press = |on: &str, value: f64| statics(20, &format!("{{ type = 'pressure', on = {on}, value = {value} }}"));
    let (both, top) = ("['top', 'right']", "'top'");
    let model = format!(
        "mesh = {{ generator = 'box', width = 1, depth = 1, across = 1, down = 1 }}
         supports = [{{ on = 'bottom', fix = ['y'] }}, {{ on = 'left', fix = ['x'] }}]\n{SOIL}{}{}",
        [press(both, 1e5), press(top, 5e4), press(both, 3e5), press(top, -5e4), press(both, -3e5)].concat(),
        probe("corner", [0.5, 0.0], &["uy"]),
    );
    let run = Case::new(&model).set(SAND).run();
    let (moved, energy) = (run.history.column("corner.uy"), run.table("energy.csv"));
    assert_near(moved[100], moved[20], 1e-4);
    let elastic = energy.column("elastic");
    assert_near(elastic[100], elastic[20], 1e-4);
    assert!((energy.last("plastic") - energy.column("plastic")[20]).abs() < 1e-3 * largest(elastic));
}

#[test]
fn a_small_wave_meets_the_moduli_of_the_present_pressure() {
    for pressure in [5e4, 4e5] {
        let confine = format!("{{ type = 'pressure', on = 'top', value = {pressure} }}");
        let stages = statics(10, &confine) + &statics(1, "{ type = 'pressure', on = 'top', value = 100 }");
        let model = column(1.0, 1, "y") + &stages + &probe("top", [0.0, 0.0], &["uy"]);
        let moved = Case::new(&model).set(SAND).set("solver.tolerance=1e-10").run().history.column("top.uy");
        // The stress goes with the square of the strain, so the tangent is twice the secant.
        assert_near(100.0 / (moved[10] - moved[11]), 2.0 * pressure / -moved[10], 1e-3);
        // It differs from Shibata's isotropic modulus only by the stress's own anisotropy.
        let mean = pressure * (1.0 + 2.0 * 0.27) / 3.0;
        assert!((1.0..1.8).contains(&(100.0 / (moved[10] - moved[11]) / shibata(mean)[0])));
    }
}

#[test]
fn a_layer_is_sheared_by_the_slow_modulus_and_shaken_by_the_fast_one() {
    let stiffening = "materials.soil.rate_stiffening={ factor = 2.25, time = 10 }";
    let shear = "{ type = 'traction', on = 'top', value = [1e4, 0] }";
    let layer = |stage: String| {
        Case::new(&(column(10.0, 40, "x") + &stage + &probe("top", [0.0, 0.0], &["ux"]))).set(stiffening).run()
    };
    assert_near(layer(statics(1, shear)).history.last("top.ux"), 1e4 * 10.0 / SHEAR_MODULUS, 1e-5);
    let fast = layer(dynamic(0.04, 2e-4, shear));
    assert_near(fast.history.last("top.ux"), 0.04 * 1e4 / (DENSITY * 1.5 * shear_wave_speed()), 0.01);
    assert!(fast.number("energy_error") < 1e-4 && fast.table("energy.csv").last("plastic") > 0.0);
}
