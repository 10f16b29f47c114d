//! The drawings that cannot be meant, or cannot be meshed.

use super::crossing::{crossings, turning_points};
use super::plan::{Piece, Plan};
use super::{Drawing, DrawnShape, Zone};
use crate::element::Point;
use crate::error::{Error, Result};
use crate::units::{Dimension, show, show_position};

/// Borders that do not meet must be this share of the smaller shape's extent apart.
const NARROWEST: f64 = 1.0 / 2000.0;

/// A shape must be this share of the ground's extent across.
const SMALLEST: f64 = 1e-4;

fn length(metres: f64) -> String {
    show(metres, Dimension::LENGTH)
}

impl DrawnShape {
    fn error(&self, what: impl std::fmt::Display) -> Error {
        Error::input(format!("shape \"{}\" {what}", self.name)).at(&self.place)
    }

    fn check_outline(&self, drawing: &Drawing) -> Result<()> {
        let tolerance = drawing.tolerance();
        let [low, high] = super::Outline::bounds_of(&self.outline.border(0.0));
        let extent = (high[0] - low[0]).max(high[1] - low[1]);
        if extent < SMALLEST * drawing.extent() {
            let error = self.error(format!("is a sliver: it is only {} across", length(extent)));
            return Err(error.note("check its units, or make the ground smaller; a bare number is in metres"));
        }
        if let Some(point) = self.outline.self_crossing(0.0, tolerance) {
            let error = self.error(format!("crosses or touches itself at {}", show_position(point)));
            return Err(error.note("list each corner once, in the order in which they come round the border"));
        }
        let Some(wall) = &self.wall else { return Ok(()) };
        let at_wall = |what: &str| Error::input(format!("the wall of \"{}\" {what}", self.name)).at(&wall.place);
        if !self.outline.has_room_for(wall.thickness, tolerance) {
            return Err(at_wall("is too thick for its shape, and leaves no hollow of that shape")
                .note("make it thinner, or leave `wall` out for a solid shape; the other sizes are outer ones"));
        }
        if wall.thickness < NARROWEST * extent * (1.0 - 1e-6) {
            let least = format!("it must be at least {}", length(NARROWEST * extent));
            return Err(at_wall("is a sliver").label(least).note("check its unit; a bare number is in metres"));
        }
        Ok(())
    }

    fn check_position(&self, drawing: &Drawing) -> Result<()> {
        let ([low, high], half) = (self.bounds(), 0.5 * drawing.width);
        let overhangs = [
            (high[1], "above the surface"),
            (-drawing.depth() - low[1], "below the base"),
            (-half - low[0], "past the left side"),
            (high[0] - half, "past the right side"),
        ];
        let Some((overhang, place)) = overhangs.into_iter().find(|overhang| overhang.0 > drawing.tolerance()) else {
            return Ok(());
        };
        let corners = [[-half, -drawing.depth()], [half, 0.0]].map(show_position);
        Err(self.error(format!("is outside the ground: it reaches {} {place}", length(overhang))).note(format!(
            "the ground reaches from {} to {}; y points up, so a depth is negative",
            corners[0], corners[1]
        )))
    }

    /// A point at which its wall and that of an `other` hollow shape are in the same place.
    fn wall_crossing(&self, other: &DrawnShape, tolerance: f64) -> Option<Point> {
        let (own, others) = (self.curves(), other.curves());
        let is_in_both =
            |point: &Point| [self, other].iter().all(|shape| shape.zone_at(0, *point) == Some(Zone::Body(0)));
        own.iter().find_map(|curve| {
            let meetings = others.iter().flat_map(|other| crossings(curve, other, tolerance));
            let mut marks: Vec<f64> = meetings.map(|point| curve.nearest(point).0).chain([0.0, 1.0]).collect();
            marks.sort_by(f64::total_cmp);
            marks.dedup_by(|next, last| *next - *last < 1e-7);
            let middles = marks.windows(2).map(|span| 0.5 * (span[0] + span[1]));
            middles.flat_map(|at| [4.0, -4.0].map(|offset| curve.beside(at, offset * tolerance))).find(is_in_both)
        })
    }
}

pub(super) fn check_shapes(drawing: &Drawing) -> Result<()> {
    for (index, shape) in drawing.shapes.iter().enumerate() {
        shape.check_outline(drawing)?;
        shape.check_position(drawing)?;
        for other in drawing.shapes[..index].iter().filter(|other| shape.wall.is_some() && other.wall.is_some()) {
            let crossing = |[first, second]: [&DrawnShape; 2]| first.wall_crossing(second, drawing.tolerance());
            if let Some(point) = crossing([shape, other]).or_else(|| crossing([other, shape])) {
                let what = format!("has a wall that crosses that of \"{}\", near {}", other.name, show_position(point));
                return Err(shape.error(what).note("move them apart; two walls may touch, but not overlap"));
            }
        }
    }
    Ok(())
}

