//! A mesh as a file gives it, and its way to a [`Mesh`].

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::topology::SideIndex;
use super::{Boundary, MAX_CELLS, Mesh, Region};
use crate::element::{SIDES, between, distance};
use crate::error::{Error, Result, Warning};
use crate::numeric::sorted_set;

/// A quadrilateral of 4, 8 or 9 nodes, under the file's own numbers.
pub(super) struct DraftCell {
    pub label: u64,
    pub nodes: Vec<u64>,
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
}

/// Numbers may be sparse, nodes unused, cells clockwise, and a cell may be listed once for each of its groups.
#[derive(Default)]
pub(super) struct Draft {
    pub nodes: Vec<(u64, [f64; 3])>,
    pub cells: Vec<DraftCell>,
    pub groups: Vec<DraftGroup>,
}

/// Marks a mid-side node that a 4-node cell does not have yet.
const MISSING: usize = usize::MAX;

impl Draft {
    pub fn finish(self, unit: f64, warnings: &mut Vec<Warning>) -> Result<Mesh> {
        if self.cells.is_empty() {
            return Err(Error::input("the mesh has no quadrilaterals")
                .note("mesh it in two dimensions (gmsh -2), and put each surface in a Physical Surface"));
        }
        super::check_memory(self.cells.len() as f64 / self.listings_per_cell())?;
        let mut mesh = Mesh::default();
        let numbering = self.take_used_nodes(unit, &mut mesh)?;
        let cell_of = self.take_cells(&numbering, &mut mesh)?;
        add_middle_nodes(&mut mesh);
        self.note_conversions(warnings);
        turn_anticlockwise(&mut mesh);
        mesh.check_shapes(warnings)?;
        let index = SideIndex::new(&mesh);
        mesh.check_joints(&index)?;
        for group in &self.groups {
            if !group.cells.is_empty() {
                let cells = sorted_set(group.cells.iter().map(|&cell| cell_of[cell]));
                mesh.regions.push(Region { name: group.name.clone(), cells });
            }
            mesh.boundaries.extend(boundary(group, &numbering, &index, warnings));
        }
        Ok(mesh)
    }

    /// Version 2 of Gmsh's format lists a cell once for each of its groups, but there is a node for every cell.
    fn listings_per_cell(&self) -> f64 {
        (self.cells.len() as f64 / self.nodes.len().max(1) as f64).max(1.0)
    }

    /// Fills in the nodes that cells use, and gives the index of each by its number.
    fn take_used_nodes(&self, unit: f64, mesh: &mut Mesh) -> Result<HashMap<u64, usize>> {
        let mut used: HashMap<u64, usize> =
            self.cells.iter().flat_map(|cell| cell.nodes.iter().take(8)).map(|&number| (number, MISSING)).collect();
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
            if let Some(number) = cell.nodes.iter().take(8).find(|number| used[number] == MISSING) {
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
            let nodes: [usize; 8] =
                std::array::from_fn(|i| cell.nodes.get(i).map_or(MISSING, |number| numbering[number]));
            let mut key = nodes;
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
        let conversions =
            [(4, "by adding a node in the middle of each straight side"), (9, "by dropping the centre node")];
        for (nodes, how) in conversions {
            let count =
                sorted_set(self.cells.iter().filter(|cell| cell.nodes.len() == nodes).map(|cell| &cell.nodes)).len();
            if count > 0 {
                warnings.push(Warning::note(format!(
                    "{count} {nodes}-node quadrilaterals were converted to 8 nodes, {how}"
                )));
            }
        }
    }
}

fn add_middle_nodes(mesh: &mut Mesh) {
    if mesh.cells.iter().all(|cell| cell[4] != MISSING) {
        return;
    }
    let ends =
        |cell: &[usize; 8], [start, end, _]: [usize; 3]| (cell[start].min(cell[end]), cell[start].max(cell[end]));
    let complete = mesh.cells.iter().filter(|cell| cell[4] != MISSING);
    let mut middles: HashMap<_, _> =
        complete.flat_map(|cell| SIDES.map(|side| (ends(cell, side), cell[side[2]]))).collect();
    for cell in mesh.cells.iter_mut().filter(|cell| cell[4] == MISSING) {
        for side in SIDES {
            cell[side[2]] = match middles.entry(ends(cell, side)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    let (start, end) = (mesh.nodes[new.key().0], mesh.nodes[new.key().1]);
                    if distance(start, end) == 0.0 {
                        *new.insert(cell[side[0]])
                    } else {
                        mesh.nodes.push(between(start, end, 0.5));
                        *new.insert(mesh.nodes.len() - 1)
                    }
                }
            };
        }
    }
}

fn turn_anticlockwise(mesh: &mut Mesh) {
    for cell in 0..mesh.cells.len() {
        if mesh.quad(cell).area() < 0.0 {
            mesh.cells[cell] = [0, 3, 2, 1, 7, 6, 5, 4].map(|local| mesh.cells[cell][local]);
        }
    }
}

fn boundary(
    group: &DraftGroup,
    numbering: &HashMap<u64, usize>,
    index: &SideIndex,
    warnings: &mut Vec<Warning>,
) -> Option<Boundary> {
    let mut boundary = Boundary { name: group.name.clone(), ..Boundary::default() };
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
