//! The contours of a run's report.

use super::page::Figure;
use super::picture::contours;
use crate::analysis::{Analysis, ground_cells};
use crate::element::Element;
use crate::material::{pressure, sqrt_j2};
use crate::mesh::Location;
use crate::results::readings::highlights::Highlights;
use crate::results::readings::stress::stress_at;
use crate::units::{Dimension, show};

pub(super) fn contour_maps(highlights: &Highlights, analysis: &Analysis) -> [Figure; 3] {
    let model = analysis.model;
    let cells: Vec<usize> = model.cells_in(analysis.instant.stage).collect();
    let (moved, moved_at) = highlights.most_moved();
    let (stressed, stressed_at) = highlights.most_stressed();
    let displacement = |Location { cell, natural }| {
        let nodes = &model.mesh.cells[cell];
        let nodal = nodes.iter().map(|&node| [moved[2 * node], moved[2 * node + 1]]);
        let [x, y] = Element::new(nodes.shape, nodal).position(natural);
        Some(x.hypot(y))
    };
    // A wall's stresses would leave the whole of the soil in one band.
    let is_ground = ground_cells(model, analysis.instant.stage);
    let has_ground = is_ground.contains(&true);
    let stress = |Location { cell, natural }| {
        let (batch, lane) = analysis.system.solid.slot(cell);
        let (fields, weights) = (&stressed[batch], model.rule(cell).extrapolation(natural));
        let (law, points) = (&*model.material_of(cell).law, model.rule(cell).count());
        (is_ground[cell] || !has_ground).then(|| stress_at(law, fields, lane, &weights[..points]))
    };
    let title = |what: &str, time: f64| {
        if analysis.time() > 0.0 { format!("{what}, at {}", show(time, Dimension::TIME)) } else { what.to_owned() }
    };
    let [of_displacement, of_pressure, of_shear] = [
        title("Displacement near its peak", moved_at),
        title("Mean pressure near the peak of strain energy", stressed_at),
        title("Shear stress, √J2", stressed_at),
    ];

    [
        contours(&model.mesh, &cells, of_displacement, Dimension::LENGTH, displacement),
        contours(&model.mesh, &cells, of_pressure, Dimension::STRESS, |at| stress(at).map(pressure)),
        contours(&model.mesh, &cells, of_shear, Dimension::STRESS, |at| stress(at).map(sqrt_j2)),
    ]
}
