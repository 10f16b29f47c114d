//! The checks that an equilibrium which has been found is one that the model would stay in.

use std::collections::BTreeMap;

use super::Analysis;
use super::walls::Wall;
use crate::archive::sections::{self, PeakThrust};
use crate::archive::{Numbers, mismatch};
use crate::assembly::{Follower, Instant, Solid, Stiffness, Stresses, Weights};
use crate::element::{Point, combine, dot};
use crate::error::{Result, Warning};
use crate::linalg::{Matrix, Pencil};
use crate::material::Tensor;
use crate::model::{Model, StageKind};
use crate::units::show_number;

/// At half of its buckling load a wall doubles its bending, which small strains leave out.
const LEAST_SAFE_FACTOR: f64 = 2.0;

/// An embedded wall is safe below this share of Moore's load for deep burial. The rest allows for a shallow cover, and
/// for a thrust that is uneven.
const SURELY_SAFE: f64 = 0.15;

/// A body whose mean stress would be more than this share of its shear modulus is crushed, and does not buckle.
const LARGEST_STRESS: f64 = 0.1;

/// A wall that has turned by this many radians has buckled, or bent as much as if it had.
const VISIBLE_TURN: f64 = 0.05;

pub(super) struct Stability {
    walls: Vec<Wall>,
    pub seen: sections::Stability,
}

impl Stability {
    pub fn new(model: &Model) -> Stability {
        let walls = Wall::find_all(model);
        let unloaded = |wall: &Wall| {
            let points: usize = wall.cells.iter().map(|&cell| model.rule(cell).count()).sum();
            PeakThrust { stresses: Numbers(vec![0.0; 4 * points]), ..PeakThrust::default() }
        };
        Stability {
            seen: sections::Stability { walls: walls.iter().map(unloaded).collect(), ..Default::default() },
            walls,
        }
    }

    pub fn save(&self) -> sections::Stability {
        self.seen.clone()
    }

    pub fn restore(&mut self, stored: sections::Stability) -> Result<()> {
        let sizes =
            |seen: &sections::Stability| seen.walls.iter().map(|peak| peak.stresses.0.len()).collect::<Vec<_>>();
        if sizes(&stored) != sizes(&self.seen) {
            return Err(mismatch());
        }
        self.seen = stored;
        Ok(())
    }

    /// Notes the walls' stresses at the end of a step, if they are the greatest so far.
    pub fn observe(&mut self, solid: &Solid, instant: Instant) {
        for (wall, peak) in self.walls.iter().zip(&mut self.seen.walls) {
            let (compression, turn) = solid.compression_and_turn(&wall.cells);
            peak.largest_turn = peak.largest_turn.max(turn);
            if compression > peak.compression {
                (peak.compression, peak.stage, peak.progress) = (compression, instant.stage, instant.progress);
                let points =
                    wall.cells.iter().flat_map(|&cell| (0..solid.points_in(cell)).map(move |point| (cell, point)));
                for (stored, (cell, point)) in peak.stresses.0.as_chunks_mut().0.iter_mut().zip(points) {
                    *stored = solid.total_stress(cell, point, Stresses::Committed);
                }
            }
        }
    }
}

