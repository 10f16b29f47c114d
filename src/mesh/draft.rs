//! A mesh as a file gives it, and its way to a [`Mesh`].

use std::collections::HashMap;

use super::topology::SideIndex;
use super::{Boundary, Cell, MAX_CELLS, Mesh, Region, Side};
use crate::element::{QUADRILATERAL, SHAPES, Shape, between, distance, shape_with};
use crate::error::{Error, Result, Warning};
use crate::numeric::sorted_set;

/// A triangle of 3, 6 or 7 nodes, or a quadrilateral of 4, 8 or 9, under the file's own numbers.
pub(super) struct DraftCell {
    pub label: u64,
    pub nodes: Vec<u64>,
}

impl DraftCell {
    /// The readers let through no count of nodes that has none.
    pub fn shape(&self) -> &'static dyn Shape {
        shape_with(self.nodes.len()).unwrap_or(QUADRILATERAL)
    }

    /// All but a node at the centre.
    pub fn kept_nodes(&self) -> &[u64] {
        &self.nodes[..self.nodes.len().min(self.shape().node_count())]
    }
}

/// What one name stands for.
#[derive(Default)]
pub(super) struct DraftGroup {
    pub name: String,
    /// Indices into [`Draft::cells`].
    pub cells: Vec<usize>,
    /// The numbers of each line's end nodes.
    pub lines: Vec<[u64; 2]>,
    pub points: Vec<u64>,
    /// As in [`Boundary`].
    pub is_in_doubt: bool,
}

/// Numbers may be sparse, nodes unused, cells clockwise, and a cell may be listed once for each of its groups.
#[derive(Default)]
pub(super) struct Draft {
    pub nodes: Vec<(u64, [f64; 3])>,
    pub cells: Vec<DraftCell>,
    pub groups: Vec<DraftGroup>,
}

/// Marks a mid-side node that a linear cell does not have yet.
const MISSING: usize = usize::MAX;

impl Draft {
    /// `ignores_case` is as in [`Mesh`].
    pub fn finish(self, unit: f64, ignores_case: bool, warnings: &mut Vec<Warning>) -> Result<Mesh> {
        if self.cells.is_empty() {
            return Err(Error::input("the mesh has no triangles or quadrilaterals")
                .note("mesh it in two dimensions (gmsh -2), and put each surface in a Physical Surface"));
        }
        super::check_memory(self.cells.len() as f64 / self.listings_per_cell())?;
        let mut mesh = Mesh { ignores_case, ..Mesh::default() };
        let numbering = self.take_used_nodes(unit, &mut mesh)?;
        let cell_of = self.take_cells(&numbering, &mut mesh)?;
        add_middle_nodes(&mut mesh);
        self.note_conversions(warnings);
        turn_anticlockwise(&mut mesh);
        mesh.check_shapes(warnings)?;
        let index = SideIndex::new(&mesh);
        for group in &self.groups {
            if !group.cells.is_empty() {
                mesh.regions.push(Region::new(&group.name, group.cells.iter().map(|&cell| cell_of[cell])));
            }
            mesh.boundaries.extend(boundary(group, &numbering, &index, warnings));
        }
        mesh.add_implied_names();
        mesh.check_joints(&index)?;
        mesh.check_overlap()?;
        Ok(mesh)
    }

    /// Version 2 of Gmsh's format lists a cell once for each of its groups, but there is a node for every two cells.
    fn listings_per_cell(&self) -> f64 {
        (self.cells.len() as f64 / (2 * self.nodes.len()).max(1) as f64).max(1.0)
    }

    /// Fills in the nodes that cells use, and gives the index of each by its number.
    fn take_used_nodes(&self, unit: f64, mesh: &mut Mesh) -> Result<HashMap<u64, usize>> {
        let mut used: HashMap<u64, usize> =
            self.cells.iter().flat_map(|cell| cell.kept_nodes()).map(|&number| (number, MISSING)).collect();
        let mut heights = [f64::INFINITY, f64::NEG_INFINITY];
        for &(number, [x, y, z]) in &self.nodes {
            let Some(index) = used.get_mut(&number) else { continue };
            if *index != MISSING {
                return Err(
                    Error::input(format!("node {number} is defined twice")).note("give every node its own number")
                );
            }
            *index = mesh.nodes.len();
            mesh.nodes.push([x * unit, y * unit]);
            heights = [heights[0].min(z * unit), heights[1].max(z * unit)];
        }
        for cell in &self.cells {
            if let Some(number) = cell.kept_nodes().iter().find(|number| used[number] == MISSING) {
                return Err(Error::input(format!(
                    "element {} uses node {number}, which the file does not define",
                    cell.label
                ))
                .note("the file is damaged; write it again"));
            }
        }
        if heights[1] - heights[0] > 1e-6 * mesh.size() {
            return Err(
                Error::input("the mesh does not lie in the x–y plane").note("draw it with z = 0, and y pointing up")
            );
        }
        Ok(used)
    }

