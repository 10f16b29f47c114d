//! Self-weight round structures, and with lumped mass.

use crate::common::*;
use crate::grid::*;

const WEIGHT: &str = "[[stages]]\ntype = 'geostatic'\nk0 = 0.5\n";

/// Soil in `s`, and a structure of the same density in `c`.
fn soil_and_concrete(mesh: &str, at: [f64; 2]) -> Case {
    let materials = elastic("soil", "s", 1600.0, 1e8) + &elastic("concrete", "c", 1600.0, 3e10);
    on_mesh(mesh, &format!("{TANK}{materials}{WEIGHT}{}", probe("p", at, &["sxx", "syy"])))
}

/// A drawing, with soil beside it and below it.
fn in_soil(rows: &[&str], margin: usize, depth: usize) -> Vec<String> {
    let side = |row: &str| if row.starts_with('.') { "." } else { "s" }.repeat(margin);
    let widened: Vec<String> = rows.iter().map(|row| format!("{0}{row}{0}", side(row))).collect();
    let below = vec!["s".repeat(widened[0].len()); depth];
    [widened, below].concat()
}

fn mesh_of(rows: &[String], has_triangles: bool) -> String {
    drawn(&rows.iter().map(String::as_str).collect::<Vec<_>>(), has_triangles, |column, row| [column, -row])
}

#[test]
fn a_structure_that_reaches_the_surface_weighs_on_the_ground_below_it() {
    for (format, has_triangles) in [(1, false), (2, false), (2, true)] {
        let mesh = mesh_of(&in_soil(&["cc"; 3], 6, 9), has_triangles);
        let run = soil_and_concrete(&mesh, [7.0, -8.5]).set(format!("format={format}")).run();
        assert_near(run.history.last("p.syy"), -1600.0 * GRAVITY * 8.5, 0.005);
        assert!(run.warnings().contains(r#"takes \"concrete\" for a structure"#), "{}", run.warnings());
        assert_quiet(&run);
    }
}

#[test]
fn what_stands_above_the_surface_is_a_load_and_an_open_hollow_is_an_unloading() {
    // Far below, either is Flamant's line load on a half-space: 2 P / π z.
    let tower = [".cc.", "sccs", "sccs"];
    let channel = ["c..c", "cccc"];
    for (rows, surface, load) in [(&tower[..], -1.0, 2.0), (&channel[..], 0.0, -2.0)] {
        let mesh = mesh_of(&in_soil(rows, 20, 30), false);
        let run = soil_and_concrete(&mesh, [22.0, surface - 12.5]).run();
        let excess = -run.history.last("p.syy") / (1600.0 * GRAVITY) - 12.5;
        assert_near(excess, 2.0 * load / (std::f64::consts::PI * (12.5 - 1.0)), 0.2);
    }
}

#[test]
fn a_structure_across_two_layers_counts_as_both() {
    // The block weighs as much as the ground that it replaces.
    let mut rows = vec!["ffffffffffffff", "ffffffccffffff", "ssssssccssssss"];
    rows.extend(["ssssssssssssss"; 9]);
    let materials =
        elastic("fill", "f", 1000.0, 1e8) + &elastic("soil", "s", 2200.0, 1e8) + &elastic("block", "c", 1600.0, 3e10);
    let model = format!("{TANK}{materials}{WEIGHT}{}", probe("p", [7.0, -8.5], &["syy"]));
    let run = on_mesh(&squares(&rows), &model).run();
    assert_near(run.history.last("p.syy"), -GRAVITY * (2.0 * 1000.0 + 6.5 * 2200.0), 0.005);
}

/// A box whose roof is `r` and whose trough is `t`.
fn culvert(materials: &str, below: &str) -> Case {
    let mut rows = vec!["ssssssssssssssssssssssss", "ssssssssssrrrrssssssssss", "sssssssssst..tssssssssss"];
    rows.extend(["ssssssssssttttssssssssss", below, below]);
    let probes = probe("roof", [12.0, -1.2], &["sxx"]) + &probe("wall", [10.5, -2.5], &["syy"]);
    on_mesh(&squares(&rows), &format!("{TANK}{materials}{WEIGHT}{probes}"))
}

#[test]
fn names_change_nothing_and_nor_does_a_second_grade_of_concrete() {
    let soil = elastic("soil", "sb", 1600.0, 5e7);
    let two = |young: f64| soil.clone() + &elastic("roof", "r", 2500.0, 3e10) + &elastic("trough", "t", 2500.0, young);
    let below = "b".repeat(24);
    for format in ["format=1", "format=2"] {
        let run = |materials: &str| culvert(materials, &below).set(format).run().history.rows;
        assert_eq!(run(&(soil.clone() + &elastic("box", "rt", 2500.0, 3e10))), run(&two(3e10)));
        let stated = culvert(&two(2e10), &below).set("materials.roof.structure=true");
        let stated = stated.set("materials.trough.structure=true").set(format).run();
        assert_eq!(run(&two(2e10)), stated.history.rows);
        assert!(!stated.warnings().contains("for a structure"));
    }
}

#[test]
fn a_culvert_on_rock_is_a_structure_or_is_warned_of() {
    let materials =
        elastic("soil", "s", 1600.0, 5e7) + &elastic("box", "rt", 2500.0, 3e10) + &elastic("rock", "b", 2500.0, 8e9);
    let case = || culvert(&materials, &"b".repeat(24));
    assert_warns(&case().run(), &["\"box\" for ground", "materials.box.structure"]);
    let (guessed, stated) = (case().set("format=2").run(), case().set("format=2").set("materials.box.structure=true"));
    assert_eq!(guessed.history, stated.run().history);
    assert_quiet(&guessed);
}

#[test]
fn bedrock_is_ground_however_stiff_it_is() {
    let ledge = ["ssssssssss", "ssssssssss", "bbbbbbbbbs", "bbbbbbbbbs", "bbbbbbbbbs"];
    let outcrop = ["ssssssssss", "ssssssssss", "ssssssssss", "ssbbbsssss", "ssbbbbssss"];
    for (rows, young, format) in [(ledge, 0.99e9, 1), (ledge, 1.01e9, 1), (ledge, 1.01e9, 2), (outcrop, 3e10, 2)] {
        let materials = elastic("soil", "s", 2000.0, 1e8) + &elastic("rock", "b", 2000.0, young);
        let model = format!("{TANK}{materials}{WEIGHT}{}", probe("p", [2.5, -3.5], &["sxx"]));
        let run = on_mesh(&squares(&rows), &model).set("stages.0.k0=1").set(format!("format={format}")).run();
        assert_near(run.history.last("p.sxx"), -2000.0 * GRAVITY * 3.5, 1e-9);
        assert!(run.warnings().contains(r#"\"rock\" for ground"#));
        assert_quiet(&run);
    }
}

#[test]
fn a_material_may_say_that_it_is_a_structure_or_that_it_is_not() {
    // A slab across the tank is squeezed as in an oedometer, and a block of ground keeps its K0.
    for (rows, is_structure, ratio) in [(["sss", "ccc", "sss"], true, 0.25 / 0.75), (["sss", "scs", "sss"], false, 0.5)]
    {
        let case = soil_and_concrete(&squares(&rows), [1.5, -1.5]);
        let history = case.set(format!("materials.concrete.structure={is_structure}")).run().history;
        assert_near(history.last("p.sxx"), -ratio * 1600.0 * GRAVITY * 1.5, 1e-9);
    }
}

fn plastic_pipe() -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'buried-pipe', width = 8, depth = 8, cover = 3, outer_diameter = 1, wall = 0.05 }}
         materials.wall = {{ regions = ['pipe'], model = 'elastic', density = 950, young = 9e8, poisson = 0.3 }}
         {TANK}{SOIL}{WEIGHT}{}",
        probe("spring", [0.475, -3.5], &["syy"])
    ))
}

