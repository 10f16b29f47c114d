//! Shock viscosity: a pressure against quick compression, which spreads a front over a few elements (docs/theory.md).
//!
//! A wave steepens into a shock only where the soil stiffens as it compacts. So each element follows its own curve of
//! first loading, and has viscosity as far as that curves upward and the front is steep. The viscosity is set at the end of
//! each step, if that compressed the element. Within the next it is a plain dashpot, since one that let go in
//! expansion would triple the iteration's work in sand.

use pulp::Simd;

use super::batch::PointGeometry;
use crate::element::{MAX_POINTS, Shape};
use crate::model::{ModelMaterial, ShockViscosity};
use crate::simd::{LANES, Lanes, Part, Vector};

/// The linear term is whole when the speed of the secant falls short of the tangent's by this share.
pub(super) const FULL_STIFFENING: f64 = 1.0 / 3.0;

/// The same where the elastic moduli stiffen. Their speed is then the lowest at the foot of a front, and not the highest.
const FULL_ELASTIC_STIFFENING: f64 = 0.1;

/// The most of the linear term that an element gets for compacting suddenly, before its curve is known.
const MOST_FOR_SUDDENNESS: f64 = 0.25;

/// The linear term fades for a front that is wider than this many distances between nodes, so smooth motion has none.
pub(super) const WIDEST_FRONT: f64 = 8.0;

/// The viscosity is wholly on when this share of the compression is inelastic.
const FULL_COMPACTION: f64 = 0.1;

/// Or when the elastic moduli have stiffened by this much.
const NOTICEABLE_STIFFENING: f64 = 0.03;

/// With a secant above this share of the bulk modulus, the soil has not started to compact.
const STILL_ELASTIC: f64 = 0.99;

/// The curve gains a point when the compression passes its peak by this share, so that a slope has its digits.
const LEAST_ADVANCE: f64 = 1e-3;

/// Compression below this share of the elastic volume strain is rounding.
const ROUNDING: f64 = 1e-9;

/// A front must also span a few steps. So the nodes count as this share of an elastic wave's step apart, at least.
const LEAST_SPACING: f64 = 0.25;

/// For the elements of one batch.
pub(super) struct Shock {
    coefficients: ShockViscosity,
    density: f64,
    /// Its elastic moduli grow with its pressure, so it forms shocks without compacting for good.
    stiffens: bool,
    /// Of elastic pressure waves, at rest.
    speed: Lanes,
    /// Of sound behind the strongest shock so far in the material. A soil whose air is squeezed out stiffens so suddenly
    /// that an element would learn it too late from its own curve.
    pub speed_behind: f64,
    metric: [f64; 3],
    /// The compression and its elastic part since compaction started; those two at the peak; how much the curve
    /// stiffens there; the highest rate of compression so far; and the viscosity of the coming step, in Pa s.
    pub state: [Lanes; 7],
}

/// What a step did to an element, as means over its points. Compression is positive.
pub(super) struct Compression<S: Simd> {
    /// The increments of the volume strain, and of its elastic part.
    pub total: Vector<S>,
    pub elastic: Vector<S>,
    /// The size of the elastic volume strain at its end.
    pub level: Vector<S>,
    /// The elastic constrained modulus at its end, over the one at rest.
    pub stiffness: Vector<S>,
}

impl Shock {
    pub fn new(coefficients: ShockViscosity, shape: &dyn Shape, material: &ModelMaterial, speed: Lanes) -> Box<Shock> {
        let (density, stiffens) = (material.density, material.stiffens() || material.is_linear());
        let (metric, state) = (shape.metric(), Default::default());
        Box::new(Shock { coefficients, density, stiffens, speed, speed_behind: 0.0, metric, state })
    }

    /// For each element that has been compressed: the most that it has been, and the speed of sound at that point.
    pub fn peaks(&self) -> impl Iterator<Item = (f64, f64)> {
        let [_, _, peak, elastic, stiffening, ..] = &self.state;
        (0..LANES).filter(|&lane| peak.0[lane] > 0.0 && elastic.0[lane] > 0.0).map(|lane| {
            let of_secant = self.speed.0[lane] * (elastic.0[lane] / peak.0[lane]).sqrt();
            (peak.0[lane], of_secant / (1.0 - stiffening.0[lane]))
        })
    }

    #[inline(always)]
    pub fn viscosity(&self) -> &Lanes {
        &self.state[6]
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        !self.viscosity().is_zero()
    }

    /// Forgets its curve, as a stage with no inertia does.
    pub fn reset(&mut self) {
        self.state = Default::default();
    }

    /// The mean stress at a strain rate.
    #[inline(always)]
    pub fn stress<S: Simd>(&self, part: Part<S>, [xx, yy, _]: [Vector<S>; 3]) -> Vector<S> {
        part.load(self.viscosity()) * (xx + yy)
    }

