//! Interfaces in motion: quiet without damping, quick to solve, and honest about how far they can slip.

use crate::common::*;
use crate::grid::*;

fn iterations_a_step(run: &Run) -> f64 {
    run.number("iterations") / run.number("steps")
}

/// A block 4 m long and 0.25 m high on a base of the same size, with a friction of 0.3 between them.
fn block(young: f64, has_triangles: bool, stages: &str) -> Case {
    let mesh = drawn(&["kkkk", "bbbb"], has_triangles, |column, row| [column, 0.25 * (1.0 - row)]);
    let model = format!(
        "supports = [{{ on = 'bottom', fix = ['x', 'y'] }}]
         interfaces = [{{ between = ['b', 'k'], friction = 0.3 }}]
         curves.pulse.points = [[0, 0], [0.005, 1], [0.1, 1], [0.105, 0]]
         output.frames = 0
         {}{stages}{}",
        elastic("solid", "bk", 2400.0, young),
        probe("block", [2.0, 0.125], &["ux"]),
    );
    on_mesh(&mesh, &model)
}

/// How far a rigid block slides under that pulse with a peak of 0.6 g, by small steps.
fn rigid_slide() -> f64 {
    let (step, mut velocity, mut distance) = (1e-6, 0.0_f64, 0.0);
    for index in 0..300_000 {
        let time = step * f64::from(index);
        let level = (time / 0.005).min((0.105 - time) / 0.005).clamp(0.0, 1.0);
        velocity = (velocity + step * GRAVITY * (0.6 * level - 0.3)).max(0.0);
        distance += step * velocity;
    }
    distance
}

#[test]
fn newmarks_block_slides_as_a_rigid_one_at_any_step_and_stiffness() {
    let shake = "{ type = 'base-acceleration', direction = 'x', value = '0.6 g', curve = 'pulse' }";
    let settings = ["format=1", "format=2", "solver.mass=lumped", "solver.hht_alpha=-0.1"];
    for (young, has_triangles) in [(1e9, false), (30e9, false), (30e9, true)] {
        for (step, setting) in [1e-3, 2.5e-4, 5e-5].into_iter().flat_map(|step| settings.map(|setting| (step, setting)))
        {
            let stages = "[[stages]]\ntype = 'geostatic'\nk0 = 0.01\n".to_owned() + &dynamic(0.3, step, shake);
            let run = block(young, has_triangles, &stages).set("solver.hourglass_control=true").set(setting).run();
            assert_near(-run.history.last("block.ux"), rigid_slide(), 0.03);
            assert!(iterations_a_step(&run) < 3.0 && run.number("cuts") == 0.0, "{young} {step} {setting}");
        }
    }
}

#[test]
fn a_slip_is_warned_of_once_it_passes_a_quarter_of_an_element() {
    let pull = |distance: f64| {
        let pull = format!("{{ type = 'displacement', on = 'top', direction = 'x', value = {distance} }}");
        let stages = statics(1, "{ type = 'pressure', on = 'top', value = 1e5 }") + &statics(10, &pull);
        block(1e8, false, &stages).set("format=2").run()
    };
    assert_quiet(&pull(0.2));
    assert_warns(&pull(0.3), &["between \"b\" and \"k\" slipped by", "whose side is"]);
    assert_warns(&pull(5.0), &["slipped by 5 m"]);
}

/// The flexible pipe in clay, which parts from it and is struck by it again after 27 ms.
fn struck_pipe(step: f64) -> Case {
    Case::tank("slipping-pipe")
        .set("damping.ratio=0.02")
        .set("stages.shot.loads.0={ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }")
        .set("probes.0.record=['vy', 'ay']")
        .set(format!("stages.shot.step={step}"))
}

