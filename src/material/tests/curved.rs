//! The cap with an exponential envelope.

use approx::assert_relative_eq;

use super::*;

const KSI: f64 = 6.894_757_293_168_361e6;

/// McCormick Ranch sand's, in ksi.
fn envelope(j1: f64) -> f64 {
    0.25 - 0.18 * (0.67 * j1).exp()
}

fn invariants(stress: Tensor) -> [f64; 2] {
    [-3.0 * pressure(stress) / KSI, sqrt_j2(stress) / KSI]
}

#[test]
fn the_ranch_sand_compacts_by_its_published_curve() {
    for (pressure, steps) in [(0.1f64, 1), (1.0, 1), (1.0, 300), (3.0, 20)] {
        let strain = -(pressure * 1.5 / 100.0 + 0.066 * (1.0 - (-0.67 * 3.0 * pressure).exp())) / 3.0;
        let point = Point::new(&material(RANCH), [0.0; 4]).follow([strain, strain, strain, 0.0], steps);
        assert_relative_eq!(invariants(point.stress)[0], -3.0 * pressure, max_relative = 1e-9);
    }
}

#[test]
fn shear_ends_on_the_envelope_at_the_top_of_the_cap() {
    for keys in ["", "preconsolidation = '0.6 ksi'", "integrator = 'substep'", "clamp_top = true"] {
        let start = Point::new(&material(&format!("{RANCH}{keys}")), [-0.4 * KSI, -0.4 * KSI, -0.4 * KSI, 0.0]);
        let point = start.follow([0.0, 0.0, 0.0, 0.5], 2000);
        let [j1, q] = invariants(point.stress);
        assert_relative_eq!(q, envelope(j1), max_relative = 1e-6);
        assert_relative_eq!(point.variable("cap_tip").unwrap() / KSI, j1 - 2.5 * q, max_relative = 1e-4);
    }
}

#[test]
fn flow_is_normal_to_the_envelope_and_tension_stops_at_its_apex() {
    let sand = material(&format!("{RANCH}preconsolidation = '10 ksi'"));
    let (mean, shear) = (-0.5 * KSI, envelope(-1.5) * KSI);
    let start = Point::new(&sand, [mean, mean, mean, shear]);
    // At a steady stress the volume grows by three times the envelope's slope, for each unit of γ.
    let swelling = 0.67 * 0.18 * (-0.67 * 1.5f64).exp() * 0.05;
    assert!(difference(start.clone().follow([swelling, swelling, swelling, 0.05], 3).stress, start.stress) < 1e-3);
    let [j1, q] = invariants(start.follow([0.1, 0.1, 0.1, 0.0], 5).stress);
    assert!((j1 - (0.25f64 / 0.18).ln() / 0.67).abs() < 1e-12 && q < 1e-12);
}

#[test]
fn an_envelope_with_no_bend_is_the_cone() {
    let straight = "strength = { law = 'exponential', a = 1e-6, b = 0, c = 0, theta = 0.2 }";
    let [curve, cone] = [straight, "strength.stress_ratio = 0.2"].map(|keys| {
        let point = Point::new(&material(&format!("{CLAY}{keys}")), [0.0; 4]);
        point.follow([0.0, -0.02, 0.0, 0.0], 20).follow([0.006, 0.0, 0.0, 0.03], 20).stress
    });
    assert!(difference(curve, cone) < 1e-8 * largest(&cone));
}
