//! The headline agreements of docs/validation.md that the examples' own statements cannot hold.

use crate::common::*;

const CLAY: [&str; 4] =
    ["shock-tube-flexible-pipe", "shock-tube-rigid-pipe", "shock-tube/free-field-clay", "templates/pipe"];
const SAND: [&str; 2] = ["shock-tube-sand", "shock-tube/free-field-sand"];

/// The greatest change of a column, from its value just before the shock.
fn peak(history: &Table, column: &str) -> f64 {
    let series = history.series(column);
    let start = series.iter().rposition(|&(time, _)| time == 0.0).unwrap();
    largest(series[start..].iter().map(|(_, value)| value - series[start].1))
}

fn time_of_half_peak(history: &Table, column: &str) -> f64 {
    let half = peak(history, column) / 2.0;
    history.series(column).iter().find(|(_, value)| value.abs() >= half).unwrap().0
}

fn mean_pressure_round_the_pipe(example: &str) -> f64 {
    let history = Case::example(example).run().history;
    [0, 90, 180, 90].map(|angle| peak(&history, &format!("pipe.{angle}.earth_pressure"))).iter().sum::<f64>() / 4.0
}

#[track_caller]
fn assert_shared(examples: &[&str], tables: &[&str]) {
    let read = |example: &str| -> toml::Table {
        std::fs::read_to_string(repository(&format!("models/{example}.toml"))).unwrap().parse().unwrap()
    };
    let table = |example: &str, path: &str| path.split('.').fold(read(example).into(), step_into);
    for example in &examples[1..] {
        for path in tables {
            assert_eq!(table(example, path), table(examples[0], path), "{path} in {example}");
        }
    }
}

fn step_into(value: toml::Value, key: &str) -> toml::Value {
    if key == "last" { value.as_array().unwrap().last().unwrap().clone() } else { value[key].clone() }
}

#[test]
fn the_models_of_the_test_have_one_set_of_inputs() {
    assert_shared(&CLAY, &["materials.clay", "tank_walls", "solver"]);
    assert_shared(&SAND, &["materials.sand", "tank_walls"]);
    assert_shared(&[&CLAY[..], &SAND].concat(), &["supports", "damping", "curves", "stages.last.loads"]);
    assert_shared(&[CLAY[0], CLAY[3], SAND[0]], &["mesh", "interfaces"]);
}

#[test]
fn the_wave_crosses_the_clay_at_the_measured_speed_and_presses_evenly() {
    let history = Case::example("shock-tube/free-field-clay").run().history;
    let crossing = time_of_half_peak(&history, "deep.syy") - time_of_half_peak(&history, "surface.syy");
    assert_near(0.39 / crossing, 95.0, 0.15);
    assert_near(peak(&history, "centre.sxx") / peak(&history, "centre.syy"), 1.0, 0.15);
}

#[test]
fn a_pipe_in_sand_bears_a_third_of_what_it_bears_in_clay() {
    let [sand, clay] = [SAND[0], CLAY[0]].map(mean_pressure_round_the_pipe);
    assert_near(sand / clay, 1.0 / 3.0, 0.15);
}
