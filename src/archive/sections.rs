//! Everything that a checkpoint holds. The names here are part of the format: add to them, and change none.
//!
//! Nothing depends on how the program lays out its memory. A nodal vector has x and y for each node of the mesh.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use serde_bytes::ByteBuf;

use super::{Numbers, Stored};

macro_rules! sections {
    ($($section:ident: $name:literal version $version:literal),* $(,)?) => {$(
        impl Stored for $section {
            const NAME: &str = $name;
            const VERSION: u32 = $version;
        }
    )*};
}

sections! {
    Position: "position" version 1,
    Motion: "motion" version 1,
    Loads: "loads" version 1,
    Datums: "datums" version 1,
    Energy: "energy" version 1,
    Drag: "drag" version 1,
    Elements: "elements" version 1,
    Interfaces: "interfaces" version 1,
    Absorbers: "absorbers" version 1,
    FreeFields: "free_fields" version 1,
    Signs: "signs" version 1,
    Iteration: "iteration" version 1,
    Statistics: "statistics" version 1,
    Stability: "stability" version 1,
    Gauges: "gauges" version 1,
    Highlights: "highlights" version 2,
    Files: "files" version 1,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Position {
    pub stage: usize,
    /// In that stage.
    pub steps_done: usize,
    pub progress: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Motion {
    pub displacement: Numbers,
    pub velocity: Numbers,
    pub acceleration: Numbers,
    /// Newmark's acceleration now, and at the two steps before.
    pub algorithmic: [Numbers; 3],
    /// How many steps in a row have been easy and of one length, and that length.
    pub smooth_steps: usize,
    pub smooth_length: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Loads {
    pub last_increment: Numbers,
    /// The external forces, reactions included.
    pub applied: Numbers,
    /// The force carried over from the stage before.
    pub carried: Numbers,
    pub last_length: Option<f64>,
}

/// For each set of cells that come and go together, in the order of their first cells and after those that never do:
/// the displacements when they were placed, if they were.
#[derive(Serialize, Deserialize)]
pub(crate) struct Datums(pub Vec<Numbers>);

#[derive(Serialize, Deserialize)]
pub(crate) struct Energy {
    pub work: f64,
    pub kinetic: f64,
    pub elastic: f64,
    pub plastic: f64,
    pub damped: f64,
    pub absorbed: f64,
    pub friction: f64,
    pub baseline: f64,
    pub largest_work: f64,
    pub largest_imbalance: f64,
    #[serde(default)]
    pub dynamic_plastic: f64,
    /// The gain when it became suspicious, and for how many steps it has been.
    pub first_gain: f64,
    pub suspicious_steps: usize,
}

/// By the name of a material and then of a quantity: its value at each integration point of each of the material's
/// cells, in the mesh's order.
pub(crate) type PointValues = BTreeMap<String, BTreeMap<String, Numbers>>;

/// The names of the quantities in [`PointValues`].
pub(crate) const STRESSES: [&str; 4] = ["sxx", "syy", "szz", "sxy"];
pub(crate) const VISCOUS_STRESSES: [&str; 4] = ["viscous.sxx", "viscous.syy", "viscous.szz", "viscous.sxy"];
pub(crate) const STRAINS: [&str; 3] = ["exx", "eyy", "gxy"];
pub(crate) const STRAIN_RATE: &str = "strain_rate";
pub(crate) const PORE_VALUES: [&str; 3] = ["pore.pressure", "pore.compression", "pore.pressure_at_rest"];

pub(crate) fn state_variable(name: &str) -> String {
    format!("state.{name}")
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Elements {
    pub points: PointValues,
    /// By the name of a feature, such as hourglass control: the numbers of each cell that has it, in the mesh's order.
    pub cells: BTreeMap<String, Numbers>,
}

/// For each pair of nodes, in the order of the interfaces and their sides.
#[derive(Serialize, Deserialize)]
pub(crate) struct Interfaces {
    pub opening: Numbers,
    pub shear: Numbers,
    /// What each opening was taken to grow by, in the last dynamic step.
    #[serde(default)]
    pub lead: Option<Numbers>,
    /// The work that sliding and impacts have yet to take back.
    #[serde(default)]
    pub advanced_work: [f64; 2],
    /// The slip that has been the largest share of an element, and its pair of nodes.
    #[serde(default)]
    pub largest_slip: Option<(f64, usize)>,
    /// Where faces slide far: for each node of each side that rides, its place on the other face, in sides.
    #[serde(default)]
    pub places: Numbers,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Absorbers {
    /// For each node of each side, the force from beyond: at the end of the last step, and of the next.
    pub incoming: Numbers,
    /// Likewise, the impedances along the normal and along the side.
    pub impedances: Numbers,
    /// Behind each side that has one, by material and then in the mesh's order.
    pub columns: Vec<StoredColumn>,
}

/// The soil beyond one side, cell by cell. Vectors are along the normal and along the side.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredColumn {
    pub first_length: f64,
    pub velocities: Numbers,
    pub initial_tractions: Numbers,
    pub strain_rates: Numbers,
    pub pore_compressions: Numbers,
    /// The stresses and the state variables, by their names.
    pub points: BTreeMap<String, Numbers>,
}

/// In the order of the supports.
#[derive(Serialize, Deserialize)]
pub(crate) struct FreeFields(pub Vec<StoredFreeField>);

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredFreeField {
    /// The sections of its own analysis.
    pub state: ByteBuf,
    pub resting_forces: Numbers,
}

/// Pairs of a part and a whole, from which warnings are drawn.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Signs {
    /// For each material: the work of damping on yielding, and the work of its stresses.
    pub damping: Vec<[f64; 2]>,
    /// For each material: the work of compaction that is uneven within an element, and the work of its stresses.
    pub fronts: Vec<[f64; 2]>,
    /// For each absorbing boundary of elastic impedance: the yielding beside it, and all the straining.
    pub boundaries: Vec<[f64; 2]>,
    /// For each gauge of stress: the greatest viscous stress, and the greatest stress.
    pub gauges: Vec<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Iteration {
    pub internal_forces: Numbers,
    pub reference_force: f64,
    /// What the kept factor is of, if there is one.
    pub matrix: Option<KeptMatrix>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct KeptMatrix {
    /// Those of K, C and M.
    pub weights: [f64; 3],
    /// A tangent belongs to a past state, so it is stored. The elastic matrix is formed again.
    pub tangent: Option<Blocks>,
    /// The stiffness that it has for each spring of the interfaces, along the normal and the tangent.
    #[serde(default)]
    pub springs: Numbers,
    /// Whether its factor is in double precision because single did not serve.
    #[serde(default)]
    pub needs_double: bool,
    #[serde(default)]
    pub past_shape: Option<PastShape>,
}

/// What is known of a matrix that was formed on a shape that changes. Its blocks are stored even if it is elastic.
#[derive(Serialize, Deserialize)]
pub(crate) struct PastShape {
    pub is_elastic: bool,
    /// For each spring of the interfaces: its normal, and then each of its nodes and the weight of that.
    pub links: Vec<Numbers>,
    pub age: Age,
}

/// What has happened since a matrix was formed.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Age {
    pub steps: usize,
    pub iterations: usize,
    /// The sum over those steps of the largest turn or strain in each.
    pub drift: f64,
}

/// What the checks of stability and of the shape have seen.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Stability {
    /// For each material that is a wall, in order.
    pub walls: Vec<PeakThrust>,
    /// The first static stage that ended in an equilibrium that is not stable.
    pub unstable_stage: Option<usize>,
    /// The cells of the first face to slide off another.
    pub slid_off: Option<[usize; 2]>,
    /// The first cell in which a surface folded through itself, and the time.
    pub folded: Option<(usize, f64)>,
}

/// A wall at the moment when its mean compression was the greatest.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct PeakThrust {
    pub compression: f64,
    pub stage: usize,
    pub progress: f64,
    /// xx, yy, zz and xy at each point of each of its cells.
    pub stresses: Numbers,
    /// The sine of the most that any of them has turned, at any time.
    pub largest_turn: f64,
}

/// A matrix as 2×2 blocks, by rows. Of a block and its mirror image only one is given.
#[derive(Serialize, Deserialize)]
pub(crate) struct Blocks {
    /// The row's node and the column's node of each.
    pub nodes: Numbers,
    pub symmetric: Numbers,
    /// Empty in a symmetric matrix.
    pub skew: Numbers,
}

/// For each body that mass damping may drag on, along x and y.
#[derive(Serialize, Deserialize)]
pub(crate) struct Drag {
    pub bodies: Vec<[Drift; 2]>,
}

/// How a body has moved as a whole in dynamic stages.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Drift {
    pub distance: f64,
    pub farthest: f64,
    /// The highest speed of its centre, and the highest root mean square of the speeds of its parts.
    pub fastest: f64,
    pub fastest_parts: f64,
    /// The energy that mass damping has taken from this motion.
    pub loss: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Statistics {
    pub steps: usize,
    pub iterations: usize,
    #[serde(default)]
    pub extra_iterations: usize,
    pub factorizations: usize,
    pub cuts: usize,
    pub dynamic_steps: usize,
    pub most_strained_cell: usize,
    pub largest_strain: f64,
    pub points_too_fast: f64,
    #[serde(default)]
    pub overstrong_cell: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Gauges {
    /// By the name of a column: its least and its greatest value, and the time of each.
    pub peaks: BTreeMap<String, [f64; 4]>,
    /// Of the pipes.
    pub envelopes: Extremes,
    #[serde(default)]
    pub wall_envelopes: Extremes,
}

/// By the name of a pipe or a wall, and then of a reading: the least and the greatest value at each station.
pub(crate) type Extremes = BTreeMap<String, BTreeMap<String, Numbers>>;

/// The states by which readings are judged, each with the measure by which it is the greatest, and its time.
#[derive(Serialize, Deserialize)]
pub(crate) struct Highlights {
    pub moved_at: [f64; 2],
    pub stressed_at: [f64; 2],
    pub displacement: Numbers,
    /// The largest component of stress in the second.
    #[serde(default)]
    pub largest_stress: f64,
    /// Version 1 had all its stresses instead.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub stresses: PointValues,
}

/// How far the result files had got.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Files {
    /// By the name of a table.
    pub tables: BTreeMap<String, Extent>,
    pub frames: Vec<Listing>,
}

/// The length of a table, and the SHA-256 of that much.
#[derive(Serialize, Deserialize)]
pub(crate) struct Extent {
    pub length: usize,
    pub digest: [u8; 32],
}

/// Where a frame is listed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Listing {
    /// Its time in `results.pvd`. It replaces a frame of the same time.
    pub time: Option<f64>,
    /// Its place in `static.pvd`.
    pub static_time: Option<f64>,
}
