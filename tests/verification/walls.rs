//! `[[walls]]` against statics, and against the gauges of pipes.

use crate::common::meshes::cut_into_triangles;
use crate::common::*;

const PRESSURE: f64 = 1e5;

/// A drawn `shape` named "wall", under an even pressure. The ground round it is too soft to do more than hold it.
fn pressed(shape: &str, sections: &str) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'section', width = 8, depth = 6, size = 1, shapes = [{{ name = 'wall', centre = [0, -3], {shape} }}] }}
         materials.air = {{ regions = 'soil', model = 'elastic', density = 1, young = '1 kPa', poisson = 0.3 }}
         materials.concrete = {{ regions = 'wall', model = 'elastic', density = 2400, young = 3e10, poisson = 0.2 }}
         supports = [{{ on = ['left', 'right', 'top', 'bottom'], fix = ['x', 'y'] }}]
         walls = [{{ name = 'w', region = 'wall', sections = {{ {sections} }} }}]\n{}",
        statics(1, &format!("{{ type = 'pressure', on = 'wall-outside', region = 'wall', value = {PRESSURE} }}"))
    ))
    .set("format=2")
}

const BOX: &str = "type = 'box', width = 3, height = 2, wall = 0.3";
const SECTIONS: &str =
    "roof = [0, -2.15], quarter = [0.675, -2], haunch = [1.2, -2.15], corner = [1.35, -2.15], side = [1.35, -3]";

#[test]
fn a_box_under_even_pressure_has_the_forces_of_statics() {
    let run = pressed(BOX, SECTIONS).run();
    let read = |name: &str| run.history.last(&format!("w.{name}"));
    for (section, x) in [("roof", 0.0), ("quarter", 0.675), ("haunch", 1.2)] {
        assert_near(read(&format!("{section}.thrust")), PRESSURE, 0.03);
        assert_near(read(&format!("{section}.earth_pressure")), PRESSURE, 0.01);
        assert!((read(&format!("{section}.shear_force")) + PRESSURE * x).abs() < 0.01 * PRESSURE);
        assert!(
            (read("roof.moment") - read(&format!("{section}.moment")) - 0.5 * PRESSURE * x * x).abs() < 3e-3 * PRESSURE
        );
    }
    assert_near(read("side.thrust"), 1.5 * PRESSURE, 0.001);
    assert_near(read("corner.thrust"), 2.5 * PRESSURE / 2f64.sqrt(), 0.03);
    // The moments of the forces on a quarter of the box, about the middle of its corner.
    assert_near(read("roof.moment") - read("side.moment"), PRESSURE * 0.5 * (1.35f64.powi(2) - 0.85f64.powi(2)), 0.001);
    assert_near(read("roof.inner_stress"), -PRESSURE / 0.3 + 6.0 * read("roof.moment") / 0.09, 1e-6);
    let fine = pressed(BOX, SECTIONS).set("mesh.refinement=3").run();
    for name in ["roof.moment", "haunch.moment", "side.moment", "haunch.shear_force"] {
        assert_near(read(name), fine.history.last(&format!("w.{name}")), 0.03);
    }
}

/// Kleinlogel's closed frame has p (a³ + b³) / 12 (a + b) at its corners.
#[test]
fn a_thin_box_has_the_moments_of_a_frame_in_any_mesh() {
    let (shape, sections) =
        ("type = 'box', width = 3.03, height = 2.03, wall = 0.03", "roof = [0, -2], quarter = [-0.75, -2]");
    let drawn = pressed(shape, sections);
    let file = drawn.path("drawn.msh");
    let status = std::process::Command::new(env!("CARGO_BIN_EXE_groundshock"))
        .arg("mesh")
        .arg(drawn.path("model.toml"))
        .arg("-o")
        .arg(&file)
        .output();
    assert!(status.unwrap().status.success());
    let triangles = cut_into_triangles(&std::fs::read_to_string(file).unwrap(), 1);
    for case in [drawn, pressed(shape, sections).with_mesh(triangles).set("mesh.refinement=2")] {
        let run = case.run();
        assert_near(run.history.last("w.roof.moment"), PRESSURE * (9.0 / 8.0 - 35.0 / 60.0), 0.02);
        assert_near(run.history.last("w.quarter.shear_force"), 0.75 * PRESSURE, 0.01);
    }
}

