//! Matsuoka's planes as a whole material, with what the paper lacks: elasticity, a memory, and a peak.
//!
//! The soil is elastic within the greatest ratio of stresses, and the greatest pressure, that it has carried. Beyond
//! either it strains as the paper says, and those strains are plastic.

use super::Matsuoka;
use super::point;
use crate::error::{Result, Warning};
use crate::input::{EmptyTable, Key, Section, Usual};
use crate::material::axes::Axes;
use crate::material::shibata::{Grading, MODULI_KEYS, read_moduli};
use crate::material::{
    Elasticity, Material, PointBatch, PointFailure, PointStep, StartingBatch, Tangent, Tensor, pressure,
};
use crate::simd::{Vector, lane};
use crate::units::{Dimension, KGF_PER_CM2, show_number};

/// The mobilised friction is τ/σ on the plane, and the relative slip is the γ/γ₀ that goes with it.
pub(super) const STATE: [&str; 9] = [
    "mobilised_friction",
    "relative_slip",
    "greatest_pressure",
    "plastic_shear_strain",
    "yielding",
    "opening_exx",
    "opening_eyy",
    "opening_ezz",
    "opening_gxy",
];

/// Where the opening's components start.
pub(super) const OPENING: usize = 5;

/// Laws in the logarithm or a power of the pressure mean nothing at none. They are held below this one, in Pa.
pub(super) const LEAST_PRESSURE: f64 = 1e3;

pub(crate) struct MatsuokaSoil {
    pub(super) planes: Matsuoka,
    pub(super) elasticity: Elasticity,
    grading: Option<Grading>,
    /// tan φ at the peak.
    peak_friction: f64,
    pub(super) peak_relative_slip: f64,
    /// c / tan φ: the tension at which the soil opens.
    pub(super) attraction: f64,
    /// The plastic volume strain for each unit of ln p.
    pub(super) consolidation: f64,
    preconsolidation: f64,
    pub(super) gamma0_exponent: f64,
    pub(super) reference_pressure: f64,
}

const STRENGTH_KEYS: &[Key] = &[
    Key::quantity("friction_angle", Dimension::ANGLE, "φ at the peak; by default, at a slip of 15%, and at most 45°")
        .usually(&Usual::FRICTION_ANGLE)
        .at_least(1.0)
        .at_most(STEEPEST_ANGLE),
    Key::quantity("cohesion", Dimension::STRESS, "c at the peak").usually(&Usual::COHESION).at_least(0.0).default(&0.0),
];

const STEEPEST_ANGLE: f64 = 65.0;

/// The steepest friction angle, in degrees, up to which sliding always takes work.
fn steepest_angle(planes: &Matsuoka) -> f64 {
    let takes_work = |angle: f64| {
        let (tan, sin) = (angle.to_radians().tan(), angle.to_radians().sin());
        tan - 2.0 * (tan - planes.mu) / planes.lambda + sin * (1.0 + 0.5 * tan * tan) > 0.0
    };
    let tenths = (1..=(10.0 * STEEPEST_ANGLE) as u32).map(|tenths| f64::from(tenths) / 10.0);
    tenths.take_while(|&angle| takes_work(angle)).last().unwrap_or(0.0)
}

/// Above this Poisson's ratio, the shrinking of a slip can lose more friction than the slip relieves of shear. A strain
/// then has more than one stress. It is worst at no pressure, where nothing hardens, and with two planes sliding.
fn greatest_stable_poisson(planes: &Matsuoka, peak_friction: f64) -> f64 {
    let greatest_lame_over_shear = |tan: f64| {
        let (distorting, shrinking) = (1.0 + 0.5 * tan * tan, tan - 2.0 * (tan - planes.mu) / planes.lambda);
        let relief = |sign: f64| {
            (3.0 * distorting + sign * shrinking) * tan.hypot(1.0) - tan * (sign * distorting + 3.0 * shrinking)
        };
        if shrinking > 0.0 { relief(1.0).min(relief(-1.0)) / (4.0 * tan * shrinking) } else { f64::INFINITY }
    };
    let frictions = (1..=50).map(|step| peak_friction * f64::from(step) / 50.0);
    let ratio = frictions.map(greatest_lame_over_shear).fold(f64::INFINITY, f64::min);
    0.5 / (1.0 + ratio.recip())
}

/// tan φ at the peak, and the cohesion.
fn read_strength(section: &Section, planes: &Matsuoka) -> Result<[f64; 2]> {
    const SLIP_AT_FAILURE: f64 = 0.15;
    section.declare(STRENGTH_KEYS)?;
    let steepest = steepest_angle(planes);
    let at_failure = planes.mu + (planes.mu_prime - planes.mu) * (SLIP_AT_FAILURE / planes.gamma0).max(1.0).ln();
    let angle = section.number_or("friction_angle", at_failure.min(1.0).atan().to_degrees().min(steepest).max(1.0))?;
    if angle > steepest {
        return Err(section
            .invalid("friction_angle", "at this `friction_angle` the soil would swell so fast that it gave out work")
            .label(format!("with this `lambda` and `mu` it must be at most {}°", show_number(steepest))));
    }
    Ok([angle.to_radians().tan(), section.number("cohesion")?])
}

/// Positive in compression, the greatest first.
fn principal_stresses(stress: Tensor) -> [f64; 3] {
    let stress = stress.map(lane);
    Axes::of(stress).components(stress).map(Vector::sum)
}

