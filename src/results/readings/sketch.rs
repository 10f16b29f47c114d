//! The mesh as a few thousand triangles, however many elements it has.

use std::collections::HashMap;
use std::ops::Range;

use super::sites::{Invariants, NodeLanes, SiteMap};
use crate::element::{Point, bounds, combine, distance};
use crate::model::Model;
use crate::numeric::sorted_set;

/// Up to this many cells of ground, or of structure, are drawn through the middles of their sides too.
const MOST_CURVED_CELLS: usize = 650;

/// Beyond this many corners of ground, or of structure, neighbours are merged.
const MOST_CORNERS: usize = 4096;

/// Its values are those of one node, in one part. So a stress is never averaged across a border.
pub(crate) struct Vertex {
    pub node: usize,
    pub position: Point,
    /// One over the number of the part's cells that meet at the node.
    share: f64,
}

/// The cells of one material that come and go together.
pub(crate) struct Part {
    /// One of them.
    pub cell: usize,
    pub is_structure: bool,
    pub vertices: Range<usize>,
    pub triangles: Vec<[usize; 3]>,
    /// Of its cells, or of what they have been merged into.
    pub edges: Vec<[usize; 2]>,
    /// Those of its edges that only one cell has.
    pub outline: Vec<[usize; 2]>,
    /// The sides of its triangles that no other has the other way round.
    pub border: Vec<[usize; 2]>,
}

/// A node of a cell, and the vertex that it gives a value to.
struct Term {
    batch: u32,
    lane: u8,
    place: u8,
    vertex: u32,
}

#[derive(Default)]
pub(crate) struct Sketch {
    /// Those of the ground come first.
    pub vertices: Vec<Vertex>,
    pub ground_vertices: usize,
    pub parts: Vec<Part>,
    /// Those of a batch are together.
    terms: Vec<Term>,
    pub is_coarsened: bool,
}

impl Sketch {
    pub fn new(model: &Model, sites: &SiteMap) -> Sketch {
        let (structure, ground): (Vec<usize>, Vec<usize>) =
            (0..model.mesh.cells.len()).partition(|&cell| sites.is_structure(cell));
        let mut sketch = Sketch::default();
        sketch.add(model, sites, &ground, false);
        sketch.ground_vertices = sketch.vertices.len();
        sketch.add(model, sites, &structure, true);
        let mut counts = vec![0.0; sketch.vertices.len()];
        sketch.terms.sort_by_key(|term| term.batch);
        sketch.terms.iter().for_each(|term| counts[term.vertex as usize] += 1.0);
        sketch.vertices.iter_mut().zip(counts).for_each(|(vertex, count)| vertex.share = 1.0 / count);
        sketch
    }

    fn add(&mut self, model: &Model, sites: &SiteMap, cells: &[usize], is_structure: bool) {
        let mesh = &model.mesh;
        let is_curved = cells.len() <= MOST_CURVED_CELLS;
        let drawn_nodes = |cell: usize| {
            let nodes = &mesh.cells[cell];
            if is_curved { &nodes[..] } else { &nodes[..nodes.shape.corners()] }
        };
        let part_of = |cell: usize| (model.cell_materials[cell], model.construction.tenure_index(cell));
        let mut cells = cells.to_vec();
        cells.sort_by_key(|&cell| part_of(cell));
        let parts: Vec<&[usize]> = cells.chunk_by(|&a, &b| part_of(a) == part_of(b)).collect();

        // The fewer of one part's cells meet at a node, the more it shapes that part's outline.
        let mut valences: Vec<Option<usize>> = vec![None; mesh.nodes.len()];
        let used_by = |cells: &[usize]| {
            let mut nodes: Vec<usize> = cells.iter().flat_map(|&cell| drawn_nodes(cell)).copied().collect();
            nodes.sort_unstable();
            nodes
        };
        for cells in &parts {
            for same in used_by(cells).chunk_by(|a, b| a == b) {
                valences[same[0]] = Some(valences[same[0]].map_or(same.len(), |known| known.min(same.len())));
            }
        }
        let mut used: Vec<usize> = (0..valences.len()).filter(|&node| valences[node].is_some()).collect();
        let mut leaders: Vec<usize> = (0..valences.len()).collect();
        if used.len() > MOST_CORNERS {
            self.is_coarsened = true;
            // A corner of the whole may lie between two cells, as any node of a side does.
            let [low, high] = bounds(used.iter().map(|&node| mesh.nodes[node]));
            let is_corner = |node: usize| {
                (0..2).all(|axis| {
                    [low[axis], high[axis]]
                        .iter()
                        .any(|end| (mesh.nodes[node][axis] - end).abs() < 1e-9 * (high[axis] - low[axis]))
                })
            };
            used.iter().filter(|&&node| is_corner(node)).for_each(|&node| valences[node] = Some(0));
            merge(&mut used, MOST_CORNERS, &mesh.nodes, &valences, &mut leaders);
        }

        for cells in parts {
            // A part that lacks a leader itself is read at another node that follows it.
            let mut nodes = sorted_set(used_by(cells));
            nodes.sort_by_key(|&node| leaders[node] != node);
            let (first, mut vertex_of) = (self.vertices.len(), HashMap::new());
            for node in nodes {
                vertex_of.entry(leaders[node]).or_insert_with(|| {
                    self.vertices.push(Vertex { node, position: mesh.nodes[leaders[node]], share: 0.0 });
                    self.vertices.len() - 1
                });
            }
            let mut part = Part {
                cell: cells[0],
                is_structure,
                vertices: first..self.vertices.len(),
                triangles: Vec::new(),
                edges: Vec::new(),
                outline: Vec::new(),
                border: Vec::new(),
            };
            for &cell in cells {
                let nodes = drawn_nodes(cell);
                let vertices: Vec<usize> = nodes.iter().map(|&node| vertex_of[&leaders[node]]).collect();
                let own = (0..nodes.len()).filter(|&place| self.vertices[vertices[place]].node == nodes[place]);
                let (batch, lane) = (sites.slots[cell].0 as u32, sites.slots[cell].1 as u8);
                let term = |place: usize| Term { batch, lane, place: place as u8, vertex: vertices[place] as u32 };
                self.terms.extend(own.map(term));
                part.add_cell(&vertices, mesh.cells[cell].shape.corners());
            }
            part.edges.sort_unstable();
            part.outline =
                part.edges.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
            part.edges.dedup();
            part.border = border_of(&part.triangles);
            self.parts.push(part);
        }
    }

