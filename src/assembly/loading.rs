//! The loads at any instant of any stage: forces on the nodes, and the motion of those that are driven.

use super::{Follower, Solid};
use crate::element::{EDGE_RULE, Edge, NodalWeights, Point, edge_roots, edge_shape};
use crate::model::{Action, Curve, Front, Load, MassMatrix, Model, Stage, StageKind};

/// A moment of the analysis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant {
    pub stage: usize,
    /// The time since the stage started, or the share of its loads if it has no inertia.
    pub progress: f64,
}

pub(crate) struct Loading<'a> {
    model: &'a Model,
    /// For each node, the masses on which the two parts of a [`BodyForce`] act; empty if no load needs them.
    masses: Vec<NodalMass>,
}

/// A node's share of a mass, in two senses that differ only if the mass matrix is lumped.
#[derive(Clone, Copy, Default)]
pub(crate) struct NodalMass {
    /// ∫ ρ Nᵢ dV, which alone is in balance with the stresses of self-weight.
    pub weighed: f64,
    /// A row sum of the mass matrix, which alone makes a shaken base the same as a driven one.
    pub inertial: f64,
}

/// [`NodalMass::weighed`] of each node of a cell.
pub(crate) fn weighed_masses(model: &Model, cell: usize) -> NodalWeights {
    let density = model.material_of(cell).density;
    model.mesh.element(cell).consistent_mass().map(|row| density * row.iter().sum::<f64>())
}

/// The force on a unit of mass.
#[derive(Clone, Copy)]
pub(crate) struct BodyForce {
    /// Gravity, less any acceleration of the base that a static stage applied as a weight.
    steady: Point,
    /// The opposite of the base's acceleration in dynamic stages.
    shaking: Point,
}

impl BodyForce {
    pub fn on(&self, mass: NodalMass) -> Point {
        [0, 1].map(|axis| mass.weighed * self.steady[axis] + mass.inertial * self.shaking[axis])
    }
}

/// How far one load has come at an instant.
#[derive(Clone, Copy)]
struct Phase {
    /// The time on its curve.
    time: f64,
    /// Less than 1 while a static stage is raising it.
    share: f64,
    /// It is raised before any time passes, rather than switched on.
    is_static: bool,
}

