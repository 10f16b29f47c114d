//! `groundshock converge`.

use std::f64::consts::PI;

use crate::common::*;
use crate::shell::*;

const PRESSURE: f64 = 1e5;
const PULSE: f64 = 0.01;

fn with_model(text: &str) -> Shell {
    let shell = Shell::new();
    shell.write("model.toml", format!("format = 2\n{text}"));
    shell.write("mesh.msh", meshes::quarter_tube(1.0, 2.0, 1, 3));
    shell
}

fn converge(shell: &Shell, options: &[&str]) -> Reply {
    shell.call(&[&["converge", "model.toml"], options].concat())
}

fn listed(shell: &Shell, column: &str) -> Vec<String> {
    cells(shell.path("output/model/convergence.csv"), Some(column)).expect(column)
}

fn first(shell: &Shell, column: &str) -> f64 {
    listed(shell, column)[0].parse().unwrap()
}

/// A column 4 m deep under a load on its top, read at a depth.
fn loaded_column(axis: &str, shape: &str, duration: f64, depth: f64, reading: &str) -> String {
    let load = match axis {
        "y" => format!("type = 'pressure', value = {PRESSURE}"),
        _ => format!("type = 'traction', value = [{PRESSURE}, 0]"),
    };
    let stage = dynamic(duration, 4e-4, &format!("{{ {load}, on = 'top', curve = 'pulse' }}"));
    [column(4.0, 8, axis), shape.to_owned(), stage, probe("gauge", [0.0, -depth], &[reading])].concat()
}

fn tube(radius: f64, reading: &str) -> String {
    let load = format!("{{ type = 'pressure', on = 'left', value = {PRESSURE} }}");
    [meshes::QUARTER_TUBE_SUPPORTS, SOIL, &statics(1, &load), &probe("gauge", [radius, 0.0], &[reading])].concat()
}

/// Models, each with the size of its peak by d'Alembert's or Lamé's solution.
fn closed_forms() -> Vec<(String, f64)> {
    let smooth = curve("pulse", PULSE, 4000, |time| bump(time, PULSE));
    let triangle = format!("[curves.pulse]\npoints = [[0, 0], [0.0047, 1], [{PULSE}, 0]]\n");
    let sudden = "[curves.pulse]\npoints = [[0, 1], [1, 1]]\n";
    let [impedance, shear_impedance] = [pressure_wave_speed(), shear_wave_speed()].map(|speed| DENSITY * speed);
    // With radii of 1 and 2, a third of the pressure is the mean stress in the plane; λ + G is 2 G.
    let mean = PRESSURE / 3.0;
    let widening = |radius: f64| mean * (radius / 4.0 + 2.0 / radius) / SHEAR_MODULUS;
    vec![
        (loaded_column("y", &smooth, 0.02, 0.0, "uy"), 0.5 * PRESSURE * PULSE / impedance),
        (loaded_column("y", &smooth, 0.018, 1.7, "syy"), PRESSURE),
        (loaded_column("y", &smooth, 0.018, 1.7, "vy"), PRESSURE / impedance),
        (loaded_column("y", &smooth, 0.012, 1.0, "ay"), PI * PRESSURE / (PULSE * impedance)),
        (loaded_column("y", &smooth, 0.026, 4.0, "syy"), 2.0 * PRESSURE),
        (loaded_column("x", &smooth, 0.02, 1.3, "vx"), PRESSURE / shear_impedance),
        (loaded_column("y", &triangle, 0.018, 1.7, "syy"), PRESSURE),
        (loaded_column("y", sudden, 0.04, 0.0, "uy"), 2.0 * PRESSURE * 4.0 / CONSTRAINED_MODULUS),
        (loaded_column("x", sudden, 0.07, 0.0, "ux"), 2.0 * PRESSURE * 4.0 / SHEAR_MODULUS),
        (tube(1.0, "syy"), 5.0 * mean),
        (tube(1.4, "sxx"), mean * (4.0 / 1.96 - 1.0)),
        (tube(1.0, "ux"), widening(1.0)),
    ]
}

#[test]
fn the_stated_error_holds_against_closed_forms() {
    let (cases, mut exceeded) = (closed_forms(), 0);
    for (index, (text, exact)) in cases.iter().enumerate() {
        let shell = with_model(text);
        converge(&shell, &["--time", "10 s"]).expect(0, &[]);
        let off = |column: &str| (exact / first(&shell, column).abs() - 1.0).abs();
        let [error, given_error] = ["error", "given_error"].map(|column| first(&shell, column));
        println!(
            "{index}: {:.2e} of {error:.2e}; as given {:.2e} of {given_error:.2e}",
            off("value"),
            off("given_value")
        );
        assert!(error < 0.05, "{index}: {error}");
        exceeded += usize::from(off("value") > error);
    }
    assert!(10 * exceeded <= cases.len(), "{exceeded} of {}", cases.len());
}

#[test]
fn the_cheapest_settings_suffice_and_jobs_change_nothing() {
    let (text, exact) = closed_forms().swap_remove(2);
    let shell = with_model(&text.replace("step = 0.0004", "step = 0.002").replace("down = 8", "down = 32"));
    converge(&shell, &["--jobs", "1", "--output", "one"]).expect(0, &[]);
    let reply = converge(&shell, &["--jobs", "3"]).expect(0, &[]);
    assert_eq!(shell.read("one/convergence.csv"), shell.read("output/model/convergence.csv"));
    assert_eq!([listed(&shell, "converged"), listed(&shell, "refine")], [["true"], ["step"]]);
    let line = reply.out.lines().find_map(|line| line.strip_prefix("The cheapest that suffices: ")).unwrap();
    let settings: Vec<&str> = line.split(" (").next().unwrap().split(' ').collect();
    shell.call(&[&["run", "model.toml"], &settings[..]].concat()).expect(0, &[]);
    assert_near(largest(shell.table("output/model/history.csv").column("gauge.vy")), exact, 0.02);
}

/// Flamant's displacement grows with the logarithm of the distance, and so has no value under the load.
#[test]
fn a_reading_under_a_point_load_is_said_not_to_converge() {
    let mesh = "mesh = { generator = 'box', width = 4, depth = 2, across = 4, down = 2 }\nsupports = [{ on = 'bottom', fix = ['x', 'y'] }]\n";
    let load = statics(1, "{ type = 'force', at = [0, 0], value = [0, -1e5] }");
    let probes = probe("under", [0.0, 0.0], &["uy", "syy"]) + &probe("below", [0.0, -1.0], &["uy", "ux"]);
    let shell = with_model(&[mesh, SOIL, &load, &probes].concat());
    let reply =
        converge(&shell, &["--time", "10 s"]).expect(0, &["`under.uy`, `under.syy` does not converge", "point load"]);
    assert!(!reply.err.contains("below"), "{}", reply.err);
    assert_eq!(listed(&shell, "converged"), ["false", "false", "true", "true"]);
    assert_eq!(first(&shell, "error"), f64::INFINITY);
}

#[test]
fn a_spent_budget_is_reported() {
    let shell = with_model(&tube(1.0, "syy"));
    converge(&shell, &["--memory", "1 MB"]).expect(0, &["did not converge", "--memory"]);
    assert_eq!(listed(&shell, "converged"), ["false"]);
    converge(&shell, &["--time", "1 us"]).expect(0, &["did not converge", "--time"]);
    converge(&shell, &["--tolerance", "2"]).expect(2, &["2 %"]);
    converge(&shell, &["--set", "probes=[]"]).expect(2, &["reads nothing", "model.toml:1"]);
}
