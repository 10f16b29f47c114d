//! Whether free surfaces have met, as those of a bore do when it closes on itself.

use std::collections::{BTreeMap, BTreeSet};

use crate::element::{Point, cross, difference, dot, unit};
use crate::mesh::{Mesh, Side};
use crate::model::{Model, SupportKind};
use crate::units::show_position;

/// Two surfaces face each other if the cosine between them is below this. Those that meet more squarely are a body
/// and the ground that it slides on.
const FACING: f64 = -0.5;

/// They face the same way if it is above this.
const ALIGNED: f64 = 0.99;

/// Half of a free side.
struct Segment {
    nodes: [usize; 2],
    cell: usize,
    ends: [Point; 2],
}

impl Segment {
    fn span(&self, axis: usize) -> [f64; 2] {
        let [start, end] = self.ends.map(|end| end[axis]);
        [start.min(end), start.max(end)]
    }

    fn direction(&self) -> Point {
        difference(self.ends[1], self.ends[0])
    }

    fn straddles(&self, other: &Segment) -> bool {
        let [start, end] = self.ends.map(|end| cross(other.direction(), difference(end, other.ends[0])));
        start * end < 0.0
    }

    fn meets(&self, other: &Segment) -> bool {
        self.straddles(other)
            && other.straddles(self)
            && !self.nodes.iter().any(|node| other.nodes.contains(node))
            && dot(unit(self.direction()), unit(other.direction())) < FACING
    }
}

/// A node of a bore that a line of symmetry cuts. If it reaches the line, it meets its own image.
struct Mirrored {
    node: usize,
    cell: usize,
    /// The line is where this coordinate has this value.
    axis: usize,
    line: f64,
}

#[derive(Default)]
pub(super) struct Surfaces {
    segments: Vec<Segment>,
    mirrored: Vec<Mirrored>,
}

pub(super) struct Closure {
    pub cell: usize,
    /// `None` for the first one's image.
    other: Option<usize>,
    position: Point,
    /// The two were drawn facing the same way: a surface has folded, as that of soil does when it is thrown up.
    pub is_fold: bool,
}

impl Closure {
    pub fn describe(&self, mesh: &Mesh) -> String {
        let (region, position) = (mesh.region_of(self.cell), show_position(self.position));
        let what = match self.other.map(|other| mesh.region_of(other)) {
            Some(other) if other != region => format!("\"{region}\" met \"{other}\""),
            _ => format!("\"{region}\" closed on itself"),
        };
        let other = self.other.map_or("the line of symmetry".to_owned(), |other| mesh.describe_cell(other));
        format!("{what} at {position}, where what was drawn as {} reached {other}", mesh.describe_cell(self.cell))
    }
}

/// The sides that no other cell shares or faces in a stage.
fn free_sides(model: &Model, stage: usize) -> Vec<Side> {
    let mesh = &model.mesh;
    let sides = || model.cells_in(stage).flat_map(|cell| mesh.sides_of(cell));
    let mut uses = vec![0u8; mesh.nodes.len()];
    sides().chain(model.faces_in(stage).flatten()).for_each(|side| uses[mesh.side_nodes(side)[2]] += 1);
    sides().filter(|&side| uses[mesh.side_nodes(side)[2]] == 1).collect()
}

