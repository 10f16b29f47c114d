//! The stretches of wall whose two faces can be divided alike.

use std::f64::consts::FRAC_PI_2;

use super::curve::{Arc, Curve};
use super::outline::Strip;
use super::plan::Plan;
use super::{Drawing, Zone};
use crate::element::distance;

/// Where walls touch, a vertex on one needs another across it, and so on through the next.
const MOST_ROUNDS: usize = 8;

/// Part of a strip, between a piece of each of its faces.
pub(super) struct Panel {
    pub shape: usize,
    pub strip: Strip,
    pub faces: [Face; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Face {
    pub piece: usize,
    /// The piece runs against the strip.
    pub is_reversed: bool,
    /// Its vertices, in the strip's order.
    pub ends: [usize; 2],
}

/// Cuts the plan's pieces so that those on the two faces of a wall match, and pairs them.
pub(super) fn lay_out(drawing: &Drawing, plan: &mut Plan) -> Vec<Panel> {
    let numbered = drawing.shapes.iter().enumerate();
    let strips: Vec<(usize, Strip)> =
        numbered.flat_map(|(index, shape)| shape.strips().into_iter().map(move |strip| (index, strip))).collect();
    let match_all = |plan: &mut Plan| {
        for _ in 0..MOST_ROUNDS {
            let before = plan.pieces.len();
            strips.iter().for_each(|(shape, strip)| drop(rungs(plan, *shape, strip)));
            if plan.pieces.len() == before {
                break;
            }
        }
    };
    match_all(plan);
    for shape in &drawing.shapes {
        add_extreme_points(plan, &shape.outline.border(0.0)[0]);
    }
    match_all(plan);
    let matched: Vec<_> = strips.iter().map(|(shape, strip)| rungs(plan, *shape, strip)).collect();
    strips.iter().zip(matched).flat_map(|(&(shape, strip), rungs)| panels(plan, shape, strip, &rungs)).collect()
}

/// Puts a vertex at the crown, the springlines and the invert of an arc, unless it has one near there.
fn add_extreme_points(plan: &mut Plan, curve: &Curve) {
    const NEAR: f64 = 0.1;
    let Curve::Arc(arc) = curve else { return };
    for quarter in 0..4 {
        let extreme = Curve::Arc(Arc { angles: [f64::from(quarter) * FRAC_PI_2; 2], ..*arc });
        let (point, reach) = (extreme.at(0.0), NEAR * extreme.radius(0.0).min(arc.radii[0].min(arc.radii[1])));
        let is_clear = plan.ends().into_iter().all(|vertex| distance(plan.vertices[vertex], point) > reach);
        if is_clear && plan.lies_on(curve, point) {
            plan.split_at(point);
        }
    }
}

/// The pieces on one face of a strip that have its wall behind them.
fn faces(plan: &Plan, shape: usize, strip: &Strip, face: usize) -> Vec<Face> {
    let curve = &strip.faces[face];
    let on_face = plan.pieces.iter().enumerate().filter_map(|(index, piece)| {
        let wall_side = piece.zones.iter().position(|&zone| zone == Zone::Body(shape))?;
        let is_on = [0.0, 0.5, 1.0].into_iter().all(|at| plan.lies_on(curve, piece.curve.at(at)));
        let is_reversed = wall_side != face;
        let ends = if is_reversed { [piece.ends[1], piece.ends[0]] } else { piece.ends };
        is_on.then_some(Face { piece: index, is_reversed, ends })
    });
    on_face.collect()
}

/// Pairs of vertices that face each other across a strip. A vertex with no other nearly opposite is given one.
fn rungs(plan: &mut Plan, shape: usize, strip: &Strip) -> Vec<[usize; 2]> {
    let marks = [0, 1].map(|face| {
        let ends = faces(plan, shape, strip, face).into_iter().flat_map(|face| face.ends);
        plan.marks_on(&strip.faces[face], crate::numeric::sorted_set(ends))
    });
    let opposite = |face: usize, mark: usize| strip.faces[1 - face].at(strip.across(face, marks[face][mark].0));
    let nearest = |plan: &Plan, face: usize, mark: usize| {
        let (others, target) = (&marks[1 - face], opposite(face, mark));
        let away = |other: &usize| distance(plan.vertices[others[*other].1], target);
        let reach = (0.5 * strip.thickness).min(0.05 * strip.faces[1].length());
        (0..others.len()).min_by(|a, b| away(a).total_cmp(&away(b))).filter(|other| away(other) <= reach)
    };
    let mut rungs = Vec::new();
    for face in 0..2 {
        for (mark, &(_, vertex)) in marks[face].iter().enumerate() {
            let mutual = nearest(plan, face, mark).filter(|&other| nearest(plan, 1 - face, other) == Some(mark));
            let other = mutual.map(|other| marks[1 - face][other].1).or_else(|| plan.split_at(opposite(face, mark)));
            rungs.extend(other.map(|other| if face == 0 { [vertex, other] } else { [other, vertex] }));
        }
    }
    rungs
}

fn panels(plan: &Plan, shape: usize, strip: Strip, rungs: &[[usize; 2]]) -> Vec<Panel> {
    let inner_faces = faces(plan, shape, &strip, 1);
    let panel = |outer: Face| {
        let is_opposite = |inner: &&Face| (0..2).all(|end| rungs.contains(&[outer.ends[end], inner.ends[end]]));
        Some(Panel { shape, strip, faces: [outer, *inner_faces.iter().find(is_opposite)?] })
    };
    faces(plan, shape, &strip, 0).into_iter().filter_map(panel).collect()
}

impl Panel {
    /// The share of the other face that lies across from a `share` of this `face`. Both are in the strip's order.
    pub fn across(&self, plan: &Plan, face: usize, share: f64) -> f64 {
        let curve = &self.strip.faces[face];
        if !curve.is_straight() {
            return share;
        }
        let [start, end] = self.faces[face].ends.map(|vertex| curve.nearest(plan.vertices[vertex]).0);
        let [first, own, last] = [start, start + share * (end - start), end].map(|at| self.strip.across(face, at));
        (own - first) / (last - first)
    }
}
