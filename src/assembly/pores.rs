//! The pore fluid of a batch of elements. Their records hold the effective stress, and this the pressure beside it.

use std::sync::Arc;

use super::batch::Batch;
use super::{Response, Solid};
use crate::material::{FluidState, PoreFluid};
use crate::simd::{LANES, Lanes};

/// The places of a point's committed values: the pressure, the compression that it follows from, and the pressure to
/// which it drains.
pub(super) const PRESSURE: usize = 0;
pub(super) const COMPRESSION: usize = 1;
const AT_REST: usize = 2;

pub(super) struct Pores {
    pub fluid: Arc<PoreFluid>,
    /// Its modulus at rest.
    resting_modulus: Lanes,
    /// In a step that drains, the share of the excess pressure that it lets go.
    drainage: Option<f64>,
    /// For each point, the pressure and the compression of the last trial.
    pub trial: Vec<[Lanes; 2]>,
    /// For each point, where in the fluid's spline it last was. That only saves a search.
    pieces: Vec<[usize; LANES]>,
}

impl Pores {
    pub fn new(fluid: &Arc<PoreFluid>, points: usize, resting_pressure: [f64; LANES]) -> Box<Pores> {
        let resting_modulus = Lanes(resting_pressure.map(|pressure| fluid.modulus(pressure)));
        Box::new(Pores {
            fluid: Arc::clone(fluid),
            resting_modulus,
            drainage: None,
            trial: vec![Default::default(); points],
            pieces: vec![[0; LANES]; points],
        })
    }

    /// What it adds to the elastic bulk modulus.
    #[inline(always)]
    pub fn elastic_modulus(&self) -> Lanes {
        if self.drainage.is_some() { Lanes::default() } else { self.resting_modulus }
    }

    /// What it adds to the tangent one, at the last trial.
    pub fn tangent_modulus(&self, point: usize, lane: usize) -> f64 {
        if self.drainage.is_some() { 0.0 } else { self.trial_state(point, lane).modulus }
    }

    #[inline(always)]
    fn trial_state(&self, point: usize, lane: usize) -> FluidState {
        let mut piece = self.pieces[point][lane];
        self.fluid.at_near(self.trial[point][COMPRESSION].0[lane], &mut piece)
    }
}

impl Batch {
    /// Finds the pore pressures of a trial, once it has its strains.
    pub fn update_pores(&mut self, response: Response) {
        let Some(pores) = &mut self.pores else { return };
        for (point, ([pressure, compression, at_rest], [xx, yy, _])) in
            self.fields.pores.iter().zip(&self.increment).enumerate()
        {
            let ([end_pressure, end_compression], pieces) = (&mut pores.trial[point], &mut pores.pieces[point]);
            if let Some(share) = pores.drainage {
                (*end_pressure, *end_compression) = (*pressure, *compression);
                for lane in (0..self.filled).filter(|&lane| pressure.0[lane] != at_rest.0[lane]) {
                    end_pressure.0[lane] = at_rest.0[lane] + (1.0 - share) * (pressure.0[lane] - at_rest.0[lane]);
                    end_compression.0[lane] = pores.fluid.compression(end_pressure.0[lane]);
                }
                continue;
            }
            // The compression is a share of the drawn volume.
            let ratio = self.kinematics.as_ref().map_or(Lanes([1.0; LANES]), |own| own.points[point].volume_ratio);
            for (lane, piece) in pieces.iter_mut().enumerate().take(self.filled) {
                let step = -(xx.0[lane] + yy.0[lane]) * ratio.0[lane];
                end_compression.0[lane] = compression.0[lane] + step;
                end_pressure.0[lane] = match response {
                    Response::Elastic => pressure.0[lane] + pores.resting_modulus.0[lane] * step,
                    Response::Actual => pores.fluid.at_near(end_compression.0[lane], piece).pressure,
                };
            }
        }
    }

    /// Accepts the last trial's pore pressures, and adds their energies to the totals.
    pub fn commit_pores(&mut self) {
        let Some(pores) = &self.pores else { return };
        for (point, trial) in pores.trial.iter().enumerate() {
            let committed = &self.fields.pores[point];
            for lane in 0..self.filled {
                let (volume, stored) = (self.drawn_volume(point, lane), pores.trial_state(point, lane).energy);
                self.totals.elastic += volume * stored;
                if pores.drainage.is_none() && self.kinematics.is_none() {
                    continue;
                }
                let gained = volume * (stored - pores.fluid.at(committed[COMPRESSION].0[lane]).energy);
                self.totals.gained += gained;
                if pores.drainage.is_some() {
                    let step = -(self.increment[point][0].0[lane] + self.increment[point][1].0[lane]);
                    let work = 0.5 * (committed[PRESSURE].0[lane] + trial[PRESSURE].0[lane]) * step;
                    self.totals.drained += self.geometry[point].volume.0[lane] * work - gained;
                }
            }
            self.fields.pores[point][..2].copy_from_slice(trial);
        }
    }
}

impl Solid<'_> {
    /// Makes the coming trials let go a share of the excess pore pressure, or else seals the pores. Says whether that
    /// changes the elastic matrix.
    pub fn set_drainage(&mut self, drainage: Option<f64>) -> bool {
        if self.model.materials.iter().all(|material| material.pore_fluid.is_none()) {
            return false;
        }
        let mut has_changed = false;
        for pores in self.batches.iter_mut().filter_map(|batch| batch.pores.as_mut()) {
            has_changed |= pores.drainage.is_some() != drainage.is_some();
            pores.drainage = drainage;
        }
        has_changed
    }

    /// Gives one integration point another pressure at rest, and keeps any excess that it has over that.
    pub fn impose_pore_pressure(&mut self, cell: usize, point: usize, at_rest: f64) {
        let (batch, lane) = self.slot(cell);
        let Batch { pores: Some(pores), fields, .. } = &mut self.batches[batch] else { return };
        let values = &mut fields.pores[point];
        let pressure = at_rest + (values[PRESSURE].0[lane] - values[AT_REST].0[lane]);
        for (lanes, value) in values.iter_mut().zip([pressure, pores.fluid.compression(pressure), at_rest]) {
            lanes.0[lane] = value;
        }
    }
}
