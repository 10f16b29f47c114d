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
mod geometry;
mod group;
mod interface;
mod kept;
mod lag;
mod load;
mod material;
mod measured;
mod names;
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
pub(crate) use filter::Filter;
pub(crate) use fingerprint::{first_difference, hex_digest};
pub(crate) use free_field::FreeField;
pub(crate) use group::Group;
pub(crate) use interface::Interface;
use kept::Kept;
pub(crate) use lag::{Lag, Pole};
pub(crate) use load::{Action, Front, Load, NodalForce};
pub(crate) use material::ModelMaterial;
pub(crate) use measured::Measured;
pub(crate) use names::NodeSet;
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

/// Reads models with materials of your own, or with some of their values changed.
#[derive(Clone, Default)]
pub struct Loader {
    materials: Materials,
    overrides: Vec<String>,
    shelf: Shelf,
    kept: Kept,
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
        Loader { materials, ..Loader::default() }
    }

    /// It and its clones read each record once, and make each mesh and its ordering once, however many models they load.
    pub(crate) fn keeping_records(self) -> Loader {
        Loader { shelf: Shelf::keeping(), kept: Kept::keeping(), ..self }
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
        let (source, folder) = (read_text(path)?, folder_of(path));
        let document = Document::open(&source, &self.overrides, &MODEL_FILE)?;
        let whole = || self.read_sized(&source, folder, Purpose::Modes, f64::INFINITY).ok();
        let size_for_waves =
            chooses_size(&document).then(whole).flatten().map_or(f64::INFINITY, |model| model.size_for_waves());
        let mesh = geometry::read(&document.root(), folder, geometry::Wishes { size_for_waves, kept: &self.kept })?;
        Ok((mesh, document.take_warnings()))
    }

    /// The loads and the materials can be read only on a mesh, so a mesh that should suit them is made twice.
    fn read(&self, source: &Arc<Source>, folder: &Path, purpose: Purpose) -> Result<Model> {
        let model = self.read_sized(source, folder, purpose, f64::INFINITY)?;
        match drawing::finer_for_waves(&model) {
            Some(size) if chooses_size(&Document::open(source, &self.overrides, &MODEL_FILE)?) => {
                self.read_sized(source, folder, purpose, size)
            }
            _ => Ok(model),
        }
    }

    fn read_sized(&self, source: &Arc<Source>, folder: &Path, purpose: Purpose, size_for_waves: f64) -> Result<Model> {
        let document = Document::open(source, &self.overrides, &MODEL_FILE)?;
        let root = document.root();
        let title = root.text("title")?.to_owned();
        let solver = Solver::read(&root.table("solver")?)?;
        let output = root.table("output")?;
        output.declare(output::KEYS)?;
        output.choice("precision", &output::PRECISIONS)?;
        let files = curve::Files { folder, shelf: &self.shelf };
        let curves = curve::read_all(&root, files)?;
        let mut mesh = geometry::read(&root, folder, geometry::Wishes { size_for_waves, kept: &self.kept })?;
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
            pipes: Vec::new(),
            walls: Vec::new(),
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
            ordering: Default::default(),
        };
        material::check_gradings(&root, &model)?;
        material::check_water_tables(&root, &model)?;
        model.free_fields = support::free_fields(&model)?;
        model.pipes = pipe::read_all(&root, &model)?;
        model.probes = probe::read_all(&root, &model)?;
        model.walls = wall::read_all(&root, &model)?;
        let end = model.stages.last().map_or(0.0, Stage::end);
        let tables = root.sections("probes")?.into_iter().chain(root.sections("pipes")?).chain(root.sections("walls")?);
        let owners = tables.zip(model.gauges());
        let measured: Vec<_> = owners
            .map(|(section, (name, readings))| measured::read_all(&section, name, &readings, files, end))
            .collect::<Result<_>>()?;
        model.measured = measured.into_iter().flatten().collect();
        for (column, filter) in model.filters() {
            let records = model.measured.iter_mut().filter(|record| record.column == column);
            records.for_each(|record| filter.apply(&mut record.points));
        }
        checks::locking(&model).into_iter().for_each(|warning| root.warn(warning));
        model.add_stand_ins().into_iter().for_each(|note| root.warn(note));
        if purpose == Purpose::Run {
            model.check_restraint()?;
            model.check_for_traps()?.into_iter().for_each(|warning| root.warn(warning));
        }
        model.ordering = self.kept.ordering(&model)?;
        model.warnings = document.take_warnings();
        model.resolved = document.resolved();
        model.defaults = document.defaults();
        Ok(model)
    }
}

/// Whether the mesh is drawn, and has no `size` of its own.
fn chooses_size(document: &Document) -> bool {
    let mesh = document.root().get("mesh").and_then(|item| item.section().ok());
    mesh.is_some_and(|mesh| {
        !mesh.gives("size") && mesh.get("generator").and_then(|item| item.as_text()) == Some("section")
    })
}
