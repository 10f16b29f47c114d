//! Mass damping on a body that moves as a whole.
//!
//! The force a M v stands for a material's own losses only while v is a vibration about fixed supports. On a body that
//! is carried by its base, slides, or floats on dashpots, it is a drag against the fixed frame, which nothing real
//! exerts. Its impulse is a M times the distance drifted, and is judged against the body's momentum.

use std::collections::BTreeMap;

use super::Energy;
use crate::archive::sections::{Drag as Stored, Drift};
use crate::error::Warning;
use crate::model::{Action, Model, Rayleigh, SupportKind};
use crate::numeric::sorted_set;
use crate::units::{Dimension, show, show_number};

/// A drag whose impulse is under this share of the others on a body does not matter.
const LARGEST_IMPULSE: f64 = 0.05;

/// Nor does one that takes under this share of the energy that moves the body, as when that is pushed slowly.
const LARGEST_LOSS: f64 = 0.02;

/// A body whose centre has under this share of the speed of its parts is not moving as a whole.
const LEAST_COHERENCE: f64 = 0.05;

/// What lets a body move as a whole along one axis.
enum Freedom {
    /// These unknowns are all that hold it, and they are driven.
    Driven(Vec<usize>),
    /// It rests on interfaces, at these pairs of its own unknown and the one that faces it.
    Sliding(Vec<[usize; 2]>),
    /// Nothing holds it, or only dashpots with this sum of coefficients.
    Floating(f64),
}

struct Body {
    /// One of its cells.
    cell: usize,
    /// Each node, with its share of the mass.
    shares: Vec<(usize, f64)>,
    mass: f64,
    /// The mean of a over its mass.
    coefficient: f64,
    /// For each axis; `None` where a support fixes it.
    freedoms: [Option<Freedom>; 2],
    drifts: [Drift; 2],
}

/// The bodies that have mass damping and are free to move.
pub(super) struct Drag(Vec<Body>);

impl Drag {
    pub fn new(model: &Model, damping: &[Rayleigh]) -> Drag {
        if damping.iter().all(|rayleigh| rayleigh.mass == 0.0) {
            return Drag(Vec::new());
        }
        let present = model.cells_in(model.stage_of_modes());
        let mut partition = model.mesh.bodies(present.clone());
        let body_of: Vec<usize> = (0..model.mesh.nodes.len()).map(|node| partition.find(node)).collect();
        let mut cells: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for cell in present {
            cells.entry(body_of[model.mesh.cells[cell][0]]).or_default().push(cell);
        }
        let holds = Holds::of(model);
        let body = |(id, cells): (usize, Vec<usize>)| {
            let freedoms = [0, 1].map(|axis| holds.freedom(model, &|node| body_of[node] == id, axis));
            freedoms.iter().any(Option::is_some).then(|| Body::new(model, damping, &cells, freedoms))
        };
        Drag(cells.into_iter().filter_map(body).filter(|body| body.coefficient > 0.0).collect())
    }

    /// Takes in a dynamic step of some `duration`.
    pub fn observe(&mut self, increment: &[f64], duration: f64) {
        self.0.iter_mut().for_each(|body| body.observe(increment, duration));
    }

    pub fn warning(&self, model: &Model, energy: &Energy) -> Option<Warning> {
        let mut drifts = self.0.iter().flat_map(|body| [(body, 0), (body, 1)]);
        let (body, axis) = drifts.find(|(body, axis)| body.is_dragged(*axis, energy))?;
        let mass_damping = "damp it by stiffness alone, with damping = { mass = 0, stiffness = … }";
        let (how, advice) = match body.freedoms[axis].as_ref()? {
            Freedom::Driven(_) => (
                "with its driven boundary",
                format!("shake the supports with type = \"base-acceleration\" instead, or {mass_damping}"),
            ),
            Freedom::Sliding(_) => ("on its interface", mass_damping.to_owned()),
            Freedom::Floating(_) => ("with no fixed support", mass_damping.to_owned()),
        };
        let message = format!(
            "mass damping of {} 1/s drags on the whole of \"{}\", which moves {} in {} {how}; no real force resists that motion",
            show_number(body.coefficient),
            model.mesh.region_of(body.cell),
            show(body.drifts[axis].farthest, Dimension::LENGTH),
            ["x", "y"][axis],
        );
        Some(Warning::new(message, advice))
    }

    pub fn save(&self) -> Stored {
        Stored { bodies: self.0.iter().map(|body| body.drifts).collect() }
    }

    pub fn restore(&mut self, stored: &Stored) {
        self.0.iter_mut().zip(&stored.bodies).for_each(|(body, drifts)| body.drifts = *drifts);
    }
}

impl Body {
    fn new(model: &Model, damping: &[Rayleigh], cells: &[usize], freedoms: [Option<Freedom>; 2]) -> Body {
        let mut masses = vec![0.0; model.mesh.nodes.len()];
        let (mut mass, mut drag) = (0.0, 0.0);
        for &cell in cells {
            let (own, nodes) =
                (model.material_of(cell).density * model.mesh.element(cell).area(), &model.mesh.cells[cell]);
            // The middles of the sides carry a quadratic element's mass.
            let middles = &nodes[nodes.shape.corners()..];
            middles.iter().for_each(|&node| masses[node] += own / middles.len() as f64);
            mass += own;
            drag += own * damping[model.cell_materials[cell]].mass;
        }
        let shares = masses.iter().map(|own| own / mass).enumerate().filter(|share| share.1 > 0.0).collect();
        Body { cell: cells[0], shares, mass, coefficient: drag / mass, freedoms, drifts: Default::default() }
    }

