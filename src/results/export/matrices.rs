//! M, C and K as Matrix Market files, and `unknowns.csv`, which says what their rows are.

use std::io::{self, Seek, Write};
use std::path::Path;

use nalgebra_sparse::CscMatrix;
use nalgebra_sparse::io::save_to_matrix_market;

use crate::analysis::{Matrices, Unknown};
use crate::error::Result;
use crate::results::store::files::write_whole;
use crate::results::store::folder::Folder;

const UNKNOWNS: &str = "unknowns.csv";

pub(crate) fn write_matrices(path: &Path, matrices: &Matrices) -> Result<()> {
    let files =
        [("stiffness.mtx", &matrices.stiffness), ("mass.mtx", &matrices.mass), ("damping.mtx", &matrices.damping)];
    let names: Vec<&str> = files.iter().map(|(name, _)| *name).chain([UNKNOWNS]).collect();
    let folder = Folder::claim(path, &names)?;
    for (name, matrix) in files {
        write_whole(&folder.file(name), |file| write_matrix(file, matrix))?;
    }
    write_whole(&folder.file(UNKNOWNS), |file| write_unknowns(file, &matrices.unknowns))
}

fn write_matrix(file: &mut (impl Write + Seek), matrix: &CscMatrix<f64>) -> io::Result<()> {
    save_to_matrix_market(&mut *file, matrix)?;
    // nalgebra-sparse writes the banner in small letters, which SciPy refuses.
    file.rewind()?;
    file.write_all(b"%%MatrixMarket")
}

/// Rows count from 1, as in Matrix Market, and so do nodes, as in Gmsh.
fn write_unknowns(file: &mut impl Write, unknowns: &[Unknown]) -> io::Result<()> {
    writeln!(file, "row,node,x,y,direction,absorbing")?;
    for (row, unknown) in (1usize..).zip(unknowns) {
        let [x, y] = unknown.position;
        let direction = ["x", "y"][unknown.axis];
        writeln!(file, "{row},{},{x:?},{y:?},{direction},{}", unknown.node + 1, u8::from(unknown.is_absorbing))?;
    }
    Ok(())
}
