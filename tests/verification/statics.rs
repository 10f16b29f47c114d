//! Elements under static loads.

use std::f64::consts::PI;

use crate::common::meshes::*;
use crate::common::*;

/// The unit square, with every inner node moved so that the sides are curved.
fn distorted(s: f64, t: f64) -> [f64; 2] {
    let bulge = 0.09 * (PI * s).sin() * (PI * t).sin();
    [s + bulge * (1.0 + (7.0 * t).cos()) * 0.7, t - bulge * (5.0 * s).sin()]
}

#[test]
fn distorted_elements_pass_the_patch_test() {
    let [xx, yy, xy] = [3e4, -5e4, 2e4];
    let tractions = [("right", [xx, xy]), ("left", [-xx, -xy]), ("top", [xy, yy]), ("bottom", [-xy, -yy])];
    let loads =
        tractions.map(|(on, value)| format!("{{ type = 'traction', on = '{on}', value = {value:?} }}")).join(", ");
    let points = [[0.13, 0.81], [0.5, 0.5], [0.92, 0.07], [1.0, 1.0]];
    let probes: String = (0..)
        .zip(points)
        .map(|(index, at)| probe(&format!("p{index}"), at, &["sxx", "syy", "szz", "sxy", "gxy", "ux", "uy"]))
        .collect();
    let supports = "supports = [{ at = [0, 0], fix = ['x', 'y'] }, { at = [1, 0], fix = ['y'] }]";
    let quadrilaterals = Mapped::new(3, 3, &distorted).msh();
    let meshes = [cut_into_triangles(&quadrilaterals, 1), cut_into_triangles(&quadrilaterals, 3), quadrilaterals];
    for (mesh, solver) in meshes.iter().flat_map(|mesh| ELEMENT_OPTIONS.map(|solver| (mesh, solver))) {
        let model = format!("mesh.file = 'mesh.msh'\n{supports}\n{solver}\n{SOIL}{}{probes}", statics(1, &loads));
        let history = Case::new(&model).with_file("mesh.msh", mesh).run().history;
        // Plane strain, with E = 100 MPa and ν = 0.25.
        let strain = |along: f64, across: f64| (0.9375 * along - 0.3125 * across) / 1e8;
        for (index, [x, y]) in points.into_iter().enumerate() {
            let shear = xy / SHEAR_MODULUS;
            let expected = [
                ("sxx", xx),
                ("syy", yy),
                ("szz", 0.25 * (xx + yy)),
                ("sxy", xy),
                ("gxy", shear),
                ("ux", strain(xx, yy) * x + shear * y),
                ("uy", strain(yy, xx) * y),
            ];
            expected
                .iter()
                .for_each(|(name, value)| assert_near(history.last(&format!("p{index}.{name}")), *value, 1e-9));
        }
    }
}

#[test]
fn a_thick_cylinder_has_the_stresses_of_lame() {
    let (inner, outer, pressure) = (1.0, 2.0, 1e6);
    let load = statics(1, &format!("{{ type = 'pressure', on = 'left', value = {pressure} }}"));
    let radii = [1.0, 1.3, 2.0];
    let probes: String =
        radii.iter().map(|radius| probe(&radius.to_string(), [*radius, 0.0], &["ux", "sxx", "syy"])).collect();
    let run = Case::new(&format!("{QUARTER_TUBE_SUPPORTS}{SOIL}{load}{probes}"))
        .with_file("mesh.msh", quarter_tube(inner, outer, 16, 16))
        .run();
    let mean = pressure * inner * inner / (outer * outer - inner * inner);
    for radius in radii {
        let (read, spread) =
            (|name: &str| run.history.last(&format!("{radius}.{name}")), mean * (outer / radius).powi(2));
        assert_near(read("ux"), radius * (0.5 * mean + spread) / (2.0 * SHEAR_MODULUS), 1e-5);
        assert_near(read("syy"), mean + spread, 3e-3);
        assert!((read("sxx") - (mean - spread)).abs() < 4e-3 * pressure);
    }
    // Each support holds the pressure on the bore's projection.
    assert_near(run.table("reactions.csv").last("bottom.fy"), -pressure * inner, 1e-9);
}

