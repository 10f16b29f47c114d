//! `[[stages.loads]]`.

use std::sync::Arc;

use super::{Action, Front, Load, NodalForce};
use crate::element::Point;
use crate::error::{Error, Result, Warning};
use crate::input::{Item, Key, Kind, Section};
use crate::mesh::{Boundary, Mesh, Side};
use crate::model::curve::Curves;
use crate::model::names::{self, AXES, REGION};
use crate::model::node_set::node_sets;
use crate::model::{Curve, cut_border, mesh_checks, signal};
use crate::numeric::sorted_set;
use crate::shock;
use crate::units::Dimension;

/// A node, the cell that a load reaches it through, and its share of the load.
type Share = (usize, Option<usize>, f64);

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Pressure,
    Traction,
    Force,
    Displacement,
    Velocity,
    BaseAcceleration,
}

pub(in crate::model) const KEYS: &[Key] = &[
    Key::variant("type", &TYPES, "What it does").required(),
    Key::text("name", "For picking it with --set").incidental(),
    Key::new("value", Kind::AnyQuantity, "Its size, times the curve; [x, y] for a traction or a force").one_or_more(),
    Key::text("curve", "The name of a curve; with none it is constant"),
];

const TYPES: [(&str, Type, &[Key]); 6] = [
    ("pressure", Type::Pressure, &[ON.required(), REGION, FRONT_SPEED, SOUND_SPEED]),
    ("traction", Type::Traction, &[ON.required(), REGION]),
    ("force", Type::Force, &[ON, Key::all_of(names::POINT_KEYS)]),
    ("displacement", Type::Displacement, &[ON.required(), REGION, DIRECTION]),
    ("velocity", Type::Velocity, &[ON.required(), REGION, DIRECTION]),
    ("base-acceleration", Type::BaseAcceleration, &[DIRECTION]),
];

const ON: Key = Key::name("on", "The boundaries that it acts on").one_or_more();
const DIRECTION: Key = Key::choice("direction", &AXES, "The axis that it acts along").required();
const FRONT_SPEED: Key = Key::new(
    "front_speed",
    Kind::Either(&[Kind::Quantity(Dimension::VELOCITY), Kind::Choice(&SHOCKS)]),
    "The speed at which it sweeps toward +x; \"shock\" is that of an air shock with its peak",
);
const SOUND_SPEED: Key = Key::quantity("sound_speed", Dimension::VELOCITY, "For front_speed = \"shock\"")
    .positive()
    .default(&shock::SOUND_SPEED);

/// The sign of each one's speed.
const SHOCKS: [(&str, f64); 2] = [("shock", 1.0), ("-shock", -1.0)];

/// They act only on the cells that are present in their stage.
pub(in crate::model) fn read_all(
    stage: &Section,
    is_dynamic: bool,
    mesh: &Mesh,
    is_present: &dyn Fn(usize) -> bool,
    curves: &Curves,
) -> Result<Vec<Load>> {
    let mut loads: Vec<Load> = Vec::new();
    for section in stage.sections("loads")? {
        section.declare(KEYS)?;
        let kind = section.variant("type", &TYPES)?;
        section.optional("name", |item| item.text())?;
        let curve =
            section.optional("curve", |item| curves.named(item))?.unwrap_or_else(|| Arc::new(Curve::constant()));
        let curve = signal::for_load(&section, curve)?;
        if !is_dynamic {
            check_timeless(&section, kind, &curve)?;
        }
        let (mut action, magnitude) = Reader { section, mesh, is_present, curve: &curve }.action(kind)?;
        leave_shared_nodes_to_earlier(&section, &mut action, &loads)?;
        let on = section.optional("on", |item| item.list()?.iter().map(Item::name).collect::<Result<Vec<_>>>())?;
        let label = section.require("type")?.text()?.to_owned()
            + &on.map_or(String::new(), |on| format!(" on {}", on.join(", ")));
        loads.push(Load { action, stepped: Arc::clone(&curve), curve, label, magnitude });
    }
    Ok(loads)
}

fn check_timeless(section: &Section, kind: Type, curve: &Curve) -> Result<()> {
    if kind == Type::Velocity || section.gives("front_speed") {
        let key = if kind == Type::Velocity { "type" } else { "front_speed" };
        return Err(section
            .invalid(key, "no time passes in this stage, so nothing can have a speed")
            .note("put this load in a dynamic stage"));
    }
    if curve.at(0.0) == 0.0 {
        let advice = "no time passes in it, so the load stays at the curve's value at time 0; leave `curve` out to apply it in full";
        section.warn(Warning::new("a load of a static stage has a curve that starts at zero", advice));
    }
    Ok(())
}

