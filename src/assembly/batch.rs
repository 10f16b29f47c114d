//! Eight elements of one group, stored as structures of arrays.

use pulp::Simd;

use super::StiffnessScales;
use super::hourglass::HourglassControl;
use super::kinematics::Kinematics;
use super::lag::Lag;
use super::mass::Mass;
use super::pores::{PRESSURE, Pores};
use super::rest::Rest;
use super::shock::Shock;
use super::surplus::Surplus;
use super::tank_walls::WallFriction;
use crate::element::{MAX_NODES, Point, Rule, combine, unit};
use crate::material::{MAX_STATE_VARIABLES, PointFailure, STRESS_COMPONENTS, Tensor, pressed, pressure, read_point};
use crate::mesh::Calipers;
use crate::model::{Group, Model};
use crate::numeric::sorted_set;
use crate::simd::{LANES, Lanes, Part, Vector, prefetch};

/// What an integration point needs of its element's shape. A pass over the elements is limited by the memory that it reads, so the
/// gradients are not stored.
#[derive(Clone, Copy, Default)]
pub(super) struct PointGeometry {
    /// The derivatives of (ξ, η) by x, and by y.
    pub inverse: [[Lanes; 2]; 2],
    /// The weight times the Jacobian.
    pub volume: Lanes,
}

/// The committed values at the integration points of a batch. Frames are made from copies of these. Stresses and
/// strains are in each point's own axes, which turn with it.
#[derive(Clone, Default)]
pub(crate) struct PointFields {
    /// For each point, its stress and then its state variables.
    pub(super) records: Vec<Lanes>,
    /// xx, yy and the engineering shear.
    pub(super) strain: Vec<[Lanes; 3]>,
    /// The octahedral shear strain rate of the last step.
    pub(super) rate: Vec<Lanes>,
    /// The stress of damping and of shock viscosity; empty if there can be none.
    pub(super) viscous: Vec<[Lanes; 4]>,
    /// Whether readings include that.
    pub(super) shows_viscous: bool,
    /// The values that `pores.rs` names; empty if there is no pore fluid.
    pub(super) pores: Vec<[Lanes; 3]>,
    /// The cosine and the sine of the angle by which the point has turned; empty if it cannot.
    pub(super) turns: Vec<[Lanes; 2]>,
    /// The pore fluid's share of the elastic bulk modulus, and so of any viscous pressure.
    fluid_share: f64,
    /// The length of one point's record.
    pub(super) width: usize,
}

impl PointFields {
    #[inline(always)]
    pub(super) fn record(&self, point: usize) -> &[Lanes] {
        &self.records[point * self.width..][..self.width]
    }

    #[inline]
    pub fn stress(&self, point: usize, lane: usize) -> Tensor {
        let record = self.record(point);
        std::array::from_fn(|component| record[component].0[lane])
    }

    /// What a reading adds to the law's stress, if anything.
    #[inline]
    pub fn shown_viscous(&self, point: usize, lane: usize) -> Option<Tensor> {
        let viscous = self.shows_viscous.then(|| self.viscous(point, lane)).flatten()?;
        Some(if self.pores.is_empty() { viscous } else { pressed(viscous, -self.fluid_share * pressure(viscous)) })
    }

    /// `None` if there is no pore fluid.
    #[inline]
    pub fn pore_pressure(&self, point: usize, lane: usize) -> Option<f64> {
        Some(self.pores.get(point)?[PRESSURE].0[lane])
    }

    /// The pore pressure as a gauge reads it.
    #[inline]
    pub fn shown_pore_pressure(&self, point: usize, lane: usize) -> f64 {
        let Some(own) = self.pore_pressure(point, lane) else { return 0.0 };
        let viscous = self.shows_viscous.then(|| self.viscous(point, lane)).flatten();
        own + viscous.map_or(0.0, |viscous| self.fluid_share * pressure(viscous))
    }

    /// The whole stress as a gauge reads it.
    pub fn total_stress(&self, point: usize, lane: usize) -> Tensor {
        pressed(self.shown_stress(point, lane), self.shown_pore_pressure(point, lane))
    }

