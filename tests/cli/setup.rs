//! `new`, `schema`, `completions`, `--help`, and the report's text.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::shell::*;

#[test]
fn the_starter_runs_and_is_never_written_over() {
    let shell = Shell::new();
    shell.call(&["new", "first.toml"]).expect(0, &[]);
    assert!(shell.call(&["run", "first.toml"]).expect(0, &[]).out.contains("Completed 250 steps"));
    shell.call(&["new", "tank.toml"]).expect(2, &["exists already"]);
    assert_eq!(shell.read("tank.toml"), small_model());
}

#[test]
fn every_command_has_an_example_and_completions() {
    let shell = Shell::new();
    let (help, completions) = (shell.call(&["--help"]).out, shell.call(&["completions", "bash"]).out);
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        lines.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.len() >= 11);
    for command in commands {
        assert!(shell.call(&[command, "--help"]).out.contains(&format!("  groundshock {command}")), "{command}");
        assert!(completions.contains(command));
    }
}

/// Every key that the schema names, each of which must be described.
fn described_keys(schema: &Value, keys: &mut BTreeSet<String>) {
    for (key, entry) in schema["properties"].as_object().into_iter().flatten() {
        assert!(entry["description"].as_str().is_some_and(|text| !text.is_empty()), "{key}");
        keys.insert(key.clone());
    }
    let children =
        schema.as_object().into_iter().flat_map(|table| table.values()).chain(schema.as_array().into_iter().flatten());
    children.for_each(|child| described_keys(child, keys));
}

#[test]
fn the_schema_describes_every_key_that_is_read() {
    let (shell, mut keys) = (Shell::new(), BTreeSet::new());
    described_keys(&serde_json::from_str(&shell.call(&["schema"]).out).unwrap(), &mut keys);
    let tables =
        ["", "mesh.", "materials.clay.", "materials.clay.strength.", "materials.clay.hardening.", "materials.steel."];
    let more = [
        "supports.0.",
        "damping.",
        "solver.",
        "curves.other.",
        "stages.0.",
        "stages.0.loads.0.",
        "probes.0.",
        "output.",
    ];
    let lists = ["interfaces=[{ zzz = 1 }]", "pipes=[{ zzz = 1 }]"].map(String::from);
    for setting in tables.iter().chain(&more).map(|table| format!("{table}zzz=1")).chain(lists) {
        let reply = shell.run(&[&setting]).expect(2, &["the keys here are: "]);
        let listed = reply.err.split("the keys here are: ").nth(1).unwrap().lines().next().unwrap();
        listed.split(", ").for_each(|key| assert!(keys.contains(key), "{setting}: {key}"));
    }
}

#[test]
fn a_measured_record_is_compared_in_the_report() {
    let shell = Shell::new();
    shell.run(&[]).expect(0, &[]);
    let rows = shell.table("out/history.csv").series("crown.uy").into_iter();
    let shifted: String = rows.map(|(time, uy)| format!("{},{}\n", 1e3 * time, 1e3 * uy - 0.25)).collect();
    shell.write("gauge.csv", format!("t (ms),uy (mm)\n{shifted}"));
    shell.run(&["probes.crown.measured=gauge.csv"]).expect(0, &[]);
    let page = shell.read("out/report.html");
    assert!(page.contains("RMS") && page.contains("0.25 mm"), "{}", page.split("RMS").nth(1).unwrap_or(""));
}
