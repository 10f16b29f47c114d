//! Mesh files that are valid, and mean more than their nodes and elements.

use std::fs;

use crate::common::*;
use crate::grid::*;

/// All but `cylindrical.inp` are three squares of a metre by two, with nodes numbered along the rows from the bottom.
fn stored(name: &str) -> String {
    fs::read_to_string(repository("tests/data/meshes").join(name)).unwrap()
}

fn loaded(mesh: &str, load: &str) -> Case {
    let soil = SOIL.replace("['soil']", "['all']");
    on_mesh(mesh, &format!("supports = [{{ on = 'bottom', fix = ['x', 'y'] }}]\n{soil}{}", statics(1, load)))
}

fn reaction(run: &Run) -> [f64; 2] {
    ["bottom.fx", "bottom.fy"].map(|column| run.table("reactions.csv").last(column))
}

#[track_caller]
fn assert_reaction(mesh: &str, on: &str, expected: [f64; 2]) {
    let run = loaded(mesh, &format!("{{ type = 'pressure', on = '{on}', value = 1000 }}")).run();
    assert!(misfit(&reaction(&run), &expected) < 1e-9, "{:?}", reaction(&run));
    assert_quiet(&run);
}

/// A traction of 1 Pa on a boundary, whose reaction is the boundary's length.
fn pulled(mesh: &str, on: &str) -> Run {
    loaded(mesh, &format!("{{ type = 'traction', on = '{on}', value = [0, -1] }}")).run()
}

fn area(case: Case) -> f64 {
    reaction(&case.set("stages=[{ type = 'geostatic' }]").run())[1] / (DENSITY * GRAVITY)
}

fn in_assembly(keywords: &str) -> String {
    stored("reference-surface.inp").replace("*End Assembly", &format!("{keywords}\n*End Assembly"))
}

#[test]
fn valid_files_are_read() {
    for name in ["cae-internal-set", "quoted-instance", "reference-surface", "unused-part", "parameter"] {
        assert_near(area(loaded(&stored(&format!("{name}.inp")), "")), 6.0, 1e-9);
    }
    assert_reaction(&stored("quoted-instance.inp").replace("Top s", "Top, s"), "Top, s", [0.0, 3000.0]);
    assert_near(area(loaded("", "").with_mesh(stored("parametric-22.msh"))), 1.0, 1e-9);
    let on_curves =
        stored("parametric-22.msh").replace("1 1 0 0 3", "1 1 0 1 3 0.5").replace("0 1 0 0 4", "0 1 0 2 1 0 1");
    assert_near(area(loaded("", "").with_mesh(on_curves)), 1.0, 1e-9);
}

#[test]
fn a_parameter_that_is_a_number_is_filled_in() {
    let mesh =
        stored("parameter.inp").replace("E=1e6", "h = 3. # deep\ntop = h\nw = 2 * h").replace(", 2.\n", ", <top>\n");
    assert_near(area(loaded(&mesh, "")), 9.0, 1e-9);
    assert!(loaded(&mesh.replace("<top>", "<w>"), "").refusal().contains("*PARAMETER"));
}

#[test]
fn cylindrical_coordinates_are_read_however_the_parameter_is_cut_short() {
    for parameter in ["sys=C", "SYSTEM = c", "s=C"] {
        assert_near(area(loaded(&stored("cylindrical.inp").replace("sys=C", parameter), "")), 0.75, 1e-9);
    }
    assert!(loaded(&stored("cylindrical.inp").replace("=C\n", "=S\n"), "").refusal().contains("x, y"));
    assert!(loaded(&format!("*Sys\n1, 1, 0\n{}", stored("union.inp")), "").refusal().contains("moves"));
}

#[test]
fn surfaces_combine() {
    let mesh = stored("union.inp")
        + "*Surface, name=outline\nsoil\n*Surface, name=rest, combine=DIFFERENCE\nboth, top\n\
           *Surface, name=lid, comb=intersection\noutline, top\n";
    assert_reaction(&mesh, "both", [-2000.0, 3000.0]);
    assert_reaction(&mesh, "rest", [-2000.0, 0.0]);
    assert_reaction(&mesh, "lid", [0.0, 3000.0]);
}

#[test]
fn a_reference_point_is_not_the_node_of_the_part_with_its_number() {
    let run = loaded(&stored("reference-in-set.inp"), "{ type = 'force', on = 'Mix', value = [0, -1000] }");
    let corner = loaded(&stored("reference-in-set.inp"), "{ type = 'force', at = [3, 2], value = [0, -1000] }");
    let [found, expected] = [run, corner].map(|case| case.run().table("energy.csv").rows[1].clone());
    assert!(misfit(&found, &expected) < 1e-9);
}

#[test]
fn a_set_of_sets_has_every_member_and_no_side_between_them() {
    let mesh = in_assembly(
        "*Nset, nset=a, instance=Ground-1\n9, 10\n*Nset, nset=b, instance=Ground-1\n11, 12\n*Nset, nset=strips\na, b, RP",
    );
    assert_reaction(&mesh, "strips", [0.0, 2000.0]);
}

#[test]
fn a_set_of_edges_leaves_out_a_gap_of_one_element() {
    let nodes = "*Nset, nset=strips, instance=Ground-1\n9, 10, 11, 12";
    assert_reaction(&in_assembly(nodes), "strips", [0.0, 3000.0]);
    let with_elements = format!("{nodes}\n*Elset, elset=strips, instance=Ground-1\n4, 6");
    assert_reaction(&in_assembly(&with_elements), "strips", [0.0, 2000.0]);
}

#[test]
fn a_set_of_nodes_does_not_cut_a_corner_or_cross_a_strip() {
    let corner = "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT,TYPE=CPE3\n1,1,2,4\n2,2,3,4\n*NSET,NSET=bend\n2,3,4\n";
    assert_reaction(corner, "bend", [1000.0, 1000.0]);
    let column = squares(&["s"; 3]) + "*NSET,NSET=faces,GENERATE\n1,3001,1000\n2,3002,1000\n";
    let run = pulled(&column, "faces");
    assert_near(reaction(&run)[1], 6.0, 1e-9);
    assert_warns(&run, &["\"faces\"", "one element thick", "*SURFACE"]);
    let across = squares(&["s"; 3]) + "*NSET,NSET=level\n1001,1002\n";
    assert_near(reaction(&pulled(&across, "level"))[1], 1.0, 1e-9);
}

#[test]
fn elements_that_cannot_be_analysed_are_refused_with_a_way_forward() {
    for (name, words) in
        [("truss", ["Geogrid", "solid wall"]), ("beam", ["B21", "solid wall"]), ("infinite", ["CINPE4", "absorbing"])]
    {
        let report = loaded(&stored(&format!("{name}.inp")), "").refusal();
        assert!(words.iter().all(|word| report.contains(word)), "{report}");
    }
    let run = loaded(&in_assembly("*Element, type=DASHPOT1, elset=D\n1, Ground-1.1"), "").run();
    assert_warns(&run, &["DASHPOT1", "absorbing"]);
}

#[test]
fn a_range_one_past_the_limit_is_refused() {
    let mesh = stored("parameter.inp") + "*Nset, nset=many, generate\n1, 50000001\n";
    assert!(loaded(&mesh, "").refusal().contains("more than 50000000"));
}
