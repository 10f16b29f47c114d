//! How large a model is, and how much memory running it will take.

use super::secant::Secants;
use crate::assembly::System;
use crate::error::Result;
use crate::linalg::Cholesky;
use crate::model::Model;

pub(crate) struct Size {
    /// Those that no support holds.
    pub unknowns: usize,
    pub factor_entries: usize,
    pub bytes: f64,
}

impl Size {
    pub fn of(model: &Model) -> Result<Size> {
        let factor_entries = Cholesky::new(&System::new(model).pattern)?.entries();
        let unknowns = model.supported(false).iter().filter(|held| !**held).count();
        let bytes = 8.0 * (factor_entries + unknowns * (Secants::VECTORS + 50) + model.mesh.cells.len() * 250) as f64;
        Ok(Size { unknowns, factor_entries, bytes })
    }
}
