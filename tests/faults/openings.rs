//! Sand that is thrown up comes down again, and gains no energy as it rattles.

use crate::common::*;
use crate::grid::*;

/// A column on rock is pressed once, and rebounds into the air.
fn thrown(keys: &str, step: f64) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 0.1, depth = 3, across = 1, down = 30 }}\n{TANK}
         curves.pulse.points = [[0, 0], [0.002, 1], [0.02, 0]]
         [materials.sand]\nregions = ['soil']\ndensity = 1800\nyoung = 1e8\npoisson = 0.3
         strength = {{ friction_angle = 32, cohesion = 0 }}\n{keys}\n[[stages]]\ntype = 'geostatic'\n{}{}",
        dynamic(0.8, step, "{ type = 'pressure', on = 'top', value = 5e5, curve = 'pulse' }"),
        probe("top", [0.0, 0.0], &["uy"])
    ))
}

#[test]
fn sand_that_is_thrown_up_comes_down() {
    let damped = thrown("model = 'drucker-prager'", 2.5e-4).set("damping={ mass = 0, stiffness = 1e-4 }");
    let loose = ["drucker-prager", "mohr-coulomb"]
        .map(|model| thrown(&format!("model = '{model}'\ndilatancy_angle = 0"), 2.5e-4).set("format=2"));
    for case in std::iter::once(damped).chain(loose) {
        let heights = case.run().history.column("top.uy");
        let highest = largest(heights.iter().copied());
        assert!(highest > 0.05 && heights[heights.len() - 1].abs() < 0.03 * highest, "{heights:?}");
    }
}

#[test]
fn soil_that_rattles_without_damping_gives_out_no_more_than_it_was_given() {
    for keys in ["model = 'drucker-prager'", "model = 'mohr-coulomb'", "preset = 'toyoura-sand'"] {
        for step in [1.25e-4, 4e-4] {
            let run = thrown(keys, step).set("format=2").run();
            let energy = run.table("energy.csv");
            let given = largest(energy.column("work"));
            assert!(energy.column("plastic").iter().all(|&plastic| plastic > -0.01 * given), "{keys}, {step}");
            assert!(run.number("energy_error") < 1e-4);
        }
    }
}
