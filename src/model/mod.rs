//! A model file, checked and turned into SI. There is one file here for each of its tables.

mod as_built;
mod checks;
mod construction;
mod curve;
mod cut_border;
mod damping;
mod drawing;
mod filter;
mod fingerprint;
mod free_field;
mod generator;
mod geometry;
mod group;
mod interface;
mod kept;
mod lag;
mod load;
mod loader;
mod material;
mod measured;
mod mesh_checks;
mod names;
mod node_set;
mod output;
mod pipe;
mod probe;
mod resolution;
mod restraint;
mod signal;
mod solver;
mod stage;
mod stand_in;
mod station;
mod support;
mod tank_walls;
mod wall;

use crate::error::Warning;
use crate::input::{Defaults, EmptyTable, FileKind, Key, Kind, Presets};
use crate::material::PRESETS;
use crate::mesh::Mesh;
use crate::units::Dimension;
pub(crate) use construction::Construction;
pub(crate) use curve::Curve;
pub(crate) use damping::{DampedStrain, Damping, Rayleigh};
pub(crate) use filter::Filter;
pub(crate) use fingerprint::{first_difference, hex_digest};
pub(crate) use free_field::FreeField;
pub(crate) use group::Group;
pub(crate) use interface::Interface;
pub(crate) use lag::{Lag, Pole};
pub(crate) use load::{Action, Front, Load, NodalForce};
pub use loader::Loader;
pub(crate) use material::ModelMaterial;
pub(crate) use measured::Measured;
pub(crate) use node_set::NodeSet;
pub(crate) use output::FramePrecision;
pub(crate) use pipe::Pipe;
pub(crate) use probe::{Probe, Quantity};
pub(crate) use solver::{MassMatrix, ShockViscosity, Solver, StructureGuess, TangentPolicy};
pub(crate) use stage::{Stage, StageKind};
pub(crate) use station::{Axis, Reading, Station};
pub(crate) use support::{Beyond, Support, SupportKind};

pub(crate) const MODEL_FILE: FileKind =
    FileKind { name: "model", keys: KEYS, presets: Some(Presets { path: &["materials", "*"], texts: PRESETS }) };

const KEYS: &[Key] = &[
    Key::text("title", "Heads the report").default(&"").incidental(),
    Key::table("mesh", geometry::KEYS, "A file or a generator").required(),
    Key::new("materials", Kind::ByName(&Kind::Table(material::KEYS)), "One table for each material").required(),
    Key::table("supports", support::KEYS, "What holds the model").list(),
    Key::table("interfaces", interface::KEYS, "Borders that may slip and part").list(),
    Key::table("tank_walls", tank_walls::KEYS, "The two faces of a thin tank, which rub on the soil"),
    Key::table("damping", Damping::KEYS, "Rayleigh damping; none if absent"),
    Key::table("solver", solver::KEYS, "Numerical settings").default(&EmptyTable {}),
    Key::new("curves", Kind::ByName(&Kind::Table(curve::KEYS)), "How loads change with time"),
    Key::table("stages", stage::KEYS, "They run in order").list(),
    Key::table("probes", probe::KEYS, "Points whose histories are recorded").list(),
    Key::table("pipes", pipe::KEYS, "Round walls whose forces and pressures are recorded").list(),
    Key::table("walls", wall::KEYS, "The same for slender regions of any shape").list(),
    Key::table("output", output::KEYS, "Frames and checkpoints").default(&EmptyTable {}),
];

/// A model that has passed every check, with its mesh.
pub struct Model {
    pub(crate) title: String,
    pub(crate) mesh: Mesh,
    pub(crate) materials: Vec<ModelMaterial>,
    /// For each cell, an index into `materials`.
    pub(crate) cell_materials: Vec<usize>,
    pub(crate) supports: Vec<Support>,
    pub(crate) free_fields: Vec<FreeField>,
    pub(crate) interfaces: Vec<Interface>,
    pub(crate) tank_walls: Option<tank_walls::TankWalls>,
    pub(crate) solver: Solver,
    pub(crate) stages: Vec<Stage>,
    pub(crate) construction: Construction,
    pub(crate) probes: Vec<Probe>,
    pub(crate) pipes: Vec<Pipe>,
    pub(crate) walls: Vec<wall::Wall>,
    /// The most frames to write after the initial one.
    pub(crate) frames: usize,
    /// Whether readings include the viscous stress.
    pub(crate) damping_stress: bool,
    /// `None` is about once a minute.
    pub(crate) checkpoint_steps: Option<usize>,
    pub(crate) measured: Vec<Measured>,
    pub(crate) warnings: Vec<Warning>,
    /// The file as it was understood: in SI, with presets and defaults filled in.
    pub(crate) resolved: serde_json::Value,
    /// What the file could have left out.
    defaults: Defaults,
    pub(crate) ordering: kept::Ordering,
}

impl Model {
    /// What reading the model found that its author should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The name and the readings of each probe, then of each pipe, and then of each wall.
    fn gauges(&self) -> impl Iterator<Item = (&String, Vec<(String, Dimension)>)> {
        let probes = self.probes.iter().map(|probe| (&probe.name, probe.readings()));
        let pipes = self.pipes.iter().map(|pipe| (&pipe.name, [pipe.first_columns(), pipe.later_columns()].concat()));
        probes.chain(pipes).chain(self.walls.iter().map(|wall| (&wall.name, wall.columns())))
    }

    /// The columns of the history that are filtered.
    pub(crate) fn filters(&self) -> Vec<(String, Filter)> {
        let of_probes = self.probes.iter().map(|probe| probe.filter);
        let filters =
            of_probes.chain(self.pipes.iter().map(|pipe| pipe.filter)).chain(self.walls.iter().map(|wall| wall.filter));
        let filtered = self.gauges().zip(filters).flat_map(|((owner, readings), filter)| {
            let columns = of_owner(owner, readings).filter(|(column, _)| Filter::applies_to(column));
            columns.filter_map(move |(column, _)| Some((column, filter?)))
        });
        filtered.collect()
    }

    /// The columns of the history that gauges fill.
    pub(crate) fn readings(&self) -> Vec<(String, Dimension)> {
        let later = self.later_readings();
        let all = self.gauges().flat_map(|(owner, readings)| of_owner(owner, readings));
        let mut readings: Vec<_> = all.filter(|reading| !later.contains(reading)).collect();
        readings.extend(later);
        readings
    }

    /// The last of those. Pipes did not always have them, so they follow all other columns, which keep their places.
    pub(crate) fn later_readings(&self) -> Vec<(String, Dimension)> {
        self.pipes.iter().flat_map(|pipe| of_owner(&pipe.name, pipe.later_columns())).collect()
    }

    /// In all its stages.
    pub(crate) fn steps(&self) -> usize {
        self.stages.iter().map(|stage| stage.steps).sum()
    }

    pub(crate) fn material_of(&self, cell: usize) -> &ModelMaterial {
        &self.materials[self.cell_materials[cell]]
    }
}

fn of_owner(owner: &str, readings: Vec<(String, Dimension)>) -> impl Iterator<Item = (String, Dimension)> {
    readings.into_iter().map(move |(name, dimension)| (format!("{owner}.{name}"), dimension))
}

/// What a file is read for, which decides the tables that it must have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Run,
    Modes,
}
