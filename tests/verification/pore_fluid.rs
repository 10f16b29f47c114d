//! Soils with air and water in their pores.

use crate::common::*;

const GRAVITY: f64 = 9.80665;
const ATMOSPHERE: f64 = 101_325.0;

/// Lyakhov's compression at a pore pressure (Fujimoto 1985, eq. 2.5).
fn compression(air: f64, water: f64, pressure: f64) -> f64 {
    1.0 - air * (1.0 + pressure / ATMOSPHERE).powf(-1.0 / 1.4)
        - water * (1.0 + 3.0 * pressure / 2.25e9).powf(-1.0 / 3.0)
        - (1.0 - air - water) * (1.0 + 3.0 * pressure / 5.36625e10).powf(-1.0 / 3.0)
}

/// The compression of a wet column under a `load`, of which its skeleton takes `modulus` times that.
fn shared_compression(air: f64, water: f64, modulus: f64, load: f64) -> f64 {
    let (mut low, mut high) = (0.0, load);
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *(if middle + modulus * compression(air, water, middle) < load { &mut low } else { &mut high }) = middle;
    }
    compression(air, water, low)
}

/// A column of [`SOIL`] with a pore fluid, and gauges a quarter and a half of the way down.
fn wet_column(depth: f64, elements: usize, fluid: &str, stages: &str) -> Case {
    let record = ["uy", "sxx", "syy", "pore_pressure", "effective_pressure"];
    let model = format!(
        "format = 2\noutput.frames = 0\n{}pore_fluid = {{ {fluid} }}\n{stages}{}{}",
        column(depth, elements, "y"),
        probe("upper", [0.0, -0.25 * depth], &record),
        probe("lower", [0.0, -0.5 * depth], &record),
    );
    Case::new("").with_file("model.toml", model)
}

fn step_load(value: f64, rise: f64, duration: f64, step: f64) -> String {
    let load = format!("{{ type = 'pressure', on = 'top', value = {value}, curve = 'step' }}");
    format!("[curves.step]\npoints = [[0, 0], [{rise}, 1]]\n{}", dynamic(duration, step, &load))
}

/// From the times at which the two gauges reach half of a `load`.
fn front_speed(run: &Run, depth: f64, load: f64) -> f64 {
    let [first, second] = ["upper.syy", "lower.syy"].map(|name| {
        let series = run.history.series(name);
        let pair = series.windows(2).find(|pair| -pair[1].1 > 0.5 * load).unwrap();
        pair[0].0 + (pair[1].0 - pair[0].0) * (-0.5 * load - pair[0].1) / (pair[1].1 - pair[0].1)
    });
    0.25 * depth / (second - first)
}

#[test]
fn a_shock_crosses_the_clay_at_the_speed_that_was_measured() {
    let clay = "materials.soil={ regions = 'soil', preset = 'shirakawa-clay', pore_fluid = { void_ratio = 2.58, saturation = 0.973 } }";
    let run = wet_column(0.6, 60, "", &step_load(1e5, 3e-4, 5e-3, 3e-5)).set(clay).run();
    assert_near(front_speed(&run, 0.6, 1e5), 95.0, 0.05);
    assert_near(largest(run.history.column("lower.syy")), 1e5, 0.05);
    assert!(!run.warnings().contains("twice"));
}

#[test]
fn a_shock_in_bubbly_soil_meets_rankine_and_hugoniot() {
    for (air, load) in [(0.02, 3e5), (0.02, 3e6), (0.002, 1e6)] {
        let speed = (load / (DENSITY * shared_compression(air, 0.4, 1.2e6, load))).sqrt();
        let time = 4.0 / speed;
        let stages = step_load(load, 0.02 * time, 0.75 * time, 0.002 * time);
        let run =
            wet_column(4.0, 80, &format!("air = {air}, water = 0.4"), &stages).set("materials.soil.young=1e6").run();
        assert_near(front_speed(&run, 4.0, load), speed, 0.02);
        assert_near(largest(run.history.column("upper.syy")), load, 0.1);
        assert!(run.number("energy_error") < 0.01);
    }
}

#[test]
fn sand_with_no_air_carries_sound_at_woods_speed() {
    let wood = (DENSITY * (0.4 / 2.25e9 + 0.6 / 5.36625e10)).powf(-0.5);
    let run = wet_column(20.0, 80, "air = 0, water = 0.4", &step_load(1e4, 1e-3, 9e-3, 2e-5));
    assert_near(front_speed(&run.set("materials.soil.young=1e6").run(), 20.0, 1e4), wood, 2e-3);
}

#[test]
fn an_undrained_load_is_shared_with_the_fluid_and_then_drains_to_the_skeleton() {
    let load = |value: f64| statics(4, &format!("{{ type = 'pressure', on = 'top', value = {value} }}"));
    let stages = load(4e6) + "drained = false\n" + &load(-4e6) + "drained = false\n" + &load(4e6) + "drained = false\n";
    let run = wet_column(2.0, 2, "air = 0.01, water = 0.4", &(stages + &statics(4, ""))).run();
    let (moved, pore) = (run.history.column("lower.uy"), run.history.column("lower.pore_pressure"));
    let squeezed = shared_compression(0.01, 0.4, CONSTRAINED_MODULUS, 4e6);
    assert_near(-moved[4], squeezed, 1e-5);
    assert_near(pore[4], 4e6 - CONSTRAINED_MODULUS * squeezed, 1e-5);
    assert!(moved[8].abs() < 1e-5 * squeezed, "it is reversible");
    assert_near(pore[14], 0.5 * pore[12], 1e-9);
    assert_near(-moved[16], 4e6 / CONSTRAINED_MODULUS, 1e-5);
    assert_eq!(pore[16], 0.0);
}

