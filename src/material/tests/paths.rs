//! Strain paths whose outcome is known.

use approx::assert_relative_eq;

use super::*;

#[test]
fn the_clay_has_the_cones_of_its_published_polynomials() {
    let mut point = Point::new(&material(CLAY), [0.0; 4]);
    for (rate, slope, intercept) in [(0.0, 0.0027215, 19_871.0), (4.5, 0.0196143, 34_171.0), (1e3, 0.0196143, 34_171.0)]
    {
        point.material.begin_step(rate, &mut point.state);
        assert_relative_eq!(point.variable("cone_slope").unwrap(), slope, max_relative = 2e-5);
        assert_relative_eq!(point.variable("cone_intercept").unwrap(), intercept, max_relative = 3e-5);
    }
    material(&format!("{CLAY}rate_effect = false")).begin_step(4.5, &mut point.state);
    assert_relative_eq!(point.variable("cone_intercept").unwrap(), 19_871.0, max_relative = 3e-5);
}

#[test]
fn the_cap_matches_an_independent_strain_path() {
    let corners: [[f64; 5]; 6] = [
        [0.0, 0.0, 0.0, 0.0, 0.0],
        [0.002, 0.0, -0.03, 0.0, 0.0],
        [0.004, 0.0, -0.03, 0.0, 0.08],
        [1.004, 0.0, -0.03, 0.0, 0.081],
        [1.006, 0.01, -0.015, 0.0, 0.02],
        [1.016, -0.02, -0.02, -0.02, 0.02],
    ];
    let rows = include_str!("../../../tests/data/reference/cap-strain-path.csv").lines().skip(1);
    let rows: Vec<Vec<f64>> =
        rows.map(|row| row.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect()).collect();
    assert_eq!(rows.len(), 250);
    let peaks = [0, 1, 2, 3].map(|i| rows.iter().fold(0.0, |most, row| row[i].abs().max(most)));
    let mut point = Point::new(&material(CLAY), [0.0; 4]);
    for (index, row) in rows.iter().enumerate() {
        let change = |i: usize| (corners[index / 50 + 1][i] - corners[index / 50][i]) / 50.0;
        point.step([1, 2, 3, 4].map(change), change(0));
        assert!((0..4).all(|i| (point.stress[i] - row[i]).abs() < 1e-6 * peaks[i]), "row {index}: {:?}", point.stress);
    }
}

#[test]
fn isotropic_compression_lies_on_the_hardening_curve_in_any_number_of_steps() {
    let cubic = |x: f64| -(1.41e-2 * x + 9.46e-3 * x * x + 2.17e-3 * x * x * x);
    let end_slope = 1.41e-2 - 2.0 * 9.46e-3 * 0.9 + 3.0 * 2.17e-3 * 0.81;
    let table = "hardening = { law = 'table', points = [[0, 0], ['50 kPa', '1 %'], ['150 kPa', '1.5 %']] }";
    for (keys, pressure, compaction) in [
        (CLAY.to_owned(), 2e5, 0.021 * (1.0 - (-2.719f64 * 0.6).exp())),
        (format!("{CLAY}preconsolidation = 1e5"), 2e5, 0.021 * ((-2.719f64 * 0.3).exp() - (-2.719f64 * 0.6).exp())),
        (format!("{CLAY}preconsolidation = 3e5"), 2e5, 0.0),
        (format!("{CLAY}{table}"), 1e5, 0.0125),
        (format!("{CLAY}{table}"), 2.5e5, 0.02),
        (SAND.to_owned(), 2e5, cubic(-0.6)),
        (SAND.to_owned(), 5e5, cubic(-0.9) + 0.6 * end_slope),
    ] {
        let material = material(&keys);
        let strain = -(pressure / material.elasticity().bulk() + compaction) / 3.0;
        for steps in [1, 100, 10_000] {
            let point = Point::new(&material, [0.0; 4]).follow([strain, strain, strain, 0.0], steps);
            assert!(
                difference(point.stress, [-pressure, -pressure, -pressure, 0.0]) < 1e-8 * pressure,
                "{keys}, {steps}"
            );
        }
    }
}

#[test]
fn degenerate_increments_give_finite_stresses_on_or_inside_the_surface() {
    for (keys, material) in every_material() {
        for strain in
            [[0.0; 4], [0.01, 0.01, 0.01, 0.0], [0.0, 0.05, 0.0, 0.0], [-0.01, -0.01, -0.01, 0.0], [0.0, 0.0, 0.0, 0.3]]
        {
            let mut point = Point::new(&material, [0.0; 4]);
            for (strain, duration) in [(strain, 1e-4), ([0.0; 4], 1e-4), ([0.0; 4], 0.0), (strain, 0.0)] {
                let tangent = point.step(strain, duration);
                let values = point.stress.iter().chain(&point.state).chain(tangent.as_flattened());
                assert!(values.into_iter().all(|value| value.is_finite()), "{keys}: {strain:?}");
                assert!(point.excess(if keys.contains("toyoura") { 3.5 } else { 2.5 }) < 1e-4, "{keys}: {strain:?}");
            }
        }
    }
}

