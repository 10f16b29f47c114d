//! Every model in `models/`, against the results that its opening comment states.
//!
//! A statement is a line `# Expected: COLUMN WHEN VALUE [UNIT] within N%`. The column is one of the history or of
//! the reactions, and WHEN is `min`, `max`, `last`, or `settled` for the end of the first stage.

use crate::common::*;

fn check(name: &str) {
    let text = std::fs::read_to_string(repository(&format!("models/{name}.toml"))).unwrap();
    let run = Case::example(name).run();
    assert!(run.number("energy_error") < 0.01, "{name}");
    let statements: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("# Expected: ")).collect();
    assert!(!statements.is_empty(), "{name} states no result");
    for statement in statements {
        let words: Vec<&str> = statement.split_whitespace().collect();
        let [column, when, value, .., "within", tolerance] = words[..] else { panic!("{statement}") };
        let unit = match words[3] {
            "mm" | "mm/s" => 1e-3,
            "kPa" | "kN/m" | "kN·m/m" => 1e3,
            "MPa" => 1e6,
            "within" | "m/s" | "m/s²" => 1.0,
            other => panic!("unknown unit {other}"),
        };
        let table = if run.history.columns.iter().any(|known| known == column) {
            run.history.clone()
        } else {
            run.table("reactions.csv")
        };
        let values = table.column(column);
        let found = match when {
            "min" => values.iter().copied().fold(f64::INFINITY, f64::min),
            "max" => values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            "last" => values[values.len() - 1],
            "settled" => values[run.history.column("stage").iter().rposition(|&stage| stage == 0.0).unwrap()],
            other => panic!("unknown moment {other}"),
        };
        let (expected, tolerance) =
            (value.parse::<f64>().unwrap() * unit, tolerance.trim_end_matches('%').parse::<f64>().unwrap());
        assert!((found / expected - 1.0).abs() <= tolerance / 100.0, "{name}: {statement}, but found {found}");
    }
}

#[test]
fn every_example_gives_the_result_that_it_states() {
    let files = std::fs::read_dir(repository("models")).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<_> = files.filter(|path| path.extension().is_some_and(|extension| extension == "toml")).collect();
    assert!(models.len() >= 10);
    models.iter().for_each(|path| check(path.file_stem().unwrap().to_str().unwrap()));
}

#[test]
fn the_sand_and_the_slipping_pipe_keep_their_energy_on_a_mesh_twice_as_fine() {
    for name in ["shock-tube-sand", "shock-tube-slipping-pipe"] {
        let [coarse, fine] = [1, 2].map(|scale| {
            Case::example(name)
                .set(format!("mesh.around={}", 32 * scale))
                .set(format!("mesh.rings={}", 10 * scale))
                .run()
        });
        assert!(coarse.number("energy_error") < 0.01 && fine.number("energy_error") < 0.01, "{name}");
        assert!(misfit(&coarse.history.column("crown.uy"), &fine.history.column("crown.uy")) < 0.01, "{name}");
        assert_eq!(fine.table("energy.csv").last("friction") > 0.0, name.contains("slipping"));
    }
}
