//! How a spring is tied to the nodes.

use crate::element::{Point, dot, left_of};
use crate::linalg::{Block, Matrix};

/// It takes a nodal vector to the value on the second face, less that on the first. A pair of numbers is along the
/// normal and then along the tangent.
#[derive(Default)]
pub(crate) struct Link {
    /// Nodes, each once, and their weights.
    pub(super) terms: Vec<(usize, f64)>,
    /// From the first face to the second.
    pub(super) normal: Point,
}

impl Link {
    pub(super) fn between_twins([first, second]: [usize; 2], normal: Point) -> Link {
        Link { terms: vec![(second, 1.0), (first, -1.0)], normal }
    }

    pub fn copy_from(&mut self, other: &Link) {
        self.terms.clone_from(&other.terms);
        self.normal = other.normal;
    }

    /// Its normal, and then each node and its weight.
    pub fn to_numbers(&self) -> Vec<f64> {
        self.normal.into_iter().chain(self.terms.iter().flat_map(|&(node, weight)| [node as f64, weight])).collect()
    }

    /// `None` unless they are those of a link in a mesh of so many `nodes`.
    pub fn from_numbers(numbers: &[f64], nodes: usize) -> Option<Link> {
        let (&normal, terms) = numbers.as_chunks::<2>().0.split_first()?;
        let terms: Vec<(usize, f64)> = terms.iter().map(|&[node, weight]| (node as usize, weight)).collect();
        terms.iter().all(|term| term.0 < nodes).then_some(Link { terms, normal })
    }

    pub(super) fn add_term(&mut self, node: usize, weight: f64) {
        match self.terms.iter_mut().find(|term| term.0 == node) {
            Some(term) => term.1 += weight,
            None => self.terms.push((node, weight)),
        }
    }

    pub(super) fn tangent(&self) -> Point {
        left_of(self.normal)
    }

    #[inline]
    pub fn relative(&self, vector: &[f64]) -> Point {
        let (vector, mut difference) = (vector.as_chunks::<2>().0, [0.0; 2]);
        for &(node, weight) in &self.terms {
            (0..2).for_each(|axis| difference[axis] += weight * vector[node][axis]);
        }
        [dot(difference, self.normal), dot(difference, self.tangent())]
    }

    /// Adds a force to the second face, and its opposite to the first.
    #[inline]
    pub fn add_force(&self, force: Point, vector: &mut [f64]) {
        let force = [0, 1].map(|axis| dot(force, [self.normal[axis], self.tangent()[axis]]));
        for &(node, weight) in &self.terms {
            (0..2).for_each(|axis| vector[2 * node + axis] += weight * force[axis]);
        }
    }

    /// Adds a spring that has this stiffness in x and y.
    pub(super) fn assemble(&self, stiffness: Block, matrix: &mut Matrix) {
        for (index, &(row, row_weight)) in self.terms.iter().enumerate() {
            for &(column, weight) in &self.terms[..=index] {
                matrix.add(row, column, stiffness.map(|entries| entries.map(|entry| row_weight * weight * entry)));
            }
        }
    }
}
