//! The largest eigenvalues of a sparse symmetric pencil, by band Lanczos with full reorthogonalisation.
//!
//! A single Lanczos vector would find one mode of a repeated frequency, and rings and free bodies have two or three.

use faer::{Mat, Side};

use super::vector::{add_scaled, dot, update};

/// The most starting vectors, and so the highest multiplicity that is sure to be found.
const BAND: usize = 3;

/// With fewer vectors than this, a small value may only not have been found yet.
const FEWEST_TO_DISMISS: usize = 60;

/// Fills in the product of a matrix with a vector.
pub(crate) type Product<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]);

pub(crate) struct Eigenpair {
    pub value: f64,
    /// Normalised so that xᵀ B x = 1.
    pub vector: Vec<f64>,
}

/// Up to `count` of the largest eigenvalues of an operator, in falling order. `operate` fills in a vector's image, given
/// the vector and its product with B. It is symmetric in the inner product of B. That is regular on `free` of its `length` unknowns, and every image is zero on the rest.
///
/// Each has a residual below `tolerance` times itself, unless it is surely below the `least` that is of interest.
/// `None` if they do not converge.
pub(crate) fn largest_eigenpairs(
    b: Product,
    mut operate: impl FnMut([&[f64]; 2], &mut [f64]),
    [length, free]: [usize; 2],
    count: usize,
    [tolerance, least]: [f64; 2],
) -> Option<Vec<Eigenpair>> {
    let count = count.min(free);
    let mut basis = Basis { b, vectors: Vec::new(), weighted: Vec::new() };
    let mut apply = |vector: [&[f64]; 2]| {
        let mut image = vec![0.0; length];
        operate(vector, &mut image);
        image
    };
    let mut seed = 0x9e37_79b9_7f4a_7c15_u64;
    // The coordinates, in the basis, of the image of each basis vector so far.
    let mut images: Vec<Vec<f64>> = Vec::new();
    let (band, mut next_check) = (count.clamp(1, BAND), count);
    while images.len() < free.min(300 + 6 * count) {
        for _ in 0..band {
            if basis.vectors.len() < free.min(images.len() + band) {
                let random: Vec<f64> = (0..length).map(|_| next_random(&mut seed)).collect();
                let weighted = basis.product(&random);
                basis.absorb(apply([&random, &weighted]), free);
            }
        }
        let exhausted = basis.vectors.len() == images.len();
        if !exhausted {
            let image = apply([&basis.vectors[images.len()], &basis.weighted[images.len()]]);
            images.push(basis.absorb(image, free));
        }
        if exhausted || images.len() >= next_check.min(free) {
            next_check = images.len() + 1 + images.len() / 16;
            if let Some(pairs) = converged_pairs(&basis.vectors, &images, count, [tolerance, least]) {
                return Some(pairs);
            } else if exhausted {
                break;
            }
        }
    }
    None
}

/// Between −1 and 1, by Marsaglia's xorshift, so that every run starts from the same vectors.
fn next_random(state: &mut u64) -> f64 {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    (*state >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// Vectors that are orthonormal in the inner product of B.
struct Basis<'a> {
    b: Product<'a>,
    vectors: Vec<Vec<f64>>,
    /// Their products with B.
    weighted: Vec<Vec<f64>>,
}

impl Basis<'_> {
    fn product(&mut self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        (self.b)(vector, &mut product);
        product
    }

    /// The coordinates of `vector`, after adding to the basis whatever part of it is new.
    fn absorb(&mut self, mut vector: Vec<f64>, free: usize) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.vectors.len()];
        // Gram–Schmidt twice, since once loses orthogonality as soon as a mode converges.
        let mut last_removed = 0.0;
        for _ in 0..2 {
            last_removed = 0.0;
            for ((known, weighted), coordinate) in self.vectors.iter().zip(&self.weighted).zip(&mut coordinates) {
                let projection = dot(weighted, &vector);
                add_scaled(&mut vector, -projection, known);
                *coordinate += projection;
                last_removed += projection * projection;
            }
        }
        let mut weighted = self.product(&vector);
        let square = dot(&vector, &weighted);
        // If the second pass removed much of what the first left, that was only rounding.
        if last_removed < square && self.vectors.len() < free {
            let length = square.sqrt();
            for own in [&mut vector, &mut weighted] {
                update(own, [], |entry, []| entry / length);
            }
            self.vectors.push(vector);
            self.weighted.push(weighted);
            coordinates.push(length);
        }
        coordinates
    }
}

/// The Rayleigh–Ritz pairs, if the wanted ones have all converged.
fn converged_pairs(
    basis: &[Vec<f64>],
    images: &[Vec<f64>],
    count: usize,
    [tolerance, least]: [f64; 2],
) -> Option<Vec<Eigenpair>> {
    let size = images.len();
    let coordinate = |row: usize, column: usize| images[column].get(row).copied().unwrap_or(0.0);
    let eigen = Mat::from_fn(size, size, coordinate).self_adjoint_eigen(Side::Lower).ok().filter(|_| size >= count)?;
    let (values, vectors) = (eigen.S().column_vector(), eigen.U());
    let wanted = || (size - count..size).rev();
    for pair in wanted() {
        let outside =
            |row: usize| (0..size).map(|column| coordinate(row, column) * vectors[(column, pair)]).sum::<f64>();
        let residual = (size..basis.len()).map(|row| outside(row).powi(2)).sum::<f64>().sqrt();
        // A value that has barely begun to converge may yet rise by many times its residual.
        if residual > tolerance * values[pair]
            && (values[pair] + 10.0 * residual > least || size < FEWEST_TO_DISMISS.min(basis.len()))
        {
            return None;
        }
    }
    let expand = |pair: usize| {
        let mut vector = vec![0.0; basis[0].len()];
        (0..size).for_each(|index| add_scaled(&mut vector, vectors[(index, pair)], &basis[index]));
        Eigenpair { value: values[pair], vector }
    };
    Some(wanted().map(expand).collect())
}
