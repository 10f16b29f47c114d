//! The sections of a checkpoint that only the pictures of a run need. A checkpoint may lack them.
//!
//! As in `sections.rs`, the names here are part of the format: add to them, and change none.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::{Numbers, Stored};

#[derive(Serialize, Deserialize)]
pub(crate) struct Maxima {
    /// For each node, the squares of its greatest displacement, velocity and acceleration.
    pub motion: Numbers,
    /// The greatest pressure and √J2, cell by cell: at the corners of a structure, and the points of the ground.
    pub stresses: Numbers,
    /// For each cell, 1 or 0.
    pub has_yielded: ByteBuf,
    pub structural_materials: Vec<bool>,
    /// The time from which they count, if that is not the start.
    pub since: Option<f64>,
}

impl Stored for Maxima {
    const NAME: &str = "maxima";
    const VERSION: u32 = 1;
}