#[test]
fn a_tube_of_steel_bursts_at_its_limit_pressure_and_says_what_it_carried() {
    let steel = "[materials.steel]\nregions = ['soil']\nmodel = 'von-mises'\ndensity = 7850\nyoung = 2e11\npoisson = 0.3\nyield_stress = 3e8\n";
    let load = statics(10, "{ type = 'pressure', on = 'left', value = '300 MPa' }");
    let model = format!("{QUARTER_TUBE_SUPPORTS}{steel}{load}{}", probe("bore", [1.0, 0.0], &["ux"]));
    let (report, run) = Case::new(&model).with_file("mesh.msh", quarter_tube(1.0, 2.0, 6, 6)).failure();
    let carried =
        report.split("pressure on left of ").nth(1).and_then(|rest| rest.split(" MPa").next()).expect(&report);
    assert_near(carried.parse().unwrap(), 2.0 / 3f64.sqrt() * 300.0 * 2f64.ln(), 2e-3);
    assert_eq!(run.summary["status"], "failed");
    assert_eq!(run.history.last("load_factor"), 0.8);
}

#[test]
fn a_strip_footing_collapses_at_prandtls_pressure() {
    let limit = (2.0 + PI) * 1e5;
    assert_near(-Case::example("strip-footing").run().table("reactions.csv").last("footing.fy"), limit, 0.05);
    let (report, _) = Case::example("strip-footing")
        .set("stages.0.loads=[{ type = 'pressure', on = 'footing', value = '700 kPa' }]")
        .failure();
    let carried =
        report.split("pressure on footing of ").nth(1).and_then(|rest| rest.split(" kPa").next()).expect(&report);
    assert_near(1e3 * carried.parse::<f64>().unwrap(), limit, 0.05);
}

#[test]
fn clockwise_nine_node_and_four_node_meshes_give_the_same_answer() {
    let model = format!(
        "mesh.file = 'mesh.msh'\nsupports = [{{ on = 'bottom', fix = ['x', 'y'] }}]\n{SOIL}{}{}",
        statics(1, "{ type = 'pressure', on = ['top', 'left'], value = 1e5 }"),
        probe("corner", [2.5, 1.0], &["ux", "uy", "sxx"]),
    );
    let run = |nodes: usize, clockwise: bool| {
        let mesh = Mapped { nodes, clockwise, ..Mapped::new(4, 3, &|s, t| [2.0 * s + 0.5 * t, t]) };
        Case::new(&model).with_file("mesh.msh", mesh.msh()).run()
    };
    let plain = run(8, false);
    assert_eq!(plain.warnings(), "[]");
    for (nodes, clockwise) in [(8, true), (9, false), (9, true), (4, false), (4, true)] {
        let other = run(nodes, clockwise);
        ["corner.ux", "corner.uy", "corner.sxx"]
            .iter()
            .for_each(|name| assert_near(other.history.last(name), plain.history.last(name), 1e-9));
        assert_eq!(other.warnings().contains(&format!("12 {nodes}-node quadrilaterals were converted")), nodes != 8);
    }
}

#[test]
fn a_model_that_can_drift_is_refused_with_the_direction() {
    let model = |supports: &str| {
        let mesh = "mesh = { generator = 'box', width = 2, depth = 1, across = 2, down = 2 }";
        Case::new(&format!("{mesh}\nsupports = [{supports}]\n{SOIL}[[stages]]\nname = 'weight'\ntype = 'geostatic'"))
            .refusal()
    };
    assert!(model("{ on = 'bottom', fix = ['y'] }").contains("in stage \"weight\" the model is free to move in x\n"));
    assert!(model("{ on = ['left', 'right'], fix = ['x'] }").contains("free to move in y\n"));
    assert!(model("{ at = [0, -1], fix = ['x', 'y'] }").contains("free to rotate\n"));
}
