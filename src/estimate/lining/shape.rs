//! `[lining]`: a ring, an arch or a sheet pile, as a frame that has the ground on its left.

use super::frame::Frame;
use crate::error::Result;
use crate::input::{Key, Section};
use crate::units::Dimension;

pub(super) struct Outline {
    pub frame: Frame,
    /// Of each node: degrees clockwise from the crown, or the depth.
    pub places: Vec<f64>,
    /// For a sheet pile, the depth below which it has ground in front of it too.
    pub excavation: Option<f64>,
    /// Toward the inside, on the first node.
    pub head_force: f64,
}

type Reader = fn(&Section, [f64; 2], usize) -> Result<Outline>;

const SHAPES: [(&str, Reader, &[Key]); 3] = [
    ("ring", read_ring, CIRCLE_KEYS),
    ("arch", read_arch, ARCH_KEYS),
    ("sheet-pile", read_sheet_pile, SHEET_PILE_KEYS),
];

impl Outline {
    pub const KEYS: &[Key] = &[
        Key::variant("shape", &SHAPES, "Its middle is at x = 0, and the surface is y = 0").required(),
        Key::quantity("young", Dimension::STRESS, "Young's modulus").positive().required(),
        Key::number("poisson", "Poisson's ratio").at_least(0.0).below(0.5).default(&0.0),
        Key::quantity("wall", Dimension::LENGTH, "Its thickness").positive().required(),
        Key::quantity("area", Dimension::LENGTH, "For each metre of a corrugated section; else a plate's").positive(),
        Key::quantity("inertia", Dimension::of(3, 0, 0), "The second moment of that area; else a plate's").positive(),
        Key::count("elements", 8..=400, "Straight beams along it").default(&120),
    ];

    pub fn read(section: &Section) -> Result<Outline> {
        section.declare(Outline::KEYS)?;
        let poisson = section.number("poisson")?;
        let modulus = section.number("young")? / (1.0 - poisson * poisson);
        let wall = section.number("wall")?;
        let area = section.number_or("area", wall)?;
        let inertia = section.number_or("inertia", wall.powi(3) / 12.0)?;
        let read = section.variant("shape", &SHAPES)?;
        read(section, [modulus * area, modulus * inertia], section.count("elements")?)
    }
}

const CIRCLE_KEYS: &[Key] = &[
    Key::quantity("outer_diameter", Dimension::LENGTH, "Over the outside of the wall").positive().required(),
    Key::quantity("cover", Dimension::LENGTH, "From the surface to the crown").at_least(0.0).required(),
];

fn on_circle(
    section: &Section,
    stiffness: [f64; 2],
    places: Vec<f64>,
    is_closed: bool,
    held: Vec<usize>,
) -> Result<Outline> {
    let (outer, wall) = (0.5 * section.number("outer_diameter")?, section.number("wall")?);
    if wall >= outer {
        return Err(section
            .invalid("wall", "the wall leaves no bore")
            .note("it must be less than half of `outer_diameter`"));
    }
    let (radius, depth) = (outer - 0.5 * wall, outer + section.number("cover")?);
    let nodes =
        places.iter().map(|angle| angle.to_radians().sin_cos()).map(|(sin, cos)| [radius * sin, radius * cos - depth]);
    Ok(Outline {
        frame: Frame { nodes: nodes.collect(), is_closed, stiffness, held },
        places,
        excavation: None,
        head_force: 0.0,
    })
}

/// Radial springs cannot stop a ring from spinning, so its crown is held sideways. Radial loads put no force there.
fn read_ring(section: &Section, stiffness: [f64; 2], count: usize) -> Result<Outline> {
    on_circle(section, stiffness, (0..count).map(|index| 360.0 * index as f64 / count as f64).collect(), true, vec![0])
}

/// How many unknowns each holds.
const FEET: [(&str, usize); 2] = [("fixed", 3), ("pinned", 2)];

const ARCH_KEYS: &[Key] = &[
    Key::all_of(CIRCLE_KEYS),
    Key::quantity("angle", Dimension::ANGLE, "From foot to foot").at_least(10.0).at_most(350.0).default(&180.0),
    Key::choice("feet", &FEET, "How they are held").default(&"fixed"),
];

fn read_arch(section: &Section, stiffness: [f64; 2], count: usize) -> Result<Outline> {
    let angle = section.number("angle")?;
    let held = (0..section.choice("feet", &FEET)?).flat_map(|axis| [axis, 3 * count + axis]);
    let places = (0..=count).map(|index| angle * (index as f64 - 0.5 * count as f64) / count as f64).collect();
    on_circle(section, stiffness, places, false, held.collect())
}

const SHEET_PILE_KEYS: &[Key] = &[
    Key::quantity("length", Dimension::LENGTH, "From the surface to its toe").positive().required(),
    Key::quantity("excavation", Dimension::LENGTH, "The depth of the floor in front of it").required(),
    Key::quantity("props", Dimension::LENGTH, "The depths of its rigid props").one_or_more(),
    Key::quantity("head_force", Dimension::LINE_FORCE, "On its head, toward the excavation").default(&0.0),
];

/// It stands on x = 0, and retains the ground at x > 0.
fn read_sheet_pile(section: &Section, stiffness: [f64; 2], count: usize) -> Result<Outline> {
    const MOST_PROPS: usize = 50;
    let length = section.number("length")?;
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
    let head_force = section.number("head_force")?;
    Ok(Outline { frame, excavation: Some(places[node_at(&excavation)]), places, head_force })
}
