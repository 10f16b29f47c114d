//! What gauges on a wall would read.

use super::sample::Sampler;
use super::section_forces::{
    HourglassWeights, PointWeights, SUMS, SUMS_OF_STRESSES, hoop_stress, hourglass_weights, weights,
};
use crate::analysis::Analysis;
use crate::assembly::{NodalMass, weighed_masses};
use crate::element::{Point, difference, dot, right_of, turned};
use crate::material::{has_strength, pressed};
use crate::mesh::Location;
use crate::model::{Model, Quantity, Reading, Station};

/// A value for each [`Reading`].
pub(crate) type StationValues = [f64; Reading::COUNT];

/// A node of the outer face.
struct FaceGauge {
    /// Each element that has it, its place in that, and its weighed mass there.
    shares: Vec<(usize, usize, f64)>,
    /// The far greater thrust cancels between those only if all are taken along one direction. `None` if it cannot turn.
    turn: Option<Sampler>,
    outward: Point,
    /// Its weights in the pressure and in the shear.
    weights: [f64; 2],
}

pub(crate) struct StationGauge {
    /// One of its cells.
    cell: usize,
    points: Vec<((usize, usize), PointWeights)>,
    hourglasses: HourglassWeights,
    face: Vec<FaceGauge>,
    /// Each face whose material can yield, so that its stress must be kept within the strength.
    yielding_faces: Vec<(Reading, usize, Sampler)>,
    along: Point,
    mirrored: bool,
}

impl StationGauge {
    pub fn new(model: &Model, station: &Station) -> StationGauge {
        let faces = [(Reading::OuterStress, &station.outer), (Reading::InnerStress, &station.inner)];
        let yielding = faces.into_iter().filter(|(_, at)| has_strength(&*model.material_of(at[0].cell).law));
        StationGauge {
            cell: station.middle[0].cell,
            points: weights(model, station).into_iter().collect(),
            hourglasses: hourglass_weights(model, station),
            face: face_gauges(model, station),
            yielding_faces: yielding.map(|(reading, at)| (reading, at[0].cell, Sampler::new(model, at))).collect(),
            along: right_of(station.axis.outward),
            mirrored: station.mirrored,
        }
    }

    /// Zeros while the wall is absent.
    pub fn read(&self, analysis: &Analysis) -> StationValues {
        let mut values = StationValues::default();
        if !analysis.is_present(self.cell) {
            return values;
        }
        [values[Reading::EarthPressure as usize], values[Reading::Shear as usize]] = self.traction(analysis);
        let mut sums = [0.0; SUMS.len()];
        for &((cell, point), ref weights) in &self.points {
            let (fields, lane) = analysis.system.solid.fields_of(cell);
            let ([xx, yy, _, xy], strain) = (fields.total_stress(point, lane), fields.strain(point, lane));
            for (index, (sum, weights)) in sums.iter_mut().zip(weights).enumerate() {
                let source = if index < SUMS_OF_STRESSES { [xx, yy, xy] } else { strain };
                *sum += weights[0] * source[0] + weights[1] * source[1] + weights[2] * source[2];
            }
        }
        for (cell, of_modes) in &self.hourglasses {
            for (force, weights) in analysis.system.solid.hourglass_forces(*cell).into_iter().zip(of_modes) {
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * force);
            }
        }
        SUMS.into_iter().zip(sums).for_each(|(reading, sum)| values[reading as usize] = sum);
        if self.mirrored {
            values[Reading::ShearForce as usize] *= -1.0;
        }
        for (reading, cell, sampler) in &self.yielding_faces {
            let stress = sampler.own_stress(analysis);
            let effective = pressed(stress, -sampler.read(analysis, Quantity::PorePressure));
            values[*reading as usize] = hoop_stress(self.along, [stress[0], stress[1], stress[3]]);
            let utilisation = &mut values[Reading::Utilisation as usize];
            *utilisation = utilisation.max(analysis.model.material_of(*cell).law.utilisation(effective));
        }
        values
    }

    /// The pressure and the shear on the outer face.
    fn traction(&self, analysis: &Analysis) -> [f64; 2] {
        let (solid, body_force) = (&analysis.system.solid, analysis.loading.body_force(analysis.instant));
        let [mut pressure, mut shear] = [0.0; 2];
        for node in &self.face {
            let turn = node.turn.as_ref().and_then(|sampler| sampler.turn(analysis));
            let outward = turn.map_or(node.outward, |turn| turned(node.outward, turn));
            for &(cell, place, weighed) in node.shares.iter().filter(|share| analysis.is_present(share.0)) {
                let weight = body_force.on(NodalMass { weighed, inertial: solid.cell_mass(cell, place) });
                let from_outside = difference(solid.cell_force(cell, place), weight);
                pressure -= node.weights[0] * dot(from_outside, outward);
                shear += node.weights[1] * dot(from_outside, right_of(outward));
            }
        }
        [pressure, shear]
    }
}

fn face_gauges(model: &Model, station: &Station) -> Vec<FaceGauge> {
    let cells = &model.mesh.cells;
    let places = || station.cells.iter().flat_map(|&cell| (0..cells[cell].len()).map(move |place| (cell, place)));
    let can_turn = model.solver.large_deformation || model.solver.imperfection.is_some();
    let gauges = station.face.iter().map(|face| {
        let own = places().filter(|&(cell, place)| cells[cell][place] == face.node);
        let shares: Vec<_> = own.map(|(cell, place)| (cell, place, weighed_masses(model, cell)[place])).collect();
        let at_node =
            shares.iter().map(|&(cell, place, _)| Location { cell, natural: cells[cell].shape.nodes()[place] });
        let turn = can_turn.then(|| Sampler::new(model, &at_node.collect::<Vec<_>>()));
        FaceGauge { shares, turn, outward: face.outward, weights: face.weights }
    });
    gauges.collect()
}

/// The growth of a diameter, at mid-wall.
pub(crate) struct DiameterGauge {
    /// For each end, the directions out and clockwise.
    ends: [(Sampler, [Point; 2]); 2],
    /// Its length, if it may turn.
    length: Option<f64>,
}

impl DiameterGauge {
    pub fn new(model: &Model, ends: [&Station; 2]) -> DiameterGauge {
        let length = model.solver.large_deformation.then(|| 2.0 / ends[0].axis.curvature);
        let end = |station: &Station| {
            let (outward, sign) = (station.axis.outward, if station.mirrored { -1.0 } else { 1.0 });
            (Sampler::new(model, &station.middle), [outward, right_of(outward).map(|part| sign * part)])
        };
        DiameterGauge { ends: ends.map(end), length }
    }

    pub fn read(&self, analysis: &Analysis) -> f64 {
        let [first, second] = self.ends.each_ref().map(|(sampler, directions)| {
            let moved = [0, 1].map(|axis| sampler.read(analysis, Quantity::Displacement(axis)));
            directions.map(|direction| dot(moved, direction))
        });
        let [along, across] = [first[0] + second[0], first[1] + second[1]];
        match self.length {
            Some(length) => (length + along).hypot(across) - length,
            None => along,
        }
    }
}
