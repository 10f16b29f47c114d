//! `[[probes]]`: points whose histories are recorded.

use super::{Filter, Model, Stage, filter, measured, names};
use crate::error::{Result, Warning};
use crate::input::{Item, Key, Kind, Section};
use crate::mesh::Location;
use crate::numeric::sorted_set;
use crate::units::Dimension;

/// Something that has a value at every point. The numbers are components.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Displacement(usize),
    Velocity(usize),
    Acceleration(usize),
    /// xx, yy, zz or xy.
    Stress(usize),
    /// xx, yy or the engineering shear.
    Strain(usize),
    Pressure,
    PorePressure,
    EffectivePressure,
    SqrtJ2,
    StrainRate,
    /// One of the material's state variables.
    State(usize),
}

const BUILT_IN: [(&str, Quantity); 18] = [
    ("ux", Quantity::Displacement(0)),
    ("uy", Quantity::Displacement(1)),
    ("vx", Quantity::Velocity(0)),
    ("vy", Quantity::Velocity(1)),
    ("ax", Quantity::Acceleration(0)),
    ("ay", Quantity::Acceleration(1)),
    ("sxx", Quantity::Stress(0)),
    ("syy", Quantity::Stress(1)),
    ("szz", Quantity::Stress(2)),
    ("sxy", Quantity::Stress(3)),
    ("exx", Quantity::Strain(0)),
    ("eyy", Quantity::Strain(1)),
    ("gxy", Quantity::Strain(2)),
    ("pressure", Quantity::Pressure),
    ("pore_pressure", Quantity::PorePressure),
    ("effective_pressure", Quantity::EffectivePressure),
    ("sqrt_j2", Quantity::SqrtJ2),
    ("strain_rate", Quantity::StrainRate),
];

impl Quantity {
    fn is_motion(self) -> bool {
        matches!(self, Quantity::Displacement(_) | Quantity::Velocity(_) | Quantity::Acceleration(_))
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Quantity::Displacement(_) => Dimension::LENGTH,
            Quantity::Velocity(_) => Dimension::VELOCITY,
            Quantity::Acceleration(_) => Dimension::ACCELERATION,
            Quantity::Stress(_) | Quantity::Pressure | Quantity::SqrtJ2 => Dimension::STRESS,
            Quantity::PorePressure | Quantity::EffectivePressure => Dimension::STRESS,
            Quantity::StrainRate => Dimension::RATE,
            Quantity::Strain(_) | Quantity::State(_) => Dimension::NONE,
        }
    }
}

pub(crate) struct Probe {
    pub name: String,
    /// The cells that hold it, all of one material and on one face of any interface. Their values are averaged.
    pub locations: Vec<Location>,
    pub record: Vec<(String, Quantity)>,
    pub filter: Option<Filter>,
    pub has_spectrum: bool,
}

impl Probe {
    /// Its columns of the history, without its own name.
    pub fn readings(&self) -> Vec<(String, Dimension)> {
        self.record.iter().map(|(name, quantity)| (name.clone(), quantity.dimension())).collect()
    }
}

pub(super) const KEYS: &[Key] = &[
    Key::text("name", "Starts the names of its columns").required(),
    Key::all_of(names::REQUIRED_POINT_KEYS),
    Key::new("record", Kind::Either(&[Kind::Choice(&BUILT_IN), Kind::Text]), "Quantities, or state variables")
        .one_or_more()
        .required(),
    measured::KEY,
    filter::KEY,
    Key::flag("spectrum", "Adds the shock spectrum of each of its accelerations to spectra.csv").default(&false),
];

