//! The stresses of self-weight: σ_y is the weight of the ground above a point, and σ_x = σ_z = K0 σ_y.
//!
//! These are the stresses of the free field, as if any pipe and its bore were ground. A structure starts free of
//! stress, and the stage's iteration then lets it take up its load.

use super::k0::choose_k0;
use super::structures::{find_ground, material_borders};
use crate::assembly::{StiffnessScales, System};
use crate::element::{Edge, Point, bounds};
use crate::error::{Result, Warning};
use crate::material::{Tensor, pressure, shibata};
use crate::model::{Model, StageKind};

pub(super) struct Ground {
    /// For each cell, whether it is ground rather than structure.
    is_ground: Vec<bool>,
    /// The sides at which a line going down enters a ground material, with its density, in strips of x.
    strips: Vec<Vec<(Edge, f64)>>,
    extent: [Point; 2],
    /// For each stage, and in a geostatic one for each material.
    k0: Vec<Vec<f64>>,
}

fn at_rest(k0: f64, weight: f64) -> Tensor {
    [-k0 * weight, -weight, -k0 * weight, 0.0]
}

impl Ground {
    /// `None` if the model has no geostatic stage.
    pub fn survey(model: &Model, warnings: &mut Vec<Warning>) -> Result<Option<Ground>> {
        if !model.stages.iter().any(|stage| matches!(stage.kind, StageKind::Geostatic { .. })) {
            return Ok(None);
        }
        let mesh = &model.mesh;
        let borders = material_borders(model);
        let is_ground = find_ground(model, &borders);
        let mut tops: Vec<_> = mesh.outer_sides().into_iter().chain(borders.into_iter().flatten()).collect();
        tops.retain(|&side| {
            is_ground[side.cell] && mesh.edge(side).node_normals().iter().any(|normal| normal[1] < -1e-9)
        });
        let mut ground =
            Ground { is_ground, strips: vec![Vec::new(); tops.len().max(1)], extent: mesh.bounds(), k0: Vec::new() };
        for side in tops {
            let [low, high] = bounds(mesh.edge(side).0);
            let margin = 0.25 * (high[0] - low[0]);
            let range = ground.strip(low[0] - margin)..=ground.strip(high[0] + margin);
            ground.strips[range]
                .iter_mut()
                .for_each(|strip| strip.push((mesh.edge(side), model.material_of(side.cell).density)));
        }
        let mut overburdens = vec![Vec::new(); model.materials.len()];
        ground.for_each_point(model, |cell, _, overburden| overburdens[model.cell_materials[cell]].push(overburden));
        for stage in &model.stages {
            let mut by_material = Vec::new();
            if let StageKind::Geostatic { gravity, k0 } = &stage.kind {
                for (material, overburdens) in model.materials.iter().zip(&overburdens) {
                    let admits = |k0: f64| {
                        overburdens.iter().all(|overburden| material.law.admits(at_rest(k0, gravity * overburden)))
                    };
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

    fn strip(&self, x: f64) -> usize {
        let [low, high] = self.extent;
        (((x - low[0]) / (high[0] - low[0]) * self.strips.len() as f64) as usize).min(self.strips.len() - 1)
    }

    /// The mass of ground above a point, per unit of area. A hole or a structure counts as the ground above it.
    fn overburden(&self, point: Point) -> f64 {
        let entries = self.strips[self.strip(point[0])].iter().flat_map(|&(edge, density)| {
            edge.crossings(point, [0.0, 1.0])
                .filter(move |&(xi, _)| edge.inward(xi)[1] < 0.0)
                .map(move |(_, height)| (height, density))
        });
        let mut entries: Vec<(f64, f64)> = entries.collect();
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));
        entries
            .into_iter()
            .fold((0.0, 0.0), |(mass, below), (height, density)| (mass + density * (height - below), height))
            .0
    }

    /// Visits every integration point of the ground, with its cell, its index and its overburden.
    fn for_each_point(&self, model: &Model, mut visit: impl FnMut(usize, usize, f64)) {
        for cell in (0..model.mesh.cells.len()).filter(|&cell| self.is_ground[cell]) {
            for (index, point) in model.rule(cell).points.iter().enumerate() {
                visit(cell, index, self.overburden(model.mesh.element(cell).position(point.natural)));
            }
        }
    }

    /// The moduli of materials that follow the pressure, as the last geostatic stage leaves it in the free field.
    pub fn stiffness_scales(ground: Option<&Ground>, model: &Model, warnings: &mut Vec<Warning>) -> StiffnessScales {
        let last = model.stages.iter().enumerate().rev().find_map(|(index, stage)| match stage.kind {
            StageKind::Geostatic { gravity, .. } => Some((index, gravity)),
            _ => None,
        });
        let Some((ground, (stage, gravity))) = ground.zip(last) else { return StiffnessScales::default() };
        let mut highest = 0.0f64;
        let scales = (0..model.mesh.cells.len()).map(|cell| {
            let Some(grading) = model.material_of(cell).law.grading() else { return Vec::new() };
            let (element, k0) = (model.mesh.element(cell), ground.k0[stage][model.cell_materials[cell]]);
            let points = model.rule(cell).points.iter().map(|point| element.position(point.natural));
            let pressures = points.map(|point| pressure(at_rest(k0, gravity * ground.overburden(point))));
            pressures
                .inspect(|&pressure| highest = highest.max(pressure))
                .map(|pressure| grading.scale(pressure))
                .collect()
        });
        let scales = StiffnessScales(scales.collect());
        warnings.extend(shibata::check_pressure(highest));
        scales
    }

    /// Adds the stresses that a rise in gravity brings in a geostatic stage.
    pub fn add_stresses(&self, model: &Model, stage: usize, gravity_rise: f64, system: &mut System) {
        let stress = |cell: usize, overburden: f64| {
            at_rest(self.k0[stage][model.cell_materials[cell]], gravity_rise * overburden)
        };
        self.for_each_point(model, |cell, point, overburden| {
            let (fields, lane) = system.solid.fields_of(cell);
            let (before, added) = (fields.stress(point, lane), stress(cell, overburden));
            system.solid.impose_stress(cell, point, std::array::from_fn(|i| before[i] + added[i]));
        });
        system.contact.add_stress(|node, cells| match cells.into_iter().find(|&cell| self.is_ground[cell]) {
            Some(cell) => stress(cell, self.overburden(model.mesh.nodes[node])),
            None => [0.0; 4],
        });
    }
}
