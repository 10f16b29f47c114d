//! Bare numbers that are likely to be in another unit.

use groundshock::Loader;

use crate::common::*;

fn warnings_with(settings: &[&str]) -> Vec<String> {
    let model = format!("format = 2\n{}[[stages]]\ntype = 'geostatic'\n", column(1.0, 1, "y"));
    let loader = settings.iter().fold(Loader::default(), |loader, setting| loader.set(*setting));
    loader.parse(&model).unwrap().warnings().iter().map(ToString::to_string).collect()
}

const CLAY: &str = "materials.soil={ regions = 'soil', preset = 'shirakawa-clay', rate_effect = false }";
const STEEL: &str = "materials.soil={ regions = 'soil', model = 'von-mises', density = 7850, young = 2e11, poisson = 0.3, yield_stress = 2.5e8 }";

#[test]
fn a_bare_number_that_is_usual_only_in_another_unit_is_warned_of() {
    for (material, setting, meant) in [
        (CLAY, "materials.soil.density=1.8", "1800 kg/m³"),
        (CLAY, "materials.soil.density=18", "1835 kg/m³"),
        (STEEL, "materials.soil.density=7.85e-9", "7850 kg/m³"),
        (CLAY, "materials.soil.young=50000", "kPa or MPa"),
        (STEEL, "materials.soil.young=206000", "206 GPa"),
        (STEEL, "materials.soil.young=206", "206 GPa"),
        (STEEL, "materials.soil.yield_stress=250", "250 MPa"),
        (CLAY, "materials.soil.strength.friction_angle=0.52", "29.79 degrees"),
        (CLAY, "materials.soil.strength.cohesion=25", "kPa"),
        (CLAY, "stages.0.gravity=9810", "9.81 m/s²"),
        (CLAY, "stages.0.gravity=32.2", "ft/s2"),
    ] {
        let warnings = warnings_with(&[material, setting]);
        assert!(warnings.len() == 1 && warnings[0].contains(meant), "{setting}: {warnings:?}");
    }
}

#[test]
fn a_value_with_its_unit_a_usual_one_and_a_preset_are_not() {
    for setting in [
        "materials.soil.density=1.8 kg/m³",
        "materials.soil.young=10 kPa",
        "materials.soil.strength.friction_angle=0.52 degrees",
        "materials.soil.strength.friction_angle=0",
        "materials.soil.strength.friction_angle=[30, 0.5]",
        "materials.soil.strength.cohesion=0",
        "stages.0.gravity=490.5",
        "stages.0.gravity=9810 m/s²",
        "materials.soil.preset=toyoura-sand",
        "materials.soil={ regions = 'soil', preset = 'hatano-clay' }",
    ] {
        assert_eq!(warnings_with(&[CLAY, setting]), Vec::<String>::new(), "{setting}");
    }
}
