//! `[mesh]`: a file or a generator.

use std::path::Path;

use super::generator::{GROUND_KEYS, Wishes, length};
use super::kept::Kept;
use crate::error::Result;
use crate::input::{Item, Key, Section, Usual, relative_path};
use crate::mesh::generate::{BuriedPipe, rectangle};
use crate::mesh::{MAX_CELLS, Mesh};
use crate::units::{Dimension, show};

/// A mesh has the keys of one of these two forms.
pub(super) const KEYS: &[Key] = &[Key::all_of(FILE_KEYS), GENERATOR];

const GENERATOR: Key = Key::variant("generator", &GENERATORS, "Makes the mesh, instead of a file");

type Generate = fn(&Section, Wishes) -> Result<Mesh>;

const GENERATORS: [(&str, Generate, &[Key]); 3] = [
    ("section", super::drawing::read, super::drawing::KEYS),
    ("buried-pipe", |section, _| read_buried_pipe(section), BURIED_PIPE_KEYS),
    ("box", |section, _| read_box(section), BOX_KEYS),
];

pub(super) fn read(root: &Section, folder: &Path, wishes: Wishes) -> Result<Mesh> {
    let section = root.table("mesh")?;
    section.exclusive("file", &["generator"])?;
    if section.gives("file") {
        return read_file(&section, folder, wishes.kept);
    }
    if !section.gives("generator") {
        section.allow_any_variant(KEYS)?;
        return Err(section
            .error("[mesh] has no `file` and no `generator`")
            .note("add file = \"tank.msh\", or generator = \"section\", \"buried-pipe\" or \"box\""));
    }
    section.declare(&[GENERATOR])?;
    let generate = section.variant("generator", &GENERATORS)?;
    generate(&section, wishes).map_err(|error| error.at(section.place()))
}

const FILE_KEYS: &[Key] = &[
    Key::text("file", "A Gmsh .msh, Abaqus .inp, or VTK .vtu or .vtk file, relative to this one").incidental(),
    Key::text("unit", "The file's unit of length").default(&"m"),
    Key::count("refinement", 1..=100, "Divides each side of every element into this many").default(&1),
];

fn read_file(section: &Section, folder: &Path, kept: &Kept) -> Result<Mesh> {
    section.declare(FILE_KEYS)?;
    let unit = section.require("unit")?.unit(Dimension::LENGTH)?.to_si(1.0);
    let (file, parts) = (section.require("file")?, section.count("refinement")?);
    let (path, has_unit) = (relative_path(folder, file.text()?), section.gives("unit"));
    let version = path.metadata().ok().map(|file| (file.len(), file.modified().ok()));
    let (mesh, warnings) = kept.mesh(format!("{path:?} {version:?} {unit} {has_unit} {parts}"), || {
        let mut warnings = Vec::new();
        let mesh = Mesh::read(&path, unit, &mut warnings).map_err(|error| error.at(file.place()))?;
        warnings.extend(super::mesh_checks::millimetres(&mesh).filter(|_| !has_unit));
        warnings.extend(super::mesh_checks::unjoined_regions(&mesh));
        let refined = if parts > 1 { mesh.refined(parts) } else { Ok(mesh) };
        Ok((refined.map_err(|error| error.at(section.place()))?, warnings))
    })?;
    warnings.into_iter().for_each(|warning| section.warn(warning));
    Ok(mesh)
}

/// A count of elements, after the table's `refinement`.
fn refined(section: &Section, count: usize) -> Result<usize> {
    Ok(((count as f64 * section.number("refinement")?).round() as usize).max(1))
}

const BOX_KEYS: &[Key] = &[
    Key::all_of(GROUND_KEYS),
    Key::count("across", 1..=MAX_CELLS, "Elements across the width").required(),
    Key::count("down", 1..=MAX_CELLS, "Elements down the depth").required(),
];

fn read_box(section: &Section) -> Result<Mesh> {
    let (width, depth) = (section.number("width")?, section.number("depth")?);
    rectangle(width, depth, refined(section, section.count("across")?)?, refined(section, section.count("down")?)?)
}

const BURIED_PIPE_KEYS: &[Key] = &[
    Key::all_of(GROUND_KEYS),
    length("cover", "From the surface to the crown"),
    length("outer_diameter", "The pipe's outer diameter").usually(&Usual::PIPE_DIAMETER),
    length("wall", "The thickness of the pipe's wall"),
    Key::count("around", 8..=MAX_CELLS, "Elements round the pipe, an even number").default(&32),
    Key::count("rings", 1..=MAX_CELLS, "Rings of soil round the pipe").default(&10),
    Key::count("wall_elements", 1..=MAX_CELLS, "Elements through the wall; by default 1, or more in a thick one"),
    Key::flag("half", "Keeps only x >= 0; \"left\" is then the line of symmetry").default(&false),
];

fn read_buried_pipe(section: &Section) -> Result<Mesh> {
    let (width, depth, cover) = (section.number("width")?, section.number("depth")?, section.number("cover")?);
    let (outer_diameter, wall) = (section.number("outer_diameter")?, section.number("wall")?);
    let fits = |key: &str, room: f64, what: &str, limit: f64| {
        // Soil thinner than this is no longer a layer that elements can model.
        if room > 1e-4 * outer_diameter {
            return Ok(());
        }
        let error = section.invalid(key, format!("the pipe does not fit: `{key}` leaves no room"));
        Err(error.label(format!("it must be {what}, {}", show(limit, Dimension::LENGTH))))
    };
    fits("wall", 0.5 * outer_diameter - wall, "less than the pipe's radius", 0.5 * outer_diameter)?;
    fits("width", width - outer_diameter, "more than the pipe's diameter", outer_diameter)?;
    fits("depth", depth - cover - outer_diameter, "more than the cover and the diameter", cover + outer_diameter)?;
    fits("cover", cover, "more than a ten-thousandth of the diameter", 1e-4 * outer_diameter)?;
    let around = section.count("around")?;
    if around % 2 == 1 {
        return Err(section.invalid("around", "`around` must be even").note("a multiple of 8 gives the best elements"));
    }
    let usual_wall_elements = BuriedPipe::default_wall_elements(outer_diameter, wall, around);
    let pipe = BuriedPipe {
        width,
        depth,
        cover,
        outer_diameter,
        wall,
        around: (2 * refined(section, around / 2)?).max(8),
        rings: refined(section, section.count("rings")?)?,
        wall_elements: refined(section, section.read_or("wall_elements", usual_wall_elements, Item::whole_number)?)?,
        half: section.flag("half")?,
    };
    pipe.generate()
}