    fn observe(&mut self, increment: &[f64], duration: f64) {
        let (mut centre, mut mean_square) = ([0.0; 2], 0.0);
        for &(node, share) in &self.shares {
            let [x, y] = [increment[2 * node], increment[2 * node + 1]];
            centre = [centre[0] + share * x, centre[1] + share * y];
            mean_square += share * (x * x + y * y);
        }
        for ((freedom, drift), centre) in self.freedoms.iter().zip(&mut self.drifts).zip(centre) {
            let moved = match freedom {
                None => continue,
                Some(Freedom::Driven(unknowns)) => {
                    let moves = unknowns.iter().map(|&unknown| increment[unknown]);
                    moves.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
                }
                Some(Freedom::Sliding(pairs)) => {
                    pairs.iter().map(|&[own, facing]| increment[own] - increment[facing]).sum::<f64>()
                        / pairs.len() as f64
                }
                Some(Freedom::Floating(_)) => centre,
            };
            drift.distance += moved;
            drift.farthest = drift.farthest.max(drift.distance.abs());
            drift.fastest = drift.fastest.max(centre.abs() / duration);
            drift.fastest_parts = drift.fastest_parts.max(mean_square.sqrt() / duration);
            drift.loss += self.coefficient * self.mass * moved * moved / duration;
        }
    }

    fn is_dragged(&self, axis: usize, energy: &Energy) -> bool {
        let drift = &self.drifts[axis];
        let (dashpots, driving_energy) = match self.freedoms[axis] {
            None => return false,
            Some(Freedom::Driven(_)) => (0.0, energy.work),
            Some(Freedom::Sliding(_)) => (0.0, energy.friction),
            Some(Freedom::Floating(dashpots)) => (dashpots, 0.0),
        };
        let other_impulses = (self.mass * drift.fastest).max(dashpots * drift.farthest);
        self.coefficient * self.mass * drift.farthest > LARGEST_IMPULSE * other_impulses
            && drift.loss > LARGEST_LOSS * driving_energy
            && drift.fastest > LEAST_COHERENCE * drift.fastest_parts
    }
}

/// What holds the model in its dynamic stages.
struct Holds {
    /// The unknowns that are fixed or driven.
    held: Vec<usize>,
    driven: Vec<usize>,
    /// A node of each absorbing side, and the side's coefficient along each axis.
    dashpots: Vec<(usize, [f64; 2])>,
}

impl Holds {
    fn of(model: &Model) -> Holds {
        let last = model.stages.iter().rposition(|stage| stage.is_dynamic()).unwrap_or(0);
        let held =
            (0..).zip(model.held_in(last, false)).filter_map(|(unknown, held)| held.then_some(unknown)).collect();
        let mut driven = Vec::new();
        for load in model.stages.iter().take(last + 1).flat_map(|stage| &stage.loads) {
            if let Action::Motion { sets, axis, .. } = &load.action {
                driven.extend(sets.iter().flat_map(|set| &set.nodes).map(|node| 2 * node + axis));
            }
        }
        let mut dashpots = Vec::new();
        for support in &model.supports {
            let SupportKind::Absorbing(sides) = &support.kind else { continue };
            for &side in sides {
                let (edge, material) = (model.mesh.edge(side), model.material_of(side.cell));
                let speeds = edge.node_normals()[2].map(|normal| {
                    material.pressure_wave_speed() * normal.powi(2)
                        + material.shear_wave_speed() * (1.0 - normal.powi(2))
                });
                dashpots.push((
                    model.mesh.side_nodes(side)[2],
                    speeds.map(|speed| material.density * speed * edge.chord()),
                ));
            }
        }
        Holds { held, driven: sorted_set(driven), dashpots }
    }

    /// Of the body that `has` some nodes.
    fn freedom(&self, model: &Model, has: &dyn Fn(usize) -> bool, axis: usize) -> Option<Freedom> {
        let along_axis = || self.held.iter().copied().filter(|unknown| unknown % 2 == axis);
        let held: Vec<usize> = along_axis().filter(|unknown| has(unknown / 2)).collect();
        if !held.is_empty() {
            let is_driven = held.iter().all(|unknown| self.driven.binary_search(unknown).is_ok());
            return is_driven.then_some(Freedom::Driven(held));
        }
        let dashpots: f64 = self.dashpots.iter().filter(|dashpot| has(dashpot.0)).map(|dashpot| dashpot.1[axis]).sum();
        let mut pairs = Vec::new();
        for face in model.interfaces.iter().flat_map(|interface| &interface.faces) {
            let [near, far] = face.map(|side| model.mesh.side_nodes(side)[2]);
            let own_first = [[near, far], [far, near]].into_iter().filter(|&[own, facing]| has(own) && !has(facing));
            pairs.extend(own_first.map(|nodes| nodes.map(|node| 2 * node + axis)));
        }
        let has_foothold = along_axis().next().is_some() || !self.dashpots.is_empty();
        let is_sliding = dashpots == 0.0 && has_foothold && !pairs.is_empty();
        Some(if is_sliding { Freedom::Sliding(pairs) } else { Freedom::Floating(dashpots) })
    }
}
