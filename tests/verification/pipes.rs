//! What the gauges on a pipe read.

use crate::common::meshes::{cut_into_triangles, mesh_of_example};
use crate::common::*;

/// A thin ring in an infinite plane, loaded far away by p vertically and K p horizontally (Burns and Richard 1964;
/// Höeg 1968). The closed forms are those of Peck, Hendron and Mohraz (1972), as the mean and the cos 2θ part of
/// the thrust, and the cos 2θ part of the moment, at the springline.
fn deep_ring(bonded: bool) -> [f64; 3] {
    let (pressure, radius, wall, poisson, young) = (1e5, 0.495f64, 0.01f64, 0.3, 2e7);
    let (k, plate) = (poisson / (1.0 - poisson), 2.06e11 / (1.0 - 0.09));
    let c = young * radius / (plate * wall * (1.0 + poisson) * (1.0 - 2.0 * poisson));
    let f = young * radius.powi(3) / (6.0 * plate * wall.powi(3) / 12.0 * (1.0 + poisson));
    let m = 1.0 - 2.0 * poisson;
    let mean = 0.5 * (1.0 + k) * (1.0 - m * (c - 1.0) / (m * c + 1.0));
    let (thrust, moment) = if bonded {
        let below = ((3.0 - 2.0 * poisson) + m * c) * f + (2.5 - 8.0 * poisson + 6.0 * poisson * poisson) * c + 6.0
            - 8.0 * poisson;
        let a2 = (m * (1.0 - c) * f - 0.5 * m * m * c + 2.0) / below;
        let a3 = ((1.0 + m * c) * f - 0.5 * m * c - 2.0) / below;
        (0.5 * (1.0 - k) * (1.0 + a2), 0.25 * (1.0 - k) * (1.0 - a2 - 2.0 * a3))
    } else {
        let share = (1.0 - k) * 2.0 * (1.0 - poisson) / (2.0 * f + 5.0 - 6.0 * poisson);
        (share, share)
    };
    [mean * pressure * radius, thrust * pressure * radius, moment * pressure * radius * radius]
}

#[test]
fn a_deep_ring_has_the_thrust_and_moment_of_the_closed_forms() {
    let fine = mesh_of_example("deep-ring", &["mesh.around=96", "mesh.rings=40"]);
    for (bonded, setting) in [true, false].into_iter().flat_map(|bonded| {
        ["mesh.half=false", "mesh.half=true", "mesh.wall_elements=3", "triangles", "mixed"]
            .map(|setting| (bonded, setting))
    }) {
        let case = Case::example("deep-ring").set("pipes.0.angles=[0, 37, 90, 180, 270]");
        let case = match setting {
            "triangles" => case.with_mesh(cut_into_triangles(&fine, 1)),
            "mixed" => case.with_mesh(cut_into_triangles(&fine, 5)),
            _ => case.set(setting),
        };
        let run = if bonded { case.set("interfaces=[]") } else { case }.run();
        let [mean, thrust, moment] = deep_ring(bonded);
        let read = |angle: i32, name: &str| run.history.last(&format!("pipe.{angle}.{name}"));
        for angle in [0, 37, 90, 180, 270] {
            let wave = (2.0 * f64::from(angle)).to_radians().cos();
            assert_near(read(angle, "thrust"), mean - thrust * wave, 0.03);
            assert!(
                (read(angle, "moment") - moment * wave).abs() < 0.05 * moment,
                "{bonded}, {setting}, {angle}: {}",
                read(angle, "moment")
            );
            // A ring's equilibrium gives the tractions from its thrust and moment.
            let (pressure, shear) =
                ((mean - thrust * wave) / 0.5 + 4.0 * moment * wave / 0.25, 2.0 * (thrust / 0.5 - moment / 0.25));
            assert_near(read(angle, "earth_pressure"), pressure, 0.03);
            assert!(
                (read(angle, "shear") - shear * (2.0 * f64::from(angle)).to_radians().sin()).abs() < 1.5e3,
                "{bonded}, {setting}, {angle}"
            );
            let (plate, bending) = (2.06e11 / 0.91, 6.0 * moment / 1e-4);
            for (name, sign) in [("outer_strain", -1.0), ("inner_strain", 1.0)] {
                let stress = sign * bending * wave - (mean - thrust * wave) / 0.01;
                assert!(
                    (read(angle, name) * plate - stress).abs() < 0.05 * bending,
                    "{bonded}, {setting}, {angle}: {name}"
                );
            }
        }
        // Bending moves the wall by M R² / 3 E I, and the mean thrust shortens it.
        let (ovalling, shortening) =
            (moment * 0.495f64.powi(2) / (3.0 * 2.06e11 / 0.91 * 1e-6 / 12.0), mean * 0.495 / (2.06e11 / 0.91 * 0.01));
        assert_near(run.history.last("pipe.vertical_diameter_change"), -2.0 * (ovalling + shortening), 0.05);
        assert_near(run.history.last("pipe.horizontal_diameter_change"), 2.0 * (ovalling - shortening), 0.05);
        let envelope = run.table("pipe-envelope.csv");
        assert_eq!(envelope.column("angle"), (0..72).map(|index| 5.0 * f64::from(index)).collect::<Vec<_>>());
        assert_eq!(envelope.column("pipe.thrust.max")[18], read(90, "thrust"));
        assert_eq!(envelope.column("pipe.moment.min")[18], read(90, "moment"));
    }
}

#[test]
fn pressure_all_round_a_free_ring_gives_it_no_net_force() {
    let loads =
        "stages=[{ type = 'static', increments = 1, loads = [{ type = 'pressure', on = 'bore', value = 1e6 }] }]";
    let run = Case::example("deep-ring").set(loads).set("interfaces=[]").set("materials.soil.young=1").run();
    let reactions = run.table("reactions.csv");
    assert!(
        reactions.last("bottom.fy").abs() < 1e-3
            && (reactions.last("left.fx") + reactions.last("right.fx")).abs() < 1e-3
    );
    assert_near(run.history.last("pipe.90.thrust"), -1e6 * 0.49, 1e-4);
}

#[test]
fn a_region_that_is_no_ring_is_refused() {
    assert!(Case::example("deep-ring").set("pipes.0.region=soil").refusal().contains("is not a circular ring"));
}
