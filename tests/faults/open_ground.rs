//! Boundaries that stand for more ground: below a soil that yields, and beside level ground.

use crate::common::*;
use crate::grid::*;

const FREE_FIELD: &str = "supports.1={ on = ['left', 'right'], type = 'free-field' }";

/// A pulse on 2 m of a soil with an absorbing base, after its weight.
fn soil_column(soil: &str, peak: f64) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 0.1, depth = 2, across = 1, down = 20 }}
         materials.soil = {{ regions = ['soil'], {soil} }}
         supports = [{{ on = 'bottom', type = 'absorbing' }}, {{ on = ['left', 'right'], fix = ['x'] }}]
         damping = {{ mass = 0, stiffness = 2e-5 }}
         curves.pulse.points = [[0, 0], [0.003, 1], [0.06, 0]]
         output.frames = 0
         [[stages]]\ntype = 'geostatic'\n{}{}{}",
        dynamic(0.08, 2e-4, &format!("{{ type = 'pressure', on = 'top', value = {peak}, curve = 'pulse' }}")),
        probe("top", [0.0, 0.0], &["uy"]),
        probe("gauge", [0.0, -1.5], &["syy"]),
    ))
}

#[test]
fn an_absorbing_base_acts_as_more_of_a_yielding_soil_or_is_warned_of() {
    let compacting = "density = 1700, young = 2e8, poisson = 0.3, cap_ratio = 2.5, strength = { friction_angle = 30, \
                      cohesion = 5e3 }, hardening = { law = 'exponential', w = 0.066, d = 1e-6 }";
    for (soil, peak) in [("preset = 'toyoura-sand'", 1e5), (compacting, 1e6)] {
        let deep = soil_column(soil, peak).set("format=2").set("mesh.depth=30").set("mesh.down=300").run();
        let shallow = soil_column(soil, peak).set("format=2").run();
        for reading in ["top.uy", "gauge.syy"] {
            assert_near(largest(shallow.history.column(reading)), largest(deep.history.column(reading)), 0.1);
        }
        assert!(shallow.number("energy_error") < 1e-4 && !shallow.warnings().contains("absorbing"));
        assert_warns(&soil_column(soil, peak).run(), &["yields at the absorbing boundary", "impedance"]);
    }
}

#[test]
fn a_soil_that_stays_elastic_is_absorbed_as_an_elastic_one() {
    let strong = "model = 'von-mises', density = 2000, young = 1e8, poisson = 0.25, yield_stress = 1e7";
    let [soil, elastic] = ["soil", "elastic"]
        .map(|impedance| soil_column(strong, 1e5).set(format!("supports.0.impedance={impedance}")).run());
    assert_follows(&soil.history.column("top.uy"), &elastic.history.column("top.uy"), 1e-6);
    assert_quiet(&elastic);
}

/// Ground 5 m wide and 6 m deep, whose base and sides absorb.
fn open_box(soil: &str, stages: &str) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 5, depth = 6, across = 5, down = 24 }}
         supports = [{{ on = 'bottom', type = 'absorbing' }}, {{ on = ['left', 'right'], type = 'absorbing' }}]
         curves.pulse.points = [[0, 0], [0.005, 1], [0.05, 0]]
         output.frames = 0\n{soil}{stages}{}{}",
        probe("gauge", [0.0, -2.5], &["ux", "uy", "sxx", "syy"]),
        probe("edge", [2.5, -2.5], &["ux", "uy"]),
    ))
}

const DRAGS: &[&str] = &["reaches the absorbing side", "free-field"];

#[test]
fn a_pulse_on_the_whole_surface_passes_between_free_field_sides_unchanged() {
    let shot = dynamic(0.1, 2.5e-4, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }");
    for format in ["format=1", "format=2"] {
        let run = open_box(SOIL, &shot).set(format).set(FREE_FIELD).run();
        assert_near(-run.history.last("gauge.uy"), 0.5 * 1e5 * 0.05 / (DENSITY * pressure_wave_speed()), 2e-3);
        assert_near(largest(run.history.column("gauge.syy")), 1e5, 0.02);
        assert_near(largest(run.history.column("gauge.sxx")), 1e5 / 3.0, 0.02);
        assert!(run.number("energy_error") < 1e-4);
        assert_quiet(&run);
        assert_warns(&open_box(SOIL, &shot).set(format).run(), DRAGS);
    }
}

