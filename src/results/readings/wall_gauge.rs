//! What gauges on a wall would read.

use super::sample::Sampler;
use super::section_forces::{
    HourglassWeights, PointWeights, SUMS, SUMS_OF_STRESSES, hoop_stress, hourglass_weights, weights,
};
use crate::analysis::Analysis;
use crate::assembly::{NodalMass, weighed_masses};
use crate::element::{Point, dot, right_of};
use crate::material::{has_strength, pressed};
use crate::model::{Model, Quantity, Reading, Station};

/// A value for each [`Reading`].
pub(crate) type StationValues = [f64; Reading::COUNT];

/// One element's share of the force on a node of the outer face.
struct ForceTerm {
    cell: usize,
    place: usize,
    weighed_mass: f64,
    outward: Point,
    /// Its weights in the pressure and in the shear.
    weights: [f64; 2],
}

pub(crate) struct StationGauge {
    /// One of its cells.
    cell: usize,
    points: Vec<((usize, usize), PointWeights)>,
    hourglasses: HourglassWeights,
    forces: Vec<ForceTerm>,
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
            forces: force_terms(model, station),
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
            let stress = sampler.stress(analysis);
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
        for term in self.forces.iter().filter(|term| analysis.is_present(term.cell)) {
            let mass = NodalMass { weighed: term.weighed_mass, inertial: solid.cell_mass(term.cell, term.place) };
            let (force, weight) = (solid.cell_force(term.cell, term.place), body_force.on(mass));
            let from_outside = [force[0] - weight[0], force[1] - weight[1]];
            pressure -= term.weights[0] * dot(from_outside, term.outward);
            shear += term.weights[1] * dot(from_outside, right_of(term.outward));
        }
        [pressure, shear]
    }
}

fn force_terms(model: &Model, station: &Station) -> Vec<ForceTerm> {
    let cells = &model.mesh.cells;
    let places = station.cells.iter().flat_map(|&cell| (0..cells[cell].len()).map(move |place| (cell, place)));
    let terms = places.flat_map(|(cell, place)| {
        station.face.iter().filter(move |face| face.node == cells[cell][place]).map(move |face| ForceTerm {
            cell,
            place,
            weighed_mass: weighed_masses(model, cell)[place],
            outward: face.outward,
            weights: face.weights,
        })
    });
    terms.collect()
}

/// The growth of a diameter, at mid-wall.
pub(crate) struct DiameterGauge([(Sampler, Point); 2]);

impl DiameterGauge {
    pub fn new(model: &Model, ends: [&Station; 2]) -> DiameterGauge {
        DiameterGauge(ends.map(|station| (Sampler::new(model, &station.middle), station.axis.outward)))
    }

    pub fn read(&self, analysis: &Analysis) -> f64 {
        let moved_out = |(sampler, outward): &(Sampler, Point)| {
            dot([0, 1].map(|axis| sampler.read(analysis, Quantity::Displacement(axis))), *outward)
        };
        self.0.iter().map(moved_out).sum()
    }
}
