//! The soil beyond an absorbing boundary, for one that may yield.
//!
//! Behind each side stands a column of its own material, which carries plane waves along the normal. The boundary
//! keeps its dashpots, and gains the traction of whatever wave the column sends back. The column is solved by
//! Godunov's method with the elastic impedance, so while it is linear it sends back nothing. It is stepped after the
//! model, so it adds no unknown.

use pulp::Arch;

use super::{Solid, StiffnessScales};
use crate::archive::sections::{self, StoredColumn};
use crate::archive::{Numbers, mismatch};
use crate::element::{Point, dot};
use crate::error::Result;
use crate::material::{MAX_STATE_VARIABLES, Material, PointBatch, PointStep, STRESS_COMPONENTS, StartingBatch, Tensor};
use crate::material::{WATER_DENSITY, octahedral_shear_strain, pressed, read_point, stress_difference, write_point};
use crate::mesh::Side;
use crate::model::{Model, ModelMaterial};
use crate::simd::{LANES, Lanes};

/// With this growth from cell to cell, a column is 4,400 times as long as its first. Past that it absorbs elastically.
const CELLS: usize = 64;
const GROWTH: f64 = 1.1;

/// Vectors are along the outward normal, and then along the side.
#[derive(Clone, Copy, Default)]
struct Cell {
    velocity: Point,
    /// The traction that it had when the motion started.
    initial: Point,
    /// Of its pore fluid, if it has one.
    compression: f64,
    /// These two follow from the rest.
    pore_pressure: f64,
    impedance: Point,
}

/// Its traction, and the impedance that it runs in.
type Wave = (Point, Point);

struct Column {
    side: Side,
    normal: Point,
    /// The length of its first cell.
    first: f64,
    cells: [Cell; CELLS],
}

/// Up to eight columns of one material.
pub(super) struct Columns<'a> {
    material: &'a ModelMaterial,
    columns: Vec<Column>,
    /// For each cell in turn, as a [`PointBatch`] takes them.
    records: Vec<Lanes>,
    trial: Vec<Lanes>,
    strain: Vec<[Lanes; 3]>,
    rates: Vec<Lanes>,
    scales: Vec<Lanes>,
}

impl Column {
    fn to_local(&self, vector: Point) -> Point {
        [dot(vector, self.normal), dot(vector, [-self.normal[1], self.normal[0]])]
    }

    fn to_global(&self, [along, across]: Point) -> Point {
        let [x, y] = self.normal;
        [along * x - across * y, along * y + across * x]
    }

    fn traction(&self, [xx, yy, _, xy]: Tensor) -> Point {
        self.to_local([dot([xx, xy], self.normal), dot([xy, yy], self.normal)])
    }

    /// The waves in a cell with this effective stress, as tractions: the one that runs outward, and the one that runs inward.
    fn waves(&self, cell: usize, stress: Tensor) -> [Point; 2] {
        let Cell { velocity, initial, pore_pressure, impedance, .. } = self.cells[cell];
        let traction = self.traction(pressed(stress, pore_pressure));
        [-1.0, 1.0].map(|sign| [0, 1].map(|i| traction[i] - initial[i] + sign * impedance[i] * velocity[i]))
    }
}

/// Whether a law holds a stress while time passes. One that creeps is linear, so it may as well start from none.
fn rests(law: &dyn Material, stress: Tensor, state: &[f64], duration: f64) -> bool {
    let end = law.update(&PointStep::new(stress, state, [0.0; 4], duration), &mut state.to_vec(), None);
    end.is_ok_and(|end| stress_difference(end, stress) <= 1e-7 * stress_difference(stress, [0.0; 4]))
}

