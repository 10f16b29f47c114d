//! What a stage does first if it removes or places regions.
//!
//! The cells change at once. That leaves forces out of balance: the push of what has gone, and the weight of what has
//! come. They are carried, and then let go over the stage's increments, like any imbalance at the start of a static one.

use super::Analysis;
use super::water_table::hydrostatic;
use crate::assembly::{Loading, Response, Stiffness, Weights};
use crate::error::Result;
use crate::linalg::Matrix;

impl Analysis<'_> {
    /// Gives the system and the loads the cells of the present stage. Those that it changes lose their past.
    pub(super) fn follow_construction(&mut self) {
        let (model, stage) = (self.model, self.instant.stage);
        if model.construction.is_staged() {
            self.system.set_stage(stage, |cell| model.construction.tenure(cell).changes_in(stage));
            self.loading = Loading::new(model, &self.system.solid, stage);
            self.equilibrium.forget_matrix();
        }
    }

    /// Settles in the cells that the present stage has placed. No energy counts as gained or lost with any that came
    /// or went.
    pub(super) fn complete_construction(&mut self) -> Result<()> {
        let (model, stage) = (self.model, self.instant.stage);
        let placed = model.cells_in(stage).filter(|&cell| model.construction.tenure(cell).is_placed_in(stage));
        for cell in placed.clone() {
            for (index, point) in model.rule(cell).points.iter().enumerate() {
                let [_, y] = model.mesh.element(cell).position(point.natural);
                self.system.solid.impose_pore_pressure(cell, index, hydrostatic(model, stage, cell, y));
            }
        }
        if placed.count() > 0 && self.motion.displacement.iter().any(|&moved| moved != 0.0) {
            self.move_new_nodes()?;
            self.begin_shape_of_stage();
        }
        for (tenure, datum) in model.construction.tenures().iter().zip(&mut self.datums) {
            if tenure.is_placed_in(stage) {
                datum.clone_from(&self.motion.displacement);
            }
        }
        self.step.stand_still(&self.motion, false);
        let outcome = self.equilibrium.internal_forces(&mut self.system, &self.step, Response::Actual);
        outcome.map_err(|failure| self.explain(failure))?;
        let committed = self.system.commit(self.step.trial(), &self.motion.velocity);
        self.ledger.rebase(committed.solid.elastic);
        Ok(())
    }

    /// Displaces the nodes that have just arrived, so that their cells fit the ground as it now lies, and as smoothly as
    /// an elastic body would. That strains nothing, since only increments do.
    fn move_new_nodes(&mut self) -> Result<()> {
        let (model, stage) = (self.model, self.instant.stage);
        let stayed = model.cells_in(stage).filter(|&cell| !model.construction.tenure(cell).is_placed_in(stage));
        let (is_old, is_used) = (model.nodes_among(stayed), model.nodes_among(model.cells_in(stage)));
        let mut held = model.held_in(stage, true);
        let displacement = self.motion.displacement.as_chunks_mut::<2>().0;
        for node in (0..is_old.len()).filter(|&node| is_used[node]) {
            match is_old[node] {
                true => held[2 * node..][..2].fill(true),
                false => displacement[node] = [0.0; 2],
            }
        }
        for [near, far] in model.faces_in(stage) {
            let [start, end, middle] = model.mesh.side_nodes(far);
            let twins = model.mesh.side_nodes(near).into_iter().zip([end, start, middle]);
            for (new, old) in
                twins.flat_map(|(a, b)| [(a, b), (b, a)]).filter(|&(new, old)| is_old[old] && !is_old[new])
            {
                displacement[new] = displacement[old];
                held[2 * new..][..2].fill(true);
            }
        }
        let (mut matrix, mut forces) = (Matrix::zeros(&self.system.pattern), vec![0.0; held.len()]);
        self.system.assemble(Weights::STIFFNESS, Stiffness::Bonded, &mut matrix);
        matrix.multiply(&self.motion.displacement, &mut forces);
        forces.iter_mut().zip(&held).filter(|(_, held)| **held).for_each(|(force, _)| *force = 0.0);
        self.equilibrium.hold(held);
        let outcome = self.equilibrium.form(&self.system, Weights::STIFFNESS, Stiffness::Bonded);
        outcome.map_err(|failure| self.explain(failure))?;
        self.equilibrium.apply_inverse(&mut forces);
        self.equilibrium.forget_matrix();
        crate::linalg::vector::add_scaled(&mut self.motion.displacement, -1.0, &forces);
        Ok(())
    }

    /// The displacements that the nodes had when a cell was placed, from which gauges in it count; empty if none.
    pub fn datum(&self, cell: usize) -> &[f64] {
        &self.datums[self.model.construction.tenure_index(cell)]
    }

    pub fn is_present(&self, cell: usize) -> bool {
        self.model.is_present(cell, self.instant.stage)
    }
}
