//! Linear buckling: the multiples of one stage's loads at which the elastic model loses its stiffness.
//!
//! The stages before it are run, and their stresses and pressures stay as they are.

use super::walls::Wall;
use super::{Analysis, unconverged};
use crate::assembly::{Instant, Response, Stiffness, Stresses, Weights};
use crate::error::{Error, Result, Warning};
use crate::linalg::vector::{add_scaled, norm, update};
use crate::linalg::{Matrix, Pencil};
use crate::material::{has_strength, stress_difference};
use crate::model::{Model, StageKind};
use crate::numeric::signed_peak;
use crate::units::{Dimension, show, show_number};

/// No factor is looked for beyond the one at which some stress would be this many times its constrained modulus.
const LARGEST_STRAIN: f64 = 1.0;

pub(crate) struct BucklingMode {
    pub factor: f64,
    /// Its largest component is 1.
    pub shape: Vec<f64>,
}

pub(crate) struct Buckling {
    /// The one whose loads are multiplied.
    pub stage: usize,
    /// In order of their factors.
    pub modes: Vec<BucklingMode>,
    pub warnings: Vec<Warning>,
}

/// The last static stage, or else the last dynamic one that has loads.
fn stage_of_buckling(model: &Model) -> Result<usize> {
    let is_acting = |stage: usize| !model.stages[stage].loads.is_empty() || model.construction.changes_in(stage);
    let acting = || (0..model.stages.len()).rev().filter(|&stage| is_acting(stage));
    let found = acting().find(|&stage| matches!(model.stages[stage].kind, StageKind::Static));
    found.or_else(|| acting().find(|&stage| model.stages[stage].is_dynamic())).ok_or_else(|| {
        Error::input("the model has no load to buckle under").note("add a stage of type = \"static\", with its loads")
    })
}

/// The lowest `count` modes, or as many as there are.
pub(crate) fn buckling_modes(model: &Model, count: usize) -> Result<Buckling> {
    let stage = stage_of_buckling(model)?;
    let mut analysis = Analysis::on_shape(model, None, None, Vec::new())?;
    while analysis.instant.stage < stage {
        if analysis.instant.stage + 1 == stage && analysis.steps_done == analysis.stage().steps {
            analysis.begin_stage(stage)?;
        } else {
            analysis.advance()?;
        }
    }
    analysis.buckle(count)
}

/// The offsets of the nodes that `solver.imperfection` asks for.
pub(super) fn imperfection(model: &Model, warnings: &mut Vec<Warning>) -> Result<Option<Vec<f64>>> {
    let Some(wanted) = model.solver.imperfection else { return Ok(None) };
    let explained = |error: Error| error.note("solver.imperfection needs a mode of buckling");
    let Buckling { stage, modes, .. } = buckling_modes(model, wanted.mode).map_err(explained)?;
    let Some(mode) = modes.get(wanted.mode - 1) else {
        let (number, name) = (wanted.mode, &model.stages[stage].name);
        return Err(Error::input(format!(
            "solver.imperfection asks for mode {number}, and the loads of stage \"{name}\" have none"
        ))
        .note("`groundshock buckling` lists them; name one of those, or remove the key"));
    };
    let walls: Vec<usize> = Wall::find_all(model).into_iter().flat_map(|wall| wall.cells).collect();
    let in_walls: Vec<f64> = model
        .mesh
        .cell_nodes(&walls)
        .into_iter()
        .flat_map(|node| [0, 1].map(|axis| mode.shape[2 * node + axis]))
        .collect();
    let (of_walls, of_all) = (unconverged::largest(&in_walls).0, unconverged::largest(&mode.shape).0);
    let is_of_a_wall = of_walls > 0.1 * of_all;
    if !walls.is_empty() && !is_of_a_wall {
        warnings.push(Warning::new(
            format!("mode {} of solver.imperfection moves the ground, and hardly any wall", wanted.mode),
            "its size is taken as that of the ground; look at the modes with `groundshock buckling`, and name another",
        ));
    }
    let scale = wanted.size / if is_of_a_wall { of_walls } else { of_all };
    Ok(Some(mode.shape.iter().map(|part| scale * part).collect()))
}

