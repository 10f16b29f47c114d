//! Reactions at corners, and absorbing boundaries that are held.

use crate::common::*;
use crate::grid::*;

fn tank(supports: &[&str], stages: &str, has_triangles: bool) -> Case {
    let mesh = drawn(&["ssss"; 4], has_triangles, |column, row| [column, -row]);
    on_mesh(&mesh, &format!("supports = [{}]\n{}{stages}", supports.join(", "), elastic("soil", "s", 2000.0, 1e8)))
}

const FIXED_BASE: &str = "{ on = 'bottom', fix = ['x', 'y'] }";
const ABSORBING_BASE: &str = "{ on = 'bottom', type = 'absorbing' }";
const ROLLERS: &str = "{ on = ['left', 'right'], fix = ['x'] }";

#[test]
fn a_wall_takes_the_whole_thrust_in_any_order() {
    let walls =
        [ROLLERS, "{ on = ['left', 'right'], fix = ['x', 'y'] }", "{ on = ['left', 'right'], type = 'absorbing' }"];
    for (walls, has_triangles) in walls.into_iter().zip([false, true, false]) {
        for supports in [[FIXED_BASE, walls], [walls, FIXED_BASE], [ABSORBING_BASE, walls]] {
            let run = tank(&supports, "[[stages]]\ntype = 'geostatic'\nk0 = 0.5", has_triangles).run();
            let reactions = run.table("reactions.csv");
            assert_near(reactions.last("left.fx"), 0.5 * 0.5 * 2000.0 * GRAVITY * 16.0, 1e-9);
            assert_near(reactions.last("bottom.fy"), 2000.0 * GRAVITY * 16.0, 1e-9);
        }
    }
}

#[test]
fn a_base_keeps_the_shear_at_its_corners() {
    // Simple shear of 10 kPa. The walls carry it along y, and so share the corners with the base.
    let shear = statics(1, "{ type = 'traction', on = 'top', value = [1e4, 0] }");
    let walls = "{ on = ['left', 'right'], fix = ['y'] }";
    for supports in [[FIXED_BASE, walls], [walls, FIXED_BASE]] {
        let reactions = tank(&supports, &shear, false).run().table("reactions.csv");
        assert_near(reactions.last("right.fy"), 4e4, 1e-9);
        assert_near(reactions.last("bottom.fx"), -4e4, 1e-9);
    }
}

fn struck() -> String {
    dynamic(0.01, 1e-3, "{ type = 'pressure', on = 'top', value = 1e3 }")
}

#[test]
fn a_boundary_that_is_fixed_and_absorbing_is_refused() {
    let by_halves = "{ on = 's', fix = ['x'] }, { on = 'bottom', fix = ['y'] }";
    for supports in [[FIXED_BASE, ABSORBING_BASE], [ABSORBING_BASE, FIXED_BASE], [ABSORBING_BASE, by_halves]] {
        let report = tank(&supports, &struck(), false).refusal();
        assert!(report.contains("\"bottom\" is both absorbing and fixed"), "{report}");
    }
}

#[test]
fn an_absorbing_boundary_that_is_held_against_the_waves_is_warned_of() {
    let run = tank(&[ABSORBING_BASE, "{ on = 'bottom', fix = ['y'] }"], &struck(), false).run();
    assert_warns(&run, &["\"bottom\" is absorbing", "in y"]);
    let driven = dynamic(0.01, 1e-3, "{ type = 'velocity', on = 'bottom', direction = 'x', value = 0.01 }");
    assert_warns(&tank(&[ABSORBING_BASE], &driven, false).run(), &["\"bottom\" is absorbing", "in x"]);
    for sound in [ROLLERS, "{ on = 's', fix = ['x'] }"] {
        assert_quiet(&tank(&[ABSORBING_BASE, sound], &struck(), false).run());
    }
}
