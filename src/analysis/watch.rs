//! Signs that an answer is spoiled by one of the settings that format 1 has by default.
//!
//! Each is a ratio of two sums over the dynamic steps, of which a sample serves.

use super::Analysis;
use crate::archive::sections::Signs;
use crate::assembly::Solid;
use crate::error::Warning;
use crate::material::stress_difference;
use crate::model::{Beyond, DampedStrain, Model, Quantity, Rayleigh, SupportKind};
use crate::numeric::sorted_set;

/// One step in this many is looked at.
const SAMPLE_SPACING: usize = 16;

/// A sample looks at about the geometric mean of this and the mesh's cells, and at others each time.
const SAMPLED_CELLS: usize = 64;

/// The limits of the ratios. At the first two, the other setting moves the shock-tube tank's peaks by 5 to 10%.
const MOST_DAMPING_PAST_YIELD: f64 = 0.1;
const MOST_MISSING_VISCOSITY: f64 = 0.03;
const MOST_YIELD_AT_BOUNDARY: f64 = 0.2;
const MOST_UNREAD_STRESS: f64 = 0.1;

pub(super) struct Watch {
    /// The name and the cells of each absorbing boundary that has the elastic impedance.
    boundaries: Vec<(String, Vec<usize>)>,
    /// The name and the cells of each probe, pipe or wall whose stresses leave the viscous stress out.
    gauges: Vec<(String, Vec<usize>)>,
    pub signs: Signs,
}

fn add(sums: &mut [f64; 2], part: f64, whole: f64) {
    *sums = [sums[0] + part, sums[1] + whole];
}

fn exceeds([part, whole]: [f64; 2], limit: f64) -> bool {
    part > limit * whole && whole > 0.0
}

fn stress_gauges(model: &Model) -> Vec<(String, Vec<usize>)> {
    let is_stress =
        |quantity: Quantity| matches!(quantity, Quantity::Stress(_) | Quantity::Pressure | Quantity::SqrtJ2);
    let probes = model.probes.iter().filter(|probe| probe.record.iter().any(|entry| is_stress(entry.1)));
    let probes = probes.map(|probe| (probe.name.clone(), probe.locations.iter().map(|at| at.cell).collect()));
    let pipes = model.pipes.iter().map(|pipe| {
        let places = pipe.envelope.iter().step_by(9).chain(&pipe.gauges).flat_map(|station| &station.1.outer);
        (pipe.name.clone(), sorted_set(places.map(|at| at.cell)))
    });
    let walls = model.walls.iter().map(|wall| {
        let stations = wall.envelope.iter().step_by(9).map(|station| &station.1);
        (wall.name.clone(), sorted_set(stations.flat_map(|station| &station.outer).map(|at| at.cell)))
    });
    probes.chain(pipes).chain(walls).collect()
}

impl Watch {
    pub fn new(model: &Model) -> Watch {
        let elastic = model.supports.iter().filter(|support| support.beyond == Beyond::Elastic);
        let boundaries: Vec<_> = elastic
            .filter_map(|support| match &support.kind {
                SupportKind::Absorbing(sides) => {
                    Some((support.set.name.clone(), sides.iter().map(|side| side.cell).collect()))
                }
                SupportKind::Fixed(_) => None,
            })
            .collect();
        let gauges = if model.damping_stress { Vec::new() } else { stress_gauges(model) };
        let signs = Signs {
            damping: vec![[0.0; 2]; model.materials.len()],
            fronts: vec![[0.0; 2]; model.materials.len()],
            boundaries: vec![[0.0; 2]; boundaries.len()],
            gauges: vec![[0.0; 2]; gauges.len()],
        };
        Watch { boundaries, gauges, signs }
    }

