//! The states of a run that its report shows as contours.

use super::nodal::Snapshot;
use crate::analysis::{Analysis, ground_cells};
use crate::archive::Archive;
use crate::element::Element;
use crate::linalg::vector;
use crate::material::{pressure, sqrt_j2};
use crate::mesh::Location;
use crate::results::report::page::Figure;
use crate::results::report::picture::contours;
use crate::units::{Dimension, show};

/// A state is taken again only when it has been outdone by this much, since a copy at every step would slow the run.
const GROWTH: f64 = 1.02;

/// The state in which some measure was greatest.
struct Greatest<State> {
    measure: f64,
    time: f64,
    state: State,
}

impl<State> Greatest<State> {
    fn new(state: State) -> Greatest<State> {
        Greatest { measure: -1.0, time: 0.0, state }
    }

    /// The state to write over, if the present `measure` outdoes it.
    fn outdone_by(&mut self, measure: f64, analysis: &Analysis) -> Option<&mut State> {
        let margin = if analysis.is_finished() { 1.0 } else { GROWTH };
        (!analysis.is_settling() && measure > margin * self.measure).then(|| {
            (self.measure, self.time) = (measure, analysis.time());
            &mut self.state
        })
    }
}

pub(crate) struct Highlights {
    /// By the norm of the displacements.
    moved: Greatest<Vec<f64>>,
    /// By the elastic energy.
    stressed: Greatest<Snapshot>,
}

impl Highlights {
    pub fn new(analysis: &Analysis) -> Highlights {
        let mut snapshot = Snapshot::default();
        snapshot.take(analysis);
        Highlights { moved: Greatest::new(analysis.motion.displacement.clone()), stressed: Greatest::new(snapshot) }
    }

    pub fn update(&mut self, analysis: &Analysis) {
        let displacement = &analysis.motion.displacement;
        if let Some(kept) = self.moved.outdone_by(vector::norm(displacement), analysis) {
            kept.copy_from_slice(displacement);
        }
        if let Some(snapshot) = self.stressed.outdone_by(analysis.energy().elastic.max(0.0), analysis) {
            snapshot.take(analysis);
        }
    }

    pub fn exchange(&mut self, archive: &mut Archive) {
        let Highlights { moved, stressed } = self;
        archive.scalars([&mut moved.measure, &mut moved.time, &mut stressed.measure, &mut stressed.time]);
        archive.numbers(&mut moved.state);
        stressed.state.fields.iter_mut().for_each(|fields| fields.exchange(archive));
    }

    pub fn figures(&self, analysis: &Analysis) -> [Figure; 3] {
        let (Highlights { moved, stressed }, model) = (self, analysis.model);
        let displacement = |Location { cell, natural }| {
            let nodes = &model.mesh.cells[cell];
            let nodal = nodes.iter().map(|&node| [moved.state[2 * node], moved.state[2 * node + 1]]);
            let [x, y] = Element::new(nodes.shape, nodal).position(natural);
            Some(x.hypot(y))
        };
        // A wall's stresses would leave the whole of the soil in one band.
        let is_ground = ground_cells(model);
        let has_ground = is_ground.contains(&true);
        let stress = |Location { cell, natural }| {
            let (batch, lane) = analysis.system.solid.slot(cell);
            let (fields, weights) = (&stressed.state.fields[batch], model.rule(cell).extrapolation(natural));
            let points = || 0..model.rule(cell).count();
            let component = |i: usize| points().map(|point| weights[point] * fields.stress(point, lane)[i]).sum();
            (is_ground[cell] || !has_ground).then(|| std::array::from_fn(component))
        };
        let title = |what: &str, time: f64| {
            if analysis.time() > 0.0 { format!("{what}, at {}", show(time, Dimension::TIME)) } else { what.to_owned() }
        };
        let [of_displacement, of_pressure, of_shear] = [
            title("Displacement near its peak", moved.time),
            title("Mean pressure near the peak of strain energy", stressed.time),
            title("Shear stress, √J2", stressed.time),
        ];

        [
            contours(&model.mesh, of_displacement, Dimension::LENGTH, displacement),
            contours(&model.mesh, of_pressure, Dimension::STRESS, |at| stress(at).map(pressure)),
            contours(&model.mesh, of_shear, Dimension::STRESS, |at| stress(at).map(sqrt_j2)),
        ]
    }
}
