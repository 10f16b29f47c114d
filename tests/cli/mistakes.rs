//! Models that run, but probably not as meant; and input past the limits.

use std::fs::File;

use crate::abaqus::ASSEMBLY;
use crate::common::meshes::Mapped;
use crate::mesh_files::run_block;
use crate::shell::*;

#[test]
fn the_classic_mistakes_in_a_model_are_warned_of() {
    let shell = Shell::new();
    assert!(!shell.check(&[]).expect(0, &[]).err.contains("warning"));
    for (setting, words) in [
        ("stages.shot.step=0.3 ms", "too long for the rise"),
        ("curves.pulse.points=[[0, 0], ['0.09 ms', 1], ['0.18 ms', 0]]", "falls between steps"),
        ("curves.pulse.points=[[0, 0], ['0.18 ms', 1], ['0.36 ms', 0]]", "too large for the wave"),
        ("materials.steel.young=206000 mPa", "MPa"),
    ] {
        shell.check(&[setting]).expect(0, &["warning", words]);
    }
}

#[test]
fn the_classic_mistakes_in_a_mesh_are_warned_of() {
    let (shell, _) = run_block("a.inp", ASSEMBLY, &[]);
    let apart =
        ASSEMBLY.replace("*Element", "12, 1.2, 1.\n15, 0.9, 2.\n*Element").replace("9, 2, 3, 4, 5", "9, 12, 3, 4, 15");
    shell.write("a.inp", apart);
    shell.check(&[]).expect(0, &["share no nodes"]);
    shell.write("a.msh", Mapped::new(2, 2, &|s, t| [2e3 * s, 1e3 * t]).msh());
    shell.check(&["mesh.file=a.msh"]).expect(0, &["probably in millimetres"]);
    assert!(!shell.check(&["mesh.file=a.msh", "mesh.unit=m"]).err.contains("millimetres"));
}

#[test]
fn input_past_a_limit_is_refused() {
    let shell = Shell::new();
    shell.check(&["mesh.around=8000", "mesh.rings=8000"]).expect(2, &["elements"]);
    shell.check(&["stages.shot.step=1e-13"]).expect(2, &["steps"]);
    shell.check(&["output.frames=100001"]).expect(2, &["100000"]);
    for (name, setting) in [("big.msh", "mesh={ file = 'big.msh' }"), ("big.csv", "curves.pulse={ file = 'big.csv' }")]
    {
        File::create(shell.path(name)).unwrap().set_len(3 << 30).unwrap();
        shell.check(&[setting]).expect(2, &[name, "limit"]);
    }
}
