//! Matsuoka's soil, whose surface is not one of J1 and J2.

use proptest::prelude::*;

use super::properties::{path, walk};
use super::*;
use crate::testing::seeded;

/// σ1 − σ3, less what the mobilised friction carries.
fn excess(point: &Point, attraction: f64) -> f64 {
    let [least, _, greatest] = principal_stresses(point.stress).map(|stress| -stress);
    let sin = point.variable("mobilised_friction").unwrap().atan().sin();
    greatest - least - sin * (greatest + least + 2.0 * attraction)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_constants_keep_the_stress_within_the_mobilised_friction_and_the_greatest_pressure(
        path in path(),
        (young, poisson, angle, cohesion) in (5.0..9.0f64, 0.0..0.49f64, 5.0..50.0f64, -1e4..1e4f64),
        (lambda, mu, spread, gamma0) in (1.0..1.99f64, 0.02..0.49f64, -1.99..-0.3f64, -4.0..-1.0f64),
        (exponent, index) in (-1.0..1.0f64, -0.5..0.5f64),
    ) {
        let [young, spread, gamma0] = [young, spread, gamma0].map(|exponent| 10f64.powf(exponent));
        let [cohesion, exponent, index] = [cohesion, exponent, index].map(|value| value.max(0.0));
        let keys = format!(
            "model = 'matsuoka'\nyoung = {young}\npoisson = {poisson}\nlambda = {lambda}\nmu = {mu}\nmu_prime = {}
             gamma0 = {gamma0}\ngamma0_exponent = {exponent}\ncompression_index = {index}\nvoid_ratio = 1
             strength = {{ friction_angle = {angle}, cohesion = {cohesion} }}",
            mu + spread
        );
        let (point, peak) = (walk(&material(&keys), &path), angle.to_radians().tan());
        let rounding = 1e-9 * largest(&point.stress).max(young);
        prop_assert!(excess(&point, cohesion / peak) <= rounding, "{keys}");
        prop_assert!(point.variable("mobilised_friction").unwrap() <= peak * (1.0 + 1e-9), "{keys}");
        prop_assert!(pressure(point.stress) <= point.variable("greatest_pressure").unwrap() + rounding, "{keys}");
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn no_closed_cycle_of_strain_gives_out_work(path in path()) {
        for preset in ["umeda-clay", "fujinomori-clay", "toyoura-sand"] {
            let mut point = Point::new(&material(&format!("preset = 'matsuoka-{preset}'")), [0.0; 4]);
            let back = std::array::from_fn(|i| -path.iter().map(|step| step.0[i]).sum::<f64>());
            let (mut work, mut doubt) = (0.0, 1e-9);
            for leg in path.iter().map(|step| step.0).chain([back]) {
                let strain = leg.map(|part| part / 200.0);
                for _ in 0..200 {
                    let before = point.stress;
                    point.step(strain, 0.0);
                    // The work of a step lies between those of the stresses at its ends.
                    let ends = [before, point.stress].map(|stress| (0..4).map(|i| stress[i] * strain[i]).sum::<f64>());
                    work += 0.5 * (ends[0] + ends[1]);
                    doubt += 0.5 * (ends[0] - ends[1]).abs();
                }
            }
            prop_assert!(work >= -doubt, "{preset}: {work}");
        }
    }
}

#[test]
fn soil_at_rest_has_already_been_sheared_as_far_as_its_k0() {
    let sand = material("preset = 'matsuoka-toyoura-sand'");
    let at_rest = Point::new(&sand, [-5e4, -1e5, -5e4, 0.0]);
    approx::assert_relative_eq!(at_rest.variable("mobilised_friction").unwrap(), 0.125f64.sqrt(), max_relative = 1e-12);
    assert!(difference(at_rest.clone().follow([0.0; 4], 1).stress, at_rest.stress) < 1e-9);
    let unloading = [-1e-5, 1e-5, 0.0, 0.0];
    let elastic = sand.elasticity().trial_stress(at_rest.stress, unloading);
    assert!(difference(at_rest.follow(unloading, 3).stress, elastic) < 1e-8);
}

#[test]
fn an_opening_closes_before_the_soil_carries_stress_again() {
    let start = Point::new(&material("preset = 'matsuoka-toyoura-sand'"), [0.0; 4]);
    let (lift, squeeze) = ([0.0, 0.1, 0.0, 0.02], [0.0, -1e-3, 0.0, 0.0]);
    let open = start.clone().follow(lift, 10);
    assert_eq!(open.stress, [0.0; 4]);
    let closed = open.follow(lift.map(|part| -part), 7);
    assert!(largest(&closed.stress) < 1e-6);
    assert!(difference(closed.follow(squeeze, 1).stress, start.follow(squeeze, 1).stress) < 1e-3);
}

#[test]
fn an_extrapolated_stress_is_limited_by_the_peak_alone() {
    let clay = material("preset = 'matsuoka-fujinomori-clay'\nstrength.friction_angle = 30");
    let Point { stress, state, .. } = Point::new(&clay, [-1e4, -1e4, -1e4, 0.0]);
    let limited = |wanted: Tensor| clay.limit_stress(wanted, stress, &state);
    assert_eq!(limited([-1e5, -2.9e5, -1e5, 0.0]), [-1e5, -2.9e5, -1e5, 0.0]);
    assert!(difference(limited([-5e4, -4e5, -5e4, 0.0]), [-1e5, -3e5, -1e5, 0.0]) < 1e-6);
    assert_eq!(limited([1e3, 1e3, 1e3, 0.0]), [0.0; 4]);
}
