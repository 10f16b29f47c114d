//! `groundshock buckling`, and imperfections, against closed forms.

use std::f64::consts::PI;

use crate::common::meshes::quarter_tube;
use crate::common::*;

const STEEL: &str = "model = 'elastic', density = 7850, young = 2e11, poisson = 0.3";

/// Of a wall of that, 1 cm thick.
const RIGIDITY: f64 = 2e11 / 0.91 * 1e-6 / 12.0;

/// Fixed at one end, 1 m long, and pushed along by some forces in turn.
fn strut(forces: &[f64], increments: usize) -> Case {
    let push =
        |force: &f64| statics(increments, &format!("{{ type = 'force', on = 'right', value = [{}, 0] }}", -force));
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 1, depth = 0.01, across = 20, down = 1 }}
         materials.steel = {{ regions = 'soil', {STEEL} }}
         supports = [{{ on = 'left', fix = ['x', 'y'] }}]\n{}{}",
        forces.iter().map(push).collect::<String>(),
        probe("tip", [0.5, -0.005], &["uy"])
    ))
    .set("format=2")
}

const EULER: f64 = PI * PI * RIGIDITY / 4.0;

#[test]
fn a_column_buckles_at_eulers_load() {
    let factors = strut(&[1e3], 1).buckling_factors();
    assert_near(1e3 * factors[0], EULER, 0.01);
    assert_near(1e3 * factors[1], 9.0 * EULER, 0.01);
    // An earlier stage's load stays as it is, and a load far above the first factor changes nothing.
    assert_near(1e6 * strut(&[0.5 * EULER, 1e6], 1).buckling_factors()[0], 0.5 * EULER, 0.02);
    assert!(strut(&[-1e3], 1).buckling_factors().iter().all(|factor| 1e3 * factor > 1e3 * EULER));
}

/// An imperfection grows as P / (Pe − P). At 1.152 Pe the elastica has turned by 60°, and its tip is out by 0.593 L.
#[test]
fn an_imperfect_column_bends_and_a_perfect_one_says_that_it_would() {
    let large = |force: f64| strut(&[force], 20).set("solver.large_deformation=true");
    let imperfect = |force: f64| large(force).set("solver.imperfection={ size = '0.1 mm' }").run();
    assert_near(imperfect(0.5 * EULER).history.last("tip.uy"), 1e-4, 0.02);
    let bent = imperfect(1.152 * EULER);
    assert_near(bent.history.last("tip.uy"), 0.593, 0.02);
    assert!(!bent.warnings().contains("buckling"), "{}", bent.warnings());
    assert!(large(1.152 * EULER).run().warnings().contains("not stable"));
}

/// A quarter of one of radius 1.
fn free_ring(stage: &str) -> Case {
    Case::new(&format!(
        "materials.steel = {{ regions = 'soil', {STEEL} }}
         supports = [{{ on = 'bottom', fix = 'y' }}, {{ on = 'top', fix = 'x' }}]\n{stage}{}",
        probe("crown", [0.0, 1.0], &["uy"])
    ))
    .with_mesh(quarter_tube(0.995, 1.005, 1, 16))
    .set("format=2")
}

fn pressure_of(value: f64) -> String {
    format!("{{ type = 'pressure', on = 'right', value = {value} }}")
}

/// Under a load that kept its direction, it would be 4 E I / R³.
#[test]
fn a_free_ring_buckles_at_three_ei_over_r_cubed() {
    let factors = free_ring(&statics(1, &pressure_of(RIGIDITY))).buckling_factors();
    assert_near(factors[0], 3.0, 0.01);
    assert_near(factors[1], 15.0, 0.01);
    let run = free_ring(&statics(10, &pressure_of(2.4 * RIGIDITY)))
        .set("solver={ large_deformation = true, imperfection.size = '1 mm' }")
        .run();
    let shrinking = 2.4 * RIGIDITY * 0.91 / (2e11 * 0.01);
    assert_near((run.history.last("crown.uy") + shrinking).abs(), 4e-3, 0.05);
}

/// Its faces first touch at 5.247 E I / R³ (Flaherty, Keller and Rubinow 1972).
#[test]
fn a_ring_that_closes_on_itself_ends_the_run_there() {
    let (error, run) = free_ring(&statics(120, &pressure_of(6.0 * RIGIDITY)))
        .set("solver={ large_deformation = true, imperfection.size = '1 mm' }")
        .failure();
    assert!(error.contains("closed on itself at (") && error.contains("of its load"), "{error}");
    assert_near(6.0 * run.history.last("load_factor"), 5.247, 0.03);
}

/// The thrust is (n² − 1) E I / R² and the ground's part, for the n that makes it least. For a smooth wall that part is
/// Moore's (1989); for a bonded one it follows from Muskhelishvili's solution for a hole with given displacements.
#[test]
fn a_ring_in_elastic_ground_buckles_as_the_continuum_says() {
    let (shear, poisson) = (4e6, 0.25);
    let smooth = |n: f64| 2.0 * shear / (2.0 * n * (1.0 - poisson) + 1.0 - 2.0 * poisson);
    let bonded = |n: f64| shear * (n - 1.0 + (n + 1.0) / (3.0 - 4.0 * poisson)) / (n * n);
    let parts: [(&dyn Fn(f64) -> f64, &str); 2] =
        [(&bonded, "[]"), (&smooth, "[{ between = ['pipe', 'soil'], friction = 0, gap = false }]")];
    for (ground, interfaces) in parts {
        let factors = Case::new(&format!(
            "mesh = {{ generator = 'section', width = 12, depth = 12, size = 2, shapes = [
                 {{ name = 'pipe', type = 'circle', centre = [0, -6], diameter = 2.01, wall = 0.01 }}] }}
             materials.steel = {{ regions = 'pipe', {STEEL} }}
             materials.soil = {{ regions = 'soil', model = 'elastic', density = 2000, young = 1e7, poisson = {poisson} }}
             supports = [{{ on = ['left', 'right', 'top', 'bottom'], fix = ['x', 'y'] }}]
             interfaces = {interfaces}\n{}",
            statics(1, "{ type = 'pressure', on = 'pipe-inside', value = -1e5 }")
        ))
        .set("format=2")
        .buckling_factors();
        let thrusts = (2..30).map(f64::from).map(|n| (n * n - 1.0) * RIGIDITY + ground(n));
        assert_near(1e5 * factors[0], thrusts.fold(f64::INFINITY, f64::min), 0.03);
    }
}
