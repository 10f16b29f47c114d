//! Strength and dilatancy against the angles that were typed.

use approx::assert_relative_eq;

use super::*;

const START: Tensor = [-1e5, -1e5, -1e5, 0.0];

fn soil(model: &str, matched: &str, friction: f64, dilatancy: Option<f64>) -> Arc<dyn Material> {
    let dilatancy = dilatancy.map_or(String::new(), |angle| format!("dilatancy_angle = {angle}"));
    let cap = if model == "cap" { "preconsolidation = 1e9" } else { "" };
    material(&format!(
        "{CLAY}model = '{model}'\nyoung = 1e8\npoisson = 0.3\n{cap}\n{dilatancy}
         strength = {{ friction_angle = {friction}, cohesion = 1e4, match = '{matched}' }}"
    ))
}

/// (1 + sin) / (1 − sin), of an angle in degrees.
fn flow_number(angle: f64) -> f64 {
    (45.0 + 0.5 * angle).to_radians().tan().powi(2)
}

/// A soil that is strained exactly as it flows comes to a steady stress, which must be on Mohr–Coulomb's line.
#[track_caller]
fn assert_flows_steadily(soil: &Arc<dyn Material>, strain: Tensor, friction: f64) {
    let point = Point::new(soil, START).follow(strain, 500);
    let [first, _, last] = principal_stresses(point.stress);
    let number = flow_number(friction);
    assert_relative_eq!(-last, -first * number + 2e4 * number.sqrt(), max_relative = 1e-6);
    assert!(difference(point.stress, point.clone().follow(strain, 50).stress) < 1e-6 * last.abs());
}

#[test]
fn each_law_has_its_typed_angles_where_it_is_matched() {
    for (friction, dilatancy) in [(0.0, None), (20.0, Some(0.0)), (30.0, None), (38.0, Some(8.0)), (45.0, None)] {
        let spread = flow_number(dilatancy.unwrap_or(friction));
        let (plane, compression) = ([0.3 * spread, -0.3, 0.0, 0.0], [0.15 * spread, -0.3, 0.15 * spread, 0.0]);
        for model in ["drucker-prager", "cap", "mohr-coulomb"] {
            assert_flows_steadily(&soil(model, "plane-strain", friction, dilatancy), plane, friction);
            assert_flows_steadily(&soil(model, "compression", friction, dilatancy), compression, friction);
        }
        let turned = [0.15 * (spread - 1.0), 0.15 * (spread - 1.0), 0.0, 0.3 * (spread + 1.0)];
        for strain in [plane, turned, compression, [-0.15, 0.3 * spread, -0.15, 0.0], [-0.1, -0.2, 0.3 * spread, 0.0]] {
            assert_flows_steadily(&soil("mohr-coulomb", "compression", friction, dilatancy), strain, friction);
        }
    }
}

#[test]
fn a_stress_beyond_the_hexagon_is_limited_at_its_own_pressure() {
    let sand = material(
        "model = 'mohr-coulomb'\nyoung = 1e8\npoisson = 0.3\nstrength = { friction_angle = 30, cohesion = 0 }",
    );
    let state = Point::new(&sand, START).state;
    assert!(sand.admits([-1e5, -3e5, -1e5, 0.0]) && !sand.admits([-1e5, -3.01e5, -2e5, 0.0]));
    let limited = sand.limit_stress([-2e5, -2e5, -2e5, 5e5], START, &state);
    assert!(difference(limited, [-2e5, -2e5, -2e5, 1e5]) < 1e-6);
    assert!(largest(&sand.limit_stress([1e4, 3e4, 0.0, 1e4], START, &state)) < 1e-9);
}
