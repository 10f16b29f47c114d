//! A wall's forces, stresses and strains at a station, as weighted sums over the integration points nearby.

use std::collections::BTreeMap;

use crate::element::{HOURGLASS_MODES, Point, combine, dot, right_of, unit};
use crate::mesh::Location;
use crate::model::{Model, Reading, Station};

/// The readings that are such sums: first those of the stresses, and then those of the strains.
pub(super) const SUMS: [Reading; 7] = [
    Reading::Thrust,
    Reading::Moment,
    Reading::ShearForce,
    Reading::OuterStress,
    Reading::InnerStress,
    Reading::OuterStrain,
    Reading::InnerStrain,
];

pub(super) const SUMS_OF_STRESSES: usize = 5;

/// For each of [`SUMS`], the weights of a point's xx, yy and xy.
pub(super) type PointWeights = [[f64; 3]; SUMS.len()];

/// By a cell and one of its points.
type Weights = BTreeMap<(usize, usize), PointWeights>;

/// The weights that give a · σ b.
fn component([ax, ay]: Point, [bx, by]: Point) -> [f64; 3] {
    [ax * bx, ay * by, ax * by + ay * bx]
}

pub(super) fn weights(model: &Model, station: &Station) -> Weights {
    let mut weights = Weights::new();
    let mut add = |locations: &[Location], reading: Reading, share: f64| {
        let index = SUMS.iter().position(|&sum| sum == reading).unwrap_or_default();
        for location in locations {
            let rule = model.rule(location.cell);
            for (point, weight) in rule.extrapolation(location.natural)[..rule.count()].iter().enumerate() {
                let parts = in_wall_directions(model, station, location.cell, point, reading);
                let sums = &mut weights.entry((location.cell, point)).or_default()[index];
                sums.iter_mut()
                    .zip(parts)
                    .for_each(|(sum, part)| *sum += part * share * weight / locations.len() as f64);
            }
        }
    };
    add(&station.outer, Reading::OuterStrain, 1.0);
    add(&station.inner, Reading::InnerStrain, 1.0);
    if station.stretch.is_none() {
        add(&station.outer, Reading::OuterStress, 1.0);
        add(&station.inner, Reading::InnerStress, 1.0);
        for (locations, length, offset) in &station.samples {
            add(locations, Reading::Thrust, -length);
            add(locations, Reading::Moment, -length * offset);
            add(locations, Reading::ShearForce, -length);
        }
    }
    add_virtual_work(model, station, &mut weights);
    weights
}

/// The component for a reading is taken at the point itself, before it is interpolated, because the wall turns within
/// an element.
fn in_wall_directions(model: &Model, station: &Station, cell: usize, point: usize, reading: Reading) -> [f64; 3] {
    let (element, point) = (model.mesh.element(cell), &model.rule(cell).points[point]);
    let along = right_of(station.axis.outward_at(element.position(point.natural)));
    match reading {
        Reading::OuterStrain | Reading::InnerStrain => [along[0] * along[0], along[1] * along[1], along[0] * along[1]],
        Reading::ShearForce => {
            // The least error in the direction would let the far greater thrust in, so it is the element's own.
            let own = point.derivatives.map(|weights| unit(combine(&weights, element.nodes())));
            let own = own.into_iter().find(|&tangent| dot(tangent, along).abs() > 0.999).unwrap_or(along);
            component(own, crate::element::left_of(own))
        }
        _ => component(along, along),
    }
}

fn add_virtual_work(model: &Model, station: &Station, weights: &mut Weights) {
    let Some(stretch) = &station.stretch else { return };
    for &cell in &stretch.cells {
        let element = model.mesh.element(cell);
        let motions: Vec<[Point; 3]> = element.nodes().iter().map(|&node| stretch.motions(node)).collect();
        for (index, point) in model.rule(cell).points.iter().enumerate() {
            let (inverse, jacobian) = element.inverse_mapping(&point.derivatives);
            let [thrust, moment, shear_force] = [0, 1, 2].map(|which| {
                let nodal: Vec<Point> = motions.iter().map(|motion| motion[which]).collect();
                let natural = point.derivatives.map(|weights| combine(&weights, &nodal));
                let [by_x, by_y] = inverse.map(|row| combine(&row, &natural));
                [by_x[0], by_y[1], by_x[1] + by_y[0]].map(|strain| strain * point.weight * jacobian)
            });
            let sums = [0, 1, 2].map(|i| with_face_stresses(station, [thrust[i], moment[i], shear_force[i]]));
            let own = weights.entry((cell, index)).or_default();
            (0..SUMS_OF_STRESSES).for_each(|sum| own[sum] = sums.map(|of_component| of_component[sum]));
        }
    }
}

/// For each cell, the weights of each of its hourglass forces in the sums of stresses. They carry a part of the load
/// where the stresses change quickly, as in a corner.
pub(super) type HourglassWeights = Vec<(usize, [[f64; SUMS_OF_STRESSES]; HOURGLASS_MODES])>;

pub(super) fn hourglass_weights(model: &Model, station: &Station) -> HourglassWeights {
    let Some(stretch) = station.stretch.as_ref().filter(|_| model.solver.hourglass_control) else { return Vec::new() };
    let of_cell = |&cell: &usize| {
        let element = model.mesh.element(cell);
        let modes = element.shape.hourglass(&element, model.material_of(cell).quadrature)?.modes;
        let motions: Vec<[Point; 3]> = element.nodes().iter().map(|&node| stretch.motions(node)).collect();
        let nodal = [0, 1, 2].map(|which| motions.iter().map(|motion| motion[which]).collect::<Vec<_>>());
        let strains =
            modes.map(|mode| nodal.each_ref().map(|nodal| dot(mode.direction, combine(&mode.weights, nodal))));
        Some((cell, strains.map(|forces| with_face_stresses(station, forces))))
    };
    stretch.cells.iter().filter_map(of_cell).collect()
}

/// The thrust, the moment and the shear force, and then the stresses on the faces that beam theory gives for them.
fn with_face_stresses(station: &Station, [thrust, moment, shear_force]: [f64; 3]) -> [f64; SUMS_OF_STRESSES] {
    let (thickness, turn) = (station.thickness, station.thickness * station.axis.curvature);
    // Curvature raises the bending stress on the inner face, and lowers it on the outer, by Winkler's theory.
    let [outer, inner] = [1.0, -1.0]
        .map(|sign| -thrust / thickness - sign * 6.0 * moment / thickness.powi(2) * (1.0 - sign * turn / 3.0));
    [thrust, moment, shear_force, outer, inner]
}

/// The stress along a wall that runs this way, out of xx, yy and xy.
pub(super) fn hoop_stress(along: Point, stress: [f64; 3]) -> f64 {
    component(along, along).iter().zip(stress).map(|(weight, stress)| weight * stress).sum()
}