pub(super) fn check_plan(drawing: &Drawing, plan: &Plan) -> Result<()> {
    let is_seen = |zone: Zone| plan.pieces.iter().any(|piece| piece.zones.contains(&zone));
    let hidden = "is wholly cut away by the shapes that come after it";
    let reorder = "each shape cuts into those before it, so draw the larger one first";
    if let Some(index) = (0..drawing.shapes.len()).find(|&index| !is_seen(Zone::Body(index))) {
        return Err(drawing.shapes[index].error(hidden).note(reorder));
    }
    for (index, shape) in drawing.shapes.iter().enumerate() {
        if drawing.region_of(Zone::Hollow(index)).is_some() && !is_seen(Zone::Hollow(index)) {
            return Err(shape.error(format!("has a `fill` that {hidden}")).note("leave `fill` out"));
        }
    }
    // Shapes may take the place of all the ground, as when a structure stands alone. A layer among others was meant.
    let hidden_layer = (0..drawing.layers.len()).find(|&index| !is_seen(Zone::Layer(index)));
    if let Some(layer) = hidden_layer.filter(|_| drawing.layers.len() > 1).map(|index| &drawing.layers[index]) {
        let message = format!("layer \"{}\" is wholly cut away by the shapes, or has no thickness", layer.name);
        return Err(Error::input(message).at(&layer.place).note("leave it out"));
    }
    check_gaps(drawing, plan)
}

fn check_gaps(drawing: &Drawing, plan: &Plan) -> Result<()> {
    let extents: Vec<f64> = drawing.shapes.iter().map(DrawnShape::extent).collect();
    let extent_of = |piece: &Piece| piece.shapes().map(|shape| extents[shape]).fold(drawing.extent(), f64::min);
    for (index, piece) in plan.pieces.iter().enumerate() {
        for (_, other) in plan.pieces.iter().enumerate().filter(|other| other.0 != index) {
            let least = NARROWEST * extent_of(piece).min(extent_of(other)) * (1.0 - 1e-5);
            // The ends of two pieces may also be near because a third between them is short.
            for point in turning_points(&piece.curve, &other.curve).into_iter().map(|at| piece.curve.at(at)) {
                let (_, gap) = other.curve.nearest(point);
                if gap > 2.0 * plan.tolerance && gap < least {
                    return Err(sliver(drawing, [piece, other], point, [gap, least]));
                }
            }
        }
    }
    Ok(())
}

fn sliver(drawing: &Drawing, pieces: [&Piece; 2], point: Point, [gap, least]: [f64; 2]) -> Error {
    let what = format!("leaves a sliver, {} across, at {}", length(gap), show_position(point));
    let last_zone = pieces.iter().flat_map(|piece| piece.zones).max_by_key(|zone| match *zone {
        Zone::Body(shape) | Zone::Hollow(shape) => (2, shape),
        Zone::Layer(layer) => (1, layer),
        Zone::Outside => (0, 0),
    });
    let error = match last_zone {
        Some(Zone::Body(shape) | Zone::Hollow(shape)) => drawing.shapes[shape].error(what),
        _ => {
            let nearest = drawing.layers.iter().rev().find(|layer| (layer.base - point[1]).abs() < least);
            let layer = nearest.unwrap_or(&drawing.layers[0]);
            Error::input(format!("layer \"{}\" {what}", layer.name)).at(&layer.place)
        }
    };
    error.note(format!("make the borders there meet exactly, or keep them at least {} apart", length(least)))
}

/// For a `spot` that still has no sound elements after all the rounds of meshing.
pub(super) fn too_narrow(drawing: &Drawing, spot: Point) -> Error {
    let away = |shape: &DrawnShape| shape.curves().iter().map(|curve| curve.nearest(spot).1).fold(f64::MAX, f64::min);
    let what = format!("leaves a sliver that no element fits, near {}", show_position(spot));
    let error = match drawing.shapes.iter().rev().min_by(|a, b| away(a).total_cmp(&away(b))) {
        Some(shape) => shape.error(what),
        None => Error::input(format!("the drawing {what}")),
    };
    error.note("move it, so that the borders there cross at a wider angle or stay apart")
}