impl MatsuokaSoil {
    /// Those that the paper does not have.
    pub const ADDED_KEYS: &[Key] = &[
        Key::all_of(MODULI_KEYS),
        Key::table("strength", STRENGTH_KEYS, "Where the friction stops growing").default(&EmptyTable {}),
        Key::quantity(
            "preconsolidation",
            Dimension::STRESS,
            "The pressure that it has already carried; at least 1 kPa",
        )
        .usually(&Usual::STRENGTH)
        .at_least(0.0)
        .default(&0.0),
        Key::number("gamma0_exponent", "γ₀ goes with this power of the pressure")
            .at_least(0.0)
            .at_most(1.0)
            .default(&0.0),
        Key::quantity("reference_pressure", Dimension::STRESS, "The pressure at which γ₀ is `gamma0`")
            .usually(&Usual::STRENGTH)
            .at_least(LEAST_PRESSURE)
            .at_most(1e9)
            .default(&KGF_PER_CM2),
    ];

    pub const KEYS: &[Key] = &[Key::all_of(Matsuoka::KEYS), Key::all_of(MatsuokaSoil::ADDED_KEYS)];

    pub fn read(section: &Section) -> Result<MatsuokaSoil> {
        let planes = Matsuoka::read(section)?;
        if planes.mu >= 0.5 * planes.lambda {
            return Err(section
                .invalid("mu", "with this `mu` the soil would draw in, not bulge, as it starts to shear")
                .label(format!("it must be less than half of `lambda`, {}", show_number(0.5 * planes.lambda))));
        }
        let (elasticity, grading) = read_moduli(section)?;
        let [peak_friction, cohesion] = read_strength(&section.table("strength")?, &planes)?;
        let stable = (100.0 * greatest_stable_poisson(&planes, peak_friction)).floor() / 100.0;
        if elasticity.poisson() > stable + 0.01 {
            section.warn(Warning::new(
                format!(
                    "with a Poisson's ratio of {}, Matsuoka's soil can lose its stress at once as it shears and shrinks",
                    show_number(elasticity.poisson())
                ),
                format!("a step may then jump or fail; `poisson` is that of the drained soil, and is safe up to {stable}"),
            ));
        }
        Ok(MatsuokaSoil {
            planes,
            elasticity,
            grading,
            peak_friction,
            peak_relative_slip: planes.relative_slip(peak_friction),
            attraction: cohesion / peak_friction,
            consolidation: planes.compressibility.unwrap_or(0.0) / std::f64::consts::LN_10,
            preconsolidation: section.number("preconsolidation")?.max(LEAST_PRESSURE),
            gamma0_exponent: section.number("gamma0_exponent")?,
            reference_pressure: section.number("reference_pressure")?,
        })
    }

    /// The tan φ that a stress needs. It is infinite if the stress pulls the soil open.
    fn friction_for(&self, stress: Tensor) -> f64 {
        let [greatest, _, least] = principal_stresses(stress).map(|part| part + self.attraction);
        match least {
            _ if least > 0.0 => 0.5 * (greatest - least) / (greatest * least).sqrt(),
            _ if least == 0.0 && greatest == 0.0 => 0.0,
            _ => f64::INFINITY,
        }
    }
}

impl Material for MatsuokaSoil {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> std::result::Result<Tensor, PointFailure> {
        point::update(self, step, state, tangent)
    }

    fn state_names(&self) -> &[&'static str] {
        &STATE
    }

    /// Soil at rest has already been sheared as far as its ratio of stresses, as in the paper's Fig. 43.
    fn initialize(&self, stress: Tensor, state: &mut [f64]) {
        // The slip up to this friction is below 10⁻¹⁰ γ₀, and is left out to keep the numbers in range.
        let least = self.planes.mu - 25.0 * (self.planes.mu_prime - self.planes.mu);
        let friction = state[0].max(least).max(self.friction_for(stress)).min(self.peak_friction);
        state[0] = friction;
        state[1] = self.planes.relative_slip(friction);
        state[2] = state[2].max(self.preconsolidation).max(pressure(stress));
    }

    fn admits(&self, stress: Tensor) -> bool {
        self.friction_for(stress) <= self.peak_friction * (1.0 + 1e-9)
    }

    /// Only the peak limits it, since the friction and the pressure that have been reached vary across an element.
    fn limit_stress(&self, wanted: Tensor, _: Tensor, _: &[f64]) -> Tensor {
        if self.admits(wanted) {
            return wanted;
        }
        let (mean, sin) = (pressure(wanted).max(-self.attraction), self.peak_friction.atan().sin());
        let [greatest, _, least] = principal_stresses(wanted).map(|stress| stress - pressure(wanted));
        let needed = greatest - least - sin * (greatest + least);
        let share = if needed > 0.0 { 2.0 * sin * (mean + self.attraction) / needed } else { 0.0 };
        let [xx, yy, zz, xy] = wanted;
        let normal = |component: f64| share * (component + pressure(wanted)) - mean;
        [normal(xx), normal(yy), normal(zz), share * xy]
    }

    fn yield_curve(&self, state: &[f64], reach: f64) -> Vec<[f64; 2]> {
        let sin = state[0].atan().sin();
        let on_cone = |pressure: f64| [pressure, 6.0 * sin / (3.0 - sin) * (pressure + self.attraction)];
        let apex = on_cone(-self.attraction);
        if self.consolidation > 0.0 {
            vec![apex, on_cone(state[2]), [state[2], 0.0]]
        } else {
            vec![apex, on_cone(reach)]
        }
    }

    fn is_associated(&self) -> bool {
        false
    }

    fn grading(&self) -> Option<Grading> {
        self.grading
    }

    fn update_batch(&self, batch: &mut PointBatch) {
        batch.update_in_vectors(self);
    }

    fn begin_batch(&self, _: &mut StartingBatch) {}
}
