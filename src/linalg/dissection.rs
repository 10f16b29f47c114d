//! Nested dissection by straight cuts between elements.
//!
//! Each subdomain is cut where the fewest nodes are shared. Besides the axes, the cuts that are tried run along the
//! sides of the subdomain's middle element, so they follow the mesh's own lines where it has any.

use crate::element::{Point, dot};

/// A subdomain with no more nodes than this is not cut: two by two elements have five of their own.
const LARGEST_LEAF: usize = 7;

/// A subdomain with more elements than this is worth dividing between threads.
const FEWEST_PARALLEL: usize = 1024;

/// Marks a node that an earlier cut has taken.
const TAKEN: u32 = u32::MAX;

/// Nodes that are eliminated together, after those of the subdomains that they separate.
pub(super) struct SeparatorTree {
    pub nodes: Vec<u32>,
    pub children: Vec<SeparatorTree>,
}

#[derive(Clone, Copy)]
struct Element {
    /// Indices into the subdomain's nodes.
    nodes: [u32; 8],
    centre: Point,
    /// Which clique it is.
    index: u32,
}

struct Subdomain {
    elements: Vec<Element>,
    /// Cliques that are too wide to be elements, as indices into its nodes. They have no say in where it is cut.
    wide: Vec<Vec<u32>>,
    nodes: Vec<u32>,
}

/// A clique of up to eight nodes is taken for an element, of which the first half are corners. Every node is in one.
pub(super) fn dissect(positions: &[Point], cliques: &[&[usize]]) -> SeparatorTree {
    let element = |(clique, index): (&&[usize], u32)| {
        let centre =
            [0, 1].map(|axis| clique.iter().map(|&node| positions[node][axis]).sum::<f64>() / clique.len() as f64);
        Element {
            nodes: std::array::from_fn(|place| clique.get(place).map_or(TAKEN, |&node| node as u32)),
            centre,
            index,
        }
    };
    let normals = |element: &Element| {
        let clique = cliques[element.index as usize];
        let corner = |place: usize| positions[clique[place % clique.len()]];
        let last_corner = if clique.len() == 6 { 2 } else { 3 };
        [(0, 1), (0, last_corner)].map(|(from, to)| [corner(to)[1] - corner(from)[1], corner(from)[0] - corner(to)[0]])
    };
    let is_wide = |clique: &&[usize]| clique.len() > 8;
    let elements = cliques.iter().zip(0..).filter(|(clique, _)| !is_wide(clique)).map(element).collect();
    let wide = cliques.iter().copied().filter(is_wide).map(|clique| clique.iter().map(|&node| node as u32).collect());
    Subdomain { elements, wide: wide.collect(), nodes: (0..positions.len() as u32).collect() }
        .dissect(positions, &normals)
}

impl Subdomain {
    fn dissect(mut self, positions: &[Point], normals: &(dyn Fn(&Element) -> [Point; 2] + Sync)) -> SeparatorTree {
        let count = self.elements.len();
        if self.nodes.len() <= LARGEST_LEAF || count < 2 {
            return SeparatorTree { nodes: self.nodes, children: Vec::new() };
        }
        let [first, second] = normals(self.middle_element());
        let directions = [first, second, [1.0, 0.0], [0.0, 1.0]];
        let mut best = (f64::INFINITY, 0, Vec::new(), first);
        for (index, &direction) in directions.iter().enumerate().take(if count > 24 { 4 } else { 2 }) {
            let is_parallel = |other: &Point| *other != [0.0; 2] && direction[0] * other[1] == direction[1] * other[0];
            if !directions[..index].iter().any(is_parallel) {
                let order = self.order_along(direction);
                let (cost, position) = self.best_cut(&order);
                best = if cost < best.0 { (cost, position, order, direction) } else { best };
            }
        }
        let (_, position, order, [x, y]) = best;
        let elements: Vec<Element> = order.iter().map(|&index| self.elements[index as usize]).collect();
        // For each node, a bit for each side that uses it.
        let mut sides = vec![0u8; self.nodes.len()];
        for (index, element) in elements.iter().enumerate() {
            element
                .nodes
                .iter()
                .filter(|&&node| node != TAKEN)
                .for_each(|&node| sides[node as usize] |= 1 << u8::from(index >= position));
        }
        // Of a wide clique that the cut parts, the nodes on one side join the separator.
        for clique in &self.wide {
            if clique.iter().any(|&node| sides[node as usize] == 1) {
                clique.iter().for_each(|&node| sides[node as usize] |= 1);
            }
        }
        let (near, far) = (self.side(&elements[..position], &sides, 1), self.side(&elements[position..], &sides, 2));
        let mut sides = sides.into_iter();
        self.nodes.retain(|_| !matches!(sides.next(), Some(1 | 2)));
        // In order along the cut, the nodes of a tile of the factor lie together, and more tiles are negligible.
        let along = |node: &u32| dot([-y, x], positions[*node as usize]);
        self.nodes.sort_by(|a, b| along(a).total_cmp(&along(b)));
        drop((elements, self.elements));
        let (near, far) = (|| near.dissect(positions, normals), || far.dissect(positions, normals));
        let children = if count > FEWEST_PARALLEL { rayon::join(near, far) } else { (near(), far()) };
        SeparatorTree { nodes: self.nodes, children: vec![children.0, children.1] }
    }

