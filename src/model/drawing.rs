//! `generator = "section"`: layers, and the shapes that are drawn in them.

use super::Model;
use super::generator::{GROUND_KEYS, Wishes, length};
use crate::element::Point;
use crate::error::Result;
use crate::input::{Item, Key, Section};
use crate::mesh::Mesh;
use crate::mesh::generate::{Drawing, DrawnShape, Layer, Outline, Wall};
use crate::units::{Dimension, show};

/// The checks of a drawing take a time that grows with the square of its corners.
const MOST_CORNERS: usize = 2000;

pub(super) const KEYS: &[Key] = &[
    Key::all_of(GROUND_KEYS),
    Key::quantity("size", Dimension::LENGTH, "The largest element; by default it suits the ground and the loads")
        .positive(),
    Key::table("layers", LAYER_KEYS, "From the surface down; with none, the region is \"soil\"").list(),
    Key::table("shapes", SHAPE_KEYS, "Each is a region, and cuts into those before it").list(),
];

const LAYER_KEYS: &[Key] = &[
    Key::text("name", "Of its region").required(),
    Key::quantity("thickness", Dimension::LENGTH, "The last layer needs none, and reaches the base").positive(),
];

const SHAPE_KEYS: &[Key] = &[
    Key::text("name", "Of its region").required(),
    Key::variant("type", &TYPES, "Its outline").required(),
    Key::quantity("wall", Dimension::LENGTH, "With a wall of this thickness it is hollow").positive(),
    Key::count("wall_elements", 1..=100, "Elements through the wall; by default 2, or more in a thick one"),
    Key::text("fill", "The region in its hollow, to be dug out later"),
];

type ReadOutline = fn(&Section) -> Result<Outline>;

const TYPES: [(&str, ReadOutline, &[Key]); 5] = [
    ("circle", read_circle, &[CENTRE, DIAMETER]),
    ("ellipse", read_ellipse, &[CENTRE, WIDTH, HEIGHT]),
    ("box", read_box, &[CENTRE, WIDTH, HEIGHT]),
    ("arch", read_arch, &[CENTRE, DIAMETER, ANGLE]),
    ("polygon", read_polygon, &[POINTS]),
];

const CENTRE: Key =
    Key::quantity("centre", Dimension::LENGTH, "As [x, y]; an arch's is that of its circle").tuple(2).required();
const DIAMETER: Key = length("diameter", "The outer diameter");
const WIDTH: Key = length("width", "The outer width");
const HEIGHT: Key = length("height", "The outer height");
const ANGLE: Key =
    Key::quantity("angle", Dimension::ANGLE, "From foot to foot").at_least(10.0).at_most(350.0).default(&180.0);
const POINTS: Key = Key::quantity("points", Dimension::LENGTH, "Its outer corners, in order").rows(2).required();

pub(super) fn read(section: &Section, wishes: Wishes) -> Result<Mesh> {
    let (width, depth) = (section.number("width")?, section.number("depth")?);
    let layers = read_layers(section, depth)?;
    let mut shapes: Vec<DrawnShape> = Vec::new();
    for table in section.sections("shapes")? {
        shapes.push(read_shape(&table, &layers, &shapes)?);
    }
    let size = section.number_or("size", Drawing::size_for(width, depth, wishes.size_for_waves))?;
    let drawing = Drawing { width, layers, shapes, size, refinement: section.number("refinement")? };
    let values: Vec<_> = section.items().map(|item| (item.key(), item.resolved())).collect();
    let (mesh, _) = wishes.kept.mesh(format!("{values:?} {size}"), || Ok((drawing.generate()?, Vec::new())))?;
    Ok(mesh)
}

