//! Hourglass control, and the warnings of elements that are too soft or too stiff.

use std::f64::consts::PI;

use crate::common::meshes::*;
use crate::common::*;

/// A square metre of soil on a fixed base, under a line load.
fn block(across: usize, down: usize) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 1, depth = 1, across = {across}, down = {down} }}
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}]\ndamping = {{ ratio = 0.05, modes = [1, 3] }}\n{SOIL}{}{}{}",
        statics(1, "{ type = 'force', at = [0, 0], value = [0, -1e5] }"),
        dynamic(1e-3, 1e-3, ""),
        probe("middle", [0.0, -0.5], &["uy"]),
    ))
}

#[test]
fn flat_elements_give_what_full_integration_does() {
    let controlled = block(1, 10).set("format=2").run();
    let full = block(1, 10).set("solver.quadrature=3x3").run();
    assert_near(controlled.history.last("middle.uy"), full.history.last("middle.uy"), 0.01);
    assert_eq!(controlled.warnings(), "[]");
    // Those of a mesh of 20 by 20. One element across has only a parabola to follow them with.
    for (found, converged) in controlled.summary["frequencies"].as_array().unwrap().iter().zip([24.1, 58.1, 64.8]) {
        assert_near(found.as_f64().unwrap(), converged, 0.03);
    }
}

#[test]
fn without_control_a_model_that_hourglasses_is_told_the_key() {
    let warnings = block(1, 10).run().warnings();
    assert!(warnings.contains("mode 1, on which the damping depends, is partly hourglassing"), "{warnings}");
    assert!(warnings.contains("the displacement is partly") && warnings.contains("solver.hourglass_control"));
    let pressed = block(4, 4).set("stages.0.loads=[{ type = 'pressure', on = 'top', value = 1e5 }]");
    assert_eq!(pressed.run().warnings(), "[]");
}

#[test]
fn a_lone_element_carries_a_uniform_stress() {
    let lone = || {
        block(1, 1)
            .set("supports=[{ at = [-0.5, -1], fix = ['x', 'y'] }, { at = [0.5, -1], fix = ['y'] }]")
            .set("damping={ mass = 0 }")
    };
    let squeezed = lone().set("stages.0.loads=[{ type = 'pressure', on = ['top', 'bottom'], value = 1e5 }]");
    assert_near(squeezed.set("format=2").run().history.last("middle.uy"), -0.5 * 1e5 * 0.9375 / 1e8, 1e-9);
    let (report, _) = lone().set("stages.0.loads=[{ type = 'pressure', on = 'top', value = 1e5 }]").failure();
    assert!(report.contains("solver.hourglass_control"), "{report}");
}

/// A steel ring 100 mm across, pinched by 50 N/m.
fn pinched_ring(wall: f64, around: usize, through: usize) -> (String, Case) {
    let mesh = quarter_tube(0.05 - wall, 0.05, through, around / 4);
    let model = format!(
        "{QUARTER_TUBE_SUPPORTS}pipes = [{{ name = 'ring', region = 'soil', angles = [0, 50, 90] }}]\n{SOIL}{}{}",
        statics(1, "{ type = 'force', at = [0, 0.05], value = [0, -25] }"),
        probe("crown", [0.0, 0.05 - 0.5 * wall], &["uy"]),
    );
    (mesh.clone(), Case::new(&model).with_file("mesh.msh", mesh).set("materials.soil.young=2e11").set("format=2"))
}

/// Half of (π/4 − 2/π) P R³ / E I.
fn crown_of_pinched_ring(wall: f64) -> f64 {
    -0.5 * (PI / 4.0 - 2.0 / PI) * 50.0 * (0.05 - 0.5 * wall).powi(3) / (2e11 / 0.9375 * wall.powi(3) / 12.0)
}

#[test]
fn control_does_not_stiffen_a_thin_wall() {
    for (wall, through) in [(1e-3, 1), (5e-4, 1), (5e-4, 4), (2.5e-4, 1)] {
        let run = pinched_ring(wall, 32, through).1.run();
        assert_near(run.history.last("crown.uy"), crown_of_pinched_ring(wall), 3e-3);
        assert_eq!(run.warnings(), "[]");
    }
}

#[test]
fn a_thin_wall_that_locks_is_told_the_cure_which_works() {
    let full = |around: usize| pinched_ring(5e-4, around, 1).1.set("materials.soil.quadrature=3x3").run();
    let cut = |around: usize| {
        let (mesh, case) = pinched_ring(5e-4, around, 1);
        case.with_file("mesh.msh", cut_into_triangles(&mesh, 1)).run()
    };
    for (coarse, fine, elements) in [(full(32), full(96), "3x3 elements lock"), (cut(32), cut(96), "triangles lock")] {
        assert!(
            coarse.warnings().contains(elements) && coarse.warnings().contains("shorter than 3.8"),
            "{}",
            coarse.warnings()
        );
        assert_eq!(fine.warnings(), "[]");
        assert_near(fine.history.last("crown.uy"), crown_of_pinched_ring(5e-4), 0.02);
        let read = |name: &str| [50, 90].map(|angle| fine.history.last(&format!("ring.{angle}.{name}")));
        let sines = [50f64.to_radians().sin(), 1.0];
        assert_follows(&read("thrust"), &sines.map(|sin| 25.0 * sin), 0.05);
        assert_follows(&read("moment"), &sines.map(|sin| 50.0 * 0.04975 * (1.0 / PI - 0.5 * sin)), 0.02);
    }
}

#[test]
fn a_tube_that_is_nearly_incompressible_does_not_lock() {
    let tube = || {
        let load = statics(1, "{ type = 'pressure', on = 'left', value = 3e5 }");
        Case::new(&format!("{QUARTER_TUBE_SUPPORTS}{SOIL}{load}{}", probe("bore", [1.0, 0.0], &["ux"])))
            .with_file("mesh.msh", quarter_tube(1.0, 2.0, 3, 4))
            .set("materials.soil.poisson=0.49999")
            .set("format=2")
    };
    // Lamé's, with a mean stress of 100 kPa.
    assert_near(tube().run().history.last("bore.ux"), 1e5 * 1.49999 / 1e8 * (2e-5 + 4.0), 1e-3);
    assert!(tube().set("solver.quadrature=3x3").run().warnings().contains("nearly incompressible"));
}

#[test]
fn control_carries_no_load_in_plastic_flow() {
    let run = Case::example("strip-footing").set("format=2").set("stages.0.loads.0.value=-0.2").run();
    let forces = run.table("reactions.csv").column("footing.fy");
    assert_near(-forces[25], (2.0 + PI) * 1e5, 0.02);
    assert_near(forces[25], forces[12], 1e-3);
    assert!(run.number("energy_error") < 1e-5);
}
