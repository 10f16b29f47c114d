//! Every built-in material at one point.

mod curved;
mod cycles;
mod friction;
mod matsuoka;
mod openings;
mod paths;
mod properties;

use std::sync::Arc;

use super::*;
use crate::error::Source;
use crate::input::{Document, Presets};

const CLAY: &str = "preset = 'shirakawa-clay'\n";
const RANCH: &str = "preset = 'mccormick-ranch-sand'\n";
/// A curved envelope on the scale of the clay.
const CURVED: &str = "strength = { law = 'exponential', a = 3e4, b = 1e-5, c = 2e4 }\n";
const SAND: &str = "preset = 'toyoura-sand'\n";

fn material(keys: &str) -> Arc<dyn Material> {
    let mut document = Document::parse(&Source::new("test", format!("[materials.it]\n{keys}"))).unwrap();
    document.apply_presets(Presets { path: &["materials", "*"], texts: PRESETS }).unwrap();
    Materials::default().read(&document.root().named_sections("materials").unwrap()[0], Materials::KEYS).unwrap()
}

/// Every law and option, and the degenerate strengths.
fn every_material() -> Vec<(String, Arc<dyn Material>)> {
    let cone =
        |angle: f64, cohesion: f64| format!("strength = {{ friction_angle = {angle}, cohesion = {cohesion} }}\n");
    let mut all = vec![
        format!("{CLAY}model = 'elastic'"),
        format!("{CLAY}model = 'drucker-prager'"),
        format!("{CLAY}model = 'drucker-prager'\ntensile_strength = 2e3\n{}", cone(30.0, 5e3)),
        format!("{CLAY}model = 'von-mises'\nyield_stress = 3e4\nhardening_modulus = 2e5"),
        "preset = 'hatano-clay'".into(),
        "preset = 'hatano-sand'".into(),
        CLAY.into(),
        SAND.into(),
        format!("{SAND}young = 3e6\nhardening.limit = -2e4"),
        format!("{CLAY}tensile_strength = 0"),
        format!("{CLAY}tensile_strength = 2e4\npreconsolidation = 1e4"),
        format!("{CLAY}hardening = {{ law = 'table', points = [[1e4, 0.002], [3e4, 0.003], [1e5, 0.003]] }}"),
        format!("{CLAY}hardening.d = 1e-3"),
        format!("{CLAY}dilatancy = {{ n = 3.45, m = [0.1, 0.01] }}"),
        format!("{CLAY}clamp_top = true"),
        format!("{CLAY}clamp_top = true\npreconsolidation = 1e3\n{}", cone(35.0, 4e3)),
        format!("{CLAY}clamp_top = true\npreconsolidation = 1e4\ntensile_strength = 2e3"),
        format!("{CLAY}clamp_top = true\nintegrator = 'substep'"),
        format!("{CLAY}rate_stiffening = {{ factor = 2.5, time = 0.01 }}"),
        format!("{CLAY}model = 'mohr-coulomb'\nrate_stiffening = {{ factor = 3, time = 1e-4 }}"),
        format!("{SAND}moduli = {{ law = 'shibata', porosity = 0.4, follows = 'current', least_pressure = 1e4 }}"),
        format!("{CLAY}integrator = 'substep'"),
        format!("{SAND}integrator = 'substep'"),
        RANCH.into(),
        format!("{CLAY}{CURVED}"),
        format!("{CLAY}{CURVED}preconsolidation = 1e5\ndilatancy_angle = 5"),
        format!("{CLAY}{CURVED}tensile_strength = 2e3\npreconsolidation = 2e4"),
        format!("{CLAY}{CURVED}clamp_top = true\npreconsolidation = 2e3"),
        format!("{CLAY}{CURVED}integrator = 'substep'"),
        format!("{CLAY}strength = {{ law = 'exponential', a = 1e4, b = 3e-5, c = 1e4, theta = 0.1 }}"),
        format!("{CLAY}strength = {{ law = 'exponential', a = 1e4, b = 0, c = 0 }}"),
        format!("{SAND}dilatancy_angle = 8"),
        format!("{SAND}dilatancy_angle = 0\nintegrator = 'substep'"),
        format!("{CLAY}strength.match = 'plane-strain'"),
        format!("{CLAY}strength.match = 'plane-strain'\ndilatancy_angle = 0.2"),
        format!("{CLAY}model = 'mohr-coulomb'"),
        format!("{SAND}model = 'mohr-coulomb'\nyoung = 3e6\ndilatancy_angle = 5"),
        format!("{CLAY}model = 'mohr-coulomb'\ntensile_strength = 2e3\npoisson = -0.3\n{}", cone(30.0, 5e3)),
        format!("{CLAY}model = 'mohr-coulomb'\ntensile_strength = 0\ndilatancy_angle = 0\n{}", cone(30.0, 5e3)),
        format!("{CLAY}model = 'drucker-prager'\ndilatancy_angle = 10\n{}", cone(30.0, 2e3)),
        "preset = 'matsuoka-umeda-clay'".into(),
        "preset = 'matsuoka-umeda-clay'\nrate_stiffening = { factor = 2, time = 0.01 }".into(),
        "preset = 'matsuoka-fujinomori-clay'\nstrength.cohesion = 5e3\npreconsolidation = 2e4".into(),
        "preset = 'matsuoka-sagami-sand'\ngamma0_exponent = 0.5\nstrength.friction_angle = 38".into(),
    ];
    for (angle, cohesion) in [(0.0, 4e3), (35.0, 0.0), (0.0, 0.0)] {
        all.extend(
            ["cap", "drucker-prager", "mohr-coulomb"]
                .map(|model| format!("{CLAY}model = '{model}'\n{}", cone(angle, cohesion))),
        );
    }
    all.into_iter().map(|keys| (keys.clone(), material(&keys))).collect()
}

