//! A matrix K + λ G that is positive definite at λ = 0, and the values of λ at which it is singular.

use super::factor::Factor;
use super::{Cholesky, Eigenpair, Matrix, Precision, largest_eigenpairs};

pub(crate) struct Pencil {
    stiffness: Matrix,
    slope: Matrix,
    /// At the last λ that was tried, and its factor.
    sum: Matrix,
    factor: Cholesky,
    free: usize,
}

impl Pencil {
    /// Over the unknowns that are not `held`. `None` if K is not positive definite.
    pub fn new(mut stiffness: Matrix, mut slope: Matrix, held: &[bool]) -> Option<Pencil> {
        stiffness.hold(held, 1.0);
        slope.hold(held, 0.0);
        let (sum, factor) = (Matrix::zeros(&stiffness.pattern), Cholesky::new(&stiffness.pattern));
        let mut pencil = Pencil { stiffness, slope, sum, factor, free: held.iter().filter(|held| !**held).count() };
        pencil.is_definite_at(0.0).then_some(pencil)
    }

    fn is_definite_at(&mut self, value: f64) -> bool {
        let [stiffness, slope] =
            [&self.stiffness, &self.slope].map(|matrix| matrix.blocks.as_flattened().as_flattened());
        let sums = self.sum.blocks.as_flattened_mut().as_flattened_mut().iter_mut();
        sums.zip(stiffness.iter().zip(slope)).for_each(|(sum, (stiffness, slope))| *sum = stiffness + value * slope);
        Factor::factorize(&mut self.factor, &self.sum, Precision::Double).is_ok()
    }

    /// A λ that is below the first singular one by no more than a `ratio`; `None` if there is none up to `most`.
    pub fn first_root(&mut self, most: f64, ratio: f64) -> Option<f64> {
        const STRIDE: f64 = 16.0;
        if self.is_definite_at(most) {
            return None;
        }
        let (mut low, mut high) = (most / STRIDE, most);
        while low > 0.0 && !self.is_definite_at(low) {
            (low, high) = (low / STRIDE, low);
        }
        while low > 0.0 && high > ratio * low {
            let middle = (low * high).sqrt();
            *(if self.is_definite_at(middle) { &mut low } else { &mut high }) = middle;
        }
        Some(low)
    }

    /// Up to `count` of the least singular values of λ that are positive and no greater than `most`, with their null
    /// vectors. `None` if they do not converge.
    pub fn lowest_roots(&mut self, count: usize, most: f64) -> Option<Vec<Eigenpair>> {
        /// An eigenvalue's error is of the order of this squared.
        const TOLERANCE: f64 = 1e-5;
        let Some(near) = self.first_root(most, 1.2) else { return Some(Vec::new()) };
        // A shift spreads the lowest roots, which crowd together for a ring in the ground, and tames the negative ones.
        let shift = 0.8 * near;
        self.is_definite_at(shift).then_some(())?;
        let Pencil { slope, sum, factor, free, .. } = self;
        let apply = |[vector, _]: [&[f64]; 2], image: &mut [f64]| {
            slope.multiply(vector, image);
            Factor::solve(factor, image);
            image.iter_mut().for_each(|entry| *entry = -*entry);
        };
        let weigh = &mut |vector: &[f64], product: &mut [f64]| sum.multiply(vector, product);
        let least = (most - shift).recip();
        let pairs =
            largest_eigenpairs(weigh, apply, [sum.pattern.unknowns(), *free], count, [TOLERANCE, least])?.into_iter();
        let wanted = pairs.take_while(|pair| pair.value >= least);
        Some(wanted.map(|pair| Eigenpair { value: shift + pair.value.recip(), ..pair }).collect())
    }
}
