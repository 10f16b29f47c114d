//! The pieces of a plan, divided into the sides of elements.

use super::Drawing;
use super::lattice::Lattice;
use super::panels::{Face, Panel};
use super::plan::{Piece, Plan};
use super::sizes::Sizes;
use crate::element::{Point, distance};

/// A point of the lattice is left off a ground line within this share of an element of a vertex.
const CLEAR_OF_A_VERTEX: f64 = 0.7;

/// The nodes along one piece.
#[derive(Clone, Default)]
pub(super) struct Chain {
    pub nodes: Vec<usize>,
    /// Each one's parameter.
    pub parameters: Vec<f64>,
    /// They are points of the lattice, but for its ends.
    pub is_on_lattice: bool,
}

pub(super) struct Borders {
    /// The plan's vertices come first.
    pub nodes: Vec<Point>,
    /// For each piece.
    pub chains: Vec<Chain>,
    /// For each shape, the elements through its wall.
    pub courses: Vec<usize>,
}

impl Borders {
    pub fn divide(drawing: &Drawing, plan: &Plan, panels: &[Panel], sizes: &Sizes, lattice: &Lattice) -> Borders {
        let chains = vec![Chain::default(); plan.pieces.len()];
        let mut borders = Borders { nodes: plan.vertices.clone(), chains, courses: courses(drawing) };
        for panel in panels {
            for piece in (0..2).filter_map(|end| end_piece(plan, panel, end)) {
                let courses = borders.courses[panel.shape];
                borders.set(plan, piece, (0..=courses).map(|course| course as f64 / courses as f64).collect());
            }
        }
        // A face that two walls share is divided once, and the second wall follows the first.
        let mut waiting: Vec<&Panel> = panels.iter().collect();
        while !waiting.is_empty() {
            let is_begun = |panel: &&Panel| panel.faces.iter().any(|face| borders.has(face.piece));
            let next = waiting.iter().position(is_begun).unwrap_or(0);
            borders.divide_panel(plan, waiting.remove(next), sizes);
        }
        for (index, piece) in plan.pieces.iter().enumerate() {
            if piece.is_ground_line && !borders.has(index) {
                borders.follow_lattice(plan, index, sizes, lattice);
            } else if !borders.has(index) {
                borders.set(plan, index, sizes.divide(&piece.curve, fewest_sides(plan, piece)));
            }
        }
        borders
    }

    fn has(&self, piece: usize) -> bool {
        !self.chains[piece].nodes.is_empty()
    }

    /// Gives a piece its nodes, unless it has them.
    fn set(&mut self, plan: &Plan, piece: usize, parameters: Vec<f64>) {
        if !self.has(piece) {
            let inner = parameters[1..parameters.len() - 1].iter().map(|&at| plan.pieces[piece].curve.at(at));
            let nodes = self.add_nodes(plan.pieces[piece].ends, inner);
            self.chains[piece] = Chain { nodes, parameters, is_on_lattice: false };
        }
    }

    /// Adds nodes between two ends, and gives the numbers of them all.
    fn add_nodes(&mut self, [start, end]: [usize; 2], inner: impl Iterator<Item = Point>) -> Vec<usize> {
        let first = self.nodes.len();
        self.nodes.extend(inner);
        [start].into_iter().chain(first..self.nodes.len()).chain([end]).collect()
    }

    fn divide_panel(&mut self, plan: &Plan, panel: &Panel, sizes: &Sizes) {
        let leader = usize::from(self.has(panel.faces[1].piece));
        let [leading, following] = [panel.faces[leader], panel.faces[1 - leader]];
        let fewest = panel.faces.iter().map(|face| fewest_sides(plan, &plan.pieces[face.piece])).max().unwrap_or(1);
        self.set(plan, leading.piece, sizes.divide(&plan.pieces[leading.piece].curve, fewest));
        let shares = in_strip_order(leading, &self.chains[leading.piece].parameters);
        let across: Vec<f64> = shares.into_iter().map(|share| panel.across(plan, leader, share)).collect();
        self.set(plan, following.piece, in_strip_order(following, &across));
    }

    fn follow_lattice(&mut self, plan: &Plan, index: usize, sizes: &Sizes, lattice: &Lattice) {
        let Piece { curve, ends, .. } = plan.pieces[index];
        let clearances = ends.map(|end| (plan.vertices[end], CLEAR_OF_A_VERTEX * sizes.at(plan.vertices[end])));
        // Where a vertex is a point of the lattice, the next one is where it should be.
        let is_clear = |point: Point| {
            clearances.iter().all(|&(vertex, clearance)| {
                let is_on_lattice = || lattice.points.iter().any(|&known| distance(known, vertex) <= plan.tolerance);
                let away = distance(point, vertex);
                away > clearance || (away > plan.tolerance && is_on_lattice())
            })
        };
        let on_piece = lattice.points.iter().filter(|&&point| plan.lies_on(&curve, point) && is_clear(point));
        let points: Vec<Point> = on_piece.copied().collect();
        let inner = points.iter().map(|&point| curve.nearest(point).0);
        let parameters = [0.0].into_iter().chain(inner).chain([1.0]).collect();
        let nodes = self.add_nodes(ends, points.into_iter());
        self.chains[index] = Chain { nodes, parameters, is_on_lattice: true };
    }
}

/// Parameters along the piece of a face as shares along its strip, or the other way about.
fn in_strip_order(face: Face, parameters: &[f64]) -> Vec<f64> {
    if face.is_reversed { parameters.iter().rev().map(|at| 1.0 - at).collect() } else { parameters.to_vec() }
}

/// The piece that closes one `end` of a panel, as the foot of an arch does.
pub(super) fn end_piece(plan: &Plan, panel: &Panel, end: usize) -> Option<usize> {
    let ends = panel.faces.map(|face| face.ends[end]);
    let chord = distance(plan.vertices[ends[0]], plan.vertices[ends[1]]);
    let closes = |piece: &Piece| piece.joins(ends) && piece.curve.length() < 1.02 * chord;
    plan.pieces.iter().position(|piece| closes(piece) && piece.zones.contains(&super::Zone::Body(panel.shape)))
}

/// Two pieces that join the same two vertices must not both be one side.
fn fewest_sides(plan: &Plan, piece: &Piece) -> usize {
    let alike = plan.pieces.iter().filter(|other| other.joins(piece.ends)).count();
    if alike > 1 && !piece.curve.is_straight() { 2 } else { 1 }
}

/// With an even number, the integration points of a wall that yields give its plastic moment exactly.
fn courses(drawing: &Drawing) -> Vec<usize> {
    let of_shape = |shape: &super::DrawnShape| {
        let thickness = shape.strips().first().map_or(0.0, |strip| strip.thickness);
        let usual = 2.0 * (thickness / shape.element_length().min(drawing.size)).ceil().max(1.0);
        let given = shape.wall.as_ref().and_then(|wall| wall.elements);
        let refined = given.map_or(usual, |count| count as f64) * drawing.refinement;
        (refined * (1.0 - 1e-9)).ceil() as usize
    };
    drawing.shapes.iter().map(of_shape).collect()
}
