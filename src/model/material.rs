//! `[materials.NAME]`: the laws, and the cells that each one fills.

use std::sync::Arc;

use super::solver::QUADRATURES;
use super::{DampedStrain, Damping, names};
use crate::element::Quadrature;
use crate::error::Result;
use crate::input::{Key, Section, Usual};
use crate::material::{Elasticity, Material, Materials, PoreFluid};
use crate::mesh::Mesh;
use crate::units::{Dimension, show};

/// In kg/m³. No soil or rock is as dense.
const LIGHTEST_STEEL: f64 = 7000.0;

/// A material of the model.
#[derive(Clone)]
pub(crate) struct ModelMaterial {
    pub name: String,
    pub law: Arc<dyn Material>,
    /// With one, the law gives the effective stress.
    pub pore_fluid: Option<Arc<PoreFluid>>,
    pub density: f64,
    /// Its own damping, or else the model's.
    pub damping: Damping,
    pub damped_strain: DampedStrain,
    /// Its own, or else the solver's.
    pub quadrature: Quadrature,
    /// Whether it starts free of stress in a geostatic stage; `None` leaves that to be guessed.
    pub is_structure: Option<bool>,
}

impl ModelMaterial {
    pub fn is_linear(&self) -> bool {
        self.law.is_linear() && self.pore_fluid.is_none()
    }

    /// Whether its elastic moduli grow as it is compressed.
    pub fn stiffens(&self) -> bool {
        self.pore_fluid.is_some() || self.law.grading().is_some_and(|grading| grading.follows_pressure)
    }

    /// What its pore fluid adds to the bulk modulus, at a pore `pressure`.
    pub fn fluid_modulus(&self, pressure: f64) -> f64 {
        self.pore_fluid.as_ref().map_or(0.0, |fluid| fluid.modulus(pressure))
    }

    pub fn undrained_elasticity(&self) -> Elasticity {
        self.law.elasticity().with_fluid(self.fluid_modulus(0.0))
    }

    pub fn pressure_wave_speed(&self) -> f64 {
        (self.undrained_elasticity().constrained() / self.density).sqrt()
    }

    pub fn shear_wave_speed(&self) -> f64 {
        (self.law.elasticity().shear() / self.density).sqrt()
    }
}

impl super::Model {
    /// Whether the material of any of these cells can fail.
    pub(super) fn has_strength(&self, cells: &[usize]) -> bool {
        cells.iter().any(|&cell| crate::material::has_strength(&*self.material_of(cell).law))
    }
}

/// Beside those of its model.
pub(super) const KEYS: &[Key] = &[
    Key::all_of(Materials::KEYS),
    Key::name("regions", "The regions of the mesh that it fills").one_or_more().required(),
    Key::quantity("density", Dimension::DENSITY, "Mass per volume").usually(&Usual::DENSITY).positive(),
    Key::table("damping", Damping::KEYS, "Its own damping, instead of the model's"),
    Key::choice("quadrature", &QUADRATURES, "Its own quadrature, instead of the solver's"),
    Key::flag("structure", "True starts free of stress in a geostatic stage, and false as ground; guessed if absent"),
];

/// The materials, and the index of each cell's.
pub(super) fn read_all(
    root: &Section,
    registry: &Materials,
    mesh: &Mesh,
    quadrature: Quadrature,
) -> Result<(Vec<ModelMaterial>, Vec<usize>)> {
    let shared = Damping::of_model(root)?;
    let mut materials: Vec<ModelMaterial> = Vec::new();
    let mut owners: Vec<Option<usize>> = vec![None; mesh.cells.len()];
    for (index, section) in root.named_sections("materials")?.iter().enumerate() {
        let law = registry.read(section, KEYS)?;
        let damping = Damping::of_material(section, root, &shared)?;
        section.assume("quadrature", root.table("solver")?.text("quadrature")?);
        let density = section.number("density")?;
        // Outside the range of all moduli, it has been warned of already.
        if density > LIGHTEST_STEEL && section.gives("young") && Usual::MODULUS.holds(law.elasticity().young()) {
            section.require("young")?.doubt_unit(&Usual::METAL_MODULUS);
        }
        materials.push(ModelMaterial {
            name: section.key().to_owned(),
            pore_fluid: PoreFluid::read(section, law.elasticity())?.map(Arc::new),
            law,
            density,
            damping,
            damped_strain: DampedStrain::of_material(section, root)?,
            quadrature: section.optional("quadrature", |item| item.choice(&QUADRATURES))?.unwrap_or(quadrature),
            is_structure: section.optional("structure", |item| item.flag())?,
        });
        for item in section.require("regions")?.list()? {
            let region = names::region(item, mesh)?;
            for &cell in &region.cells {
                if let Some(other) = owners[cell].replace(index).filter(|&other| other != index) {
                    let message =
                        format!("region \"{}\" already has the material \"{}\"", region.name, materials[other].name);
                    return Err(item
                        .error(message)
                        .note(format!("give each element one material; {} has two", mesh.describe_cell(cell))));
                }
            }
        }
    }
    let Some(bare) = owners.iter().position(Option::is_none) else {
        return Ok((materials, owners.into_iter().flatten().collect()));
    };
    let place = if root.gives("materials") { "materials" } else { "mesh" };
    let name = mesh.region_of(bare);
    let is_ungrouped = mesh.regions.iter().any(|region| region.name == name && region.is_implied);
    Err(if is_ungrouped && !materials.is_empty() {
        root.invalid("mesh", format!("{} is in no region of the file, so it has no material", mesh.describe_cell(bare)))
            .note("put every surface in a named group; in Gmsh: Physical Surface(\"soil\") = {1};")
            .note("or give the whole mesh one material, with regions = \"all\"")
    } else {
        root.invalid(place, format!("region \"{name}\" has no material"))
            .note(format!("add \"{name}\" to the `regions` of a [materials.NAME] table"))
    })
}

/// Refuses moduli that follow the geostatic pressure in a model that has none.
pub(super) fn check_gradings(root: &Section, model: &super::Model) -> Result<()> {
    let has_weight = model.stages.iter().any(|stage| matches!(stage.kind, super::StageKind::Geostatic { .. }));
    match model
        .materials
        .iter()
        .position(|material| material.law.grading().is_some_and(|grading| !grading.follows_pressure) && !has_weight)
    {
        Some(index) => Err(root.named_sections("materials")?[index]
            .invalid(
                "moduli",
                "these moduli follow each point's geostatic pressure, but the model has no geostatic stage",
            )
            .note("add one, or give `moduli` a single `pressure`")),
        None => Ok(()),
    }
}

/// Refuses a water table that has no pores to fill, or that stands above the ground.
pub(super) fn check_water_tables(root: &Section, model: &super::Model) -> Result<()> {
    let top = model.mesh.bounds()[1][1];
    for (stage, section) in model.stages.iter().zip(root.sections("stages")?) {
        let super::StageKind::Geostatic { water_table: Some(level), .. } = stage.kind else { continue };
        if model.materials.iter().all(|material| material.pore_fluid.is_none()) {
            let error = section.invalid("water_table", "no material has a pore fluid for this water table to act on");
            return Err(
                error.note("give each soil below it a `pore_fluid`, such as { void_ratio = 0.7, saturation = 1 }")
            );
        }
        if level > top + 1e-9 * model.mesh.size() {
            let message =
                format!("the water table is above the top of the mesh, at y = {}", show(top, Dimension::LENGTH));
            let advice = "it is a level y, so one below a surface at y = 0 is negative; free water above the ground is not modelled";
            return Err(section.invalid("water_table", message).note(advice));
        }
    }
    Ok(())
}
