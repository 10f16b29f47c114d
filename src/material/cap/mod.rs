//! Fujimoto's elliptic cap, whose cone grows with the strain rate (Fujimoto 1985, chapter 3).

mod dilatancy;
mod hardening;
mod substep;
mod surface;
mod vector;

use super::cone::{Cone, SQRT_3};
use super::invariants::ElasticPredictor;
use super::polynomial::samples;
use super::shibata::{Grading, MODULI_KEYS, read_moduli};
use super::strength::{Strength, UnstatedMatch};
use super::{
    Elasticity, Material, OPENING, PointBatch, PointFailure, PointStep, StartingBatch, Tangent, Tensor, pressure,
};
use crate::input::{Key, Section, Usual};
use crate::units::{Dimension, show};
use dilatancy::Dilatancy;
use hardening::Hardening;
use surface::Surface;

/// Then come `dilatancy_ratio` with dilatancy, and the opening with a limit in tension.
const STATE: [&str; 6] =
    ["cone_slope", "cone_intercept", "plastic_shear_strain", "yielding", "cap_tip", "plastic_compaction"];

pub(super) struct Cap {
    elasticity: Elasticity,
    grading: Option<Grading>,
    strength: Strength,
    /// R: the ellipse's half-width in J1 over its height in q.
    ratio: f64,
    /// The cap's top stays at J1 ≤ 0 (eq. 3.8).
    is_clamped: bool,
    hardening: Hardening,
    initial_tip: f64,
    /// The count of sub-increments, or `None` for the return map.
    substeps: Option<usize>,
    dilatancy: Option<Dilatancy>,
    state_names: Vec<&'static str>,
}

/// Whether each takes sub-increments.
const INTEGRATORS: [(&str, bool); 2] = [("return-map", false), ("substep", true)];

impl Cap {
    pub const KEYS: &[Key] = &[
        Key::all_of(MODULI_KEYS),
        Key::all_of(Strength::KEYS),
        Key::number("cap_ratio", "R, the ellipse's half-width in J1 over its height in sqrt(J2)").positive(),
        Key::flag("clamp_top", "Keeps the cap's top at J1 <= 0, as the thesis does").default(&false),
        Key::table("hardening", Hardening::KEYS, "Plastic compaction against the position of the tip"),
        Key::quantity("preconsolidation", Dimension::STRESS, "The isotropic pressure that it has already carried")
            .usually(&Usual::STRENGTH)
            .at_least(0.0)
            .default(&0.0),
        Key::choice("integrator", &INTEGRATORS, "How a step is integrated").default(&"return-map"),
        Key::count("substeps", 1..=10_000, "Sub-increments in a step, with integrator = \"substep\"").default(&8),
        Key::table("dilatancy", Dilatancy::KEYS, "Extra change of volume under shear; none if absent"),
    ];

    pub fn read(section: &Section) -> crate::Result<Cap> {
        let substeps = if section.choice("integrator", &INTEGRATORS)? {
            Some(section.count("substeps")?)
        } else if section.gives("substeps") {
            return Err(section
                .invalid("substeps", "the return map takes no substeps")
                .note("add integrator = \"substep\""));
        } else {
            None
        };
        let (elasticity, grading) = read_moduli(section)?;
        let strength = Strength::read(section)?;
        let dilatancy = section.optional("dilatancy", |item| Dilatancy::read(&item.section()?))?;
        let more_names = [dilatancy.as_ref().map(|_| "dilatancy_ratio"), strength.can_open().then_some(OPENING)];
        Ok(Cap {
            elasticity,
            grading,
            strength,
            ratio: section.number("cap_ratio")?,
            is_clamped: section.flag("clamp_top")?,
            hardening: Hardening::read(&section.table("hardening")?)?,
            initial_tip: -3.0 * section.number("preconsolidation")?,
            substeps,
            dilatancy,
            state_names: STATE.into_iter().chain(more_names.into_iter().flatten()).collect(),
        })
    }

    fn at_rest(&self, tip: f64) -> Surface<'_> {
        let surface = Surface { cap: self, elasticity: self.elasticity, cone: self.strength.cone(0.0), tip };
        match self.strength.curve() {
            Some(curve) => Surface { cone: curve.tangent(0.0), ..surface }.touching(curve),
            None => surface,
        }
    }
}

impl Material for Cap {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure> {
        let [slope, intercept, plastic_shear, yielding, tip, compaction, rest @ ..] = state else {
            return Err(PointFailure::WRONG_STATE);
        };
        let (strain, swelling_gradient) = match self.dilatancy.as_ref().zip(rest.first()) {
            Some((dilatancy, &neutral_ratio)) => dilatancy.remove(step, neutral_ratio),
            None => (step.strain_increment, [0.0; 4]),
        };
        let elasticity = self.elasticity.scaled(step.stiffness_scale);
        let start = Surface { cap: self, elasticity, cone: Cone { slope: *slope, intercept: *intercept }, tip: *tip };
        let trial = ElasticPredictor::new(elasticity.trial_stress(step.stress, strain));
        let volume = rest.last_mut().filter(|_| self.strength.can_open());
        let limiting_cone = if self.strength.curve().is_some() { self.strength.cone(0.0) } else { start.cone };
        let opening = self.strength.opening(volume.as_deref().copied().unwrap_or(0.0), limiting_cone);
        let eased = opening.ease(&trial, elasticity);
        let mut end = start;
        // The return map's tangent and opening serve both integrators, since they agree for a small increment.
        let returned = eased.then(&end.return_to(&trial.moved_to(&eased))?);
        if let Some(volume) = volume {
            let gain = self.hardening.gain(*tip, *tip - end.tip).0;
            *volume = opening.after(&trial, [eased.j1, returned.j1], gain, elasticity);
        }
        let (stress, shear) = match self.substeps {
            None => (trial.stress(&returned), trial.plastic_shear(&returned, elasticity)),
            Some(count) => {
                let (from, to) = (trial.stress(&trial.elastic()), trial.stress(&eased));
                let closing = elasticity.strain_of(std::array::from_fn(|i| to[i] - from[i]));
                end = start;
                let (stress, shear) =
                    end.substep(step.stress, std::array::from_fn(|i| strain[i] + closing[i]), count)?;
                (stress, shear + trial.plastic_shear(&eased, elasticity))
            }
        };
        *plastic_shear += shear;
        *yielding = trial.yielding(&returned);
        if end.tip != *tip {
            (*tip, *compaction) = (end.tip, self.hardening.at(end.tip).0);
            Cone { slope: *slope, intercept: *intercept } = end.cone;
        }
        if let Some(tangent) = tangent {
            *tangent = trial.tangent(&returned, elasticity);
            Dilatancy::chain(tangent, swelling_gradient);
        }
        Ok(stress)
    }

