//! Drawn sections: their default mesh, and drawings that cannot be meant.

use crate::common::*;

#[test]
fn the_drawn_tank_gives_the_reference_history() {
    let mesh = "mesh={ generator = 'section', width = 0.5, depth = 0.6, shapes = [
        { name = 'pipe', type = 'circle', centre = [0, -0.25], diameter = 0.1, wall = 0.002 }] }";
    let run = Case::from_file("tests/data/reference/cap-damped.toml").set(mesh.replace('\n', "")).run();
    let expected = Table::read(repository("tests/data/reference/cap-damped.csv"));
    for column in &expected.columns {
        assert_follows(&run.history.column(column)[1..], &expected.column(column), 0.01);
    }
}

/// A pulse keeps its height in an elastic column, however short it is beside the ground.
#[test]
fn with_no_size_the_mesh_carries_the_pulse() {
    let pulse = curve("pulse", 4e-3, 40, |time| bump(time, 4e-3));
    let run = Case::new(&format!(
        "mesh = {{ generator = 'section', width = 4, depth = 8 }}
         supports = [{{ on = 'bottom', type = 'absorbing' }}, {{ on = ['left', 'right'], fix = 'x' }}]\n{SOIL}{pulse}{}{}",
        dynamic(0.016, 5e-5, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }"),
        probe("deep", [0.0, -3.0], &["syy", "vy"]),
    ))
    .set("format=2")
    .run();
    assert_near(largest(run.history.column("deep.syy")), 1e5, 0.02);
    assert_near(largest(run.history.column("deep.vy")), 1e5 / (DENSITY * pressure_wave_speed()), 0.02);
}

#[test]
fn bad_geometry_is_refused_at_its_place() {
    let circle = |name: &str, x: f64, more: &str| {
        format!("{{ name = '{name}', type = 'circle', centre = [{x}, -3], diameter = 2{more} }}")
    };
    let cases = [
        (circle("a", 4.5, ""), "outside the ground"),
        ([circle("a", 0.0, ", wall = 0.1"), circle("b", 1.0, ", wall = 0.1")].join(", "), "cross"),
        (
            "{ name = 'a', type = 'polygon', points = [[0, -1], [1, -2], [1, -1], [0, -2]] }".to_owned(),
            "crosses or touches itself",
        ),
        (circle("a", 0.0, ", wall = 1"), "too thick"),
        (circle("a", 3.99999, ""), "sliver"),
    ];
    for (shapes, words) in cases {
        let mesh = format!("mesh = {{ generator = 'section', width = 10, depth = 6, shapes = [{shapes}] }}");
        let refusal = Case::new(&format!("{mesh}\n{SOIL}{}", dynamic(1.0, 1.0, ""))).refusal();
        assert!(refusal.contains(words) && refusal.contains("model.toml:2"), "{refusal}");
    }
}
