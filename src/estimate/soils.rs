//! The constants of soils, from the papers' laws.

use super::Estimate;
use crate::error::{Error, Result, Warning};
use crate::material::Elasticity;
use crate::material::hatano::{Loading, Soil};
use crate::material::shibata::{self, LOOSEST_POROSITY};
use crate::units::{Dimension, show};

const WATER_DENSITY: f64 = 1000.0;
const WATER_BULK_MODULUS: f64 = 2.2e9;

/// What the paper measured in saturated sand at any porosity and pressure (its section 5), in m/s.
const MEASURED_SATURATED_SPEED: f64 = 1500.0;

/// It has a porosity and a pressure, or else a blow count.
pub(crate) struct Sand {
    pub porosity: Option<f64>,
    pub pressure: Option<f64>,
    pub blow_count: Option<f64>,
    pub saturated: bool,
    pub grain_density: f64,
    pub min_porosity: f64,
}

impl Sand {
    pub fn estimate(&self) -> Result<Estimate> {
        const USUAL_POROSITY: f64 = 0.4;
        let (mut estimate, porosity) = (Estimate::default(), self.porosity.unwrap_or(USUAL_POROSITY));
        if self.min_porosity > porosity {
            return Err(
                Error::input("--min-porosity is above the porosity").note("it is the porosity of the densest packing")
            );
        }
        if self.porosity.is_none() {
            estimate.warnings.push(Warning::note(format!(
                "the density is that of a porosity of {USUAL_POROSITY}; --porosity gives your own"
            )));
        }
        let water = f64::from(u8::from(self.saturated));
        let density = (1.0 - porosity) * self.grain_density + water * porosity * WATER_DENSITY;
        let law = shibata::skeleton(porosity, self.pressure.unwrap_or(1.0));
        // A blow count gives only the shear wave, Vs² = 1000 N, and the law's own ratio gives the rest.
        let (skeleton, source) = match self.blow_count {
            Some(count) => (law.scaled(1000.0 * count * density / law.shear()), "eq. 48"),
            None => (law, "eq. 39"),
        };
        estimate.warnings.extend(self.pressure.and_then(shibata::check_pressure));
        let relative_porosity = (porosity - self.min_porosity) / (LOOSEST_POROSITY - self.min_porosity);
        let whole = Elasticity::from_wave_moduli(
            skeleton.constrained() + water * relative_porosity * WATER_BULK_MODULUS,
            skeleton.shear(),
        );
        estimate.add("Density", density, Dimension::DENSITY, "eq. 30");
        estimate.add("Shear modulus", whole.shear(), Dimension::STRESS, source);
        estimate.add(
            "Constrained modulus",
            whole.constrained(),
            Dimension::STRESS,
            if self.saturated { "eq. 42 and 34" } else { "eq. 42" },
        );
        estimate.add("Young's modulus", whole.young(), Dimension::STRESS, "");
        estimate.add("Poisson's ratio", whole.poisson(), Dimension::NONE, "");
        estimate.add("Shear wave speed", (whole.shear() / density).sqrt(), Dimension::VELOCITY, "eq. 34");
        let speed = (whole.constrained() / density).sqrt();
        estimate.add("Pressure wave speed", speed, Dimension::VELOCITY, "eq. 34");
        if self.saturated {
            estimate.add("Measured pressure wave speed", MEASURED_SATURATED_SPEED, Dimension::VELOCITY, "section 5");
            estimate.warnings.extend(check_saturated_speed(speed, density));
        }
        Ok(estimate)
    }
}

fn check_saturated_speed(speed: f64, density: f64) -> Option<Warning> {
    let [computed, measured] = [speed, MEASURED_SATURATED_SPEED].map(|speed| show(speed, Dimension::VELOCITY));
    let modulus = show(density * MEASURED_SATURATED_SPEED.powi(2), Dimension::STRESS);
    ((speed / MEASURED_SATURATED_SPEED - 1.0).abs() > 0.1).then(|| {
        Warning::new(
            format!(
                "eq. 34 gives pressure waves {computed}, but in saturated sand the paper always measured about {measured}"
            ),
            format!("for sand with no air in it, trust the measured speed: its constrained modulus is {modulus}"),
        )
    })
}

/// For a regression that has run on to a value that no soil can have.
fn check_possible(name: &str, value: f64, dimension: Dimension, source: &str) -> Option<Warning> {
    let (is_possible, range) = match dimension {
        Dimension::NONE => (value > -1.0 && value < 0.5, "between -1 and 0.5"),
        _ => (value > 0.0, "above zero"),
    };
    (!is_possible).then(|| {
        Warning::new(
            format!("{name}: {source} gives {}, but a material's must be {range}", show(value, dimension)),
            "do not use it in a model; take it at a lower --mean-load, or a higher --confining or --load-ratio",
        )
    })
}

pub(crate) fn viscoelastic(soil: Soil, loading: Loading) -> Estimate {
    let (constants, ([young, poisson], static_warnings)) = (
        soil.dynamic_constants(loading),
        soil.static_secants(loading.confining, loading.confining + loading.mean_load),
    );
    let mut estimate =
        Estimate { warnings: soil.dynamic_warnings(loading).chain(static_warnings).collect(), ..Estimate::default() };
    let equations = match soil {
        Soil::Clay => ["eq. 11", "eq. 12", "eq. 23", "eq. 24"],
        Soil::Sand => ["eq. 15", "eq. 17", "eq. 25", "eq. 26"],
        Soil::CrushedStone => ["eq. 19", "eq. 20", "eq. 27", "eq. 28"],
    };
    let mut add = |name: &str, value: f64, dimension: Dimension, source: &str| {
        estimate.add(name, value, dimension, source);
        estimate.warnings.extend(check_possible(name, value, dimension, source));
    };
    add("Young's modulus", constants.young, Dimension::STRESS, equations[0]);
    add("Viscosity", constants.viscosity, Dimension::VISCOSITY, equations[0]);
    if let Some([young, viscosity]) = constants.kelvin {
        add("Kelvin modulus", young, Dimension::STRESS, equations[0]);
        add("Kelvin viscosity", viscosity, Dimension::VISCOSITY, equations[0]);
    }
    add("Poisson's ratio", constants.poisson, Dimension::NONE, equations[1]);
    add("Static secant modulus", young, Dimension::STRESS, equations[2]);
    add("Static Poisson's ratio", poisson, Dimension::NONE, equations[3]);
    estimate
}