#[test]
fn the_acceleration_of_a_struck_pipe_is_the_slope_of_its_velocity_and_converges() {
    for format in ["format=1", "format=2"] {
        let [coarse, middle, fine] = [6e-5, 3e-5, 1.5e-5].map(|step| {
            let history = struck_pipe(step).set(format).run().history;
            let (velocity, acceleration) = (history.column("crown.vy"), history.column("crown.ay"));
            let slope: Vec<f64> = velocity.windows(3).map(|three| (three[2] - three[0]) / (2.0 * step)).collect();
            let pressure = history.column("pipe.0.earth_pressure");
            let last_open = pressure.iter().rposition(|pressure| pressure.abs() < 1.0).unwrap();
            assert!(last_open > pressure.len() / 2 && last_open + 10 < pressure.len(), "the gap opens and closes");
            let error = misfit(&acceleration[1..=slope.len()], &slope);
            (error, largest(acceleration), largest(pressure))
        });
        assert!(middle.0 < 0.1 && fine.0 < middle.0 && middle.0 < coarse.0, "{format}: {coarse:?} {middle:?} {fine:?}");
        assert!((middle.1 - fine.1).abs() < 0.5 * (coarse.1 - middle.1).abs());
        assert_near(middle.1, fine.1, 0.02);
        assert_near(coarse.2, fine.2, 0.02);
    }
}

#[test]
fn the_earth_pressure_of_an_undamped_pipe_with_gaps_does_not_grow_as_the_step_shrinks() {
    let [coarse, fine] = [3e-5, 1.5e-5].map(|step| struck_pipe(step).set("damping.ratio=0").run());
    let [coarse_peak, fine_peak] = [&coarse, &fine].map(|run| largest(run.history.column("pipe.0.earth_pressure")));
    assert_near(coarse_peak, fine_peak, 0.05);
    assert!(fine.number("energy_error") < 1e-4 && iterations_a_step(&fine) < 10.0);
}

const STEEL: &str =
    "materials.steel = { regions = ['pipe'], model = 'elastic', density = 7850, young = 206e9, poisson = 0.3 }\n";

#[test]
fn an_undamped_pipe_in_cohesionless_soil_needs_few_iterations_and_no_cuts() {
    let model = format!(
        "mesh = {{ generator = 'buried-pipe', width = 0.413, depth = 0.47082, cover = 0.14042, outer_diameter = 0.0826, wall = 0.00344 }}
         supports = [{{ on = ['left', 'right'], type = 'absorbing' }}, {{ on = 'bottom', fix = ['x', 'y'] }}]
         interfaces = [{{ between = ['pipe', 'soil'], friction = 0.57 }}]
         curves.pulse.points = [[0, 0], [0.0004535, 1], [0.00907, 0]]
         output.frames = 0
         {STEEL}{}strength = {{ friction_angle = 33, cohesion = 0, match = 'compression' }}\n[[stages]]\ntype = 'geostatic'\n{}",
        SOIL.replace("elastic", "drucker-prager"),
        dynamic(0.014, 0.000113375, "{ type = 'pressure', on = 'top', value = 906e3, curve = 'pulse' }"),
    );
    for format in ["format=1", "format=2"] {
        let run = Case::new(&model).set(format).run();
        assert!(iterations_a_step(&run) < 20.0 && run.number("cuts") == 0.0, "{format}: {}", iterations_a_step(&run));
        assert!(run.number("energy_error") < 1e-4);
    }
}

#[test]
fn weightless_sand_round_a_smooth_pipe_carries_a_surcharge() {
    let model = format!(
        "mesh = {{ generator = 'buried-pipe', width = 5, depth = 5, cover = 1, outer_diameter = 1, wall = 0.008 }}
         materials.soil = {{ regions = ['soil'], preset = 'toyoura-sand' }}
         interfaces = [{{ between = ['pipe', 'soil'], friction = 0 }}]
         pipes = [{{ name = 'pipe', region = 'pipe', angles = [45] }}]
         {STEEL}{TANK}{}",
        statics(10, "{ type = 'pressure', on = 'top', value = 2e5 }"),
    );
    for setting in ["format=1", "format=2", "mesh.wall=0.03", "mesh.half=true", "interfaces.0.friction=0.1"] {
        let run = Case::new(&model).set(setting).run();
        let width = if setting == "mesh.half=true" { 2.5 } else { 5.0 };
        assert_near(run.table("reactions.csv").last("bottom.fy"), 2e5 * width, 1e-4);
        let friction = if setting.contains("friction") { 0.1 } else { 0.0 };
        let (shear, pressure) = (run.history.last("pipe.45.shear"), run.history.last("pipe.45.earth_pressure"));
        assert!(shear.abs() <= (friction + 1e-3) * pressure && run.number("cuts") == 0.0, "{setting}");
    }
}