/// Of every free line that runs from one side on rollers to another.
fn mirrored_nodes(model: &Model, sides: &[Side]) -> Vec<Mirrored> {
    let mesh = &model.mesh;
    let mut rollers = BTreeMap::new();
    let mut held = BTreeSet::new();
    for &side in sides {
        let (nodes, normal) = (mesh.side_nodes(side), mesh.edge(side).node_normals()[2]);
        for support in model.supports.iter().filter(|support| support.set.nodes.binary_search(&nodes[2]).is_ok()) {
            held.insert(side);
            let is_on_rollers =
                |axis: &usize| matches!(support.kind, SupportKind::Fixed(axes) if axes[*axis] && !axes[1 - axis]);
            let axis = (0..2).filter(is_on_rollers).find(|&axis| normal[axis].abs() > 0.999);
            rollers.extend(axis.into_iter().flat_map(|axis| [(nodes[0], axis), (nodes[1], axis)]));
        }
    }
    let free = sides.iter().filter(|side| !held.contains(side));
    let starting_at: BTreeMap<usize, Side> = free.map(|&side| (mesh.side_nodes(side)[0], side)).collect();
    let mut mirrored = Vec::new();
    for &start in rollers.keys() {
        let next = |side: &Side| Some(mesh.side_nodes(*side)[1]).filter(|end| !rollers.contains_key(end));
        let line =
            std::iter::successors(starting_at.get(&start).copied(), |side| starting_at.get(&next(side)?).copied());
        let line: Vec<Side> = line.take(sides.len()).collect();
        let Some(end) = line.last().map(|&side| mesh.side_nodes(side)[1]) else { continue };
        let Some(&end_axis) = rollers.get(&end) else { continue };
        for (on_line, axis) in [(start, rollers[&start]), (end, end_axis)] {
            let level = mesh.nodes[on_line][axis];
            // The ground's surface also runs between rollers, but does not face them.
            let faces_it = |side: &&Side| {
                let edge = mesh.edge(**side);
                edge.node_normals()[2][axis] * (edge.0[2][axis] - level).signum() > -FACING
            };
            for &side in line.iter().filter(faces_it) {
                mirrored.extend(mesh.side_nodes(side).map(|node| Mirrored {
                    node,
                    cell: side.cell,
                    axis,
                    line: level,
                }));
            }
        }
    }
    mirrored
}

impl Surfaces {
    pub fn of(model: &Model, stage: usize) -> Surfaces {
        let sides = free_sides(model, stage);
        let halves = sides.iter().flat_map(|&side| {
            let [start, end, middle] = model.mesh.side_nodes(side);
            [[start, middle], [middle, end]].map(|nodes| Segment { nodes, cell: side.cell, ends: Default::default() })
        });
        Surfaces { segments: halves.collect(), mirrored: mirrored_nodes(model, &sides) }
    }

    /// Where they have met, if the nodes have these `offsets` from where they were drawn. A fold comes last.
    pub fn closure(&mut self, mesh: &Mesh, offsets: &[f64]) -> Option<Closure> {
        let position = |node: usize| [0, 1].map(|axis| mesh.nodes[node][axis] + offsets[2 * node + axis]);
        self.segments.iter_mut().for_each(|segment| segment.ends = segment.nodes.map(position));
        self.segments.sort_unstable_by(|a, b| a.span(0)[0].total_cmp(&b.span(0)[0]).then(a.nodes.cmp(&b.nodes)));
        let drawn = |segment: &Segment| unit(difference(mesh.nodes[segment.nodes[1]], mesh.nodes[segment.nodes[0]]));
        let mut fold = None;
        for (index, segment) in self.segments.iter().enumerate() {
            let ([_, right], [low, high]) = (segment.span(0), segment.span(1));
            let beside = self.segments[index + 1..].iter().take_while(|other| other.span(0)[0] <= right);
            let near = beside.filter(|other| other.span(1)[0] <= high && low <= other.span(1)[1]);
            for other in near.filter(|other| segment.meets(other)) {
                let is_fold = dot(drawn(segment), drawn(other)) > ALIGNED;
                let closure =
                    Closure { cell: segment.cell, other: Some(other.cell), position: segment.ends[0], is_fold };
                if !is_fold {
                    return Some(closure);
                }
                fold.get_or_insert(closure);
            }
        }
        let has_crossed = |own: &&Mirrored| {
            (position(own.node)[own.axis] - own.line) * (mesh.nodes[own.node][own.axis] - own.line) < 0.0
        };
        let Some(crossed) = self.mirrored.iter().find(has_crossed) else { return fold };
        Some(Closure { cell: crossed.cell, other: None, position: position(crossed.node), is_fold: false })
    }
}
