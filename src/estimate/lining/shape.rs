//! `[lining]`: a ring, an arch or a sheet pile, as a frame that has the ground on its left.

use super::frame::Frame;
use crate::error::Result;
use crate::input::Section;
use crate::units::Dimension;

pub(super) struct Shape {
    pub frame: Frame,
    /// Of each node: degrees clockwise from the crown, or the depth.
    pub places: Vec<f64>,
    /// For a sheet pile, the depth below which it has ground in front of it too.
    pub excavation: Option<f64>,
    /// Toward the inside, on the first node.
    pub head_force: f64,
}

type Reader = fn(&Section, [f64; 2], usize) -> Result<Shape>;

const SHAPES: [(&str, Reader, &[&str]); 3] = [
    ("ring", read_ring, &["outer_diameter", "cover"]),
    ("arch", read_arch, &["outer_diameter", "cover", "angle", "feet"]),
    ("sheet-pile", read_sheet_pile, &["length", "excavation", "props", "head_force"]),
];

impl Shape {
    pub fn read(section: &Section) -> Result<Shape> {
        let read = section.kind("shape", &["young", "poisson", "wall", "area", "inertia", "elements"], &SHAPES)?;
        let poisson = section.read_or("poisson", 0.0, |item| item.within(Dimension::NONE, 0.0..0.5))?;
        let (modulus, wall) = (
            section.positive("young", Dimension::STRESS)? / (1.0 - poisson * poisson),
            section.positive("wall", Dimension::LENGTH)?,
        );
        let area = section.read_or("area", wall, |item| item.positive(Dimension::LENGTH))?;
        let inertia = section.read_or("inertia", wall.powi(3) / 12.0, |item| item.positive(Dimension::of(3, 0, 0)))?;
        read(section, [modulus * area, modulus * inertia], section.count_or("elements", 8..=400, 120)?)
    }
}

fn on_circle(
    section: &Section,
    stiffness: [f64; 2],
    places: Vec<f64>,
    is_closed: bool,
    held: Vec<usize>,
) -> Result<Shape> {
    let (outer, wall) =
        (0.5 * section.positive("outer_diameter", Dimension::LENGTH)?, section.positive("wall", Dimension::LENGTH)?);
    if wall >= outer {
        return Err(section
            .invalid("wall", "the wall leaves no bore")
            .note("it must be less than half of `outer_diameter`"));
    }
    let (radius, depth) = (outer - 0.5 * wall, outer + section.require("cover")?.within(Dimension::LENGTH, 0.0..)?);
    let nodes =
        places.iter().map(|angle| angle.to_radians().sin_cos()).map(|(sin, cos)| [radius * sin, radius * cos - depth]);
    Ok(Shape {
        frame: Frame { nodes: nodes.collect(), is_closed, stiffness, held },
        places,
        excavation: None,
        head_force: 0.0,
    })
}

/// Radial springs cannot stop a ring from spinning, so its crown is held sideways. Radial loads put no force there.
fn read_ring(section: &Section, stiffness: [f64; 2], count: usize) -> Result<Shape> {
    on_circle(section, stiffness, (0..count).map(|index| 360.0 * index as f64 / count as f64).collect(), true, vec![0])
}

fn read_arch(section: &Section, stiffness: [f64; 2], count: usize) -> Result<Shape> {
    let angle = section.read_or("angle", 180.0, |item| item.within(Dimension::ANGLE, 10.0..=350.0))?;
    let held =
        (0..section.choice_or_first("feet", &[("fixed", 3), ("pinned", 2)])?).flat_map(|axis| [axis, 3 * count + axis]);
    let places = (0..=count).map(|index| angle * (index as f64 - 0.5 * count as f64) / count as f64).collect();
    on_circle(section, stiffness, places, false, held.collect())
}

/// It stands on x = 0, and retains the ground at x > 0.
fn read_sheet_pile(section: &Section, stiffness: [f64; 2], count: usize) -> Result<Shape> {
    const MOST_PROPS: usize = 50;
    let length = section.positive("length", Dimension::LENGTH)?;
    let excavation = section.require("excavation")?.within(Dimension::LENGTH, 0.0..length)?;
    let props = section.optional("props", |item| {
        item.list()?.iter().map(|prop| prop.within(Dimension::LENGTH, 0.0..=length)).collect()
    });
    let props: Vec<f64> = props?.unwrap_or_default();
    if props.len() > MOST_PROPS {
        return Err(section
            .invalid("props", format!("there are more than {MOST_PROPS} props"))
            .note("give one depth for each level"));
    }
    // A node stands at each prop and at the floor, unless that would make a sliver of a beam.
    let mut breaks = [&[0.0, excavation, length], &props[..]].concat();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|next, kept| *next - *kept < 1e-3 * length);
    let mut places = vec![0.0];
    for pair in breaks.windows(2) {
        let parts = (count as f64 * (pair[1] - pair[0]) / length).round().max(1.0);
        places.extend((1..=parts as u32).map(|part| pair[0] + (pair[1] - pair[0]) * f64::from(part) / parts));
    }
    let node_at = |depth: &f64| places.partition_point(|place| *place <= depth + 1e-9 * length) - 1;
    let held = props.iter().map(|prop| 3 * node_at(prop)).chain([3 * node_at(&length) + 1]).collect();
    let frame = Frame { nodes: places.iter().map(|depth| [0.0, -depth]).collect(), is_closed: false, stiffness, held };
    let head_force = section.quantity_or("head_force", Dimension::LINE_FORCE, 0.0)?;
    Ok(Shape { frame, excavation: Some(places[node_at(&excavation)]), places, head_force })
}
