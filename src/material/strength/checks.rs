//! Strengths that are impossible, and those that are unlikely to be meant.

use super::matching::plane_strain_friction;
use super::{Law, Strength};
use crate::error::{Result, Source, Warning};
use crate::input::{Document, Section, find_preset};
use crate::material::PRESETS;
use crate::material::cone::SQRT_3;
use crate::material::polynomial::samples;
use crate::units::{Dimension, show, show_number};

impl Strength {
    fn levels(&self) -> impl Iterator<Item = f64> {
        let count = if self.tested_rates().is_some() { usize::MAX } else { 1 };
        samples(self.level(0.0), self.level(f64::INFINITY)).take(count)
    }

    fn show_rate(&self, level: f64) -> String {
        show(self.reference_rate * 10f64.powf(level), Dimension::RATE)
    }

    pub(super) fn check_bounds(&self, section: &Section) -> Result<()> {
        // A friction angle of 90 degrees makes α = 1/√3.
        let bounded = match &self.law {
            Law::MohrCoulomb { friction_angle, cohesion } => vec![
                ("friction_angle", friction_angle, 90.0, Dimension::ANGLE, "at least 0 and less than 90 degrees"),
                ("cohesion", cohesion, f64::INFINITY, Dimension::STRESS, "at least 0"),
            ],
            Law::StressRatio(ratio) => {
                vec![("stress_ratio", ratio, 1.0 / SQRT_3, Dimension::NONE, "at least 0 and less than 0.577")]
            }
            Law::Exponential(_) => Vec::new(),
        };
        for (key, polynomial, limit, dimension, range) in bounded {
            let Some(level) = self.levels().find(|&level| !(0.0..limit).contains(&polynomial.at(level))) else {
                continue;
            };
            let when = if polynomial.varies() {
                format!(", as it would be at {}", self.show_rate(level))
            } else {
                String::new()
            };
            let message = format!("`{key}` cannot be {}{when}", show(polynomial.at(level), dimension));
            return Err(section.invalid(key, message).label(format!("it must be {range}")));
        }
        Ok(())
    }

    /// A soil that swelled by more than its friction would give out energy. `angle` is in degrees.
    pub(super) fn check_dilatancy(&self, material: &Section, angle: f64) -> Result<()> {
        let friction_at = |level: f64| match &self.law {
            Law::MohrCoulomb { friction_angle, .. } => friction_angle.at(level),
            Law::StressRatio(ratio) => self.matched.angle(ratio.at(level)).to_degrees(),
            Law::Exponential(_) => self.matched.angle(self.slowest.slope).to_degrees(),
        };
        let least = self.levels().map(friction_at).fold(f64::INFINITY, f64::min);
        if (0.0..=least).contains(&angle) {
            return Ok(());
        }
        let message = format!("`dilatancy_angle` cannot be {}", show(angle, Dimension::ANGLE));
        let range = format!("it must be from 0 to the friction angle, {}", show(least, Dimension::ANGLE));
        Err(material.invalid("dilatancy_angle", message).label(range))
    }

    /// Warns of a cone that is too steep ever to fail in plane strain. A preset that is so only in fast straining is
    /// as its source has it, and says so itself.
    pub(super) fn doubt_steepness(&self, material: &Section) {
        let is_steep = |level: &f64| plane_strain_friction(self.cone_at_level(*level).slope, self.flow_slope) >= 1.0;
        let Some(level) = self.levels().find(is_steep) else { return };
        let subject = format!("the cone of `{}` has no limit in plane strain", material.key());
        let cause = format!("its slope of {} is too steep", show_number(self.cone_at_level(level).slope));
        let is_typed =
            material.table("strength").is_ok_and(|cone| cone.gives("friction_angle") || cone.gives("stress_ratio"));
        let when = if level > self.level(0.0) { format!(" above {}", self.show_rate(level)) } else { String::new() };
        let cure = match self.law {
            Law::MohrCoulomb { .. } => "set strength.match = \"plane-strain\", or model = \"mohr-coulomb\"",
            Law::StressRatio(_) => "give a lower `stress_ratio` or `dilatancy_angle`, or set model = \"mohr-coulomb\"",
            Law::Exponential(_) => "give a lower `theta` or `dilatancy_angle`",
        };
        if is_typed || when.is_empty() {
            material.warn(Warning::new(format!("{subject}{when}: {cause}, so the soil never fails there"), cure));
        }
    }
}

/// Warns of each polynomial of a preset that a single value has replaced.
pub(super) fn doubt_lost_rate_effect(material: &Section, section: &Section) -> Result<()> {
    const POLYNOMIALS: [&str; 3] = ["friction_angle", "cohesion", "stress_ratio"];
    let is_single = |key: &&str| {
        section.gives(key) && section.require(key).and_then(|item| item.list()).is_ok_and(|terms| terms.len() == 1)
    };
    let singles: Vec<&str> = POLYNOMIALS.into_iter().filter(is_single).collect();
    if singles.is_empty() || !material.gives("preset") || !material.flag("rate_effect")? {
        return Ok(());
    }
    let name = material.text("preset")?;
    let preset = Document::parse(&Source::new(name, find_preset(PRESETS, name)?))?;
    let Ok(offered) = preset.root().table("strength") else { return Ok(()) };
    let varies = |key: &str| offered.require(key).and_then(|item| item.list()).is_ok_and(|terms| terms.len() > 1);
    // A friction angle takes the place of a stress ratio, and a stress ratio that of a friction angle.
    let is_lost =
        |key: &&str| varies(key) || (*key != "cohesion" && (varies("friction_angle") || varies("stress_ratio")));
    let lost: Vec<String> = singles.into_iter().filter(is_lost).map(|key| format!("`strength.{key}`")).collect();
    if !lost.is_empty() {
        material.warn(Warning::new(
            format!(
                "one value for {} replaces the polynomial of \"{name}\", so that no longer grows with the strain rate",
                lost.join(" and ")
            ),
            format!("give every term, as `groundshock materials {name}` shows them; or set rate_effect = false if that is meant"),
        ));
    }
    Ok(())
}
