//! One step of the soil as a function of one unknown: the slip γ of the plane between its greatest and least stress.
//!
//! The strains of a slip are the differences of the paper's f and g, so a steady path is exact in steps of any size.
//! Compression is positive. The point-wise method runs this same code on one lane.

use pulp::Simd;

use super::soil::{LEAST_PRESSURE, MatsuokaSoil, OPENING, STATE};
use crate::material::axes::Axes;
use crate::material::invariants::{OCTAHEDRAL, j2_vectors};
use crate::simd::{Mask, Vector};

/// A slip is found once its residual is this share of the stresses.
const TOLERANCE: f64 = 1e-12;

/// Stands in for zero under a fraction bar.
const TINY: f64 = 1e-200;

pub(super) struct Step<'a, S: Simd> {
    soil: &'a MatsuokaSoil,
    state: [Vector<S>; STATE.len()],
    /// The point's moduli over the material's.
    scale: Vector<S>,
    /// The stress if the whole step were elastic, and any opening had to close first.
    trial: [Vector<S>; 4],
    pub axes: Axes<S>,
    pub principal: [Vector<S>; 3],
    /// The γ of eq. 3 for the friction that is mobilised so far.
    pub slip_so_far: Vector<S>,
    slip_to_peak: Vector<S>,
    pub tolerance: Vector<S>,
}

/// Where the middle stress would pass one of the others, a second plane slides too, and keeps the two equal.
#[derive(Clone, Copy)]
struct Corner<S: Simd> {
    /// The middle stress equals the least, as in triaxial compression.
    is_compression: Mask<S>,
    is_extension: Mask<S>,
    /// The second plane's slip over the first's.
    share: Vector<S>,
    /// The change that a slip makes to the odd stress, over the one that it makes to the stress that was met.
    ratio: Vector<S>,
}

/// Where some slip leaves a step.
pub(super) struct Slid<S: Simd> {
    pub slip: Vector<S>,
    pub stress: [Vector<S>; 3],
    pub pressure: Vector<S>,
    /// It is positive while the stress needs more friction than is mobilised.
    pub residual: Vector<S>,
    /// The pressure differs from the guess that consolidation was worked out at.
    pub needs_new_guess: Mask<S>,
    is_hardening: Mask<S>,
    /// tan φ, sec φ, and the growth of tan φ with the slip.
    friction: [Vector<S>; 3],
    /// The fall of the greatest stress and the rise of the least with the slip, apart from any change of volume.
    relief: [Vector<S>; 2],
    corner: Corner<S>,
    /// The change of the pressure with the one that there would be without consolidation.
    firmness: Vector<S>,
}