    /// Adds the stresses at each vertex to `sums`, given a way to `read` those at the nodes of a batch.
    pub fn add_stresses(&self, sums: &mut [Invariants], read: impl Fn(usize) -> NodeLanes) {
        for terms in self.terms.chunk_by(|a, b| a.batch == b.batch) {
            let nodes = read(terms[0].batch as usize);
            for term in terms {
                let (sum, share) = (&mut sums[term.vertex as usize], self.vertices[term.vertex as usize].share);
                let ([pressure, shear], lane) = (&nodes[usize::from(term.place)], usize::from(term.lane));
                *sum = [sum[0] + share * pressure.0[lane], sum[1] + share * shear.0[lane]];
            }
        }
    }

    /// Those that stand in a stage.
    pub fn parts_in<'a>(&'a self, model: &'a Model, stage: usize) -> impl Iterator<Item = &'a Part> {
        self.parts.iter().filter(move |part| model.is_present(part.cell, stage))
    }
}

impl Part {
    /// From the vertices of its corners, and then those of the middles of its sides if it is curved.
    fn add_cell(&mut self, vertices: &[usize], corners: usize) {
        let (corner, middle) = vertices.split_at(corners);
        let core = if middle.is_empty() { corner } else { middle };
        let fan = core[1..].windows(2).map(|pair| [core[0], pair[0], pair[1]]);
        let tips =
            (0..middle.len()).map(|side| [middle[side], corner[(side + 1) % corners], middle[(side + 1) % corners]]);
        self.triangles.extend(fan.chain(tips).filter(|&[a, b, c]| a != b && b != c && c != a));
        for side in 0..corners {
            let (start, end) = (corner[side], corner[(side + 1) % corners]);
            let between = middle.get(side).copied().unwrap_or(start);
            let halves = [[start, between], [between, end]].into_iter().filter(|[a, b]| a != b);
            self.edges.extend(halves.map(|[a, b]| [a.min(b), a.max(b)]));
        }
    }
}

fn border_of(triangles: &[[usize; 3]]) -> Vec<[usize; 2]> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    // The lower end, the higher end, and whether it runs down.
    let mut keys: Vec<u64> =
        sides.map(|[a, b]| (a.min(b) as u64) << 33 | (a.max(b) as u64) << 1 | u64::from(a > b)).collect();
    keys.sort_unstable();
    let unmatched = |same: &[u64]| {
        let (low, high) = ((same[0] >> 33) as usize, (same[0] >> 1) as u32 as usize);
        let down = same.iter().filter(|&&key| key & 1 == 1).count();
        let up = same.len() - down;
        std::iter::repeat_n(if up > down { [low, high] } else { [high, low] }, up.abs_diff(down))
    };
    keys.chunk_by(|a, b| a >> 1 == b >> 1).flat_map(unmatched).collect()
}

/// Halves some nodes again and again into `count` clusters, and gives each cluster a leader. That follows the
/// grading of the mesh, so a small structure in wide ground keeps its shape.
fn merge(nodes: &mut [usize], count: usize, positions: &[Point], valences: &[Option<usize>], leaders: &mut [usize]) {
    let extent = bounds(nodes.iter().map(|&node| positions[node]));
    if count > 1 && nodes.len() > 1 {
        let [low, high] = extent;
        let (axis, half) = (usize::from(high[1] - low[1] > high[0] - low[0]), nodes.len() / 2);
        nodes.select_nth_unstable_by(half, |&a, &b| positions[a][axis].total_cmp(&positions[b][axis]).then(a.cmp(&b)));
        let (first, second) = nodes.split_at_mut(half);
        return [first, second].into_iter().for_each(|half| merge(half, count / 2, positions, valences, leaders));
    }
    let away = |node: usize| distance(positions[node], combine(&[0.5; 2], &extent));
    let by_merit =
        |&a: &usize, &b: &usize| valences[a].cmp(&valences[b]).then(away(a).total_cmp(&away(b))).then(a.cmp(&b));
    let leader = nodes.iter().copied().min_by(by_merit).unwrap_or_default();
    nodes.iter().for_each(|&node| leaders[node] = leader);
}
