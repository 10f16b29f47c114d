//! Every input in `models/`, and those stored in earlier formats, against the results that its opening comment states.
//!
//! A statement is a line `# Expected: [FILE] COLUMN ROW VALUE [UNIT] within N%`. With no file, the column is one of
//! the history or of the reactions. The row is `min`, `max`, `last`, `settled` for the end of the first stage, or
//! the text of its first cell. In its place, `time-of-min` states when the column is least, and `period` the time
//! between its first two troughs. Each warning that it prints is explained by a line `# Warns of "WORDS": REASON`.

use std::path::{Path, PathBuf};

use crate::common::*;
use crate::shell::*;

fn inputs(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| if path.is_dir() { inputs(&path) } else { vec![path] })
        .filter(|path| path.extension().unwrap() == "toml")
        .collect()
}

/// The rows of the local minima that are over a tenth as deep as the deepest.
fn troughs(values: &[f64]) -> Vec<usize> {
    let level = 0.1 * values.iter().copied().fold(0.0, f64::min);
    (1..values.len() - 1).filter(|&row| values[row] < values[row - 1].min(values[row + 1]).min(level)).collect()
}

fn check(shell: &Shell, statement: &str) -> Result<(), f64> {
    let mut words: Vec<&str> = statement.split_whitespace().collect();
    let files = if words[0].ends_with(".csv") { vec![words.remove(0)] } else { vec!["history.csv", "reactions.csv"] };
    let [column, row, value, .., "within", tolerance] = words[..] else { panic!("{statement}") };
    let unit = match words[3] {
        "mm" | "ms" => 1e-3,
        "kPa" | "kN/m" | "kN·m/m" => 1e3,
        "MPa" => 1e6,
        "within" | "m/s" | "Hz" | "N·m/m" => 1.0,
        other => panic!("unknown unit {other}"),
    };
    let path = |file: &str| shell.path("out").join(file);
    let values = files.iter().find_map(|file| cells(path(file), Some(column))).expect(statement);
    let values: Vec<f64> = values.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
    let time = |row: usize| shell.table("out/history.csv").column("time")[row];
    let found = match row {
        "time-of-min" => time((0..values.len()).min_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap()),
        "period" => time(troughs(&values)[1]) - time(troughs(&values)[0]),
        "min" => values.iter().copied().fold(f64::INFINITY, f64::min),
        "max" => values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        "last" => values[values.len() - 1],
        "settled" => {
            values[cells(path("history.csv"), Some("stage")).unwrap().iter().rposition(|stage| stage == "0").unwrap()]
        }
        label => values[cells(path(files[0]), None).unwrap().iter().position(|cell| cell == label).expect(statement)],
    };
    let (expected, tolerance) =
        (value.parse::<f64>().unwrap() * unit, tolerance.trim_end_matches('%').parse::<f64>().unwrap());
    if (found / expected - 1.0).abs() <= tolerance / 100.0 { Ok(()) } else { Err(found) }
}

/// The warnings that an input does not explain, and the explanations of warnings that it no longer gets.
fn unexplained(input: &str, printed: &str) -> Vec<String> {
    let explained: Vec<&str> =
        input.lines().filter_map(|line| line.strip_prefix("# Warns of \"")?.split('"').next()).collect();
    let warnings: Vec<&str> = printed.lines().filter(|line| line.starts_with("warning")).collect();
    let new = warnings.iter().filter(|warning| !explained.iter().any(|words| warning.contains(words)));
    let stale = explained.iter().filter(|words| !warnings.iter().any(|warning| warning.contains(**words)));
    new.map(|warning| warning.to_string()).chain(stale.map(|words| format!("no warning of {words}"))).collect()
}

#[test]
fn every_example_gives_the_result_that_it_states() {
    check_all("models", 20, true);
}

#[test]
fn every_tank_that_other_tests_use_gives_the_result_that_it_states() {
    check_all("tests/data/tanks", 4, true);
}

#[test]
fn every_kind_of_input_in_format_1_still_opens() {
    check_all("tests/data/stored/inputs-1", 5, false);
}

fn check_all(folder: &str, at_least: usize, explains_warnings: bool) {
    let (paths, mut faults) = (inputs(&repository(folder)), Vec::new());
    assert!(paths.len() >= at_least);
    for path in paths {
        let (shell, text) = (Shell::new(), std::fs::read_to_string(&path).unwrap());
        let tables = [
            ("\n[fit", "fit"),
            ("\n[[tests]]", "soil-test"),
            ("\n[vary]", "sweep"),
            ("\n[scatter]", "sweep"),
            ("\n[unknowns]", "calibrate"),
            ("\n[lining]", "lining"),
            ("\n[[stages]]", "run"),
        ];
        let command = tables.iter().find(|table| text.contains(table.0)).map_or("modes", |table| table.1);
        let reply = shell.call(&[command, path.to_str().unwrap(), "--output", "out"]).expect(0, &[]);
        if explains_warnings {
            faults.extend(unexplained(&text, &reply.err).into_iter().map(|fault| format!("{path:?}: {fault}")));
        }
        let runs = match command {
            "run" => vec!["".to_owned()],
            "sweep" => cells(shell.path("out/sweep.csv"), Some("folder")).unwrap(),
            _ => Vec::new(),
        };
        for run in runs {
            let summary = read_json(shell.path("out").join(run).join("summary.json"));
            assert!(summary["energy_error"].as_f64().unwrap() < 0.01, "{path:?}");
        }
        let statements: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("# Expected: ")).collect();
        assert!(!statements.is_empty(), "{path:?} states no result");
        faults.extend(statements.iter().filter_map(|statement| {
            Some(format!("{path:?}: {statement}, but found {}", check(&shell, statement).err()?))
        }));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