#[test]
fn the_fluid_pulls_no_harder_than_a_vacuum() {
    let pull =
        statics(5, "{ type = 'displacement', on = 'top', direction = 'y', value = 0.002 }") + "drained = false\n";
    let run = wet_column(2.0, 2, "air = 0, water = 0.4", &pull).run();
    assert_near(run.history.last("lower.pore_pressure"), -ATMOSPHERE, 1e-5);
    assert_near(run.history.last("lower.syy"), ATMOSPHERE + 1e-3 * CONSTRAINED_MODULUS, 1e-5);
}

#[test]
fn below_a_water_table_k0_is_that_of_the_effective_stresses_and_nothing_moves() {
    let stages = "[[stages]]\ntype = 'geostatic'\nk0 = 0.5\nwater_table = -3\n".to_owned() + &dynamic(0.02, 1e-3, "");
    let run = wet_column(10.0, 10, "void_ratio = 0.7, saturation = 0.99", &stages).run();
    let (total, pore) = (DENSITY * GRAVITY * 5.0, 1000.0 * GRAVITY * 2.0);
    assert_near(-run.history.last("lower.syy"), total, 1e-6);
    assert_near(run.history.last("lower.pore_pressure"), pore, 1e-6);
    assert_near(-run.history.last("lower.sxx"), pore + 0.5 * (total - pore), 1e-6);
    assert_near(run.history.last("lower.effective_pressure"), 2.0 / 3.0 * (total - pore), 1e-6);
    assert!(run.history.last("upper.pore_pressure").abs() < 1e-3 && largest(run.history.column("upper.uy")) < 1e-12);
}

#[test]
fn strength_follows_the_effective_stress() {
    let strength = |is_drained: bool| {
        let model = format!(
            "format = 2
             mesh = {{ generator = 'box', width = 1, depth = 1, across = 1, down = 1 }}
             supports = [{{ on = 'bottom', fix = ['y'] }}, {{ on = 'left', fix = ['x'] }}]
             {}strength = {{ friction_angle = 30, cohesion = 0 }}\ndilatancy_angle = 0
             pore_fluid = {{ air = 0, water = 0.4 }}\n{}{}drained = {is_drained}\n{}drained = false\n{}",
            SOIL.replace("elastic", "mohr-coulomb").replace("1e8", "1e7"),
            statics(1, "{ type = 'pressure', on = ['top', 'right'], value = 1e5 }"),
            statics(1, "{ type = 'pressure', on = ['top', 'right'], value = 2e5 }"),
            statics(20, "{ type = 'displacement', on = 'top', direction = 'y', value = -0.04 }"),
            probe("middle", [0.0, -0.5], &["sxx", "syy"]),
        );
        let history = Case::new("").with_file("model.toml", model).run().history;
        0.5 * (history.last("middle.sxx") - history.last("middle.syy"))
    };
    // With no change of volume the mean effective stress in the plane stays, and the strength is that times sin φ.
    assert_near(strength(true), 0.5 * 3e5, 0.01);
    assert_near(strength(false), 0.5 * 1e5, 0.01);
}

#[test]
fn an_absorbing_base_follows_a_fluid_that_stiffens() {
    let stages = "[curves.pulse]\npoints = [[0, 0], [0.002, 1], [0.03, 0]]\n".to_owned()
        + &dynamic(0.03, 5e-5, "{ type = 'pressure', on = 'top', value = 5e5, curve = 'pulse' }");
    let [shallow, deep] = [2, 16].map(|depth| {
        let case = wet_column(f64::from(depth), 20 * depth as usize, "air = 0.02, water = 0.4", &stages);
        let case = case.set("materials.soil.young=2e6").set("supports.0={ on = 'bottom', type = 'absorbing' }");
        case.set("probes.0.at=[0, 0]").set("probes.1.at=[0, -1.5]").run()
    });
    for reading in ["upper.uy", "lower.syy"] {
        assert_near(largest(shallow.history.column(reading)), largest(deep.history.column(reading)), 0.15);
    }
}

#[test]
fn impossible_pores_and_water_tables_are_refused() {
    let weight = "[[stages]]\ntype = 'geostatic'\nwater_table = -1\n";
    let refusal = |setting: &str| wet_column(2.0, 2, "air = 0, water = 0.4", weight).set(setting).refusal();
    assert!(refusal("materials.soil.pore_fluid.air=0.7").contains("porosity"));
    assert!(refusal("materials.soil.pore_fluid={ void_ratio = 0.7, saturation = 97 }").contains("at most 1"));
    assert!(refusal("stages.0.water_table=2").contains("above the top"));
    assert!(Case::new(&(column(2.0, 2, "y") + weight)).refusal().contains("pore_fluid"));
}
