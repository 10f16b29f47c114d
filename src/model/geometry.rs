//! `[mesh]`: a file or a generator.

use std::path::Path;

use crate::error::Result;
use crate::input::{Section, relative_path};
use crate::mesh::generate::{BuriedPipe, rectangle};
use crate::mesh::{MAX_CELLS, Mesh};
use crate::units::{Dimension, show};

pub(super) fn read(root: &Section, folder: &Path) -> Result<Mesh> {
    type Generate = fn(&Section) -> Result<Mesh>;
    const PIPE_KEYS: &[&str] = &["cover", "outer_diameter", "wall", "around", "rings", "wall_elements", "half"];
    const GENERATORS: [(&str, Generate, &[&str]); 2] =
        [("buried-pipe", read_buried_pipe, PIPE_KEYS), ("box", read_box, &["across", "down"])];
    let section = root.require("mesh")?.section()?;
    section.exclusive("file", &["generator"])?;
    if section.gives("file") {
        return read_file(&section, folder);
    }
    if !section.gives("generator") {
        section.allow(&[&["file", "unit", "generator", "width", "depth", "across", "down"], PIPE_KEYS].concat())?;
        return Err(section
            .error("[mesh] has no `file` and no `generator`")
            .note("add file = \"tank.msh\", or generator = \"buried-pipe\" or \"box\""));
    }
    section.kind("generator", &["width", "depth"], &GENERATORS)?(&section).map_err(|error| error.at(section.place()))
}

fn read_file(section: &Section, folder: &Path) -> Result<Mesh> {
    section.allow(&["file", "unit"])?;
    let unit = section.optional("unit", |item| item.unit(Dimension::LENGTH))?.map_or(1.0, |unit| unit.to_si(1.0));
    let (file, mut warnings) = (section.require("file")?, Vec::new());
    let mesh = Mesh::read(&relative_path(folder, file.text()?), unit, &mut warnings)
        .map_err(|error| error.at(file.place()))?;
    warnings.extend(super::mistakes::millimetres(&mesh).filter(|_| !section.gives("unit")));
    warnings.extend(super::mistakes::unjoined_regions(&mesh));
    warnings.into_iter().for_each(|warning| section.warn(warning));
    Ok(mesh)
}

fn read_box(section: &Section) -> Result<Mesh> {
    let count = |key: &str| section.require(key)?.count(1..=MAX_CELLS);
    let length = |key: &str| section.positive(key, Dimension::LENGTH);
    rectangle(length("width")?, length("depth")?, count("across")?, count("down")?)
}

fn read_buried_pipe(section: &Section) -> Result<Mesh> {
    let length = |key: &str| section.positive(key, Dimension::LENGTH);
    let (width, depth, cover) = (length("width")?, length("depth")?, length("cover")?);
    let (outer_diameter, wall) = (length("outer_diameter")?, length("wall")?);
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
    let around = section.count_or("around", 8..=MAX_CELLS, 32)?;
    if around % 2 == 1 {
        return Err(section.invalid("around", "`around` must be even").note("a multiple of 8 gives the best elements"));
    }
    let pipe = BuriedPipe {
        width,
        depth,
        cover,
        outer_diameter,
        wall,
        around,
        rings: section.count_or("rings", 1..=MAX_CELLS, 10)?,
        wall_elements: section.count_or(
            "wall_elements",
            1..=MAX_CELLS,
            BuriedPipe::default_wall_elements(outer_diameter, wall, around),
        )?,
        half: section.flag_or("half", false)?,
    };
    pipe.generate()
}
