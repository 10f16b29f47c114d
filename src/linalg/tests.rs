//! The factors against the matrices that they came from, and against each other.

use std::sync::Arc;

use super::factor::{Factor, Singular};
use super::vector::{add_scaled, norm};
use super::*;
use crate::mesh::Mesh;
use crate::mesh::generate::{BuriedPipe, rectangle};
use crate::simd::every_arch;

/// Springs of uneven stiffness between all the nodes of each element, and weak ones to the ground.
fn springs(mesh: &Mesh, ground: f64) -> Matrix {
    watched_springs(mesh, ground, &[])
}

fn watched_springs(mesh: &Mesh, ground: f64, watched: &[usize]) -> Matrix {
    let cliques: Vec<&[usize]> = mesh.cells.iter().map(|cell| &cell[..]).collect();
    let mut matrix = Matrix::zeros(&Arc::new(Pattern::new(&mesh.nodes, &cliques).watching(watched.iter().copied())));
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
    (factor, relative_error(&vector, &expected))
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
fn a_solve_leaves_zeros_where_its_load_does_not_reach_and_keeps_its_allowance() {
    let matrix = springs(&rectangle(1.0, 1.0, 40, 40).unwrap(), 30.0);
    for (size, arch) in [1e-40, 1.0, 1e40].into_iter().zip(every_arch()) {
        let (mut factor, _) = factor_and_error(&matrix, Precision::Mixed, arch);
        let loads: Vec<f64> =
            (0..matrix.pattern.unknowns()).map(|unknown| if unknown < 40 { size } else { 0.0 }).collect();
        let moved = [1e-5, 1e-3, 1e-1].map(|share| {
            let (mut solution, mut product) = (loads.clone(), loads.clone());
            factor.solve_within(&mut solution, share * norm(&loads));
            matrix.multiply(&solution, &mut product);
            assert!(relative_error(&product, &loads) < share, "{arch:?}, {share}");
            solution.iter().filter(|&&value| value != 0.0).count()
        });
        assert!(moved.is_sorted_by(|a, b| a > b) && moved[0] < loads.len() / 2, "{arch:?}: {moved:?}");
    }
}

#[test]
fn a_solve_in_two_halves_takes_more_loads_on_the_watched_nodes() {
    let (mesh, watched) = (rectangle(1.0, 1.0, 50, 30).unwrap(), [7, 8, 1234, 4000]);
    let matrix = watched_springs(&mesh, 0.1, &watched);
    let on_watched = |vector: &[f64]| {
        watched.map(|node| [vector[2 * node], vector[2 * node + 1]]).into_iter().flatten().collect::<Vec<_>>()
    };
    let loads = uneven_vector(matrix.pattern.unknowns());
    let more: Vec<f64> =
        (0..loads.len()).map(|unknown| if watched.contains(&(unknown / 2)) { 50.0 } else { 0.0 }).collect();
    let [of_loads, of_more] = [&loads, &more].map(|loads| solve(&matrix, Factorization::Lu, loads).unwrap());
    let of_both: Vec<f64> = of_loads.iter().zip(&of_more).map(|(first, second)| first + second).collect();
    for factorization in [Factorization::Cholesky, Factorization::Ldlt] {
        let mut solver = LinearSolver::new(&matrix.pattern, factorization);
        solver.factorize(&matrix, MatrixKind::General, Precision::Double).unwrap();
        let (mut begun, mut apart, mut whole) = (loads.clone(), more.clone(), more.clone());
        solver.factor().begin_solve(&mut begun, 0.0);
        solver.factor().solve_watched(&mut apart);
        solver.factor().finish_solve(&mut whole, &begun);
        assert!(relative_error(&on_watched(&begun), &on_watched(&of_loads)) < 1e-12, "{factorization:?}");
        assert!(relative_error(&on_watched(&apart), &on_watched(&of_more)) < 1e-12, "{factorization:?}");
        assert!(relative_error(&whole, &of_both) < 1e-12, "{factorization:?}");
    }
}

/// The solution of a general matrix for some loads.
fn solve(matrix: &Matrix, factorization: Factorization, loads: &[f64]) -> Result<Vec<f64>, Singular> {
    let mut solver = LinearSolver::new(&matrix.pattern, factorization);
    solver.factorize(matrix, MatrixKind::General, Precision::Double)?;
    let mut vector = loads.to_vec();
    solver.solve(&mut vector);
    Ok(vector)
}

fn relative_error(found: &[f64], expected: &[f64]) -> f64 {
    let mut error = found.to_vec();
    add_scaled(&mut error, -1.0, expected);
    norm(&error) / norm(expected)
}

fn uneven_vector(length: usize) -> Vec<f64> {
    (0..length).map(|index| (0.7 * index as f64).sin() + 0.1).collect()
}

#[test]
fn the_pivoting_factors_agree_with_choleskys() {
    for mesh in [rectangle(1.0, 1.0, 1, 1), rectangle(3.0, 2.0, 41, 29)] {
        let matrix = springs(&mesh.unwrap(), 0.1);
        let loads = uneven_vector(matrix.pattern.unknowns());
        let own = solve(&matrix, Factorization::Cholesky, &loads).unwrap();
        for factorization in [Factorization::Ldlt, Factorization::Lu] {
            let error = relative_error(&own, &solve(&matrix, factorization, &loads).unwrap());
            assert!(error < 1e-13, "{factorization:?}: {error}");
        }
    }
}

#[test]
fn an_indefinite_matrix_needs_pivoting() {
    for ground in [-0.01, -3.0] {
        let matrix = springs(&rectangle(1.0, 1.0, 6, 6).unwrap(), ground);
        let expected = uneven_vector(matrix.pattern.unknowns());
        let mut loads = expected.clone();
        matrix.multiply(&expected, &mut loads);
        assert!(solve(&matrix, Factorization::Cholesky, &loads).is_err());
        for factorization in [Factorization::Ldlt, Factorization::Lu] {
            let error = relative_error(&solve(&matrix, factorization, &loads).unwrap(), &expected);
            assert!(error < 1e-10, "{factorization:?}, {ground}: {error}");
        }
    }
}

/// The pattern of `count` nodes in a row, each coupled to the next.
fn chain(count: usize) -> Arc<Pattern> {
    let positions: Vec<_> = (0..count).map(|node| [node as f64, 0.0]).collect();
    let nodes: Vec<usize> = (0..count).collect();
    Arc::new(Pattern::new(&positions, &nodes.windows(2).collect::<Vec<_>>()))
}

#[test]
fn a_diagonal_of_zeros_is_pivoted_around() {
    let mut matrix = Matrix::zeros(&chain(2));
    (0..2).for_each(|node| matrix.add(node, node, [[0.0, 2.0], [2.0, 0.0]]));
    for factorization in [Factorization::Ldlt, Factorization::Lu] {
        assert_eq!(solve(&matrix, factorization, &[2.0, 4.0, 6.0, 8.0]).unwrap(), [2.0, 1.0, 4.0, 3.0]);
    }
}

/// Central differences of −u″ + c u′ = 0, from u = 0 to u = 1, give u in proportion to rⁱ − 1, where
/// r = (2 + c) / (2 − c). Without c, the symmetric part, they give a straight line.
#[test]
fn lu_solves_an_unsymmetric_matrix_and_the_others_its_symmetric_part() {
    const LAST: usize = 40;
    let speeds = [0.3, -0.1];
    let mut matrix = Matrix::zeros_for(&chain(LAST + 1), Factorization::Lu);
    for node in 0..LAST {
        matrix.add(node, node, [[2.0, 0.0], [0.0, 2.0]]);
        matrix.add(node, node + 1, [[-1.0, 0.0], [0.0, -1.0]]);
        matrix.add_skew(node, node + 1, [[0.5 * speeds[0], 0.0], [0.0, 0.5 * speeds[1]]]);
    }
    let held: Vec<bool> = (0..2 * (LAST + 1)).map(|unknown| unknown / 2 % LAST == 0).collect();
    matrix.hold(&held, 1.0);
    for (factorization, speeds) in
        [(Factorization::Lu, speeds), (Factorization::Ldlt, [0.0; 2]), (Factorization::Cholesky, [0.0; 2])]
    {
        let mut loads = vec![0.0; 2 * LAST - 2];
        loads.extend(speeds.map(|speed| 1.0 - 0.5 * speed));
        loads.extend([1.0, 1.0]);
        let exact = |node: usize, speed: f64| {
            let rise = |node: usize| ((2.0 + speed) / (2.0 - speed)).powi(node as i32) - 1.0;
            if speed == 0.0 { node as f64 / LAST as f64 } else { rise(node) / rise(LAST) }
        };
        let expected: Vec<f64> = (0..=LAST).flat_map(|node| speeds.map(|speed| exact(node, speed))).collect();
        let error = relative_error(&solve(&matrix, factorization, &loads).unwrap(), &expected);
        assert!(error < 1e-13, "{factorization:?}: {error}");
    }
}

#[test]
fn a_singular_matrix_is_refused_by_the_pivoting_factors() {
    let floating = springs(&rectangle(1.0, 1.0, 9, 7).unwrap(), 0.0);
    for matrix in [Matrix::zeros(&floating.pattern), floating] {
        let loads = uneven_vector(matrix.pattern.unknowns());
        for factorization in [Factorization::Ldlt, Factorization::Lu] {
            assert!(solve(&matrix, factorization, &loads).is_err(), "{factorization:?}");
        }
    }
}

#[test]
fn a_definite_matrix_goes_to_cholesky_whatever_was_chosen() {
    let matrix = springs(&rectangle(1.0, 1.0, 6, 6).unwrap(), -0.01);
    let mut solver = LinearSolver::new(&matrix.pattern, Factorization::Lu);
    assert!(solver.factorize(&matrix, MatrixKind::Definite, Precision::Double).is_err());
}
