//! Dividing every cell of a mesh into smaller ones of the same shape, which follow its curved sides.

use std::collections::{BTreeSet, HashMap};

use super::{Boundary, Cell, Mesh, Region, Side};
use crate::element::combine;
use crate::error::Result;

/// A place in a cell, in steps from its first corner toward its second, and toward its last.
type Step = [usize; 2];

/// The finer mesh, as it is made.
struct Division<'a> {
    coarse: &'a Mesh,
    /// Along a side, from node to node.
    steps: usize,
    fine: Mesh,
    /// By the nodes of the side or the cell that it is in, and its place there.
    known: HashMap<(Vec<usize>, Step), usize>,
    /// For each new node, those same nodes.
    parents: Vec<Vec<usize>>,
    /// The parts of each side.
    parts: HashMap<(usize, usize), Vec<Side>>,
}

impl Mesh {
    /// With `parts` cells along each side of each. The nodes keep their numbers.
    pub fn refined(&self, parts: usize) -> Result<Mesh> {
        super::generate::check_count(self.cells.len() as f64 * (parts * parts) as f64)?;
        let fine = Mesh { cells: Vec::new(), ..self.clone() };
        let (known, parents, sides) = Default::default();
        let mut division = Division { coarse: self, steps: 2 * parts, fine, known, parents, parts: sides };
        (0..self.cells.len()).for_each(|cell| division.divide(cell));
        let boundaries = self.boundaries.iter().map(|boundary| division.boundary(boundary)).collect();
        let children = |&cell: &usize| cell * parts * parts..(cell + 1) * parts * parts;
        let region =
            |region: &Region| Region { cells: region.cells.iter().flat_map(children).collect(), ..region.clone() };
        let labels = (1..=division.fine.cells.len() as u64).collect();
        Ok(Mesh { boundaries, labels, regions: self.regions.iter().map(region).collect(), ..division.fine })
    }
}

impl Division<'_> {
    fn divide(&mut self, cell: usize) {
        let is_triangle = self.coarse.cells[cell].shape.corners() == 3;
        for j in (0..self.steps).step_by(2) {
            for i in (0..self.steps - if is_triangle { j } else { 0 }).step_by(2) {
                let [a, b, c, d] = [[i, j], [i + 2, j], [i + 2, j + 2], [i, j + 2]];
                if !is_triangle {
                    self.add(cell, &[a, b, c, d]);
                    continue;
                }
                self.add(cell, &[a, b, d]);
                if i + j + 2 < self.steps {
                    self.add(cell, &[b, c, d]);
                }
            }
        }
    }

    fn add(&mut self, parent: usize, corners: &[Step]) {
        let count = corners.len();
        let middle = |side: usize| [0, 1].map(|axis| (corners[side][axis] + corners[(side + 1) % count][axis]) / 2);
        for side in 0..count {
            if let Some((whole, _)) = self.side_at(parent, middle(side)) {
                self.parts.entry((parent, whole)).or_default().push(Side { cell: self.fine.cells.len(), side });
            }
        }
        let shape = self.coarse.cells[parent].shape;
        let node_at =
            |place: usize| self.node(parent, if place < count { corners[place] } else { middle(place - count) });
        let cell = Cell::new(shape, node_at);
        self.fine.cells.push(cell);
    }

    /// A side of the cell that a place is on, and the steps from its start.
    fn side_at(&self, cell: usize, [i, j]: Step) -> Option<(usize, usize)> {
        let (last, is_triangle) = (self.steps, self.coarse.cells[cell].shape.corners() == 3);
        match is_triangle {
            _ if j == 0 => Some((0, i)),
            true if i + j == last => Some((1, j)),
            true if i == 0 => Some((2, last - j)),
            false if i == last => Some((1, j)),
            false if j == last => Some((2, last - i)),
            false if i == 0 => Some((3, last - j)),
            _ => None,
        }
    }

    fn node(&mut self, cell: usize, place: Step) -> usize {
        let key = match self.side_at(cell, place) {
            None => (self.coarse.cells[cell].to_vec(), place),
            Some((side, along)) => match self.coarse.side_nodes(Side { cell, side }) {
                [start, end, _] if along == 0 || start == end => return start,
                [_, end, _] if along == self.steps => return end,
                [_, _, middle] if 2 * along == self.steps => return middle,
                [start, end, middle] if start < end => (vec![start, end, middle], [along, 0]),
                [start, end, middle] => (vec![end, start, middle], [self.steps - along, 0]),
            },
        };
        *self.known.entry(key).or_insert_with_key(|(parents, _)| {
            let element = self.coarse.element(cell);
            let corners = [0, 1, element.shape.corners() - 1].map(|corner| element.shape.nodes()[corner]);
            let [s, t] = place.map(|step| step as f64 / self.steps as f64);
            self.fine.nodes.push(element.position(combine(&[1.0 - s - t, s, t], &corners)));
            self.parents.push(parents.clone());
            self.fine.nodes.len() - 1
        })
    }

    fn boundary(&self, boundary: &Boundary) -> Boundary {
        let parts =
            |sides: &[Side]| sides.iter().flat_map(|side| self.parts[&(side.cell, side.side)].clone()).collect();
        let marked: BTreeSet<usize> = boundary.points.iter().copied().collect();
        let new_nodes = (self.coarse.nodes.len()..).zip(&self.parents);
        let between = new_nodes.filter(|(_, parents)| parents.iter().all(|node| marked.contains(node)));
        Boundary {
            sides: parts(&boundary.sides),
            far_sides: parts(&boundary.far_sides),
            points: boundary.points.iter().copied().chain(between.map(|(node, _)| node)).collect(),
            ..boundary.clone()
        }
    }
}
