//! The factor against the matrix that it came from.

use std::sync::Arc;

use super::vector::{add_scaled, norm};
use super::*;
use crate::mesh::Mesh;
use crate::mesh::generate::{BuriedPipe, rectangle};
use crate::simd::every_arch;

/// Springs of uneven stiffness between all the nodes of each element, and weak ones to the ground.
fn springs(mesh: &Mesh, ground: f64) -> Matrix {
    let cliques: Vec<&[usize]> = mesh.cells.iter().map(|cell| &cell[..]).collect();
    let mut matrix = Matrix::zeros(&Arc::new(Pattern::new(&mesh.nodes, &cliques)));
    for (cell, first, second) in mesh
        .cells
        .iter()
        .flat_map(|cell| (0..8).flat_map(move |first| (0..first).map(move |second| (cell, first, second))))
    {
        let (a, b) = (cell[first], cell[second]);
        let (sin, cos) = ((3 * a + 7 * b) as f64).sin_cos();
        let block = [[cos * cos, sin * cos], [sin * cos, sin * sin]];
        matrix.add(a, a, block);
        matrix.add(b, b, block);
        matrix.add(a, b, block.map(|row| row.map(|entry| -entry)));
    }
    (0..mesh.nodes.len()).for_each(|node| matrix.add(node, node, [[ground, 0.0], [0.0, ground]]));
    matrix
}

/// The factor of a matrix, and the relative error of a solve with it.
fn factor_and_error(matrix: &Matrix, precision: Precision, arch: pulp::Arch) -> (Cholesky, f64) {
    let expected: Vec<f64> = (0..matrix.pattern.unknowns()).map(|index| (index as f64).cos()).collect();
    let (mut factor, mut vector) = (Cholesky::new(&matrix.pattern).on(arch), expected.clone());
    factor.factorize(matrix, precision).unwrap();
    matrix.multiply(&expected, &mut vector);
    factor.solve(&mut vector);
    add_scaled(&mut vector, -1.0, &expected);
    (factor, norm(&vector) / norm(&expected))
}

#[test]
fn solves_invert_the_matrix_on_every_instruction_set() {
    let pipe = BuriedPipe {
        width: 5.0,
        depth: 7.0,
        cover: 1.0,
        outer_diameter: 1.0,
        wall: 0.1,
        around: 70,
        rings: 19,
        wall_elements: 2,
        half: false,
    };
    for mesh in [rectangle(1.0, 1.0, 1, 1), rectangle(1.0, 9.0, 1, 37), rectangle(1.0, 1.0, 7, 5), pipe.generate()] {
        let matrix = springs(&mesh.unwrap(), 0.1);
        for arch in every_arch() {
            for (precision, tolerance) in [(Precision::Double, 1e-13), (Precision::Mixed, 1e-5)] {
                let (_, error) = factor_and_error(&matrix, precision, arch);
                assert!(error < tolerance, "{arch:?}, {precision:?}: {error}");
            }
        }
    }
}

#[test]
fn couplings_that_have_faded_are_left_out() {
    let mesh = rectangle(1.0, 1.0, 40, 40).unwrap();
    for arch in every_arch() {
        let [far_reaching, fading] = [0.01, 300.0].map(|ground| {
            let (factor, error) = factor_and_error(&springs(&mesh, ground), Precision::Mixed, arch);
            assert!(error < 1e-5, "{arch:?}, {ground}: {error}");
            factor.bytes()
        });
        assert!(4 * fading < 3 * far_reaching, "{fading} against {far_reaching}");
    }
}

#[test]
fn an_indefinite_matrix_is_refused() {
    let matrix = springs(&rectangle(1.0, 1.0, 6, 6).unwrap(), -0.01);
    assert!(Cholesky::new(&matrix.pattern).factorize(&matrix, Precision::Double).is_err());
}