fn read_layers(section: &Section, depth: f64) -> Result<Vec<Layer>> {
    let tables = section.sections("layers")?;
    let mut layers: Vec<Layer> = Vec::new();
    for (index, table) in tables.iter().enumerate() {
        table.declare(LAYER_KEYS)?;
        let name = table.require("name")?.unique_name(layers.iter().map(|layer| &layer.name))?;
        let (top, is_last) = (layers.last().map_or(0.0, |layer| layer.base), index + 1 == tables.len());
        let base = if is_last && !table.gives("thickness") { -depth } else { top - table.number("thickness")? };
        let (room, tolerance) = (depth + base, 1e-9 * depth);
        if (is_last && room.abs() > tolerance) || (!is_last && room <= tolerance) {
            let [reached, depth] = [-base, depth].map(|length| show(length, Dimension::LENGTH));
            return Err(table
                .invalid("thickness", format!("layer \"{name}\" ends {reached} down, and the ground is {depth} deep"))
                .note("leave room for every layer, and give the last no `thickness`: it reaches the base"));
        }
        layers.push(Layer { name, base: if is_last { -depth } else { base }, place: table.place().clone() });
    }
    if layers.is_empty() {
        layers.push(Layer { name: "soil".into(), base: -depth, place: section.place().clone() });
    }
    Ok(layers)
}

fn read_shape(table: &Section, layers: &[Layer], earlier: &[DrawnShape]) -> Result<DrawnShape> {
    table.declare(SHAPE_KEYS)?;
    let shape_names = || earlier.iter().map(|shape| &shape.name);
    let fills = earlier.iter().filter_map(|shape| shape.wall.as_ref()?.fill.as_ref());
    let taken = layers.iter().map(|layer| &layer.name).chain(shape_names()).chain(fills);
    let name = table.require("name")?.unique_name(taken)?;
    let outline = table.variant("type", &TYPES)?(table)?;
    let read_wall = |item: Item| {
        Ok(Wall {
            thickness: item.number()?,
            elements: table.optional("wall_elements", Item::whole_number)?,
            fill: table.optional("fill", |fill| fill.unique_name(shape_names().chain([&name])))?,
            place: item.place().clone(),
        })
    };
    let wall = table.optional("wall", read_wall)?;
    if let Some(key) = ["fill", "wall_elements"].into_iter().find(|key| wall.is_none() && table.gives(key)) {
        let error = table.invalid(key, format!("shape \"{name}\" is solid, so it has no use for `{key}`"));
        return Err(error.note("give it a `wall` to make it hollow"));
    }
    Ok(DrawnShape { name, outline, wall, place: table.place().clone() })
}

fn centre(table: &Section) -> Result<Point> {
    table.require("centre")?.vector(Dimension::LENGTH)
}

fn sizes(table: &Section) -> Result<[f64; 2]> {
    Ok([table.number("width")?, table.number("height")?])
}

fn read_circle(table: &Section) -> Result<Outline> {
    Ok(Outline::Ellipse { centre: centre(table)?, radii: [0.5 * table.number("diameter")?; 2] })
}

fn read_ellipse(table: &Section) -> Result<Outline> {
    Ok(Outline::Ellipse { centre: centre(table)?, radii: sizes(table)?.map(|size| 0.5 * size) })
}

fn read_box(table: &Section) -> Result<Outline> {
    Ok(Outline::rectangle(centre(table)?, sizes(table)?))
}

fn read_arch(table: &Section) -> Result<Outline> {
    let (radius, angle) = (0.5 * table.number("diameter")?, table.number("angle")?.to_radians());
    Ok(Outline::Arch { centre: centre(table)?, radius, angle })
}

fn read_polygon(table: &Section) -> Result<Outline> {
    let item = table.require("points")?;
    let mut corners: Vec<Point> =
        item.list()?.iter().map(|point| point.vector(Dimension::LENGTH)).collect::<Result<_>>()?;
    corners.dedup();
    // Many programs close a polygon by repeating its first corner.
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    if !(3..=MOST_CORNERS).contains(&corners.len()) {
        let error = item.error(format!("a polygon cannot have {} corners", corners.len()));
        return Err(error.note(format!("give from 3 to {MOST_CORNERS}, as in [[-1, 0], [1, 0], [0, -1]]")));
    }
    Ok(Outline::polygon(corners))
}

/// The size that the waves of a model ask for, if its mesh is drawn and that would make it finer.
pub(super) fn finer_for_waves(model: &Model) -> Option<f64> {
    let mesh = &model.resolved["mesh"];
    let [width, depth, size] = ["width", "depth", "size"].map(|key| mesh[key].as_f64());
    let wanted = model.size_for_waves();
    (Drawing::size_for(width?, depth?, wanted) < size?).then_some(wanted)
}