/// Where two boundaries driven in one stage meet, the corner follows the first, and not the sum of the two.
fn leave_shared_nodes_to_earlier(section: &Section, action: &mut Action, earlier: &[Load]) -> Result<()> {
    let Action::Motion { sets, axis, .. } = action else { return Ok(()) };
    let mut taken = sorted_set(earlier.iter().flat_map(|load| match &load.action {
        Action::Motion { sets, axis: other, .. } if other == axis => {
            sets.iter().flat_map(|set| set.nodes.clone()).collect()
        }
        _ => Vec::new(),
    }));
    for set in sets {
        set.nodes.retain(|node| taken.binary_search(node).is_err());
        if set.nodes.is_empty() {
            let message = format!("\"{}\" is already driven in {} in this stage", set.name, AXES[*axis].0);
            return Err(section.invalid("on", message).note("prescribe its motion once, with one curve"));
        }
        taken = sorted_set(taken.iter().chain(&set.nodes).copied());
    }
    Ok(())
}

fn absent(item: Item, what: &str) -> Error {
    item.error(format!("{what} is on a region that is absent in this stage, so the load would act on nothing"))
        .note("move the load to the stage that places the region, or to a later one")
}

struct Reader<'a> {
    section: Section<'a>,
    mesh: &'a Mesh,
    is_present: &'a dyn Fn(usize) -> bool,
    curve: &'a Curve,
}

