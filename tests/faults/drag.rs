//! Mass damping on a body that moves as a whole.

use std::f64::consts::TAU;

use crate::common::*;
use crate::grid::*;

const DRAGS: &[&str] = &["mass damping", "mass = 0"];

/// A layer whose base has one cycle of acceleration at 1 Hz.
fn layer(load: &str) -> Case {
    let acceleration = curve("acceleration", 1.0, 200, |time| (TAU * time).sin());
    let velocity = curve("velocity", 1.0, 200, |time| (1.0 - (TAU * time).cos()) / TAU);
    let probes = probe("surface", [0.0, 0.0], &["ux"]) + &probe("base", [0.0, -10.0], &["ux"]);
    let stage = dynamic(2.0, 5e-3, load);
    Case::new(&format!("{}{acceleration}{velocity}{probes}{stage}", column(10.0, 10, "x")))
        .set("damping={ ratio = 0.1, frequencies = [3.54, 10.6] }")
}

#[test]
fn a_driven_base_is_warned_of_and_the_cure_makes_it_the_same_as_a_shaken_one() {
    let driven = || layer("{ type = 'velocity', on = 'bottom', direction = 'x', value = 1, curve = 'velocity' }");
    let shaken = || layer("{ type = 'base-acceleration', direction = 'x', value = 1, curve = 'acceleration' }");
    assert_warns(&driven().run(), &["mass damping", "base-acceleration"]);
    assert_quiet(&shaken().run());
    assert_quiet(&driven().set("damping={ mass = 0.01 }").run());
    let [driven, shaken] = [driven(), shaken()].map(|case| case.set("damping={ mass = 0, stiffness = 0.009 }").run());
    assert_quiet(&driven);
    let sway = driven.history.column("surface.ux").into_iter().zip(driven.history.column("base.ux"));
    let sway: Vec<f64> = sway.map(|(surface, base)| surface - base).collect();
    assert_follows(&sway, &shaken.history.column("surface.ux"), 0.01);
}

#[test]
fn a_block_is_warned_of_only_if_it_slides() {
    let block = |acceleration: &str| {
        let mesh = drawn(&["kkkk", "bbbb"], false, |column, row| [column, 0.25 * (1.0 - row)]);
        let shake =
            format!("{{ type = 'base-acceleration', direction = 'x', value = '{acceleration}', curve = 'pulse' }}");
        let model = format!(
            "supports = [{{ on = 'bottom', fix = ['x', 'y'] }}]
             interfaces = [{{ between = ['b', 'k'], friction = 0.3 }}]
             damping.ratio = 0.02
             curves.pulse.points = [[0, 0], [0.005, 1], [0.1, 1], [0.105, 0]]
             {}[[stages]]\ntype = 'geostatic'\nk0 = 0.01\n{}",
            elastic("solid", "bk", 2400.0, 1e9),
            dynamic(0.2, 1e-3, &shake)
        );
        warnings(&on_mesh(&mesh, &model).run()).concat()
    };
    assert!(block("0.6 g").contains("drags on the whole of \"k\""));
    assert!(!block("0.1 g").contains("mass damping"));
}

#[test]
fn a_column_with_no_fixed_base_is_warned_of_once_the_drag_takes_a_twentieth_of_its_movement() {
    let pulse = dynamic(1.0, 2e-3, "{ type = 'pressure', on = 'top', value = 1e4, curve = 'pulse' }");
    let curve = curve("pulse", 0.04, 20, |time| bump(time, 0.04));
    let model = format!("{}{curve}{}{pulse}", column(10.0, 10, "y"), probe("top", [0.0, 0.0], &["uy"]));
    let case = |base: &str, mass: f64| {
        Case::new(&model)
            .set(format!("supports.0={{ on = 'bottom', {base} }}"))
            .set(format!("damping.mass={mass}"))
            .run()
    };
    for (mass, matters) in [(0.5, false), (3.0, true)] {
        let run = case("type = 'absorbing'", mass);
        // The impulse is spent on the dashpots and on the drag.
        assert_near(run.history.last("top.uy"), -200.0 / (DENSITY * (pressure_wave_speed() + 10.0 * mass)), 0.01);
        if matters { assert_warns(&run, DRAGS) } else { assert_quiet(&run) }
    }
    assert_warns(&case("fix = ['x']", 0.5), DRAGS);
    assert_quiet(&case("fix = ['x']", 0.01));
    assert_quiet(&case("fix = ['y']", 3.0));
}