    /// [`PointFields::total_stress`] in vector code.
    #[inline(always)]
    pub fn total_stress_vectors<S: Simd>(&self, part: Part<S>, point: usize) -> [Vector<S>; 4] {
        let mut stress = self.stress_vectors(part, point);
        if let Some(viscous) = self.viscous.get(point).filter(|_| self.shows_viscous) {
            let [xx, yy, zz, xy] = part.load_array(viscous);
            stress = [stress[0] + xx, stress[1] + yy, stress[2] + zz, stress[3] + xy];
        }
        if let Some(values) = self.pores.get(point) {
            let pressure = part.load(&values[PRESSURE]);
            stress = [stress[0] - pressure, stress[1] - pressure, stress[2] - pressure, stress[3]];
        }
        stress
    }

    #[inline(always)]
    pub fn stress_vectors<S: Simd>(&self, part: Part<S>, point: usize) -> [Vector<S>; 4] {
        part.load_array(self.record(point))
    }

    #[inline(always)]
    pub fn variable_vector<S: Simd>(&self, part: Part<S>, point: usize, index: usize) -> Vector<S> {
        part.load(&self.record(point)[STRESS_COMPONENTS + index])
    }

    #[inline]
    pub fn viscous(&self, point: usize, lane: usize) -> Option<Tensor> {
        self.viscous.get(point).map(|viscous| viscous.map(|lanes| lanes.0[lane]))
    }

    /// The effective stress as a gauge reads it.
    #[inline]
    pub fn shown_stress(&self, point: usize, lane: usize) -> Tensor {
        let stress = self.stress(point, lane);
        self.shown_viscous(point, lane).map_or(stress, |viscous| std::array::from_fn(|i| stress[i] + viscous[i]))
    }

    #[inline]
    pub fn variable(&self, point: usize, lane: usize, index: usize) -> f64 {
        self.record(point)[STRESS_COMPONENTS + index].0[lane]
    }

    #[inline]
    pub fn strain(&self, point: usize, lane: usize) -> [f64; 3] {
        self.strain[point].map(|lanes| lanes.0[lane])
    }

    #[inline]
    pub fn rate(&self, point: usize, lane: usize) -> f64 {
        self.rate[point].0[lane]
    }

    /// `None` if there can be none.
    #[inline]
    pub fn turn(&self, point: usize, lane: usize) -> Option<Point> {
        Some(self.turns.get(point)?.map(|lanes| lanes.0[lane]))
    }

    /// The turn at the place that has these `weights`, one for each point; `None` if there can be none.
    #[inline]
    pub fn turn_at(&self, lane: usize, weights: &[f64]) -> Option<Point> {
        let turns = self.turns.iter().map(|turn| turn.map(|lanes| lanes.0[lane]));
        let terms = turns.zip(weights).map(|(turn, weight)| turn.map(|part| weight * part));
        terms.reduce(|sum, term| combine(&[1.0; 2], &[sum, term])).map(unit)
    }

    /// Asks for the memory of the stresses, which will soon be read.
    pub fn fetch_stresses(&self) {
        let own = self.records.chunks_exact(self.width).flat_map(|record| &record[..STRESS_COMPONENTS]);
        own.chain(self.viscous.as_flattened()).for_each(|lanes| prefetch(lanes));
    }

    /// Becomes a copy of fields of the same size, without allocating.
    pub fn copy_from(&mut self, other: &PointFields) {
        self.records.clone_from(&other.records);
        self.strain.clone_from(&other.strain);
        self.rate.clone_from(&other.rate);
        if other.shows_viscous {
            self.viscous.clone_from(&other.viscous);
        }
        self.shows_viscous = other.shows_viscous;
        self.pores.clone_from(&other.pores);
        self.turns.clone_from(&other.turns);
        self.fluid_share = other.fluid_share;
        self.width = other.width;
    }
}

/// Sums over elements at the end of a step. Energies are in J/m.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub kinetic: f64,
    pub elastic: f64,
    /// How much that rose during the step, at the step's own volumes. It is whole only on a changing shape.
    pub gained: f64,
    /// The work of the stresses during the step, less the gain in elastic energy.
    pub plastic: f64,
    /// During the step.
    pub damped: f64,
    /// On the tank's faces, during the step.
    pub friction: f64,
    /// What left with the pore fluid, during the step.
    pub drained: f64,
    /// The count of points that were strained faster than their material was tested.
    pub too_fast: f64,
    /// The largest component of strain, and its cell.
    pub largest_strain: (f64, usize),
}

