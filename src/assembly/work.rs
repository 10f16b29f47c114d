//! The work of a trial in one element, split by what became of it. It serves warnings, and no result.

use super::Solid;
use crate::element::MAX_POINTS;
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
    /// The work of its pressure on inelastic compaction.
    pub compaction: f64,
    /// The variance of its points' volume strains, over their mean square.
    pub unevenness: f64,
}

impl Solid<'_> {
    /// Of the last trial, once it has been settled and before it is committed.
    pub fn cell_work(&self, cell: usize) -> CellWork {
        let (batch, lane) = self.slot(cell);
        let (batch, elasticity) = (&self.batches[batch], self.model.material_of(cell).law.elasticity());
        let (mut work, mut volume_strains) = (CellWork::default(), [0.0; MAX_POINTS]);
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
            let compaction = (pressure(predicted) - pressure(end)) / elasticity.bulk();
            work.compaction += volume * compaction.max(0.0) * pressure(end).max(0.0);
            volume_strains[point] = xx + yy;
        }
        let strains = &volume_strains[..batch.geometry.len()];
        let squares = strains.len() as f64 * strains.iter().map(|strain| strain * strain).sum::<f64>();
        work.unevenness = 1.0 - strains.iter().sum::<f64>().powi(2) / squares.max(f64::MIN_POSITIVE);
        work
    }
}
