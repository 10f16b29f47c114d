//! faer's sparse factorisations with pivoting, for the matrices that Cholesky's cannot take.
//!
//! They run on one thread, so that no result depends on the number of threads. Each orders the unknowns for itself,
//! when it is given its first matrix.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, IntranodeLbltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par, Side};

use super::factor::{Factor, Singular};
use super::matrix::Entry;
use super::{Matrix, Precision};

type Columns = SparseColMat<usize, f64>;

fn compress(unknowns: usize, entries: impl Iterator<Item = Entry>) -> Result<Columns, Singular> {
    let triplets: Vec<_> = entries.map(|entry| Triplet::new(entry.row, entry.column, entry.value)).collect();
    Columns::try_new_from_triplets(unknowns, unknowns, &triplets).map_err(|_| Singular)
}

fn as_column(vector: &mut [f64]) -> MatMut<'_, f64> {
    let rows = vector.len();
    MatMut::from_column_major_slice_mut(vector, rows, 1)
}

/// Pivoting goes through a singular matrix without complaint, on pivots that are only rounding. So each factor must
/// find a known solution again.
fn check_regular(factor: &mut dyn Factor, matrix: &Columns) -> Result<(), Singular> {
    /// The error is of the order of 1 if the matrix is singular.
    const LARGEST_ERROR: f64 = 1e-3;
    let known = |unknown: usize| (unknown as f64).cos();
    let mut vector = vec![0.0; matrix.nrows()];
    for entry in matrix.triplet_iter() {
        vector[entry.row] += entry.val * known(entry.col);
    }
    factor.solve(&mut vector);
    let is_found = vector.iter().enumerate().all(|(unknown, found)| (found - known(unknown)).abs() < LARGEST_ERROR);
    if is_found { Ok(()) } else { Err(Singular) }
}

/// L D Lᵀ of the symmetric part, where D has Bunch and Kaufman's 1×1 and 2×2 pivots.
#[derive(Default)]
pub(super) struct Ldlt(Option<LdltStorage>);

struct LdltStorage {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    subdiagonal: Vec<f64>,
    permutation: Vec<usize>,
    inverse_permutation: Vec<usize>,
    scratch: MemBuffer,
}

impl LdltStorage {
    fn new(matrix: &Columns) -> Result<LdltStorage, Singular> {
        // Only the supernodal form pivots.
        let supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SUPERNODAL;
        let settings = CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() };
        let symbolic = factorize_symbolic_cholesky(matrix.symbolic(), Side::Lower, SymmetricOrdering::Amd, settings)
            .map_err(|_| Singular)?;
        let to_factorize = symbolic.factorize_numeric_intranode_lblt_scratch::<f64>(Par::Seq, Default::default());
        let to_solve = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        Ok(LdltStorage {
            values: vec![0.0; symbolic.len_val()],
            subdiagonal: vec![0.0; matrix.nrows()],
            permutation: vec![0; matrix.nrows()],
            inverse_permutation: vec![0; matrix.nrows()],
            scratch: MemBuffer::new(to_factorize.or(to_solve)),
            symbolic,
        })
    }
}

impl Factor for Ldlt {
    fn factorize(&mut self, matrix: &Matrix, _: Precision) -> Result<(), Singular> {
        let matrix = compress(matrix.pattern.unknowns(), matrix.symmetric_entries())?;
        let storage = match &mut self.0 {
            Some(storage) => storage,
            None => self.0.insert(LdltStorage::new(&matrix)?),
        };
        storage.symbolic.factorize_numeric_intranode_lblt(
            &mut storage.values,
            &mut storage.subdiagonal,
            &mut storage.permutation,
            &mut storage.inverse_permutation,
            matrix.as_ref(),
            Side::Lower,
            Par::Seq,
            MemStack::new(&mut storage.scratch),
            Default::default(),
        );
        check_regular(self, &matrix)
    }

    fn solve(&mut self, vector: &mut [f64]) {
        let storage = self.0.as_mut().expect("a matrix is factorised before a solve");
        let pivots = PermRef::new_checked(&storage.permutation, &storage.inverse_permutation, vector.len());
        let factor = IntranodeLbltRef::new(&storage.symbolic, &storage.values, &storage.subdiagonal, pivots);
        factor.solve_in_place_with_conj(Conj::No, as_column(vector), Par::Seq, MemStack::new(&mut storage.scratch));
    }
}

/// L U of the whole matrix, with partial pivoting.
#[derive(Default)]
pub(super) struct Lu(Option<LuStorage>);

struct LuStorage {
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, f64>,
    scratch: MemBuffer,
}

impl LuStorage {
    fn new(matrix: &Columns) -> Result<LuStorage, Singular> {
        let symbolic = factorize_symbolic_lu(matrix.symbolic(), Default::default()).map_err(|_| Singular)?;
        let to_factorize = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let to_solve = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        Ok(LuStorage { symbolic, numeric: NumericLu::new(), scratch: MemBuffer::new(to_factorize.or(to_solve)) })
    }
}

impl Factor for Lu {
    fn factorize(&mut self, matrix: &Matrix, _: Precision) -> Result<(), Singular> {
        let matrix = compress(matrix.pattern.unknowns(), matrix.entries())?;
        let storage = match &mut self.0 {
            Some(storage) => storage,
            None => self.0.insert(LuStorage::new(&matrix)?),
        };
        let stack = MemStack::new(&mut storage.scratch);
        storage
            .symbolic
            .factorize_numeric_lu(&mut storage.numeric, matrix.as_ref(), Par::Seq, stack, Default::default())
            .map_err(|_| Singular)?;
        check_regular(self, &matrix)
    }

    fn solve(&mut self, vector: &mut [f64]) {
        let storage = self.0.as_mut().expect("a matrix is factorised before a solve");
        let factor = LuRef::new_unchecked(&storage.symbolic, &storage.numeric);
        factor.solve_in_place_with_conj(Conj::No, as_column(vector), Par::Seq, MemStack::new(&mut storage.scratch));
    }
}
