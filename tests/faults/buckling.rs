//! A wall that small strains would let carry any thrust.

use crate::common::*;

/// A ring that buckles at 57 kPa when it is free, in mud.
fn ring_in_mud(young: f64, pressure: f64) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'buried-pipe', width = 0.5, depth = 0.6, cover = 0.2, outer_diameter = 0.1, wall = 0.0005 }}
         materials.mud = {{ regions = 'soil', model = 'elastic', density = 1400, young = {young}, poisson = 0.49999 }}
         materials.steel = {{ regions = 'pipe', model = 'elastic', density = 7850, young = 206e9, poisson = 0.3 }}
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ on = ['left', 'right'], fix = 'x' }}]\n{}",
        statics(1, &format!("{{ type = 'pressure', on = 'top', value = {pressure} }}"))
    ))
    .set("format=2")
}

#[test]
fn a_wall_near_its_buckling_load_is_warned_of_with_no_gauge_on_it() {
    let warnings = ring_in_mud(300.0, 5.7e4).run().warnings();
    let percent: f64 = warnings.split("reached about ").nth(1).unwrap().split('%').next().unwrap().parse().unwrap();
    assert_near(percent, 100.0, 0.06);
    assert!(warnings.contains("\\\"steel\\\"") && warnings.contains("solver.large_deformation"), "{warnings}");
}

#[test]
fn one_that_its_load_or_its_ground_leaves_far_from_that_is_not() {
    for (young, pressure) in [(300.0, 2e4), (2e7, 5e5)] {
        assert!(!ring_in_mud(young, pressure).run().warnings().contains("buckling"));
    }
}

#[test]
fn weight_that_comes_after_the_shape_has_changed_is_refused() {
    let stages = "stages=[{ type = 'static' }, { type = 'geostatic' }]";
    let refusal = ring_in_mud(1e6, 0.0).set(stages).set("solver.large_deformation=true").refusal();
    assert!(refusal.contains("a geostatic stage cannot follow"), "{refusal}");
}
