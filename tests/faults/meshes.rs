//! Meshes that overlap, are not joined, have flat elements, or lack the boundary that a model means.

use crate::common::*;
use crate::grid::*;

/// Under its own weight, as one material.
fn weighed(mesh: &str) -> Case {
    let soil = SOIL.replace("['soil']", "['all']");
    on_mesh(mesh, &format!("{TANK}{soil}[[stages]]\ntype = 'geostatic'\n"))
}

/// Three squares by three, and one more element with nodes of its own.
fn with_duct(has_triangles: bool, [left, bottom, right, top]: [f64; 4]) -> String {
    drawn(&["sss"; 3], has_triangles, |column, row| [column, -row])
        + &format!(
            "*NODE\n9001, {left}, {bottom}\n9002, {right}, {bottom}\n9003, {right}, {top}\n9004, {left}, {top}\n"
        )
        + "*ELEMENT, TYPE=CPE4, ELSET=duct\n9001, 9001, 9002, 9003, 9004\n"
}

#[test]
fn regions_that_overlap_are_refused_by_both_names() {
    let (inside, same, corner, strip, round) = (
        [1.3, -1.7, 1.7, -1.3],
        [1.0, -2.0, 2.0, -1.0],
        [2.9, -0.1, 3.9, 0.9],
        [0.0, -0.02, 3.0, 1.0],
        [-1.0, -4.0, 4.0, 1.0],
    );
    for (duct, has_triangles) in
        [inside, same, corner, strip, round].into_iter().flat_map(|duct| [(duct, false), (duct, true)])
    {
        let report = weighed(&with_duct(has_triangles, duct)).refusal();
        assert!(["overlap", "\"s\"", "\"duct\""].iter().all(|word| report.contains(word)), "{report}");
    }
}

#[test]
fn regions_that_only_touch_are_warned_of() {
    let case =
        weighed(&with_duct(false, [0.0, 0.0, 3.0, 1.0])).set("stages=[{ type = 'dynamic', duration = 1, step = 1 }]");
    assert_warns(&case.run(), &["\"s\"", "\"duct\"", "share no nodes"]);
}

fn with_top_row(thickness: f64, has_triangles: bool) -> String {
    drawn(&["ss"; 3], has_triangles, |column, row| [3.0 * column, [0.0, -thickness, -1.0, -2.0][row as usize]])
}

#[test]
fn a_conforming_mesh_with_a_thin_row_gets_no_warning() {
    assert_quiet(&weighed(&with_top_row(0.01, false)).run());
    assert_quiet(&weighed(&with_top_row(0.01, true)).run());
}

#[test]
fn a_nearly_flat_element_is_warned_of() {
    let moved_centre = |x: f64, y: f64| {
        drawn(&["ss"; 2], false, move |column, row| if (column, row) == (1.0, 1.0) { [x, y] } else { [column, -row] })
    };
    for mesh in [with_top_row(1e-4, false), with_top_row(1e-4, true), moved_centre(0.505, -0.505)] {
        assert_warns(&weighed(&mesh).run(), &["nearly flat"]);
    }
    assert_quiet(&weighed(&moved_centre(0.6, -0.6)).run());
}

#[test]
fn an_implied_boundary_that_covers_part_of_its_side_is_warned_of_where_it_is_used() {
    let surcharge = "stages.0.loads=[{ type = 'force', on = 'top', value = [0, -1e3] }]";
    let stepped = squares(&["ss..", "ssss"]);
    let sloping = drawn(&["ssss"; 2], true, |column, row| [column, -row + 0.1 * column * (2.0 - row)]);
    for mesh in [stepped, sloping] {
        assert_quiet(&weighed(&mesh).run());
        assert_warns(&weighed(&mesh).set(surcharge).run(), &["names no \"top\""]);
    }
    assert_quiet(&weighed(&squares(&["ssss", "s..s", "ssss"])).set(surcharge).run());
    let battered = drawn(&["ss"; 2], false, |column, row| [column + 0.1 * row * (2.0 - column), -row]);
    assert_warns(&weighed(&battered).run(), &["names no \"left\""]);
}
