//! Regions and boundaries from a VTK file's arrays, since the format has no groups of its own.
//!
//! The cell array `region` numbers them. Besides, an array of nothing but 0 and 1, a mask, names one.

use std::collections::{BTreeMap, HashSet};

use super::cells::GridCell;
use super::{Array, Checked, Fault, Grid};
use crate::mesh::draft::{Draft, DraftCell, DraftGroup};

pub(crate) const REGION_ARRAY: &str = "region";
/// The cell array that gives each element its number in messages.
pub(crate) const LABEL_ARRAY: &str = "element";

impl Array {
    fn is_mask(&self) -> bool {
        // VTK adds arrays of its own, such as vtkGhostType.
        !self.name.starts_with("vtk")
            && self.values.contains(&1.0)
            && self.values.iter().all(|&value| value == 0.0 || value == 1.0)
    }

    fn marks(&self, index: u64) -> bool {
        self.values[index as usize] == 1.0
    }

    fn whole_numbers(&self) -> Option<Vec<i64>> {
        self.values.iter().map(|&value| (value as i64 as f64 == value).then_some(value as i64)).collect()
    }
}

pub(super) fn draft(grid: &Grid) -> Checked<Draft> {
    let cell_array = |name: &str| grid.cell_arrays.iter().find(|array| array.name == name);
    let labels = cell_array(LABEL_ARRAY).and_then(Array::whole_numbers).unwrap_or_default();
    let mut draft = Draft { nodes: (0..).zip(grid.points.iter().copied()).collect(), ..Draft::default() };
    // For each of the file's cells that is an element, its index in the draft.
    let mut element_of = Vec::with_capacity(grid.cells.len());
    for (index, cell) in grid.cells.iter().enumerate() {
        element_of.push(draft.cells.len());
        if let GridCell::Element(points) = cell {
            let label = labels.get(index).and_then(|&label| u64::try_from(label).ok()).unwrap_or(index as u64);
            draft.cells.push(DraftCell { label, nodes: points.clone() });
        }
    }
    if draft.cells.is_empty() {
        let cure = "mesh the section itself, and not only its outline";
        return Err(Fault::Unsupported("a mesh with no triangles or quadrilaterals".into(), cure));
    }

    let mut groups = Groups::default();
    let masks =
        grid.cell_arrays.iter().filter(|array| ![REGION_ARRAY, LABEL_ARRAY].contains(&&*array.name) && array.is_mask());
    for mask in masks {
        let marked = grid.cells.iter().enumerate().filter(|(index, _)| mask.marks(*index as u64));
        let group = groups.named(&mask.name);
        marked.for_each(|(index, cell)| add_cell(group, cell, element_of[index]));
    }
    if let Some(array) = cell_array(REGION_ARRAY) {
        let cure = "give each cell the number of its region, or rename the array";
        let numbers = array.whole_numbers().ok_or_else(|| {
            Fault::Unsupported(format!("an array \"{REGION_ARRAY}\" of other than whole numbers"), cure)
        })?;
        let mut in_order: Vec<usize> = (0..numbers.len()).collect();
        in_order.sort_by_key(|&index| numbers[index]);
        for members in in_order.chunk_by(|&a, &b| numbers[a] == numbers[b]) {
            let name = numbers[members[0]].to_string();
            // A mesh whose regions are named by numbers is written with masks of those names, which come first.
            if !cell_array(&name).is_some_and(Array::is_mask) {
                let group = groups.named(&name);
                members.iter().for_each(|&index| add_cell(group, &grid.cells[index], element_of[index]));
            }
        }
    }
    for mask in grid.point_arrays.iter().filter(|array| array.is_mask()) {
        add_marked_sides(groups.named(&mask.name), mask, &grid.cells);
    }
    draft.groups = groups.list;
    Ok(draft)
}

/// One group for each name, in the order in which they were met.
#[derive(Default)]
struct Groups {
    list: Vec<DraftGroup>,
    index_of: BTreeMap<String, usize>,
}

impl Groups {
    fn named(&mut self, name: &str) -> &mut DraftGroup {
        let index = *self.index_of.entry(name.to_owned()).or_insert(self.list.len());
        if index == self.list.len() {
            self.list.push(DraftGroup { name: name.to_owned(), ..DraftGroup::default() });
        }
        &mut self.list[index]
    }
}

fn add_cell(group: &mut DraftGroup, cell: &GridCell, element: usize) {
    match cell {
        GridCell::Element(_) => group.cells.push(element),
        GridCell::Lines(lines) => group.lines.extend(lines),
        GridCell::Points(points) => group.points.extend(points),
    }
}

/// Adds the sides whose points are all marked, and then the marked points that are on none of them.
///
/// A side with no middle point counts only on the outside of the mesh. Inside, it may be cutting across a corner.
fn add_marked_sides(group: &mut DraftGroup, mask: &Array, cells: &[GridCell]) {
    let mut owners: BTreeMap<([u64; 2], Option<u64>), usize> = BTreeMap::new();
    let mut loose_points = Vec::new();
    for (ends, middle) in cells.iter().flat_map(GridCell::sides) {
        let points = || ends.into_iter().chain(middle);
        loose_points.extend(points().filter(|&point| mask.marks(point)));
        if ends[0] != ends[1] && points().all(|point| mask.marks(point)) {
            *owners.entry((ends, middle)).or_default() += 1;
        }
    }
    owners.retain(|(_, middle), owners| middle.is_some() || *owners == 1);
    group.lines.extend(owners.keys().map(|(ends, _)| *ends));
    let mut taken: HashSet<u64> =
        owners.into_keys().flat_map(|(ends, middle)| ends.into_iter().chain(middle)).collect();
    group.points.extend(loose_points.into_iter().filter(|&point| taken.insert(point)));
}
