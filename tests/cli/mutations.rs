//! Damaged input is read or refused. It never causes a panic, and never a hang.

use std::fs;

use groundshock::{ErrorKind, Loader, Materials};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::abaqus::ASSEMBLY;
use crate::common::repository;
use crate::mesh_files::{VERSION_4, block, run_block};
use crate::shell::*;

const SCRAPS: &[&str] = &[
    "",
    "0",
    "-",
    "-1",
    "1e308",
    "1e-308",
    "99999999999",
    "nan",
    "inf",
    "\n",
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "[",
    "]",
    "(",
    "^",
    "/",
    "*",
    "=",
    ".",
    "é",
    "²",
    "\0",
    "$End",
];

/// Checks a model again and again, with its file `name` changed in up to three places.
fn check_mutants(shell: &Shell, name: &str, cases: u32, range: impl Fn(&str) -> std::ops::Range<usize>) {
    let original = shell.read(name);
    let edits = prop::collection::vec((range(&original), 0..4usize, prop::sample::select(SCRAPS)), 1..4);
    let config = Config { cases, rng_seed: RngSeed::Fixed(1985), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&edits, |edits| {
        let mut bytes = original.clone().into_bytes();
        for (start, length, scrap) in edits {
            bytes.splice(start.min(bytes.len())..(start + length).min(bytes.len()), scrap.bytes());
        }
        shell.write(name, &bytes);
        match Loader::new(Materials::default()).load(shell.path("tank.toml")) {
            Ok(model) => prop_assert!(model.warnings().iter().all(|warning| !warning.to_string().is_empty())),
            Err(error) => prop_assert!(error.kind() == ErrorKind::Input && error.to_string().contains(error.message())),
        }
        Ok(())
    });
    outcome.unwrap();
}

fn anywhere(text: &str) -> std::ops::Range<usize> {
    0..text.len()
}

#[test]
fn in_a_model() {
    for example in ["shock-tube-slipping-pipe", "layered-ground", "blast-column", "cap-options"] {
        let shell = Shell::new();
        shell.write("tank.toml", fs::read(repository(&format!("models/{example}.toml"))).unwrap());
        check_mutants(&shell, "tank.toml", 500, |text| text.find("format =").unwrap()..text.len());
    }
}

#[test]
fn in_a_unit() {
    let shell = Shell::new();
    shell.write("tank.toml", small_model().replace("206 GPa", "2.1e6 kgf/(cm^2)"));
    check_mutants(&shell, "tank.toml", 1000, |text| text.find("2.1e6").unwrap()..text.find("^2)").unwrap() + 3);
}

#[test]
fn in_a_mesh() {
    for (name, text) in [("a.msh", &block()[..]), ("a.msh", VERSION_4), ("a.inp", ASSEMBLY)] {
        check_mutants(&run_block(name, text, &[]).0, name, 2000, anywhere);
    }
}

#[test]
fn in_a_table() {
    let shell = Shell::new();
    shell.write("tank.toml", small_model().replace("points = ", "file = 'p.csv' # "));
    for text in
        ["Shot 1\ntime,p\nms,%\n0,0\n0.3,100\n7,0\n", "t [ms];p\n0;0\n0,3;1\n7;0\n", "t (s)  p\n0  0\n3D-4  1\n"]
    {
        shell.write("p.csv", text);
        check_mutants(&shell, "p.csv", 1000, anywhere);
    }
}
