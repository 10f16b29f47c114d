//! Whether a motion owes much to the hourglass modes that a model has left uncontrolled.

use crate::element::{MAX_NODES, Point, Quadrature, combine, dot};
use crate::error::Warning;
use crate::mesh::Calipers;
use crate::model::Model;

/// With more than this share of a motion's strain energy unresisted, control would change it visibly.
const LARGEST_UNSEEN_SHARE: f64 = 0.05;

/// Hourglassing below this share of the largest displacement is lost in it, as in a body that slides.
const LEAST_VISIBLE_SHARE: f64 = 1e-3;

pub(super) const CURE: &str = "set solver.hourglass_control = true, which is the default in format 2";

/// Twice the elastic energy of a cell's strains: of those that its points see, and of those that they do not.
fn strain_energies(model: &Model, cell: usize, displacement: &[f64]) -> [f64; 2] {
    let (element, material) = (model.mesh.element(cell), model.material_of(cell));
    let nodes = &model.mesh.cells[cell];
    let moved: [Point; MAX_NODES] = std::array::from_fn(|place| {
        nodes.get(place).map_or([0.0; 2], |&node| [displacement[2 * node], displacement[2 * node + 1]])
    });
    let elasticity = material.law.elasticity();
    let seen = model.rule(cell).points.iter().map(|point| {
        let (inverse, jacobian) = element.inverse_mapping(&point.derivatives);
        let natural = point.derivatives.map(|weights| combine(&weights, &moved));
        let [by_x, by_y] = inverse.map(|row| combine(&row, &natural));
        let strain = [by_x[0], by_y[1], 0.0, by_x[1] + by_y[0]];
        let stress = elasticity.trial_stress([0.0; 4], strain);
        point.weight * jacobian * stress.iter().zip(strain).map(|(stress, strain)| stress * strain).sum::<f64>()
    });
    let unseen = element.shape.hourglass(&element, material.quadrature).map_or(0.0, |hourglass| {
        let strains = hourglass.modes.map(|mode| dot(mode.direction, combine(&mode.weights, &moved)));
        hourglass.volume * elasticity.strip_modulus() * dot(strains, strains)
    });
    [seen.sum(), unseen]
}

/// The cell that hourglasses most, if the whole of a `displacement` does so markedly.
pub(super) fn worst_cell(model: &Model, displacement: &[f64]) -> Option<usize> {
    let is_exposed = model.materials.iter().any(|material| material.quadrature == Quadrature::Reduced);
    if model.solver.hourglass_control || !is_exposed {
        return None;
    }
    let cells = 0..model.mesh.cells.len();
    // The displacements of a cell that has come or gone tell nothing of its strains.
    let is_lasting = |cell: usize| model.construction.tenure_index(cell) == 0;
    let energies = |cell: usize| if is_lasting(cell) { strain_energies(model, cell, displacement) } else { [0.0; 2] };
    let (seen, mut unseen): (Vec<f64>, Vec<f64>) = cells.clone().map(|cell| energies(cell).into()).unzip();
    // A body that has only moved rigidly has strains of rounding, in any proportion.
    let rounding = 1e-20 * model.materials.iter().map(|material| material.law.elasticity().constrained()).sum::<f64>();
    let least = seen.iter().sum::<f64>() + rounding * crate::linalg::vector::dot(displacement, displacement);
    let is_marked = |unseen: &[f64]| unseen.iter().sum::<f64>() > LARGEST_UNSEEN_SHARE * least;
    if !is_marked(&unseen) {
        return None;
    }
    // A curved thin wall has these strains when it bends as it should.
    let calipers = Calipers::new(&model.mesh, &model.cell_materials);
    cells.clone().for_each(|cell| unseen[cell] *= calipers.hourglass_span(cell).hourglass_share());
    let worst = cells.max_by(|&a, &b| unseen[a].total_cmp(&unseen[b]))?;
    let amplitude = (unseen[worst] / model.material_of(worst).law.elasticity().strip_modulus()).sqrt();
    let (farthest, _) = super::unconverged::largest(displacement);
    (is_marked(&unseen) && amplitude > LEAST_VISIBLE_SHARE * farthest).then_some(worst)
}

/// `what` is the subject of the sentence, such as "mode 2".
pub(crate) fn hourglass_warning(model: &Model, what: &str, displacement: &[f64]) -> Option<Warning> {
    let place = model.mesh.describe_cell(worst_cell(model, displacement)?);
    let message =
        format!("{what} is partly hourglassing, a motion that 2x2 elements do not resist; most of all in {place}");
    Some(Warning::new(message, CURE))
}
