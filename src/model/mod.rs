//! A model file, checked and turned into SI. There is one file here for each of its tables.

mod as_built;
mod checks;
mod construction;
mod curve;
mod cut_border;
mod damping;
mod drawing;
mod fingerprint;
mod free_field;
mod geometry;
mod group;
mod interface;
mod load;
mod material;
mod measured;
mod names;
mod pipe;
mod probe;
mod resolution;
mod restraint;
mod signal;
mod solver;
mod stage;
mod stand_in;
mod support;
mod tank_walls;

use std::path::Path;
use std::sync::Arc;

use crate::error::{Result, Source, Warning};
use crate::input::{Defaults, Document, EmptyTable, FileKind, Item, Key, Kind, Presets, folder_of, read_text};
use crate::material::{Materials, PRESETS};
use crate::mesh::Mesh;
use crate::table::Shelf;
use crate::units::Dimension;
pub(crate) use construction::Construction;
pub(crate) use curve::Curve;
pub(crate) use damping::{DampedStrain, Damping, Rayleigh};
pub(crate) use fingerprint::{first_difference, hex_digest};
pub(crate) use free_field::FreeField;
pub(crate) use group::Group;
pub(crate) use interface::Interface;
pub(crate) use load::{Action, Front, Load, NodalForce};
pub(crate) use material::ModelMaterial;
pub(crate) use measured::Measured;
pub(crate) use names::NodeSet;
pub(crate) use pipe::{Pipe, STATION_READINGS, Station};
pub(crate) use probe::{Probe, Quantity};
pub(crate) use solver::{MassMatrix, ShockViscosity, Solver, StructureGuess, TangentPolicy};
pub(crate) use stage::{Stage, StageKind};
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
    Key::table("pipes", pipe::KEYS, "Walls whose forces and pressures are recorded").list(),
    Key::table("output", OUTPUT_KEYS, "Frames and checkpoints").default(&EmptyTable {}),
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
}

impl Model {
    /// Reads a model file. [`Loader`] has the options.
    pub fn load(path: impl AsRef<Path>) -> Result<Model> {
        Loader::default().load(path)
    }

    /// Reads a model from its text, with paths relative to the current directory.
    pub fn parse(text: &str) -> Result<Model> {
        Loader::default().parse(text)
    }

    /// What reading the model found that its author should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The name and the readings of each probe, and then of each pipe.
    fn gauges(&self) -> impl Iterator<Item = (&String, Vec<(String, Dimension)>)> {
        self.probes
            .iter()
            .map(|probe| (&probe.name, probe.readings()))
            .chain(self.pipes.iter().map(|pipe| (&pipe.name, pipe.readings())))
    }

    /// The columns of the history that gauges fill.
    pub(crate) fn readings(&self) -> Vec<(String, Dimension)> {
        self.gauges()
            .flat_map(|(owner, readings)| {
                readings.into_iter().map(move |(name, dimension)| (format!("{owner}.{name}"), dimension))
            })
            .collect()
    }

    /// In all its stages.
    pub(crate) fn steps(&self) -> usize {
        self.stages.iter().map(|stage| stage.steps).sum()
    }

    pub(crate) fn material_of(&self, cell: usize) -> &ModelMaterial {
        &self.materials[self.cell_materials[cell]]
    }
}

/// Reads models with materials of your own, or with some of their values changed.
#[derive(Clone, Default)]
pub struct Loader {
    materials: Materials,
    overrides: Vec<String>,
    shelf: Shelf,
}

/// What a file is read for, which decides the tables that it must have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Run,
    Modes,
}

impl Loader {
    /// A loader that knows these material models.
    pub fn new(materials: Materials) -> Loader {
        Loader { materials, overrides: Vec::new(), shelf: Shelf::default() }
    }

    /// It and its clones read each record once, however many models they load.
    pub(crate) fn keeping_records(self) -> Loader {
        Loader { shelf: Shelf::keeping(), ..self }
    }

    /// Changes one value of every model read, as `--set KEY=VALUE` does: `"mesh.wall=2 mm"`.
    #[must_use]
    pub fn set(mut self, assignment: impl Into<String>) -> Loader {
        self.overrides.push(assignment.into());
        self
    }

