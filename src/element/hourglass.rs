//! The strains that a reduced rule does not see.

use super::{NodalWeights, Point};

pub(crate) const HOURGLASS_MODES: usize = 2;

/// The size of one unseen strain is `direction` · Σ `weights`ᵢ uᵢ. It is zero for any linear field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HourglassMode {
    pub weights: NodalWeights,
    pub direction: Point,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hourglass {
    pub modes: [HourglassMode; HOURGLASS_MODES],
    /// The integral over the element of the square of a unit mode's strain.
    pub volume: f64,
}
