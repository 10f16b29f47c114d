//! The sparse Cholesky factor, kept from one solve to the next.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::{Matrix, Pattern};
use crate::error::{Error, Result};

/// The matrix is not positive definite.
#[derive(Debug)]
pub(crate) struct Singular;

pub(crate) struct Cholesky {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    scratch: MemBuffer,
}

fn view(pattern: &Pattern) -> SymbolicSparseColMatRef<'_, usize> {
    SymbolicSparseColMatRef::new_checked(pattern.unknowns(), pattern.unknowns(), &pattern.starts, None, &pattern.rows)
}

impl Cholesky {
    pub fn new(pattern: &Pattern) -> Result<Cholesky> {
        let symbolic =
            factorize_symbolic_cholesky(view(pattern), Side::Lower, SymmetricOrdering::Amd, Default::default())
                .map_err(|_| Error::input("the model does not fit in memory").note("use a coarser mesh"))?;
        let factorizing = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let scratch = MemBuffer::new(factorizing.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
        Ok(Cholesky { values: vec![0.0; symbolic.len_val()], symbolic, scratch })
    }

    pub fn duplicate(&self, pattern: &Pattern) -> Cholesky {
        Cholesky { values: self.values.clone(), ..Cholesky::new(pattern).unwrap() }
    }

    pub fn entries(&self) -> usize {
        self.values.len()
    }

    pub fn factorize(&mut self, matrix: &Matrix) -> std::result::Result<(), Singular> {
        let (matrix, stack) =
            (SparseColMatRef::new(view(&matrix.pattern), &matrix.values), MemStack::new(&mut self.scratch));
        let (exact, defaults) = (Default::default(), Default::default());
        let outcome = self.symbolic.factorize_numeric_llt(
            &mut self.values,
            matrix,
            Side::Lower,
            exact,
            Par::Seq,
            stack,
            defaults,
        );
        outcome.map(drop).map_err(|_| Singular)
    }

    pub fn solve(&mut self, vector: &mut [f64]) {
        let (length, stack) = (vector.len(), MemStack::new(&mut self.scratch));
        let column = MatMut::from_column_major_slice_mut(vector, length, 1);
        LltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(Conj::No, column, Par::Seq, stack);
    }
}