    /// Fills in each distinct cell once, and gives the index of every listed one.
    fn take_cells(&self, numbering: &HashMap<u64, usize>, mesh: &mut Mesh) -> Result<Vec<usize>> {
        let mut seen = HashMap::with_capacity(self.cells.len());
        let mut cell_of = Vec::with_capacity(self.cells.len());
        for cell in &self.cells {
            let nodes =
                Cell::new(cell.shape(), |place| cell.nodes.get(place).map_or(MISSING, |number| numbering[number]));
            let mut key = nodes.to_vec();
            key.sort_unstable();
            cell_of.push(*seen.entry(key).or_insert_with(|| {
                mesh.cells.push(nodes);
                mesh.labels.push(cell.label);
                mesh.cells.len() - 1
            }));
        }
        if mesh.cells.len() > MAX_CELLS {
            return Err(Error::input(format!("the mesh has {} elements; the limit is {MAX_CELLS}", mesh.cells.len()))
                .note("use a coarser mesh"));
        }
        Ok(cell_of)
    }

    fn note_conversions(&self, warnings: &mut Vec<Warning>) {
        for shape in SHAPES {
            let (name, own) = (shape.name(), shape.node_count());
            let conversions = [
                (shape.corners(), "by adding a node in the middle of each straight side"),
                (own + 1, "by dropping the centre node"),
            ];
            for (nodes, how) in conversions {
                let converted = self.cells.iter().filter(|cell| cell.nodes.len() == nodes);
                let count = sorted_set(converted.map(|cell| &cell.nodes)).len();
                if count > 0 {
                    let message = format!("{count} {nodes}-node {name}s were converted to {own} nodes, {how}");
                    warnings.push(Warning::note(message));
                }
            }
        }
    }
}

fn add_middle_nodes(mesh: &mut Mesh) {
    if !mesh.cells.iter().any(|cell| cell.contains(&MISSING)) {
        return;
    }
    let sides: Vec<Side> = mesh.sides().collect();
    let ends = |[start, end, _]: [usize; 3]| (start.min(end), start.max(end));
    let complete = sides.iter().map(|&side| mesh.side_nodes(side)).filter(|nodes| nodes[2] != MISSING);
    let mut middles: HashMap<_, _> = complete.map(|nodes| (ends(nodes), nodes[2])).collect();
    for side in sides {
        let nodes = mesh.side_nodes(side);
        if nodes[2] != MISSING {
            continue;
        }
        let middle = *middles.entry(ends(nodes)).or_insert_with_key(|&(start, end)| {
            let (start, end) = (mesh.nodes[start], mesh.nodes[end]);
            if distance(start, end) == 0.0 {
                return nodes[0];
            }
            mesh.nodes.push(between(start, end, 0.5));
            mesh.nodes.len() - 1
        });
        let cell = &mut mesh.cells[side.cell];
        let place = cell.shape.side(side.side)[2];
        cell[place] = middle;
    }
}

fn turn_anticlockwise(mesh: &mut Mesh) {
    for cell in 0..mesh.cells.len() {
        if mesh.element(cell).area() < 0.0 {
            mesh.cells[cell] = mesh.cells[cell].reversed();
        }
    }
}

fn boundary(
    group: &DraftGroup,
    numbering: &HashMap<u64, usize>,
    index: &SideIndex,
    warnings: &mut Vec<Warning>,
) -> Option<Boundary> {
    let mut boundary = Boundary { name: group.name.clone(), is_in_doubt: group.is_in_doubt, ..Boundary::default() };
    let lines = sorted_set(group.lines.iter().map(|&[start, end]| [start.min(end), start.max(end)]));
    for [start, end] in &lines {
        let Some((&start, &end)) = numbering.get(start).zip(numbering.get(end)) else { continue };
        let mut sides = index.joining(start, end);
        boundary.sides.extend(sides.next());
        boundary.far_sides.extend(sides.next());
    }
    boundary.sides.sort_unstable();
    boundary.points = group.points.iter().filter_map(|number| numbering.get(number).copied()).collect();
    let stray = lines.len() - boundary.sides.len() + group.points.len() - boundary.points.len();
    if stray > 0 {
        warnings.push(Warning::new(
            format!("{stray} lines or points of \"{}\" lie on no element, and are left out", group.name),
            "put every surface in a Physical Surface, and embed inner lines and points in theirs",
        ));
    }
    (!boundary.sides.is_empty() || !boundary.points.is_empty()).then_some(boundary)
}
