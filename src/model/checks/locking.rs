//! Elements that are too stiff for what they are asked to do.

use crate::element::{Quadrature, TRIANGLE};
use crate::error::Warning;
use crate::mesh::Calipers;
use crate::model::Model;
use crate::units::{Dimension, show};

/// At this arching a ring of 3×3 elements is 2.5% too stiff in bending, and the strains in one of triangles are 5% off.
const LARGEST_ARCHING: f64 = 0.3;

/// Above this Poisson's ratio, the nine points of a 3×3 element hold its volume too tightly.
const LARGEST_POISSON: f64 = 0.49;

pub(in crate::model) fn locking(model: &Model) -> Vec<Warning> {
    let is_triangle = |cell: usize| model.mesh.cells[cell].shape.name() == TRIANGLE.name();
    let is_full = |cell: usize| model.material_of(cell).quadrature == Quadrature::Full && !is_triangle(cell);
    let cells = || 0..model.mesh.cells.len();
    let mut warnings = Vec::new();
    let reduce = "use quadrature = \"2x2\" with solver.hourglass_control = true";
    warnings.extend(thin_wall(model, cells().filter(|&cell| is_full(cell)), "3x3 elements", reduce));
    let recombine = "mesh the wall in quadrilaterals (in Gmsh: Recombine Surface)";
    warnings.extend(thin_wall(model, cells().filter(|&cell| is_triangle(cell)), "triangles", recombine));
    let is_incompressible = |cell: usize| model.material_of(cell).undrained_elasticity().poisson() > LARGEST_POISSON;
    if let Some(cell) = cells().find(|&cell| is_full(cell) && is_incompressible(cell)) {
        let name = &model.material_of(cell).name;
        let message = format!(
            "3x3 elements lock in \"{name}\", which is nearly incompressible: it is too stiff, and its pressures scatter"
        );
        warnings.push(Warning::new(message, reduce));
    }
    warnings
}

/// A curved element that is integrated in full cannot bend without stretching, which a thin wall resists far more.
fn thin_wall(model: &Model, cells: impl Iterator<Item = usize>, elements: &str, cure: &str) -> Option<Warning> {
    let is_curved = |cell: &usize| {
        let element = model.mesh.element(*cell);
        let turn = element.edges().map(|edge| edge.turn()).fold(0.0, f64::max);
        // A body is no thinner than its cell, and that is well over a quarter of its area over its length.
        turn > 1e-4 && 2.0 * turn * element.side_range()[1].powi(2) > LARGEST_ARCHING * element.area()
    };
    let curved: Vec<usize> = cells.filter(is_curved).collect();
    if curved.is_empty() {
        return None;
    }
    let calipers = Calipers::new(&model.mesh, &model.cell_materials);
    let spans = curved.into_iter().map(|cell| (cell, calipers.span(cell)));
    let (cell, span) = spans.max_by(|a, b| a.1.arching().total_cmp(&b.1.arching()))?;
    (span.arching() > LARGEST_ARCHING).then(|| {
        let message = format!(
            "{elements} lock in the thin curved wall of \"{}\": it is too stiff in bending, and its moments are wrong; worst in {}",
            model.material_of(cell).name,
            model.mesh.describe_cell(cell),
        );
        // Arching goes with the square of an element's length.
        let length = show(span.length * (LARGEST_ARCHING / span.arching()).sqrt(), Dimension::LENGTH);
        Warning::new(message, format!("{cure}, or make its elements shorter than {length}"))
    })
}
