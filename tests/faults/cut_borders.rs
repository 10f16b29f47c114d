//! Loads and supports that touch an interface.

use crate::common::*;
use crate::grid::*;

const NO_FACE: &[&str] = &["is on an interface", "`region`"];

/// A block of 2 m by 1 m rests on wider ground, with a friction of 0.5, and then takes `loads`.
fn block(loads: &str) -> Case {
    let sets = "*NSET, NSET=face\n2, 1002\n*NSET, NSET=sole\n1002, 1003, 1004\n*NSET, NSET=toe\n1002
                *NSET, NSET=whole\n2, 3, 4, 1002, 1003, 1004\n";
    let model = format!(
        "supports = [{{ on = 'bottom', fix = ['x', 'y'] }}]
         interfaces = [{{ between = ['k', 's'], friction = 0.5 }}]
         {}{}[[stages]]\ntype = 'geostatic'\n{}",
        elastic("ground", "s", 2000.0, 1e8),
        elastic("block", "k", 2400.0, 30e9),
        statics(10, loads),
    );
    on_mesh(&(squares(&[".kk.", "ssss", "ssss"]) + sets), &model).set("format=2")
}

fn push(on: &str, more: &str) -> Run {
    block(&format!("{{ type = 'displacement', on = '{on}', direction = 'x', value = 0.02{more} }}")).run()
}

#[track_caller]
fn assert_slides(run: &Run, on: &str) {
    assert_near(run.table("reactions.csv").last(&format!("{on}.fx")), 0.5 * 2.0 * 2400.0 * GRAVITY, 1e-3);
    assert_quiet(run);
}

#[test]
fn the_nodes_of_a_face_or_of_a_whole_body_leave_the_ground_alone() {
    for on in ["face", "whole"] {
        assert_slides(&push(on, ""), on);
    }
}

#[test]
fn a_line_or_a_point_on_the_cut_names_its_face_or_is_warned_of() {
    for on in ["sole", "toe"] {
        assert_slides(&push(on, ", region = 'k'"), on);
        assert_warns(&push(on, ""), NO_FACE);
        assert_quiet(&push(on, ", region = 'all'"));
    }
}

#[test]
fn forces_and_supports_do_the_same() {
    for load in ["type = 'force', at = [2.3, -1], value = [100, 0]", "type = 'traction', on = 'sole', value = [100, 0]"]
    {
        assert_warns(&block(&format!("{{ {load} }}")).run(), NO_FACE);
        assert_quiet(&block(&format!("{{ {load}, region = 'k' }}")).run());
    }
    assert_quiet(&block("{ type = 'force', at = [2, -0.4], value = [100, 0] }").run());
    let held = |place: &str| {
        block("").set(format!("supports=[{{ on = 'bottom', fix = ['x', 'y'] }}, {{ {place}, fix = ['x'] }}]")).run()
    };
    for place in ["on = 'sole'", "at = [2, -1]"] {
        assert_warns(&held(place), NO_FACE);
        assert_quiet(&held(&format!("{place}, region = 'k'")));
    }
}

#[test]
fn a_pressure_on_the_cut_pushes_on_the_face_that_it_names() {
    let added_to_the_base = |region: &str| {
        let run = block(&format!("{{ type = 'pressure', on = 'sole', region = '{region}', value = 1000 }}")).run();
        run.table("reactions.csv").last("bottom.fy") - (8.0 * 2000.0 + 2.0 * 2400.0) * GRAVITY
    };
    assert_near(added_to_the_base("s"), 2000.0, 1e-3);
    assert_near(added_to_the_base("k"), -2000.0, 1e-3);
    assert!(block("{ type = 'pressure', on = 'sole', value = 1000 }").refusal().contains("`region`"));
}
