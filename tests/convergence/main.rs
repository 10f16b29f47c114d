//! The orders of convergence, in space and in time.

#[path = "../common/mod.rs"]
mod common;

use common::meshes::*;
use common::*;

/// The order between each error and the next, when the size is halved each time.
fn orders<const N: usize>(errors: [f64; N]) -> Vec<f64> {
    errors.windows(2).map(|pair| (pair[0] / pair[1]).log2()).collect()
}

#[test]
fn displacements_converge_at_third_order_in_space_and_stresses_at_second() {
    // Radii and angles that fall at many different places in the elements of every mesh.
    let points: Vec<(f64, f64)> = (0..600)
        .map(|index| (1.0 + f64::from(index / 20) / 29.0, (0.618_034 * f64::from(index)).fract() * 1.57))
        .collect();
    let at = |(radius, angle): (f64, f64)| [radius * angle.cos(), radius * angle.sin()];
    let probes: String =
        (0..).zip(&points).map(|(index, &point)| probe(&index.to_string(), at(point), &["ux", "sxx"])).collect();
    let model =
        format!("{QUARTER_TUBE_SUPPORTS}{SOIL}{}{probes}", statics(1, "{ type = 'pressure', on = 'left', value = 3 }"));
    // With the angle up to which the quadrilaterals are cut into triangles: none, half of the tube, or all of it.
    let uncut = ELEMENT_OPTIONS.map(|solver| (solver, 0.0));
    for (solver, cut) in uncut.into_iter().chain([45.0, 90.0].map(|angle| (ELEMENT_OPTIONS[1], angle))) {
        let errors = [4, 8, 16].map(|count| {
            let mesh = quarter_tube(1.0, 2.0, count, 4 * count);
            let run = Case::new(&model)
                .set(solver)
                .with_file("mesh.msh", cut_where(&mesh, |_, [x, y]| y.atan2(x).to_degrees() < cut))
                .run();
            // Lamé's tube, whose mean stress is 1 here.
            let exact = |(radius, angle): (f64, f64)| {
                [
                    angle.cos() * (0.5 * radius + 4.0 / radius) / (2.0 * SHEAR_MODULUS),
                    1.0 - (2.0 * angle).cos() * 4.0 / (radius * radius),
                ]
            };
            [(0, "ux"), (1, "sxx")].map(|(which, name)| {
                largest(
                    (0..)
                        .zip(&points)
                        .map(|(index, &point)| run.history.last(&format!("{index}.{name}")) - exact(point)[which]),
                )
            })
        });
        assert!(orders(errors.map(|error| error[0])).iter().all(|&order| order > 2.6), "{solver}, {cut}: {errors:?}");
        assert!(orders(errors.map(|error| error[1])).iter().all(|&order| order > 1.7), "{solver}, {cut}: {errors:?}");
    }
}

#[test]
fn frequencies_converge_at_fourth_order_in_space() {
    let errors = [2, 4, 8].map(|count| {
        let run = Case::new(&(column(10.0, count, "y") + &dynamic(1e-3, 1e-3, "")))
            .set("damping={ ratio = 0.1, modes = [1, 1] }")
            .run();
        run.summary["frequencies"][0].as_f64().unwrap() / (pressure_wave_speed() / 40.0) - 1.0
    });
    assert!(orders(errors).iter().all(|order| (order - 4.0).abs() < 0.1), "{errors:?}");
}

#[test]
fn a_load_that_is_on_from_the_start_converges_at_second_order_in_time() {
    // A free block under a steady field, with mass damping a, has u = g (a t − 1 + exp(−a t)) / a².
    let mesh = "mesh = { generator = 'box', width = 1, depth = 1, across = 2, down = 2 }\ndamping.mass = 5\n";
    for scheme in ["solver.beta=0.25", "solver.hht_alpha=-0.2"] {
        let errors = [0.02, 0.01, 0.005].map(|step| {
            let stage = dynamic(0.4, step, "{ type = 'base-acceleration', direction = 'y', value = -10 }");
            let history =
                Case::new(&format!("{mesh}{SOIL}{stage}{}", probe("p", [0.0, 0.0], &["uy"]))).set(scheme).run().history;
            largest(
                history.series("p.uy").into_iter().map(|(time, uy)| uy - 0.4 * (5.0 * time + (-5.0 * time).exp_m1())),
            )
        });
        assert!(orders(errors).iter().all(|order| (order - 2.0).abs() < 0.1), "{scheme}: {errors:?}");
    }
}

#[test]
fn a_wave_converges_at_second_order_in_time() {
    let (length, speed) = (0.04, pressure_wave_speed());
    let pulse = curve("pulse", length, 640, |time| bump(time, length).powi(2));
    let errors = [1e-3, 5e-4, 2.5e-4].map(|step| {
        let stage = dynamic(0.06, step, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }");
        let history =
            Case::new(&format!("{}{pulse}{stage}{}", column(20.0, 160, "y"), probe("p", [0.0, -5.0], &["vy"])))
                .run()
                .history;
        largest(
            history
                .series("p.vy")
                .into_iter()
                .map(|(time, vy)| vy + 1e5 * bump(time - 5.0 / speed, length).powi(2) / (DENSITY * speed)),
        )
    });
    assert!(orders(errors).iter().all(|order| (order - 2.0).abs() < 0.1), "{errors:?}");
}