    /// Looks at the settled trial of a dynamic step, after so many `steps` of the run.
    pub fn observe(&mut self, model: &Model, solid: &Solid, damping: &[Rayleigh], steps: usize, duration: f64) {
        for ((_, cells), [viscous, total]) in self.gauges.iter().zip(&mut self.signs.gauges) {
            for &cell in cells {
                let (fields, lane) = solid.fields_of(cell);
                for (point, unread) in (0..).map_while(|point| Some((point, fields.viscous(point, lane)?))) {
                    *viscous = viscous.max(stress_difference(unread, [0.0; 4]));
                    *total = total.max(stress_difference(fields.total_stress(point, lane), [0.0; 4]));
                }
            }
        }
        if steps % SAMPLE_SPACING != SAMPLE_SPACING / 2 {
            return;
        }
        for ((_, cells), sums) in self.boundaries.iter().zip(&mut self.signs.boundaries) {
            cells
                .iter()
                .map(|&cell| solid.cell_work(cell))
                .for_each(|work| add(sums, work.yielded.abs() + work.stiffened, work.elastic));
        }
        // It is odd, so as not to keep to some columns of a grid.
        let stride = (model.mesh.cells.len() / SAMPLED_CELLS).isqrt() | 1;
        let first_cell = steps / SAMPLE_SPACING % stride;
        for (index, material) in model.materials.iter().enumerate().filter(|(_, material)| !material.is_linear()) {
            let time = damping[index].stiffness;
            let is_whole = material.damped_strain == DampedStrain::Whole && time > 0.0;
            let is_bare = model.solver.shock_viscosity.is_none();
            let cells = (first_cell..model.mesh.cells.len())
                .step_by(stride)
                .filter(|&cell| (is_whole || is_bare) && model.cell_materials[cell] == index);
            for work in cells.map(|cell| solid.cell_work(cell)) {
                if is_whole {
                    add(&mut self.signs.damping[index], work.yielded * time / duration, work.total);
                }
                if is_bare {
                    add(&mut self.signs.fronts[index], work.shock, work.total);
                }
            }
        }
    }
}

impl Analysis<'_> {
    pub(super) fn spoiled_by_defaults(&self) -> Vec<Warning> {
        let (Watch { boundaries, gauges, signs }, mut warnings) = (&self.watch, Vec::new());
        let cure = |setting: &str| format!("set {setting}, which is the default in format 2");
        for (index, name) in self.model.materials.iter().map(|material| &material.name).enumerate() {
            if exceeds(signs.damping[index], MOST_DAMPING_PAST_YIELD) {
                let message =
                    format!("damping carries load past yield in \"{name}\", which is then stronger than its law");
                warnings.push(Warning::new(message, cure("damping.acts_on = \"elastic-strain\"")));
            }
            if exceeds(signs.fronts[index], MOST_MISSING_VISCOSITY) {
                let message = format!(
                    "\"{name}\" compacts in a front steeper than its elements, so stresses overshoot behind it on any mesh"
                );
                warnings.push(Warning::new(message, cure("solver.shock_viscosity = true")));
            }
        }
        let has_absorbed = self.energy().absorbed > 0.01 * self.energy().work.abs();
        for ((name, _), &sums) in boundaries.iter().zip(&signs.boundaries) {
            if has_absorbed && exceeds(sums, MOST_YIELD_AT_BOUNDARY) {
                let message = format!(
                    "the soil yields at the absorbing boundary \"{name}\", which is then too stiff and sends waves back"
                );
                warnings.push(Warning::new(message, cure("impedance = \"soil\" in its [[supports]]")));
            }
        }
        let unread = gauges.iter().zip(&signs.gauges).filter(|(_, peaks)| exceeds(**peaks, MOST_UNREAD_STRESS));
        let names: Vec<String> = unread.map(|((name, _), _)| format!("\"{name}\"")).collect();
        if !names.is_empty() {
            let message = format!(
                "the stresses of {} leave out a viscous stress of over 10% of their peak, which a gauge would read",
                names.join(", ")
            );
            warnings.push(Warning::new(message, cure("output.damping_stress = true")));
        }
        warnings
    }
}
