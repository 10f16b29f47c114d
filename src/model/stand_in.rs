//! The ground that is in a lining's place until the hole for it is dug.
//!
//! A lining is absent until it is placed, which would leave a ring of air round the core of a tunnel from the start.
//! So each of its cells gets a stand-in: one more cell in the same place, which is the core's material, is bonded to
//! the ground, and goes when the core does.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::Model;
use super::construction::Tenure;
use crate::error::Warning;
use crate::mesh::{Cell, Side};

/// A side with an inward normal that points further down than this faces the sky.
const FACING_UP: f64 = -0.1;

impl Model {
    /// Adds the stand-ins, and says what they are for.
    pub(super) fn add_stand_ins(&mut self) -> Option<Warning> {
        if !self.construction.is_staged() {
            return None;
        }
        let facing = self.facing_cells();
        let dug_beside = self.dug_beside(&facing);
        let (&first, &dug) = dug_beside.first_key_value()?;
        let note = format!(
            "until \"{}\" is dug out, its material also fills the place of \"{}\", which is placed in the same hole",
            self.mesh.region_of(dug),
            self.mesh.region_of(first)
        );
        let mut twins = BTreeMap::new();
        for &[near, far] in self.interfaces.iter().flat_map(|interface| &interface.faces) {
            for [own, other] in [[near, far], [far, near]] {
                if dug_beside.contains_key(&own.cell) && !dug_beside.contains_key(&other.cell) {
                    let [start, end, middle] = self.mesh.side_nodes(other);
                    twins.extend(self.mesh.side_nodes(own).into_iter().zip([end, start, middle]));
                }
            }
        }
        for (cell, dug) in dug_beside {
            let original = self.mesh.cells[cell];
            let until = self.construction.tenure(dug).first_removed()?;
            self.construction.set(self.mesh.cells.len(), Tenure::until(until));
            self.cell_materials.push(self.cell_materials[dug]);
            let node_at = |place: usize| twins.get(&original[place]).copied().unwrap_or(original[place]);
            self.mesh.add_stand_in(cell, Cell::new(original.shape, node_at));
        }
        Some(Warning::note(note))
    }

    /// The cell across each side that has one, whether or not an interface lies between.
    fn facing_cells(&self) -> BTreeMap<Side, usize> {
        let faces = self.interfaces.iter().flat_map(|interface| interface.faces.iter().copied());
        let pairs = self.mesh.inner_sides().into_iter().chain(faces);
        pairs.flat_map(|[near, far]| [(near, far.cell), (far, near.cell)]).collect()
    }

    /// For each cell that needs a stand-in, the nearest cell that is dug out before it arrives.
    fn dug_beside(&self, facing: &BTreeMap<Side, usize>) -> BTreeMap<usize, usize> {
        let tenure = |cell: usize| self.construction.tenure(cell);
        let is_dug_for = |dug: usize, cell: usize| {
            tenure(dug).first_removed().zip(tenure(cell).first_placed()).is_some_and(|(gone, placed)| gone <= placed)
        };
        let borders = facing.iter().filter(|&(side, &dug)| is_dug_for(dug, side.cell));
        let mut waiting: VecDeque<(usize, usize)> = borders.map(|(side, &dug)| (side.cell, dug)).collect();
        let mut dug_beside = BTreeMap::new();
        while let Some((cell, dug)) = waiting.pop_front() {
            if dug_beside.contains_key(&cell) {
                continue;
            }
            dug_beside.insert(cell, dug);
            let neighbours = self.mesh.sides_of(cell).filter_map(|side| facing.get(&side));
            waiting.extend(neighbours.filter(|&&next| tenure(next) == tenure(cell)).map(|&next| (next, dug)));
        }
        // What is built up into the air, as an embankment is, never was ground.
        loop {
            let is_air = |side: &Side| {
                facing
                    .get(side)
                    .is_none_or(|&other| tenure(other).first_placed().is_some() && !dug_beside.contains_key(&other))
            };
            let sides = dug_beside.keys().flat_map(|&cell| self.mesh.sides_of(cell));
            let open = sides.filter(is_air).filter(|&side| self.mesh.edge(side).node_normals()[2][1] < FACING_UP);
            let in_the_air: BTreeSet<&Tenure> = open.map(|side| tenure(side.cell)).collect();
            if in_the_air.is_empty() {
                return dug_beside;
            }
            dug_beside.retain(|&cell, _| !in_the_air.contains(tenure(cell)));
        }
    }
}
