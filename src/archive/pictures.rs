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

/// The displacement along x and y, the speed, the pressure and √J2.
pub(crate) const CHANNELS: usize = 5;

#[derive(Serialize, Deserialize)]
pub(crate) struct Film {
    /// That of each vertex.
    pub nodes: Vec<usize>,
    pub exposures: Vec<Exposure>,
    /// For each exposure, vertex and channel: a signed number of two bytes, little-endian.
    pub samples: ByteBuf,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Exposure {
    /// The count of steps so far.
    pub step: usize,
    pub time: f64,
    pub stage: usize,
    pub progress: f64,
    /// What a sample of 1 stands for, in the ground and in a structure.
    pub units: [[f64; CHANNELS]; 2],
}

impl Stored for Film {
    const NAME: &str = "film";
    const VERSION: u32 = 1;
}
