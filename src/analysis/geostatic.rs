//! The stresses of self-weight: σ_y is the weight of the ground above a point, and σ_x = σ_z = K0 σ_y.
//! Below a water table, K0 is that of the effective stresses.
//!
//! These are the stresses of the free field, as if any structure and its hollow were ground. A structure starts free of
//! stress, and the stage's iteration then lets it take up its load.

use super::k0::choose_k0;
use super::overburden::Overburden;
use super::structures::{find_ground, ground_cells};
use super::water_table::hydrostatic;
use crate::assembly::{StiffnessScales, System};
use crate::error::{Result, Warning};
use crate::material::{Tensor, pressed, pressure, shibata};
use crate::model::{Model, StageKind};

pub(super) struct Ground {
    /// For each cell, whether it is ground rather than structure, and is there in the first geostatic stage.
    is_ground: Vec<bool>,
    overburden: Overburden,
    /// For each stage, and in a geostatic one for each material.
    k0: Vec<Vec<f64>>,
}

fn overburden_in(model: &Model, stage: usize, is_ground: &[bool]) -> Overburden {
    let is_ground: Vec<bool> = model.cells_in(stage).map(|cell| is_ground[cell]).collect();
    model.as_built(stage, |built| Overburden::new(built, &is_ground))
}

fn at_rest(k0: f64, weight: f64) -> Tensor {
    [-k0 * weight, -weight, -k0 * weight, 0.0]
}

impl Ground {
    /// `None` if the model has no geostatic stage.
    pub fn survey(model: &Model, warnings: &mut Vec<Warning>) -> Result<Option<Ground>> {
        let Some(first) = model.stages.iter().position(|stage| matches!(stage.kind, StageKind::Geostatic { .. }))
        else {
            return Ok(None);
        };
        let is_ground = find_ground(model, first, warnings);
        let mut ground = Ground { overburden: overburden_in(model, first, &is_ground), is_ground, k0: Vec::new() };
        let mut points = vec![Vec::new(); model.materials.len()];
        ground.for_each_point(model, |cell, _, y, overburden| {
            points[model.cell_materials[cell]].push((cell, y, overburden));
        });
        for (index, stage) in model.stages.iter().enumerate() {
            let mut by_material = Vec::new();
            if let StageKind::Geostatic { gravity, k0, .. } = &stage.kind {
                for (material, points) in model.materials.iter().zip(&points) {
                    let weight = |&(cell, y, overburden): &(usize, f64, f64)| {
                        gravity * overburden - hydrostatic(model, index, cell, y)
                    };
                    let admits = |k0: f64| points.iter().all(|point| material.law.admits(at_rest(k0, weight(point))));
                    by_material.push(choose_k0(
                        &material.name,
                        &*material.law,
                        k0.as_ref(),
                        &stage.place,
                        &admits,
                        warnings,
                    )?);
                }
            }
            ground.k0.push(by_material);
        }
        Ok(Some(ground))
    }

    /// Visits every integration point of the ground, with its cell, its index, its y and its overburden.
    fn for_each_point(&self, model: &Model, mut visit: impl FnMut(usize, usize, f64, f64)) {
        for cell in (0..model.mesh.cells.len()).filter(|&cell| self.is_ground[cell]) {
            for (index, point) in model.rule(cell).points.iter().enumerate() {
                let position = model.mesh.element(cell).position(point.natural);
                visit(cell, index, position[1], self.overburden.at(position));
            }
        }
    }