impl<'a, S: Simd> Step<'a, S> {
    /// `trial` is the elastic stress for the step's own strain, from `stress`.
    #[inline(always)]
    pub fn new(
        soil: &'a MatsuokaSoil,
        stress: [Vector<S>; 4],
        trial: [Vector<S>; 4],
        state: [Vector<S>; STATE.len()],
        scale: Vector<S>,
    ) -> Step<'a, S> {
        let [_, relative_slip, _, _, _, xx, yy, zz, xy] = state;
        let (zero, shear) = (xx.splat(0.0), scale * soil.elasticity.shear());
        let common = (xx + yy + zz) * scale * soil.elasticity.lame();
        let trial = [
            trial[0] + common + xx * (shear + shear),
            trial[1] + common + yy * (shear + shear),
            trial[2] + common + zz * (shear + shear),
            trial[3] + xy * shear,
        ];
        let mut gamma0 = zero.splat(soil.planes.gamma0);
        if soil.gamma0_exponent != 0.0 {
            let pressure = ((stress[0] + stress[1] + stress[2]) * (-1.0 / 3.0)).max(zero.splat(LEAST_PRESSURE));
            gamma0 = gamma0 * ((pressure * soil.reference_pressure.recip()).ln() * soil.gamma0_exponent).exp();
        }
        let axes = Axes::of(trial);
        let principal = axes.components(trial);
        Step {
            soil,
            state,
            scale,
            trial,
            axes,
            principal,
            slip_so_far: gamma0 * relative_slip,
            slip_to_peak: gamma0 * (zero.splat(soil.peak_relative_slip) - relative_slip).max(zero),
            tolerance: (principal[0].abs() + principal[2].abs() + (soil.attraction + 1e-30)) * TOLERANCE,
        }
    }

    #[inline(always)]
    pub fn shear_modulus(&self) -> Vector<S> {
        self.scale * self.soil.elasticity.shear()
    }

    /// The greatest pressure so far, which is the first guess of the new one.
    #[inline(always)]
    pub fn greatest_pressure(&self) -> Vector<S> {
        self.state[2]
    }

    /// Consolidation (eq. 22) is taken along its tangent at the pressure `guess`, which is at least the greatest so far.
    #[inline(always)]
    pub fn slide(&self, slip: Vector<S>, guess: Vector<S>) -> Slid<S> {
        let (soil, planes, zero, one) = (self.soil, &self.soil.planes, slip.splat(0.0), slip.splat(1.0));
        let (spread, shear) = (planes.mu_prime - planes.mu, self.shear_modulus());
        let (hardening, is_hardening) = (slip.min(self.slip_to_peak), slip.less_than(self.slip_to_peak));
        let gain = hardening.ln_of_growth(self.slip_so_far) * spread;
        let tan = self.state[0] + gain;
        let growth = is_hardening.select(zero.splat(spread) / (self.slip_so_far + hardening), zero);

        // f − g and f + g of eq. 6 and 7, and their slopes by γ. Past the peak the soil may swell, but not shrink.
        let (beyond, earlier) = (slip - hardening, self.slip_so_far * gain);
        let tilt = 1.0 - 2.0 / planes.lambda;
        let (distorting, shrinking) = (tan * tan * 0.5 + 1.0, tan * tilt + 2.0 * planes.mu / planes.lambda);
        let distortion =
            slip * distorting - hardening * (tan - spread) * spread + earlier * (tan - gain * 0.5 - spread);
        let shrinkage = hardening * (shrinking - tilt * spread) + earlier * tilt + beyond * shrinking.min(zero);
        let shrinking = is_hardening.select(shrinking, shrinking.min(zero));

        let (fall, rise) = ((distortion + shrinkage) * shear, (distortion - shrinkage) * shear);
        let [greatest, middle, least] = self.principal;
        let (relieved, corner) = Corner::meet([greatest - fall, middle, least + rise], fall, rise);
        let (mean, unconsolidated) = self.pressures(self.principal, relieved);

        let (mut pressure, mut firmness, mut needs_new_guess) = (unconsolidated, one, one.less_than(zero));
        let is_virgin = self.greatest_pressure().less_than(unconsolidated);
        if soil.consolidation > 0.0 && is_virgin.any() {
            let stiffness = self.scale * (soil.consolidation * soil.elasticity.bulk());
            let lost = (guess - self.greatest_pressure()).ln_of_growth(self.greatest_pressure()) * stiffness;
            let slope = guess / (guess + stiffness);
            let along_tangent = (guess + (unconsolidated - guess - lost) * slope).max(self.greatest_pressure());
            (pressure, firmness) = (pressure.min(along_tangent), is_virgin.select(slope, one));
            needs_new_guess = is_virgin & (guess * 1e-7).less_than((pressure - guess).abs());
        }
        let shift = pressure - mean;
        let stress = [relieved[0] + shift, relieved[1] + shift, relieved[2] + shift];
        let secant = tan.mul_add(tan, one).sqrt();
        Slid {
            slip,
            stress,
            pressure,
            residual: (stress[0] - stress[2]) * secant - tan * self.confinement(stress).max(zero),
            needs_new_guess,
            is_hardening,
            friction: [tan, secant, growth],
            relief: [(distorting + shrinking) * shear, (distorting - shrinking) * shear],
            corner,
            firmness,
        }
    }

    /// The sum of the stresses that press the plane shut.
    #[inline(always)]
    fn confinement(&self, stress: [Vector<S>; 3]) -> Vector<S> {
        stress[0] + stress[2] + 2.0 * self.soil.attraction
    }

    /// The mean of stresses that have been `relieved` by 2 G times the plastic strains, and their true pressure.
    #[inline(always)]
    fn pressures(&self, trial: [Vector<S>; 3], relieved: [Vector<S>; 3]) -> (Vector<S>, Vector<S>) {
        let elasticity = self.soil.elasticity;
        let (before, after) = (trial[0] + trial[1] + trial[2], relieved[0] + relieved[1] + relieved[2]);
        let mean = after * (1.0 / 3.0);
        (mean, mean - (before - after) * (0.5 * elasticity.lame() / elasticity.shear()))
    }

    /// The changes of the stresses and of the residual, for small changes of the trial stresses and of the slip.
    #[inline(always)]
    pub fn change(&self, slid: &Slid<S>, trial: [Vector<S>; 3], slip: Vector<S>) -> ([Vector<S>; 3], Vector<S>) {
        let (fall, rise, zero) = (slid.relief[0] * slip, slid.relief[1] * slip, slip.splat(0.0));
        let relieved = slid.corner.change([trial[0] - fall, trial[1], trial[2] + rise], fall, rise);
        let (mean, unconsolidated) = self.pressures(trial, relieved);
        let shift = unconsolidated * slid.firmness - mean;
        let stress = [relieved[0] + shift, relieved[1] + shift, relieved[2] + shift];
        let ([tan, secant, growth], confinement) = (slid.friction, self.confinement(slid.stress));
        let by_friction = (slid.stress[0] - slid.stress[2]) * tan / secant - confinement.max(zero);
        let by_confinement = zero.less_than(confinement).select(tan * (stress[0] + stress[2]), zero);
        (stress, (stress[0] - stress[2]) * secant - by_confinement + by_friction * growth * slip)
    }

    /// Nothing presses the grains together at the end of the slip.
    #[inline(always)]
    pub fn is_open(&self, slid: &Slid<S>) -> Mask<S> {
        self.confinement(slid.stress).less_than(slid.slip.splat(0.0))
    }

    /// The stress and the state at the end. Open soil does not slide: all its strain is kept as an opening, which
    /// must close again before it carries stress.
    #[inline(always)]
    pub fn finish(&self, slid: &Slid<S>) -> ([Vector<S>; 4], [Vector<S>; STATE.len()]) {
        let (soil, trial, zero) = (self.soil, self.trial, slid.slip.splat(0.0));
        let [tan, relative_slip, greatest_pressure, plastic_shear, ..] = self.state;
        let mut stress = self.axes.tensor(slid.stress);
        let lost = [trial[0] - stress[0], trial[1] - stress[1], trial[2] - stress[2], trial[3] - stress[3]];
        let (has_slid, is_open) = (zero.less_than(slid.slip), self.is_open(slid));
        let compliance = zero.splat(1.0) / self.shear_modulus();
        let sheared = has_slid.select(j2_vectors(lost).sqrt() * compliance * OCTAHEDRAL, zero);
        let has_consolidated = slid.firmness.less_than(zero.splat(1.0));
        let grown = relative_slip * (slid.slip / self.slip_so_far + 1.0);
        let mut state = [zero; STATE.len()];
        state[..OPENING].copy_from_slice(&[
            is_open.select(tan, slid.friction[0]),
            is_open.select(relative_slip, slid.is_hardening.select(grown, zero.splat(soil.peak_relative_slip))),
            greatest_pressure.max(slid.pressure),
            is_open.select(plastic_shear, plastic_shear + sheared),
            (has_slid | has_consolidated | is_open).to_number(),
        ]);
        if is_open.any() {
            let mean = (trial[0] + trial[1] + trial[2]) * (1.0 / 3.0);
            let swelling =
                (mean - soil.attraction) * compliance * (soil.elasticity.shear() / (3.0 * soil.elasticity.bulk()));
            for axis in 0..3 {
                state[OPENING + axis] = is_open.select(swelling + (trial[axis] - mean) * compliance * 0.5, zero);
                stress[axis] = is_open.select(zero.splat(soil.attraction), stress[axis]);
            }
            state[OPENING + 3] = is_open.select(trial[3] * compliance, zero);
            stress[3] = is_open.select(zero, stress[3]);
        }
        (stress, state)
    }
}

