//! The work of a trial in one element, split by what became of it. It serves warnings, and no result.

use super::Solid;
use super::pores::PRESSURE;
use super::shock::{FULL_STIFFENING, WIDEST_FRONT};
use crate::element::dot;
use crate::material::{Tensor, pressure};

/// Sums over an element, in J/m.
#[derive(Clone, Copy, Default)]
pub(crate) struct CellWork {
    /// The size of the work of its stresses.
    pub total: f64,
    /// Δε : D Δε.
    pub elastic: f64,
    /// The part of that which its material did not take up.
    pub yielded: f64,
    /// The same for a pore fluid whose modulus has changed.
    pub stiffened: f64,
    /// What shock viscosity would take, beyond that which damping does.
    pub shock: f64,
}

impl Solid<'_> {
    /// Of the last trial, once it has been settled and before it is committed.
    pub fn cell_work(&self, cell: usize) -> CellWork {
        let (batch, lane) = self.slot(cell);
        let (batch, elasticity) = (&self.batches[batch], self.model.material_of(cell).law.elasticity());
        let mut work = CellWork::default();
        for (point, geometry) in batch.geometry.iter().enumerate() {
            let ([xx, yy, xy], volume) = (batch.increment[point].map(|lanes| lanes.0[lane]), geometry.volume.0[lane]);
            let elasticity = elasticity.scaled(batch.scales.get(point).map_or(1.0, |scales| scales.0[lane]));
            let start = batch.fields.stress(point, lane);
            let end: Tensor = std::array::from_fn(|i| batch.trial[point * batch.fields.width + i].0[lane]);
            let predicted = elasticity.trial_stress(start, [xx, yy, 0.0, xy]);
            let on_strain = |stress: Tensor| volume * (stress[0] * xx + stress[1] * yy + stress[3] * xy);
            work.total += on_strain(end).abs();
            work.elastic += on_strain(predicted) - on_strain(start);
            work.yielded += on_strain(predicted) - on_strain(end);
            let [mut start, mut end] = [start, end].map(pressure);
            let mut elasticity = elasticity;
            if let Some(pores) = &batch.pores {
                let pore_pressure = pores.trial[point][PRESSURE].0[lane];
                start += batch.fields.pores[point][PRESSURE].0[lane];
                end += pore_pressure;
                elasticity = elasticity.with_fluid(pores.tangent_modulus(point, lane));
                let unforeseen = pores.elastic_modulus().0[lane] - pores.tangent_modulus(point, lane);
                work.total += volume * (pore_pressure * (xx + yy)).abs();
                work.elastic += volume * pores.elastic_modulus().0[lane] * (xx + yy).powi(2);
                work.stiffened += volume * unforeseen.abs() * (xx + yy).powi(2);
            }
            let [start, end] = [start, end].map(|pressure| pressure / elasticity.bulk());
            let [past_x, past_y, _] = batch.fields.strain[point].map(|lanes| lanes.0[lane]);
            let step = -(xx + yy);
            let (tangent, secant) = ((end - start) / step, end / (step - past_x - past_y));
            if step > 0.0
                && 0.0 < secant
                && secant < tangent
                && (tangent < 1.0 || self.model.material_of(cell).stiffens())
            {
                let (density, rate) = (self.model.material_of(cell).density, step / self.duration);
                let speed = (elasticity.constrained() / density).sqrt();
                let spacing = self.node_spacing(cell, [xx, yy, xy]);
                let width = speed * secant.sqrt() * (end / secant) / rate;
                let stiffening = (1.0 - (secant / tangent).sqrt()) / FULL_STIFFENING;
                let need = stiffening.min(1.0) * (WIDEST_FRONT * spacing / width).min(1.0);
                let damping = self.damping[batch.material].stiffness * elasticity.constrained();
                work.shock += volume * (density * spacing * speed * need - damping).max(0.0) * rate * step;
            }
        }
        work
    }

    /// Half of a cell's extent along the direction in which a strain compresses it most.
    fn node_spacing(&self, cell: usize, [xx, yy, xy]: [f64; 3]) -> f64 {
        let radius = ((yy - xx).powi(2) + xy * xy).sqrt();
        let doubled_cosine = if radius > 0.0 { (yy - xx) / radius } else { 1.0 };
        let [cosine, sine] = [1.0 + doubled_cosine, 1.0 - doubled_cosine].map(|twice| (0.5 * twice.max(0.0)).sqrt());
        let sine = sine.copysign(-xy);
        let mesh = &self.model.mesh;
        let along = mesh.cells[cell].iter().map(|&node| dot(mesh.nodes[node], [cosine, sine]));
        0.5 * (along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min))
    }
}
