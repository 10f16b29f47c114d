//! The quadrilaterals of the walls, in columns across their thickness.

use super::Zone;
use super::borders::{Borders, end_piece};
use super::crossing::crossings;
use super::curve::Curve;
use super::filling::Filling;
use super::panels::Panel;
use super::plan::Plan;
use crate::element::{Point, between, polygon_holds};

/// Adds every column of a wall that no other border enters. What is left of the wall is triangulated like the ground.
pub(super) fn add_walls(plan: &Plan, panels: &[Panel], borders: &Borders, filling: &mut Filling) {
    for panels in panels.chunk_by(|a, b| a.shape == b.shape) {
        let whole: Vec<&Panel> = panels.iter().filter(|panel| is_matched(panel, borders)).collect();
        let strays = stray_sides(plan, panels[0].shape, &whole, borders);
        for panel in whole {
            let [outer, inner] = panel.faces.map(|face| {
                let mut nodes = borders.chains[face.piece].nodes.clone();
                if face.is_reversed {
                    nodes.reverse();
                }
                nodes
            });
            let rung = |index: usize, filling: &mut Filling| {
                let end = [0, outer.len() - 1].iter().position(|&end| end == index);
                let closing = end.and_then(|end| closing_piece(plan, panel, end, borders));
                let ends = [outer[index], inner[index]];
                match closing.map(|piece| borders.chains[piece].nodes.clone()) {
                    Some(nodes) if nodes[0] == ends[0] => nodes,
                    Some(nodes) => nodes.into_iter().rev().collect(),
                    None => filling.rung(ends, borders.courses[panel.shape]),
                }
            };
            for index in 0..outer.len() - 1 {
                let corners = [outer[index], outer[index + 1], inner[index + 1], inner[index]];
                if !is_entered(corners.map(|node| borders.nodes[node]), &strays, plan.tolerance) {
                    let rungs = [rung(index, filling), rung(index + 1, filling)];
                    add_column(Zone::Body(panel.shape), rungs, filling);
                }
            }
        }
    }
}

fn is_matched(panel: &Panel, borders: &Borders) -> bool {
    let [outer, inner] = panel.faces.map(|face| borders.chains[face.piece].nodes.len());
    outer == inner
}

/// The piece at one end of a panel, if it has a node for each course.
fn closing_piece(plan: &Plan, panel: &Panel, end: usize, borders: &Borders) -> Option<usize> {
    end_piece(plan, panel, end).filter(|&piece| borders.chains[piece].nodes.len() == borders.courses[panel.shape] + 1)
}

/// The sides that border the wall of a shape, and are neither a face nor an end of one of its `panels`.
fn stray_sides(plan: &Plan, shape: usize, panels: &[&Panel], borders: &Borders) -> Vec<Curve> {
    let own = panels.iter().flat_map(|panel| {
        let ends = (0..2).filter_map(|end| closing_piece(plan, panel, end, borders));
        panel.faces.iter().map(|face| face.piece).chain(ends)
    });
    let own = crate::numeric::sorted_set(own);
    let strays = (0..plan.pieces.len())
        .filter(|piece| plan.pieces[*piece].zones.contains(&Zone::Body(shape)) && own.binary_search(piece).is_err());
    let sides = strays.flat_map(|piece| borders.chains[piece].nodes.windows(2));
    sides.map(|side| Curve::Line([borders.nodes[side[0]], borders.nodes[side[1]]])).collect()
}

/// Whether any of some `strays` touches a column or lies in it.
fn is_entered(corners: [Point; 4], strays: &[Curve], tolerance: f64) -> bool {
    let sides = [0, 1, 2, 3].map(|index| Curve::Line([corners[index], corners[(index + 1) % 4]]));
    strays.iter().any(|stray| {
        let touches = |side: &Curve| {
            [0.0, 1.0].into_iter().any(|end| side.nearest(stray.at(end)).1 <= tolerance)
                || !crossings(side, stray, tolerance).is_empty()
        };
        polygon_holds(&corners, stray.at(0.5)) || sides.iter().any(touches)
    })
}

/// Fills the space between two rungs, whose nodes run from the outer face to the inner.
fn add_column(zone: Zone, [before, after]: [Vec<usize>; 2], filling: &mut Filling) {
    let courses = before.len() - 1;
    let [outer, inner] = [0, courses].map(|course| filling.middle([before[course], after[course]]));
    for course in 1..courses {
        filling.bend([before[course], after[course]], between(outer, inner, course as f64 / courses as f64));
    }
    for course in 0..courses {
        filling.add_quadrilateral(zone, [before[course], after[course], after[course + 1], before[course + 1]]);
    }
}
