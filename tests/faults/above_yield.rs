//! Extrapolated stresses stay within the strength.

use groundshock::{
    Dimension, Elasticity, Loader, Material, Materials, PointFailure, PointStep, Simulation, Tangent, Tensor,
};

use crate::common::*;

/// A plate one element thick, bent far past yield.
fn bent_plate(law: &str) -> String {
    format!(
        "mesh = {{ generator = 'box', width = 2, depth = 0.2, across = 10, down = 1 }}
         supports = [{{ on = 'left', fix = ['x', 'y'] }}]
         materials.plate = {{ regions = ['soil'], density = 7850, young = 2e11, poisson = 0.3, {law} }}\n{}{}",
        statics(40, "{ type = 'displacement', on = 'right', direction = 'y', value = -0.1 }"),
        probe("face", [-0.9, 0.0], &["sqrt_j2", "sxx", "syy"])
    )
}

/// The greatest √J2 at the probe, and the pressure and √J2 at every point of the last frame.
fn stresses(model: &str, materials: Materials) -> (f64, Vec<[f64; 2]>) {
    let model = Loader::new(materials).parse(model).unwrap();
    let mut simulation = Simulation::new(&model).unwrap();
    simulation.finish().unwrap();
    let fields = simulation.fields();
    let [pressures, shears] = ["pressure", "sqrt_j2"].map(|name| fields.values(name).unwrap());
    let at_probe = largest(simulation.history().column("face.sqrt_j2").unwrap().iter().copied());
    (at_probe, pressures.iter().zip(shears).map(|(&pressure, &shear)| [pressure, shear]).collect())
}

/// Von Mises's law, written with only the methods that a user must write.
struct OwnSteel {
    elasticity: Elasticity,
    shear_strength: f64,
}

impl Material for OwnSteel {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn update(&self, step: &PointStep, _: &mut [f64], _: Option<&mut Tangent>) -> Result<Tensor, PointFailure> {
        let [xx, yy, zz, xy] = self.elasticity.trial_stress(step.stress, step.strain_increment);
        let mean = (xx + yy + zz) / 3.0;
        let shear = (0.5 * [xx, yy, zz].map(|normal| (normal - mean).powi(2)).iter().sum::<f64>() + xy * xy).sqrt();
        let ratio = (self.shear_strength / shear).min(1.0);
        let [xx, yy, zz] = [xx, yy, zz].map(|normal| mean + ratio * (normal - mean));
        Ok([xx, yy, zz, ratio * xy])
    }
}

#[test]
fn a_yielded_plate_reads_its_strength_in_probes_and_frames() {
    let materials = Materials::default().register("own", &["young", "poisson", "yield_stress"], |section| {
        let shear_strength = section.positive("yield_stress", Dimension::STRESS)? / 3f64.sqrt();
        Ok(OwnSteel { elasticity: Elasticity::read(section)?, shear_strength })
    });
    for (format, law) in [(1, "von-mises"), (2, "von-mises"), (2, "own")] {
        let plate = bent_plate(&format!("model = '{law}', yield_stress = 2.5e8"));
        let (at_probe, points) = stresses(&format!("format = {format}\n{plate}"), materials.clone());
        assert_near(at_probe, 2.5e8 / 3f64.sqrt(), 1e-6);
        assert_near(largest(points.iter().map(|point| point[1])), 2.5e8 / 3f64.sqrt(), 1e-6);
    }
}

#[test]
fn the_face_of_a_yielded_plate_reads_what_its_fibres_carry() {
    // In plane strain that is 2 / √3 of the yield stress above the stress across the plate. That is zero at the face,
    // but for the little that so coarse a mesh leaves at its integration points.
    let run = Case::new(&bent_plate("model = 'von-mises', yield_stress = 2.5e8")).run();
    let [along, across] = ["face.sxx", "face.syy"].map(|name| run.history.last(name));
    assert_near(along - across, 2.0 / 3f64.sqrt() * 2.5e8, 0.01);
    assert!(across.abs() < 0.15 * 2.5e8, "{across}");
}

#[test]
fn a_frictional_material_reads_within_its_cone_and_its_tensile_strength() {
    let strength = "tensile_strength = 1e7, strength = { friction_angle = 30, cohesion = 5e7 }";
    let cap = "model = 'cap', cap_ratio = 2, hardening = { law = 'exponential', w = 0.01, d = 1e-10 }";
    for law in ["model = 'drucker-prager'", cap] {
        let plate = bent_plate(&format!("{law}, {strength}"));
        let (_, points) = stresses(&format!("format = 1\n{plate}"), Materials::default());
        // The cone through Mohr–Coulomb's strength in triaxial compression, for sin φ = 1/2.
        let height = |pressure: f64| 1.2 * 5e7 + 1.2 / 3f64.sqrt() * pressure;
        assert_near(largest(points.iter().map(|&[pressure, shear]| shear / height(pressure))), 1.0, 1e-6);
        assert!(points.iter().all(|point| -point[0] <= 1e7 * (1.0 + 1e-9)));
    }
}

#[test]
fn a_plate_that_has_not_yielded_reads_as_an_elastic_one() {
    let [strong, elastic] = ["model = 'von-mises', yield_stress = 2e10", "model = 'elastic'"]
        .map(|law| Case::new(&bent_plate(law)).run().history.column("face.sxx"));
    assert_follows(&strong, &elastic, 1e-7);
}

#[test]
fn a_soil_on_its_cap_is_still_extrapolated() {
    let weight = statics(10, "{ type = 'base-acceleration', direction = 'y', value = 50 }");
    let model = format!("{}{weight}{}", column(4.0, 2, "y"), probe("base", [0.0, -4.0], &["syy"]));
    let run = Case::new(&model).set("materials.soil={ regions = ['soil'], preset = 'toyoura-sand' }").run();
    assert_near(run.history.last("base.syy"), -1520.0 * 50.0 * 4.0, 1e-4);
}
