//! `[threshold]` in a sweep.

use std::fs;

use crate::common::*;
use crate::shell::*;
use crate::sweeps::{listed, sweep, with_column, with_sweep};

const SEARCH: &str =
    "[threshold]\nkey = 'stages.0.loads.0.value'\nbetween = ['10 kPa', '2 MPa']\nreading = 'top.uy'\nlimit = '2 mm'\n";

fn numbers(shell: &Shell, column: &str) -> Vec<f64> {
    listed(shell, column).iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()
}

#[test]
fn an_oscillator_has_its_two_asymptotes() {
    let (mass, stiffness, limit) = (1000.0f64, 1e7, 1e-3);
    let shell = with_sweep("");
    shell.write("oscillator.toml", fs::read(repository("models/oscillator.toml")).unwrap());
    shell.write("walls.toml", fs::read(repository("models/pressure-impulse.toml")).unwrap());
    sweep(&shell).expect(0, &[]);
    assert_near(numbers(&shell, "impulse")[0], limit * (stiffness * mass).sqrt(), 0.03);
    assert_near(numbers(&shell, "peak_load")[6], 0.5 * stiffness * limit, 0.03);
    assert!(shell.read("output/walls/report.html").contains("Pressure–impulse diagram"));
}

#[test]
fn a_limit_that_is_not_met_between_the_bounds_has_no_threshold() {
    let shell = with_column(&format!("vary.materials.soil.young = ['1 MPa', '100 MPa', '10 GPa']\n{SEARCH}"));
    for _ in 0..2 {
        sweep(&shell).expect(0, &["in case 1: there is no threshold", "in case 3: there is no threshold"]);
        assert_eq!(listed(&shell, "threshold_status"), ["always exceeded", "met", "not reached"]);
        let cells = listed(&shell, "threshold");
        assert_eq!([&cells[0], &cells[2]], ["", ""]);
        assert_near(numbers(&shell, "threshold")[1], 2e-3 * CONSTRAINED_MODULUS, 1e-3);
        assert_near(numbers(&shell, "top.uy.min")[1], -2e-3, 1e-3);
    }
    shell.write("walls.toml", shell.read("walls.toml").replace("'2 mm'", "'1 mm'"));
    assert!(sweep(&shell).out.contains("3 completed"));
    assert_near(numbers(&shell, "threshold")[1], 1e-3 * CONSTRAINED_MODULUS, 1e-3);
}

#[test]
fn a_peak_may_fall_as_the_key_rises() {
    let search = SEARCH.replace("stages.0.loads.0.value", "materials.soil.young");
    let shell = with_column(&search.replace("'10 kPa', '2 MPa'", "'10 kg/cm2', '1e4 kg/cm2'"));
    sweep(&shell).expect(0, &[]);
    assert_near(numbers(&shell, "threshold")[0], 1e5 / 2e-3 / 1.2, 1e-3);
}

#[test]
fn a_collapse_below_the_limit_is_not_taken_for_it() {
    let shell = with_column(&SEARCH.replace("'2 mm'", "'100 km'"));
    let steel = "materials.soil={ regions = ['soil'], model = 'von-mises', density = 2000, young = 1e8, poisson = 0.3, yield_stress = 1e5 }";
    let unconfined = "supports=[{ on = 'bottom', fix = ['y'] }, { on = 'left', fix = ['x'] }]";
    shell.call_with(&["sweep", "walls.toml"], &[steel, unconfined]).expect(0, &["the analysis fails near"]);
    assert_eq!([listed(&shell, "threshold"), listed(&shell, "threshold_status")], [[""], ["fails first"]]);
}

/// The slab's acceleration is about p / m, and a filter far below its frequency leaves only a small share of that.
#[test]
fn a_filtered_reading_meets_its_limit_though_the_raw_one_is_far_past_it() {
    let search = SEARCH.replace("top.uy", "slab.ay").replace("'2 mm'", "'1 m/s2'").replace("'10 kPa'", "'100 Pa'");
    let shell = with_sweep(&search);
    shell.write("tank.toml", fs::read(repository("models/oscillator.toml")).unwrap());
    let settings = [
        "probes.slab={ name = 'slab', at = [0, -0.25], record = ['ay'], filter = '2 Hz' }",
        "curves.pulse.points=[[0, 0], [0.5, 0], [0.51, 1], [0.52, 0]]",
        "stages.shot.duration=2",
        "stages.shot.step=0.001",
    ];
    shell.call_with(&["sweep", "walls.toml"], &settings).expect(0, &[]);
    assert_eq!(listed(&shell, "threshold_status"), ["met"]);
    assert_near(largest(["slab.ay.min", "slab.ay.max"].map(|column| numbers(&shell, column)[0])), 1.0, 2e-3);
    assert!(numbers(&shell, "threshold")[0] / 1000.0 > 10.0);
}

#[test]
fn a_mistake_is_refused_with_its_place_before_any_run() {
    for (old, new, line, words) in [
        ("loads.0.value", "loads.0.valu", 4, "did you mean \"value\""),
        ("'10 kPa', '2 MPa'", "'2 MPa', '10 kPa'", 5, "must rise"),
        ("'2 MPa'", "'2 m'", 5, "a length"),
        ("top.uy", "top.ux", 6, "top.uy"),
        ("'2 mm'", "'2 kPa'", 7, "wrong unit"),
        ("stages.0.loads.0.value'\nbetween = ['10 kPa', '2 MPa']", "mesh.down'\nbetween = [1, 9]", 4, "every value"),
    ] {
        let shell = with_column(&SEARCH.replace(old, new));
        sweep(&shell).expect(2, &[&format!("walls.toml:{line}:"), words]);
        assert!(!shell.path("output").exists());
    }
}
