//! Friction on the two faces of a thin tank.

use crate::common::*;

const FACES: &str = "tank_walls = { regions = 'soil', spacing = 0.1, friction = 0.2 }\noutput.frames = 0\n";

fn silo() -> Case {
    let probes = [0.2, 0.5, 1.0].map(|depth| probe(&format!("{}", 100.0 * depth), [0.0, -depth], &["syy"]));
    let surcharge = statics(4, "{ type = 'pressure', on = 'top', value = 1e5 }");
    Case::new(&format!("{FACES}{}{surcharge}{}", column(3.0, 60, "y"), probes.concat()))
}

#[test]
fn a_surcharge_fades_as_in_janssens_silo() {
    for setting in ["format=1", "format=2", "solver.quadrature=3x3"] {
        let run = silo().set(setting).run();
        for centimetres in [20.0, 50.0, 100.0] {
            // The lateral stress is a third of the vertical one.
            let expected = 1e5 * f64::exp(-2.0 * 0.2 / 3.0 * 0.01 * centimetres / 0.1);
            assert_near(-run.history.last(&format!("{centimetres}.syy")), expected, 2e-3);
        }
        assert!(run.number("energy_error") < 1e-4 && run.table("energy.csv").last("friction") > 0.0);
    }
}

#[test]
fn adhesion_takes_the_same_from_every_metre() {
    let run = silo().set("tank_walls.friction=0").set("tank_walls.adhesion=1e3").run();
    assert_near(-run.history.last("100.syy"), 1e5 - 2.0 * 1e3 / 0.1, 1e-3);
}

/// The peaks come from a model of the section across the tank's thickness, with Coulomb interfaces on its faces.
#[test]
fn a_pulse_fades_in_sand_as_in_a_section_across_the_tank() {
    let model = format!(
        "mesh = {{ generator = 'box', width = 0.01, depth = 0.6, across = 1, down = 60 }}
         materials.soil = {{ regions = ['soil'], preset = 'toyoura-sand' }}
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ on = ['left', 'right'], fix = ['x'] }}]
         damping.ratio = 0.02
         curves.flat.points = [[0, 0], [3e-4, 1], [6.5e-3, 1], [7.5e-3, 0]]
         {FACES}[[stages]]\ntype = 'geostatic'\nk0 = 0.35\n{}{}{}",
        dynamic(0.015, 3e-5, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'flat' }"),
        probe("upper", [0.0, -0.2], &["syy"]),
        probe("lower", [0.0, -0.3], &["syy"]),
    );
    for (friction, peaks) in [(0.35, [63e3, 48e3]), (0.5, [49e3, 32e3])] {
        let run = Case::new(&model).set("format=2").set(format!("tank_walls.friction={friction}")).run();
        for (reading, peak) in ["upper.syy", "lower.syy"].into_iter().zip(peaks) {
            let stress = run.history.column(reading);
            assert_near(largest(stress.iter().map(|now| now - stress[1])), peak, 0.15);
        }
    }
}
