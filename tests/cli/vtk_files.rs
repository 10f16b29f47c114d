//! Meshes in VTK's formats. `tests/interop` has every encoding, from the real VTK.

use crate::common::*;
use crate::mesh_files::run_block;
use crate::shell::*;

/// The block as a quadrilateral of region 1 and two triangles of region 2, with its right side and one corner marked.
const BLOCK: &str = "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID
POINTS 6 int\n0 0 0  1 0 0  2 0 0  2 1 0  1 1 0  0 1 0
CELLS 3 13\n4 0 1 4 5\n3 1 2 3\n3 1 3 4\nCELL_TYPES 3\n9 5 5
CELL_DATA 3\nSCALARS region int\nLOOKUP_TABLE default\n1 2 2
POINT_DATA 6\nSCALARS far%20end float 1\nLOOKUP_TABLE default\n0 0 1 1 0 0
SCALARS corner float 1\nLOOKUP_TABLE default\n0 1 1 1 0 0\n";

const BY_NUMBER: &str = "materials.soil.regions=[1, 2]";

#[test]
fn arrays_give_the_regions_and_boundaries() {
    run_block("a.vtk", BLOCK, &[BY_NUMBER, "supports.1.on=['left', 'far end']"]).1.expect(0, &["2 3-node triangles"]);
    run_block("A.VTK", BLOCK.replace('\n', "\r\n"), &[BY_NUMBER]).1.expect(0, &[]);
    run_block("a.vtk", BLOCK.split("CELL_DATA").next().unwrap(), &["materials.soil.regions=['all']"]).1.expect(0, &[]);
}

#[test]
fn a_side_that_cuts_across_a_marked_corner_is_not_in_the_boundary() {
    let (shell, _) = run_block("a.vtk", BLOCK, &[BY_NUMBER]);
    shell.call(&["mesh", "tank.toml", "--output", "a.msh"]).expect(0, &[]);
    let mesh = shell.read("a.msh");
    let tag = mesh.lines().find(|line| line.ends_with("\"corner\"")).unwrap().split(' ').nth(1).unwrap();
    assert_eq!(mesh.matches(&format!(" 8 2 {tag} {tag} ")).count(), 2);
}

#[test]
fn a_bad_file_is_refused_with_its_cure() {
    for (old, new, words) in [
        ("9 5 5", "10 5 5", &["a.vtk has a Tetra of 4 points as its cell 0", "triangles or quadrilaterals"][..]),
        ("9 5 5", "9 6 5", &["TriangleStrip", "Triangulate"]),
        ("9 5 5", "9 9 5", &["damaged", "cell 1 is a Quad, and has 3 points"]),
        ("9 5 5", "4 4 4", &["no triangles or quadrilaterals"]),
        ("3 1 3 4", "3 1 3 6", &["cell 2 uses point 6"]),
        ("3 1 3 4", "9 1 3 4", &["do not fit"]),
        ("POINTS 6", "POINTS 4000000000", &["ends in the middle of \"POINTS 4000000000 int\""]),
        ("2 1 0", "2 one 0", &["damaged"]),
        ("2 1 0", "2 1 1", &["x–y plane"]),
        ("int\nLOOKUP_TABLE default\n1 2 2", "float\n1 2 2.5", &["\"region\" of other than whole numbers"]),
        ("UNSTRUCTURED_GRID", "RECTILINEAR_GRID", &["RECTILINEAR_GRID", "Append Datasets"]),
        ("# vtk", "vtk", &["does not start as a VTK file does"]),
    ] {
        run_block("a.vtk", BLOCK.replacen(old, new, 1), &[BY_NUMBER]).1.expect(2, words);
    }
}

#[test]
fn a_damaged_array_of_an_xml_file_is_named() {
    let text = std::fs::read_to_string(repository("tests/data/vtk/ascii.vtu")).unwrap();
    run_block("a.vtu", text.replace("3 7 7 9", "3 7 7"), &[]).1.expect(2, &["a.vtu is damaged", "\"region\""]);
    run_block("a.vtu", &text[..text.len() / 2], &[]).1.expect(2, &["cut short"]);
}

#[test]
fn a_written_mesh_runs_as_the_one_that_it_came_from() {
    let shell = Shell::new();
    shell.run(&[]).expect(0, &[]);
    let generated = shell.table("out/history.csv");
    for name in ["tank.vtu", "tank.vtk"] {
        shell.call(&["mesh", "tank.toml", "--output", name]).expect(0, &[]);
        shell.run(&[&format!("mesh={{ file = '{name}' }}")]).expect(0, &[]);
        assert_follows(&shell.table("out/history.csv").column("crown.uy"), &generated.column("crown.uy"), 1e-12);
    }
}