const GAUGE: &str = "pipes=[{ name = 'pipe', region = 'pipe', angles = [0, 90, 180] }]";

#[test]
fn a_gauge_changes_nothing_in_format_2_and_format_1_warns_where_it_does() {
    for half in ["mesh.half=false", "mesh.half=true"] {
        let case = || plastic_pipe().set(half).set("format=2");
        let runs = [case().run(), case().set(GAUGE).run(), case().set("materials.wall.structure=true").run()];
        assert!(runs.iter().all(|run| run.history.last("spring.syy") == runs[0].history.last("spring.syy")));
        runs.iter().for_each(assert_quiet);
    }
    assert_warns(&plastic_pipe().run(), &["\"wall\" for ground", "materials.wall.structure"]);
    assert_quiet(&plastic_pipe().set(GAUGE).run());
}

#[test]
fn lumped_mass_gives_the_same_self_weight() {
    let materials = elastic("soil", "s", 2000.0, 1e8);
    let probes = probe("surface", [2.0, 0.0], &["syy"]) + &probe("side", [0.0, -2.0], &["sxy", "syy"]);
    let loaded = statics(1, "{ type = 'base-acceleration', direction = 'y', value = '1 g' }");
    for (stage, has_triangles) in [(WEIGHT, false), (WEIGHT, true), (&loaded, false)] {
        let mesh = drawn(&["ssss"; 4], has_triangles, |column, row| [column, -row]);
        let model = format!("{TANK}{materials}{stage}{}{probes}", dynamic(0.01, 1e-3, ""));
        let history = on_mesh(&mesh, &model).set("solver.mass=lumped").run().history;
        assert!(largest(history.column("surface.syy")) < 1e-3 && largest(history.column("side.sxy")) < 1e-3);
        assert_near(history.last("side.syy"), -2000.0 * GRAVITY * 2.0, 1e-9);
    }
    let [lumped, consistent] = ["lumped", "consistent"]
        .map(|mass| plastic_pipe().set(GAUGE).set(format!("solver.mass={mass}")).run().history.rows.concat());
    assert_follows(&lumped, &consistent, 1e-9);
}

#[test]
fn with_lumped_mass_a_shaken_free_body_still_moves_rigidly() {
    let shake = dynamic(0.01, 1e-3, "{ type = 'base-acceleration', direction = 'x', value = 10 }");
    let model = format!("{}{shake}{}", elastic("soil", "s", 2000.0, 1e8), probe("p", [0.0, 0.0], &["ux", "sxx"]));
    let history = on_mesh(&squares(&["ss"; 2]), &model).set("solver.mass=lumped").set("format=2").run().history;
    assert_near(history.last("p.ux"), -0.5 * 10.0 * 1e-4, 1e-9);
    assert!(largest(history.column("p.sxx")) < 1e-3);
}

#[test]
fn ground_that_slumps_under_its_weight_gets_the_strain_warning() {
    let block = "mesh = { generator = 'box', width = 10, depth = 10, across = 6, down = 6 }
        supports = [{ on = 'bottom', fix = ['x', 'y'] }]
        stages = [{ type = 'geostatic' }]
        [materials.soil]
        regions = ['soil']\nmodel = 'von-mises'\ndensity = 2000\nyoung = 2e7\npoisson = 0.45
        yield_stress = 6e4\nhardening_modulus = 2e5";
    assert_warns(&Case::new(block).run(), &["the strain reached"]);
    assert_quiet(&Case::new(block).set("materials.soil.yield_stress=6e5").run());
}