    /// The element nearest to the median of the centres.
    fn middle_element(&self) -> &Element {
        let median = [0, 1].map(|axis| {
            let mut values: Vec<f64> = self.elements.iter().map(|element| element.centre[axis]).collect();
            *values.select_nth_unstable_by(self.elements.len() / 2, f64::total_cmp).1
        });
        let away =
            |element: &Element| (element.centre[0] - median[0]).powi(2) + (element.centre[1] - median[1]).powi(2);
        self.elements.iter().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(&self.elements[0])
    }

    /// The positions at which a cut leaves the two sides near enough in size.
    fn window(&self) -> std::ops::RangeInclusive<usize> {
        let margin = (3 * self.elements.len() / 8).max(1);
        margin..=self.elements.len() - margin
    }

    /// The elements in order along a direction. Only the stretch in which a cut may fall is sorted.
    fn order_along(&self, direction: Point) -> Vec<u32> {
        let origin = self.elements[0].centre;
        let key = |(element, index): (&Element, u32)| {
            let bits =
                (dot(direction, [element.centre[0] - origin[0], element.centre[1] - origin[1]]) as f32).to_bits();
            u64::from(if bits >> 31 == 1 { !bits } else { bits | 1 << 31 }) << 32 | u64::from(index)
        };
        let (mut keys, window): (Vec<u64>, _) = (self.elements.iter().zip(0..).map(key).collect(), self.window());
        keys.select_nth_unstable(*window.end());
        keys[..*window.end()].select_nth_unstable(*window.start() - 1);
        keys[*window.start()..*window.end()].sort_unstable();
        keys.into_iter().map(|key| key as u32).collect()
    }

    /// The cost of the best cut of an order, and how many elements lie before it.
    fn best_cut(&self, order: &[u32]) -> (f64, usize) {
        let mut spans = vec![[u32::MAX, 0]; self.nodes.len()];
        for (&index, position) in order.iter().zip(0..) {
            for &node in &self.elements[index as usize].nodes {
                if let Some(span) = spans.get_mut(node as usize) {
                    *span = [span[0].min(position), position];
                }
            }
        }
        // A node is shared by every cut between its first element and its last.
        let mut changes = vec![0i32; order.len() + 1];
        for [first, last] in spans.into_iter().filter(|span| span[0] < span[1]) {
            changes[first as usize + 1] += 1;
            changes[last as usize + 1] -= 1;
        }
        let (mut shared, mut best, window) = (0, (f64::INFINITY, 0), self.window());
        for (position, change) in changes.into_iter().enumerate().take(window.end() + 1) {
            shared += change;
            let cost = f64::from(shared + 1) / (position * (order.len() - position)) as f64;
            if position >= *window.start() && cost < best.0 {
                best = (cost, position);
            }
        }
        best
    }

    /// The subdomain made of some elements, with the nodes that only `side` uses.
    fn side(&self, elements: &[Element], sides: &[u8], side: u8) -> Subdomain {
        let (mut renumbered, mut nodes) = (vec![TAKEN; self.nodes.len()], Vec::new());
        for (index, &node) in self.nodes.iter().enumerate().filter(|(index, _)| sides[*index] == side) {
            renumbered[index] = nodes.len() as u32;
            nodes.push(node);
        }
        let renumber = |element: &Element| Element {
            nodes: element.nodes.map(|node| renumbered.get(node as usize).copied().unwrap_or(TAKEN)),
            ..*element
        };
        let own = |clique: &Vec<u32>| {
            clique.iter().map(|&node| renumbered[node as usize]).filter(|&node| node != TAKEN).collect()
        };
        let wide = self.wide.iter().map(own).filter(|clique: &Vec<u32>| clique.len() > 1).collect();
        Subdomain { elements: elements.iter().map(renumber).collect(), wide, nodes }
    }
}
