//! `[scatter]` in a sweep.

use crate::common::*;
use crate::shell::*;
use crate::sweeps::{listed, sweep, with_column};

const LOAD: &str = "stages.0.loads.0.value";

/// The 95th percentile of the standard normal distribution.
const Z95: f64 = 1.644_854;

fn scatter(samples: usize, inputs: &[(&str, &str)]) -> String {
    let line = |(key, table): &(&str, &str)| format!("vary.'{key}' = {{ distribution = {table} }}\n");
    format!("[scatter]\nsamples = {samples}\n{}", inputs.iter().map(line).collect::<String>())
}

/// A column of a file, in the rows of one reading.
fn figures(shell: &Shell, file: &str, reading: &str, heading: &str) -> Vec<f64> {
    let column = |name| cells(shell.path("output/walls").join(file), Some(name)).unwrap();
    let rows = column("reading").into_iter().zip(column(heading));
    rows.filter(|row| row.0 == reading).map(|row| row.1.parse().unwrap()).collect()
}

/// The settlement is the load over the modulus, so it is lognormal if they are.
#[test]
fn the_statistics_and_the_shares_are_those_of_the_closed_form() {
    let shell = with_column(&scatter(
        200,
        &[
            ("materials.soil.young", "'lognormal', mean = '100 MPa', variation = 0.2"),
            (LOAD, "'lognormal', mean = '100 kPa', deviation = '0.01 MPa'"),
            ("materials.soil.density", "'uniform', between = [1500, '2.5 t/m3']"),
        ],
    ));
    sweep(&shell).expect(0, &[]);
    let (mean, variance) = (-1e5 / CONSTRAINED_MODULUS * 1.04, 1.04f64.ln() + 1.01f64.ln());
    let median = mean * (-0.5 * variance).exp();
    let tail = (Z95 * variance.sqrt()).exp();
    for (heading, expected, share) in [
        ("mean", mean, 0.005),
        ("deviation", -mean * variance.exp_m1().sqrt(), 0.05),
        ("p05", median * tail, 0.03),
        ("p50", median, 0.02),
        ("p95", median / tail, 0.03),
    ] {
        assert_near(figures(&shell, "statistics.csv", "top.uy.min", heading)[0], expected, share);
    }
    let shares = figures(&shell, "sensitivity.csv", "top.uy.min", "share");
    for (found, expected) in shares.iter().zip([0.04, 0.01, 0.0].map(|own| own / variance.exp_m1())) {
        assert!((found - expected).abs() < 0.05, "{shares:?}");
    }
    assert!(shell.read("output/walls/report.html").contains("the band that holds 90%"));
}

#[test]
fn each_other_case_has_statistics_of_its_own() {
    let cut_off = "'normal', mean = 1e5, variation = 1, between = [0, 2e5]";
    let shell = with_column(&format!("vary.materials.soil.young = [1e8, 2e8]\n{}", scatter(32, &[(LOAD, cut_off)])));
    sweep(&shell).expect(0, &[]);
    assert!(listed(&shell, LOAD).iter().all(|cell| (0.0..2e5).contains(&cell.parse::<f64>().unwrap())));
    let means = figures(&shell, "statistics.csv", "top.uy.min", "mean");
    assert_near(means[0], -1e5 / CONSTRAINED_MODULUS, 0.01);
    assert_near(means[1], 0.5 * means[0], 1e-9);
}

#[test]
fn a_threshold_scatters_too() {
    let search = format!("[threshold]\nkey = '{LOAD}'\nbetween = [1e4, 1e7]\nreading = 'top.uy'\nlimit = '2 mm'\n");
    let shell =
        with_column(&(scatter(16, &[("materials.soil.young", "'uniform', mean = 1e8, variation = 0.1")]) + &search));
    sweep(&shell).expect(0, &[]);
    assert_near(figures(&shell, "statistics.csv", "threshold", "mean")[0], 2e-3 * CONSTRAINED_MODULUS, 0.01);
    assert_near(figures(&shell, "statistics.csv", "threshold", "deviation")[0], 2e-4 * CONSTRAINED_MODULUS, 0.1);
}

#[test]
fn the_samples_depend_on_the_seed_and_on_nothing_else() {
    let text = |samples| scatter(samples, &[(LOAD, "'normal', mean = '100 kPa', variation = 0.1")]);
    let shell = with_column(&text(12));
    shell.call(&["sweep", "walls.toml", "--jobs", "1", "--output", "one"]).expect(0, &[]);
    let whole = shell.read("walls.toml");
    shell.write("walls.toml", whole.replace(&text(12), &text(5)));
    sweep(&shell).expect(0, &[]);
    shell.write("walls.toml", &whole);
    shell.call(&["sweep", "walls.toml", "--jobs", "3", "--shard", "2/2"]).expect(0, &[]);
    assert!(sweep(&shell).out.contains("3 completed, 9 skipped"));
    for file in ["sweep.csv", "statistics.csv", "sensitivity.csv"] {
        assert_eq!(shell.read(&format!("output/walls/{file}")), shell.read(&format!("one/{file}")));
    }
    shell.write("walls.toml", whole + "seed = 2");
    assert!(sweep(&shell).out.contains("12 completed"));
}

#[test]
fn a_mistake_is_refused_before_any_run() {
    for (key, table, words) in [
        ("materials.soil.yung", "'normal', mean = 1e8, variation = 0.1", "walls.toml:5:6"),
        (LOAD, "'normal', mean = '1 m', variation = 0.1", "walls.toml:5:"),
        (LOAD, "'normal', mean = '1 kPa', deviation = '1 m'", "wrong unit"),
        (LOAD, "'uniform', between = [2, 1]", "must rise"),
        (LOAD, "'lognormal', mean = -1, variation = 0.1", "above zero"),
        (LOAD, "'gaussian', mean = 1, variation = 0.1", "it can be"),
        ("materials.soil.young", "'normal', mean = 1e8, variation = 1", "`between` cuts off"),
    ] {
        let shell = with_column(&scatter(16, &[(key, table)]));
        sweep(&shell).expect(2, &[words]);
        assert!(!shell.path("output").exists());
    }
}