impl Reader<'_> {
    /// What the load does, and its size.
    fn action(&self, kind: Type) -> Result<(Action, (f64, Dimension))> {
        let dimension = match kind {
            Type::Pressure | Type::Traction => Dimension::STRESS,
            Type::Force => Dimension::LINE_FORCE,
            Type::Displacement => Dimension::LENGTH,
            Type::Velocity => Dimension::VELOCITY,
            Type::BaseAcceleration => Dimension::ACCELERATION,
        };
        if matches!(kind, Type::Traction | Type::Force) {
            let weights = if kind == Type::Force {
                self.shares()?
            } else {
                self.lengths(&self.sides(self.section.require("on")?)?)
            };
            let [x, y] = self.vector(dimension)?;
            let forces = weights.into_iter().map(|(node, cell, weight)| NodalForce {
                node,
                cell,
                force: [weight * x, weight * y],
            });
            return Ok((Action::Forces(forces.collect()), (x.hypot(y), dimension)));
        }
        let (value, axis) = (self.scalar(dimension)?, || self.section.choice("direction", &AXES));
        let action = match kind {
            Type::Pressure => self.pressure(value)?,
            Type::BaseAcceleration => Action::BaseAcceleration { axis: axis()?, value },
            _ => {
                let sets = node_sets(&self.section, self.mesh)?;
                Action::Motion { sets, axis: axis()?, value, is_velocity: kind == Type::Velocity }
            }
        };
        Ok((action, (value, dimension)))
    }

    /// What turns the curve's numbers into `dimension` in SI, if the curve has a unit and so is the load itself.
    fn curve_unit(&self, dimension: Dimension) -> Result<Option<f64>> {
        let Some((unit, item)) = self.curve.unit.as_ref().zip(self.section.get("curve")) else { return Ok(None) };
        let unit =
            unit.measuring(dimension).map_err(|error| error.at(item.place()).label("this curve is in that unit"))?;
        Ok(Some(unit.to_si(1.0)))
    }

    /// One of the numbers beside a curve that has a unit: it can only give a sign or a direction.
    fn bare_share(item: Item) -> Result<f64> {
        match item.with_unit()? {
            (share, None) if share.abs() <= 1.0 => Ok(share),
            _ => Err(item
                .error("this load's curve has a unit, so it is the load itself, and this value would multiply it")
                .note("leave `value` out, or give only a sign or a direction between −1 and 1")
                .note("to make the curve larger, give it a `scale`")),
        }
    }

    fn scalar(&self, dimension: Dimension) -> Result<f64> {
        match self.curve_unit(dimension)? {
            Some(unit) => Ok(unit * self.section.read_or("value", 1.0, Reader::bare_share)?),
            None => self.section.quantity("value", dimension),
        }
    }

    fn vector(&self, dimension: Dimension) -> Result<Point> {
        let value = self.section.require("value")?;
        let Some(unit) = self.curve_unit(dimension)? else { return value.vector(dimension) };
        let [x, y] = value.tuple("[x, y]")?.map(Reader::bare_share);
        Ok([unit * x?, unit * y?])
    }

    /// What there is of a boundary in this stage. A line inside the mesh becomes a face when one side is dug away.
    fn boundary(&self, item: Item) -> Result<Boundary> {
        let mut boundary = cut_border::boundary(&self.section, item, self.mesh)?;
        let had_sides = !boundary.sides.is_empty();
        let middle = |side: &Side| self.mesh.nodes[self.mesh.side_nodes(*side)[2]].map(f64::to_bits);
        boundary.sides.retain(|side| (self.is_present)(side.cell));
        boundary.far_sides.retain(|side| (self.is_present)(side.cell));
        let middles = sorted_set(boundary.sides.iter().map(middle));
        let bared = boundary.far_sides.extract_if(.., |side| middles.binary_search(&middle(side)).is_err());
        boundary.sides.extend(bared.collect::<Vec<_>>());
        if had_sides && boundary.sides.is_empty() {
            return Err(absent(item, &format!("\"{}\"", boundary.name)));
        }
        Ok(boundary)
    }

    fn sides(&self, on: Item) -> Result<Vec<Side>> {
        let mut sides = Vec::new();
        for item in on.list()? {
            let boundary = self.boundary(item)?;
            if boundary.sides.is_empty() {
                let message = format!("\"{}\" is a point, and has no length to carry this load", boundary.name);
                return Err(item.error(message).note("name a line, or use type = \"force\""));
            }
            mesh_checks::doubtful_sides(&boundary).into_iter().for_each(|warning| item.warn(warning));
            sides.extend(&boundary.sides);
        }
        Ok(sorted_set(sides))
    }

    fn lengths(&self, sides: &[Side]) -> Vec<Share> {
        let of_side = |&side: &Side| {
            let lengths = self.mesh.side_nodes(side).into_iter().zip(self.mesh.edge(side).tributary_lengths());
            lengths.map(move |(node, length)| (node, Some(side.cell), length))
        };
        sides.iter().flat_map(of_side).collect()
    }

    /// The share of a force that each node takes. On a line it is spread by length, and on points equally.
    fn shares(&self) -> Result<Vec<Share>> {
        self.section.exclusive("on", &["at"])?;
        let Some(on) = self.section.get("on") else {
            let (point, mut found) = names::locate(&self.section, "the force", self.mesh)?;
            found.retain(|location| (self.is_present)(location.cell));
            if found.is_empty() {
                return Err(absent(self.section.require("at")?, "this point"));
            }
            cut_border::check_point(&self.section, "the force", point, &found, self.mesh);
            let location = found[0];
            let cell = &self.mesh.cells[location.cell];
            let weights = cell.iter().zip(cell.shape.values(location.natural));
            return Ok(weights.map(|(&node, weight)| (node, Some(location.cell), weight)).collect());
        };
        let boundaries: Vec<_> = on.list()?.into_iter().map(|item| self.boundary(item)).collect::<Result<_>>()?;
        let weights = if boundaries.iter().all(|boundary| boundary.sides.is_empty()) {
            sorted_set(boundaries.iter().flat_map(|boundary| &boundary.points))
                .into_iter()
                .map(|&node| (node, None, 1.0))
                .collect()
        } else {
            self.lengths(&self.sides(on)?)
        };
        let total: f64 = weights.iter().map(|weight| weight.2).sum();
        Ok(weights.into_iter().map(|(node, cell, weight)| (node, cell, weight / total)).collect())
    }

    fn pressure(&self, value: f64) -> Result<Action> {
        let on = self.section.require("on")?;
        for item in on.list()? {
            let boundary = self.boundary(item)?;
            if !boundary.far_sides.is_empty() {
                let message =
                    format!("\"{}\" runs inside the mesh, so a pressure on it has no direction", boundary.name);
                return Err(item.error(message).note(
                    "name a line on the surface, give the `region` that it presses on, or use type = \"traction\"",
                ));
            }
        }
        let sides = self.sides(on)?;
        let front = self.front_speed(value)?.map(|speed| {
            let [low, high] = crate::element::bounds(sides.iter().flat_map(|&side| self.mesh.edge(side).0));
            Front { origin: if speed > 0.0 { low[0] } else { high[0] }, speed }
        });
        Ok(Action::Pressure { sides, value, front })
    }

    fn front_speed(&self, value: f64) -> Result<Option<f64>> {
        let item = self.section.get("front_speed");
        let sign = match item.and_then(|item| item.choice(&SHOCKS).ok()) {
            Some(sign) => sign,
            _ if self.section.gives("sound_speed") => {
                return Err(self
                    .section
                    .invalid("sound_speed", "`sound_speed` has no use here")
                    .note("it goes with front_speed = \"shock\""));
            }
            _ => {
                let speed = item.map(|item| item.quantity(Dimension::VELOCITY)).transpose();
                return match speed.map_err(|error| error.note("or write front_speed = \"shock\""))? {
                    Some(speed) if speed.abs() < 1e-30 => Err(self
                        .section
                        .invalid("front_speed", "a front that does not move never arrives")
                        .note("leave `front_speed` out to load the whole boundary at once")),
                    speed => Ok(speed),
                };
            }
        };
        let peak = self.curve.range().into_iter().map(|level| level * value).fold(f64::NEG_INFINITY, f64::max);
        if peak <= 0.0 {
            return Err(self
                .section
                .invalid("front_speed", "a shock needs a positive peak pressure")
                .note("give the speed as a number"));
        }
        let sound_speed = self.section.number("sound_speed")?;
        Ok(Some(sign * sound_speed * shock::mach_number(peak, shock::ATMOSPHERE)))
    }
}
