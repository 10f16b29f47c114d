//! Absorbing boundaries.

use crate::common::*;

const LENGTH: f64 = 0.03;

fn open_column(axis: &str, before: &str) -> Case {
    let value = if axis == "y" { "[0, -1e5]" } else { "[1e5, 0]" };
    let stage = dynamic(0.25, 2e-4, &format!("{{ type = 'traction', on = 'top', value = {value}, curve = 'pulse' }}"));
    let pulse = curve("pulse", LENGTH, 300, |time| bump(time, LENGTH));
    let model =
        format!("{}{pulse}{before}{stage}{}", column(10.0, 40, axis), probe("gauge", [0.0, -2.0], &["vx", "vy"]));
    Case::new(&model).set("supports.0={ on = 'bottom', type = 'absorbing' }")
}

#[test]
fn pressure_and_shear_pulses_leave_through_an_absorbing_base() {
    for (axis, speed) in [("y", pressure_wave_speed()), ("x", shear_wave_speed())] {
        for before in ["", "[[stages]]\ntype = 'geostatic'\n"] {
            let run = open_column(axis, before).run();
            let series = run.history.series(&format!("gauge.v{axis}"));
            let (pulse, echo): (Vec<_>, Vec<_>) = series.into_iter().partition(|point| point.0 < 17.0 / speed);
            let incident = largest(pulse.iter().map(|point| point.1));
            assert_near(incident, 1e5 / (DENSITY * speed), 0.01);
            assert!(largest(echo.iter().map(|point| point.1)) < 0.01 * incident, "{axis}");
            let energy = run.table("energy.csv");
            assert_near(energy.last("absorbed"), energy.last("work"), 1e-4);
        }
    }
}

#[test]
fn an_absorbing_base_passes_the_pulse_to_its_reaction() {
    assert_near(largest(open_column("y", "").run().table("reactions.csv").column("bottom.fy")), 1e5 * 0.25, 0.01);
}

#[test]
fn the_force_of_an_absorbing_base_is_in_the_residual_as_well_as_the_matrix() {
    let yielding = "materials.soil={ regions = ['soil'], model = 'drucker-prager', density = 2000, young = 1e8, poisson = 0.25, strength = { friction_angle = 0, cohesion = 1e4 } }";
    let [many, few] = ["never", "each-iteration"]
        .map(|tangent| open_column("y", "").set(yielding).set(format!("solver.tangent={tangent}")).run());
    assert!(many.number("iterations") > 1.2 * many.number("steps"));
    assert!(misfit(&many.history.column("gauge.vy"), &few.history.column("gauge.vy")) < 1e-4);
    assert!(many.number("energy_error") < 1e-5 && many.table("energy.csv").last("absorbed") > 0.0);
}

#[test]
fn absorbing_boundaries_are_held_for_the_modes() {
    let run = open_column("y", "").set("damping.ratio=0.01").set("stages.0.duration=2e-4").run();
    assert_near(run.summary["frequencies"][0].as_f64().unwrap(), pressure_wave_speed() / 40.0, 1e-6);
}
