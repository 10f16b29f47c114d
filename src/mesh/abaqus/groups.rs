//! A deck's sets and surfaces as the groups of a mesh.

use std::collections::BTreeSet;

use super::Reader;
use super::sets::Set;
use super::sides::{Side, Sides, ends};
use super::surfaces::Face;
use crate::mesh::draft::{Draft, DraftGroup};

impl Reader {
    pub(super) fn finish(mut self) -> Draft {
        let sides = Sides::of(&self.draft.cells);
        let (mut groups, of_elements) = (self.surface_groups(&sides), self.element_groups());
        let with_lines = of_elements.iter().filter(|group| !group.lines.is_empty());
        let of_nodes = self.node_groups(&sides, &with_lines.map(|group| group.name.to_lowercase()).collect());
        groups.extend(of_elements.into_iter().chain(of_nodes));
        self.draft.groups = groups;
        self.draft
    }

    fn surface_groups(&self, sides: &Sides) -> Vec<DraftGroup> {
        let group = |set: &Set<Face>| {
            let faces = self.each_side(&set.members, sides);
            let lines = faces.iter().map(|(label, side)| ends(&self.draft.cells[self.cells[label]], *side)).collect();
            DraftGroup { name: set.name.clone(), lines, ..DraftGroup::default() }
        };
        self.surfaces.all.iter().filter(|set| !set.is_internal).map(group).collect()
    }

    fn element_groups(&self) -> Vec<DraftGroup> {
        let mut groups = Vec::new();
        for set in self.element_sets.all.iter().filter(|set| !set.is_internal) {
            let cells = set.members.iter().filter_map(|label| self.cells.get(label).copied()).collect();
            let lines = set.members.iter().filter_map(|label| self.lines.get(label).copied());
            let lines = if self.surfaces.named(&set.name).is_some() { Vec::new() } else { lines.collect() };
            groups.push(DraftGroup { name: set.name.clone(), cells, lines, ..DraftGroup::default() });
        }
        groups
    }

    /// A set of nodes gives way to a boundary whose name is `taken`.
    fn node_groups(&self, sides: &Sides, taken: &BTreeSet<String>) -> Vec<DraftGroup> {
        let used: BTreeSet<u64> = self.draft.cells.iter().flat_map(|cell| cell.kept_nodes().iter().copied()).collect();
        let mut groups = Vec::new();
        for set in self.node_sets.all.iter().filter(|set| !set.is_internal) {
            let points: BTreeSet<u64> = set.members.iter().copied().filter(|node| used.contains(node)).collect();
            let mut meant = sides.among(&points);
            self.keep_sides_of_pieces(set, sides, &mut meant);
            self.keep_sides_of_namesake(set, &points, &mut meant);
            let is_in_doubt = sides.drop_bridges(&mut meant);
            let is_taken = self.surfaces.named(&set.name).is_some() || taken.contains(&set.name.to_lowercase());
            groups.push(DraftGroup {
                name: if is_taken { format!("{} (nodes)", set.name) } else { set.name.clone() },
                cells: Vec::new(),
                lines: meant.iter().map(|side| side.ends).collect(),
                points: points.into_iter().collect(),
                is_in_doubt,
            });
        }
        groups
    }

    /// A set of sets has their sides, and none that leads from one of them to another.
    fn keep_sides_of_pieces(&self, set: &Set<u64>, sides: &Sides, meant: &mut Vec<Side>) {
        let pieces = set.pieces.iter().filter(|piece| !piece.is_empty());
        let own: Vec<Vec<Side>> = pieces.map(|piece| sides.among(&piece.iter().copied().collect())).collect();
        if !own.is_empty() && own.iter().all(|sides| !sides.is_empty()) {
            let ends: BTreeSet<[u64; 2]> = own.iter().flatten().map(|side| side.ends).collect();
            meant.retain(|side| ends.contains(&side.ends));
        }
    }

    /// Abaqus/CAE writes a set of edges as its nodes and, under the same name, the elements that have those edges.
    fn keep_sides_of_namesake(&self, set: &Set<u64>, points: &BTreeSet<u64>, meant: &mut Vec<Side>) {
        let Some(namesake) = self.element_sets.named(&set.name) else { return };
        let cells: BTreeSet<usize> =
            namesake.members.iter().filter_map(|label| self.cells.get(label).copied()).collect();
        let nodes: BTreeSet<u64> =
            cells.iter().flat_map(|&cell| self.draft.cells[cell].nodes.iter().copied()).collect();
        if points.is_subset(&nodes) {
            meant.retain(|side| cells.contains(&side.cell));
        }
    }
}