pub(super) fn read_all(root: &Section, model: &Model) -> Result<Vec<Probe>> {
    let mut probes: Vec<Probe> = Vec::new();
    for section in root.sections("probes")? {
        section.declare(KEYS)?;
        let name = section.require("name")?.unique_name(probes.iter().map(|probe| &probe.name))?;
        let (_, mut found) = names::locate(&section, &format!("probe \"{name}\""), &model.mesh)?;
        keep_longest_lasting(&mut found, model);
        let items = section.require("record")?.list()?;

        // On a border, read the first material that has everything asked for.
        let materials = sorted_set(found.iter().map(|location| model.cell_materials[location.cell]));
        let records: Vec<_> = materials.iter().map(|&material| read_record(&items, model, material)).collect();
        let choice = records.iter().position(Result::is_ok).unwrap_or(0);
        let record = records[choice].clone()?;
        let mut locations: Vec<Location> =
            found.iter().copied().filter(|at| model.cell_materials[at.cell] == materials[choice]).collect();
        let first = locations[0].cell;
        let is_joined =
            |at: &Location| model.mesh.cells[at.cell].iter().any(|node| model.mesh.cells[first].contains(node));
        locations.retain(is_joined);

        let two_valued =
            !found.iter().all(is_joined) || (materials.len() > 1 && record.iter().any(|entry| !entry.1.is_motion()));
        if two_valued {
            let side = model.mesh.region_of(first);
            section.warn(Warning::new(
                format!("probe \"{name}\" is on a border, where its readings have two values; it reads the side of \"{side}\""),
                "give it a `region` to choose the side",
            ));
        }
        let has_spectrum = section.flag("spectrum")?;
        if has_spectrum {
            check_spectrum(&section, &record, model)?;
        }
        probes.push(Probe { name, locations, record, filter: Filter::read(&section, model)?, has_spectrum });
    }
    Ok(probes)
}

fn check_spectrum(section: &Section, record: &[(String, Quantity)], model: &Model) -> Result<()> {
    if !record.iter().any(|entry| matches!(entry.1, Quantity::Acceleration(_))) {
        let error = section.invalid("spectrum", "a shock spectrum needs an acceleration, and this probe records none");
        return Err(error.note("add \"ax\" or \"ay\" to its `record`"));
    }
    if !model.stages.iter().any(Stage::is_dynamic) {
        section.require("spectrum")?.warn(Warning::new(
            "no stage is dynamic, so there will be no shock spectrum",
            "add a dynamic stage, or leave `spectrum` out",
        ));
    }
    Ok(())
}

/// On the border of a region that comes or goes, a probe is in what stands at the end, and has stood the longest.
fn keep_longest_lasting(found: &mut Vec<Location>, model: &Model) {
    let rank = |at: &Location| {
        let stages = (0..model.stages.len()).filter(|&stage| model.is_present(at.cell, stage)).count();
        (model.is_present(at.cell, model.last_stage()), stages, model.construction.tenure_index(at.cell))
    };
    if model.construction.is_staged() {
        let best = found.iter().map(rank).max();
        found.retain(|at| Some(rank(at)) == best);
    }
}

fn read_record(items: &[Item], model: &Model, material: usize) -> Result<Vec<(String, Quantity)>> {
    let variables = model.materials[material].law.state_names().iter().enumerate();
    // A registered material may have had variables of these names before the readings existed.
    let is_own = |&(name, quantity): &(&str, Quantity)| {
        matches!(quantity, Quantity::PorePressure | Quantity::EffectivePressure)
            && variables.clone().any(|own| *own.1 == name)
    };
    let built_in = BUILT_IN.into_iter().filter(|entry| !is_own(entry));
    let options: Vec<(&str, Quantity)> =
        built_in.chain(variables.clone().map(|(index, name)| (*name, Quantity::State(index)))).collect();
    let mut record: Vec<(String, Quantity)> = Vec::new();
    for item in items {
        let quantity = item
            .choice(&options)
            .map_err(|error| error.note(format!("the material here is \"{}\"", model.materials[material].name)))?;
        record.push((item.unique_name(record.iter().map(|entry| &entry.0))?, quantity));
    }
    Ok(record)
}
