//! The matrices that users are given, against closed forms.

use groundshock::nalgebra_sparse::CscMatrix;
use groundshock::{Matrices, Model, Unknown};

use crate::common::*;

const WIDTH: f64 = 3.0;
const DEPTH: f64 = 2.0;
const BLOCK_MASS: f64 = DENSITY * WIDTH * DEPTH;

/// A block of [`SOIL`] with some more keys, and a dynamic stage with some loads.
fn block(keys: &str, loads: &str) -> Matrices {
    let mesh = format!("mesh = {{ generator = 'box', width = {WIDTH}, depth = {DEPTH}, across = 4, down = 3 }}");
    let pulse = curve("pulse", 1.0, 1, |time| time);
    let text = format!("format = 1\n{mesh}\n{keys}\n{SOIL}{pulse}{}", dynamic(0.01, 1e-3, loads));
    Model::parse(&text).unwrap().matrices().unwrap()
}

/// A displacement field at each unknown.
fn sample(unknowns: &[Unknown], field: impl Fn([f64; 2]) -> [f64; 2]) -> Vec<f64> {
    unknowns.iter().map(|unknown| field(unknown.position)[unknown.axis]).collect()
}

fn product(matrix: &CscMatrix<f64>, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; vector.len()];
    matrix.triplet_iter().for_each(|(row, column, value)| product[row] += value * vector[column]);
    product
}

/// uᵀ A u.
fn quadratic_form(matrix: &CscMatrix<f64>, vector: &[f64]) -> f64 {
    product(matrix, vector).iter().zip(vector).map(|(force, moved)| force * moved).sum()
}

#[test]
fn the_mass_matrix_has_the_mass_and_the_moment_of_inertia() {
    let consistent = block("", "");
    let turn = sample(&consistent.unknowns, |[x, y]| [-(y + 0.5 * DEPTH), x]);
    assert_near(quadratic_form(&consistent.mass, &turn), BLOCK_MASS * (WIDTH * WIDTH + DEPTH * DEPTH) / 12.0, 1e-12);
    let lumped = block("solver.mass = 'lumped'", "");
    assert_eq!(lumped.mass.nnz(), lumped.unknowns.len());
    for matrices in [consistent, lumped] {
        assert_near(quadratic_form(&matrices.mass, &sample(&matrices.unknowns, |_| [0.6, 0.8])), BLOCK_MASS, 1e-12);
    }
}

#[test]
fn the_stiffness_resists_strain_and_no_rigid_motion() {
    let Matrices { stiffness, unknowns, .. } = block("", "");
    assert_eq!(stiffness, stiffness.transpose());
    let rigid = sample(&unknowns, |[x, y]| [0.3 - y, 0.5 + x]);
    assert!(largest(product(&stiffness, &rigid)) < 1e-12 * CONSTRAINED_MODULUS);
    let (squeeze, shear) = (sample(&unknowns, |[_, y]| [0.0, y]), sample(&unknowns, |[_, y]| [y, 0.0]));
    assert_near(quadratic_form(&stiffness, &squeeze), CONSTRAINED_MODULUS * WIDTH * DEPTH, 1e-12);
    assert_near(quadratic_form(&stiffness, &shear), SHEAR_MODULUS * WIDTH * DEPTH, 1e-12);
}

#[test]
fn the_damping_is_rayleighs() {
    assert_eq!(block("", "").damping.nnz(), 0);
    let Matrices { stiffness, mass, damping, .. } = block("damping = { mass = 30, stiffness = 1e-4 }", "");
    let error = &damping - &mass * 30.0 - &stiffness * 1e-4;
    assert!(largest(error.values().iter().copied()) < 1e-14 * largest(damping.values().iter().copied()));
}

#[test]
fn an_absorbing_boundary_is_free_and_has_its_dashpots() {
    let Matrices { damping, unknowns, .. } = block("supports = [{ on = 'bottom', type = 'absorbing' }]", "");
    assert!(unknowns.iter().all(|unknown| unknown.is_absorbing == (unknown.position[1] == -DEPTH)));
    for (direction, speed) in [([1.0, 0.0], shear_wave_speed()), ([0.0, 1.0], pressure_wave_speed())] {
        assert_near(quadratic_form(&damping, &sample(&unknowns, |_| direction)), DENSITY * speed * WIDTH, 1e-12);
    }
}

#[test]
fn fixed_and_driven_unknowns_are_left_out() {
    let driven = "{ type = 'displacement', on = 'top', direction = 'y', value = 1e-3, curve = 'pulse' }";
    let mut expected = block("", "").unknowns;
    expected.retain(|unknown| ![(-DEPTH, 0), (0.0, 1)].contains(&(unknown.position[1], unknown.axis)));
    assert_eq!(block("supports = [{ on = 'bottom', fix = ['x'] }]", driven).unknowns, expected);
}
