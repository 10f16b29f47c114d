//! Self-weight.

use crate::common::meshes::Mapped;
use crate::common::*;

const G: f64 = 9.80665;
const TANK: &str = "supports = [{ on = 'bottom', fix = ['x', 'y'] }, { on = ['left', 'right'], fix = ['x'] }]\n";

fn sand_box(stage_keys: &str) -> Case {
    let mesh = "mesh = { generator = 'box', width = 4, depth = 6, across = 4, down = 6 }\n";
    let sand = "[materials.sand]\nregions = ['soil']\npreset = 'toyoura-sand'\n";
    let probes = probe("deep", [0.3, -4.4], &["sxx", "syy", "szz", "uy", "eyy"]);
    Case::new(&format!("{mesh}{TANK}{sand}[[stages]]\ntype = 'geostatic'\n{stage_keys}\n{probes}"))
}

#[test]
fn layers_have_the_stresses_of_their_weight_and_then_stay_still() {
    let region = |_, row: usize| Some(if row < 3 { "soil" } else { "fill" });
    let mesh =
        Mapped { region: &region, ..Mapped::new(4, 5, &|s, t| [4.0 * s + 0.3 * (s - s * s) * t, 5.0 * t + 7.0]) }.msh();
    let fill = "[materials.fill]\nregions = ['fill']\npreset = 'toyoura-sand'\n";
    let depths = [0.4, 1.9, 2.1, 5.0];
    let probes: String = depths
        .iter()
        .map(|depth| probe(&depth.to_string(), [1.3, 12.0 - depth], &["sxx", "syy", "szz", "uy"]))
        .collect();
    let model = format!(
        "mesh.file = 'mesh.msh'\n{TANK}{SOIL}{fill}[[stages]]\ntype = 'geostatic'\nk0 = 0.45\n{}{probes}",
        dynamic(0.1, 1e-3, "")
    );
    let run = Case::new(&model).with_file("mesh.msh", mesh).run();
    for depth in depths {
        let weight = G * (1520.0 * depth.min(2.0) + DENSITY * (depth - 2.0).max(0.0));
        for (name, share) in [("syy", 1.0), ("sxx", 0.45), ("szz", 0.45)] {
            run.history.column(&format!("{depth}.{name}"))[1..]
                .iter()
                .for_each(|&found| assert_near(found, -share * weight, 1e-9));
        }
        assert!(largest(run.history.column(&format!("{depth}.uy"))) < 1e-12);
    }
    assert_near(run.table("reactions.csv").last("bottom.fy"), 4.0 * G * (1520.0 * 2.0 + DENSITY * 3.0), 1e-9);
    assert!(run.number("energy_error") < 1e-3);
}

#[test]
fn nothing_moves_after_gravity_with_a_pipe_an_interface_or_absorbing_boundaries() {
    let slipping = "interfaces=[{ between = ['pipe', 'soil'], friction = 0.4 }]";
    let absorbing = "supports=[{ on = ['left', 'right', 'bottom'], type = 'absorbing' }]";
    for setting in ["damping.ratio=0", slipping, absorbing] {
        let run = Case::tank("sand").set("stages.shot.loads=[]").set("stages.shot.duration=3 ms").set(setting).run();
        assert!(largest(run.history.column("crown.uy")) < 1e-8, "{setting}");
        assert!(run.number("energy_error") < 0.01, "{setting}");
        // The supports carry the soil and the steel.
        let reactions = run.table("reactions.csv");
        let (outer, inner) = (std::f64::consts::PI * 0.05f64.powi(2), std::f64::consts::PI * 0.0495f64.powi(2));
        let carried: f64 = ["bottom.fy", "left.fy", "right.fy"].iter().map(|name| reactions.last(name)).sum();
        assert_near(carried, G * (1520.0 * (0.3 - outer) + 7850.0 * (outer - inner)), 1e-5);
    }
}

#[test]
fn the_default_k0_comes_from_poissons_ratio_and_is_raised_into_the_cone() {
    let elastic =
        sand_box("gravity = '50 g'").set("materials.sand.model=elastic").set("materials.sand.poisson=0.2").run();
    assert_near(elastic.history.last("deep.sxx"), -0.25 * 50.0 * G * 1520.0 * 4.4, 1e-9);

    // On the cone, (1 − K) / √3 = α (1 + 2 K), with α at the slowest rate.
    let slope = 3f64.sqrt() * (0.28 + 0.009 * 0.036f64.log10());
    let run = sand_box("").run();
    assert_near(run.history.last("deep.sxx") / run.history.last("deep.syy"), (1.0 - slope) / (1.0 + 2.0 * slope), 1e-5);
    assert!(run.warnings().contains("is raised from 0.2695"), "{}", run.warnings());

    // On the passive side, (K − 1) / √3 = α (1 + 2 K).
    let report = sand_box("k0 = 0.2").refusal();
    let highest = ((1.0 + slope) / (1.0 - 2.0 * slope) * 1e3).floor() / 1e3;
    assert!(report.contains(&format!("from 0.28 to {highest}")) && report.contains("k0 = 0.2"), "{report}");
}

#[test]
fn a_stress_set_by_gravity_responds_as_one_reached_by_loading() {
    // One-dimensional loading of von Mises soil keeps K0 = ν / (1 − ν) while it is elastic, and then yields.
    let soil = "materials.soil={ regions = ['soil'], model = 'drucker-prager', density = 2000, young = 1e8, poisson = 0.25, strength = { friction_angle = 0, cohesion = 6e4 } }";
    let surcharge = statics(5, "{ type = 'pressure', on = 'top', value = 2e5 }");
    let [set, loaded] = [
        "[[stages]]\ntype = 'geostatic'\n".to_owned(),
        statics(1, "{ type = 'base-acceleration', direction = 'y', value = '1 g' }"),
    ]
    .map(|first| {
        let model = format!(
            "{}{first}{surcharge}{}",
            column(5.0, 10, "y"),
            probe("p", [0.0, -3.3], &["uy", "sxx", "yielding"])
        );
        Case::new(&model).set(soil).run().history
    });
    assert_eq!(set.last("p.yielding"), 1.0);
    assert_near(set.last("p.uy"), loaded.last("p.uy") - loaded.column("p.uy")[1], 1e-5);
    assert_near(set.last("p.sxx"), loaded.last("p.sxx"), 1e-5);
}

#[test]
fn a_second_geostatic_stage_changes_the_gravity() {
    let history = sand_box("k0 = 0.4\n[[stages]]\ntype = 'geostatic'\nk0 = 0.4\ngravity = '30 g'").run().history;
    assert_near(history.last("deep.syy"), -30.0 * G * 1520.0 * 4.4, 1e-9);
    assert_eq!((history.last("deep.uy"), history.last("deep.eyy")), (0.0, 0.0));
}