impl Analysis<'_> {
    /// The iteration finds an equilibrium whether or not it is stable, so a perfect column stays straight under any load.
    pub(super) fn check_static_stability(&mut self) {
        let is_due = matches!(self.stage().kind, StageKind::Static) && self.steps_done == self.stage().steps;
        if !is_due || !self.system.solid.follows_shape || self.stability.seen.unstable_stage.is_some() {
            return;
        }
        let mut is_definite = |stiffness| self.equilibrium.form(&self.system, Weights::STIFFNESS, stiffness).is_ok();
        if !is_definite(Stiffness::Stressed) && is_definite(Stiffness::Elastic) {
            self.stability.seen.unstable_stage = Some(self.instant.stage);
        }
        self.equilibrium.forget_matrix();
    }

    /// The mean stress at which an embedded wall buckles: N = 1.2 (E I)^⅓ E_s^⅔ (Moore 1989), in its softest ground.
    fn embedded_buckling_stress(&self, wall: &Wall) -> f64 {
        let modulus = |cell: usize| self.system.solid.elasticity_of(cell).strip_modulus();
        let ground = wall.covered.iter().map(|&(_, cell)| modulus(cell)).fold(f64::INFINITY, f64::min);
        1.2 * (modulus(wall.cells[0]) / 12.0 * ground * ground).cbrt()
    }

    /// The multiple of its greatest stresses at which a wall buckles in elastic ground, if that is below `most`.
    fn buckling_factor(&self, wall: &Wall, peak: &PeakThrust, most: f64) -> Option<f64> {
        let (model, solid) = (self.model, &self.system.solid);
        if wall.is_embedded && peak.compression < SURELY_SAFE * self.embedded_buckling_stress(wall) {
            return None;
        }
        let most = most.min(LARGEST_STRESS * solid.elasticity_of(wall.cells[0]).shear() / peak.compression);
        let mut stiffness = Matrix::zeros(&self.system.pattern);
        self.system.assemble(Weights::STIFFNESS, Stiffness::Bonded, &mut stiffness);
        let held = model.held_in(self.instant.stage, true);
        Pencil::new(stiffness, self.geometric_stiffness_of(wall, peak)?, &held)?.first_root(most, 1.02)
    }

    /// Of a wall's greatest stresses, and of the pressures on it then, which turn with it. Those of the ground are the
    /// ones that the stresses are in balance with.
    fn geometric_stiffness_of(&self, wall: &Wall, peak: &PeakThrust) -> Option<Matrix> {
        let (model, mesh, solid) = (self.model, &self.model.mesh, &self.system.solid);
        let mut matrix = Matrix::zeros(&self.system.pattern);
        let mut stresses: &[Tensor] = peak.stresses.0.as_chunks().0;
        let mut forces: BTreeMap<usize, Point> = BTreeMap::new();
        for &cell in &wall.cells {
            let own = stresses.split_off(..model.rule(cell).count())?;
            solid.assemble_geometric(cell, |point| own[point], &mut matrix);
            for (&node, force) in mesh.cells[cell].iter().zip(solid.forces_of(cell, own)) {
                let sum = forces.entry(node).or_default();
                *sum = combine(&[1.0; 2], &[*sum, force]);
            }
        }
        for &(side, _) in &wall.covered {
            let (nodes, edge) = (mesh.side_nodes(side), mesh.edge(side));
            let pushes = [0, 1, 2].map(|place| dot(forces[&nodes[place]], edge.node_normals()[place]));
            let pressure = (0.5 * (pushes[0] + pushes[1]) + pushes[2]) / edge.tributary_lengths().iter().sum::<f64>();
            Follower::even(nodes, pressure).assemble(1.0, &mut matrix);
        }
        wall.covered.iter().for_each(|&(side, _)| _ = forces.remove(&mesh.side_nodes(side)[2]));
        let instant = Instant { stage: peak.stage.min(self.instant.stage), progress: peak.progress };
        let on_free_sides =
            self.loading.followers(instant).filter(|follower| forces.contains_key(&follower.middle_node()));
        on_free_sides.for_each(|follower| follower.assemble(1.0, &mut matrix));
        Some(matrix)
    }

    fn buckling_warning(&self, wall: &Wall, peak: &PeakThrust) -> Option<Warning> {
        let solver = &self.model.solver;
        let has_had_its_chance = solver.imperfection.is_some() || peak.largest_turn > VISIBLE_TURN;
        if peak.compression <= 0.0 || (solver.large_deformation && has_had_its_chance) {
            return None;
        }
        let factor =
            self.buckling_factor(wall, peak, if solver.large_deformation { 1.0 } else { LEAST_SAFE_FACTOR })?;
        let ground = if wall.covered.is_empty() { "" } else { " in its ground" };
        let message = format!(
            "the wall of \"{}\" reached about {}% of its buckling load{ground}, in stage \"{}\"",
            self.model.material_of(wall.cells[0]).name,
            show_number((20.0 / factor).round() * 5.0),
            self.model.stages.get(peak.stage)?.name,
        );
        Some(Warning::new(
            message,
            match solver.large_deformation {
                true => {
                    "it is drawn so perfectly that nothing started it buckling, as a real one would; give solver.imperfection"
                }
                false => {
                    "with small strains it can neither buckle nor bend the more for its thrust; set \
                      solver.large_deformation = true and give solver.imperfection, or see `groundshock buckling`"
                }
            },
        ))
    }

    pub(super) fn stability_warnings(&self) -> Vec<Warning> {
        let Stability { walls, seen } = &self.stability;
        if let Some(stage) = seen.unstable_stage.and_then(|stage| self.model.stages.get(stage)) {
            return vec![Warning::new(
                format!("stage \"{}\" ended beyond a buckling load, in an equilibrium that is not stable", stage.name),
                "a real structure would have left it; give solver.imperfection, and more `increments`",
            )];
        }
        walls.iter().zip(&seen.walls).filter_map(|(wall, peak)| self.buckling_warning(wall, peak)).collect()
    }
}