impl Analysis<'_> {
    /// The end of a static stage, or the step of a dynamic one at which its own loads are the greatest.
    fn fullest_instant(&self) -> Instant {
        let at = |progress: f64| Instant { progress, ..self.instant };
        if !self.stage().is_dynamic() {
            return at(1.0);
        }
        let mut forces = vec![0.0; self.carried.len()];
        let before = self.instant_before();
        let sizes = (0..=self.stage().steps).map(|step| {
            forces.fill(0.0);
            before.iter().for_each(|&before| self.loading.add_forces(before, &mut forces));
            update(&mut forces, [], |force, []| -force);
            self.loading.add_forces(at(self.stage().progress(step)), &mut forces);
            (norm(&forces), step)
        });
        at(self.stage().progress(sizes.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |greatest| greatest.1)))
    }

    /// The end of the stage before the present one.
    fn instant_before(&self) -> Option<Instant> {
        let stage = self.instant.stage.checked_sub(1)?;
        Some(Instant { stage, progress: self.model.stages[stage].progress(self.model.stages[stage].steps) })
    }

    /// Leaves in the last trial the stresses that the stage's loads would bring, if nothing yielded or slipped.
    fn load_elastically(&mut self, loaded: Instant) -> Result<()> {
        self.equilibrium.hold(self.model.held_in(loaded.stage, true));
        self.form_loads(loaded);
        self.step.stand_still(&self.motion, false);
        self.loading.add_driven(loaded.stage, &[(loaded.progress, 1.0), (0.0, -1.0)], &mut self.step.increment);
        let mut solve = || {
            self.equilibrium.form(&self.system, Weights::STIFFNESS, Stiffness::Elastic)?;
            // The second round takes out the rounding of the first, which is large in a slender part.
            for _ in 0..2 {
                self.equilibrium.internal_forces(&mut self.system, &self.step, Response::Elastic)?;
                let mut correction = self.applied[1].clone();
                add_scaled(&mut correction, -1.0, self.equilibrium.last_forces());
                self.equilibrium.held().iter().for_each(|&unknown| correction[unknown] = 0.0);
                self.equilibrium.apply_inverse(&mut correction);
                self.step.correct(1.0, &correction);
            }
            self.equilibrium.internal_forces(&mut self.system, &self.step, Response::Elastic)
        };
        solve().map_err(|failure| self.explain(failure))
    }

    /// At the start of the stage whose loads are to be multiplied.
    fn buckle(&mut self, count: usize) -> Result<Buckling> {
        let (stage, name, loaded) = (self.instant.stage, &self.stage().name, self.fullest_instant());
        self.load_elastically(loaded)?;
        let start = if self.stage().is_dynamic() { self.instant_before() } else { Some(self.instant) };
        self.system.followers = start.into_iter().flat_map(|start| self.loading.followers(start)).collect();
        let [mut stiffness, mut slope] = [(); 2].map(|()| Matrix::zeros(&self.system.pattern));
        self.system.assemble(Weights::STIFFNESS, Stiffness::Stressed, &mut stiffness);
        self.system.assemble_geometric(Weights::STIFFNESS, Stresses::Trial, &mut slope);
        self.system.assemble_geometric(
            Weights { stiffness: -1.0, ..Weights::STIFFNESS },
            Stresses::Committed,
            &mut slope,
        );
        self.loading.followers(loaded).for_each(|follower| follower.assemble(1.0, &mut slope));
        self.system.followers.iter().for_each(|follower| follower.assemble(-1.0, &mut slope));
        let mut pencil = Pencil::new(stiffness, slope, &self.model.held_in(stage, true)).ok_or_else(|| {
            Error::analysis(format!("the model has buckled, or is free to move, before the loads of stage \"{name}\""))
                .note("check its supports; or put the earlier stages' loads into this one, to find their factor")
        })?;
        let most = LARGEST_STRAIN / self.largest_elastic_strain();
        let roots = if most.is_finite() { pencil.lowest_roots(count, most) } else { Some(Vec::new()) };
        let roots = roots
            .ok_or_else(|| Error::analysis("the modes of buckling could not be found").note("ask for fewer of them"))?;
        let modes: Vec<BucklingMode> = (roots.into_iter())
            .map(|root| {
                let largest = signed_peak(root.vector.iter().copied());
                BucklingMode { factor: root.value, shape: root.vector.iter().map(|part| part / largest).collect() }
            })
            .collect();
        let mut warnings = std::mem::take(&mut self.warnings);
        if self.stage().is_dynamic() {
            let time = show(self.loading.time(loaded), Dimension::TIME);
            warnings.push(Warning::note(format!(
                "no static stage has loads, so those of \"{name}\" are taken at their greatest, at {time}, and held still"
            )));
        }
        warnings.extend(modes.first().and_then(|mode| self.yielding_warning(mode.factor)));
        Ok(Buckling { stage, modes, warnings })
    }

    /// Every point that is there, as its cell, its stress at the start of the stage, and that under the stage's loads.
    fn stresses(&self) -> impl Iterator<Item = (usize, [crate::material::Tensor; 2])> {
        self.model.cells_in(self.instant.stage).flat_map(move |cell| {
            let both = move |point| {
                [Stresses::Committed, Stresses::Trial].map(|at| self.system.solid.total_stress(cell, point, at))
            };
            (0..self.model.rule(cell).count()).map(move |point| (cell, both(point)))
        })
    }

    fn largest_elastic_strain(&self) -> f64 {
        let strains = self.stresses().map(|(cell, [start, end])| {
            stress_difference(end, start) / self.model.material_of(cell).undrained_elasticity().constrained()
        });
        strains.fold(0.0, f64::max)
    }

    /// If a material would have yielded over a good part of itself at some `factor`.
    fn yielding_warning(&self, factor: f64) -> Option<Warning> {
        const GOOD_PART: f64 = 0.05;
        let mut counts = vec![[0.0; 2]; self.model.materials.len()];
        for (cell, [start, end]) in self.stresses() {
            let law = &*self.model.material_of(cell).law;
            let stress = std::array::from_fn(|i| start[i] + factor * (end[i] - start[i]));
            let [yielded, all] = &mut counts[self.model.cell_materials[cell]];
            *yielded += f64::from(u8::from(has_strength(law) && !law.admits(stress)));
            *all += 1.0;
        }
        let yielding = self.model.materials.iter().zip(counts).filter(|(_, [yielded, all])| *yielded > GOOD_PART * all);
        let names: Vec<String> = yielding.map(|(material, _)| format!("\"{}\"", material.name)).collect();
        (!names.is_empty()).then(|| {
            Warning::new(
                format!("{} would have yielded before the first factor, {}", names.join(" and "), show_number(factor)),
                "the factors are those of elastic materials, so the true one is lower; to find it, run with \
                 solver.large_deformation and solver.imperfection",
            )
        })
    }
}
