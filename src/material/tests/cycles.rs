//! Moduli that vary give back no more energy than they took.

use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

const FOLLOWS: &str = "moduli = { law = 'shibata', porosity = 0.4, follows = 'current' }\n";
const STIFFENS: &str = "rate_stiffening = { factor = 3, time = 0.01 }\n";
const PRESSED: Tensor = [-1e5, -1e5, -1e5, 0.0];

/// The work done on the way round some corners of strain and back to none, and the sum of its sizes.
fn work_of_cycle(point: &mut Point, corners: &[(Tensor, f64)]) -> [f64; 2] {
    const STEPS: u32 = 200;
    let (mut reached, mut work, mut traffic) = ([0.0; 4], 0.0, 0.0);
    for &(corner, duration) in corners.iter().chain(&[([0.0; 4], 0.01)]) {
        let strain: Tensor = std::array::from_fn(|i| (corner[i] - reached[i]) / f64::from(STEPS));
        for _ in 0..STEPS {
            let before = point.stress;
            point.step(strain, duration / f64::from(STEPS));
            let done: f64 = (0..4).map(|i| 0.5 * (before[i] + point.stress[i]) * strain[i]).sum();
            (work, traffic) = (work + done, traffic + done.abs());
        }
        reached = corner;
    }
    [work, traffic]
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn no_closed_cycle_of_strain_gives_out_energy(
        corners in proptest::collection::vec(([-1.0..0.3, -1.0..0.3, -1.0..0.3, -1.0..1.0f64], -4.0..0.0f64), 2..5),
    ) {
        for (keys, size, is_reversible) in [
            (format!("model = 'elastic'\n{FOLLOWS}"), 1e-3, true),
            (format!("{SAND}rate_effect = false\n{FOLLOWS}"), 2e-3, false),
            (format!("{CLAY}model = 'elastic'\n{STIFFENS}"), 0.02, false),
            (format!("{CLAY}rate_effect = false\n{STIFFENS}"), 0.03, false),
        ] {
            let corners: Vec<_> = corners.iter().map(|(corner, time)| (corner.map(|part| size * part), 10f64.powf(*time))).collect();
            let mut point = Point::new(&material(&keys), PRESSED);
            let [work, traffic] = work_of_cycle(&mut point, &corners);
            prop_assert!(work > -1e-4 * traffic, "{keys}: {work} of {traffic}");
            prop_assert!(!is_reversible || (work < 1e-4 * traffic && difference(point.stress, PRESSED) < 1e-3), "{keys}");
        }
    }
}

#[test]
fn under_an_even_pressure_the_tangent_is_shibatas() {
    for pressure in [1e3, 1e5, 6e5] {
        let mut point =
            Point::new(&material(&format!("model = 'elastic'\n{FOLLOWS}")), [-pressure, -pressure, -pressure, 0.0]);
        let (tangent, unit) = (point.step([0.0; 4], 0.0), 0.3 * (pressure * 98_066.5f64).sqrt());
        approx::assert_relative_eq!(tangent[1][1], 11_500.0 * unit, max_relative = 1e-5);
        approx::assert_relative_eq!(tangent[3][3], 4200.0 * unit, max_relative = 1e-5);
    }
}

#[test]
fn a_held_shear_relaxes_as_in_a_standard_linear_solid() {
    let mut point =
        Point::new(&material(&format!("model = 'elastic'\nyoung = 2.5e6\npoisson = 0.25\n{STIFFENS}")), [0.0; 4]);
    point.step([0.0, 0.0, 0.0, 1e-3], 1e-9);
    for step in 0..=100 {
        let expected = 1e3 * (1.0 + 2.0 * (-3.0 * f64::from(step) * 1e-4 / 0.01).exp());
        approx::assert_relative_eq!(point.stress[3], expected, max_relative = 1e-4);
        point.step([0.0; 4], 1e-4);
    }
}
