//! The elements' state, taken out of its batches for a checkpoint and put back.

use super::batch::Batch;
use super::{PointFields, Solid};
use crate::archive::sections::{self, PointValues};
use crate::archive::{Numbers, mismatch};
use crate::error::{Result, Warning};
use crate::material::STRESS_COMPONENTS;
use crate::simd::Lanes;

/// A number that every integration point of a material has.
#[derive(Clone, Copy)]
enum Quantity {
    /// By its place in a point's record: a component of the stress, or a state variable.
    Recorded(usize),
    Strain(usize),
    StrainRate,
    Viscous(usize),
    Pore(usize),
}

impl Quantity {
    fn of(self, fields: &PointFields, point: usize) -> &Lanes {
        match self {
            Quantity::Recorded(place) => &fields.record(point)[place],
            Quantity::Strain(component) => &fields.strain[point][component],
            Quantity::StrainRate => &fields.rate[point],
            Quantity::Viscous(component) => &fields.viscous[point][component],
            Quantity::Pore(place) => &fields.pores[point][place],
        }
    }

    fn of_mut(self, fields: &mut PointFields, point: usize) -> &mut Lanes {
        match self {
            Quantity::Recorded(place) => &mut fields.records[point * fields.width + place],
            Quantity::Strain(component) => &mut fields.strain[point][component],
            Quantity::StrainRate => &mut fields.rate[point],
            Quantity::Viscous(component) => &mut fields.viscous[point][component],
            Quantity::Pore(place) => &mut fields.pores[point][place],
        }
    }
}

type Named = Vec<(String, Quantity)>;

fn stresses() -> Named {
    (0..).zip(sections::STRESSES).map(|(place, name)| (name.to_owned(), Quantity::Recorded(place))).collect()
}

fn stresses_and_strains() -> Named {
    let strains = (0..).zip(sections::STRAINS).map(|(component, name)| (name.to_owned(), Quantity::Strain(component)));
    stresses().into_iter().chain(strains).chain([(sections::STRAIN_RATE.to_owned(), Quantity::StrainRate)]).collect()
}

/// Numbers that some cells have beside those of their material.
#[derive(Clone, Copy)]
enum CellState {
    Hourglass,
    Lag,
    HourglassViscous,
    Shock,
    Surplus,
    WallFriction,
}

const CELL_STATES: [(&str, CellState); 6] = [
    ("hourglass", CellState::Hourglass),
    ("hourglass_viscous", CellState::HourglassViscous),
    ("lagged_forces", CellState::Lag),
    ("shock_viscosity", CellState::Shock),
    ("surplus", CellState::Surplus),
    ("tank_walls", CellState::WallFriction),
];

impl CellState {
    fn of(self, batch: &Batch) -> Option<&[Lanes]> {
        Some(match self {
            CellState::Hourglass => &batch.hourglass.as_ref()?.stress,
            CellState::HourglassViscous => &batch.hourglass.as_ref()?.viscous,
            CellState::Lag => batch.lag.as_ref()?.committed.as_flattened(),
            CellState::Shock => &batch.shock.as_ref()?.state,
            CellState::Surplus => batch.surplus.as_ref()?.points.as_flattened(),
            CellState::WallFriction => batch.drag.as_ref()?.committed.as_flattened(),
        })
    }

    fn of_mut(self, batch: &mut Batch) -> Option<&mut [Lanes]> {
        Some(match self {
            CellState::Hourglass => &mut batch.hourglass.as_mut()?.stress,
            CellState::HourglassViscous => &mut batch.hourglass.as_mut()?.viscous,
            CellState::Lag => batch.lag.as_mut()?.committed.as_flattened_mut(),
            CellState::Shock => &mut batch.shock.as_mut()?.state,
            CellState::Surplus => batch.surplus.as_mut()?.points.as_flattened_mut(),
            CellState::WallFriction => batch.drag.as_mut()?.committed.as_flattened_mut(),
        })
    }
}

/// Where an integration point is kept.
#[derive(Clone, Copy)]
struct Address {
    cell: usize,
    point: usize,
    batch: usize,
    lane: usize,
}

/// Copies stored values to their points.
fn scatter(
    numbers: &Numbers,
    quantity: Quantity,
    addresses: &[Address],
    fields: &mut [&mut PointFields],
) -> Result<()> {
    for (at, &value) in addresses.iter().zip(numbers.exactly(addresses.len())?) {
        quantity.of_mut(fields[at.batch], at.point).0[at.lane] = value;
    }
    Ok(())
}

fn find<'a>(stored: &'a PointValues, material: &str, quantity: &str) -> Option<&'a Numbers> {
    stored.get(material)?.get(quantity)
}

