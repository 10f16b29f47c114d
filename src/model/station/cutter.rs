//! Making stations in one wall.

use super::{Axis, Station, face, stretch};
use crate::element::{EDGE_RULE, Point, distance, dot};
use crate::mesh::Side;
use crate::model::{Action, Model};

/// A support or a force that has no more nodes than this is concentrated.
const MOST_CONCENTRATED_NODES: usize = 8;

pub(in crate::model) struct Cutter<'a> {
    pub model: &'a Model,
    pub cells: &'a [usize],
    /// For each of those, the centre and the radius of a circle round it.
    circles: Vec<(Point, f64)>,
    /// The sides that no other of its cells shares.
    pub border: Vec<Side>,
    /// Where its shear force jumps.
    concentrated: Vec<Point>,
}

impl<'a> Cutter<'a> {
    pub fn new(model: &'a Model, cells: &'a [usize]) -> Cutter<'a> {
        let mesh = &model.mesh;
        let sides: Vec<Side> = cells.iter().flat_map(|&cell| mesh.sides_of(cell)).collect();
        let mut middles: Vec<usize> = sides.iter().map(|&side| mesh.side_nodes(side)[2]).collect();
        middles.sort_unstable();
        let is_shared = |node: usize| middles.get(middles.partition_point(|&known| known < node) + 1) == Some(&node);
        let is_border = |side: &Side| !is_shared(mesh.side_nodes(*side)[2]) && mesh.edge(*side).chord() > 0.0;
        let circle = |&cell: &usize| {
            let element = mesh.element(cell);
            let centre = element.centre();
            (centre, element.nodes().iter().map(|&node| distance(node, centre)).fold(0.0, f64::max))
        };
        let own_nodes = mesh.cell_nodes(cells);
        let concentrated = concentrated_nodes(model).into_iter().filter(|node| own_nodes.binary_search(node).is_ok());
        Cutter {
            model,
            cells,
            circles: cells.iter().map(circle).collect(),
            border: sides.into_iter().filter(is_border).collect(),
            concentrated: concentrated.map(|node| mesh.nodes[node]).collect(),
        }
    }

    /// The cells that may come within `reach` of a point.
    pub fn cells_near(&self, point: Point, reach: f64) -> Vec<usize> {
        let is_near = |(centre, radius): (Point, f64)| {
            let away = crate::element::difference(centre, point);
            dot(away, away) <= (reach + 1.1 * radius).powi(2)
        };
        self.cells.iter().zip(&self.circles).filter(|(_, circle)| is_near(**circle)).map(|(&cell, _)| cell).collect()
    }

    /// The sides of the border that belong to some cells.
    pub fn border_of(&self, cells: &[usize]) -> Vec<Side> {
        let sides = cells.iter().flat_map(|&cell| self.model.mesh.sides_of(cell));
        sides.filter(|side| self.border.binary_search(side).is_ok()).collect()
    }

    /// The station whose middle is on an `axis`. `is_direct` says of it whether the stresses on the cut itself serve.
    pub fn station(
        &self,
        axis: Axis,
        thickness: f64,
        mirrored: bool,
        is_direct: impl FnOnce(&Station) -> bool,
    ) -> Option<Station> {
        let (mesh, half) = (&self.model.mesh, 0.5 * thickness);
        let cut_cells = self.cells_near(axis.position, half);
        let sides = cut_cells.iter().flat_map(|&cell| mesh.sides_of(cell));
        let crossings = sides.flat_map(|side| mesh.edge(side).crossings(axis.beside(-thickness), axis.outward));
        let within = crossings.map(|(_, along)| along - thickness).filter(|offset| offset.abs() < half * (1.0 - 1e-6));
        let mut offsets: Vec<f64> = within.chain([-half, half]).collect();
        offsets.sort_by(f64::total_cmp);
        offsets.dedup_by(|next, last| *next - *last < 1e-7 * thickness);
        let at = |offset: f64| {
            Some(mesh.locate(axis.beside(offset), cut_cells.iter().copied())).filter(|found| !found.is_empty())
        };
        let mut samples = Vec::new();
        for (layer, (xi, weight)) in offsets.windows(2).flat_map(|layer| EDGE_RULE.map(|point| (layer, point))) {
            let half_layer = 0.5 * (layer[1] - layer[0]);
            let offset = layer[0] + half_layer * (1.0 + xi);
            samples.push((at(offset)?, half_layer * weight, offset));
        }
        let side = face::outer_side(mesh, &self.border_of(&cut_cells), axis, half)?;
        let length = mesh.edge(side).chord();
        let cells = self.cells_near(axis.position, half + stretch::LONGEST_REACH * length);
        let border = self.border_of(&cells);
        let face = face::weights(self.model, &border, side, axis, mirrored);
        let (inner, middle, outer) = (at(-half)?, at(0.0)?, at(half)?);
        let mut station =
            Station { axis, thickness, mirrored, samples, inner, middle, outer, face, cells, stretch: None };
        if !is_direct(&station) {
            station.stretch = stretch::Stretch::new(mesh, &self.concentrated, &border, &station, length);
        }
        Some(station)
    }
}

fn concentrated_nodes(model: &Model) -> Vec<usize> {
    let mut sets: Vec<Vec<usize>> = model.supports.iter().map(|support| support.set.nodes.clone()).collect();
    for load in model.stages.iter().flat_map(|stage| &stage.loads) {
        match &load.action {
            Action::Motion { sets: driven, .. } => sets.extend(driven.iter().map(|set| set.nodes.clone())),
            Action::Forces(forces) => {
                let size = |force: Point| force[0].hypot(force[1]);
                let largest = forces.iter().map(|nodal| size(nodal.force)).fold(0.0, f64::max);
                sets.push(
                    forces.iter().filter(|nodal| size(nodal.force) > 1e-3 * largest).map(|nodal| nodal.node).collect(),
                );
            }
            Action::Pressure { .. } | Action::BaseAcceleration { .. } => {}
        }
    }
    sets.into_iter().filter(|nodes| nodes.len() <= MOST_CONCENTRATED_NODES).flatten().collect()
}