impl<'a> Loading<'a> {
    /// With the masses that the model has in a stage.
    pub fn new(model: &'a Model, solid: &Solid, stage: usize) -> Loading<'a> {
        let has_body_force = |stage: &Stage| {
            matches!(stage.kind, StageKind::Geostatic { .. })
                || stage.loads.iter().any(|load| matches!(load.action, Action::BaseAcceleration { .. }))
        };
        let mut masses = Vec::new();
        if model.stages.iter().any(has_body_force) {
            masses.resize(model.mesh.nodes.len(), NodalMass::default());
            for cell in model.cells_in(stage) {
                let weighed = (model.solver.mass == MassMatrix::Lumped).then(|| weighed_masses(model, cell));
                for (place, &node) in model.mesh.cells[cell].iter().enumerate() {
                    let inertial = solid.cell_mass(cell, place);
                    masses[node].inertial += inertial;
                    masses[node].weighed += weighed.map_or(inertial, |weighed| weighed[place]);
                }
            }
        }
        Loading { model, masses }
    }

    pub fn time(&self, instant: Instant) -> f64 {
        let stage = &self.model.stages[instant.stage];
        stage.start + if stage.is_dynamic() { instant.progress } else { 0.0 }
    }

    /// The loads of this stage and of all before it.
    fn active(&self, instant: Instant) -> impl Iterator<Item = (&'a Load, Phase)> {
        let current = &self.model.stages[instant.stage];
        let elapsed = if current.is_dynamic() { instant.progress } else { 0.0 };
        self.model.stages[..=instant.stage].iter().enumerate().flat_map(move |(index, stage)| {
            let is_static = !stage.is_dynamic();
            let share = if is_static && index == instant.stage { instant.progress } else { 1.0 };
            let phase = Phase { time: (current.start - stage.start) + elapsed, share, is_static };
            stage.loads.iter().map(move |load| (load, phase))
        })
    }

    /// The acceleration of gravity during a stage.
    pub fn gravity(&self, stage: usize) -> f64 {
        let set = self.model.stages[..=stage].iter().rev().find_map(|stage| match stage.kind {
            StageKind::Geostatic { gravity, .. } => Some(gravity),
            _ => None,
        });
        set.unwrap_or(0.0)
    }

    pub fn body_force(&self, instant: Instant) -> BodyForce {
        let mut force = BodyForce { steady: [0.0, -self.gravity(instant.stage)], shaking: [0.0; 2] };
        for (load, phase) in self.active(instant) {
            if let Action::BaseAcceleration { axis, value } = load.action {
                let part = if phase.is_static { &mut force.steady } else { &mut force.shaking };
                part[axis] -= value * phase.share * load.stepped.at(phase.time);
            }
        }
        force
    }

    /// Adds the forces of every load.
    pub fn add_forces(&self, instant: Instant, forces: &mut [f64]) {
        let (mesh, is_present) = (&self.model.mesh, |cell: usize| self.model.is_present(cell, instant.stage));
        let mut add = |node: usize, scale: f64, force: Point| {
            (0..2).for_each(|axis| forces[2 * node + axis] += scale * force[axis])
        };
        let body_force = self.body_force(instant);
        self.masses.iter().enumerate().for_each(|(node, &mass)| add(node, 1.0, body_force.on(mass)));
        for (load, phase) in self.active(instant) {
            let level = phase.share * load.stepped.at(phase.time);
            match &load.action {
                Action::Pressure { sides, value, front } => {
                    for &side in sides.iter().filter(|side| is_present(side.cell)) {
                        let (scale, unit_forces) = match front {
                            Some(front) => (*value, swept_forces(mesh.edge(side), *front, &load.stepped, phase.time)),
                            None => (level * value, mesh.edge(side).pressure_forces()),
                        };
                        mesh.side_nodes(side)
                            .into_iter()
                            .zip(unit_forces)
                            .for_each(|(node, force)| add(node, scale, force));
                    }
                }
                Action::Forces(forces) => {
                    let acting = forces.iter().filter(|nodal| nodal.cell.is_none_or(is_present));
                    acting.for_each(|nodal| add(nodal.node, level, nodal.force));
                }
                Action::Motion { .. } | Action::BaseAcceleration { .. } => {}
            }
        }
    }

    /// The pressures at an instant, as they would follow their surfaces.
    pub fn followers(&self, instant: Instant) -> impl Iterator<Item = Follower> {
        let model = self.model;
        let pressures = self.active(instant).filter_map(|(load, phase)| match &load.action {
            Action::Pressure { sides, value, front } => Some((sides, *value, *front, load, phase)),
            _ => None,
        });
        pressures.flat_map(move |(sides, value, front, load, phase)| {
            let pressure = value * phase.share * load.stepped.at(phase.time);
            sides.iter().filter(move |side| model.is_present(side.cell, instant.stage)).map(move |&side| {
                let nodes = model.mesh.side_nodes(side);
                let Some(front) = front else { return Follower::even(nodes, pressure) };
                let mut follower = Follower::on(nodes);
                let press = |xi: f64, weight: f64, level: f64| follower.press(xi, weight * level * value);
                sweep(model.mesh.edge(side), front, &load.stepped, phase.time, press);
                follower
            })
        })
    }

    /// Adds to the entry of every driven unknown a sum of its displacement at some moments of one stage, each
    /// given as a progress and a weight. That makes its increment, or its velocity or acceleration by differences.
    pub fn add_driven(&self, stage: usize, moments: &[(f64, f64)], vector: &mut [f64]) {
        for (index, (load, _)) in self.active(Instant { stage, progress: 0.0 }).enumerate() {
            let Action::Motion { sets, axis, value, is_velocity } = &load.action else { continue };
            let displacement = |progress: f64| match self.active(Instant { stage, progress }).nth(index) {
                Some((_, phase)) if *is_velocity => load.curve.integral(phase.time.max(0.0)),
                Some((_, phase)) if phase.is_static || phase.time > 0.0 => phase.share * load.curve.at(phase.time),
                _ => 0.0,
            };
            let sum: f64 = moments.iter().map(|&(progress, weight)| weight * value * displacement(progress)).sum();
            sets.iter().flat_map(|set| &set.nodes).for_each(|node| vector[2 * node + axis] += sum);
        }
    }
}

/// The nodal forces on a side when each of its points follows `curve` from the moment that the front reaches it.
fn swept_forces(edge: Edge, front: Front, curve: &Curve, time: f64) -> [Point; 3] {
    let mut forces = [[0.0; 2]; 3];
    sweep(edge, front, curve, time, |xi, weight, level| {
        let normal = edge.inward(xi);
        for (force, shape) in forces.iter_mut().zip(edge_shape(xi)) {
            (0..2).for_each(|axis| force[axis] += weight * shape * level * normal[axis]);
        }
    });
    forces
}

/// Visits the points of a rule of integration for such a side, each as its ξ, its weight and the curve's level there.
///
/// The side is integrated in pieces, between the places where the front and the curve's corners are now. So the
/// force is exact, and grows smoothly while the front crosses.
fn sweep(edge: Edge, front: Front, curve: &Curve, time: f64, mut visit: impl FnMut(f64, f64, f64)) {
    let since_arrival = |x: f64| time - (x - front.origin) / front.speed;
    let times = edge.0.map(|[x, _]| since_arrival(x));
    let mut integrate = |from: f64, to: f64| {
        let half = 0.5 * (to - from);
        for (xi, weight) in EDGE_RULE.map(|(xi, weight)| (from + half * (1.0 + xi), weight * half.abs())) {
            let elapsed = since_arrival(edge.position(xi)[0]);
            visit(xi, weight, if elapsed > 0.0 { curve.at(elapsed) } else { 0.0 });
        }
    };
    // Walk from the end that the front reaches last.
    let (mut from, last) = if times[0] <= times[1] { (-1.0, 1.0) } else { (1.0, -1.0) };
    let (earliest, latest) = (times[0].min(times[1]), times[0].max(times[1]));
    let arrival = [0.0].into_iter().filter(|_| earliest < 0.0 && latest > 0.0);
    for corner in arrival.chain(curve.corners(earliest.max(0.0), latest).iter().copied()) {
        if let Some(to) = edge_roots(times.map(|time| time - corner)).find(|xi| (xi - from) * last >= 0.0) {
            integrate(from, to);
            from = to;
        }
    }
    integrate(from, last);
}
