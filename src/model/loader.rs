//! From the text of a model file to a [`Model`]: the order in which its tables are read and checked.

use std::path::Path;
use std::sync::Arc;

use super::generator::Wishes;
use super::kept::Kept;
use super::{MODEL_FILE, Measured, Model, Purpose, Solver, Stage};
use super::{checks, curve, drawing, free_field, geometry, interface, material, measured, output};
use super::{pipe, probe, stage, support, tank_walls, wall};
use crate::error::{Result, Source, Warning};
use crate::input::{Defaults, Document, Item, Section, folder_of, read_text};
use crate::material::Materials;
use crate::mesh::Mesh;
use crate::table::Shelf;

impl Model {
    /// Reads a model file. [`Loader`] has the options.
    pub fn load(path: impl AsRef<Path>) -> Result<Model> {
        Loader::default().load(path)
    }

    /// Reads a model from its text, with paths relative to the current directory.
    pub fn parse(text: &str) -> Result<Model> {
        Loader::default().parse(text)
    }
}

/// Reads models with materials of your own, or with some of their values changed.
#[derive(Clone, Default)]
pub struct Loader {
    materials: Materials,
    overrides: Vec<String>,
    shelf: Shelf,
    kept: Kept,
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
        self.parse_for(text, Purpose::Run)
    }

    pub(crate) fn parse_for(&self, text: &str, purpose: Purpose) -> Result<Model> {
        self.read(&Source::new("model", text), Path::new(""), purpose)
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
        let mesh = geometry::read(&document.root(), folder, Wishes { size_for_waves, kept: &self.kept })?;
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
        let mut mesh = geometry::read(&root, folder, Wishes { size_for_waves, kept: &self.kept })?;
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
        model.free_fields = free_field::beside_each_side(&model)?;
        model.pipes = pipe::read_all(&root, &model)?;
        model.probes = probe::read_all(&root, &model)?;
        model.walls = wall::read_all(&root, &model)?;
        model.measured = read_measured(&root, &model, files)?;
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

/// The records that the gauges name, filtered as the gauges are.
fn read_measured(root: &Section, model: &Model, files: curve::Files) -> Result<Vec<Measured>> {
    let end = model.stages.last().map_or(0.0, Stage::end);
    let tables = root.sections("probes")?.into_iter().chain(root.sections("pipes")?).chain(root.sections("walls")?);
    let mut records = Vec::new();
    for (section, (name, readings)) in tables.zip(model.gauges()) {
        records.extend(measured::read_all(&section, name, &readings, files, end)?);
    }
    for (column, filter) in model.filters() {
        let filtered = records.iter_mut().filter(|record| record.column == column);
        filtered.for_each(|record| filter.apply(&mut record.points));
    }
    Ok(records)
}
