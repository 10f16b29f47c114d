//! A deck's sets and surfaces as the groups of a mesh.

use std::collections::{BTreeSet, HashMap};

use super::Reader;
use crate::mesh::draft::{Draft, DraftCell, DraftGroup};

/// By the lower end of each side of each cell: its other end, and its middle node if it has one.
type SidesFrom = HashMap<u64, Vec<(u64, Option<u64>)>>;

fn ends(cell: &DraftCell, side: usize) -> [u64; 2] {
    let [start, end, _] = cell.shape().side(side);
    [cell.nodes[start], cell.nodes[end]]
}

fn sides_of(cell: &DraftCell) -> std::ops::Range<usize> {
    0..cell.shape().corners()
}

impl Reader {
    pub(super) fn finish(mut self) -> Draft {
        let mut sides = SidesFrom::new();
        for (cell, side) in self.draft.cells.iter().flat_map(|cell| sides_of(cell).map(move |side| (cell, side))) {
            let ([start, end], middle) = (ends(cell, side), cell.nodes.get(cell.shape().side(side)[2]).copied());
            sides.entry(start.min(end)).or_default().push((start.max(end), middle));
        }
        let (mut groups, of_elements) = (self.surface_groups(&sides), self.element_groups());
        let with_lines = of_elements.iter().filter(|group| !group.lines.is_empty());
        let of_nodes = self.node_groups(&sides, &with_lines.map(|group| group.name.to_lowercase()).collect());
        groups.extend(of_elements.into_iter().chain(of_nodes));
        self.draft.groups = groups;
        self.draft
    }

    fn surface_groups(&self, sides: &SidesFrom) -> Vec<DraftGroup> {
        let is_free =
            |[start, end]: [u64; 2]| sides[&start.min(end)].iter().filter(|side| side.0 == start.max(end)).count() == 1;
        let mut groups = Vec::new();
        for set in self.surfaces.all.iter().filter(|set| !set.is_internal) {
            let mut lines = Vec::new();
            for (label, chosen) in &set.members {
                let Some(cell) = self.cells.get(label).map(|&cell| &self.draft.cells[cell]) else { continue };
                let is_meant =
                    |side: &usize| chosen.map_or_else(|| is_free(ends(cell, *side)), |chosen| chosen == *side);
                lines.extend(sides_of(cell).filter(is_meant).map(|side| ends(cell, side)));
            }
            groups.push(DraftGroup { name: set.name.clone(), lines, ..DraftGroup::default() });
        }
        groups
    }

    fn element_groups(&self) -> Vec<DraftGroup> {
        let mut groups = Vec::new();
        for set in self.element_sets.all.iter().filter(|set| !set.is_internal) {
            let cells = set.members.iter().filter_map(|label| self.cells.get(label).copied()).collect();
            let lines = set.members.iter().filter_map(|label| self.lines.get(label).copied());
            let lines = if self.surfaces.has(&set.name) { Vec::new() } else { lines.collect() };
            groups.push(DraftGroup { name: set.name.clone(), cells, lines, points: Vec::new() });
        }
        groups
    }

    /// A set of nodes has the sides whose nodes are all in it. It gives way to a boundary whose name is `taken`.
    fn node_groups(&self, sides: &SidesFrom, taken: &BTreeSet<String>) -> Vec<DraftGroup> {
        let used: BTreeSet<u64> = self.draft.cells.iter().flat_map(|cell| cell.kept_nodes().iter().copied()).collect();
        let mut groups = Vec::new();
        for set in self.node_sets.all.iter().filter(|set| !set.is_internal) {
            let points: BTreeSet<u64> = set.members.iter().copied().filter(|node| used.contains(node)).collect();
            let mut lines = Vec::new();
            for start in &points {
                let is_inside = |(end, middle): &&(u64, Option<u64>)| {
                    points.contains(end) && middle.is_none_or(|middle| points.contains(&middle))
                };
                lines.extend(sides.get(start).into_iter().flatten().filter(is_inside).map(|side| [*start, side.0]));
            }
            let is_taken = self.surfaces.has(&set.name) || taken.contains(&set.name.to_lowercase());
            let name = if is_taken { format!("{} (nodes)", set.name) } else { set.name.clone() };
            groups.push(DraftGroup { name, cells: Vec::new(), lines, points: points.into_iter().collect() });
        }
        groups
    }
}
