//! Formats 1 and 2 of the input files, which differ only in their defaults.

use std::fs;

use crate::common::repository;
use crate::shell::*;

const KINDS: [(&str, &str); 5] =
    [("model", "run"), ("soil-test", "soil-test"), ("fit", "fit"), ("lining", "lining"), ("sweep", "sweep")];

#[test]
fn every_kind_of_file_is_read_in_format_2_and_refused_in_format_3() {
    let shell = Shell::new();
    let stored = |name: &str| fs::read_to_string(repository("tests/data/stored/inputs-1").join(name)).unwrap();
    shell.write("sheet.csv", stored("sheet.csv"));
    for (format, code, words) in [(2, 0, &[][..]), (3, 2, &["format 3", "up to format 2", "upgrade"])] {
        for (kind, command) in KINDS {
            let name = format!("{kind}.toml");
            shell.write(&name, stored(&name).replace("format = 1", &format!("format = {format}")));
            shell.call(&[command, &name]).expect(code, words);
        }
    }
}

#[test]
fn a_format_chooses_defaults_and_every_key_works_in_both() {
    let shell = Shell::new();
    let run = |settings: &[&str]| {
        shell.run(settings).expect(0, &[]);
        (shell.json("out/summary.json")["model"]["solver"]["hourglass_control"].clone(), shell.read("out/history.csv"))
    };
    let (first, second) = (run(&["format=1"]), run(&["format=2"]));
    assert_eq!([&first.0, &second.0], [false, true]);
    assert!(first.1 != second.1);
    for (format, is_newer, expected) in [("format=1", true, second), ("format=2", false, first)] {
        let flags = ["solver.hourglass_control", "solver.shock_viscosity", "output.damping_stress"];
        let flags = flags.map(|key| format!("{key}={is_newer}"));
        let strain = if is_newer { "damping.acts_on=elastic-strain" } else { "damping.acts_on=strain" };
        assert!(run(&[format, strain, &flags[0], &flags[1], &flags[2]]) == expected);
    }
}