impl<'a> Columns<'a> {
    /// Behind some sides whose cells have one material.
    pub fn new(model: &'a Model, sides: &[Side], scales: &StiffnessScales) -> Columns<'a> {
        let material = model.material_of(sides[0].cell);
        let column = |&side: &Side| Column {
            side,
            normal: model.mesh.edge(side).node_normals()[2].map(|inward| -inward),
            first: 0.0,
            cells: [Cell::default(); CELLS],
        };
        let scale = |lane: usize| {
            let cell = sides[lane.min(sides.len() - 1)].cell;
            scales.elasticity(model, cell).shear() / material.law.elasticity().shear()
        };
        let records = vec![Lanes::default(); CELLS * (STRESS_COMPONENTS + material.law.state_names().len())];
        Columns {
            material,
            columns: sides.iter().map(column).collect(),
            trial: records.clone(),
            records,
            strain: vec![Default::default(); CELLS],
            rates: vec![Lanes::default(); CELLS],
            scales: vec![Lanes(std::array::from_fn(scale)); if material.law.grading().is_some() { CELLS } else { 0 }],
        }
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> {
        self.columns.iter().map(|column| column.side)
    }

    fn width(&self) -> usize {
        self.records.len() / CELLS
    }

    fn stress(&self, cell: usize, lane: usize) -> Tensor {
        std::array::from_fn(|component| self.records[cell * self.width() + component].0[lane])
    }

    /// Sets the pore pressure and the impedance of a cell from its state.
    fn follow_state(&mut self, cell: usize, lane: usize) {
        let (law, mut buffer, width) = (&self.material.law, [0.0; MAX_STATE_VARIABLES], self.width());
        let (stress, state) = read_point(&self.records[cell * width..][..width], lane, &mut buffer);
        let scale = self.scales.first().map_or(1.0, |scales| scales.0[lane]);
        let skeleton =
            law.elastic_state(stress, state, scale).map_or(law.elasticity().scaled(scale), |now| now.elasticity);
        let own = &mut self.columns[lane].cells[cell];
        let fluid = self.material.pore_fluid.as_ref().map(|fluid| fluid.at(own.compression)).unwrap_or_default();
        own.pore_pressure = fluid.pressure;
        own.impedance = [skeleton.constrained() + fluid.modulus, skeleton.shear()]
            .map(|modulus| (self.material.density * modulus).sqrt());
    }

    /// The impedances that the boundary meets.
    pub fn impedance(&self, lane: usize) -> Point {
        self.columns[lane].cells[0].impedance
    }

    /// Puts each column at rest in the state of its element, with the weight of its own depth added.
    pub fn start(&mut self, solid: &Solid, gravity: f64, step: f64) {
        let (law, density, width) = (&*self.material.law, self.material.density, self.width());
        for lane in 0..self.columns.len() {
            let Column { side, normal, .. } = self.columns[lane];
            let (element, edge) = (solid.model.mesh.element(side.cell), solid.model.mesh.edge(side));
            let ((point, position), (batch, slot)) = (solid.nearest_point(side.cell, edge.0[2]), solid.slot(side.cell));
            let batch = &solid.batches[batch];
            let (near_stress, near_state) = batch.with_point(point, slot, |stress, state| (stress, state.to_vec()));
            let pore_pressure = batch.fields.pore_pressure(point, slot).unwrap_or(0.0);
            let compression = self.material.pore_fluid.as_ref().map_or(0.0, |fluid| fluid.compression(pore_pressure));
            write_point(&mut self.records, lane, near_stress, &near_state);
            self.columns[lane].cells[0].compression = compression;
            self.follow_state(0, lane);
            // A wave may cross no more than one cell in a step.
            let first = (0.5 * element.area() / edge.chord()).max(step * self.impedance(lane)[0] / density);
            self.columns[lane].first = first;
            let unit_weight = gravity * if pore_pressure > 0.0 { (density - WATER_DENSITY).max(0.0) } else { density };
            let mut reach = 0.0;
            for cell in 0..CELLS {
                let length = first * GROWTH.powi(cell as i32);
                let depth = position[1] - edge.0[2][1] - normal[1] * (reach + 0.5 * length);
                reach += length;
                let (mut stress, mut state) =
                    (deepened(law, near_stress, unit_weight * depth.max(0.0)), near_state.clone());
                law.initialize(stress, &mut state);
                if !rests(law, stress, &state, step) {
                    stress = [0.0; 4];
                    state.fill(0.0);
                    law.initialize(stress, &mut state);
                }
                write_point(&mut self.records[cell * width..], lane, stress, &state);
                self.columns[lane].cells[cell] = Cell { compression, ..Cell::default() };
                self.follow_state(cell, lane);
                let column = &mut self.columns[lane];
                column.cells[cell].initial = column.traction(pressed(stress, column.cells[cell].pore_pressure));
            }
        }
        // The padding must hold numbers that the law can take.
        let last = self.columns.len() - 1;
        self.records.iter_mut().for_each(|lanes| {
            let value = lanes.0[last];
            lanes.0[last..].fill(value);
        });
        self.rates.fill(Lanes::default());
    }

    /// The traction that a column sends back to the model.
    pub fn echo(&self, lane: usize) -> Point {
        let column = &self.columns[lane];
        column.to_global(column.waves(0, self.stress(0, lane))[1])
    }

    /// Follows a step of the model, which ended with these velocities of the sides.
    pub fn advance(&mut self, velocities: &[Point; LANES], duration: f64, arch: Arch) {
        let varies = self.material.pore_fluid.is_some() || self.material.law.has_varying_moduli();
        let crossing = |column: &Column| {
            let lengths = std::iter::successors(Some(column.first), |length| Some(length * GROWTH));
            let crossings = column.cells.iter().zip(lengths).map(|(cell, length)| cell.impedance[0] / length);
            crossings.fold(0.0, f64::max) * duration / self.material.density
        };
        // Moduli that vary may rise within the step.
        let margin = if varies { 2.0 } else { 1.0 };
        let substeps = (margin * self.columns.iter().map(crossing).fold(0.0, f64::max) - 1e-9).ceil().max(1.0);
        let mut sent = [Wave::default(); LANES];
        for (lane, column) in self.columns.iter().enumerate() {
            let (echo, velocity) = (column.waves(0, self.stress(0, lane))[1], column.to_local(velocities[lane]));
            let impedance = self.impedance(lane);
            sent[lane] = ([0, 1].map(|i| echo[i] - 2.0 * impedance[i] * velocity[i]), impedance);
        }
        for _ in 0..substeps as usize {
            let law = &self.material.law;
            let (filled, duration) = (self.columns.len(), duration / substeps);
            law.begin_batch(&mut StartingBatch { arch, filled, rates: &self.rates, records: &mut self.records });
            (0..filled).for_each(|lane| self.move_cells(lane, sent[lane], duration));
            // A point that fails keeps its last state. The model's own, which bear more, are the ones to report.
            self.trial.copy_from_slice(&self.records);
            let (strain, scales, start, end) = (&self.strain, &self.scales, &self.records, &mut self.trial);
            let width = start.len() / CELLS;
            law.update_batch(&mut PointBatch {
                arch,
                filled,
                duration,
                strain,
                scales,
                width,
                start,
                end,
                failure: None,
            });
            std::mem::swap(&mut self.records, &mut self.trial);
            for lane in (0..filled).filter(|_| varies) {
                (0..CELLS).for_each(|cell| self.follow_state(cell, lane));
            }
        }
    }

    /// Moves one column's cells, and fills in their strain increments.
    fn move_cells(&mut self, lane: usize, sent: Wave, duration: f64) {
        let mut waves = [[[0.0; 2]; 2]; CELLS + 1];
        (0..CELLS).for_each(|cell| waves[cell] = self.columns[lane].waves(cell, self.stress(cell, lane)));
        let column = &mut self.columns[lane];
        // The traction and the velocity where an outward wave meets an inward one.
        let face = |(outward, near): Wave, (inward, far): Wave| {
            let velocity = [0, 1].map(|i| (inward[i] - outward[i]) / (near[i] + far[i]));
            [[0, 1].map(|i| outward[i] + near[i] * velocity[i]), velocity]
        };
        let (mut near, mut time_per_length) =
            (face(sent, (waves[0][1], column.cells[0].impedance)), duration / column.first);
        let (volume_per_mass, per_time) = (self.material.density.recip(), duration.recip());
        for cell in 0..CELLS {
            let [own, next] = [cell, (cell + 1).min(CELLS - 1)].map(|cell| column.cells[cell].impedance);
            let far = face((waves[cell][0], own), (waves[cell + 1][1], next));
            let [force, stretch] =
                [0, 1].map(|which| [0, 1].map(|i| time_per_length * (far[which][i] - near[which][i])));
            let velocity = &mut column.cells[cell].velocity;
            *velocity = [0, 1].map(|i| velocity[i] + force[i] * volume_per_mass);
            let ([x, y], [normal_x, normal_y]) = (column.to_global(stretch), column.normal);
            let [xx, yy, xy] = [x * normal_x, y * normal_y, x * normal_y + y * normal_x];
            self.strain[cell].iter_mut().zip([xx, yy, xy]).for_each(|(lanes, value)| lanes.0[lane] = value);
            self.rates[cell].0[lane] = octahedral_shear_strain([xx, yy, 0.0, xy]) * per_time;
            column.cells[cell].compression -= xx + yy;
            near = far;
            time_per_length *= GROWTH.recip();
        }
    }

    /// The names of the numbers in a record.
    fn record_names(&self) -> Vec<String> {
        let variables = self.material.law.state_names().iter().map(|name| sections::state_variable(name));
        sections::STRESSES.map(String::from).into_iter().chain(variables).collect()
    }

    pub fn save(&self, lane: usize) -> StoredColumn {
        let (column, mut buffer) = (&self.columns[lane], [0.0; MAX_STATE_VARIABLES]);
        let records: Vec<Vec<f64>> = (self.records.chunks(self.width()))
            .map(|record| {
                let (stress, state) = read_point(record, lane, &mut buffer);
                [&stress[..], state].concat()
            })
            .collect();
        let named = (0..).zip(self.record_names());
        StoredColumn {
            first_length: column.first,
            velocities: Numbers(column.cells.iter().flat_map(|cell| cell.velocity).collect()),
            initial_tractions: Numbers(column.cells.iter().flat_map(|cell| cell.initial).collect()),
            pore_compressions: Numbers(column.cells.iter().map(|cell| cell.compression).collect()),
            strain_rates: Numbers(self.rates.iter().map(|lanes| lanes.0[lane]).collect()),
            points: named
                .map(|(place, name)| (name, Numbers(records.iter().map(|record| record[place]).collect())))
                .collect(),
        }
    }

    /// It must have been started, which sets any state variable that is not stored.
    pub fn restore(&mut self, lane: usize, stored: &StoredColumn) -> Result<()> {
        let (names, width) = (self.record_names(), self.width());
        let column = self.columns.get_mut(lane).ok_or_else(mismatch)?;
        column.first = stored.first_length;
        let velocities = stored.velocities.exactly(2 * CELLS)?.as_chunks().0;
        let tractions = stored.initial_tractions.exactly(2 * CELLS)?.as_chunks().0;
        let compressions = stored.pore_compressions.exactly(CELLS)?;
        column.cells = std::array::from_fn(|cell| Cell {
            velocity: velocities[cell],
            initial: tractions[cell],
            compression: compressions[cell],
            ..Cell::default()
        });
        self.rates.iter_mut().zip(stored.strain_rates.exactly(CELLS)?).for_each(|(lanes, &rate)| lanes.0[lane] = rate);
        for (place, name) in names.iter().enumerate() {
            let Some(values) = stored.points.get(name) else { continue };
            let records = self.records.chunks_mut(width).zip(values.exactly(CELLS)?);
            records.for_each(|(record, &value)| record[place].0[lane] = value);
        }
        (0..CELLS).for_each(|cell| self.follow_state(cell, lane));
        Ok(())
    }
}

/// A stress with more `weight` on it, at the same ratio of horizontal to vertical stress if the law can carry that.
fn deepened(law: &dyn Material, [xx, yy, zz, xy]: Tensor, weight: f64) -> Tensor {
    let at_ratio = |ratio: f64| [xx - ratio * weight, yy - weight, zz - ratio * weight, xy];
    let at_rest = at_ratio(if yy < 0.0 { (xx / yy).clamp(0.0, 3.0) } else { 1.0 });
    if law.admits(at_rest) { at_rest } else { at_ratio(1.0) }
}
