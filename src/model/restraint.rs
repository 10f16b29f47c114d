//! Which unknowns are held, and which motions that leaves free.

use std::collections::BTreeMap;

use super::{Action, Damping, Model, Stage, SupportKind};
use crate::error::{Error, Result};

/// A part of the mesh that can move without straining.
struct Drift {
    /// One of its cells.
    cell: usize,
    motions: Vec<&'static str>,
}

impl Model {
    /// For each unknown, whether a support holds it. Absorbing boundaries hold only `at_rest`.
    pub(crate) fn supported(&self, at_rest: bool) -> Vec<bool> {
        let mut held = vec![false; 2 * self.mesh.nodes.len()];
        for support in &self.supports {
            let axes = match support.kind {
                SupportKind::Fixed(axes) => axes,
                SupportKind::Absorbing(_) => [at_rest; 2],
            };
            for node in &support.set.nodes {
                (0..2).for_each(|axis| held[2 * node + axis] |= axes[axis]);
            }
        }
        held
    }

    /// The same during a stage, with the unknowns that its loads and earlier ones drive, and those of absent nodes.
    pub(crate) fn held_in(&self, stage: usize, at_rest: bool) -> Vec<bool> {
        let mut held = self.supported(at_rest);
        self.hold_absent_nodes(stage, &mut held);
        for load in self.stages.iter().take(stage + 1).flat_map(|stage| &stage.loads) {
            if let Action::Motion { sets, axis, .. } = &load.action {
                sets.iter().flat_map(|set| &set.nodes).for_each(|node| held[2 * node + axis] = true);
            }
        }
        held
    }

    pub(crate) fn hold_absent_nodes(&self, stage: usize, held: &mut [bool]) {
        if self.construction.is_staged() {
            let nodes = held.as_chunks_mut::<2>().0.iter_mut().zip(self.nodes_among(self.cells_in(stage)));
            nodes.filter(|(_, is_used)| !is_used).for_each(|(held, _)| *held = [true; 2]);
        }
    }

    /// The stage whose supports and driven boundaries the natural modes have: the first dynamic one, so that no later
    /// stage changes its damping. If the modes of the damping are still rigid motions there, it is the first stage that
    /// holds them. With no dynamic stage, it is the last.
    pub(crate) fn stage_of_modes(&self) -> usize {
        let last = self.stages.len().saturating_sub(1);
        let first = self.stages.iter().position(Stage::is_dynamic).unwrap_or(last);
        let lowest_modes = self.materials.iter().filter_map(|material| match material.damping {
            Damping::Modes { ratio, modes, .. } if ratio > 0.0 => Some(modes[0].min(modes[1])),
            _ => None,
        });
        let Some(lowest) = lowest_modes.min() else { return first };
        let candidates: Vec<usize> = (first..last).collect();
        first + candidates.partition_point(|&stage| self.rigid_motions(stage) >= lowest)
    }

    /// For each unknown, whether natural modes hold it.
    pub(crate) fn held_in_modes(&self) -> Vec<bool> {
        self.held_in(self.stage_of_modes(), true)
    }

    /// How many of the lowest modes are rigid-body motions.
    pub(crate) fn rigid_modes(&self) -> usize {
        self.rigid_motions(self.stage_of_modes())
    }

    fn rigid_motions(&self, stage: usize) -> usize {
        self.drifts(stage).iter().map(|drift| drift.motions.len()).sum()
    }

    /// The rigid-body motions that a stage allows. Bodies that meet at an interface count as one.
    fn drifts(&self, stage: usize) -> Vec<Drift> {
        let (mesh, held) = (&self.mesh, self.held_in(stage, true));
        let mut bodies = mesh.bodies(self.cells_in(stage));
        for [near, far] in self.faces_in(stage) {
            bodies.join(mesh.cells[near.cell][0], mesh.cells[far.cell][0]);
        }
        // For each body and axis, how the nodes held along that axis spread across it. A spread stops rotation.
        let mut spreads = BTreeMap::new();
        for (cell, nodes) in self.cells_in(stage).map(|cell| (cell, &mesh.cells[cell])) {
            let (_, spread) = spreads.entry(bodies.find(nodes[0])).or_insert((cell, [None::<[f64; 2]>; 2]));
            for (node, axis) in
                nodes.iter().flat_map(|&node| [(node, 0), (node, 1)]).filter(|(node, axis)| held[2 * node + axis])
            {
                let across = mesh.nodes[node][1 - axis];
                spread[axis] =
                    Some(spread[axis].map_or([across; 2], |[low, high]| [low.min(across), high.max(across)]));
            }
        }
        let shortest_lever = 1e-7 * mesh.size();
        let drift = |(cell, spread): (usize, [Option<[f64; 2]>; 2])| {
            let turns = spread.iter().flatten().all(|[low, high]| high - low < shortest_lever);
            let motions = [(spread[0].is_none(), "move in x"), (spread[1].is_none(), "move in y"), (turns, "rotate")];
            Drift { cell, motions: motions.into_iter().filter_map(|(free, motion)| free.then_some(motion)).collect() }
        };
        spreads.into_values().map(drift).filter(|drift| !drift.motions.is_empty()).collect()
    }

    /// Refuses a model that nothing would stop in a stage without inertia.
    pub(super) fn check_restraint(&self) -> Result<()> {
        // What one stage holds, all later ones hold too, until something is removed or placed.
        let first = self.stages.iter().position(|stage| !stage.is_dynamic());
        let stages =
            (0..self.stages.len()).filter(|&index| Some(index) == first || self.construction.changes_in(index));
        for index in stages {
            let Some(Drift { cell, motions }) = self.drifts(index).into_iter().next() else { continue };
            let (stage, motions) = (&self.stages[index], motions.join(" and to "));
            let (what, advice) = match self.construction.is_staged() {
                true => (
                    format!("\"{}\" is adrift, and", self.mesh.region_of(cell)),
                    "in every stage, each part must rest on [[supports]] or on regions that are present",
                ),
                false => (
                    "the model is".to_owned(),
                    "a stage without inertia needs [[supports]] that stop every rigid motion",
                ),
            };
            return Err(Error::input(format!("in stage \"{}\" {what} free to {motions}", stage.name))
                .at(&stage.place)
                .note(advice)
                .note(format!("the part that is free includes {}", self.mesh.describe_cell(cell))));
        }
        self.check_damped_modes()
    }

    /// Refuses damping that is set by a mode which has no frequency.
    fn check_damped_modes(&self) -> Result<()> {
        for material in &self.materials {
            let Damping::Modes { ratio, modes, place } = &material.damping else { continue };
            let (rigid, count) = (self.rigid_modes(), self.held_in_modes().iter().filter(|held| !**held).count());
            let (lowest, highest) = (modes[0].min(modes[1]), modes[0].max(modes[1]));
            let error = |message: String| {
                Err(Error::input(message).at(place).note("choose other modes, or give `frequencies` instead"))
            };
            if *ratio > 0.0 && lowest <= rigid {
                return error(format!(
                    "mode {lowest} cannot set the damping: the supports leave {rigid} rigid motions, which have no frequency"
                ));
            } else if *ratio > 0.0 && highest > count {
                return error(format!("there is no mode {highest}: the model has {count}"));
            }
        }
        Ok(())
    }
}
