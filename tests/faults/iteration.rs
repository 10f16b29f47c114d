//! What the iteration takes for equilibrium, and what it says when it finds none.

use crate::common::*;
use crate::grid::*;

/// A square of clay with free sides, which can carry 200 kPa.
fn clay(stages: &str) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 1, depth = 1, across = 4, down = 4 }}
         supports = [{{ on = 'bottom', fix = ['y'] }}, {{ on = 'left', fix = ['x'] }}]
         output.frames = 0
         {}strength = {{ friction_angle = 0, cohesion = 86602.5 }}\n{stages}{}",
        SOIL.replace("elastic", "drucker-prager"),
        probe("middle", [0.0, -0.5], &["syy"]),
    ))
}

const OVERLOAD: &str = "{ type = 'pressure', on = 'top', value = 3e5 }";

#[test]
fn a_jolt_or_a_spike_does_not_let_the_soil_carry_more_afterwards() {
    let jolt = dynamic(1e-6, 1e-7, "{ type = 'displacement', on = 'left', direction = 'x', value = 1e-4 }");
    let spike = "[curves.spike]\npoints = [[0, 0], [1e-9, 1], [2e-9, 0]]\n".to_owned()
        + &dynamic(4e-9, 2e-10, "{ type = 'pressure', on = 'top', value = 1e12, curve = 'spike' }");
    for before in [String::new(), jolt, spike] {
        let (report, _) = clay(&(before + &statics(10, OVERLOAD))).failure();
        assert!(report.contains("pressure on top of 200 kPa"), "{report}");
        assert!(report.contains("collapse") && report.contains("a `displacement` load"), "{report}");
    }
}

/// A steel cantilever 10 m long, whose tip beam theory puts 5 mm down.
fn strip(depth: f64, elements: usize, stage: impl Fn(&str) -> String, curve: &str) -> Case {
    let traction = -0.005 * 200e9 * depth * depth / 4e3;
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 10, depth = {depth}, across = {elements}, down = 2 }}
         supports = [{{ on = 'left', fix = ['x', 'y'] }}]
         output.frames = 0
         curves.ramp.points = [[0, 0], [1000, 1]]
         materials.steel = {{ regions = ['soil'], model = 'elastic', density = 7850, young = 200e9, poisson = 0 }}\n{}{}",
        stage(&format!("{{ type = 'traction', on = 'right', value = [0, {traction}]{curve} }}")),
        probe("tip", [5.0, 0.0], &["uy"]),
    ))
}

#[test]
fn a_slender_strip_bends_as_a_beam_though_rounding_exceeds_the_tolerance() {
    for (depth, increments, setting) in
        [(0.004, 10, "format=1"), (0.004, 1, "format=2"), (0.002, 3, "format=2"), (0.02, 1, "solver.tolerance=1e-9")]
    {
        let run = strip(depth, 300, |load| statics(increments, load), "").set(setting).run();
        assert_near(run.history.last("tip.uy"), -0.005, 1e-3);
        assert_eq!(run.number("cuts"), 0.0);
    }
}

#[test]
fn a_slender_strip_takes_one_iteration_a_step_and_a_stout_block_keeps_its_small_factor() {
    let slender = strip(0.02, 1000, |load| dynamic(1000.0, 100.0, load), ", curve = 'ramp'").run();
    assert_near(slender.history.last("tip.uy"), -0.005, 2e-3);
    assert!(slender.number("iterations") <= 1.5 * slender.number("steps"));
    let stout = strip(0.02, 1000, |load| dynamic(1e-6, 1e-6, load), ", curve = 'ramp'").run();
    assert!(stout.number("factor_bytes") < 0.7 * slender.number("factor_bytes"));
}

#[test]
fn a_block_that_is_pushed_past_its_friction_is_said_to_slide() {
    let model = format!(
        "supports = [{{ on = 'bottom', fix = ['x', 'y'] }}]\ninterfaces = [{{ between = ['b', 'k'], friction = 0.3 }}]\n{}{}{}",
        elastic("solid", "bk", 2400.0, 1e9),
        statics(1, "{ type = 'pressure', on = 'top', value = 1e5 }"),
        statics(7, "{ type = 'traction', on = 'top', value = [6e4, 0] }"),
    );
    let (report, _) = on_mesh(&squares(&["kkkk", "bbbb"]), &model).set("format=2").failure();
    assert!(report.contains("slides or lifts off") && !report.contains("collapse"), "{report}");
    assert!(report.contains("30 kPa") || report.contains("29.99 kPa"), "{report}");
}

#[test]
fn an_iteration_that_is_only_cut_short_claims_no_collapse_and_advises_nothing_that_the_model_has() {
    let footing = || Case::example("strip-footing").set("solver.max_iterations=2").set("solver.max_cuts=0");
    let (report, _) = footing().failure();
    assert!(report.contains("solver.max_iterations") && report.contains("each-iteration"), "{report}");
    assert!(!report.contains("collapse") && !report.contains("`displacement` load"), "{report}");
    assert!(!footing().set("solver.tangent=each-iteration").failure().0.contains("each-iteration"));
}

#[test]
fn an_elastic_model_is_never_said_to_collapse() {
    let strip = strip(0.004, 300, |load| statics(1, load), "");
    let (report, _) = strip.set("solver.max_iterations=1").set("solver.max_cuts=0").failure();
    assert!(report.contains("the model is linear") && !report.contains("collapse"), "{report}");
}