impl Solid<'_> {
    /// The points of a material, in the order in which they are stored.
    fn addresses(&self, material: usize) -> Vec<Address> {
        let model = self.model;
        let cells = (0..model.mesh.cells.len()).filter(|&cell| model.cell_materials[cell] == material);
        let points = cells.flat_map(|cell| {
            let (batch, lane) = self.slot(cell);
            (0..model.rule(cell).count()).map(move |point| Address { cell, point, batch, lane })
        });
        points.collect()
    }

    fn state_variables(&self, material: usize) -> Named {
        let names = self.model.materials[material].law.state_names().iter().zip(STRESS_COMPONENTS..);
        names.map(|(name, place)| (sections::state_variable(name), Quantity::Recorded(place))).collect()
    }

    /// None if the material has no viscous stress.
    fn viscous_stresses(&self, material: usize) -> Named {
        let has_any = self.batches.iter().any(|batch| batch.material == material && !batch.fields.viscous.is_empty());
        let components = (0..).zip(sections::VISCOUS_STRESSES).filter(|_| has_any);
        components.map(|(component, name)| (name.to_owned(), Quantity::Viscous(component))).collect()
    }

    /// None if the material has no pore fluid.
    fn pore_values(&self, material: usize) -> Named {
        let places = (0..).zip(sections::PORE_VALUES).filter(|_| self.model.materials[material].pore_fluid.is_some());
        places.map(|(place, name)| (name.to_owned(), Quantity::Pore(place))).collect()
    }

    fn gather(&self, fields: &[&PointFields], quantities: impl Fn(usize) -> Named) -> PointValues {
        let materials = self.model.materials.iter().enumerate().map(|(index, material)| {
            let addresses = self.addresses(index);
            let values = |quantity: Quantity| {
                Numbers(addresses.iter().map(|at| quantity.of(fields[at.batch], at.point).0[at.lane]).collect())
            };
            let named = quantities(index).into_iter().map(|(name, quantity)| (name, values(quantity)));
            (material.name.clone(), named.collect())
        });
        materials.collect()
    }

    /// The batch and the lane of each cell that has a `state`, whatever others share its batch.
    fn slots_with(&self, state: CellState) -> Vec<(usize, usize)> {
        let cells: Vec<usize> = match state {
            CellState::WallFriction => self.model.tank_walls.iter().flat_map(|walls| walls.cells.clone()).collect(),
            _ => (0..self.model.mesh.cells.len()).collect(),
        };
        let slots = cells.into_iter().map(|cell| self.slot(cell));
        slots.filter(|&(batch, _)| state.of(&self.batches[batch]).is_some()).collect()
    }

    pub fn save(&self) -> sections::Elements {
        let quantities = |material: usize| {
            [
                stresses_and_strains(),
                self.pore_values(material),
                self.viscous_stresses(material),
                self.state_variables(material),
            ]
            .concat()
        };
        let cells = CELL_STATES.map(|(name, state)| {
            let numbers = self.slots_with(state).into_iter().flat_map(|(batch, lane)| {
                state.of(&self.batches[batch]).into_iter().flatten().map(move |lanes| lanes.0[lane])
            });
            (name.to_owned(), Numbers(numbers.collect()))
        });
        sections::Elements { points: self.gather(&self.fields().collect::<Vec<_>>(), quantities), cells: cells.into() }
    }

    /// Warns of each state variable that a material has gained since the checkpoint was written.
    pub fn restore(
        &mut self,
        stored: &sections::Elements,
        velocity: &[f64],
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        self.recover_viscous(velocity);
        self.batches.iter_mut().for_each(|batch| batch.varied_energy = None);
        for material in 0..self.model.materials.len() {
            self.restore_material(material, &stored.points, warnings)?;
        }
        for (name, state) in CELL_STATES {
            // A checkpoint from before a feature starts that from rest.
            let Some(numbers) = stored.cells.get(name) else { continue };
            let mut numbers = numbers.0.iter();
            for (batch, lane) in self.slots_with(state) {
                for lanes in state.of_mut(&mut self.batches[batch]).into_iter().flatten() {
                    lanes.0[lane] = *numbers.next().ok_or_else(mismatch)?;
                }
            }
        }
        Ok(())
    }

    fn restore_material(&mut self, index: usize, stored: &PointValues, warnings: &mut Vec<Warning>) -> Result<()> {
        let (material, addresses) = (&self.model.materials[index].name, self.addresses(index));
        let (known, gained): (Named, Named) =
            self.state_variables(index).into_iter().partition(|(name, _)| find(stored, material, name).is_some());
        let put_back = |solid: &mut Solid, quantities: &Named| {
            let mut fields: Vec<_> = solid.batches.iter_mut().map(|batch| &mut batch.fields).collect();
            quantities.iter().try_for_each(|(name, quantity)| {
                scatter(find(stored, material, name).ok_or_else(mismatch)?, *quantity, &addresses, &mut fields)
            })
        };
        let mut viscous = self.viscous_stresses(index);
        viscous.retain(|(name, _)| find(stored, material, name).is_some());
        put_back(self, &[stresses_and_strains(), self.pore_values(index), viscous].concat())?;
        put_back(self, &known)?;
        if gained.is_empty() {
            return Ok(());
        }
        for at in &addresses {
            let stress = self.batches[at.batch].fields.stress(at.point, at.lane);
            self.impose_stress(at.cell, at.point, stress);
        }
        let names: Vec<String> = gained.iter().map(|(name, _)| format!("`{name}`")).collect();
        warnings.push(Warning::new(
            format!("the checkpoint has no {} for material \"{material}\"", names.join(" or ")),
            "that starts afresh from the present stress; run without --resume if it must count from the start",
        ));
        // The material has fitted all its variables to the stress, and not only the new ones.
        put_back(self, &known)
    }
}
