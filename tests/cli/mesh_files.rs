//! Mesh files, good and bad.

use crate::common::meshes::Mapped;
use crate::common::*;
use crate::shell::*;

/// Runs a block 2 m wide and 1 m high under 120 kPa, which settles by 1 mm.
pub fn run_block(name: &str, mesh: impl AsRef<[u8]>, settings: &[&str]) -> (Shell, Reply) {
    let shell = Shell::new();
    let supports = "supports = [{ on = 'bottom', fix = ['y'] }, { on = ['left', 'right'], fix = ['x'] }]";
    let stage = statics(1, "{ type = 'pressure', on = 'top', value = 1.2e5 }");
    shell.write(
        "tank.toml",
        format!("format = 1\nmesh.file = '{name}'\n{supports}\n{SOIL}{stage}{}", probe("top", [0.7, 1.0], &["uy"])),
    );
    shell.write(name, mesh);
    let reply = shell.run(settings);
    if reply.code == Some(0) {
        assert_near(shell.table("out/history.csv").last("top.uy"), -1e-3, 1e-9);
    }
    (shell, reply)
}

pub fn block() -> String {
    Mapped::new(2, 2, &|s, t| [2.0 * s, t]).msh()
}

/// Two 4-node elements in version 4.1, with sparse numbers, an unused node, and a surface in two groups, of which
/// one has no name.
pub const VERSION_4: &str = "$MeshFormat\n4.1 0 8\n$EndMeshFormat
$PhysicalNames\n5\n1 1 \"bottom\"\n1 2 \"right\"\n1 3 \"top\"\n1 4 \"left\"\n2 1 \"soil\"\n$EndPhysicalNames
$Entities\n0 4 1 0
1 0 0 0 2 0 0 1 1 0\n2 2 0 0 2 1 0 1 2 0\n3 0 1 0 2 1 0 1 -3 0\n4 0 0 0 0 1 0 1 4 0
7 0 0 0 2 1 0 2 1 9 4 1 2 3 4\n$EndEntities
$Nodes\n1 7 10 9000000000\n2 7 0 7\n10\n20\n30\n40\n50\n60\n9000000000
0 0 0\n1.2 0 0\n2 0 0\n2 1 0\n0.9 1 0\n0 1 0\n5 5 5\n$EndNodes
$Elements\n5 8 1 800\n1 1 1 2\n1 10 20\n2 20 30\n1 2 1 1\n3 30 40\n1 3 1 2\n4 40 50\n5 50 60\n1 4 1 1\n6 60 10
2 7 3 2\n700 10 20 50 60\n800 20 50 40 30\n$EndElements\n$NodeData\nanything\n$EndNodeData\n";

#[test]
fn both_versions_are_read() {
    run_block("a.msh", block(), &[]).1.expect(0, &[]);
    run_block("a.msh", block().replace('\n', "\r\n"), &[]).1.expect(0, &[]);
    run_block("a.msh", Mapped::new(2, 2, &|s, t| [2e3 * s, 1e3 * t]).msh(), &["mesh.unit=mm"]).1.expect(0, &[]);
    run_block("a.msh", VERSION_4, &[]).1.expect(0, &["2 4-node quadrilaterals were converted"]);
    run_block("a.msh", VERSION_4, &["materials.soil.regions=[9]"]).1.expect(0, &[]);
}

#[test]
fn an_inverted_element_is_named_with_its_position() {
    let folded = Mapped::new(2, 2, &|s, t| if (s, t) == (1.0, 1.0) { [1.1, 0.55] } else { [2.0 * s, t] }).msh();
    run_block("a.msh", folded, &[]).1.expect(2, &["element 10 at (1.725, 0.8625) m is inverted", "tank.toml:2"]);
    run_block("a.msh", VERSION_4.replace("700 10 20 50 60", "700 10 20 60 50"), &[])
        .1
        .expect(2, &["element 700", "inverted"]);
    // Each of these is sound by itself, but one lies back over its neighbour.
    let lapped = VERSION_4.replace("2 0 0\n2 1 0\n", "0.5 0 0\n0.5 1 0\n");
    run_block("a.msh", lapped, &[]).1.expect(2, &["element 700", "element 800", "overlap"]);
}

#[test]
fn triangles_of_either_direction_are_converted() {
    let triangles = "2 7 2 4\n7 10 20 50\n8 10 60 50\n9 20 30 40\n11 20 50 40";
    let triangles = VERSION_4.replace("2 7 3 2\n700 10 20 50 60\n800 20 50 40 30", triangles);
    run_block("a.msh", triangles, &[]).1.expect(0, &["4 3-node triangles were converted to 6 nodes"]);
}

#[test]
fn a_mesh_with_no_groups_has_the_region_all_and_its_four_borders() {
    let (head, rest) = VERSION_4.split_once("$PhysicalNames").unwrap();
    let bare = format!("{head}{}", rest.split_once("$EndEntities\n").unwrap().1);
    run_block("a.msh", &bare, &["materials.soil.regions=all"]).1.expect(0, &[]);
    run_block("a.msh", &bare, &[]).1.expect(2, &["no region is named \"soil\"", "all"]);
}

#[test]
fn a_name_in_the_file_comes_before_the_one_that_every_mesh_has() {
    // The file's "top" is now its left side, where the pressure only pushes on the rollers.
    let renamed = VERSION_4.replace("\"top\"", "\"lid\"").replace("\"left\"", "\"top\"");
    let (shell, _) = run_block("a.msh", renamed, &["stages.0.loads.0.on=lid"]);
    shell.run(&[]).expect(0, &[]);
    assert_eq!(shell.table("out/history.csv").last("top.uy"), 0.0);
}

#[test]
fn a_damaged_file_is_refused_at_its_line() {
    for (old, new, words) in [
        ("1.2 0 0", "1.2 zero 0", &["a.msh:31:", "expected a coordinate"][..]),
        ("700 10 20 50 60", "700 10 20 50", &["a.msh:51:", "too few"]),
        ("700 10 20 50 60", "700 10 20 50 61", &["element 700 uses node 61"]),
        ("2 7 0 7", "2 7 0 99999999999", &["a.msh:", "damaged"]),
        ("4.1 0 8", "4 0 8", &["a.msh:2:", "msh41"]),
        ("0.9 1 0", "0.9 1 0.5", &["x–y plane"]),
        ("2 7 3 2", "2 7 5 2", &["type 5", "gmsh -2"]),
        ("$MeshFormat", "Point(1) = {0, 0, 0};", &["not a Gmsh mesh"]),
    ] {
        run_block("a.msh", VERSION_4.replacen(old, new, 1), &[]).1.expect(2, words);
    }
    run_block("a.msh", &VERSION_4[..400], &[]).1.expect(2, &["cut short"]);
}
