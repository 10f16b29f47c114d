//! The models of `tests/data/reference`, against the answers of other solvers.

use crate::common::*;

fn check(name: &str, tolerance: f64) {
    let run = Case::from_file(&format!("tests/data/reference/{name}.toml")).run();
    let expected = Table::read(repository(&format!("tests/data/reference/{name}.csv")));
    for column in &expected.columns {
        assert_follows(&run.history.column(column)[1..], &expected.column(column), tolerance);
    }
}

#[test]
fn opensees_elastic() {
    check("opensees-elastic", 1e-7);
}

#[test]
fn opensees_mises() {
    check("opensees-mises", 1e-6);
}

#[test]
fn calculix_elastic() {
    check("calculix-elastic", 1e-6);
}

#[test]
fn cap_damped() {
    check("cap-damped", 1e-7);
}

#[test]
fn cap_undamped() {
    check("cap-undamped", 1e-7);
}

#[test]
fn the_four_lowest_frequencies() {
    let run = Case::from_file("tests/data/reference/cap-damped.toml")
        .set("damping.modes=[1, 4]")
        .set("stages.0.duration=6e-5")
        .run();
    let found = run.summary["frequencies"].as_array().unwrap();
    assert_eq!(found.len(), 4);
    for (found, expected) in found.iter().zip([25.459, 33.066, 41.287, 46.192]) {
        assert!((found.as_f64().unwrap() - expected).abs() < 5e-4, "{found}");
    }
}
