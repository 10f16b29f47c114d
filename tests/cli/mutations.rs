//! Damaged input is read or refused. It never causes a panic, and never a hang.

use std::fs;
use std::io::{Cursor, Read, Write};

use groundshock::{ErrorKind, Loader, Materials};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::abaqus::ASSEMBLY;
use crate::common::repository;
use crate::instruments::*;
use crate::mesh_files::{VERSION_4, block, run_block};
use crate::shell::*;
use crate::tables::with_record;
use crate::workbooks::{shot, stored};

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
    check_edits(shell, name, cases, original.as_bytes(), range(&original), |bytes| bytes);
}

/// The same, for the content that `pack` makes a file of.
fn check_edits(
    shell: &Shell,
    name: &str,
    cases: u32,
    original: &[u8],
    range: std::ops::Range<usize>,
    pack: impl Fn(Vec<u8>) -> Vec<u8>,
) {
    let edits = prop::collection::vec((range, 0..4usize, prop::sample::select(SCRAPS)), 1..4);
    let outcome = TestRunner::new(seeded(cases)).run(&edits, |edits| {
        let mut bytes = original.to_vec();
        for (start, length, scrap) in edits {
            bytes.splice(start.min(bytes.len())..(start + length).min(bytes.len()), scrap.bytes());
        }
        shell.write(name, pack(bytes));
        is_read_or_refused(shell)
    });
    outcome.unwrap();
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1985), failure_persistence: None, ..Config::default() }
}

fn is_read_or_refused(shell: &Shell) -> Result<(), TestCaseError> {
    match Loader::new(Materials::default()).load(shell.path("tank.toml")) {
        Ok(model) => prop_assert!(model.warnings().iter().all(|warning| !warning.to_string().is_empty())),
        Err(error) => prop_assert!(error.kind() == ErrorKind::Input && error.to_string().contains(error.message())),
    }
    Ok(())
}

fn anywhere(text: &str) -> std::ops::Range<usize> {
    0..text.len()
}

#[test]
fn in_a_model() {
    for example in
        ["tests/data/tanks/slipping-pipe", "models/layered-ground", "models/blast-column", "models/cap-options"]
    {
        let shell = Shell::new();
        shell.write("tank.toml", fs::read(repository(&format!("{example}.toml"))).unwrap());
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

#[test]
fn in_a_deck_with_parameters_and_combined_surfaces() {
    let deck = ASSEMBLY.replace("1.2, 1.", "<x>, 1.").replace("name=top", "name=lid").replace(
        "*End Assembly",
        "*Node\n1, 9., 9.\n*Nset, nset=ends\nleft, right, 1\n*Surface, name=top, combine=UNION\nlid\n*End Assembly\n*Parameter\nx = 1.2",
    );
    let (shell, reply) = run_block("a.inp", deck, &[]);
    reply.expect(0, &[]);
    check_mutants(&shell, "a.inp", 1000, anywhere);
}

#[test]
fn in_an_instruments_file() {
    let clock = "Time,p\n2026-01-05 23:59:59.999,0%\n2026-01-06 00:00:00.001,50%\n2026-01-06 00:00:00.003,0%\n";
    let rounded = "t (ms),p\n0,0\n0,1\n1,2\n1,3\n2,4\n2,3\n3,2\n3,1\n4,0\n4,0\n";
    for text in [RIGOL, TEKTRONIX, TEKTRONIX_BESIDE, YOKOGAWA, KYOWA, LABVIEW, PEER, K_NET, clock, rounded] {
        let shell = with_record(text, "value_unit = 'kPa'\ntrigger = '10 %'");
        check_mutants(&shell, "data/gauge.csv", 300, anywhere);
    }
    for keys in ["", "along_rows = true"] {
        let shell = with_record("p (kPa)\n0\n1.5\n0\n", &format!("interval = 0.001\n{keys}"));
        check_mutants(&shell, "data/gauge.csv", 300, anywhere);
    }
}

#[test]
fn in_the_keys_of_a_record() {
    let keys =
        "interval = 1.5e-3\nstart = -1.5e-3\ncalibration = '10 mV/(kN/m2)'\nbaseline = [-0.002, 0]\ntrigger = '10 %'";
    check_mutants(&with_record(RIGOL, keys), "tank.toml", 1000, |text| text.find("interval").unwrap()..text.len());
}

#[test]
fn in_a_workbook() {
    let shell = with_record("", "");
    for (book, part) in [(shot("0.0%", 1.0), "xl/worksheets/sheet1.xml"), (stored("shot.ods"), "content.xml")] {
        let open = || zip::ZipArchive::new(Cursor::new(&book)).unwrap();
        let mut original = Vec::new();
        open().by_name(part).unwrap().read_to_end(&mut original).unwrap();
        check_edits(&shell, "data/gauge.csv", 300, &original, 0..original.len(), |content| {
            let (mut archive, mut writer) = (open(), zip::ZipWriter::new(Cursor::new(Vec::new())));
            let edited = archive.index_for_name(part);
            for index in (0..archive.len()).filter(|&index| Some(index) != edited) {
                writer.raw_copy_file(archive.by_index_raw(index).unwrap()).unwrap();
            }
            writer.start_file(part, zip::write::SimpleFileOptions::default()).unwrap();
            writer.write_all(&content).unwrap();
            writer.finish().unwrap().into_inner()
        });
    }
    // Its container is in sectors, so only a change that keeps its length reaches the records.
    let book = stored("shot.xls");
    let edits = prop::collection::vec((0..book.len(), any::<u8>()), 1..6);
    let outcome = TestRunner::new(seeded(1000)).run(&edits, |edits| {
        let mut bytes = book.clone();
        edits.into_iter().for_each(|(index, byte)| bytes[index] = byte);
        shell.write("data/gauge.csv", bytes);
        is_read_or_refused(&shell)
    });
    outcome.unwrap();
}
