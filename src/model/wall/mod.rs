//! `[[walls]]`: a slender region of any shape, and the sections through it that gauges read.

mod chord;
mod faces;

use super::station::Cutter;
use super::{Filter, Model, Reading, Station, filter, measured, names};
use crate::error::Result;
use crate::input::{Item, Key, Kind, Section};
use crate::units::{Dimension, show_position};
use faces::Faces;

/// A region is no wall if half of its perimeter is less than this many times its mean thickness. A square has 4.
const LEAST_SLENDERNESS: f64 = 4.5;

pub(crate) struct Wall {
    pub name: String,
    pub cells: Vec<usize>,
    /// Those that were asked for, by their names.
    pub sections: Vec<(String, Station)>,
    /// All along it, clockwise, each with its distance from the first.
    pub envelope: Vec<(f64, Station)>,
    /// What is read at each station.
    pub readings: Vec<Reading>,
    pub filter: Option<Filter>,
}

impl Wall {
    /// Its columns of the history, without its own name.
    pub(super) fn columns(&self) -> Vec<(String, Dimension)> {
        self.sections
            .iter()
            .flat_map(|(name, _)| self.readings.iter().map(move |reading| reading.column(name)))
            .collect()
    }
}

pub(super) const KEYS: &[Key] = &[
    Key::text("name", "Starts the names of its columns").required(),
    Key::name("region", "A slender region, open or closed").required(),
    Key::new("sections", Kind::ByName(&Kind::Any), "For each name, a point [x, y] of the wall that it is cut through"),
    measured::KEY,
    filter::KEY,
];

pub(super) fn read_all(root: &Section, model: &Model) -> Result<Vec<Wall>> {
    let mut walls: Vec<Wall> = Vec::new();
    let mut columns: Vec<String> = model.readings().into_iter().map(|reading| reading.0).collect();
    for table in root.sections("walls")? {
        table.declare(KEYS)?;
        let name = table.require("name")?.unique_name(walls.iter().map(|wall| &wall.name))?;
        let item = table.require("region")?;
        let region = names::region(item, &model.mesh)?;
        let cutter = Cutter::new(model, &region.cells);
        let faces = Faces::of(&cutter);
        let envelope = if faces.slenderness >= LEAST_SLENDERNESS { faces.all_along() } else { Vec::new() };
        if envelope.is_empty() {
            return Err(item
                .error(format!("region \"{}\" is not slender, so it has no thrust or moment", region.name))
                .note("give each wall a region of its own; read the stresses of a block with [[probes]]"));
        }
        let mut readings = vec![
            Reading::Thrust,
            Reading::Moment,
            Reading::ShearForce,
            Reading::EarthPressure,
            Reading::OuterStress,
            Reading::InnerStress,
        ];
        readings.extend(model.has_strength(&region.cells).then_some(Reading::Utilisation));
        let mut sections = Vec::new();
        for item in table.optional("sections", |item| item.section())?.iter().flat_map(Section::items) {
            let column = format!("{name}.{}", Reading::Thrust.column(item.key()).0);
            if item.key().trim().is_empty() || item.key().contains(char::is_control) || columns.contains(&column) {
                let error = item.error(format!("{:?} cannot be the name of this section", item.key()));
                return Err(error.note("give it a name on one line, that no other gauge has"));
            }
            columns.push(column);
            sections.push((item.key().to_owned(), read_section(item, &region.name, &faces)?));
        }
        walls.push(Wall {
            name,
            cells: region.cells.clone(),
            sections,
            envelope,
            readings,
            filter: Filter::read(&table, model)?,
        });
    }
    Ok(walls)
}

fn read_section(item: Item, region: &str, faces: &Faces) -> Result<Station> {
    let point = item.vector(Dimension::LENGTH)?;
    faces.station_through(point).ok_or_else(|| {
        let stations = faces.all_along().into_iter().map(|(_, station)| station.axis.position);
        let away = |middle: &[f64; 2]| crate::element::distance(*middle, point);
        let nearest = stations.min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or_default();
        item.error(format!("section \"{}\" at {} misses the wall \"{region}\"", item.key(), show_position(point)))
            .label(format!("the middle of the wall is nearest at about {}", show_position(nearest)))
            .note("give a point in the wall or on one of its faces; a bare number is in metres, and y points up")
    })
}
