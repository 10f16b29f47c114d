//! Frictional ground fails at the loads of limit analysis, and flow that is not associated converges.

use crate::common::*;
use crate::grid::*;

const SURCHARGE: f64 = 1e4;

/// Half of a smooth strip, 2 m wide, that is pushed into sand after a `first` stage.
fn footing(first: &str, keys: &str, settlement: f64) -> Case {
    Case::new(&format!(
        "mesh.file = '{}'
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ on = ['axis', 'right'], fix = ['x'] }}]
         [materials.sand]\nregions = ['soil']\ndensity = 1800\nyoung = 2e8\npoisson = 0.35\n{keys}\n{first}{}",
        repository("tests/data/meshes/wide-footing.inp").display(),
        statics(15, &format!("{{ type = 'displacement', on = 'footing', direction = 'y', value = {} }}", -settlement))
    ))
    .set("format=2")
}

fn sand(model: &str, angle: f64) -> String {
    format!("model = '{model}'\nstrength = {{ friction_angle = {angle}, cohesion = 0 }}\n")
}

fn bearing_factor(keys: &str) -> f64 {
    let surcharge = statics(1, &format!("{{ type = 'pressure', on = 'top', value = {SURCHARGE} }}"));
    1.0 - footing(&surcharge, keys, 0.3).run().table("reactions.csv").last("footing.fy") / SURCHARGE
}

/// Prandtl and Reissner's Nq.
fn reissner(angle: f64) -> f64 {
    (std::f64::consts::PI * angle.to_radians().tan()).exp() * (45.0 + 0.5 * angle).to_radians().tan().powi(2)
}

#[test]
fn a_footing_on_weightless_sand_carries_reissners_load() {
    for angle in [20.0, 30.0, 40.0] {
        for model in ["drucker-prager", "mohr-coulomb"] {
            assert_near(bearing_factor(&sand(model, angle)), reissner(angle), 0.03);
        }
    }
}

/// Radenkovic's theorem gives the upper bound, and Davis's reduced friction the lower.
#[test]
fn with_less_dilatancy_it_carries_a_load_between_the_bounds() {
    for (model, angle, dilatancy) in [("drucker-prager", 30.0f64, 0.0f64), ("mohr-coulomb", 40.0, 10.0)] {
        let ((sin, _), (swelling, sliding)) = (angle.to_radians().sin_cos(), dilatancy.to_radians().sin_cos());
        let reduced = (sin * sliding / (1.0 - sin * swelling)).atan().to_degrees();
        let found = bearing_factor(&format!("{}dilatancy_angle = {dilatancy}", sand(model, angle)));
        assert!(reissner(reduced) < found && found < reissner(angle), "{model}: {found}");
    }
}

/// Martin (2005) has Nγ = 7.653 for a smooth strip at 30°. The soil next to the edge follows it down, so the
/// footing acts as wider by up to one element.
#[test]
fn a_footing_on_sand_with_weight_and_no_surcharge_finds_its_limit() {
    let run = footing("[[stages]]\ntype = 'geostatic'\nk0 = 0.6\n", &sand("drucker-prager", 30.0), 0.03).run();
    let half_width = (-run.table("reactions.csv").last("footing.fy") / (7.653 * 1800.0 * GRAVITY)).sqrt();
    assert!((1.0..1.06).contains(&half_width), "{half_width}");
}

/// A slope of 45° and 10 m, with φ = 20°, has Chen's stability number of 16.18. Its strength is divided by a `factor`.
fn slope(model: &str, factor: f64) -> Case {
    let (above, below) = (format!("......{}", "a".repeat(24)), "a".repeat(30));
    let rows: Vec<&str> = [[above.as_str(); 12].as_slice(), &[below.as_str(); 4]].concat();
    let mesh = drawn(&rows, false, |column, row| {
        let y = 10.0 * (1.0 - row / 12.0);
        let face = y.max(0.0);
        [if column < 6.0 { (column - 6.0) / 1.2 } else { face + (22.0 - face) * (column - 6.0) / 24.0 }, y]
    });
    let angle = (20f64.to_radians().tan() / factor).atan().to_degrees();
    let cohesion = 2000.0 * GRAVITY * 10.0 / 16.18 / factor;
    let text = format!(
        "{TANK}[materials.soil]\nregions = ['a']\nmodel = '{model}'\ndensity = 2000\nyoung = 1e8\npoisson = 0.3
         strength = {{ friction_angle = {angle}, cohesion = {cohesion} }}\n[[stages]]\ntype = 'geostatic'"
    );
    on_mesh(&mesh, &text).set("format=2").set("solver.max_cuts=4")
}

#[test]
fn a_slope_fails_at_its_known_factor() {
    for model in ["drucker-prager", "mohr-coulomb"] {
        slope(model, 0.96).run();
        let (message, _) = slope(model, 1.05).failure();
        assert!(message.contains("no equilibrium"), "{message}");
    }
}

#[test]
fn sand_with_little_dilatancy_converges_round_a_buried_pipe() {
    for (model, damping) in [("cap", 0.0), ("mohr-coulomb", 0.2)] {
        let case = Case::tank("sand").set("format=2").set("stages.1.duration=0.012");
        let case = case.set(format!("materials.sand.model={model}")).set(format!("damping.ratio={damping}"));
        let run = case.set("materials.sand.dilatancy_angle=5").run();
        assert_eq!(run.number("cuts"), 0.0);
        assert!(run.number("energy_error") < 1e-4);
    }
}