impl<S: Simd> Corner<S> {
    /// Slides the second plane, after the first has lowered the greatest stress by `fall` and raised the least by `rise`.
    #[inline(always)]
    fn meet(stress: [Vector<S>; 3], fall: Vector<S>, rise: Vector<S>) -> ([Vector<S>; 3], Corner<S>) {
        let ([greatest, middle, least], zero) = (stress, fall.splat(0.0));
        let (below, above) = (least - middle, middle - greatest);
        let is_nearer_least = (above * rise).less_than(below * fall);
        let is_compression = is_nearer_least & zero.less_than(below);
        let is_extension = !is_nearer_least & zero.less_than(above);
        if !(is_compression | is_extension).any() {
            return (stress, Corner { is_compression, is_extension, share: zero, ratio: zero });
        }
        let inverse = zero.splat(1.0) / is_compression.select(rise, fall).max(zero.splat(TINY));
        let share = is_compression.select(below, is_extension.select(above, zero)) * inverse;
        let ratio = is_compression.select(fall, rise) * inverse;
        let stress = [
            is_compression.select(greatest - share * fall, greatest),
            is_compression.select(least, is_extension.select(greatest, middle)),
            is_extension.select(least + share * rise, least),
        ];
        (stress, Corner { is_compression, is_extension, share, ratio })
    }

    /// The derivative of [`Corner::meet`].
    #[inline(always)]
    fn change(&self, [greatest, middle, least]: [Vector<S>; 3], fall: Vector<S>, rise: Vector<S>) -> [Vector<S>; 3] {
        let Corner { is_compression, is_extension, share, ratio } = *self;
        [
            is_compression.select(greatest - share * fall - ratio * (least - middle - share * rise), greatest),
            is_compression.select(least, is_extension.select(greatest, middle)),
            is_extension.select(least + share * rise + ratio * (middle - greatest - share * fall), least),
        ]
    }
}