#[test]
fn the_shear_force_is_the_slope_of_the_moment_all_along() {
    for shape in [BOX, "type = 'ellipse', width = 3, height = 2, wall = 0.05"] {
        let envelope = pressed(shape, "").run().table("wall-envelope.csv");
        let [distance, x, y] = ["distance", "x", "y"].map(|name| envelope.column(name));
        // One of the two extremes is the zero at the start.
        let [moment, shear] = ["moment", "shear_force"].map(|name| {
            let [least, greatest] = ["min", "max"].map(|end| envelope.column(&format!("w.{name}.{end}")));
            least.iter().zip(greatest).map(|(least, greatest)| least + greatest).collect::<Vec<f64>>()
        });
        assert!(x[0].abs() < 0.11 && y[0] > -2.2 && x[1] > x[0], "it starts at the crown, and runs clockwise");
        let is_at_a_corner =
            |row: &usize| shape == BOX && (x[*row] - x[row + 2]).abs() > 1e-3 && (y[*row] - y[row + 2]).abs() > 1e-3;
        let rows: Vec<usize> = (0..distance.len() - 2).filter(|row| !is_at_a_corner(row)).collect();
        let slopes: Vec<f64> =
            rows.iter().map(|&row| (moment[row + 2] - moment[row]) / (distance[row + 2] - distance[row])).collect();
        assert!(rows.len() > 60);
        assert_follows(&rows.iter().map(|&row| shear[row + 1]).collect::<Vec<_>>(), &slopes, 0.04);
    }
}

#[test]
fn a_cantilever_has_the_moment_and_the_utilisation_of_a_beam() {
    let run = Case::new(&format!(
        "mesh = {{ generator = 'box', width = 2, depth = 0.1, across = 20, down = 2 }}
         materials.steel = {{ regions = 'soil', model = 'von-mises', density = 7850, young = 2e11, poisson = 0, yield_stress = 2e8 }}
         supports = [{{ on = 'left', fix = ['x', 'y'] }}]
         walls = [{{ name = 'w', region = 'soil', sections = {{ root = [-1, -0.05], before = [-0.1, 0], after = [0.1, -0.1] }} }}]\n{}",
        statics(1, "{ type = 'force', at = [0, 0], value = [0, -1e4] }, { type = 'pressure', on = 'top', value = 2e4 }")
    ))
    .run();
    assert_near(run.history.last("w.root.moment"), -5e4, 0.002);
    assert_near(run.history.last("w.root.shear_force"), 5e4, 0.005);
    assert_near(run.history.last("w.before.shear_force"), 3.2e4, 0.01);
    assert_near(run.history.last("w.after.shear_force"), 1.8e4, 0.01);
    assert_near(run.history.last("w.after.outer_stress"), 6.0 * 8100.0 / 0.01, 0.01);
    assert_near(run.history.last("w.after.utilisation"), 6.0 * 8100.0 / 0.01 / 2e8, 0.01);
}

/// Its moment goes as cos 2θ, and a wall that slips freely has no traction along it.
#[test]
fn a_pipe_reads_as_a_wall_does_and_neither_changes_the_solution() {
    let wall =
        "walls=[{ name = 'w', region = 'pipe', sections = { crown = [0, -9.505], shoulder = [0.35002, -9.64998] } }]";
    let [plain, walled] = [Case::example("deep-ring"), Case::example("deep-ring").set(wall)].map(Case::run);
    plain.history.columns.iter().for_each(|name| assert_eq!(plain.history.column(name), walled.history.column(name)));
    let read = |name: &str| walled.history.last(name);
    for name in ["thrust", "moment", "earth_pressure", "outer_stress", "inner_stress"] {
        assert_near(read(&format!("w.crown.{name}")), read(&format!("pipe.0.{name}")), 2e-3);
    }
    let slope = (read("pipe.90.moment") - read("pipe.0.moment")) / 0.495;
    assert_near(read("pipe.45.shear_force"), slope, 0.02);
    assert_near(read("w.shoulder.shear_force"), slope, 0.02);
    assert_near(read("pipe.0.inner_stress"), -read("pipe.0.thrust") / 0.01 + 6.0 * read("pipe.0.moment") / 1e-4, 0.02);
    assert_eq!(plain.history.columns[21..24], ["stage", "load_factor", "pipe.0.shear_force"]);
}

#[test]
fn a_section_that_misses_and_a_block_are_refused() {
    let missed = pressed(BOX, "roof = [0, -2.5]").refusal();
    assert!(
        missed.contains("section \"roof\" at (0, -2.5) m misses the wall") && missed.contains("model.toml:"),
        "{missed}"
    );
    assert!(pressed("type = 'circle', diameter = 2", "").refusal().contains("is not slender"));
}