impl Totals {
    pub(super) fn add(&mut self, other: &Totals) {
        self.kinetic += other.kinetic;
        self.elastic += other.elastic;
        self.gained += other.gained;
        self.plastic += other.plastic;
        self.damped += other.damped;
        self.friction += other.friction;
        self.drained += other.drained;
        self.too_fast += other.too_fast;
        if other.largest_strain.0 > self.largest_strain.0 {
            self.largest_strain = other.largest_strain;
        }
    }
}

/// Eight elements that lie together have about 40 nodes.
const MOST_LINES: usize = 32;

fn lines_of(nodes: impl Iterator<Item = usize>) -> [u32; MOST_LINES] {
    const NODES_A_LINE: usize = size_of::<Lanes>() / size_of::<Point>();
    let nodes = sorted_set(nodes);
    // Where the lines start is not known, so it keeps each node that may be in another line than both of its neighbours.
    let mut kept = nodes[..1].to_vec();
    for (&node, next) in nodes.iter().zip(nodes.iter().skip(1).chain([&usize::MAX])).skip(1) {
        if next - kept[kept.len() - 1] > NODES_A_LINE {
            kept.push(node);
        }
    }
    std::array::from_fn(|index| kept[index.min(kept.len() - 1)] as u32)
}

/// Lanes beyond `filled` repeat the last cell with no volume and no mass, so that kernels need not know of them.
#[repr(C, align(64))]
pub(super) struct Batch {
    pub material: usize,
    /// An absent batch is left as it was made, and no pass looks at it.
    pub is_present: bool,
    pub rest: Rest,
    pub filled: usize,
    pub cells: [usize; LANES],
    /// For each node of the shape, its index in each lane.
    pub nodes: [[u32; LANES]; MAX_NODES],
    pub node_count: usize,
    /// One node from each cache line of a nodal vector that holds any of those, or from as many as there is room for.
    pub lines: [u32; MOST_LINES],
    pub geometry: Vec<PointGeometry>,
    /// `None` while its shape is the drawn one.
    pub kinematics: Option<Box<Kinematics>>,
    pub lag: Option<Box<Lag>>,
    pub rule: &'static Rule,
    pub mass: Mass,
    /// Each point's moduli over the material's; empty if they are the same.
    pub scales: Vec<Lanes>,
    pub fields: PointFields,
    pub hourglass: Option<Box<HourglassControl>>,
    pub shock: Option<Box<Shock>>,
    /// The present constrained modulus over the one at rest.
    pub stiffness: Lanes,
    /// What varying moduli add to the elastic energy of the committed records, if it is known.
    pub varied_energy: Option<f64>,
    pub pores: Option<Box<Pores>>,
    pub surplus: Option<Box<Surplus>>,
    pub drag: Option<Box<WallFriction>>,
    /// For each point, the viscous stress that looking ahead gave; empty if it never does.
    pub ahead: Vec<[Lanes; 4]>,
    /// The records and the strain increments of the last trial.
    pub trial: Vec<Lanes>,
    pub increment: Vec<[Lanes; 3]>,
    /// Whether those are only what some other work left there. See `traversal.rs`.
    pub lacks_trial: bool,
    pub failure: Option<(usize, PointFailure)>,
    pub totals: Totals,
    /// The force on each node of the shape in each lane, at the last trial. It is last, to be fetched apart.
    pub forces: [[Point; LANES]; MAX_NODES],
}