    fn state_names(&self) -> &[&'static str] {
        &self.state_names
    }

    fn initialize(&self, stress: Tensor, state: &mut [f64]) {
        self.begin_step(0.0, state);
        let [slope, intercept, _, _, tip, compaction, rest @ ..] = state else { return };
        if let Some(opening) = rest.last_mut().filter(|_| self.strength.can_open()) {
            *opening = 0.0;
        }
        let surface = self.at_rest(tip.min(self.initial_tip));
        let stress = ElasticPredictor::new(stress);
        // Adding zero turns −0 into 0.
        *tip = if surface.contains(&stress) { surface.tip } else { surface.covering_tip(&stress) } + 0.0;
        *compaction = self.hardening.at(*tip).0 + 0.0;
        Cone { slope: *slope, intercept: *intercept } = self.at_rest(*tip).cone;
    }

    fn admits(&self, stress: Tensor) -> bool {
        self.strength.cone_near(-3.0 * pressure(stress), self.strength.cone(0.0)).admits(stress, self.strength.ceiling)
    }

    /// The cap is no limit, since it moves out under any pressure.
    fn limit_stress(&self, wanted: Tensor, _: Tensor, state: &[f64]) -> Tensor {
        let cone = Cone { slope: state[0], intercept: state[1] };
        self.strength.cone_near(-3.0 * pressure(wanted), cone).limit(wanted, self.strength.ceiling)
    }

    fn begin_step(&self, strain_rate: f64, state: &mut [f64]) {
        let [slope, intercept, _, _, _, _, rest @ ..] = state else { return };
        if self.strength.curve().is_none() {
            Cone { slope: *slope, intercept: *intercept } = self.strength.cone(strain_rate);
        }
        if let Some((dilatancy, neutral_ratio)) = self.dilatancy.as_ref().zip(rest.first_mut()) {
            *neutral_ratio = dilatancy.neutral_ratio.at(self.strength.level(strain_rate));
        }
    }

    fn tested_rates(&self) -> Option<[f64; 2]> {
        self.strength.tested_rates()
    }

    fn caution(&self, state: &[f64]) -> Option<String> {
        let (&[_, _, _, _, tip, ..], limit) = (state, self.hardening.tested_limit()) else { return None };
        let pressure = || show(-limit / 3.0, Dimension::STRESS);
        (tip < limit).then(|| {
            format!("its hardening is known for pressures from 0 to {}, and is continued by its end slope", pressure())
        })
    }

    fn yield_curve(&self, state: &[f64], _: f64) -> Vec<[f64; 2]> {
        let &[slope, intercept, _, _, tip, ..] = state else { return Vec::new() };
        let cone = Cone { slope, intercept };
        let surface = Surface { cap: self, elasticity: self.elasticity, cone, tip };
        let top = surface.top();
        let cone = surface.clamped_height().map_or(cone, |intercept| Cone { slope: 0.0, intercept });
        let angles = (1..=32).map(|index| (f64::from(index) * std::f64::consts::FRAC_PI_2 / 32.0).sin_cos());
        let ellipse = angles.map(|(sin, cos)| [(sin * (top - tip) - top) / 3.0, SQRT_3 * cos * cone.height(top)]);
        let envelope = match self
            .strength
            .curve()
            .filter(|_| self.strength.ceiling.is_finite() && surface.clamped_height().is_none())
        {
            Some(curve) => {
                let along = samples(self.strength.ceiling.max(top), top).step_by(8);
                along.map(|j1| [-j1 / 3.0, SQRT_3 * curve.height(j1)]).collect()
            }
            None => cone.curve(top, self.strength.ceiling),
        };
        envelope.into_iter().chain(ellipse).collect()
    }

    fn grading(&self) -> Option<Grading> {
        self.grading
    }

    fn unstated_match(&self) -> Option<UnstatedMatch> {
        self.strength.unstated_match()
    }

    fn is_associated(&self) -> bool {
        self.strength.is_associated()
    }

    fn update_batch(&self, batch: &mut PointBatch) {
        if self.substeps.is_none() && self.dilatancy.is_none() && !self.is_clamped {
            batch.arch.dispatch(vector::Update { cap: self, batch })
        } else {
            batch.update_each(self)
        }
    }

    fn begin_batch(&self, batch: &mut StartingBatch) {
        if self.dilatancy.is_none() { self.strength.set_cones(batch) } else { batch.begin_each(self) }
    }
}