    /// Reads a model file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.load_for(path.as_ref(), Purpose::Run)
    }

    /// Reads a model from its text, with paths relative to the current directory.
    pub fn parse(&self, text: &str) -> Result<Model> {
        self.read(&Source::new("model", text), Path::new(""), Purpose::Run)
    }

    pub(crate) fn load_for(&self, path: &Path, purpose: Purpose) -> Result<Model> {
        self.read(&read_text(path)?, folder_of(path), purpose)
    }

    /// Reads only the mesh of a model file, as it is before any interface is cut into it.
    pub(crate) fn load_mesh(&self, path: &Path) -> Result<(Mesh, Vec<Warning>)> {
        let document = Document::open(&read_text(path)?, &self.overrides, &MODEL_FILE)?;
        let mesh = geometry::read(&document.root(), folder_of(path), f64::INFINITY)?;
        Ok((mesh, document.take_warnings()))
    }

    fn read(&self, source: &Arc<Source>, folder: &Path, purpose: Purpose) -> Result<Model> {
        let document = Document::open(source, &self.overrides, &MODEL_FILE)?;
        let root = document.root();
        let title = root.text("title")?.to_owned();
        let solver = Solver::read(&root.table("solver")?)?;
        let output = root.table("output")?;
        output.declare(OUTPUT_KEYS)?;
        let files = curve::Files { folder, shelf: &self.shelf };
        let curves = curve::read_all(&root, files)?;
        let mut mesh = geometry::read(&root, folder, f64::INFINITY)?;
        let (materials, cell_materials) = material::read_all(&root, &self.materials, &mesh, solver.quadrature)?;
        let interfaces = interface::insert_all(&root, &mut mesh)?;
        let (tank_walls, supports) = (tank_walls::read(&root, &mesh)?, support::read_all(&root, &mesh)?);
        let (stages, construction) = stage::read_all(&root, &mesh, &curves, purpose)?;
        let mut model = Model {
            title,
            tank_walls,
            supports,
            stages,
            construction,
            pipes: pipe::read_all(&root, &mesh)?,
            mesh,
            materials,
            cell_materials,
            interfaces,
            solver,
            free_fields: Vec::new(),
            probes: Vec::new(),
            frames: output.count("frames")?,
            damping_stress: output.flag("damping_stress")?,
            checkpoint_steps: output.optional("checkpoint_steps", Item::whole_number)?,
            measured: Vec::new(),
            warnings: Vec::new(),
            resolved: serde_json::Value::Null,
            defaults: Defaults::default(),
        };
        material::check_gradings(&root, &model)?;
        material::check_water_tables(&root, &model)?;
        model.free_fields = support::free_fields(&model)?;
        model.probes = probe::read_all(&root, &model)?;
        let end = model.stages.last().map_or(0.0, Stage::end);
        let owners = root.sections("probes")?.into_iter().chain(root.sections("pipes")?).zip(model.gauges());
        let measured: Vec<_> = owners
            .map(|(section, (name, readings))| measured::read_all(&section, name, &readings, files, end))
            .collect::<Result<_>>()?;
        model.measured = measured.into_iter().flatten().collect();
        checks::locking(&model).into_iter().for_each(|warning| root.warn(warning));
        model.add_stand_ins().into_iter().for_each(|note| root.warn(note));
        if purpose == Purpose::Run {
            model.check_restraint()?;
            model.check_for_traps()?.into_iter().for_each(|warning| root.warn(warning));
        }
        model.warnings = document.take_warnings();
        model.resolved = document.resolved();
        model.defaults = document.defaults();
        Ok(model)
    }
}

const MOST_FRAMES: usize = 100_000;

const OUTPUT_KEYS: &[Key] = &[
    Key::count("frames", 0..=MOST_FRAMES, "At most this many after the initial one").default(&100),
    Key::flag("damping_stress", "Stresses, thrusts and moments include the viscous stress, as a gauge's would")
        .default(&false)
        .default_from_format(2, &true),
    Key::count("checkpoint_steps", 1..=stage::MOST_STEPS, "Steps between checkpoints; else about once a minute")
        .incidental(),
];
