//! A friction angle that is typed is the one that acts, or the run says that it is not.

use crate::common::*;
use crate::grid::*;

/// Plane-strain compression by `strain` at a confining pressure of 100 kPa.
fn block(keys: &str, strain: f64) -> Case {
    let model = format!(
        "mesh = {{ generator = 'box', width = 1, depth = 1, across = 2, down = 2 }}
         supports = [{{ on = 'bottom', fix = ['y'] }}, {{ on = 'left', fix = ['x'] }}]
         [materials.soil]\nregions = ['soil']\ndensity = 2000\nyoung = 1e9\npoisson = 0.3\n{keys}\n{}{}{}",
        statics(1, "{ type = 'pressure', on = ['top', 'right'], value = 1e5 }"),
        statics(50, &format!("{{ type = 'displacement', on = 'top', direction = 'y', value = {} }}", -strain)),
        probe("p", [0.0, -0.5], &["syy"])
    );
    Case::new(&model)
}

fn cone(angle: f64, cohesion: f64) -> String {
    format!("model = 'drucker-prager'\nstrength = {{ friction_angle = {angle}, cohesion = {cohesion} }}")
}

/// Mohr–Coulomb's axial stress at failure.
fn strength(angle: f64, cohesion: f64) -> f64 {
    let root = (45.0 + 0.5 * angle).to_radians().tan();
    -1e5 * root * root - 2.0 * cohesion * root
}

#[test]
fn format_2_and_the_hexagon_have_the_typed_strength_in_plane_strain() {
    for (angle, cohesion) in [(30.0, 0.0), (38.0, 0.0), (0.0, 5e4), (25.0, 2e4)] {
        for setting in ["format=2", "materials.soil.strength.match=plane-strain", "materials.soil.model=mohr-coulomb"] {
            let run = block(&cone(angle, cohesion), 0.008).set(setting).run();
            assert_near(run.history.last("p.syy"), strength(angle, cohesion), 1e-3);
            assert_quiet(&run);
        }
    }
}

#[test]
fn a_cone_that_was_matched_in_compression_unasked_warns_once_it_carries_too_much() {
    // The cone has α = 0.2309, for which sin φ = 3 α / √(1 − 3 α²) in plane strain.
    let run = block(&cone(30.0, 0.0), 0.008).run();
    assert_near(run.history.last("p.syy"), strength(49.107, 0.0), 1e-2);
    assert_warns(&run, &["30 degrees act as 49.1", "strength.match"]);
    assert_warns(&block(&cone(0.0, 5e4), 0.008).run(), &["cohesion acts as 15% more", "strength.match"]);
    let on_preset =
        "preset = 'shirakawa-clay'\nrate_effect = false\npreconsolidation = 1e7\nstrength.friction_angle = 20";
    assert_warns(&block(on_preset, 0.008).set("format=2").run(), &["20 degrees act as", "strength.match"]);

    assert_quiet(&block(&cone(30.0, 0.0), 1e-4).run());
    assert_quiet(&block(&cone(30.0, 0.0), 0.008).set("materials.soil.strength.match=compression").run());
    assert_quiet(&block("preset = 'shirakawa-clay'", 0.008).run());
}

#[test]
fn a_cone_with_no_limit_in_plane_strain_warns() {
    let matched = |angle: f64| block(&cone(angle, 0.0), 1e-4).set("materials.soil.strength.match=compression");
    assert_warns(&matched(37.0).run(), &["no limit in plane strain", "strength.match"]);
    assert_quiet(&matched(36.8).run());
    assert_quiet(&matched(38.0).set("materials.soil.dilatancy_angle=0").run());
    let ratio = block("model = 'drucker-prager'\nstrength.stress_ratio = 0.29", 1e-4).set("format=2");
    assert_warns(&ratio.run(), &["no limit in plane strain", "stress_ratio"]);
    let rising = block("preset = 'toyoura-sand'\nstrength.stress_ratio = [0.27, 0.01]", 1e-4);
    assert_warns(&rising.run(), &["no limit in plane strain above"]);
}

#[test]
fn one_value_in_place_of_a_presets_polynomial_warns() {
    let clay = |keys: &str| block(&format!("preset = 'shirakawa-clay'\n{keys}"), 1e-4).run();
    assert_warns(&clay("strength.cohesion = '18 kPa'"), &["`strength.cohesion`", "polynomial", "rate_effect"]);
    assert_warns(&clay("strength.stress_ratio = 0.1"), &["`strength.stress_ratio`", "polynomial"]);
    assert_quiet(&clay("strength.cohesion = '18 kPa'\nrate_effect = false"));
    assert_quiet(&clay("strength.cohesion = ['18 kPa', '1 kPa']"));
    let sand = block("preset = 'toyoura-sand'\nstrength = { friction_angle = 30, cohesion = 0 }", 1e-5).run();
    assert_warns(&sand, &["one value for `strength.friction_angle` replaces"]);
}

#[test]
fn a_dilatancy_angle_outside_its_range_is_refused() {
    for (model, angle) in [("drucker-prager", 31), ("mohr-coulomb", -1), ("mohr-coulomb", 170)] {
        let case = block(&cone(30.0, 0.0), 1e-4).set(format!("materials.soil.model={model}"));
        assert!(
            case.set(format!("materials.soil.dilatancy_angle={angle}"))
                .refusal()
                .contains("from 0 to the friction angle, 30")
        );
    }
}
