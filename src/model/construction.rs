//! `remove` and `place` in static stages: which cells the model has in each stage.

use std::collections::BTreeMap;

use super::names;
use crate::error::Result;
use crate::input::{Item, Key, Section};
use crate::mesh::Mesh;

pub(super) const KEYS: &[Key] = &[
    Key::name("remove", "Regions that are dug out as it starts").one_or_more(),
    Key::name("place", "Regions that are absent until it starts, and arrive free of stress").one_or_more(),
];

/// The stages in which some cells come and go.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tenure {
    /// In order: a stage, and whether it places them or removes them. The two alternate.
    events: Vec<(usize, bool)>,
}

impl Tenure {
    pub(super) fn until(stage: usize) -> Tenure {
        Tenure { events: vec![(stage, false)] }
    }

    pub fn is_present(&self, stage: usize) -> bool {
        match self.events.iter().rfind(|event| event.0 <= stage) {
            Some(&(_, is_placed)) => is_placed,
            None => self.first_placed().is_none(),
        }
    }

    pub fn is_placed_in(&self, stage: usize) -> bool {
        self.events.contains(&(stage, true))
    }

    pub fn changes_in(&self, stage: usize) -> bool {
        self.events.iter().any(|event| event.0 == stage)
    }

    /// If they are absent at first, the stage that brings them.
    pub(super) fn first_placed(&self) -> Option<usize> {
        self.events.first().filter(|event| event.1).map(|event| event.0)
    }

    /// If they are there at first, the stage that takes them away.
    pub(super) fn first_removed(&self) -> Option<usize> {
        self.events.first().filter(|event| !event.1).map(|event| event.0)
    }
}

#[derive(Clone)]
pub(crate) struct Construction {
    /// The first is that of the cells which are always there.
    tenures: Vec<Tenure>,
    /// For each cell, an index into those; empty if nothing comes or goes.
    of_cell: Vec<usize>,
}

impl Default for Construction {
    fn default() -> Construction {
        Construction { tenures: vec![Tenure::default()], of_cell: Vec::new() }
    }
}

impl Construction {
    /// `stages` are the tables of all the stages.
    pub(super) fn read(stages: &[Section], mesh: &Mesh) -> Result<Construction> {
        let mut tenures: BTreeMap<usize, Tenure> = BTreeMap::new();
        for (stage, section) in stages.iter().enumerate() {
            for (key, is_placed) in [("remove", false), ("place", true)] {
                for item in section.optional(key, |item| item.list())?.unwrap_or_default() {
                    add_event(&mut tenures, item, (stage, is_placed), mesh)?;
                }
            }
        }
        let mut construction = Construction::default();
        tenures.into_iter().for_each(|(cell, tenure)| construction.set(cell, tenure));
        let is_empty = |stage: &usize| !(0..mesh.cells.len()).any(|cell| construction.is_present(cell, *stage));
        let changed = (0..stages.len()).filter(|&stage| stage == 0 || construction.changes_in(stage));
        match changed.clone().find(is_empty) {
            Some(stage) => Err(stages[stage]
                .error("the model has no elements in this stage")
                .note("a region that a stage places is absent until then")),
            None => Ok(construction),
        }
    }

    pub(super) fn set(&mut self, cell: usize, tenure: Tenure) {
        let index = self.tenures.iter().position(|known| *known == tenure).unwrap_or(self.tenures.len());
        if index == self.tenures.len() {
            self.tenures.push(tenure);
        }
        self.of_cell.resize(self.of_cell.len().max(cell + 1), 0);
        self.of_cell[cell] = index;
    }

    /// That of a mesh which has only these cells.
    pub(super) fn of_cells(&self, cells: impl Iterator<Item = usize>) -> Construction {
        let mut construction = Construction::default();
        cells.enumerate().for_each(|(own, cell)| construction.set(own, self.tenure(cell).clone()));
        construction
    }

    pub fn is_staged(&self) -> bool {
        self.tenures.len() > 1
    }

    pub fn tenures(&self) -> &[Tenure] {
        &self.tenures
    }

    /// An index into [`Construction::tenures`].
    pub fn tenure_index(&self, cell: usize) -> usize {
        self.of_cell.get(cell).copied().unwrap_or(0)
    }

    pub fn tenure(&self, cell: usize) -> &Tenure {
        &self.tenures[self.tenure_index(cell)]
    }

    pub fn is_present(&self, cell: usize, stage: usize) -> bool {
        self.tenure(cell).is_present(stage)
    }

    pub fn changes_in(&self, stage: usize) -> bool {
        self.tenures.iter().any(|tenure| tenure.changes_in(stage))
    }

    /// The last stage up to this one that changed anything, or else the first. Two stages of one phase have the same
    /// cells.
    pub fn phase(&self, stage: usize) -> usize {
        let stages = self.tenures.iter().flat_map(|tenure| &tenure.events).map(|event| event.0);
        stages.filter(|&changed| changed <= stage).max().unwrap_or(0)
    }
}

/// Regions may overlap, so a cell that has the event already is passed over, as long as some do not.
fn add_event(tenures: &mut BTreeMap<usize, Tenure>, item: Item, event: (usize, bool), mesh: &Mesh) -> Result<()> {
    let region = names::region(item, mesh)?;
    let mut has_effect = false;
    for &cell in &region.cells {
        let events = &mut tenures.entry(cell).or_default().events;
        if events.last().is_none_or(|last| last.1 != event.1) {
            events.push(event);
            has_effect = true;
        }
    }
    match (has_effect, event.1) {
        (true, _) => Ok(()),
        (false, true) => Err(item
            .error(format!("region \"{}\" has been placed already", region.name))
            .note("to build it again, `remove` it first")),
        (false, false) => Err(item
            .error(format!("region \"{}\" has been removed already", region.name))
            .note("it stays away until a stage has it in `place`")),
    }
}
