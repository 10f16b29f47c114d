//! Gmsh's elements, sorted into the cells and the named groups of a [`Draft`].

use std::collections::{BTreeMap, HashMap};

use crate::mesh::draft::{Draft, DraftCell, DraftGroup};

#[derive(Clone, Copy, PartialEq)]
enum Entity {
    Point,
    Line,
    Surface,
}

#[derive(Clone, Copy)]
pub(super) struct ElementType {
    entity: Entity,
    pub nodes: usize,
}

impl ElementType {
    pub fn from_code(code: i64) -> Option<ElementType> {
        let (entity, nodes) = match code {
            15 => (Entity::Point, 1),
            1 => (Entity::Line, 2),
            8 => (Entity::Line, 3),
            2 => (Entity::Surface, 3),
            9 => (Entity::Surface, 6),
            3 => (Entity::Surface, 4),
            16 => (Entity::Surface, 8),
            10 => (Entity::Surface, 9),
            _ => return None,
        };
        Some(ElementType { entity, nodes })
    }
}

/// A physical group's dimension and number.
type GroupKey = (i64, i64);

#[derive(Default)]
pub(super) struct Collector {
    draft: Draft,
    names: HashMap<GroupKey, String>,
    groups: BTreeMap<GroupKey, DraftGroup>,
}

impl Collector {
    pub fn name_group(&mut self, key: GroupKey, name: &str) {
        self.names.insert(key, name.to_owned());
    }

    pub fn add_node(&mut self, number: u64, position: [f64; 3]) {
        self.draft.nodes.push((number, position));
    }

    pub fn add_element(&mut self, kind: ElementType, label: u64, nodes: Vec<u64>, groups: &[i64]) {
        for &number in groups {
            match kind.entity {
                Entity::Point => self.groups.entry((0, number)).or_default().points.push(nodes[0]),
                Entity::Line => self.groups.entry((1, number)).or_default().lines.push([nodes[0], nodes[1]]),
                Entity::Surface => self.groups.entry((2, number)).or_default().cells.push(self.draft.cells.len()),
            }
        }
        if kind.entity == Entity::Surface {
            self.draft.cells.push(DraftCell { label, nodes });
        }
    }

    /// Groups of the same name become one, and a group with no name goes by its number.
    pub fn finish(mut self) -> Draft {
        let mut index_of = HashMap::new();
        for (key, group) in self.groups {
            let name = self.names.remove(&key).filter(|name| !name.is_empty()).unwrap_or_else(|| key.1.to_string());
            // Numbers are counted separately in each dimension, so a point 1 and a line 1 are not one group.
            let name = if key.0 == 0 && name == key.1.to_string() { format!("point {name}") } else { name };
            let index = *index_of.entry(name.clone()).or_insert_with(|| {
                self.draft.groups.push(DraftGroup { name, ..DraftGroup::default() });
                self.draft.groups.len() - 1
            });
            let merged = &mut self.draft.groups[index];
            merged.cells.extend(group.cells);
            merged.lines.extend(group.lines);
            merged.points.extend(group.points);
        }
        self.draft
    }
}