#[test]
fn tension_stops_at_the_apex_or_the_tensile_strength() {
    let cone = format!("{CLAY}strength = {{ friction_angle = 30, cohesion = 1e4 }}\n");
    for model in ["cap", "drucker-prager"] {
        for (more, limit) in
            [("", 1e4 / 30f64.to_radians().tan()), ("tensile_strength = 3e3", 3e3), ("tensile_strength = 0", 0.0)]
        {
            let point = Point::new(&material(&format!("{cone}model = '{model}'\n{more}")), [0.0; 4]);
            assert!(difference(point.follow([0.02, 0.02, 0.02, 0.0], 7).stress, [limit, limit, limit, 0.0]) < 1e-6);
        }
    }
}

#[test]
fn an_imposed_stress_leaves_the_same_state_as_loading_to_it() {
    for keys in [CLAY, SAND, &format!("{CLAY}clamp_top = true")] {
        let material = material(keys);
        let loaded = Point::new(&material, [0.0; 4]).follow([0.0, -0.004, 0.0, 0.0], 50);
        let imposed = Point::new(&material, loaded.stress);
        let [loaded, imposed] = [loaded, imposed].map(|point| point.follow([0.001, -0.006, 0.0, 0.004], 20).stress);
        assert!(difference(loaded, imposed) < 1e-8 * largest(&loaded), "{keys}");
    }
}

#[test]
fn a_clamped_cap_feels_the_rate_only_once_its_top_has_reached_the_cone() {
    let stress = |keys: &str, strain: Tensor, duration: f64| {
        let mut point = Point::new(&material(&format!("{CLAY}{keys}")), [0.0; 4]);
        for _ in 0..50 {
            point.step(strain.map(|part| part / 50.0), duration);
        }
        point.stress
    };
    // A young cap is the ellipse J1² + R² q² = X², so shear at J1 = 0 stops at q = 3 p / R at any rate.
    let (young, old) = ("clamp_top = true\npreconsolidation = 5e3", "preconsolidation = 5e4\n");
    for duration in [1e3, 1e-4] {
        assert_relative_eq!(stress(young, [0.0, 0.0, 0.0, 0.1], duration)[3], 3.0 * 5e3 / 2.5, max_relative = 1e-9);
        let strain = [0.0, -0.03, 0.0, 0.1];
        let (clamped, free) =
            (stress(&format!("{old}clamp_top = true"), strain, duration), stress(old, strain, duration));
        assert!(difference(clamped, free) < 1e-9 * largest(&free));
    }
    let squeeze = [0.0, -0.003, 0.0, 0.0];
    assert!(difference(stress("clamp_top = true", squeeze, 1e3), stress("clamp_top = true", squeeze, 1e-5)) < 1e-6);
    assert!(difference(stress("", squeeze, 1e3), stress("", squeeze, 1e-5)) > 10.0);
}

#[test]
fn steel_hardens_along_its_line_in_shear() {
    let steel =
        material("model = 'von-mises'\nyoung = 2e11\npoisson = 0.25\nyield_stress = 3e8\nhardening_modulus = 6e9");
    // In shear the strain is τ / G + √3 ε_p, and √3 τ = σ_y + H ε_p.
    let (plastic_strain, root) = (0.01, 3f64.sqrt());
    let shear = (3e8 + 6e9 * plastic_strain) / root;
    let point = Point::new(&steel, [0.0; 4]).follow([0.0, 0.0, 0.0, shear / 8e10 + root * plastic_strain], 3);
    assert_relative_eq!(point.stress[3], shear, max_relative = 1e-12);
    assert_relative_eq!(point.variable("plastic_strain").unwrap(), plastic_strain, max_relative = 1e-12);
}

#[test]
fn dilatancy_swells_above_its_neutral_ratio_and_shrinks_below() {
    let stress = [-1e5, -1e5, -1e5, 1.2e4];
    for neutral in [0.0, 0.04, 0.15] {
        let clay = material(&format!("{CLAY}preconsolidation = 1e6\ndilatancy = {{ n = 3.45, m = {neutral} }}"));
        let point = Point::new(&clay, stress).follow([0.0, 0.0, 0.0, 1e-4], 1);
        // At constant volume, swelling raises the pressure by K times itself.
        let swelling = 3.45 * (0.04 - neutral) * (2.0f64 / 3.0).sqrt() * 1e-4;
        assert_relative_eq!(pressure(point.stress), 1e5 + clay.elasticity().bulk() * swelling, max_relative = 1e-12);
    }
}

#[test]
fn the_two_integrators_converge_to_each_other() {
    for (keys, size) in [(CLAY, 1.0), (SAND, 0.1), (&format!("{CLAY}clamp_top = true\n"), 0.1)] {
        let legs =
            [[0.0, -0.03, 0.0, 0.0], [0.0, 0.0, 0.0, 0.06], [0.02, -0.025, 0.0, -0.03], [-0.02, -0.01, -0.01, 0.0]];
        let gap = |steps: u32| {
            let mut points = ["return-map", "substep"].map(|integrator| {
                Point::new(&material(&format!("{keys}integrator = '{integrator}'")), [-1e4, -1e4, -1e4, 0.0])
            });
            largest(&legs.map(|leg| {
                points = points.clone().map(|point| point.follow(leg.map(|part| part * size), steps));
                difference(points[0].stress, points[1].stress) / largest(&points[0].stress)
            }))
        };
        let [coarse, medium, fine] = [20, 200, 2000].map(gap);
        assert!(
            coarse > 1e-5 && medium < coarse / 5.0 && fine < medium / 5.0 && fine < 1e-3,
            "{keys}: {coarse} {medium} {fine}"
        );
    }
}