    /// The distance between nodes along the direction in which the element is strained fastest.
    #[inline(always)]
    fn spacing<S: Simd>(&self, part: Part<S>, geometry: &[PointGeometry], rates: &[[Vector<S>; 3]]) -> Vector<S> {
        let [mut weighted, mut total] = [part.splat(0.0); 2];
        for (geometry, &[xx, yy, shear]) in geometry.iter().zip(rates) {
            // The square of the rate's tensor, which is the unit one for an element at rest.
            let xy = shear * 0.5;
            let (along_x, along_y) = (xx * xx + xy * xy + 1e-200, yy * yy + xy * xy + 1e-200);
            let [xi_x, eta_x, xi_y, eta_y] = part.load_array(geometry.inverse.as_flattened());
            let (across, [by_xi, by_both, by_eta]) = (xy * (xx + yy), self.metric);
            let (xi_on_x, xi_on_y) = (along_x * xi_x + across * xi_y, across * xi_x + along_y * xi_y);
            let (eta_on_x, eta_on_y) = (along_x * eta_x + across * eta_y, across * eta_x + along_y * eta_y);
            weighted = weighted
                + (xi_on_x * xi_x + xi_on_y * xi_y) * by_xi
                + (xi_on_x * eta_x + xi_on_y * eta_y) * (2.0 * by_both)
                + (eta_on_x * eta_x + eta_on_y * eta_y) * by_eta;
            total = total + along_x + along_y;
        }
        (total / weighted).sqrt()
    }

    /// Follows the curve of first loading through a step. Gives the peak compression, its elastic part, and the
    /// stiffening there.
    #[inline(always)]
    fn follow<S: Simd>(&mut self, part: Part<S>, step: &Compression<S>) -> [Vector<S>; 3] {
        let (zero, one) = (part.splat(0.0), part.splat(1.0));
        let [total, elastic, peak, peak_elastic, stiffening] = part.load_array(&self.state);
        let (total, elastic) = (total + step.total, elastic + step.elastic);
        let advances = (peak * (1.0 + LEAST_ADVANCE) + step.level * ROUNDING + f64::EPSILON.powi(2)).less_than(total);
        let (secant, tangent) = (elastic / total, (elastic - peak_elastic) / (total - peak));
        let curves_up = zero.less_than(secant) & secant.less_than(tangent);
        let found = curves_up.select(one - (secant / tangent).sqrt(), zero);
        let mut state = [
            total,
            elastic,
            advances.select(total, peak),
            advances.select(elastic, peak_elastic),
            advances.select(found, stiffening),
        ];
        let starts_later =
            advances & part.splat(if self.stiffens { f64::MAX } else { STILL_ELASTIC }).less_than(secant);
        for value in &mut state {
            *value = starts_later.select(zero, *value);
        }
        part.store_array(&mut self.state, state);
        [state[2], state[3], state[4]]
    }

    /// Sets the viscosity of the coming step, from a step of some `duration` and the strain rates at its end.
    #[inline(always)]
    pub fn prepare<S: Simd>(
        &mut self,
        part: Part<S>,
        geometry: &[PointGeometry],
        rates: &[[Vector<S>; 3]; MAX_POINTS],
        step: Compression<S>,
        duration: f64,
    ) {
        let (zero, one) = (part.splat(0.0), part.splat(1.0));
        let [peak, peak_elastic, stiffening] = self.follow(part, &step);
        let has_compacted = zero.less_than(peak);
        let [mut highest_rate, mut viscosity] = [zero; 2];
        if has_compacted.any() {
            let (resting_speed, compressed) = (part.load(&self.speed), step.total.max(zero));
            let speed = resting_speed * step.stiffness.sqrt();
            let suddenness = ((compressed / peak) * (compressed / peak)).min(part.splat(MOST_FOR_SUDDENNESS));
            let spacing =
                self.spacing(part, geometry, &rates[..geometry.len()]).max(speed * (LEAST_SPACING * duration));
            let secant = (peak_elastic / peak).max(zero);
            highest_rate = has_compacted.select(part.load(&self.state[5]).max(compressed * duration.recip()), zero);
            let width = (resting_speed * secant.sqrt() * peak / highest_rate).max(spacing);
            let steepness = (spacing * WIDEST_FRONT / width).min(one);
            let full = if self.stiffens { FULL_ELASTIC_STIFFENING } else { FULL_STIFFENING };
            let need = (stiffening * steepness * full.recip() + suddenness).min(one);
            let linear = speed.max(part.splat(self.speed_behind)) * need * self.coefficients.linear;
            let quadratic = spacing * compressed * (self.coefficients.quadratic / duration);
            let mut switch = (one - secant) * FULL_COMPACTION.recip();
            if self.stiffens {
                switch = switch.max(stiffening * NOTICEABLE_STIFFENING.recip());
            }
            let is_compacting = has_compacted & zero.less_than(step.total);
            viscosity = is_compacting.select(switch.min(one) * spacing * (linear + quadratic) * self.density, zero);
        }
        part.store_array(&mut self.state[5..], [highest_rate, viscosity]);
    }
}
