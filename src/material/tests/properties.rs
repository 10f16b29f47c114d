//! What must hold on any strain path.

use proptest::prelude::*;

use super::*;
use crate::simd::{LANES, Lanes, every_arch};
use crate::testing::seeded;

/// Strain increments from a hundredth of the yield strain to several times it, and their durations.
pub(super) fn path() -> impl Strategy<Value = Vec<(Tensor, f64)>> {
    let step = ([-1.0..0.6, -1.0..0.6, -1.0..1.0f64], -4.0..-1.3f64, -5.0..1.0f64);
    let step = step.prop_map(|([xx, yy, xy], size, time)| {
        ([xx, yy, 0.0, xy].map(|part| part * 10f64.powf(size)), 10f64.powf(time))
    });
    proptest::collection::vec(step, 1..8)
}

pub(super) fn walk(material: &Arc<dyn Material>, steps: &[(Tensor, f64)]) -> Point {
    let mut point = Point::new(material, [0.0; 4]);
    for &(strain, duration) in steps {
        point.step(strain, duration);
    }
    point
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_path_ends_on_or_inside_the_surface(path in path()) {
        for (keys, material) in every_material() {
            let point = walk(&material, &path);
            let excess = point.excess(if keys.contains("toyoura") { 3.5 } else { 2.5 });
            prop_assert!(point.stress.iter().all(|value| value.is_finite()), "{keys}");
            prop_assert!(excess <= 1e-9 * largest(&point.stress).max(1e4), "{keys}: {excess}");
        }
    }

    #[test]
    fn so_it_does_with_any_admissible_constants(
        path in path(),
        (young, poisson, angle, cohesion) in (5.0..9.0f64, 0.0..0.49f64, 0.0..50.0f64, 0.0..5.0f64),
        (ratio, w, d, preconsolidation) in (0.3..8.0f64, 0.002..0.3f64, -8.0..-3.0f64, 0.0..1e5f64),
    ) {
        let [young, cohesion, d] = [young, cohesion, d].map(|exponent| 10f64.powf(exponent));
        let elastic = format!("{CLAY}young = {young}\npoisson = {poisson}\n");
        let cone = format!("strength = {{ friction_angle = {angle}, cohesion = {cohesion} }}\n");
        let cap = format!("{cone}cap_ratio = {ratio}\nhardening.w = {w}\nhardening.d = {d}\npreconsolidation = {preconsolidation}\n");
        for law in [format!("{cap}integrator = 'substep'"), format!("{cap}clamp_top = true"), cap, format!("{cone}model = 'drucker-prager'")] {
            let point = walk(&material(&format!("{elastic}{law}")), &path);
            let excess = point.excess(ratio);
            prop_assert!(point.stress.iter().all(|value| value.is_finite()), "{law}");
            prop_assert!(excess <= 1e-9 * largest(&point.stress).max(1e4), "{law}: {excess}");
        }
        let (b, c) = (angle / 100.0 / cohesion, cohesion * w / 0.3);
        let envelope = format!("strength = {{ law = 'exponential', a = {cohesion}, b = {b}, c = {c} }}\ncap_ratio = {ratio}\nhardening.d = {d}");
        let curved = walk(&material(&format!("{elastic}{envelope}")), &path);
        let excess = sqrt_j2(curved.stress) - cohesion + c * (-3.0 * b * pressure(curved.stress)).exp();
        prop_assert!(excess.max(curved.excess(ratio)) <= 1e-9 * largest(&curved.stress).max(1e4), "{envelope}: {excess}");
        let mises = walk(&material(&format!("{elastic}model = 'von-mises'\nyield_stress = {cohesion}")), &path);
        prop_assert!(3f64.sqrt() * sqrt_j2(mises.stress) <= cohesion + 1e-9 * largest(&mises.stress));
        let hexagon = material(&format!("{elastic}{cone}model = 'mohr-coulomb'\ndilatancy_angle = {}", angle * w));
        let (stress, (sin, cos)) = (walk(&hexagon, &path).stress, angle.to_radians().sin_cos());
        let [first, _, last] = principal_stresses(stress);
        prop_assert!(first - last + (first + last) * sin - 2.0 * cohesion * cos <= 1e-9 * largest(&stress).max(1e4));
        let maxwell = format!("{elastic}viscosity = {cohesion}\n");
        for law in ["model = 'maxwell'".to_owned(), format!("model = 'burgers'\nkelvin_young = {young}\nkelvin_viscosity = {}", 1.0 / d)] {
            let point = walk(&material(&format!("{maxwell}{law}")), &path);
            prop_assert!(point.stress.iter().all(|value| value.is_finite()));
        }
    }

    #[test]
    fn the_tangent_matches_finite_differences(path in path()) {
        let (&(strain, duration), before) = path.split_last().unwrap();
        for (keys, material) in every_material().into_iter().filter(|(keys, _)| !keys.contains("substep")) {
            let (start, nudge) = (walk(&material, before), 1e-6 * largest(&strain));
            let tangent = start.clone().step(strain, duration);
            for column in 0..4 {
                let [ahead, behind] = [nudge, -nudge].map(|nudge| {
                    let (mut point, mut strain) = (start.clone(), strain);
                    strain[column] += nudge;
                    point.step(strain, duration);
                    point.stress
                });
                let slope = [0, 1, 2, 3].map(|row| (ahead[row] - behind[row]) / (2.0 * nudge));
                let error = difference(slope, tangent.map(|row| row[column])) / material.elasticity().constrained();
                prop_assert!(error < 1e-4, "{keys}: column {column} is off by {error}");
            }
        }
    }

    #[test]
    fn every_vector_path_matches_the_point_wise_material(paths in proptest::collection::vec(path(), LANES)) {
        for (keys, material) in every_material() {
            let width = STRESS_COMPONENTS + material.state_names().len();
            let (mut start, mut strain, mut rates) = (vec![Lanes::default(); width], [[Lanes::default(); 3]], [Lanes::default()]);
            let mut expected = Vec::new();
            for (lane, path) in paths.iter().enumerate() {
                let (&(last, _), before) = path.split_last().unwrap();
                let mut point = walk(&material, before);
                write_point(&mut start, lane, point.stress, &point.state);
                [strain[0][0].0[lane], strain[0][1].0[lane], _, strain[0][2].0[lane]] = last;
                rates[0].0[lane] = point.rate;
                point.step(last, 1e-3);
                expected.push(point);
            }
            for arch in every_arch() {
                let (mut start, mut end) = (start.clone(), vec![Lanes::default(); width]);
                material.begin_batch(&mut StartingBatch { arch, filled: LANES, rates: &rates, records: &mut start });
                let mut batch = PointBatch { arch, filled: LANES, duration: 1e-3, strain: &strain, scales: &[], width: start.len() / strain.len(), start: &start, end: &mut end, failure: None };
                material.update_batch(&mut batch);
                prop_assert!(batch.failure.is_none());
                for (lane, point) in expected.iter().enumerate() {
                    let mut buffer = [0.0; MAX_STATE_VARIABLES];
                    let (stress, state) = read_point(&end, lane, &mut buffer);
                    prop_assert!(difference(stress, point.stress) <= 1e-9 * largest(&stress).max(1e4), "{keys}, {arch:?}");
                    for ((found, wanted), name) in state.iter().zip(&point.state).zip(material.state_names()) {
                        let floor = if ["cap_tip", "cone_intercept"].contains(name) { 1e4 } else { 1e-3 };
                        prop_assert!((found - wanted).abs() <= 1e-9 * wanted.abs().max(floor), "{keys}, {arch:?}: {name}");
                    }
                }
            }
        }
    }
}
