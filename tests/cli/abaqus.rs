//! Abaqus and CalculiX meshes.

use crate::mesh_files::run_block;

/// Two 4-node elements as Abaqus/CAE writes them: a part, and an instance of it that is moved down by 1 m.
pub const ASSEMBLY: &str = "*Heading\n** Job name: block\n*Part, name=Ground\n*Node
1, 0., 1.\n2, 1.2, 1.\n3, 2., 1.\n4, 2., 2.\n5, 0.9, 2.\n6, 0., 2.
*Element, type=CPE4R\n7, 1, 2, 5, 6\n9, 2, 3, 4, 5\n*Elset, elset=soil, generate\n7, 9, 2
*Solid Section, elset=soil, material=Clay\n,\n*End Part
*Assembly, name=Assembly\n*Instance, name=Ground-1, part=Ground\n0., -1., 0.\n*End Instance
*Nset, nset=bottom, instance=Ground-1, generate\n1, 3, 1
*Nset, nset=left, instance=Ground-1\n1, 6\n*Nset, nset=right, instance=Ground-1\n3, 4,
*Elset, elset=_top_S3, internal, instance=Ground-1\n7, 9\n*Surface, type=ELEMENT, name=top\n_top_S3, S3
*End Assembly\n*Step, name=Load\n*Static\n1., 1.\n*End Step\n";

/// One 8-node element, with continued lines and mixed case.
const FLAT: &str = "*NODE, NSET=all\n1,0,0,0\n2,2,0,0\n3,2,1,0\n4,0,1,0\n5,1,0\n6,2,5.D-1\n7,1,1\n8,0,.5
*element,\n type=cps8, ELSET=soil\n1, 1, 2, 3, 4,\n5, 6, 7, 8
*NSET,NSET=bottom\n1,2,5\n*NSET,NSET=Corner\n1\n*NSET,NSET=left\nCORNER,4,8\n*NSET,NSET=right\n2,3,6
*SURFACE,NAME=top\nSOIL,s3\n";

#[test]
fn decks_are_read_with_or_without_a_part() {
    run_block("a.inp", ASSEMBLY, &[]).1.expect(0, &["ignored", "*SOLID SECTION", "*STEP"]);
    run_block("a.INP", FLAT.replace('\n', "\r\n"), &[]).1.expect(0, &["analysed in plane strain"]);
}

#[test]
fn includes_are_followed_to_a_limit() {
    let (shell, _) = run_block("a.inp", "*NODE\n*INCLUDE, INPUT=parts\\nodes.inp\n", &[]);
    shell.run(&[]).expect(2, &["a.inp:2", "nodes.inp"]);
    shell.write("parts/nodes.inp", FLAT.split_once('\n').unwrap().1);
    shell.run(&[]).expect(0, &[]);
    shell.write("parts/nodes.inp", "*INCLUDE, INPUT=../a.inp\n");
    shell.run(&[]).expect(2, &["16"]);
}

#[test]
fn what_cannot_be_read_is_refused_at_its_line() {
    for (old, new, words) in [
        ("CPE4R", "CAX4", &["a.inp:11", "CAX4"][..]),
        ("CPE4R", "CPE3", &["a.inp:12", "3 nodes"]),
        ("9, 2, 3, 4, 5", "9, 2, 3, 4", &["a.inp:13", "4 nodes"]),
        ("1.2, 1.", "1.2, one", &["a.inp:6"]),
        ("_top_S3, S3", "lid, S3", &["a.inp:32", "lid"]),
        ("7, 9, 2", "1, 999999999999, 1", &["a.inp:15"]),
        ("*End Part", "*Ngen\n1, 3\n*End Part", &["cannot be read"]),
        ("*End Instance", "*End Instance\n*Instance, name=B, part=Ground", &["second instance"]),
    ] {
        run_block("a.inp", ASSEMBLY.replacen(old, new, 1), &[]).1.expect(2, words);
    }
}

#[test]
fn triangles_are_read_beside_quadrilaterals() {
    let mixed =
        ASSEMBLY.replace("9, 2, 3, 4, 5", "*Element, type=CPE3\n8, 2, 3, 4\n9, 4, 2, 5").replace("7, 9, 2", "7, 9, 1");
    run_block("a.inp", &mixed, &[]).1.expect(0, &["2 3-node triangles were converted to 6 nodes"]);
    run_block("a.inp", mixed.replace("_top_S3, S3", "_top_S3, S4"), &[]).1.expect(2, &["element 9", "no face S4"]);
}