    /// The moduli of materials that follow the pressure, as the first geostatic stages leave it in the free field.
    /// They are set once, and a stage that comes after any other kind must not change what went before it.
    pub fn stiffness_scales(ground: Option<&Ground>, model: &Model, warnings: &mut Vec<Warning>) -> StiffnessScales {
        let gravity_in = |stage: usize| match model.stages[stage].kind {
            StageKind::Geostatic { gravity, .. } => Some((stage, gravity)),
            _ => None,
        };
        let mut stages = (0..model.stages.len()).map(gravity_in).skip_while(Option::is_none);
        let settled = stages.by_ref().map_while(|stage| stage).last();
        let Some((ground, (stage, gravity))) = ground.zip(settled) else { return StiffnessScales::default() };
        if let Some((later, _)) = stages.flatten().find(|later| later.1 != gravity) {
            warnings.extend(stale_moduli(model, later));
        }
        // What is placed later has the pressure that it will have when all is built.
        let last = model.last_stage();
        let finished = model.construction.is_staged().then(|| overburden_in(model, last, &ground_cells(model, last)));
        let mut highest = 0.0f64;
        let scales = (0..model.mesh.cells.len()).map(|cell| {
            let Some(grading) = model.material_of(cell).law.grading() else { return Vec::new() };
            let (element, k0) = (model.mesh.element(cell), ground.k0[stage][model.cell_materials[cell]]);
            let points = model.rule(cell).points.iter().map(|point| element.position(point.natural));
            let overburden = finished.as_ref().filter(|_| !model.is_present(cell, stage)).unwrap_or(&ground.overburden);
            let weights =
                points.map(|point| gravity * overburden.at(point) - hydrostatic(model, stage, cell, point[1]));
            let pressures = weights.map(|weight| pressure(at_rest(k0, weight)));
            pressures
                .inspect(|&pressure| highest = highest.max(pressure))
                .map(|pressure| grading.scale(pressure))
                .collect()
        });
        let pore_pressures = (0..model.mesh.cells.len()).map(|cell| {
            let [low, high] = model.mesh.element(cell).bounds();
            hydrostatic(model, stage, cell, 0.5 * (low[1] + high[1]))
        });
        let scales = StiffnessScales { moduli: scales.collect(), pore_pressures: pore_pressures.collect() };
        warnings.extend(shibata::check_pressure(highest));
        scales
    }

    /// Adds the stresses that a rise in gravity, or in the water table, brings in a geostatic stage.
    pub fn add_stresses(&self, model: &Model, stage: usize, gravity_rise: f64, system: &mut System) {
        let pore_rise = |cell: usize, y: f64| {
            hydrostatic(model, stage, cell, y)
                - stage.checked_sub(1).map_or(0.0, |last| hydrostatic(model, last, cell, y))
        };
        let effective = |cell: usize, y: f64, overburden: f64| {
            at_rest(self.k0[stage][model.cell_materials[cell]], gravity_rise * overburden - pore_rise(cell, y))
        };
        self.for_each_point(model, |cell, point, y, overburden| {
            if !model.is_present(cell, stage) {
                return;
            }
            let (fields, lane) = system.solid.fields_of(cell);
            let (before, added) = (fields.stress(point, lane), effective(cell, y, overburden));
            system.solid.impose_stress(cell, point, std::array::from_fn(|i| before[i] + added[i]));
            system.solid.impose_pore_pressure(cell, point, hydrostatic(model, stage, cell, y));
        });
        system.contact.add_stress(|node, cells| match cells.into_iter().find(|&cell| self.is_ground[cell]) {
            Some(cell) => {
                let position = model.mesh.nodes[node];
                pressed(effective(cell, position[1], self.overburden.at(position)), pore_rise(cell, position[1]))
            }
            None => [0.0; 4],
        });
    }
}

/// For a geostatic `stage` that changes gravity after the moduli have been set.
fn stale_moduli(model: &Model, stage: usize) -> Option<Warning> {
    let graded = model.materials.iter().find(|material| material.law.grading().is_some())?;
    Some(Warning::new(
        format!(
            "stage \"{}\" changes gravity, but the moduli of \"{}\" stay those of the earlier gravity",
            model.stages[stage].name, graded.name
        ),
        "put the geostatic stages together, or give `moduli` a single `pressure`",
    ))
}
