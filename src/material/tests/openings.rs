//! Soil that is pulled apart, and pushed together again.

use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

/// Every law with each kind of limit in tension, and whether it is cohesionless.
fn soils() -> Vec<(String, bool)> {
    let limits = [
        ("strength = { friction_angle = 32, cohesion = 0 }", true),
        ("strength = { friction_angle = 40, cohesion = 0, match = 'plane-strain' }\ndilatancy_angle = 5", true),
        ("strength = { friction_angle = 20, cohesion = 2e3 }", false),
        ("strength = { friction_angle = 0, cohesion = 2e4 }\ntensile_strength = 0", false),
        ("strength = { friction_angle = 10, cohesion = 2e4 }\ntensile_strength = 5e3", false),
    ];
    let laws = [
        "model = 'drucker-prager'",
        "model = 'mohr-coulomb'",
        "preconsolidation = 1e7",
        "preconsolidation = 1e7\nintegrator = 'substep'",
    ];
    let soils = laws.into_iter().flat_map(|law| {
        limits.map(|(limit, is_loose)| (format!("{CLAY}young = 1e8\npoisson = 0.35\n{law}\n{limit}"), is_loose))
    });
    let curved = format!("{CLAY}young = 1e8\npoisson = 0.35\npreconsolidation = 1e7\n{CURVED}tensile_strength = 0");
    soils.chain([(curved, false)]).collect()
}

fn times(factor: f64, strain: Tensor) -> Tensor {
    strain.map(|part| factor * part)
}

#[test]
fn an_opening_closes_before_it_carries_stress_in_steps_of_any_length() {
    for (keys, is_loose) in soils() {
        let soil = material(&keys);
        for direction in [[0.0, 1.0, 0.0, 0.0], [0.36, 0.64, 0.0, 0.96], [0.5, 0.5, 0.0, 0.0], [0.3, 0.3, 0.3, 0.0]] {
            for steps in [1, 7, 200] {
                let open = Point::new(&soil, [0.0; 4]).follow(times(0.05, direction), 50);
                let ajar = open.follow(times(-0.04, direction), steps);
                assert!(largest(&ajar.stress) < 1e-3, "{keys}, {direction:?}, {steps}: {:?}", ajar.stress);
                // A cohesive soil has dilated a little on its way to the limit.
                let (volume, slack) = (direction[..3].iter().sum::<f64>(), if is_loose { 1e-12 } else { 5e-4 });
                assert!(
                    (ajar.variable(OPENING).unwrap() - 0.01 * volume).abs() < slack,
                    "{keys}, {direction:?}: {:?}",
                    ajar.state
                );
                let shut = ajar.follow(times(-0.011, direction), steps);
                let strain = pressure(shut.stress) / soil.elasticity().bulk();
                assert!((strain - 0.001 * volume).abs() < slack, "{keys}, {direction:?}, {steps}: {strain}");
                assert_eq!(shut.variable(OPENING), Some(0.0));
            }
        }
    }
}

#[test]
fn sand_that_is_open_shears_freely_and_does_not_swell() {
    for (keys, _) in soils().into_iter().filter(|soil| soil.1) {
        let open = Point::new(&material(&keys), [0.0; 4]).follow([0.0, 0.01, 0.0, 0.0], 1);
        let sheared = open.follow([0.0, 0.0, 0.0, 0.2], 50);
        assert!(largest(&sheared.stress) < 1e-3 && (sheared.variable(OPENING).unwrap() - 0.01).abs() < 1e-12, "{keys}");
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn no_path_from_rest_gives_out_energy(legs in proptest::collection::vec([-1e-3..1e-3, -1e-3..1e-3, -1e-3..1e-3f64], 2..8)) {
        // Forward Euler makes no such promise.
        for (keys, _) in soils().into_iter().filter(|(keys, _)| !keys.contains("substep")) {
            let (mut point, mut work) = (Point::new(&material(&keys), [0.0; 4]), 0.0);
            for [xx, yy, xy] in legs.iter().copied().chain(legs.iter().map(|leg| leg.map(|part| -part))) {
                let strain = times(0.05, [xx, yy, 0.0, xy]);
                for _ in 0..20 {
                    point.step(strain, 0.0);
                    work += (0..4).map(|i| point.stress[i] * strain[i]).sum::<f64>();
                    prop_assert!(work > -1e-9, "{keys}: {work}");
                }
            }
        }
    }
}