impl Batch {
    /// From one to eight cells of a group. It has `calipers` if the model controls hourglassing.
    pub fn new(
        model: &Model,
        group: &Group,
        cells: &[usize],
        scales: &StiffnessScales,
        calipers: Option<&Calipers>,
    ) -> Batch {
        let (material, rule) = (&model.materials[group.material], group.rule);
        let node_count = rule.shape.node_count();
        let padded: [usize; LANES] = std::array::from_fn(|lane| cells[lane.min(cells.len() - 1)]);
        let mut geometry = vec![PointGeometry::default(); rule.count()];
        let mut mass = Mass::zeros(rule.shape, model.solver.mass);
        for (lane, &cell) in padded.iter().enumerate() {
            let (element, present) = (model.mesh.element(cell), f64::from(u8::from(lane < cells.len())));
            for (geometry, point) in geometry.iter_mut().zip(&rule.points) {
                let (inverse, jacobian) = element.inverse_mapping(&point.derivatives);
                geometry.volume.0[lane] = present * point.weight * jacobian;
                for (lanes, &entry) in geometry.inverse.as_flattened_mut().iter_mut().zip(inverse.as_flattened()) {
                    lanes.0[lane] = entry;
                }
            }
            mass.set(lane, &element, present * material.density);
        }
        let mut state = vec![0.0; material.law.state_names().len()];
        material.law.initialize([0.0; 4], &mut state);
        let record = [0.0; STRESS_COMPONENTS].iter().chain(&state).map(|&value| Lanes([value; LANES]));
        let records = record.collect::<Vec<_>>().repeat(rule.count());
        let strain = vec![[Lanes::default(); 3]; rule.count()];
        let speed = |cell: usize| (scales.elasticity(model, cell).constrained() / material.density).sqrt();
        // A linear law is so in the logarithm of the volume, and stiffens under a large compression.
        let shock = model.solver.shock_viscosity.filter(|_| !material.is_linear() || model.solver.large_deformation);
        Batch {
            material: group.material,
            is_present: true,
            rest: Rest::default(),
            filled: cells.len(),
            cells: padded,
            nodes: std::array::from_fn(|node| {
                padded.map(|cell| model.mesh.cells[cell].get(node).map_or(0, |&node| node as u32))
            }),
            node_count,
            lines: lines_of(cells.iter().flat_map(|&cell| model.mesh.cells[cell].iter().copied())),
            geometry,
            kinematics: None,
            lag: None,
            rule,
            mass,
            scales: (0..rule.count())
                .filter(|_| material.law.grading().is_some())
                .map(|point| Lanes(padded.map(|cell| scales.at(cell, point))))
                .collect(),
            trial: records.clone(),
            increment: strain.clone(),
            fields: PointFields {
                records,
                strain,
                rate: vec![Lanes::default(); rule.count()],
                viscous: vec![Default::default(); if shock.is_some() { rule.count() } else { 0 }],
                shows_viscous: model.damping_stress,
                pores: vec![Default::default(); if material.pore_fluid.is_some() { rule.count() } else { 0 }],
                turns: Vec::new(),
                fluid_share: material.fluid_modulus(0.0) / material.undrained_elasticity().bulk(),
                width: STRESS_COMPONENTS + state.len(),
            },
            hourglass: calipers
                .and_then(|calipers| HourglassControl::new(model, padded, cells.len(), scales, calipers)),
            shock: shock.map(|coefficients| Shock::new(coefficients, rule.shape, material, Lanes(padded.map(speed)))),
            stiffness: Lanes([1.0; LANES]),
            varied_energy: None,
            pores: (material.pore_fluid.as_ref())
                .map(|fluid| Pores::new(fluid, rule.count(), padded.map(|cell| scales.pore_pressure(cell)))),
            surplus: Surplus::new(material, rule.count()),
            drag: WallFriction::new(model, padded, scales),
            ahead: Vec::new(),
            forces: Default::default(),
            lacks_trial: false,
            failure: None,
            totals: Totals::default(),
        }
    }

    /// Of each node's shape function at a point, in the point's own axes.
    pub fn gradients(&self, point: usize, lane: usize) -> [Point; MAX_NODES] {
        let ([by_xi, by_eta], inverse) = (&self.rule.points[point].derivatives, &self.geometry[point].inverse);
        let [along_x, along_y] = inverse.each_ref().map(|[xi, eta]| [xi.0[lane], eta.0[lane]]);
        std::array::from_fn(|node| [along_x, along_y].map(|[xi, eta]| xi * by_xi[node] + eta * by_eta[node]))
    }

    /// Runs `visit` on a copy of one point's committed stress and state.
    pub fn with_point<T>(&self, point: usize, lane: usize, visit: impl FnOnce(Tensor, &mut [f64]) -> T) -> T {
        let mut buffer = [0.0; MAX_STATE_VARIABLES];
        let (stress, state) = read_point(self.fields.record(point), lane, &mut buffer);
        visit(stress, state)
    }
}
