//! `groundshock matrices`.

use std::f64::consts::TAU;

use groundshock::Model;
use groundshock::nalgebra_sparse::CscMatrix;
use groundshock::nalgebra_sparse::io::load_coo_from_matrix_market_str;
use nalgebra::DMatrix;

use crate::common::*;
use crate::shell::*;

fn read(shell: &Shell, name: &str) -> CscMatrix<f64> {
    let text = shell.read(&format!("out/{name}.mtx"));
    assert!(text.starts_with("%%MatrixMarket matrix coordinate real general\n"));
    CscMatrix::from(&load_coo_from_matrix_market_str(&text).unwrap())
}

#[test]
fn the_files_have_every_digit() {
    let shell = Shell::new();
    shell.call(&["matrices", "tank.toml", "--output", "out"]).expect(0, &[]);
    let matrices = Model::load(shell.path("tank.toml")).unwrap().matrices().unwrap();
    assert_eq!(read(&shell, "stiffness"), matrices.stiffness);
    assert_eq!(read(&shell, "mass"), matrices.mass);
    assert_eq!(read(&shell, "damping"), matrices.damping);
    let column = |name: &str| cells(shell.path("out/unknowns.csv"), Some(name)).unwrap();
    let (rows, nodes, heights, directions) = (column("row"), column("node"), column("y"), column("direction"));
    assert_eq!(rows.len(), matrices.unknowns.len());
    for (index, unknown) in matrices.unknowns.iter().enumerate() {
        assert_eq!((rows[index].parse(), nodes[index].parse()), (Ok(index + 1), Ok(unknown.node + 1)));
        assert_eq!((heights[index].parse(), &*directions[index]), (Ok(unknown.position[1]), ["x", "y"][unknown.axis]));
    }
}

#[test]
fn a_model_with_no_stages_has_the_frequencies_of_modes_and_its_ratio_at_them() {
    let shell = Shell::new();
    shell.write("tank.toml", format!("format = 1\n{}", column(4.0, 6, "y")));
    shell.call(&["matrices", "tank.toml", "--output", "out", "--set", "damping.ratio=0.05"]).expect(0, &[]);
    shell.call(&["modes", "tank.toml", "--output", "out"]).expect(0, &[]);
    let [stiffness, mass, damping] = ["stiffness", "mass", "damping"].map(|name| DMatrix::from(&read(&shell, name)));
    // With M = L Lᵀ, the eigenvalues of L⁻¹ K L⁻ᵀ are ω².
    let inverse = mass.cholesky().unwrap().l().try_inverse().unwrap();
    let eigen = (&inverse * stiffness * inverse.transpose()).symmetric_eigen();
    let mut modes: Vec<_> = eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()).collect();
    modes.sort_by(|a, b| a.0.total_cmp(b.0));
    for ((square, _), frequency) in modes.iter().zip(shell.table("out/modes.csv").column("frequency")) {
        assert_near(square.sqrt() / TAU, frequency, 1e-9);
    }
    for (square, shape) in &modes[..2] {
        let shape = inverse.transpose() * shape;
        assert_near(shape.dot(&(&damping * &shape)) / (2.0 * square.sqrt()), 0.05, 1e-7);
    }
}

#[test]
fn a_file_of_the_users_is_not_replaced() {
    let shell = Shell::new();
    shell.write("out/mass.mtx", "mine");
    shell.call(&["matrices", "tank.toml", "--output", "out"]).expect(4, &["mass.mtx is in the way"]);
    assert_eq!(shell.read("out/mass.mtx"), "mine");
}