#[test]
fn a_surcharge_reaches_every_depth_between_free_field_sides() {
    let stages = "[[stages]]\ntype = 'geostatic'\n".to_owned()
        + &statics(2, "{ type = 'pressure', on = 'top', value = 1e5 }")
        + &dynamic(0.05, 1e-3, "");
    let run = open_box(SOIL, &stages).set(FREE_FIELD).run();
    assert_near(-run.history.last("gauge.syy"), 1e5 + DENSITY * GRAVITY * 2.5, 1e-4);
    assert_near(-run.history.last("gauge.uy"), 1e5 * 3.5 / CONSTRAINED_MODULUS, 1e-4);
    assert_quiet(&run);
    assert_warns(&open_box(SOIL, &stages).run(), DRAGS);
}

#[test]
fn a_shaken_layer_between_free_field_sides_moves_as_a_column() {
    let loads = [
        "{ type = 'base-acceleration', direction = 'x', value = 3, curve = 'pulse' }",
        "{ type = 'velocity', on = 'bottom', direction = 'x', value = 0.1, curve = 'pulse' }",
    ];
    let yielding = SOIL.replace("'elastic'", "'von-mises'\nyield_stress = 2e4");
    for (soil, load) in [SOIL, &yielding].into_iter().flat_map(|soil| loads.map(|load| (soil, load))) {
        let layer = || {
            let case = open_box(soil, &dynamic(0.2, 5e-4, load)).set("format=2");
            case.set("supports.0={ on = 'bottom', fix = ['x', 'y'] }").set("damping={ mass = 0, stiffness = 2e-4 }")
        };
        let column = layer().set("supports.1={ on = 'soil', fix = ['y'] }").run();
        let run = layer().set(FREE_FIELD).run();
        for reading in ["gauge.ux", "edge.ux"] {
            assert_follows(&run.history.column(reading), &column.history.column(reading), 0.01);
        }
        assert_warns(&layer().run(), DRAGS);
    }
}

#[test]
fn sand_between_free_field_sides_is_compacted_as_between_rollers() {
    let sand = "materials.soil = { regions = ['soil'], preset = 'toyoura-sand' }\n[[stages]]\ntype = 'geostatic'\n";
    let shot = dynamic(0.08, 2.5e-4, "{ type = 'pressure', on = 'top', value = 2e5, curve = 'pulse' }");
    let ground = || open_box(sand, &shot).set("format=2").set("damping={ mass = 0, stiffness = 1e-4 }");
    let rollers = ground().set("supports.1={ on = ['left', 'right'], fix = ['x'] }").run();
    let run = ground().set(FREE_FIELD).run();
    for reading in ["gauge.uy", "edge.uy", "gauge.syy"] {
        assert_follows(&run.history.column(reading), &rollers.history.column(reading), 0.02);
    }
}

#[test]
fn a_load_that_stays_clear_of_the_sides_leaves_free_field_ones_plain_absorbers() {
    let shot = dynamic(0.05, 2.5e-4, "{ type = 'force', at = [0, 0], value = [0, -1e5], curve = 'pulse' }");
    let [plain, free] =
        [open_box(SOIL, &shot), open_box(SOIL, &shot).set(FREE_FIELD)].map(|case| case.set("format=2").run());
    assert_follows(&free.history.column("edge.ux"), &plain.history.column("edge.ux"), 1e-9);
    assert_quiet(&plain);
}

#[test]
fn only_an_upright_side_can_be_a_free_field() {
    let report = open_box(SOIL, &dynamic(0.01, 1e-3, "")).set("supports.0.type=free-field").refusal();
    assert!(report.contains("\"bottom\" cannot be a free-field side") && report.contains("vertical"), "{report}");
}