/// A point that is driven as the solver drives it.
#[derive(Clone)]
struct Point {
    material: Arc<dyn Material>,
    stress: Tensor,
    state: Vec<f64>,
    rate: f64,
}

impl Point {
    fn new(material: &Arc<dyn Material>, stress: Tensor) -> Point {
        let mut state = vec![0.0; material.state_names().len()];
        material.initialize(stress, &mut state);
        Point { material: material.clone(), stress, state, rate: 0.0 }
    }

    fn step(&mut self, strain: Tensor, duration: f64) -> Tangent {
        self.material.begin_step(self.rate, &mut self.state);
        let (start, mut tangent) = (self.state.clone(), self.material.elasticity().tangent());
        let step = PointStep::new(self.stress, &start, strain, duration);
        self.stress = self.material.update(&step, &mut self.state, Some(&mut tangent)).unwrap();
        self.rate = if duration > 0.0 { octahedral_shear_strain(strain) / duration } else { 0.0 };
        tangent
    }

    fn follow(mut self, strain: Tensor, steps: u32) -> Point {
        for _ in 0..steps {
            self.step(strain.map(|part| part / f64::from(steps)), 0.0);
        }
        self
    }

    fn variable(&self, name: &str) -> Option<f64> {
        self.material.state_names().iter().position(|known| *known == name).map(|index| self.state[index])
    }

    /// How far the stress lies outside the cone or the cap, in Pa.
    fn excess(&self, cap_ratio: f64) -> f64 {
        let (j1, q) = (-3.0 * pressure(self.stress), sqrt_j2(self.stress));
        let (Some(slope), Some(intercept)) = (self.variable("cone_slope"), self.variable("cone_intercept")) else {
            return 0.0;
        };
        let outside_cap = self.variable("cap_tip").map_or(0.0, |tip| {
            let top = (tip + cap_ratio * intercept) / (1.0 + slope * cap_ratio);
            if j1 < top { (j1 - top).hypot(cap_ratio * q) - (top - tip) } else { 0.0 }
        });
        outside_cap.max(q + slope * j1 - intercept)
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

fn difference(a: Tensor, b: Tensor) -> f64 {
    largest(&[0, 1, 2, 3].map(|i| a[i] - b[i]))
}

/// From the most tensile.
fn principal_stresses([xx, yy, zz, xy]: Tensor) -> [f64; 3] {
    let (centre, radius) = (0.5 * (xx + yy), (0.5 * (xx - yy)).hypot(xy));
    let mut values = [centre + radius, centre - radius, zz];
    values.sort_by(|a, b| b.total_cmp(a));
    values
}
